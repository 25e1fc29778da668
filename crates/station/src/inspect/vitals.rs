//! A vehicle's dives, as the store has them.

use chrono::{DateTime, TimeDelta, Utc};

use super::Inspector;
use crate::config::Vehicle;
use crate::error::Result;
use crate::pipeline::vitals::{DiveVitals, gather};

/// A float may send the rest of a dive this late, which must not pass for a new dive.
const FLOAT_PARTS_WITHIN: TimeDelta = TimeDelta::days(60);
/// The same for any other vehicle.
const PARTS_WITHIN: TimeDelta = TimeDelta::days(2);

/// A vehicle's dives since some time. For one that does not dive, each message with a fix or a
/// battery's voltage stands for a dive.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RecentDives {
    /// Oldest first.
    pub dives: Vec<DiveVitals>,
    /// The last few before them, oldest first, for a slope or a distance to start from.
    pub before: Vec<DiveVitals>,
    /// Whether another program began its file. Dives that are only in those lines are left out.
    pub is_taken_over: bool,
}

impl Inspector<'_> {
    /// The dives that ended at `since` or later.
    pub fn dives_since(&self, vehicle: &Vehicle, since: DateTime<Utc>) -> Result<RecentDives> {
        let Some(file) = self.file_of(vehicle)? else { return Ok(RecentDives::default()) };
        let margin = if vehicle.platform.is_float() { FLOAT_PARTS_WITHIN } else { PARTS_WITHIN };
        let from = since.checked_sub_signed(margin).unwrap_or(since);
        let mut before = gather(self.store.reports(vehicle, file, from, u32::MAX)?);
        let dives = before.split_off(before.partition_point(|dive| dive.time < since));
        Ok(RecentDives { dives, before, is_taken_over: self.store.has_inherited(file)? })
    }
}
