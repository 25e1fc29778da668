//! A shore station: its configuration, its store, and the archive files that follow from them.
//!
//! This crate is a part of the `sbdshore` program. Its interface may change in any release;
//! `docs/architecture.md` gives the invariants that it keeps, and the order of its modules.

pub mod alerts;
mod client;
pub mod commands;
pub mod config;
pub mod daemon;
mod error;
mod file_key;
pub mod format;
mod hooks;
mod inspect;
mod offline;
mod os;
pub mod piloting;
mod pipeline;
pub mod publishing;
pub mod status;
mod store;
mod writer;

pub use client::{
    Change, Client, Followed, Restored, Sending, acknowledge, change, reload, restore,
};
pub use error::{ConfigError, Error, Result};
pub use file_key::FileKey;
pub use inspect::RecentDives;
pub use inspect::{Deployment, Finding, Inspector, MissionListing, Move, StoredSession};
pub use offline::{OfflineDecoder, Outcome};
pub use os::now;
pub use pipeline::vitals::{DiveVitals, slope_per_day};
pub use store::Tally;
pub use writer::{RebuildOutcome, RebuildReport, RebuiltFile};
