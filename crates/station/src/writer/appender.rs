//! Brings the files up to what the store has decided, and has them synced.
//!
//! A tail is committed before it is appended, and dropped only once a sync has succeeded after
//! its last write. A file that cannot be written is blocked: its lines wait in the store, it is
//! tried again, and every other file goes on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::batch::Addition;
use super::{Parts, recovery};
use crate::error::{At, Result};
use crate::os::disk::{Disk, folder_of};
use crate::store::{FileId, FileRow};

const SWEEP_ABOVE_FILES: usize = 100;

/// A file that holds all its lines, not all of them durably.
#[derive(Debug, Clone)]
struct Unsynced {
    path: PathBuf,
    length: u64,
    /// Whether its name may not be durable either.
    is_new: bool,
    /// Tells it from the same file after a repair or a rebuild, which a running sync may have missed.
    epoch: u64,
}

#[derive(Debug, Default)]
pub(super) struct Appender {
    unsynced: BTreeMap<FileId, Unsynced>,
    unsynced_since: Option<Instant>,
    blocked: BTreeMap<FileId, String>,
    epochs: u64,
}

/// Files to sync, on any thread.
pub(crate) struct SyncJob {
    disk: Arc<dyn Disk>,
    files: Vec<(FileId, Unsynced)>,
}

pub(crate) struct SyncReport(Vec<(FileId, Unsynced, Result<()>)>);

impl SyncJob {
    /// Leaves the rest for a later job once `go_on` says no.
    pub(crate) fn run(self, go_on: impl Fn() -> bool) -> SyncReport {
        if let Some((_, file)) = self.files.get(SWEEP_ABOVE_FILES).filter(|_| go_on()) {
            self.disk.sweep(folder_of(&file.path));
        }
        let mut folders = BTreeSet::new();
        let sync = |(id, file): (FileId, Unsynced)| {
            let folder = folder_of(&file.path);
            let mut outcome = self.disk.sync(&file.path);
            if outcome.is_ok() && file.is_new && !folders.contains(folder) {
                outcome = self.disk.sync(folder);
                folders.extend(outcome.is_ok().then(|| folder.to_owned()));
            }
            let outcome = outcome.at("sync", &file.path);
            (id, file, outcome)
        };
        SyncReport(self.files.into_iter().take_while(|_| go_on()).map(sync).collect())
    }
}

impl Appender {
    pub(super) fn append(&mut self, parts: &Parts, Addition { row, start, text, .. }: &Addition) {
        let path = row.path(&parts.config);
        let written = self.unsynced.get(&row.id).map_or(row.synced, |file| file.length);
        if self.blocked.contains_key(&row.id) || text.is_empty() {
            return;
        }
        if written != *start
            || row.renaming.is_some()
            || parts.disk.length(&path).ok().flatten() != Some(*start)
        {
            return self.catch_up(parts, row.clone());
        }
        match parts.disk.write_at(&path, *start, text.as_bytes()).at("write", &path) {
            Ok(()) => self.note_written(row, path),
            Err(error) => self.block(row.id, error.to_string()),
        }
    }

    /// Recovers a file from whatever state it is in.
    pub(super) fn catch_up(&mut self, parts: &Parts, row: FileRow) {
        let id = row.id;
        let written = self.unsynced.remove(&id).map(|file| file.length);
        match recovery::recover(parts, row, written) {
            Ok(row) => {
                if self.blocked.remove(&id).is_some() {
                    tracing::info!("{} is up to date again", row.key);
                }
                if row.synced < row.content.length {
                    self.note_written(&row, row.path(&parts.config));
                }
            }
            Err(error) => self.block(id, error.to_string()),
        }
    }

    pub(super) fn retry_blocked(&mut self, parts: &Parts) -> Result<()> {
        for id in self.blocked.keys().copied().collect::<Vec<_>>() {
            match parts.store.file_by_id(id)? {
                Some(row) => self.catch_up(parts, row),
                None => drop(self.blocked.remove(&id)),
            }
        }
        Ok(())
    }

    fn note_written(&mut self, row: &FileRow, path: PathBuf) {
        self.epochs += 1;
        let fresh = Unsynced { path, length: 0, is_new: false, epoch: self.epochs };
        let file = self.unsynced.entry(row.id).or_insert(fresh);
        file.length = row.content.length;
        file.is_new = row.synced == 0;
        self.unsynced_since.get_or_insert_with(Instant::now);
    }

    pub(super) fn block(&mut self, id: FileId, trouble: String) {
        self.unsynced.remove(&id);
        if !self.blocked.values().any(|known| *known == trouble) {
            tracing::error!("{trouble}");
        }
        self.blocked.insert(id, trouble);
    }

    /// For a file whose tail a rebuild has replaced.
    pub(super) fn forget(&mut self, id: FileId) {
        self.unsynced.remove(&id);
    }

    pub(super) fn trouble_of(&self, id: FileId) -> Option<&String> {
        self.blocked.get(&id)
    }

    pub(super) fn troubles(&self) -> BTreeSet<String> {
        self.blocked.values().cloned().collect()
    }

    pub(super) fn unsynced_since(&self) -> Option<Instant> {
        self.unsynced_since
    }

    pub(super) fn sync_job(&mut self, parts: &Parts) -> SyncJob {
        self.unsynced_since = None;
        SyncJob {
            disk: parts.disk.clone(),
            files: self.unsynced.iter().map(|(&id, file)| (id, file.clone())).collect(),
        }
    }

    pub(super) fn finish_sync(
        &mut self,
        parts: &Parts,
        SyncReport(files): SyncReport,
    ) -> Result<()> {
        let mut synced = Vec::new();
        for (id, file, outcome) in files {
            match outcome {
                // The system may have dropped the pages, whenever they were written: write them again.
                Err(error) => self.block(id, error.to_string()),
                Ok(()) if self.unsynced.get(&id).is_some_and(|now| now.epoch == file.epoch) => {
                    synced.push((id, file.length))
                }
                Ok(()) => {}
            }
        }
        let saved = match synced[..] {
            [] => Ok(()),
            _ => parts.store.write(|| {
                synced.iter().try_for_each(|&(id, length)| parts.store.mark_synced(id, length))
            }),
        };
        for (id, length) in synced.into_iter().filter(|_| saved.is_ok()) {
            if self.unsynced.get(&id).is_some_and(|file| file.length == length) {
                self.unsynced.remove(&id);
            }
        }
        if !self.unsynced.is_empty() {
            self.unsynced_since.get_or_insert_with(Instant::now);
        }
        saved
    }
}
