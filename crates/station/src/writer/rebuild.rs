//! Writes the files again from the stored mail, one at a time, so that mail flows in between.
//!
//! A new copy is written beside the file and synced. The store then commits to it, and only after
//! that are the two renames made, which recovery finishes if need be.

use std::path::{Path, PathBuf};

use super::{Parts, RebuildOutcome, RebuiltFile, Writer, admission};
use crate::error::{At, Error, Result};
use crate::file_key::FileKey;
use crate::os::disk::{Disk, Measured, folder_of};
use crate::os::now;
use crate::store::{FileId, FileRow, Outcome, Stage};
use crate::writer::replay::{self, Replay, rebuild_stamp};

impl Writer {
    /// Moves each session to the file where it now belongs, and queues every file.
    pub(crate) fn begin_rebuild(&mut self) -> Result<()> {
        self.rebuilt_up_to = FileId::default();
        self.commit(now(), |Parts { store, config, .. }, batch| {
            store.read_again(|mail| {
                admission::objection(config, mail.source.as_deref())(&mail.receipt)
            })?;
            for file in config.vehicles().iter().filter_map(|vehicle| vehicle.file()) {
 batch.take_over_other_deployments(&file)?;
}
            let rows = store.files()?;
            let is_orphan = |row: &&FileRow| config.vehicle_of(&row.key).is_none();
            let orphans: Vec<&FileRow> = rows.iter().filter(is_orphan).collect();
            for (to, moves) in replay::moves(store, config)? {
                // The notes of a mission that is renamed follow its vehicle's mail.
                for from in orphans.iter().filter(|from| from.key.number() == to.number()) {
                    if moves.iter().any(|each| each.from == from.id) {
                        store.move_notes(&from.key, &to)?;
                    }
                }
                if let FileKey::Unassigned(_) = to {
                    let loss = format!(
                        "{to}: {} of its sessions are now on no mission, and so in no vehicle's export",
                        moves.len()
                    );
                    store.report(Stage::Asked, &loss)?;
                }
                let file = batch.open(&to)?.row.id;
                moves.iter().try_for_each(|each| {
                    store.set_outcome(each.session, Outcome::Archived, Some(file), None)
                })?;
            }
            batch.mark_all_to_rebuild()?;
            store.advance_requests(Stage::Asked, Stage::Begun)
        })
    }

    /// Rebuilds the next file in the queue, or ends the request.
    pub(super) fn rebuild_next(&mut self) -> Result<()> {
        let Some(row) = self.parts.store.next_to_rebuild(self.rebuilt_up_to)? else {
            let store = &self.parts.store;
            let stage = if store.next_to_rebuild(FileId::default())?.is_some() {
                Stage::Failed
            } else {
                Stage::Done
            };
            return store.write(|| store.advance_requests(Stage::Begun, stage));
        };
        let (id, path) = (row.id, row.path(&self.parts.config));
        if let Err(error) = self.rebuild(row, &path) {
            tracing::error!("cannot rebuild {}: {error}", path.display());
            let Parts { store, disk, .. } = &self.parts;
            if store.file_by_id(id)?.is_some_and(|row| row.renaming.is_none()) {
                // On a full disk the half-written copy would take the room that appends need.
                let _ = disk.remove(&new_copy(&path));
            }
            let failure = RebuiltFile {
                file: path.display().to_string(),
                outcome: RebuildOutcome::Failed,
                backup: None,
                remark: Some(error.to_string()),
            };
            store.write(|| failure.report(store))?;
        }
        self.rebuilt_up_to = id;
        Ok(())
    }

    fn rebuild(&mut self, row: FileRow, path: &Path) -> Result<()> {
        let (id, Parts { store, config, .. }) = (row.id, &self.parts);
        let mut others = config.vehicles().iter().filter_map(|vehicle| vehicle.file());
        if config.vehicle_of(&row.key).is_none()
            && others.any(|other| config.path_of(&other) == path)
        {
            // A renamed mission with a folder of its own has taken the file over.
            self.appender.forget(id);
            return store.write(|| store.clear_tail(id).and_then(|()| store.remove_file(id)));
        }
        self.parts.disk.make_folder(folder_of(path)).at("make the folder", folder_of(path))?;
        let was_gone = self.parts.disk.length(path).at("read", path)?.is_none();
        self.appender.catch_up(&self.parts, row);
        if let Some(trouble) = self.appender.trouble_of(id) {
            return Err(Error::Refused(trouble.clone()));
        }
        let Some(row) = self.parts.store.file_by_id(id)? else { return Ok(()) };
        // A failed sync from here on must lead to recovery, as any other does.
        self.appender.forget(id);
        let (before, key) = (row.content, row.key.clone());
        let outcome = replace(&self.parts, row, path, was_gone);
        if let Some(row) = self.parts.store.file_by_id(id)? {
            self.grown.extend((row.content != before).then(|| (id, row.key.clone())));
            self.appender.catch_up(&self.parts, row);
        }
        if let FileKey::Vehicle { serial, .. } = key {
            super::current::link(&self.parts, serial)?;
        }
        outcome
    }
}

