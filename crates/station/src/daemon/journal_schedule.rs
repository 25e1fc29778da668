//! When the journal is written and emptied.

use std::time::{Duration, Instant};

use sbdshore_gateway::Delivery;

use super::burst::Burst;
use super::inbox::Inbox;
use super::journal_thread::JournalThread;
use crate::error::Result;
use crate::store::Tally;
use crate::writer::Writer;

const EMPTY_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct JournalSchedule {
    /// It starts with the first message to a listener.
    thread: Option<JournalThread>,
    filled_since: Option<Instant>,
    /// The journal has the only copy of messages that have been confirmed.
    is_ahead_of_store: bool,
}

impl JournalSchedule {
    /// Returns once the deliveries are durable: a listener's in the journal, and mail in the store.
    /// A [`Burst`] adds to them. After an error, the caller must give those with no reply again.
    pub(super) fn ingest(
        &mut self,
        writer: &mut Writer,
        inbox: &mut Inbox,
        deliveries: &mut Vec<Delivery>,
        tally: &mut Tally,
    ) -> Result<()> {
        if deliveries.iter().any(|delivery| delivery.reply.is_none()) {
            writer.ingest(deliveries, tally)?;
            self.is_ahead_of_store = false;
            return Ok(());
        }
        let start = || JournalThread::start(writer.config().data_dir.clone());
        let thread = self.thread.get_or_insert_with(start);
        self.filled_since.get_or_insert_with(Instant::now);
        let stored = writer.ingest_journaled(&mut Burst::begin(thread, inbox, deliveries), tally);
        let has_confirmed = deliveries.iter().any(|delivery| delivery.reply.is_none());
        self.is_ahead_of_store = stored.is_err() && has_confirmed;
        stored
    }

    pub(super) fn empty_if_due(&mut self, writer: &Writer) -> Result<()> {
        let is_due = self.filled_since.is_some_and(|since| since.elapsed() >= EMPTY_AFTER);
        if is_due { self.empty(writer) } else { Ok(()) }
    }

    pub(super) fn empty(&mut self, writer: &Writer) -> Result<()> {
        if self.filled_since.is_some() && !self.is_ahead_of_store {
            writer.empty_journal()?;
            self.filled_since = None;
        }
        Ok(())
    }
}
