//! The plots of one dive, over those of the dives just before it.

use sbdshore_observations::{Dive, Dives, Error};

use super::casts::{CastSensors, Casts, DOPPLER};
use super::mission::profiled_before;
use super::series::Series;
use super::track::CurrentVector;
use super::ts::TsDiagram;
use super::{LATEST_PROFILES, Measured};

/// `dive` is the one at `place` in the archive's contents.
pub(super) fn measured(dives: &mut Dives, place: usize, dive: Dive) -> Result<Measured, Error> {
    let mut sensors = CastSensors::of(dives);
    let mut curves = Vec::new();
    let shown_before = if dive.profiles.is_empty() { 0 } else { LATEST_PROFILES - 1 };
    for earlier in profiled_before(dives.contents(), place, shown_before) {
        let casts = Casts::of(dives.get(earlier)?);
        sensors.add_latest(&casts);
        curves.extend(casts.ts_curve().map(|curve| curve.thinned()));
    }
    let currents = CurrentVector::of(&dive).into_iter().collect();
    let in_time = dive.series.iter().filter(|table| table.name != DOPPLER);
    let series = in_time.flat_map(Series::of_table).collect();
    let casts = Casts::of(dive);
    sensors.add_latest(&casts);
    Ok(Measured {
        noun: dives.deployment().noun(),
        level: sensors.level.clone(),
        latest: Some(casts.stamp),
        sensors: sensors.finish(),
        depths: casts.depths(),
        ts: TsDiagram::of(curves, casts.ts_curve()),
        currents,
        series,
        ..Measured::default()
    })
}
