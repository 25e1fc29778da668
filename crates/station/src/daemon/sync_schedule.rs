//! When the archive files are made durable. A sync has a thread of its own, so that appends go on.

use std::time::{Duration, Instant};

use super::Input;
use super::inbox::Inbox;
use super::writer_loop::Channels;
use crate::error::Result;
use crate::writer::{SyncReport, Writer};

/// Leaves most of the promised 30 seconds for the sync itself.
const SYNC_AFTER: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct SyncSchedule {
    is_running: bool,
}

impl SyncSchedule {
    pub(super) fn is_running(&self) -> bool {
        self.is_running
    }

    pub(super) fn start_if_due(&mut self, writer: &mut Writer, channels: &Channels) {
        let is_due = writer.unsynced_since().is_some_and(|since| since.elapsed() >= SYNC_AFTER);
        if self.is_running || !is_due {
            return;
        }
        self.is_running = true;
        let job = writer.sync_job();
        let inputs = channels.inputs.clone();
        let shared = channels.shared.clone();
        std::thread::spawn(move || {
            let report = job.run(|| !shared.is_stopping());
            let _ = inputs.send(Input::Synced(report));
        });
    }

    pub(super) fn finish(&mut self, writer: &mut Writer, report: SyncReport) -> Result<()> {
        self.is_running = false;
        writer.finish_sync(report)
    }

    /// What is not synced by `deadline` stays in the store, and is written again at the next start.
    pub(super) fn sync_before(
        &mut self,
        deadline: Instant,
        writer: &mut Writer,
        inbox: &mut Inbox,
    ) -> Result<()> {
        while self.is_running {
            match inbox.next_before(deadline) {
                // Its files are still unsynced if this fails, and are tried again below.
                Some(Input::Synced(report)) => drop(self.finish(writer, report)),
                Some(_) => {}
                None => return Ok(()),
            }
        }
        let report = writer.sync_job().run(|| Instant::now() < deadline);
        writer.finish_sync(report)
    }
}
