//! A shore station: its configuration, its store, and the archive files that follow from them.
//!
//! This crate is a part of the `sbdshore` program. Its interface may change in any release;
//! `docs/architecture.md` gives the invariants that it keeps.

pub mod alerts;
mod child;
pub mod config;
mod counter;
pub mod daemon;
mod disk;
mod error;
mod file_key;
mod hooks;
mod inspect;
mod lock;
mod office;
mod replay;
mod routing;
mod standalone;
pub mod status;
mod store;
mod track;
pub mod words;
mod writer;

use chrono::{DateTime, SecondsFormat, SubsecRound, Utc};

pub use error::{Error, Result};
pub use file_key::FileKey;
pub use inspect::{Finding, Inspector};
pub use office::{Office, acknowledge};
pub use standalone::{Outcome, Standalone};
pub use store::Tally;

/// A time as the station writes it for people: `2026-01-15T08:30:00Z`.
pub fn stamp(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// The wall clock, to the second that the store keeps.
pub fn now() -> DateTime<Utc> {
    Utc::now().trunc_subsecs(0)
}
