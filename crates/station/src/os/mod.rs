//! The operating system: files, locks, child processes and the clock.

pub(crate) mod child;
pub(crate) mod disk;
pub(crate) mod lock;

use chrono::{DateTime, SubsecRound, Utc};

/// The wall clock, to the second that the store keeps.
pub fn now() -> DateTime<Utc> {
    Utc::now().trunc_subsecs(0)
}
