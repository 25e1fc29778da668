//! Syncs the journal on a thread of its own, so that the writer decodes meanwhile.

use std::path::{Path, PathBuf};

use sbdshore_gateway::Delivery;

use crate::error::Result;
use crate::writer::journal::{Entry, Journal};

struct Request {
    entries: Vec<Entry>,
    /// Dropped unless they become durable.
    synced: flume::Sender<()>,
}

pub(super) struct JournalThread {
    requests: flume::Sender<Request>,
}

/// Messages on their way to the disk.
pub(super) struct Writing {
    synced: flume::Receiver<()>,
    is_durable: bool,
}

impl Writing {
    /// Waits for the outcome. It may be asked again.
    pub(super) fn succeeds(&mut self) -> bool {
        self.is_durable = self.is_durable || self.synced.recv().is_ok();
        self.is_durable
    }
}

impl JournalThread {
    pub(super) fn start(data_dir: PathBuf) -> Self {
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
        Self { requests }
    }

    /// It fails unless all came to a listener.
    pub(super) fn write(&self, deliveries: &[Delivery]) -> Writing {
        let (synced, outcome) = flume::bounded(1);
        if let Some(entries) = Entry::all_of(deliveries) {
            let _ = self.requests.send(Request { entries, synced });
        }
        Writing { synced: outcome, is_durable: false }
    }
}

fn append(open: Option<Journal>, data_dir: &Path, entries: &[Entry]) -> Result<Journal> {
    let mut journal = open.map_or_else(|| Journal::open(data_dir), Ok)?;
    journal.append(entries)?;
    Ok(journal)
}
