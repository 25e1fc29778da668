//! Distances on the Earth.

use std::ops::{Add, Mul, Sub};

use sbdshore_archive::Position;

pub const KM_PER_NAUTICAL_MILE: f64 = 1.852;
const MEAN_RADIUS_M: f64 = 6_371_000.0;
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

/// A way along a great circle, split by the directions at its start. Unlike a [`Displacement`] it
/// holds at any distance and over a pole, but it takes the Earth for a sphere.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Offset {
    pub east_m: f64,
    pub north_m: f64,
}

impl Offset {
    pub fn between(from: &Position, to: &Position) -> Self {
        let (sin_from, cos_from) = from.latitude_deg.to_radians().sin_cos();
        let (sin_to, cos_to) = to.latitude_deg.to_radians().sin_cos();
        let (sin_east, cos_east) = (to.longitude_deg - from.longitude_deg).to_radians().sin_cos();
        let (east, north) = (cos_to * sin_east, cos_from * sin_to - sin_from * cos_to * cos_east);
        let arc = east.hypot(north).atan2(sin_from * sin_to + cos_from * cos_to * cos_east);
        let (sin_course, cos_course) = east.atan2(north).sin_cos();
        Self { east_m: sin_course, north_m: cos_course } * (arc * MEAN_RADIUS_M)
    }

    pub fn distance_m(self) -> f64 {
        self.east_m.hypot(self.north_m)
    }

    /// True, in whole degrees from 0 to 359.
    pub fn toward_deg(self) -> f64 {
        (self.east_m.atan2(self.north_m).to_degrees().round() + 360.0) % 360.0
    }

    /// Where it ends, with the time of its `start`.
    pub fn leads_from(self, start: &Position) -> Position {
        let (sin_start, cos_start) = start.latitude_deg.to_radians().sin_cos();
        let (sin_arc, cos_arc) = (self.distance_m() / MEAN_RADIUS_M).sin_cos();
        let (sin_course, cos_course) = self.east_m.atan2(self.north_m).sin_cos();
        // The end as a unit vector: out through the start's meridian, east of that, and to the pole.
        let out = cos_start * cos_arc - sin_start * sin_arc * cos_course;
        let east = sin_arc * sin_course;
        let polar = sin_start * cos_arc + cos_start * sin_arc * cos_course;
        Position {
            time: start.time,
            latitude_deg: polar.atan2(out.hypot(east)).to_degrees(),
            longitude_deg: wrap_longitude(start.longitude_deg + east.atan2(out).to_degrees()),
        }
    }
}

impl Add for Offset {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { east_m: self.east_m + other.east_m, north_m: self.north_m + other.north_m }
    }
}

impl Sub for Offset {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { east_m: self.east_m - other.east_m, north_m: self.north_m - other.north_m }
    }
}

impl Mul<f64> for Offset {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { east_m: self.east_m * factor, north_m: self.north_m * factor }
    }
}

/// The way from one fix to a later one, along the great circle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Drift {
    pub distance_km: f64,
    /// True.
    pub toward_deg: f64,
    pub speed_knots: f64,
}

impl Drift {
    /// `None` unless time has passed between them.
    pub fn between(from: &Position, to: &Position) -> Option<Self> {
        let seconds = Some((to.time - from.time).num_seconds()).filter(|&seconds| seconds > 0)?;
        let offset = Offset::between(from, to);
        let distance_km = offset.distance_m() / 1000.0;
        let speed_knots = distance_km / KM_PER_NAUTICAL_MILE / (seconds as f64 / 3600.0);
        Some(Self { distance_km, toward_deg: offset.toward_deg(), speed_knots })
    }
}

/// The same meridian within ±180 degrees. One that is already there keeps every digit.
pub fn wrap_longitude(degrees: f64) -> f64 {
    if degrees.abs() <= 180.0 { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 }
}

/// The western and eastern ends of the shortest stretch that holds all these longitudes. The first
/// is the greater if that crosses the date line.
pub fn longitude_bounds(longitudes: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let mut sorted: Vec<f64> = longitudes.collect();
    sorted.sort_by(f64::total_cmp);
    let plain = [*sorted.first()?, *sorted.last()?];
    let across = sorted.windows(2).map(|gap| [gap[1], gap[0]]);
    let width = |[west, east]: &[f64; 2]| east - west + if west > east { 360.0 } else { 0.0 };
    let candidates = std::iter::once(plain).chain(across.filter(|[west, east]| west > east));
    candidates.min_by(|one, other| width(one).total_cmp(&width(other)))
}

pub fn is_on_earth(latitude_deg: f64, longitude_deg: f64) -> bool {
    latitude_deg.abs() <= 90.0 && longitude_deg.abs() <= 180.0
}

#[cfg(test)]
mod tests {
    use chrono::{DateTime, TimeDelta};

    use super::*;

    fn on_equator(hour: i64, longitude_deg: f64) -> Position {
        let time = DateTime::UNIX_EPOCH + TimeDelta::hours(hour);
        Position { time, latitude_deg: 0.0, longitude_deg }
    }

    #[test]
    fn a_minute_of_arc_in_an_hour_is_a_knot_also_over_the_date_line() {
        let drift =
            Drift::between(&on_equator(0, -179.99), &on_equator(1, 180.01 - 1.0 / 60.0)).unwrap();
        assert!(drift.toward_deg == 270.0 && (drift.speed_knots - 1.0).abs() < 0.001, "{drift:?}");
    }
}
