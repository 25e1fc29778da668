//! The one writer: it turns stored sessions into lines, and appends them.
//!
//! Raw first: an email, its source's checkpoint and the lines that follow are committed together, and
//! only then does a file grow. So after any failure the store knows what each file must hold.

mod admission;
mod appender;
mod batch;
mod commit;
mod current;
pub(crate) mod journal;
mod judging;
mod rebuild;
mod reconfigure;
mod recovery;
pub(crate) mod replay;
mod report;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};

pub(crate) use admission::store_delivery;
use appender::Appender;
pub(crate) use appender::{SyncJob, SyncReport};
pub(crate) use commit::Journaled;
pub(crate) use rebuild::free_backup;
pub(crate) use reconfigure::has_followed;
pub use report::{RebuildOutcome, RebuildReport, RebuiltFile};

use crate::config::Config;
use crate::error::{At, Error, Result};
use crate::file_key::FileKey;
use crate::os::disk::{Disk, RealDisk, folder_of};
use crate::os::lock::Lock;
use crate::os::now;
use crate::store::{FileId, FileRow, Note, Stage, Store, Tally};

/// The most sessions in one transaction, which bounds the lines that are held in memory.
pub(crate) const BATCH_SESSIONS: u32 = 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Idle,
    Worked,
    /// The caller brings the configuration up to date, and calls [`Writer::begin_rebuild`].
    RebuildAsked,
}

struct Parts {
    store: Store,
    config: Arc<Config>,
    disk: Arc<dyn Disk>,
}

impl Parts {
    fn open(config: &Arc<Config>, lock: &Lock) -> Result<Self> {
        let store = Store::open_as_writer(&config.data_dir, lock)?;
        if !store.has_synced_files(None)? {
            RealDisk.make_folder(&config.archive_dir).at("make the folder", &config.archive_dir)?;
            let writable = rustix::fs::access(&config.archive_dir, rustix::fs::Access::WRITE_OK);
            writable.map_err(std::io::Error::from).at("write in", &config.archive_dir)?;
        }
        let parts = Self { store, config: config.clone(), disk: Arc::new(RealDisk) };
        journal::replay(&parts)?;
        Ok(parts)
    }

    /// A note for a mission that is not loaded yet waits for the reload.
    fn notes_to_write(&self) -> Result<Vec<Note>> {
        let mut notes = self.store.unwritten_notes()?;
        notes.retain(|note| self.config.vehicle_of(&note.file).is_some());
        Ok(notes)
    }

    /// Call it in the transaction that changes the file, so that no crash can lose the call.
    fn note_call_due(&self, row: &FileRow) -> Result<()> {
        match self.config.on_append(&row.key) {
            Some(_) => self.store.add_due_call(row.id),
            None => Ok(()),
        }
    }
}

pub(crate) struct Writer {
    parts: Parts,
    appender: Appender,
    /// The files that have changed since [`Writer::take_grown`], or whose `on_append` is still due.
    grown: HashMap<FileId, FileKey>,
    last_growth: HashMap<FileId, Instant>,
    rebuilt_up_to: FileId,
    /// Set while some file's trends may be out of date.
    unjudged_since: Option<Instant>,
    _lock: Option<Lock>,
}

impl Writer {
    /// Takes the station over and recovers it, or returns `None` if it has a writer already.
    pub(crate) fn try_open(config: &Arc<Config>) -> Result<Option<Self>> {
        let Some(lock) = Lock::try_writer(&config.data_dir)? else { return Ok(None) };
        let parts = Parts::open(config, &lock)?;
        Self::start(parts, Some(lock)).map(Some)
    }

    /// For a rebuild, which recovers each file in its turn and makes the folders that are gone.
    pub(crate) fn open_to_rebuild(config: &Arc<Config>, lock: Lock) -> Result<Self> {
        let parts = Parts::open(config, &lock)?;
        for row in parts.store.files()? {
            // If this fails, the file's rebuild says so.
            let _ = parts.disk.make_folder(folder_of(&row.path(config)));
        }
        parts.store.write(|| parts.store.mark_all_to_rebuild())?;
        let mut writer = Self::new(parts, Some(lock))?;
        writer.follow_config()?;
        Ok(writer)
    }

    fn start(parts: Parts, lock: Option<Lock>) -> Result<Self> {
        let mut writer = Self::new(parts, lock)?;
        writer.recover_and_follow_config()?;
        Ok(writer)
    }

