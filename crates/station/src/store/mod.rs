//! The SQLite store: every email, what became of it, and what each archive file must hold.
//!
//! It runs in WAL mode with `synchronous=FULL`, so a commit is durable and readers never block
//! the writer. Only [`Store::write_unsynced`] commits without a sync.

mod alerts;
mod commands;
mod due_calls;
mod evidence;
mod files;
mod history;
mod inherited;
mod listeners;
mod mail;
mod numbers;
mod opening;
mod reloads;
mod repeats;
mod replacing;
mod reports;
mod requests;
mod sessions;
mod sources;
mod sql;
mod transactions;
mod trends;
mod unnumbered;
mod vitals;

use std::cell::Cell;
use std::path::Path;
use std::time::Duration;

use rusqlite::Connection;

pub use alerts::ChannelTest;
pub(crate) use alerts::{AlertTest, RejectedAlert};
pub(crate) use commands::{Attempt, CommandRow, Due};
pub use commands::{CommandState, CommandStep};
pub(crate) use due_calls::DueCall;
pub(crate) use evidence::{Evidence, Sign, Standing};
pub(crate) use files::{FileId, FileRow, Stale};
pub(crate) use inherited::InheritedSession;
pub use mail::Tally;
pub(crate) use mail::{MailId, Origin};
pub(crate) use numbers::Heard;
pub(crate) use reloads::LastReload;
pub(crate) use reports::{ALERT_STATE, OddMailRow, Oddity};
pub(crate) use requests::{Note, Stage};
pub(crate) use sessions::{Outcome, SessionRow};
pub(crate) use sources::SourceRow;
use transactions::Durability;

use crate::error::{At, Result};
use crate::os::disk::{Disk, RealDisk, folder_of};
use crate::os::lock::Lock;

#[derive(Debug)]
pub(crate) struct Store {
    connection: Connection,
    durability: Cell<Durability>,
    folds_log_on_close: bool,
    /// Keeps writers away from a store that is read without SQLite's own locks.
    _no_writer: Option<Lock>,
}

/// Leaves the main file whole and the log empty, unless another connection is in the way. A log
/// that outlived its process would otherwise be laid over a backup that is copied in.
impl Drop for Store {
    fn drop(&mut self) {
        if self.folds_log_on_close {
            // What is not folded stays safe in the log.
            let _ = self.connection.busy_timeout(Duration::ZERO);
            let _ = self.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        }
    }
}

impl Store {
    /// Changes whenever another connection has committed.
    pub(crate) fn data_version(&self) -> Result<i64> {
        self.one("PRAGMA data_version", [])
    }

    /// Writes a consistent copy as one file, which appears only when it is whole and durable.
    pub(crate) fn copy_to(&self, path: &Path) -> Result<()> {
        let unfinished = path.with_file_name(format!(
            ".{}.unfinished",
            path.file_name().unwrap_or_default().display()
        ));
        std::fs::write(&unfinished, "").at("write", &unfinished)?;
        if let Err(error) = self.execute("VACUUM INTO ?", [unfinished.to_string_lossy()]) {
            let _ = std::fs::remove_file(&unfinished);
            return Err(error);
        }
        RealDisk.sync(&unfinished).at("sync", &unfinished)?;
        RealDisk.rename(&unfinished, path).at("write", path)?;
        RealDisk.sync(folder_of(path)).at("sync", path)
    }

    pub(crate) fn setting(&self, key: &str) -> Result<Option<String>> {
        self.optional("SELECT value FROM setting WHERE key = ?", [key], |row| row.get(0))
    }

    pub(crate) fn set_setting(&self, key: &str, value: &str) -> Result<()> {
        self.execute("INSERT OR REPLACE INTO setting (key, value) VALUES (?, ?)", [key, value])
            .map(drop)
    }
}
