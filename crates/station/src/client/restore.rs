//! Taking the station back to a backup. Nothing is deleted: the store and each file that changes
//! are set aside.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Client;
use crate::config::{Config, Vehicle};
use crate::error::{At, Error, Result};
use crate::os::disk::{Disk, RealDisk};
use crate::os::lock::{Lock, daemon_is_running};
use crate::os::now;
use crate::store::Store;
use crate::writer::{RebuildOutcome, RebuildReport, RebuiltFile, free_backup};

#[derive(Debug, Clone, Serialize)]
pub struct Restored {
    /// In the backup.
    pub sessions: u64,
    /// Where the store that was replaced is now, if there was one.
    pub old_store: Option<PathBuf>,
    /// `None` if that store cannot be read.
    pub old_sessions: Option<u64>,
    pub warnings: Vec<String>,
    #[serde(flatten)]
    pub rebuild: RebuildReport,
}

pub fn restore(config: &Config, backup: &Path) -> Result<Restored> {
    let data_dir = &config.data_dir;
    if !backup.metadata().at("read", backup)?.is_file() {
        return Err(Error::Refused(format!("{} is no file; name one backup", backup.display())));
    }
    let busy = |who: &str| {
        Error::Refused(format!("{who} is at work on the store; stop it, and restore again"))
    };
    if daemon_is_running(data_dir) {
        return Err(busy("the daemon"));
    }
    // It is read before the lock is taken, under which no other connection can migrate it.
    let old = Store::open_to_read(data_dir).ok();
    let lock = Lock::try_writer(data_dir)?.ok_or_else(|| busy("another command"))?;

    let staging = data_dir.join("restoring");
    let _ = fs::remove_dir_all(&staging);
    RealDisk.make_folder(&staging).at("make the folder", &staging)?;
    let replaced = replace_store(config, backup, &staging, old, &lock);
    let _ = fs::remove_dir_all(&staging);
    let mut restored = replaced?;

    let set_aside = std::mem::take(&mut restored.rebuild.files);
    restored.rebuild = Client::rebuild_as_writer(config, lock)?;
    restored.rebuild.files.splice(..0, set_aside);
    Ok(restored)
}

fn replace_store(
    config: &Config,
    backup: &Path,
    staging: &Path,
    old: Option<Store>,
    lock: &Lock,
) -> Result<Restored> {
    let new = Store::from_backup(backup, staging, lock)?;
    let mut restored = Restored {
        sessions: new.session_count()?,
        old_store: None,
        old_sessions: old.as_ref().and_then(|old| old.session_count().ok()),
        warnings: Vec::new(),
        rebuild: RebuildReport::default(),
    };
    match old.filter(|old| restored.old_sessions.is_some() && old.files().is_ok()) {
        Some(old) => restored.rebuild.files = set_newer_files_aside(config, &old, &new)?,
        None => restored.warnings = unknown_files(config, &new)?,
    }
    drop(new);
    crate::commands::permit::revoke_all(&config.data_dir)?;
    if Store::has_file_in(&config.data_dir) {
        let folder = free_folder(&config.data_dir);
        restored.old_store = Some(Store::move_files(&config.data_dir, &folder)?);
    }
    Store::move_files(staging, &config.data_dir)?;
    Ok(restored)
}

fn free_folder(data_dir: &Path) -> PathBuf {
    let name = now().format("replaced-%Y%m%dT%H%M%SZ").to_string();
    let mut folder = data_dir.join(&name);
    let mut number = 1;
    while folder.exists() {
        number += 1;
        folder = data_dir.join(format!("{name}-{number}"));
    }
    folder
}

/// A file that was begun after the backup would pass for another program's. Only what another
/// program did write stays in its place.
fn set_newer_files_aside(config: &Config, old: &Store, new: &Store) -> Result<Vec<RebuiltFile>> {
    let known: Vec<PathBuf> = new.files()?.iter().map(|row| row.path(config)).collect();
    let mut set_aside = Vec::new();
    for row in old.files()? {
        let path = row.path(config);
        if known.contains(&path) || !path.is_file() {
            continue;
        }
        let mut inherited = Vec::new();
        old.each_inherited(row.id, |lines| {
            inherited.extend(lines);
            Ok(())
        })?;
        let backup = free_backup(&RealDisk, &path);
        RealDisk.rename(&path, &backup).at("rename", &path)?;
        if !inherited.is_empty() {
            let written = RealDisk.write_at(&path, 0, &inherited);
            written.and_then(|()| RealDisk.sync(&path)).at("write", &path)?;
        }
        let remark = if inherited.is_empty() {
            "it was begun after the backup"
        } else {
            "it was taken over after the backup, and what another program wrote stays"
        };
        set_aside.push(RebuiltFile {
            file: path.display().to_string(),
            outcome: RebuildOutcome::SetAside,
            backup: Some(backup.display().to_string()),
            remark: Some(remark.to_owned()),
        });
    }
    Ok(set_aside)
}

/// With no old store to ask, nothing tells who wrote a file that the backup does not know.
fn unknown_files(config: &Config, new: &Store) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for file in config.vehicles().iter().filter_map(Vehicle::file) {
        let path = config.path_of(&file);
        if path.is_file() && new.file(&file)?.is_none() {
            warnings.push(format!(
                "{} is not in the backup, so it will be taken over as another program's file. If sbdshore began it and its mail will come again, move it away",
                path.display()
            ));
        }
    }
    Ok(warnings)
}