    fn new(parts: Parts, lock: Option<Lock>) -> Result<Self> {
        let due = parts.store.files_with_due_calls()?;
        Ok(Self {
            parts,
            appender: Appender::default(),
            grown: due.into_iter().map(|row| (row.id, row.key)).collect(),
            last_growth: HashMap::new(),
            rebuilt_up_to: FileId::default(),
            unjudged_since: None,
            _lock: lock,
        })
    }

    /// After an error, it may be called again.
    pub(crate) fn recover_and_follow_config(&mut self) -> Result<()> {
        for row in self.parts.store.files()? {
            self.appender.catch_up(&self.parts, row);
        }
        self.follow_config()
    }

    /// The caller goes on with [`Self::recover_and_follow_config`].
    pub(crate) fn set_config(&mut self, config: Arc<Config>) -> Result<()> {
        if config.data_dir != self.parts.config.data_dir {
            return Err(Error::Refused(
                "`data_dir` cannot change while sbdshore runs; restart it".to_owned(),
            ));
        }
        self.parts.config = config;
        Ok(())
    }

    /// Frees the station for another writer.
    pub(crate) fn into_store(self) -> Store {
        self.parts.store
    }

    pub(crate) fn store(&self) -> &Store {
        &self.parts.store
    }

    pub(crate) fn config(&self) -> &Arc<Config> {
        &self.parts.config
    }

    /// Does one step of what waits in the store.
    pub(crate) fn work(&mut self) -> Result<Step> {
        let store = &self.parts.store;
        if store.has_pending()? {
            self.ingest(&[], &mut Tally::default())?;
        } else if !self.parts.notes_to_write()?.is_empty() {
            self.write_notes()?;
        } else if store.has_request(Stage::Begun)? {
            self.note_unjudged();
            self.rebuild_next()?;
        } else if store.has_request(Stage::Asked)? {
            return Ok(Step::RebuildAsked);
        } else {
            return Ok(Step::Idle);
        }
        Ok(Step::Worked)
    }

    fn write_notes(&mut self) -> Result<()> {
        self.commit(now(), |parts, batch| {
            for note in parts.notes_to_write()? {
                note.record().write(&mut batch.open(&note.file)?.text);
                parts.store.mark_written(&note)?;
            }
            Ok(())
        })
    }

    /// Settles by the wall clock, in the files that have been `quiet` so long. Call it only when
    /// the mailboxes are drained, or the missing pieces may be on their way.
    pub(crate) fn settle(&mut self, now: DateTime<Utc>, quiet: Duration) -> Result<()> {
        let mut due = self.parts.store.files_to_settle(now)?;
        self.last_growth.retain(|_, grown| grown.elapsed() < quiet);
        due.retain(|row| {
            !self.last_growth.contains_key(&row.id)
                && self.parts.config.vehicle_of(&row.key).is_some()
        });
        if due.is_empty() {
            return Ok(());
        }
        self.commit(now, |_, batch| {
            due.iter().try_for_each(|row| {
                let file = batch.open(&row.key)?;
                replay::write(&file.assembler.settle_by_wall_clock(now)?, &mut file.text);
                Ok(())
            })
        })
    }

    pub(crate) fn retry_blocked(&mut self) -> Result<()> {
        self.appender.retry_blocked(&self.parts)
    }

    /// Why some files are behind the store.
    pub(crate) fn troubles(&self) -> BTreeSet<String> {
        self.appender.troubles()
    }

    pub(crate) fn take_grown(&mut self) -> BTreeMap<FileKey, FileId> {
        self.grown
            .extract_if(|&id, _| self.appender.trouble_of(id).is_none())
            .map(|(id, key)| (key, id))
            .collect()
    }

    pub(crate) fn unsynced_since(&self) -> Option<Instant> {
        self.appender.unsynced_since()
    }

    pub(crate) fn sync_job(&mut self) -> SyncJob {
        self.appender.sync_job(&self.parts)
    }

    pub(crate) fn finish_sync(&mut self, report: SyncReport) -> Result<()> {
        self.appender.finish_sync(&self.parts, report)
    }

    /// Does all that waits, and makes it durable.
    pub(crate) fn finish(&mut self, settle: bool) -> Result<()> {
        loop {
            match self.work()? {
                Step::Worked => {}
                Step::RebuildAsked => self.begin_rebuild()?,
                Step::Idle => break,
            }
        }
        if settle {
            self.settle(now(), Duration::ZERO)?;
        }
        self.retry_blocked()?;
        let report = self.sync_job().run(|| true);
        self.finish_sync(report)?;
        self.judge_all()?;
        match self.troubles().len() {
            0 => Ok(()),
            _ => Err(Error::Refused(
                "not every archive file could be written; their lines are safe in the store"
                    .to_owned(),
            )),
        }
    }
}

#[cfg(test)]
mod simulation;
