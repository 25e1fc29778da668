//! A folder in which files appear whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, ensure};
use sbdshore_gateway::ownership;
use sbdshore_station::Error;

use super::manifest::Digest;

pub(super) struct Folder {
    path: PathBuf,
    /// Always the same, so that crashes leave at most one, which the next write takes away.
    draft: PathBuf,
}

/// Changes when a folder is removed, or a disk is mounted over it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct FolderIdentity {
    device: u64,
    inode: u64,
}

/// The station's own error, which has advice for the usual causes.
pub(super) fn cannot(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Io { action, path: path.to_owned(), cause }
}

impl Folder {
    pub(super) fn new(path: PathBuf, table_id: &Digest) -> Self {
        Self { draft: path.join(format!(".sbdshore-{}", table_id.as_str())), path }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn identity(&self) -> Option<FolderIdentity> {
        let folder = self.path.metadata().ok()?;
        Some(FolderIdentity { device: folder.dev(), inode: folder.ino() })
    }

    pub(super) fn holds(&self, name: &str, written: &Digest) -> bool {
        fs::read(self.path.join(name)).is_ok_and(|bytes| Digest::of(&bytes) == *written)
    }

    pub(super) fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path_of(name)?;
        ownership::make_folder(&self.path).map_err(cannot("make the folder", &self.path))?;
        self.discard_draft();
        let written = self.write_draft(bytes).and_then(|()| fs::rename(&self.draft, &path));
        if written.is_err() {
            self.discard_draft();
        }
        Ok(written.map_err(cannot("write", &path))?)
    }

    fn write_draft(&self, bytes: &[u8]) -> io::Result<()> {
        let mut draft = File::create_new(&self.draft)?;
        ownership::hand_over(&self.draft);
        draft.write_all(bytes)?;
        draft.sync_data()
    }

    /// If it cannot be removed, the next write says so.
    pub(super) fn discard_draft(&self) {
        let _ = fs::remove_file(&self.draft);
    }

    pub(super) fn remove(&self, name: &str) -> Result<()> {
        let path = self.path_of(name)?;
        match fs::remove_file(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => Ok(removed.map_err(cannot("remove", &path))?),
        }
    }

    /// Makes the names durable. A folder that is gone has none.
    pub(super) fn sync(&self) -> Result<()> {
        match File::open(&self.path).and_then(|folder| folder.sync_all()) {
            // Some network file systems cannot sync a folder.
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::InvalidInput) => {
                Ok(())
            }
            synced => Ok(synced.map_err(cannot("sync", &self.path))?),
        }
    }

    /// A name may hold the user's text, and must not lead out of the folder.
    fn path_of(&self, name: &str) -> Result<PathBuf> {
        let is_plain = Path::new(name).components().eq([Component::Normal(name.as_ref())]);
        ensure!(is_plain, "{name:?} cannot be a file's name");
        Ok(self.path.join(name))
    }
}
