//! The T-S diagram. Its temperature is conservative, so its lines of density hold at any depth.

use sbdshore_observations::seawater::{Sample, Water};
use serde::Serialize;

use super::profile::Profile;
use super::sampling::evenly;
use super::{Stamp, rounded};

pub(super) const EARLIER_CURVES: usize = 100;
const POINTS_OF_EARLIER_CURVE: usize = 50;
const MOST_ISOPYCNALS: f64 = 9.0;
const ISOPYCNAL_STEPS_KG_M3: [f64; 9] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0];
const POINTS_OF_ISOPYCNAL: u8 = 24;

#[derive(Serialize)]
pub(super) struct TsDiagram {
    salinity_range: [f64; 2],
    temperature_range: [f64; 2],
    /// Oldest first.
    earlier: Vec<Curve>,
    latest: Option<Curve>,
    isopycnals: Vec<Isopycnal>,
}

#[derive(Serialize)]
pub(super) struct Curve {
    #[serde(flatten)]
    stamp: Stamp,
    /// Practical salinity, conservative temperature and pressure, from the surface down.
    points: Vec<[f64; 3]>,
}

#[derive(Serialize)]
struct Isopycnal {
    sigma0_kg_m3: f64,
    /// Practical salinity and conservative temperature, the coldest first.
    points: Vec<[f64; 2]>,
}

impl Curve {
    /// Both are of one table, and so have the same levels. `None` if no level has both values.
    pub(super) fn of(salinity: &Profile, temperature: &Profile) -> Option<Self> {
        let rows = salinity.values.iter().zip(&temperature.values).zip(&salinity.levels);
        let points: Vec<[f64; 3]> =
            rows.filter_map(|((&psu, &degc), &dbar)| Some([psu?, degc?, dbar])).collect();
        (!points.is_empty()).then_some(Self { stamp: salinity.stamp, points })
    }

    pub(super) fn thinned(&self) -> Self {
        let points = evenly(POINTS_OF_EARLIER_CURVE, &self.points).copied().collect();
        Self { stamp: self.stamp, points }
    }
}

impl TsDiagram {
    pub(super) fn of(mut earlier: Vec<Curve>, latest: Option<Curve>) -> Option<Self> {
        keep_usual_water(&mut earlier);
        let points = || earlier.iter().chain(&latest).flat_map(|curve| &curve.points);
        let salinity_range = range(points().map(|point| point[0]), 0.02)?;
        let salinity_range = salinity_range.map(|psu| psu.max(0.0));
        let temperature_range = range(points().map(|point| point[1]), 0.1)?;
        let isopycnals = isopycnals(salinity_range, temperature_range).unwrap_or_default();
        Some(Self { salinity_range, temperature_range, earlier, latest, isopycnals })
    }
}

/// Dives in quite other water, such as a test tank's, would squeeze all the others into a line.
fn keep_usual_water(curves: &mut Vec<Curve>) {
    let extent = |curve: &Curve| range(curve.points.iter().map(|point| point[0]), 0.1);
    let (mut lows, mut highs): (Vec<f64>, Vec<f64>) =
        curves.iter().filter_map(extent).map(|[low, high]| (low, high)).unzip();
    lows.sort_by(f64::total_cmp);
    highs.sort_by(f64::total_cmp);
    let quartiles = lows.get(lows.len() / 4).zip(highs.get(highs.len() * 3 / 4));
    let Some((fresh, salt)) = quartiles else { return };
    let far = 3.0 * (salt - fresh);
    let is_near = |[low, high]: [f64; 2]| fresh - far <= high && low <= salt + far;
    curves.retain(|curve| extent(curve).is_some_and(is_near));
}

/// From the least to the greatest, with a margin.
fn range(values: impl Iterator<Item = f64>, least_margin: f64) -> Option<[f64; 2]> {
    let widened = |[low, high]: [f64; 2], [value, _]: [f64; 2]| [low.min(value), high.max(value)];
    let [low, high] = values.map(|value| [value; 2]).reduce(widened)?;
    let margin = least_margin.max((high - low) * 0.06);
    Some([low - margin, high + margin].map(rounded))
}

fn sigma0_kg_m3(salinity_psu: f64, conservative_temperature_degc: f64) -> Option<f64> {
    let temperature_degc = conservative_temperature_degc;
    let water = Sample { pressure_dbar: 0.0, temperature_degc, salinity_psu }.water()?;
    Water { conservative_temperature_degc, ..water }.sigma0_kg_m3()
}

fn isopycnals([fresh, salt]: [f64; 2], [cold, warm]: [f64; 2]) -> Option<Vec<Isopycnal>> {
    let (light, heavy) = (sigma0_kg_m3(fresh, warm)?, sigma0_kg_m3(salt, cold)?);
    let is_wide_enough = |step: &f64| (heavy - light) / step <= MOST_ISOPYCNALS;
    let step = ISOPYCNAL_STEPS_KG_M3.into_iter().find(is_wide_enough)?;
    let line = |multiple: i32| {
        let sigma0_kg_m3 = rounded(f64::from(multiple) * step);
        let point = |at: u8| {
            let degc = cold + (warm - cold) * f64::from(at) / f64::from(POINTS_OF_ISOPYCNAL);
            Some([salinity_psu(sigma0_kg_m3, degc)?, degc].map(rounded))
        };
        Isopycnal { sigma0_kg_m3, points: (0..=POINTS_OF_ISOPYCNAL).filter_map(point).collect() }
    };
    Some(((light / step).ceil() as i32..=(heavy / step).floor() as i32).map(line).collect())
}

/// The salinity that gives water of this temperature this density, by bisection.
fn salinity_psu(wanted_kg_m3: f64, degc: f64) -> Option<f64> {
    let (mut fresh, mut salt) = (0.0, 50.0);
    if !(sigma0_kg_m3(fresh, degc)?..=sigma0_kg_m3(salt, degc)?).contains(&wanted_kg_m3) {
        return None;
    }
    while salt - fresh > 1e-5 {
        let middle = f64::midpoint(fresh, salt);
        if sigma0_kg_m3(middle, degc)? < wanted_kg_m3 {
            fresh = middle;
        } else {
            salt = middle;
        }
    }
    Some(fresh)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dives_in_a_test_tank_are_left_out_but_the_latest_dive_never_is() {
        let curve = |psu: f64| Curve {
            stamp: Stamp { dive: 1, time: None },
            points: vec![[psu, 20.0, 5.0], [psu + 1.0, 5.0, 500.0]],
        };
        let earlier = || [2.0, 34.0, 34.1, 34.2, 31.0].map(curve).into();
        let freshest =
            |latest| TsDiagram::of(earlier(), Some(curve(latest))).unwrap().salinity_range[0];
        assert!((30.0..31.0).contains(&freshest(34.0)) && freshest(10.0) < 10.0);
    }

    #[test]
    fn a_line_of_density_passes_through_water_of_that_density() {
        // Standard seawater at 0 °C has a density of 1028.106 kg/m³.
        assert!((salinity_psu(28.106, 0.0).unwrap() - 35.0).abs() < 0.002);
        let lines = isopycnals([33.0, 35.0], [5.0, 18.0]).unwrap();
        let densities: Vec<f64> = lines.iter().map(|line| line.sigma0_kg_m3).collect();
        assert_eq!(densities, [24.0, 24.5, 25.0, 25.5, 26.0, 26.5, 27.0, 27.5]);
    }
}
