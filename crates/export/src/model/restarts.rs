//! Tells a restart from late mail.
//!
//! Both put a low dive number after a high one in the file. So the valid fixes are put in order of
//! their own times, where only a restart still does that. A stretch between restarts is a run.

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::Fix;

use super::visits::Visit;
use super::{END_OF_DIVE, START_OF_DIVE, START_OF_MISSION};

/// When each run but the first began.
pub(super) struct Restarts(Vec<DateTime<Utc>>);

impl Restarts {
    /// A float's phase 0 is the end of its test dive, not the start of a mission.
    pub(super) fn find(visits: &[Visit], is_float: bool) -> Self {
        let mut fixes: Vec<&Fix> =
            visits.iter().flat_map(Visit::fixes).filter(|fix| fix.valid).collect();
        fixes.sort_by_key(|fix| (fix.time, fix.dive, fix.phase));
        let restarts = |before: &Fix, fix: &Fix| {
            let starts_mission = fix.phase == START_OF_MISSION && before.phase != START_OF_MISSION;
            let starts_again = fix.dive == before.dive
                && (before.phase, fix.phase) == (END_OF_DIVE, START_OF_DIVE);
            fix.dive < before.dive || (!is_float && (starts_mission || starts_again))
        };
        let pairs = fixes.windows(2).filter(|pair| restarts(pair[0], pair[1]));
        Self(pairs.map(|pair| pair[1].time).collect())
    }

    pub(super) fn runs(&self) -> usize {
        self.0.len() + 1
    }

    /// The run of a visit, by its last valid fix or else by when it was sent.
    pub(super) fn run_of(&self, visit: &Visit) -> Option<usize> {
        let fixed = visit.fixes().filter(|fix| fix.valid).map(|fix| fix.time).max();
        let time = fixed.or(visit.sent)?;
        Some(self.0.partition_point(|&start| start <= time))
    }
}
