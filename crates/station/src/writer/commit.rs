//! The transactions that add to files, and the appends that follow them.

use std::time::Instant;

use chrono::{DateTime, Utc};
use sbdshore_gateway::Delivery;

use super::batch::{Addition, Batch};
use super::{Parts, Writer, current, journal};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::os::now;
use crate::store::Tally;

/// Messages that are being written to the [journal], in one or more rounds.
pub(crate) trait Journaled {
    fn next_round(&mut self) -> Option<&[Delivery]>;

    /// Waits for the journal, and says whether it has them all.
    fn are_durable(&mut self) -> bool;
}

impl Writer {
    /// Runs `work` in a transaction, and then appends the lines that it gave.
    pub(super) fn commit<T>(
        &mut self,
        now: DateTime<Utc>,
        work: impl for<'a> FnOnce(&'a Parts, &mut Batch<'a>) -> Result<T>,
    ) -> Result<T> {
        let parts = &self.parts;
        let (value, additions) = parts.store.write(|| {
            let mut batch = Batch::new(parts, now);
            Ok((work(parts, &mut batch)?, batch.save()?))
        })?;
        self.note_unjudged();
        self.append(&additions);
        Ok(value)
    }

    fn append(&mut self, additions: &[Addition]) {
        let parts = &self.parts;
        for addition in additions.iter().filter(|addition| !addition.text.is_empty()) {
            self.appender.append(parts, addition);
            self.grown.insert(addition.row.id, addition.row.key.clone());
            self.last_growth.insert(addition.row.id, Instant::now());
        }
        for addition in additions.iter().filter(|addition| addition.is_new_file) {
            if let FileKey::Vehicle { serial, .. } = addition.row.key {
                // The transaction stands, so the caller must not take this for its failure.
                let _ = current::link(parts, serial);
            }
        }
    }

    /// Stores emails and archives them. After an error nothing is stored, and `tally` is as it was.
    pub(crate) fn ingest(&mut self, deliveries: &[Delivery], tally: &mut Tally) -> Result<()> {
        let (now, mut counted) = (now(), *tally);
        self.commit(now, |_, batch| batch.take_deliveries(deliveries, &mut counted))?;
        *tally = counted;
        Ok(())
    }

    /// Like [`Self::ingest`], but the store is synced only if the journal does not suffice.
    pub(crate) fn ingest_journaled(
        &mut self,
        messages: &mut impl Journaled,
        tally: &mut Tally,
    ) -> Result<()> {
        let (parts, mut counted) = (&self.parts, *tally);
        let additions = parts.store.write_unsynced(|| {
            let mut batch = Batch::new(parts, now());
            while let Some(round) = messages.next_round() {
                batch.take_deliveries(round, &mut counted)?;
            }
            batch.save()
        })?;
        *tally = counted;
        self.note_unjudged();
        // A file that the store had forgotten would pass for another program's.
        let begins_a_file = additions.iter().any(|addition| addition.is_new_file);
        let needs_sync = begins_a_file || !messages.are_durable();
        let durable = if needs_sync { self.parts.store.sync() } else { Ok(()) };
        match &durable {
            Ok(()) => self.append(&additions),
            Err(error) => {
                additions.iter().for_each(|it| self.appender.block(it.row.id, error.to_string()));
            }
        }
        durable
    }

    pub(crate) fn empty_journal(&self) -> Result<()> {
        journal::empty(&self.parts)
    }
}
