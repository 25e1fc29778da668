//! Distances on the Earth.

use sbdshore_archive::Position;

const WGS84_RADIUS_M: f64 = 6_378_137.0;
const WGS84_ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

/// The way from one place to another, over no more than some hundreds of kilometres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Displacement {
    pub east_m: f64,
    pub north_m: f64,
}

impl Displacement {
    /// By the WGS 84 ellipsoid's radii at the mean latitude, the short way round.
    pub fn between(from: Position, to: Position) -> Self {
        let latitude = f64::midpoint(from.latitude_deg, to.latitude_deg).to_radians();
        let w_squared = 1.0 - WGS84_ECCENTRICITY_SQUARED * latitude.sin().powi(2);
        let normal_m = WGS84_RADIUS_M / w_squared.sqrt();
        let meridian_m = normal_m * (1.0 - WGS84_ECCENTRICITY_SQUARED) / w_squared;
        let east_deg = wrap_longitude(to.longitude_deg - from.longitude_deg);
        Self {
            east_m: east_deg.to_radians() * normal_m * latitude.cos(),
            north_m: (to.latitude_deg - from.latitude_deg).to_radians() * meridian_m,
        }
    }
}

/// The same meridian within ±180 degrees. One that is already there keeps every digit.
pub(crate) fn wrap_longitude(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 }
}

pub(crate) fn is_on_earth(latitude_deg: f64, longitude_deg: f64) -> bool {
    latitude_deg.abs() <= 90.0 && longitude_deg.abs() <= 180.0
}
