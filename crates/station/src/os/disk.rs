//! All that the archives ask of the file system, so that a test can stand in for it and fail.
//!
//! No file stays open between calls: a station may have more vehicles than file descriptors.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::Path;

pub(crate) use sbdshore_gateway::ownership::hand_over;

use crate::error::{At, Result};

pub(crate) trait Disk: Send + Sync {
    /// `None` if there is no such file.
    fn length(&self, path: &Path) -> io::Result<Option<u64>>;
    fn read_from(&self, path: &Path, offset: u64) -> io::Result<Box<dyn BufRead>>;
    /// Makes the file only if `offset` is 0. On an error, any part of `bytes` may be written.
    fn write_at(&self, path: &Path, offset: u64, bytes: &[u8]) -> io::Result<()>;
    /// Makes a file's bytes durable, or a folder's names.
    fn sync(&self, path: &Path) -> io::Result<()>;
    /// Writes out the whole file system of `path` in one sweep, so that many syncs after it have
    /// nothing to wait for. It promises nothing: they report the errors.
    fn sweep(&self, _path: &Path) {}
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;
    fn remove(&self, path: &Path) -> io::Result<()>;
    fn has_folder(&self, path: &Path) -> bool;
    /// Makes a folder and those above it, durably.
    fn make_folder(&self, path: &Path) -> io::Result<()>;
}

/// A run of bytes, known by its length and CRC-32.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Measured {
    pub(crate) length: u64,
    pub(crate) checksum: u32,
}

impl Measured {
    pub(crate) fn add(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        *self = Self { length: self.length + bytes.len() as u64, checksum: hasher.finalize() };
    }

    /// Measures a file, or its first `limit` bytes.
    pub(crate) fn of_file(disk: &dyn Disk, path: &Path, limit: u64) -> Result<Self> {
        let mut measured = Self::default();
        let mut reader = io::Read::take(disk.read_from(path, 0).at("read", path)?, limit);
        loop {
            let bytes = reader.fill_buf().at("read", path)?;
            let count = bytes.len();
            if count == 0 {
                return Ok(measured);
            }
            measured.add(bytes);
            reader.consume(count);
        }
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub(crate) struct RealDisk;

impl Disk for RealDisk {
    fn length(&self, path: &Path) -> io::Result<Option<u64>> {
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Ok(metadata) => Ok(Some(metadata.len())),
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    fn read_from(&self, path: &Path, offset: u64) -> io::Result<Box<dyn BufRead>> {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(offset))?;
        Ok(Box::new(BufReader::with_capacity(64 << 10, file)))
    }

    fn write_at(&self, path: &Path, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let file = File::options().write(true).create(offset == 0).truncate(false).open(path)?;
        if offset == 0 {
            hand_over(path);
        }
        file.write_all_at(bytes, offset)
    }

    fn sync(&self, path: &Path) -> io::Result<()> {
        File::open(path)?.sync_all()
    }

    #[cfg(target_os = "linux")]
    fn sweep(&self, path: &Path) {
        let _ = File::open(path).map(rustix::fs::syncfs);
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn has_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }

    fn make_folder(&self, path: &Path) -> io::Result<()> {
        if let Some(parent) = path.parent().filter(|_| !path.is_dir()) {
            self.make_folder(parent)?;
            fs::create_dir(path)
                .or_else(|error| if path.is_dir() { Ok(()) } else { Err(error) })?;
            hand_over(path);
            self.sync(parent)?;
        }
        Ok(())
    }
}
