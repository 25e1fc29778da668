//! Putting a backup in the store's place.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::Store;
use super::opening::FILE_NAME;
use crate::error::{At, Error, Result};
use crate::os::disk::{Disk, RealDisk, hand_over};
use crate::os::lock::Lock;

/// SQLite's files for one store. The main one comes last, so that no log outlasts it.
const SUFFIXES: [&str; 3] = ["-wal", "-shm", ""];

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

impl Store {
    /// Makes a store in the empty `folder` from a backup, which must be whole.
    pub(crate) fn from_backup(backup: &Path, folder: &Path, lock: &Lock) -> Result<Self> {
        let refusal = |why: String| {
            Error::Refused(format!(
                "{} is not restored, and nothing is changed: {why}",
                backup.display()
            ))
        };
        let copy = folder.join(FILE_NAME);
        copy_file(backup, &copy).at("copy", backup)?;
        // A store that was moved aside may have its latest mail in its log.
        let log = with_suffix(backup, "-wal");
        if log.is_file() {
            copy_file(&log, &with_suffix(&copy, "-wal")).at("copy", &log)?;
        }
        let no_store = || refusal("it is no backup of sbdshore's store, or is damaged".to_owned());
        match Self::open_backup(folder, lock) {
            Ok(Some(store)) => Ok(store),
            Ok(None) | Err(Error::OpenStore { .. } | Error::Store(_)) => Err(no_store()),
            Err(error) => Err(refusal(error.to_string())),
        }
    }

    fn open_backup(folder: &Path, lock: &Lock) -> Result<Option<Self>> {
        if !Self::exists_in(folder)? {
            return Ok(None);
        }
        let store = Self::open_as_writer(folder, lock)?;
        // Another program's database has no such table.
        store.files()?;
        let verdict: String = store.one("PRAGMA integrity_check(1)", [])?;
        Ok((verdict == "ok").then_some(store))
    }

    /// Whether `folder` has the file of a store, sound or not.
    pub(crate) fn has_file_in(folder: &Path) -> bool {
        SUFFIXES.iter().any(|suffix| with_suffix(&folder.join(FILE_NAME), suffix).exists())
    }

    /// Moves a closed store to another folder. Returns its main file.
    pub(crate) fn move_files(from: &Path, to: &Path) -> Result<PathBuf> {
        RealDisk.make_folder(to).at("make the folder", to)?;
        for suffix in SUFFIXES {
            let [old, new] = [from, to].map(|folder| with_suffix(&folder.join(FILE_NAME), suffix));
            if old.exists() {
                fs::rename(&old, &new).at("move", &old)?;
            }
        }
        RealDisk.sync(to).and_then(|()| RealDisk.sync(from)).at("sync", to)?;
        Ok(to.join(FILE_NAME))
    }

    pub(crate) fn session_count(&self) -> Result<u64> {
        let sql = "SELECT count(*) FROM session WHERE outcome != 'repeat'";
        self.one(sql, []).map(i64::cast_unsigned)
    }
}

/// Unlike `fs::copy`, it does not carry over the rights of a backup that is read-only.
fn copy_file(from: &Path, to: &Path) -> io::Result<()> {
    let mut copy = File::create_new(to)?;
    hand_over(to);
    io::copy(&mut File::open(from)?, &mut copy)?;
    copy.sync_all()
}
