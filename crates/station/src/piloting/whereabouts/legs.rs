//! Tells the fixes of one surfacing from those that have a dive between them.
//!
//! The health of a vehicle keeps only the places of its fixes. Their dives and phases come from
//! decoding its latest mail again, which works as well on a store of any release.

use std::collections::HashMap;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::lines::Fix;
use sbdshore_archive::{Position, Record};
use serde::Serialize;

use super::Movement;
use crate::config::Vehicle;
use crate::error::Result;
use crate::status::VehicleStatus;
use crate::store::{FileId, Store};

/// Enough for the dives of all the fixes that are kept.
const SESSIONS_READ: u32 = 400;
const START_OF_MISSION: u8 = 0;
const START_OF_DIVE: u8 = 1;

/// Fixes whose mail is not at hand are of one surfacing if they are this close.
const USUAL_SURFACING: TimeDelta = TimeDelta::minutes(30);
/// A vehicle that has been up for this long is not about to dive.
const LONG_SURFACING: TimeDelta = TimeDelta::hours(1);
/// Most platforms date a fix to the minute, so closer ones give no speed.
const SHORTEST_STEP: TimeDelta = TimeDelta::minutes(1);
/// Long enough to hide the fixes' errors, and short enough to follow the tide.
const DRIFT_MEASURED_OVER: TimeDelta = TimeDelta::minutes(30);
const SHORTEST_DRIFT: TimeDelta = TimeDelta::minutes(2);

/// What lies between two fixes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Leg {
    Surface,
    Dive,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TrackedFix {
    pub fix: Position,
    /// How it came here from the last fix that is a minute or more older.
    pub step: Option<(Leg, Movement)>,
    /// The same for the fixes of one surfacing.
    surfacing: usize,
}

/// A vehicle's latest fixes, oldest first.
pub(super) fn track(
    store: &Store,
    file: Option<FileId>,
    vehicle: &Vehicle,
    status: &VehicleStatus,
    now: DateTime<Utc>,
) -> Result<Vec<TrackedFix>> {
    let dives = vehicle.platform.dives();
    let dives_done = match file.zip(status.fixes.first()).filter(|_| dives) {
        Some((file, oldest)) => dives_done_by_minute(store, file, vehicle, oldest.time, now)?,
        None => HashMap::new(),
    };
    let has_dived = |from: &Position, to: &Position| {
        let is_adrift = status.adrift_since.is_some_and(|since| since <= from.time);
        match [from, to].map(|fix| dives_done.get(&minute(fix.time))) {
            _ if is_adrift || !dives => false,
            [Some(before), Some(after)] => before != after,
            _ => to.time - from.time > USUAL_SURFACING,
        }
    };
    let mut track: Vec<TrackedFix> = Vec::new();
    for &fix in &status.fixes {
        let surfacing =
            track.last().map_or(0, |it| it.surfacing + usize::from(has_dived(&it.fix, &fix)));
        let earlier = track.iter().rfind(|it| fix.time - it.fix.time >= SHORTEST_STEP);
        let step = earlier.and_then(|earlier| {
            let leg = if earlier.surfacing == surfacing { Leg::Surface } else { Leg::Dive };
            Some((leg, Movement::between(&earlier.fix, &fix)?))
        });
        track.push(TrackedFix { fix, step, surfacing });
    }
    Ok(track)
}

fn minute(time: DateTime<Utc>) -> i64 {
    time.timestamp().div_euclid(60)
}

/// For each valid fix from `since` on, the number of the last dive before it.
fn dives_done_by_minute(
    store: &Store,
    file: FileId,
    vehicle: &Vehicle,
    since: DateTime<Utc>,
    now: DateTime<Utc>,
) -> Result<HashMap<i64, i32>> {
    let mut dives_done = HashMap::new();
    let mut note = |records: Vec<Record>| {
        for record in records {
            if let Record::Fix(fix @ Fix { valid: true, .. }) = record {
                dives_done.insert(minute(fix.time), last_dive_before(&fix));
            }
        }
    };
    let mut assembler = store.new_assembler(vehicle)?;
    // A vehicle's clock may be a little ahead of the gateway's.
    for stored in store.latest_since(file, since - USUAL_SURFACING, SESSIONS_READ)?.iter().rev() {
        let taken = assembler.take(stored, vehicle)?;
        note(taken.settled);
        note(taken.records);
    }
    note(assembler.settle(now)?);
    Ok(dives_done)
}

fn last_dive_before(fix: &Fix) -> i32 {
    match fix.phase {
        START_OF_MISSION => fix.dive.min(0),
        START_OF_DIVE => fix.dive.saturating_sub(1),
        _ => fix.dive,
    }
}

fn surfacings(track: &[TrackedFix]) -> impl DoubleEndedIterator<Item = &[TrackedFix]> {
    track.chunk_by(|one, next| one.surfacing == next.surfacing)
}

/// Whether it has long been at the surface, and was there lately, as when it waits for a boat.
pub(super) fn lingers(track: &[TrackedFix], now: DateTime<Utc>) -> bool {
    let Some([first, .., last]) = surfacings(track).next_back() else { return false };
    let stay = last.fix.time - first.fix.time;
    // Many fixes in a row show as much as a long stay does.
    let is_long = stay >= LONG_SURFACING || first == &track[0] && track.len() > 4;
    is_long && now - last.fix.time <= stay.max(LONG_SURFACING) * 2
}

/// The fixes that best show the drift, oldest first.
pub(super) fn latest_at_surface(track: &[TrackedFix]) -> Vec<Position> {
    let best = |fixes: &[TrackedFix]| {
        let before_last = |it: &TrackedFix| fixes[fixes.len() - 1].fix.time - it.fix.time;
        let first = fixes.iter().rposition(|it| before_last(it) >= DRIFT_MEASURED_OVER);
        let fixes = &fixes[first.unwrap_or(0)..];
        (before_last(&fixes[0]) >= SHORTEST_DRIFT).then(|| fixes.iter().map(|it| it.fix).collect())
    };
    surfacings(track).rev().find_map(best).unwrap_or_default()
}

/// The last fix of each surfacing, oldest first.
pub(super) fn one_of_each_surfacing(track: &[TrackedFix]) -> Vec<Position> {
    surfacings(track).filter_map(|fixes| Some(fixes.last()?.fix)).collect()
}

pub(super) fn latest_dive(track: &[TrackedFix]) -> Option<Movement> {
    let pair = track.windows(2).rfind(|pair| pair[0].surfacing != pair[1].surfacing)?;
    Movement::between(&pair[0].fix, &pair[1].fix)
}
