//! The plots of all a glider's or float's dives, or of a ship's drops.

use std::collections::BTreeMap;

use sbdshore_observations::{Contents, DiveSummary, Dives, Error};

use super::casts::{CastSensors, Casts};
use super::profile::section_step;
use super::sampling::{evenly, last};
use super::sensor::sampling_note;
use super::track::CurrentVector;
use super::trends::Trends;
use super::ts::{EARLIER_CURVES, TsDiagram};
use super::{LATEST_PROFILES, Measured, TREND_POINTS};

/// A dive on the time axis.
#[derive(Clone, Copy)]
struct Dated {
    /// Among all the dives.
    place: usize,
    /// Unix seconds.
    time: i64,
}

pub(super) fn measured(dives: &mut Dives) -> Result<Measured, Error> {
    let noun = dives.deployment().noun();
    let mut sensors = CastSensors::of(dives);
    let profiled = by_time(dives.contents(), |dive| dive.has_profile);
    let sampled: Vec<Dated> = evenly(sensors.section_columns(), &profiled).copied().collect();

    // The latest dives each have a vector, and those of the sections cover the rest of the track.
    let mut currents = BTreeMap::new();
    let mut trends = Trends::default();
    let reported = by_time(dives.contents(), |dive| dive.has_engineering);
    for &Dated { place, time } in last(TREND_POINTS, &reported) {
        let dive = dives.get(place)?;
        trends.add(dive.number.into(), time, &dive.engineering);
        currents.extend(CurrentVector::of(&dive).map(|vector| (place, vector)));
    }
    trends.put_vital_first();

    let mut bottoms = Vec::new();
    for &Dated { place, .. } in &sampled {
        let dive = dives.get(place)?;
        currents.extend(CurrentVector::of(&dive).map(|vector| (place, vector)));
        bottoms.extend(Casts::of(dive).deepest());
    }
    let section_step = section_step(bottoms);
    let mut curves = Vec::new();
    let stride = sampled.len().div_ceil(EARLIER_CURVES);
    for (column, &Dated { place, .. }) in sampled.iter().enumerate() {
        let casts = Casts::of(dives.get(place)?);
        sensors.add_to_sections(&casts, section_step);
        if column % stride == 0 {
            curves.extend(casts.ts_curve().map(|curve| curve.thinned()));
        }
    }

    let (mut latest, mut doubted) = (None, 0);
    for place in profiled_before(dives.contents(), usize::MAX, LATEST_PROFILES) {
        let casts = Casts::of(dives.get(place)?);
        sensors.add_latest(&casts);
        doubted += casts.doubted_levels();
        latest = Some(casts);
    }

    let mut notes = notes(dives.contents(), doubted);
    notes.extend((sampled.len() < profiled.len()).then(|| sampling_note(noun)));
    Ok(Measured {
        noun,
        level: sensors.level.clone(),
        section_step,
        latest: latest.as_ref().map(|casts| casts.stamp),
        sensors: sensors.finish(),
        depths: latest.as_ref().and_then(Casts::depths),
        ts: TsDiagram::of(curves, latest.as_ref().and_then(Casts::ts_curve)),
        currents: currents.into_values().collect(),
        series: Vec::new(),
        trends,
        notes,
    })
}

/// The places of the last `count` dives with a profile that come before `end`, oldest first.
pub(super) fn profiled_before(contents: &Contents, end: usize, count: usize) -> Vec<usize> {
    let earlier = (0..end.min(contents.dives.len())).rev();
    let mut places: Vec<usize> =
        earlier.filter(|&place| contents.dives[place].has_profile).take(count).collect();
    places.reverse();
    places
}

/// The wanted dives that have a time, oldest first. One with no valid fix takes that of its mail.
fn by_time(contents: &Contents, is_wanted: fn(&DiveSummary) -> bool) -> Vec<Dated> {
    let wanted = contents.dives.iter().enumerate().filter(|(_, dive)| is_wanted(dive));
    let dated = |(place, dive): (usize, &DiveSummary)| {
        Some(Dated { place, time: dive.time.or(dive.received)?.timestamp() })
    };
    let mut dives: Vec<Dated> = wanted.filter_map(dated).collect();
    dives.sort_by_key(|dive| dive.time);
    dives
}

fn notes(contents: &Contents, doubted: usize) -> Vec<String> {
    let has_data = |dive: &&DiveSummary| dive.has_profile || dive.has_engineering;
    let unfixed = contents.dives.iter().filter(has_data).filter(|dive| dive.time.is_none());
    let counts = [
        (doubted, "Values of the latest profiles that fail a quality test, and are not drawn"),
        (unfixed.count(), "Dives with no valid fix, which are drawn at the time of their mail"),
    ];
    let told = counts.iter().filter(|(count, _)| *count > 0);
    told.map(|(count, what)| format!("{what}: {count}.")).collect()
}
