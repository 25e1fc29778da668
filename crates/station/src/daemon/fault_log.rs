//! What keeps the daemon from its work, told once and tried again until it mends.

use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::format::stamp;
use crate::os::now;
use crate::status::Faults;
use crate::writer::Writer;

const RETRY_AFTER: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct FaultLog {
    store: Option<String>,
    /// Why the configuration on disk is not the one in force.
    pub(super) reload: Option<String>,
    last_retry: Option<Instant>,
}

impl FaultLog {
    pub(super) fn note_store_fault(&mut self, error: &Error) {
        let fault = Some(error.to_string());
        if self.store != fault {
            tracing::error!("{error}");
        }
        self.store = fault;
    }

    pub(super) fn note_store_works(&mut self) {
        self.store = None;
    }

    pub(super) fn retry_if_due(&mut self, writer: &mut Writer) -> Result<()> {
        if self.last_retry.is_some_and(|last| last.elapsed() < RETRY_AFTER) {
            return Ok(());
        }
        self.last_retry = Some(Instant::now());
        writer.retry_blocked()?;
        if let Some(fault) = &self.store {
            // Only a write shows that the store takes them again.
            writer.store().set_setting("last fault", &format!("{} {fault}", stamp(now())))?;
            self.note_store_works();
        }
        Ok(())
    }

    pub(super) fn standing(&self, writer: &Writer) -> Faults {
        let mut writes = writer.troubles();
        writes.extend(self.store.clone());
        Faults { writes, reload: self.reload.clone() }
    }
}
