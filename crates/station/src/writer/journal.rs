//! The journal: a listener's latest messages, for as long as the store's copies are not durable.
//!
//! A sender waits for its answer, so its message is synced here while the writer decodes it and
//! commits it without a sync. No line is appended until both are done. A power cut may undo such a
//! commit. The next writer then takes the messages again, in their order, before it looks at any
//! file, so that the store once more has the lines that the files may have.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use sbdshore_gateway::{Delivery, Receipt, ReceiptKind, Route};
use serde::{Deserialize, Serialize};

use super::Parts;
use super::batch::Batch;
use crate::error::{At, Result};
use crate::os::disk::{Disk, RealDisk, hand_over};
use crate::os::lock::writer_is_running;
use crate::os::now;
use crate::store::{Origin, Tally};

const FILE_NAME: &str = "journal";

/// One message. The file has each as a line of JSON.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    source: Option<String>,
    route: String,
    received: Option<DateTime<Utc>>,
    #[serde(with = "hex::serde")]
    raw: Vec<u8>,
}

impl Entry {
    /// `None` unless all came to a listener.
    pub(crate) fn all_of(deliveries: &[Delivery]) -> Option<Vec<Self>> {
        let mut entries = Vec::new();
        for delivery in deliveries {
            for receipt in &delivery.receipts {
                let ReceiptKind::Direct { route, received } = receipt.kind else { return None };
                entries.push(Self {
                    source: delivery.source.clone(),
                    route: route.name().to_owned(),
                    received,
                    raw: receipt.raw.clone(),
                });
            }
        }
        Some(entries)
    }

    fn receipt(&self) -> Option<Receipt> {
        let route = Route::named(&self.route)?;
        let kind = ReceiptKind::Direct { route, received: self.received };
        Some(Receipt::read(kind, self.raw.clone()))
    }
}

pub(crate) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    pub(crate) fn open(data_dir: &Path) -> Result<Self> {
        let path = data_dir.join(FILE_NAME);
        let file = File::options().append(true).create(true).open(&path).at("write", &path)?;
        hand_over(&path);
        RealDisk.sync(data_dir).at("sync", data_dir)?;
        Ok(Self { path, file })
    }

    /// Returns once they are durable.
    pub(crate) fn append(&mut self, entries: &[Entry]) -> Result<()> {
        let mut lines = Vec::new();
        for entry in entries {
            // It leads, since an earlier write may have broken off within a line.
            lines.push(b'\n');
            let encoded = serde_json::to_writer(&mut lines, entry);
            encoded.map_err(io::Error::from).at("write", &self.path)?;
        }
        self.file.write_all(&lines).at("write", &self.path)?;
        self.file.sync_data().at("sync", &self.path)
    }
}

/// Whether a daemon has ended with messages in it, which the store may lack until a writer starts.
pub(crate) fn awaits_replay(data_dir: &Path) -> bool {
    let length = RealDisk.length(&data_dir.join(FILE_NAME));
    matches!(length, Ok(Some(1..))) && !writer_is_running(data_dir)
}

/// Gives the store the messages that it has lost, with their lines as the files' tails.
pub(super) fn replay(parts: &Parts) -> Result<()> {
    let Parts { store, config, .. } = parts;
    let path = config.data_dir.join(FILE_NAME);
    if RealDisk.length(&path).at("read", &path)?.unwrap_or(0) == 0 {
        return Ok(());
    }
    let bytes = fs::read(&path).at("read", &path)?;
    // A line that is not whole was never confirmed to its sender.
    let lines = bytes.split(|&byte| byte == b'\n' || byte == 0);
    let entries = lines.filter_map(|line| serde_json::from_slice::<Entry>(line).ok());
    store.write(|| {
        for entry in entries {
            let Some(receipt) = entry.receipt() else { continue };
            let origin = Origin { source: entry.source.as_deref(), objection: None };
            store.add_mail(&receipt, &origin, now(), &mut Tally::default())?;
        }
        Ok(())
    })?;
    while store.has_pending()? {
        store.write(|| {
            let mut batch = Batch::new(parts, now());
            batch.take_pending()?;
            batch.save()
        })?;
    }
    empty(parts)
}

/// Makes the store durable, after which the journal's messages are not needed.
pub(super) fn empty(Parts { store, config, .. }: &Parts) -> Result<()> {
    store.sync()?;
    let path = config.data_dir.join(FILE_NAME);
    // The file stays, or each new one would need a sync of its folder.
    match File::options().write(true).truncate(true).open(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        opened => opened.map(drop).at("write", &path),
    }
}
