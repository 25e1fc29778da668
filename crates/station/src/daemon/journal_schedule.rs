//! When the journal is written and emptied. It is synced on a thread of its own, so that the writer
//! decodes meanwhile.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sbdshore_gateway::Delivery;

use crate::error::Result;
use crate::store::Tally;
use crate::writer::Writer;
use crate::writer::journal::{Entry, Journal};

const EMPTY_AFTER: Duration = Duration::from_secs(1);

struct Request {
    entries: Vec<Entry>,
    /// Dropped unless they become durable.
    synced: flume::Sender<()>,
}

#[derive(Default)]
pub(super) struct JournalSchedule {
    /// The thread starts with the first message to a listener.
    requests: Option<flume::Sender<Request>>,
    filled_since: Option<Instant>,
}

impl JournalSchedule {
    /// Returns once the deliveries are durable: a listener's in the journal, and mail in the store.
    pub(super) fn ingest(
        &mut self,
        writer: &mut Writer,
        deliveries: &[Delivery],
        tally: &mut Tally,
    ) -> Result<()> {
        let Some(entries) = Entry::all_of(deliveries) else {
            return writer.ingest(deliveries, tally);
        };
        let requests = self.requests.get_or_insert_with(|| start(writer.config().data_dir.clone()));
        let (synced, outcome) = flume::bounded(1);
        let _ = requests.send(Request { entries, synced });
        self.filled_since.get_or_insert_with(Instant::now);
        writer.ingest_journaled(deliveries, tally, || outcome.recv().is_ok())
    }

    pub(super) fn empty_if_due(&mut self, writer: &Writer) -> Result<()> {
        let is_due = self.filled_since.is_some_and(|since| since.elapsed() >= EMPTY_AFTER);
        if is_due { self.empty(writer) } else { Ok(()) }
    }

    pub(super) fn empty(&mut self, writer: &Writer) -> Result<()> {
        if self.filled_since.is_some() {
            writer.empty_journal()?;
            self.filled_since = None;
        }
        Ok(())
    }
}

fn start(data_dir: PathBuf) -> flume::Sender<Request> {
    let (requests, queue) = flume::unbounded::<Request>();
    std::thread::spawn(move || {
        let mut open = None;
        for Request { entries, synced } in queue {
            match append(open.take(), &data_dir, &entries) {
                Ok(journal) => {
                    open = Some(journal);
                    let _ = synced.send(());
                }
                // The writer syncs the store instead, and tells of it if that fails too.
                Err(error) => tracing::debug!("{error}"),
            }
        }
    });
    requests
}

fn append(open: Option<Journal>, data_dir: &Path, entries: &[Entry]) -> Result<Journal> {
    let mut journal = open.map_or_else(|| Journal::open(data_dir), Ok)?;
    journal.append(entries)?;
    Ok(journal)
}
