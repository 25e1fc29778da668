//! The files that one table publishes of one vehicle.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Result, ensure};
use sbdshore_export::Notes;

use super::backoff::Backoff;
use super::files::Snapshot;
use super::folder::Folder;
use super::manifest::{Digest, Entry, Manifest, Manifests};

/// Changes when an archive grows or is rebuilt.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct ArchiveVersion {
    inode: u64,
    length: u64,
    modified: Option<SystemTime>,
}

impl ArchiveVersion {
    /// The default if there is no such file.
    pub(super) fn of(path: &Path) -> Self {
        path.metadata().map_or_else(
            |_| Self::default(),
            |file| Self { inode: file.ino(), length: file.len(), modified: file.modified().ok() },
        )
    }
}

#[derive(Default)]
pub(super) struct VehicleFiles {
    /// `None` if it cannot be read.
    pub(super) manifest: Option<Manifest>,
    /// The archive at the last attempt. `None` calls for a new one.
    pub(super) attempted: Option<ArchiveVersion>,
    /// Why that attempt failed.
    pub(super) fault: Option<String>,
    pub(super) backoff: Backoff,
    /// What the log has said of its export.
    pub(super) notes_told: BTreeSet<String>,
}

impl VehicleFiles {
    /// Its manifest, if the folder is known to hold all that this lists.
    pub(super) fn in_place(&self) -> Option<&Manifest> {
        self.manifest.as_ref().filter(|_| self.attempted.is_some() && self.fault.is_none())
    }
}

/// How a folder differs from a fresh export.
#[derive(Default)]
pub(super) struct Changes {
    pub(super) to_write: BTreeMap<String, NewFile>,
    pub(super) to_remove: Vec<String>,
}

pub(super) struct NewFile {
    content: Digest,
    bytes: Vec<u8>,
}

impl Changes {
    /// Without an archive, no file is wanted.
    pub(super) fn find(
        archive: Option<&Snapshot<'_>>,
        manifest: &Manifest,
        folder: &Folder,
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut contents = archive.map(|it| it.contents(notes)).transpose()?.unwrap_or_default();
        let unwanted = manifest.files.keys().filter(|name| !contents.contains_key(*name));
        let mut changes = Self { to_remove: unwanted.cloned().collect(), ..Self::default() };
        contents.retain(|name, content| {
            let entry = manifest.files.get(name);
            !entry.is_some_and(|it| it.content == *content && folder.holds(name, &it.written))
        });
        if let Some(archive) = archive.filter(|_| !contents.is_empty()) {
            archive.each_file(sbdshore_station::now(), &mut Notes::new(), |file| {
                if let Some(content) = contents.remove(&file.name) {
                    changes.to_write.insert(file.name, NewFile { content, bytes: file.bytes });
                }
            })?;
        }
        ensure!(contents.is_empty(), "its archive changed while it was read");
        Ok(changes)
    }

    /// Each step can be repeated, and none is taken before the manifest can account for it.
    pub(super) fn apply(
        &self,
        serial: u32,
        manifest: &mut Manifest,
        manifests: &Manifests,
        folder: &Folder,
    ) -> Result<()> {
        folder.discard_draft();
        if !self.to_remove.is_empty() {
            for name in &self.to_remove {
                folder.remove(name)?;
                manifest.files.remove(name);
                manifest.unsent.remove(name);
            }
            folder.sync()?;
        } else if self.to_write.is_empty() {
            return Ok(());
        }
        for (name, NewFile { content, bytes }) in &self.to_write {
            let entry = Entry { content: content.clone(), written: Digest::of(bytes) };
            let old = manifest.files.insert(name.clone(), entry);
            // A file that is merely put back has been sent before.
            if old.is_none_or(|old| old.content != *content) {
                manifest.unsent.insert(name.clone());
            }
        }
        manifests.save(serial, manifest)?;
        self.to_write.iter().try_for_each(|(name, file)| folder.write(name, &file.bytes))?;
        folder.sync()
    }
}
