//! The record, in `data_dir`, of the files that one table has published of one vehicle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use super::folder::{Folder, cannot};

/// Half of a SHA-256, in hex.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Digest(String);

impl Digest {
    pub(super) fn of(bytes: &[u8]) -> Self {
        Self(hex::encode(&Sha256::digest(bytes)[..16]))
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Entry {
    /// Of the file as it would be with a fixed time of creation.
    pub(super) content: Digest,
    /// Of the file as it was written.
    pub(super) written: Digest,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Manifest {
    /// By name. These alone are the publisher's to remove.
    pub(super) files: BTreeMap<String, Entry>,
    /// The files on whose present content no command has succeeded.
    pub(super) unsent: BTreeSet<String>,
}

impl Manifest {
    /// A manifest that is lost or damaged costs only that all is written and sent again.
    pub(super) fn load(path: &Path) -> Result<Self> {
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::default()),
            read => read.map_err(cannot("read", path))?,
        };
        let mut manifest: Self = serde_json::from_slice(&bytes).unwrap_or_else(|error| {
            tracing::warn!("{} is damaged, so its files are sent again: {error}", path.display());
            Self::default()
        });
        manifest.unsent.retain(|name| manifest.files.contains_key(name));
        Ok(manifest)
    }
}

/// Where the manifests of one table lie.
pub(super) struct Manifests(Folder);

impl Manifests {
    pub(super) fn new(data_dir: &Path, table_id: &Digest) -> Self {
        Self(Folder::new(data_dir.join("publish").join(table_id.as_str()), table_id))
    }

    pub(super) fn path_of(&self, serial: u32) -> PathBuf {
        self.0.path().join(name_of(serial))
    }

    /// The vehicles that have one, whether or not they are still on the mission.
    pub(super) fn serials(&self) -> impl Iterator<Item = u32> + use<> {
        let entries = self.0.path().read_dir().into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().to_str()?.strip_suffix(".json")?.parse().ok())
    }

    pub(super) fn save(&self, serial: u32, manifest: &Manifest) -> Result<()> {
        self.0.write(&name_of(serial), &serde_json::to_vec(manifest)?)?;
        self.0.sync()
    }
}

fn name_of(serial: u32) -> String {
    format!("{serial:04}.json")
}
