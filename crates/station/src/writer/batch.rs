//! The files that one transaction adds to. Nothing here outlives the transaction, so a rollback
//! leaves no state behind.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::BufRead;
use std::path::Path;

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;
use sbdshore_gateway::Imei;

use super::Parts;
use crate::config::Vehicle;
use crate::error::{At, Error, Result};
use crate::file_key::FileKey;
use crate::file_key::UNASSIGNED;
use crate::pipeline::momsn::{Counter, Seen};
use crate::pipeline::routing::route;
use crate::pipeline::{Assembler, Stored};
use crate::store::{FileRow, Outcome, Stale};
use crate::writer::replay::{self, Inheritance, next_lines};

/// Lines that are committed, and now due in their file.
pub(super) struct Addition {
    pub(super) row: FileRow,
    pub(super) start: u64,
    pub(super) text: String,
    pub(super) is_new_file: bool,
}

pub(super) struct OpenFile<'a> {
    pub(super) row: FileRow,
    pub(super) assembler: Assembler<'a>,
    pub(super) text: String,
    inherited: bool,
    is_new: bool,
}

pub(super) struct Batch<'a> {
    parts: &'a Parts,
    now: DateTime<Utc>,
    files: BTreeMap<FileKey, OpenFile<'a>>,
    counters: BTreeMap<Imei, Counter>,
    unassigned_modems: Option<u32>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(parts: &'a Parts, now: DateTime<Utc>) -> Self {
        Self {
            parts,
            now,
            files: BTreeMap::new(),
            counters: BTreeMap::new(),
            unassigned_modems: None,
        }
    }

    /// Puts a pending session in its file.
    pub(super) fn take(&mut self, stored: &Stored) -> Result<()> {
        let Parts { store, config, .. } = self.parts;
        let (key, session) = (route(config, &stored.session), &stored.session);
        let label = || format!("MOMSN {} of {}", session.momsn, session.imei);
        if !self.has_room_for(&key)? {
            let cause = format!(
                "the limit of {} unassigned modems is reached (`max_unassigned_modems`)",
                config.max_unassigned_modems
            );
            tracing::warn!("{} is stored but not archived: {cause}", label());
            return store.set_outcome(stored.id, Outcome::Parked, None, Some(&cause));
        }
        // A failed session does not use up its number.
        if session.succeeded() {
            let counter = match self.counters.entry(session.imei) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(store.counter(session.imei)?),
            };
            counter.see(Seen { momsn: session.momsn, time: stored.counts_at, bare: stored.bare });
        }
        let file = self.open(&key)?;
        let summary = file.assembler.summary();
        if summary.last_session.as_ref().is_some_and(|last| stored.counts_at < last.at) {
            file.row.stale.get_or_insert(Stale::Order);
        }
        if let Some(own) = file
            .assembler
            .vehicle()
            .imei
            .filter(|&own| own != session.imei && !summary.modems.contains(&session.imei))
        {
            tracing::warn!(
                "{key} takes {} by its serial number, though its mission file has the modem {own}",
                label()
            );
        }
        let in_file = file.inherited && store.is_inherited(file.row.id, session)?
            || file.row.diverged && store.take_session_ahead(file.row.id, session)?;
        let cause = replay::take(
            config,
            &mut file.assembler,
            stored,
            (!in_file).then_some(&mut file.text),
        )?;
        if let Some(fault) = cause.as_ref().or(session.damage.as_ref()) {
            tracing::warn!("{key}: {} is not decoded: {fault}", label());
        }
        store.set_outcome(stored.id, Outcome::Archived, Some(file.row.id), cause.as_deref())
    }

    fn has_room_for(&mut self, key: &FileKey) -> Result<bool> {
        let Parts { store, config, .. } = self.parts;
        if !matches!(key, FileKey::Unassigned(_))
            || self.files.contains_key(key)
            || store.file(key)?.is_some()
        {
            return Ok(true);
        }
        let count = self.unassigned_modems.map_or_else(|| store.files_in(UNASSIGNED), Ok)?;
        self.unassigned_modems = Some(count + 1);
        Ok(count < config.max_unassigned_modems)
    }

    /// A file of today's configuration, with its header up to date.
    pub(super) fn open(&mut self, key: &FileKey) -> Result<&mut OpenFile<'a>> {
        let file = match self.files.remove(key) {
            Some(file) => file,
            None => self.load(key)?,
        };
        Ok(self.files.entry(key.clone()).or_insert(file))
    }

    fn load(&self, key: &FileKey) -> Result<OpenFile<'a>> {
        let Parts { store, config, .. } = self.parts;
        let vehicle = config
            .vehicle_of(key)
            .ok_or_else(|| Error::Refused(format!("no mission has the vehicle of {key}")))?;
        let stored = store.file(key)?;
        let is_new = stored.is_none();
        let (mut row, text) = match stored {
            Some(mut row) => {
                let text = self.follow_settings(&mut row, vehicle);
                (row, text)
            }
            None => self.begin_file(key, vehicle)?,
        };
        row.own_folder = vehicle.mission.as_ref().and_then(|mission| mission.archive_dir.clone());
        Ok(OpenFile {
            assembler: store.resume_assembler(vehicle, row.id)?,
            inherited: store.has_inherited(row.id)?,
            row,
            text,
            is_new,
        })
    }

    fn begin_file(&self, key: &FileKey, vehicle: &Vehicle) -> Result<(FileRow, String)> {
        let Parts { store, config, disk } = self.parts;
        let mut row = store.add_file(key)?;
        row.calibration = vehicle.calibration_block();
        row.fingerprint = vehicle.fingerprint();
        let (path, mut inheritance) = (config.path_of(key), Inheritance::default());
        // A file that cannot be opened must not stop the batch. Its trouble shows at the append.
        if let Ok(Some(1..)) = disk.length(&path)
            && let Ok(reader) = disk.read_from(&path, 0)
        {
            tracing::info!("taking over {}: its lines stay, and ours follow them", path.display());
            self.inherit(&mut row, &mut inheritance, reader, &path)?;
        }
        Ok((row, inheritance.line_end().to_owned() + &inheritance.opening(vehicle)))
    }

    fn inherit(
        &self,
        row: &mut FileRow,
        inheritance: &mut Inheritance,
        mut reader: impl BufRead,
        path: &Path,
    ) -> Result<()> {
        let store = &self.parts.store;
        while let Some(lines) = next_lines(&mut reader).at("read", path)? {
            store.add_inherited(row.id, row.content.length, &lines)?;
            row.content.add(&lines);
            inheritance
                .read(&lines)
                .iter()
                .try_for_each(|session| store.add_inherited_session(row.id, session))?;
        }
        row.synced = row.content.length;
        Ok(())
    }

    /// Nothing already written is altered: a new calibration is appended.
    fn follow_settings(&self, row: &mut FileRow, vehicle: &Vehicle) -> String {
        let fingerprint = vehicle.fingerprint();
        if row.fingerprint == fingerprint {
            return String::new();
        }
        row.fingerprint = fingerprint;
        row.stale = Some(Stale::Settings);
        let block = vehicle.calibration_block();
        let before = std::mem::replace(&mut row.calibration, block.clone());
        if before == block || block.is_empty() {
            return String::new();
        }
        tracing::info!("{} has a new calibration", row.key);
        Record::note(format!(
            "{} new calibration, for the lines that follow",
            crate::format::stamp(self.now)
        ))
        .to_string()
            + &block
    }

    pub(super) fn save(self) -> Result<Vec<Addition>> {
        let store = &self.parts.store;
        self.counters.iter().try_for_each(|(&imei, counter)| store.save_counter(imei, counter))?;
        let save = |OpenFile { mut row, assembler, text, is_new, .. }: OpenFile<'_>| {
            let start = row.content.length;
            store.add_tail(&mut row, text.as_bytes())?;
            store.save_file(&row)?;
            store.save_assembled(row.id, &assembler.finish())?;
            Ok(Addition { row, start, text, is_new_file: is_new })
        };
        self.files.into_values().map(save).collect()
    }
}
