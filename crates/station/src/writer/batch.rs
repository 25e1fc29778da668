//! The files that one transaction adds to. Nothing here outlives the transaction, so a rollback
//! leaves no state behind.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::BufRead;
use std::path::Path;

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;
use sbdshore_gateway::{Delivery, Imei, Session};

use super::{BATCH_SESSIONS, Parts, store_delivery};
use crate::config::Vehicle;
use crate::error::{At, Error, Result};
use crate::file_key::FileKey;
use crate::file_key::UNASSIGNED;
use crate::pipeline::momsn::{Counter, Seen};
use crate::pipeline::routing::{route, sender};
use crate::pipeline::{Assembler, SessionId, Stored};
use crate::store::{FileId, FileRow, Outcome, Stale, Tally};
use crate::writer::replay::{self, Homes, Inheritance, Inherited, next_lines};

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
    /// The files whose inherited lines may have its sessions.
    inheriting: Vec<FileId>,
    is_new: bool,
}

pub(super) struct Batch<'a> {
    parts: &'a Parts,
    now: DateTime<Utc>,
    files: BTreeMap<FileKey, OpenFile<'a>>,
    homes: Homes<'a>,
    counters: BTreeMap<Imei, Counter>,
    unassigned_modems: Option<u32>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(parts: &'a Parts, now: DateTime<Utc>) -> Self {
        Self {
            parts,
            now,
            files: BTreeMap::new(),
            homes: Homes::new(&parts.store, &parts.config),
            counters: BTreeMap::new(),
            unassigned_modems: None,
        }
    }

    /// Stores the deliveries, and goes on with [`Self::take_pending`].
    pub(super) fn take_deliveries(
        &mut self,
        deliveries: &[Delivery],
        tally: &mut Tally,
    ) -> Result<()> {
        let Parts { store, config, .. } = self.parts;
        for delivery in deliveries {
            store_delivery(store, config, delivery, self.now, tally)?;
        }
        self.take_pending()
    }

    /// Puts the oldest of the pending sessions in their files.
    pub(super) fn take_pending(&mut self) -> Result<()> {
        let store = &self.parts.store;
        let pending = store.unfiled(Outcome::Pending, SessionId::default(), BATCH_SESSIONS)?;
        pending.iter().try_for_each(|row| self.take(&row.stored))
    }

    /// Puts a pending session in its file.
    pub(super) fn take(&mut self, stored: &Stored) -> Result<()> {
        let Parts { store, config, .. } = self.parts;
        let (key, session) = (self.home_of(&stored.session)?, &stored.session);
        let label = || match stored.unnumbered {
            true => {
                format!("the session of {} at {}", session.imei, crate::format::stamp(session.time))
            }
            false => format!("MOMSN {} of {}", session.momsn, session.imei),
        };
        let now = self.now;
        store.add_delivery(session, now)?;
        // The limit must not keep a known vehicle's abort from being read.
        if !self.has_room_for(&key)? && sender(config, session).is_none() {
            let cause = format!(
                "the limit of {} unassigned modems is reached (`max_unassigned_modems`)",
                config.max_unassigned_modems
            );
            tracing::warn!("{} is stored but not archived: {cause}", label());
            return store.set_outcome(stored.id, Outcome::Parked, None, Some(&cause));
        }
        // A failed session does not use up its number.
        if session.succeeded() && !stored.unnumbered {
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
        let inherited = Inherited::of(store, &file.inheriting, stored)?;
        let is_ahead = file.row.diverged && store.take_session_ahead(file.row.id, session)?;
        let length_before = file.text.len();
        let cause = replay::take(config, &mut file.assembler, stored, inherited, &mut file.text)?;
        store.add_replies(session, file.assembler.replies(), now)?;
        if is_ahead {
            file.text.truncate(length_before);
        }
        if let Some(fault) = cause.as_ref().or(session.damage.as_ref()) {
            tracing::warn!("{key}: {} is not decoded: {fault}", label());
        }
        store.set_outcome(stored.id, Outcome::Archived, Some(file.row.id), cause.as_deref())
    }

    fn home_of(&mut self, session: &Session) -> Result<FileKey> {
        let route = route(&self.parts.config, session);
        if !self.homes.has_met(&route) {
            self.take_over_other_deployments(&route)?;
        }
        self.homes.of_routed(route, session)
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
            None => {
                let mut file = self.load(key)?;
                self.take_over_other_deployments(key)?;
                file.inheriting =
                    replay::inheriting_files(&self.parts.store, &self.parts.config, key)?;
                file
            }
        };
        Ok(self.files.entry(key.clone()).or_insert(file))
    }

    /// Another program's file for one of the vehicle's other missions may hold mail of this one.
    pub(super) fn take_over_other_deployments(&mut self, key: &FileKey) -> Result<()> {
        let Parts { store, config, disk } = self.parts;
        for other in replay::other_deployments(config, key) {
            let is_unknown = store.file(&other)?.is_none();
            if is_unknown && matches!(disk.length(&config.path_of(&other)), Ok(Some(1..))) {
                self.open(&other)?;
            }
        }
        Ok(())
    }

    pub(super) fn mark_all_to_rebuild(&mut self) -> Result<()> {
        self.files.values_mut().for_each(|file| file.row.to_rebuild = true);
        self.parts.store.mark_all_to_rebuild()
    }

    /// Opens a file, and appends its calibration if that has changed.
    pub(super) fn follow_calibration(&mut self, key: &FileKey) -> Result<()> {
        let (parts, now) = (self.parts, self.now);
        let file = self.open(key)?;
        file.text += &new_calibration(parts, &mut file.row, file.assembler.vehicle(), now)?;
        Ok(())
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
                let text = self.follow_settings(&mut row, vehicle)?;
                (row, text)
            }
            None => self.begin_file(key, vehicle)?,
        };
        row.own_folder = vehicle.mission.as_ref().and_then(|mission| mission.archive_dir.clone());
        Ok(OpenFile {
            assembler: store.resume_assembler(vehicle, row.id)?,
            inheriting: Vec::new(),
            row,
            text,
            is_new,
        })
    }

    fn begin_file(&self, key: &FileKey, vehicle: &Vehicle) -> Result<(FileRow, String)> {
        let Parts { store, config, disk } = self.parts;
        let mut row = store.add_file(key)?;
        row.fingerprint = vehicle.fingerprint();
        let (path, mut inheritance) = (config.path_of(key), Inheritance::default());
        // A file that cannot be opened must not stop the batch. Its trouble shows at the append.
        if let Ok(Some(1..)) = disk.length(&path)
            && let Ok(reader) = disk.read_from(&path, 0)
        {
            tracing::info!("taking over {}: its lines stay, and ours follow them", path.display());
            self.inherit(&mut row, &mut inheritance, reader, &path)?;
        }
        row.calibration = inheritance.calibration_block(vehicle);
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

    fn follow_settings(&self, row: &mut FileRow, vehicle: &Vehicle) -> Result<String> {
        let fingerprint = vehicle.fingerprint();
        if row.fingerprint == fingerprint {
            return Ok(String::new());
        }
        row.fingerprint = fingerprint;
        row.stale = Some(Stale::Settings);
        new_calibration(self.parts, row, vehicle, self.now)
    }

    pub(super) fn save(self) -> Result<Vec<Addition>> {
        let store = &self.parts.store;
        self.counters.iter().try_for_each(|(&imei, counter)| store.save_counter(imei, counter))?;
        let save = |OpenFile { mut row, assembler, text, is_new, .. }: OpenFile<'_>| {
            let start = row.content.length;
            if !text.is_empty() {
                self.parts.note_call_due(&row)?;
            }
            store.add_tail(&mut row, text.as_bytes())?;
            store.save_file(&row)?;
            store.save_assembled(row.id, &assembler.finish())?;
            Ok(Addition { row, start, text, is_new_file: is_new })
        };
        self.files.into_values().map(save).collect()
    }
}

/// Nothing already written is altered: a new calibration is appended.
fn new_calibration(
    Parts { store, config, disk }: &Parts,
    row: &mut FileRow,
    vehicle: &Vehicle,
    now: DateTime<Utc>,
) -> Result<String> {
    let block = Inheritance::stored(store, row.id)?.calibration_block(vehicle);
    let before = std::mem::replace(&mut row.calibration, block.clone());
    // Release 0.1.0 noted the mission file's block, even where the inherited one stayed in force.
    let is_in_force = || {
        let file = Inheritance::on_disk(&**disk, &row.path(config));
        before == Inheritance::default().calibration_block(vehicle)
            && file.is_ok_and(|file| file.has_in_force(&block))
    };
    if before == block || block.is_empty() || is_in_force() {
        return Ok(String::new());
    }
    row.stale = Some(Stale::Settings);
    tracing::info!("{} has a new calibration", row.key);
    let note = format!("{} new calibration, for the lines that follow", crate::format::stamp(now));
    Ok(Record::note(note).to_string() + &block)
}
