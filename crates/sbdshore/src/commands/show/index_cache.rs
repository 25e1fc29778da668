//! Keeps the index of each long archive in the user's own cache folder.
//!
//! A pilot may have no right to write in the station's folders. A lost index costs only time.

use std::env;
use std::fs::{self, DirBuilder};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use sbdshore_observations::KeptIndex;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

/// A shorter archive is read whole in a few milliseconds.
const LEAST_INDEXED_BYTES: u64 = 1_000_000;

/// The place of one archive's index.
pub(super) struct IndexCache {
    folder: PathBuf,
    name: String,
    program: Build,
}

/// Tells builds of one version apart, since any of them may test a dive in another way.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Build {
    modified: SystemTime,
    length: u64,
}

impl IndexCache {
    /// `None` for a short archive, and for a user with no home.
    pub(super) fn of(archive: &Path) -> Option<Self> {
        if archive.metadata().ok()?.len() < LEAST_INDEXED_BYTES {
            return None;
        }
        let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
        let usual = || Some(env::home_dir()?.join(".cache"));
        let caches = named.filter(|folder| folder.is_absolute()).or_else(usual)?;
        let digest = Sha256::digest(archive.canonicalize().ok()?.as_os_str().as_bytes());
        let program = env::current_exe().and_then(fs::metadata).ok()?;
        Some(Self {
            folder: caches.join("sbdshore"),
            name: format!("{}.index", hex::encode(&digest[..16])),
            program: Build { modified: program.modified().ok()?, length: program.len() },
        })
    }

    pub(super) fn load(&self) -> Option<KeptIndex> {
        let bytes = fs::read(self.folder.join(&self.name)).ok()?;
        let (program, rest): (Build, _) = postcard::take_from_bytes(&bytes).ok()?;
        if program != self.program {
            return None;
        }
        postcard::from_bytes(rest).ok()
    }

    pub(super) fn save(&self, index: &KeptIndex) -> Result<()> {
        // JSON would not give back the very same numbers.
        let bytes = postcard::to_stdvec(&(self.program, index))?;
        DirBuilder::new().recursive(true).mode(0o700).create(&self.folder)?;
        let mut file = NamedTempFile::new_in(&self.folder)?;
        file.write_all(&bytes)?;
        file.persist(self.folder.join(&self.name))?;
        Ok(())
    }
}
