//! Which part of a vehicle's data is wanted.

use std::ops::RangeInclusive;

use chrono::{DateTime, SubsecRound, Utc};

/// By default, everything.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Selection {
    /// With none, every number is wanted.
    pub dives: Vec<RangeInclusive<i32>>,
    pub period: Period,
}

/// From its first second to its last.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Period {
    pub from: Option<DateTime<Utc>>,
    pub to: Option<DateTime<Utc>>,
}

impl Selection {
    pub fn is_everything(&self) -> bool {
        *self == Self::default()
    }

    pub fn has_dive(&self, number: i32) -> bool {
        self.dives.is_empty() || self.dives.iter().any(|range| range.contains(&number))
    }
}

impl Period {
    pub fn is_all_time(self) -> bool {
        self == Self::default()
    }

    /// What has no time lies only in a period with no bound.
    pub fn contains(self, time: Option<DateTime<Utc>>) -> bool {
        let Some(second) = time.map(|time| time.trunc_subsecs(0)) else {
            return self.is_all_time();
        };
        self.from.is_none_or(|from| from <= second) && self.to.is_none_or(|to| second <= to)
    }
}
