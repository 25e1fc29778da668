//! An archive as far as it went when it was opened, and whether it has only grown since another time.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::rc::Rc;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::KnownVehicle;

pub(super) struct OpenArchive<'a> {
    pub(super) file: Rc<File>,
    pub(super) state: FileState,
    pub(super) vehicle: &'a KnownVehicle,
}

impl<'a> OpenArchive<'a> {
    pub(super) fn new(file: File, vehicle: &'a KnownVehicle) -> io::Result<Self> {
        let state = FileState::of(&file.metadata()?);
        Ok(Self { file: Rc::new(file), state, vehicle })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct FileState {
    inode: u64,
    /// An inode's number may be used again.
    created: Option<SystemTime>,
    changed_s: i64,
    changed_ns: i64,
    pub(super) length: u64,
}

impl FileState {
    fn of(metadata: &Metadata) -> Self {
        Self {
            inode: metadata.ino(),
            created: metadata.created().ok(),
            changed_s: metadata.ctime(),
            changed_ns: metadata.ctime_nsec(),
            length: metadata.len(),
        }
    }

    /// A file that has changed and has not grown was edited.
    pub(super) fn may_have_grown_from(self, earlier: Self) -> bool {
        let is_the_same_file = (self.inode, self.created) == (earlier.inode, earlier.created);
        self == earlier || is_the_same_file && self.length > earlier.length
    }
}
