//! Tests 2, 3 and 5: whether a profile's time and place are possible.

use std::time::SystemTime;

use chrono::{DateTime, Datelike, TimeDelta, Utc};
use sbdshore_archive::Position;
use sbdshore_archive::lines::Fix;
use serde::{Deserialize, Serialize};

use super::{ArgoTest, Circumstances, Flag};
use crate::dive::{SELF_TEST, START_OF_MISSION};
use crate::geo::Drift;
use crate::platform::VehicleKind;
use crate::{Place, Table, position_of};

const FIRST_YEAR: i32 = 1997;
/// For a vehicle's clock that is a little fast, or set to local time.
const CLOCK_ALLOWANCE: TimeDelta = TimeDelta::days(1);
const GREATEST_SPEED_M_S: f64 = 3.0;
/// Most fixes are timed to the minute.
const LEAST_INTERVAL: TimeDelta = TimeDelta::minutes(1);

/// The future starts when the mail came, so that a wrong date does not turn right by waiting.
pub(super) fn test_date(
    table: &mut Table,
    time: Option<DateTime<Utc>>,
    circumstances: &Circumstances<'_>,
) {
    let Some(time) = time else { return };
    let present = circumstances.last_received.unwrap_or_else(|| SystemTime::now().into());
    // Ships dropped XBTs long before there were such floats.
    let is_too_old = time.year() < FIRST_YEAR && circumstances.kind != VehicleKind::Xbt;
    let fails = is_too_old || time - present > CLOCK_ALLOWANCE;
    table.quality.time = record(table, ArgoTest::Date, fails);
}

/// A fix off the Earth never gives a place, so a profile that has only such stays without one.
pub(super) fn test_location(table: &mut Table, place: Option<Place>, fixes: &[Fix]) {
    if place.is_some() {
        table.quality.position = record(table, ArgoTest::Location, false);
    } else if fixes.iter().any(|fix| fix.valid && position_of(fix).is_none()) {
        record(table, ArgoTest::Location, true);
    }
}

pub(super) fn test_speed(table: &mut Table, place: Option<Place>, fixes: &[JudgedFix]) {
    let own = fixes.iter().rfind(|fix| Some(fix.position.into()) == place);
    if let Some(is_too_fast) = own.and_then(|fix| fix.is_too_fast) {
        table.quality.position = record(table, ArgoTest::Speed, is_too_fast);
    }
}

fn record(table: &mut Table, test: ArgoTest, fails: bool) -> Flag {
    let failed_levels = if fails { table.rows() } else { 0 };
    table.quality.record(test, failed_levels);
    if fails { Flag::Bad } else { Flag::Good }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct JudgedFix {
    position: Position,
    /// `None` if there was no fix before it.
    is_too_fast: Option<bool>,
}

/// The fixes that the next one is compared with.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Track {
    last_good: Option<Position>,
    last: Option<JudgedFix>,
    /// Until a fix is in reach of the one before it, which makes it good whatever came earlier.
    pub(super) is_past_unknown: bool,
}

impl Track {
    pub(super) fn of_unknown_past() -> Self {
        Self { is_past_unknown: true, ..Self::default() }
    }

    /// Takes in a dive's fixes, and returns them after the last one before, where a descent began.
    pub(super) fn judge(&mut self, fixes: &[Fix]) -> Vec<JudgedFix> {
        let mut judged = Vec::from_iter(self.last);
        // The others may have been taken on the deck of a ship under way.
        let afloat = fixes.iter().filter(|fix| ![START_OF_MISSION, SELF_TEST].contains(&fix.phase));
        for position in afloat.filter_map(position_of) {
            judged.push(self.advance(position));
        }
        judged
    }

    /// A fix passes if it is in reach of either, so one wild fix does not condemn those after it.
    fn advance(&mut self, position: Position) -> JudgedFix {
        // A fix that is sent again with the next dive is no witness for itself.
        if let Some(same) = self.last.filter(|last| last.position == position) {
            return same;
        }
        let earlier = self.last_good.into_iter().chain(self.last.map(|last| last.position));
        let least_speed = earlier.filter_map(|from| speed_m_s(from, position)).reduce(f64::min);
        let is_too_fast = least_speed.map(|speed| speed > GREATEST_SPEED_M_S);
        self.is_past_unknown &= is_too_fast != Some(false);
        if is_too_fast != Some(true) && !self.is_past_unknown {
            self.last_good = Some(position);
        }
        *self.last.insert(JudgedFix { position, is_too_fast })
    }
}

fn speed_m_s(from: Position, to: Position) -> Option<f64> {
    let interval = (to.time - from.time).abs().max(LEAST_INTERVAL);
    let later = Position { time: from.time.checked_add_signed(interval)?, ..to };
    Some(Drift::between(&from, &later)?.distance_km * 1000.0 / interval.as_seconds_f64())
}
