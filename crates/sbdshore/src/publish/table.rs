//! One `[[publish]]` table at work: its vehicles' files, and the calls of its command.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use sbdshore_export::Notes;
use sbdshore_station::FileKey;
use sbdshore_station::config::{Config, Publication, Vehicle};
use sbdshore_station::publishing::{self, Call};

use super::backoff::Backoff;
use super::calls::{Calls, FileVersion};
use super::files::Snapshot;
use super::folder::{Folder, FolderIdentity};
use super::manifest::{Digest, Manifest, Manifests};
use super::publisher::Retries;
use super::vehicle_files::{ArchiveVersion, Changes, VehicleFiles};

/// A crash makes the command repeat at most this much of its work.
const SAVE_CALLS_EVERY: Duration = Duration::from_secs(1);

pub(super) struct Table {
    config: Arc<Config>,
    pub(super) publication: Publication,
    pub(super) folder: Folder,
    folder_seen: Option<FolderIdentity>,
    manifests: Manifests,
    /// By serial number. One that has left the mission stays, so that its files are removed.
    vehicles: BTreeMap<u32, VehicleFiles>,
    /// The vehicles whose files may be out of date.
    pub(super) due: BTreeSet<u32>,
    /// The serial number from which the next of them is sought.
    turn: u32,
    pub(super) calls: Calls,
    /// The vehicles whose manifest has calls that are not saved yet.
    unsaved: BTreeSet<u32>,
    last_saved: Instant,
    /// What `status` was last told. `None` until it has been told anything.
    reported: Option<Option<String>>,
    report_backoff: Backoff,
}

impl Table {
    /// `calls` are those of the same table before a reload.
    pub(super) fn new(config: &Arc<Config>, publication: &Publication, calls: Calls) -> Self {
        let id = Digest::of(publication.key().as_bytes());
        let manifests = Manifests::new(&config.data_dir, &id);
        let on_mission =
            config.vehicles().iter().filter(|it| it.mission_key() == publication.mission);
        let serials = on_mission.map(Vehicle::serial).chain(manifests.serials());
        let read = |serial| VehicleFiles {
            manifest: Manifest::load(&manifests.path_of(serial)).ok(),
            ..VehicleFiles::default()
        };
        Self {
            config: config.clone(),
            publication: publication.clone(),
            folder: Folder::new(publication.folder.clone(), &id),
            folder_seen: None,
            vehicles: serials.map(|serial| (serial, read(serial))).collect(),
            manifests,
            due: BTreeSet::new(),
            turn: 0,
            calls,
            unsaved: BTreeSet::new(),
            last_saved: Instant::now(),
            reported: None,
            report_backoff: Backoff::default(),
        }
    }

    fn key_of(&self, serial: u32) -> FileKey {
        FileKey::Vehicle { mission: self.publication.mission.clone(), serial }
    }

    fn archive_of(&self, serial: u32) -> PathBuf {
        self.config.path_of(&self.key_of(serial))
    }

    /// Notes the vehicles that are due.
    pub(super) fn look(&mut self) {
        let folder_seen = std::mem::replace(&mut self.folder_seen, self.folder.identity());
        let is_other_folder = folder_seen != self.folder_seen;
        for (&serial, files) in &self.vehicles {
            let has_changed = files.attempted != Some(ArchiveVersion::of(&self.archive_of(serial)));
            let is_retried = files.fault.is_some() && !files.backoff.is_pausing();
            if is_other_folder || has_changed || is_retried {
                self.due.insert(serial);
            }
        }
    }

    /// The vehicle that has published a file of this name.
    fn owner_of(&self, name: &str) -> Option<FileKey> {
        let has = |files: &VehicleFiles| {
            files.manifest.as_ref().is_some_and(|manifest| manifest.files.contains_key(name))
        };
        self.vehicles.iter().find(|(_, files)| has(files)).map(|(&serial, _)| self.key_of(serial))
    }

    /// Brings the next vehicle's files up to date, and returns whether it removed any.
    /// `neighbours` are the other tables with this folder.
    pub(super) fn update_next(&mut self, neighbours: &[&Self]) -> bool {
        // In turn, so that a vehicle that is often due keeps no other waiting.
        let later = self.due.range(self.turn..).next();
        let Some(&serial) = later.or(self.due.first()) else { return false };
        self.due.remove(&serial);
        self.turn = serial.wrapping_add(1);
        let mut files = self.vehicles.remove(&serial).unwrap_or_default();
        files.attempted = Some(ArchiveVersion::of(&self.archive_of(serial)));
        // One vehicle's odd data must not end the publishing of all.
        let attempt = AssertUnwindSafe(|| self.try_update(serial, &mut files, neighbours));
        let outcome = catch_unwind(attempt)
            .unwrap_or_else(|_| Err(anyhow!("its export failed, which is a fault in sbdshore")));
        let has_removed = outcome.as_ref().is_ok_and(|changes| !changes.to_remove.is_empty());
        files.fault = outcome.err().map(|error| format!("vehicle {serial}: {error:#}"));
        match files.fault {
            Some(_) => files.backoff.note_failure(),
            None => files.backoff = Backoff::default(),
        }
        self.vehicles.insert(serial, files);
        // The first file makes the folder.
        self.folder_seen = self.folder_seen.or_else(|| self.folder.identity());
        has_removed
    }

