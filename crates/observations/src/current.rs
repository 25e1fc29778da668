//! A glider's depth-averaged current: what carried it from where it reckoned to come up to where
//! it did.

use crate::Dive;
use crate::dive::{END_OF_DIVE, START_OF_DIVE};
use crate::geo::Displacement;

/// The mean flow over a dive. It has not been checked on real dives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Current {
    pub east_m_s: f64,
    pub north_m_s: f64,
    /// From the start fix to the end fix.
    pub duration_s: f64,
}

impl Current {
    /// How it is found, for files that carry it.
    pub const METHOD: &str = "displacement between the dive's valid start and end fixes, less the \
        glider's dead reckoning, over the time between those fixes; not checked on real dives";

    pub(crate) fn of(dive: &Dive, reckoned: Displacement) -> Option<Self> {
        let (start, end) = (dive.fix_at(START_OF_DIVE)?, dive.fix_at(END_OF_DIVE)?);
        let duration_s = (end.time - start.time).as_seconds_f64();
        let made_good = Displacement::between(start, end);
        // Fixes are timed to the minute, so more digits would be noise.
        let speed = |metres: f64| (metres / duration_s * 1e4).round() / 1e4 + 0.0;
        (duration_s > 0.0).then(|| Self {
            east_m_s: speed(made_good.east_m - reckoned.east_m),
            north_m_s: speed(made_good.north_m - reckoned.north_m),
            duration_s,
        })
    }
}
