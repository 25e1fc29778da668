//! When the outbox is looked at. Sending has a thread of its own, so that no route delays ingest.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::Shared;
use crate::commands;
use crate::error::Result;
use crate::store::Store;
use crate::writer::Writer;

/// For what the clock alone changes.
const FOLLOW_EVERY: Duration = Duration::from_secs(5);
const OUTCOME_AT_STOP_WITHIN: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct CommandSchedule {
    followed: Option<Instant>,
    sender: Option<JoinHandle<()>>,
}

impl CommandSchedule {
    /// Call it when no mail is being read. Returns whether the outbox has changed.
    pub(super) fn tend(
        &mut self,
        writer: &Writer,
        shared: &Arc<Shared>,
        has_news: bool,
    ) -> Result<bool> {
        if !has_news && self.followed.is_some_and(|time| time.elapsed() < FOLLOW_EVERY) {
            return Ok(false);
        }
        self.followed = Some(Instant::now());
        let has_changed = commands::follow(writer.store(), writer.config())?;
        if self.is_sending() {
            // The sender may be just about to end, so look again at the next turn.
            self.followed = None;
        } else if commands::has_work(writer.store(), writer.config())? {
            let shared = shared.clone();
            self.sender = Some(std::thread::spawn(move || {
                if let Err(error) = send(&shared) {
                    tracing::error!("cannot send commands: {error}");
                }
            }));
        }
        Ok(has_changed)
    }

    fn is_sending(&self) -> bool {
        self.sender.as_ref().is_some_and(|sender| !sender.is_finished())
    }

    /// The end of `run --once`. Returns whether notes wait to be written.
    pub(super) fn finish(&mut self, writer: &Writer) -> Result<bool> {
        if let Some(sender) = self.sender.take() {
            // After a panic, its attempt is found below to have no outcome.
            let _ = sender.join();
        }
        commands::follow(writer.store(), writer.config())?;
        if commands::has_work(writer.store(), writer.config())? {
            commands::dispatch(writer.store(), writer.config(), |_| true)?;
        }
        Ok(!writer.store().unwritten_notes()?.is_empty())
    }

    /// Spares most attempts that are under way from ending as `unknown`.
    pub(super) fn stop(&self) {
        let deadline = Instant::now() + OUTCOME_AT_STOP_WITHIN;
        while self.is_sending() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

/// It ends at a reload, so that no command goes by a configuration that has been replaced.
fn send(shared: &Shared) -> Result<()> {
    let config = shared.config();
    let may_go_on = || !shared.is_stopping() && Arc::ptr_eq(&config, &shared.config());
    commands::dispatch(&Store::open(&config.data_dir)?, &config, |_| may_go_on())
}