    fn try_update(
        &self,
        serial: u32,
        files: &mut VehicleFiles,
        neighbours: &[&Self],
    ) -> Result<Changes> {
        let Publication { mission, format, folder, .. } = &self.publication;
        let manifest = match &mut files.manifest {
            Some(manifest) => manifest,
            unread => unread.insert(Manifest::load(&self.manifests.path_of(serial))?),
        };
        let archive = match self.config.vehicle_of(&self.key_of(serial)) {
            Some(vehicle) => {
                Snapshot::open(&self.config, vehicle, &self.archive_of(serial), format)?
            }
            None => None,
        };
        let mut notes = Notes::new();
        let changes = Changes::find(archive.as_ref(), manifest, &self.folder, &mut notes)?;
        for note in notes.iter().filter(|note| !files.notes_told.contains(*note)) {
            tracing::warn!("{serial:04} ({mission}) as {format}: {note}");
        }
        files.notes_told = notes.into_iter().collect();
        for name in changes.to_write.keys() {
            let owner = neighbours.iter().chain([&self]).find_map(|table| table.owner_of(name));
            if let Some(owner) = owner {
                bail!("{name} is already published from {owner}; give each its own name or folder");
            }
        }
        if let Err(error) = changes.apply(serial, manifest, &self.manifests, &self.folder) {
            files.manifest = Manifest::load(&self.manifests.path_of(serial)).ok();
            return Err(error);
        }
        let (written, removed) = (changes.to_write.len(), changes.to_remove.len());
        if written + removed > 0 {
            let folder = folder.display();
            tracing::info!(
                "{serial:04} ({mission}): {written} written and {removed} removed in {folder}"
            );
        }
        Ok(changes)
    }

    pub(super) fn retry_exports(&mut self) {
        let failing = self.vehicles.iter().filter(|(_, files)| files.fault.is_some());
        self.due.extend(failing.map(|(&serial, _)| serial));
    }

    /// The files that are ready for the command.
    fn unsent(&self) -> impl Iterator<Item = FileVersion> {
        let vehicles = self.vehicles.iter().filter(|_| self.publication.has_command());
        let in_place = vehicles.filter_map(|(&serial, files)| Some((serial, files.in_place()?)));
        in_place.flat_map(|(serial, manifest)| {
            manifest.unsent.iter().filter_map(move |name| {
                let content = manifest.files.get(name)?.content.clone();
                Some(FileVersion { serial, name: name.clone(), content })
            })
        })
    }

    /// Notes a call that has ended.
    pub(super) fn reap(&mut self) {
        if let Some(sent) = self.calls.reap()
            && is_unsent(&self.vehicles, &sent)
            && let Some(manifest) =
                self.vehicles.get_mut(&sent.serial).and_then(|it| it.manifest.as_mut())
        {
            manifest.unsent.remove(&sent.name);
            self.unsaved.insert(sent.serial);
        }
        let has_command = self.publication.has_command();
        self.calls.retain_failures(|file| has_command && is_unsent(&self.vehicles, file));
    }

    /// Starts the next call, unless one runs.
    pub(super) fn call(&mut self, retries: Retries) {
        while !self.calls.is_running() {
            let Some(file) = self.calls.next(self.unsent(), retries) else { return };
            let path = self.folder.path().join(&file.name);
            if !path.exists() {
                // Somebody has removed it, so it is put back first.
                self.vehicles.entry(file.serial).or_default().attempted = None;
                self.due.insert(file.serial);
                continue;
            }
            let started = Call::start(&self.config, &self.publication, file.serial, &path);
            self.calls.begin(file, started);
        }
    }

    /// Saves the calls that have succeeded: now and then during a run of them, and at its end.
    pub(super) fn save_calls_if_due(&mut self) {
        if !self.calls.is_running() || self.last_saved.elapsed() >= SAVE_CALLS_EVERY {
            self.save_calls();
        }
    }

    pub(super) fn save_calls(&mut self) {
        for serial in std::mem::take(&mut self.unsaved) {
            let manifest = self.vehicles.get(&serial).and_then(VehicleFiles::in_place);
            if let Some(Err(error)) = manifest.map(|it| self.manifests.save(serial, it)) {
                tracing::warn!("some files may be sent again after a restart: {error:#}");
            }
        }
        self.last_saved = Instant::now();
    }

    pub(super) fn fault(&self) -> Option<String> {
        let of_export = self.vehicles.values().find_map(|files| files.fault.clone());
        of_export.or_else(|| self.calls.fault())
    }

    /// Tells the log and `status` when the fault changes.
    pub(super) fn report(&mut self) {
        let fault = self.fault();
        // A fault from before a restart stands until all has been tried again.
        let is_undecided = fault.is_none() && (!self.due.is_empty() || self.calls.is_running());
        let is_told = self.reported.as_ref() == Some(&fault);
        if is_undecided || is_told || self.report_backoff.is_pausing() {
            return;
        }
        let Publication { mission, format, .. } = &self.publication;
        let line = fault.as_ref().map(|it| it.split_whitespace().collect::<Vec<_>>().join(" "));
        match &line {
            Some(cause) => tracing::error!("{mission} is not published as {format}: {cause}"),
            None if matches!(self.reported, Some(Some(_))) => {
                tracing::info!("{mission} is published as {format} again");
            }
            None => {}
        }
        match publishing::report(&self.config, &self.publication, line.as_deref()) {
            Ok(()) => self.reported = Some(fault),
            Err(error) => {
                tracing::warn!("`status` cannot be told how publishing stands: {error}");
                self.report_backoff.note_failure();
            }
        }
    }
}

/// False also for a file that was rewritten while its command ran.
fn is_unsent(vehicles: &BTreeMap<u32, VehicleFiles>, file: &FileVersion) -> bool {
    let manifest = vehicles.get(&file.serial).and_then(|files| files.manifest.as_ref());
    manifest.is_some_and(|manifest| {
        let entry = manifest.files.get(&file.name);
        manifest.unsent.contains(&file.name) && entry.is_some_and(|it| it.content == file.content)
    })
}