fn new_copy(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.new", path.file_name().unwrap_or_default().display()))
}

fn backup(path: &Path, number: u32) -> PathBuf {
    path.with_extension(format!("txt.{number}.bak"))
}

fn free_backup_number(disk: &dyn Disk, path: &Path) -> u32 {
    (1..).find(|&number| !matches!(disk.length(&backup(path, number)), Ok(Some(_)))).unwrap_or(0)
}

/// Where the next old copy of an archive file goes.
pub(crate) fn free_backup(disk: &dyn Disk, path: &Path) -> PathBuf {
    backup(path, free_backup_number(disk, path))
}

fn replace(parts: &Parts, row: FileRow, path: &Path, was_gone: bool) -> Result<()> {
    let Parts { store, config, disk } = parts;
    let (copy, stamp) = (new_copy(path), rebuild_stamp());
    let replay =
        Replay::of_rebuild(store, config, &row.key, Some(row.id), store.sessions_of(row.id)?)?;
    if disk.length(&copy).at("read", &copy)?.is_some() {
        disk.remove(&copy).at("remove", &copy)?;
    }
    disk.write_at(&copy, 0, &[]).at("write", &copy)?;
    let (mut stamped, mut as_before) = (Measured::default(), Measured::default());
    // In one transaction, the store is not locked and unlocked for each session.
    let replayed = replay.map(|replay| {
        store.snapshot(|| {
            replay.run(|chunk| {
                disk.write_at(&copy, stamped.length, chunk.with(&stamp)).at("write", &copy)?;
                stamped.add(chunk.with(&stamp));
                as_before.add(chunk.with(&row.stamp));
                Ok(())
            })
        })
    });
    let replayed = replayed.transpose()?;

    let exists = disk.length(path).at("read", path)?.is_some();
    let unchanged = replayed.is_some()
        && exists
        && as_before == row.content
        && Measured::of_file(&**disk, path, u64::MAX)? == as_before;
    let kept = if unchanged { path } else { &copy };
    disk.sync(kept).and_then(|()| disk.sync(folder_of(path))).at("sync", kept)?;
    let mut rebuilt = FileRow {
        stale: None,
        diverged: false,
        to_rebuild: false,
        content: as_before,
        ..row.clone()
    };
    let mut report = RebuiltFile {
        file: path.display().to_string(),
        outcome: match (unchanged, &replayed) {
            (true, _) if was_gone => RebuildOutcome::WrittenAgain,
            (true, _) => RebuildOutcome::Unchanged,
            (false, Some(_)) => RebuildOutcome::Rebuilt,
            (false, None) => RebuildOutcome::SetAside,
        },
        backup: None,
        remark: replayed.as_ref().and_then(|replayed| replayed.warning).map(str::to_owned),
    };
    if unchanged {
        disk.remove(&copy).at("remove", &copy)?;
    } else {
        let number = free_backup_number(&**disk, path);
        rebuilt = FileRow { content: stamped, stamp, renaming: Some(number), ..rebuilt };
        report.backup = exists.then(|| backup(path, number).display().to_string());
    }
    rebuilt.synced = rebuilt.content.length;
    store.write(|| {
        store.clear_tail(row.id)?;
        replayed
            .map_or_else(|| store.clear_printed(row.id), |replayed| replayed.save(store, row.id))?;
        store.save_file(&rebuilt)?;
        if rebuilt.content != row.content {
            parts.note_call_due(&rebuilt)?;
        }
        report.report(store)
    })?;
    finish_rename(parts, rebuilt).map(drop)
}

/// Puts a committed copy in its file's place. Any step may have been done before.
pub(super) fn finish_rename(
    Parts { store, config, disk }: &Parts,
    row: FileRow,
) -> Result<FileRow> {
    let Some(number) = row.renaming else { return Ok(row) };
    let path = row.path(config);
    let exists = |path: &Path| disk.length(path).map(|length| length.is_some()).at("read", path);
    let sync_folder = || disk.sync(folder_of(&path)).at("sync", folder_of(&path));
    if exists(&new_copy(&path))? {
        if exists(&path)? {
            disk.rename(&path, &backup(&path, number)).at("rename", &path)?;
            sync_folder()?;
        }
        disk.rename(&new_copy(&path), &path).at("rename", &path)?;
    }
    let row = FileRow { renaming: None, ..row };
    if row.content.length == 0 && exists(&path)? {
        disk.remove(&path).at("remove", &path)?;
    }
    sync_folder()?;
    store.write(|| {
        if row.content.length == 0 { store.remove_file(row.id) } else { store.save_file(&row) }
    })?;
    Ok(row)
}
