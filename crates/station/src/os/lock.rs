//! The locks in `data_dir`. The system frees each when its holder dies.
//!
//! Whoever holds the writer's lock processes mail and writes archives. The daemon also holds its
//! own, so that a second daemon is refused while one that meets a running `import` only waits.
//! Whoever holds the sender's lock sends commands to vehicles.
//! The publisher has its own, since `run --once` publishes after it has freed the others.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::Duration;

use crate::error::{At, Error, Result};
use crate::os::disk::{Disk, RealDisk, hand_over};

const WRITER: &str = "writer.lock";
const DAEMON: &str = "daemon.lock";
const SENDER: &str = "sender.lock";
const PUBLISHER: &str = "publish.lock";

#[derive(Debug)]
pub(crate) struct Lock {
    _file: File,
}

impl Lock {
    pub(crate) fn try_writer(data_dir: &Path) -> Result<Option<Self>> {
        Self::try_take(data_dir, WRITER)
    }

    pub(crate) fn try_sender(data_dir: &Path) -> Result<Option<Self>> {
        Self::take_soon(data_dir, SENDER)
    }

    pub(crate) fn try_publisher(data_dir: &Path) -> Result<Option<Self>> {
        Self::try_take(data_dir, PUBLISHER)
    }

    /// Shares the writer's lock with other readers. `None` if there is a writer.
    pub(crate) fn against_writers(data_dir: &Path) -> Option<Self> {
        // A store that was restored from a backup has had no writer, and has no lock yet.
        let file = File::open(data_dir.join(WRITER)).or_else(|_| File::open(data_dir)).ok()?;
        file.try_lock_shared().ok().map(|()| Self { _file: file })
    }

    pub(crate) fn daemon(data_dir: &Path) -> Result<Self> {
        Self::take_soon(data_dir, DAEMON)?.ok_or_else(|| Error::AlreadyRunning(data_dir.to_owned()))
    }

    /// `status` holds a lock for an instant to see whether it is free.
    fn take_soon(data_dir: &Path, name: &str) -> Result<Option<Self>> {
        for _ in 0..10 {
            if let Some(lock) = Self::try_take(data_dir, name)? {
                return Ok(Some(lock));
            }
            std::thread::sleep(Duration::from_millis(30));
        }
        Ok(None)
    }

    fn try_take(data_dir: &Path, name: &str) -> Result<Option<Self>> {
        RealDisk.make_folder(data_dir).at("make the folder", data_dir)?;
        let path = data_dir.join(name);
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .at("write", &path)?;
        hand_over(&path);
        match file.try_lock() {
            Ok(()) => Ok(Some(Self { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).at("lock", &path),
        }
    }
}

fn is_held(data_dir: &Path, name: &str) -> bool {
    File::open(data_dir.join(name))
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

pub(crate) fn writer_is_running(data_dir: &Path) -> bool {
    is_held(data_dir, WRITER)
}

pub(crate) fn sender_is_running(data_dir: &Path) -> bool {
    is_held(data_dir, SENDER)
}

pub(crate) fn daemon_is_running(data_dir: &Path) -> bool {
    is_held(data_dir, DAEMON)
}
