//! Which part of a vehicle's data is wanted.

use std::ops::RangeInclusive;

use chrono::{DateTime, SubsecRound, Utc};

use crate::{Dive, Session};

/// What is to be read of an archive. By default, everything.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Wanted {
    pub selection: Selection,
    /// Whether only the main profiles will be read. The dives may then lack their series and their
    /// engineering data, and the summary and the track may end at the first profile.
    pub only_main_profiles: bool,
}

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

    /// A dive with no fix goes by its session.
    pub(crate) fn has(&self, dive: &Dive) -> bool {
        self.has_dive(dive.number) && self.period.contains(dive.at.time.or(dive.session.time))
    }

    pub(crate) fn has_session(&self, session: &Session) -> bool {
        session.dive.is_none_or(|dive| self.has_dive(dive)) && self.period.contains(session.time)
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
