use std::fmt;
use std::path::{Path, PathBuf};

use sbdshore_gateway::Imei;

pub(crate) const UNASSIGNED: &str = "unassigned";
pub(crate) const CURRENT: &str = "current";

/// Which archive file. Only numbers and a mission file's own name go into its path.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FileKey {
    Vehicle { mission: String, serial: u32 },
    Unassigned(Imei),
}

impl FileKey {
    /// The name of its usual folder.
    pub fn folder(&self) -> &str {
        match self {
            Self::Vehicle { mission, .. } => mission,
            Self::Unassigned(_) => UNASSIGNED,
        }
    }

    pub fn file_name(&self) -> String {
        match self {
            Self::Vehicle { serial, .. } => format!("{serial:04}.txt"),
            Self::Unassigned(imei) => format!("{imei}.txt"),
        }
    }

    pub(crate) fn path(&self, archive_dir: &Path, own_folder: Option<&Path>) -> PathBuf {
        own_folder
            .map_or_else(|| archive_dir.join(self.folder()), Path::to_owned)
            .join(self.file_name())
    }

    /// With the folder, this is how the store names the file.
    pub(crate) fn number(&self) -> i64 {
        match *self {
            Self::Vehicle { serial, .. } => serial.into(),
            Self::Unassigned(imei) => imei.into(),
        }
    }

    pub(crate) fn from_stored(folder: String, number: i64) -> Option<Self> {
        match folder.as_str() {
            UNASSIGNED => number.try_into().ok().map(Self::Unassigned),
            _ => number.try_into().ok().map(|serial| Self::Vehicle { mission: folder, serial }),
        }
    }
}

impl fmt::Display for FileKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.folder(), self.file_name())
    }
}
