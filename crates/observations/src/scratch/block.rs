//! The blocks that spools are made of, and the temporary file that they share.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

pub(super) const BLOCK_BYTES: usize = 32 << 10;
const MOST_BLOCKS_IN_MEMORY: usize = (4 << 20) / BLOCK_BYTES;

static BLOCKS_IN_MEMORY: AtomicUsize = AtomicUsize::new(0);
static PREFERRED_FOLDER: OnceLock<PathBuf> = OnceLock::new();
/// The file goes when its last block does.
static SHARED_FILE: Mutex<Weak<TemporaryFile>> = Mutex::new(Weak::new());

/// Names the first folder to try for the temporary file. Only the first call counts.
pub fn prefer_folder(folder: PathBuf) {
    PREFERRED_FOLDER.get_or_init(|| folder);
}

/// Another temporary file, in the same folder.
pub fn unnamed_file() -> io::Result<File> {
    Ok(TemporaryFile::create()?.file)
}

#[derive(Debug)]
pub(super) struct Block(Storage);

#[derive(Debug)]
enum Storage {
    Memory(Box<[u8; BLOCK_BYTES]>),
    File { file: Arc<TemporaryFile>, place: u32 },
}

impl Block {
    pub(super) fn new(bytes: &[u8; BLOCK_BYTES]) -> io::Result<Self> {
        if BLOCKS_IN_MEMORY.load(Ordering::Relaxed) < MOST_BLOCKS_IN_MEMORY {
            BLOCKS_IN_MEMORY.fetch_add(1, Ordering::Relaxed);
            return Ok(Self(Storage::Memory(Box::new(*bytes))));
        }
        let file = TemporaryFile::shared()?;
        let place = file.free_place();
        let block = Self(Storage::File { file: file.clone(), place });
        file.file.write_all_at(bytes, offset_of(place)).map_err(|error| file.explain(&error))?;
        Ok(block)
    }

    /// `bytes` must not reach past the block's end.
    pub(super) fn read_at(&self, start: usize, bytes: &mut [u8]) -> io::Result<()> {
        match &self.0 {
            Storage::Memory(own) => {
                bytes.copy_from_slice(&own[start..start + bytes.len()]);
                Ok(())
            }
            Storage::File { file, place } => {
                let read = file.file.read_exact_at(bytes, offset_of(*place) + start as u64);
                read.map_err(|error| file.explain(&error))
            }
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        match &self.0 {
            Storage::Memory(_) => drop(BLOCKS_IN_MEMORY.fetch_sub(1, Ordering::Relaxed)),
            Storage::File { file, place } => locked(&file.places).free.push(*place),
        }
    }
}

fn offset_of(place: u32) -> u64 {
    u64::from(place) * BLOCK_BYTES as u64
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug)]
struct TemporaryFile {
    file: File,
    folder: PathBuf,
    places: Mutex<Places>,
}

#[derive(Debug, Default)]
struct Places {
    count: u32,
    free: Vec<u32>,
}

impl TemporaryFile {
    fn shared() -> io::Result<Arc<Self>> {
        let mut shared = locked(&SHARED_FILE);
        if let Some(file) = shared.upgrade() {
            return Ok(file);
        }
        let file = Arc::new(Self::create()?);
        *shared = Arc::downgrade(&file);
        Ok(file)
    }

    /// `/tmp` comes last, since it is often small and in memory.
    fn create() -> io::Result<Self> {
        let named = std::env::var_os("TMPDIR").map(PathBuf::from);
        let chosen = PREFERRED_FOLDER.get().cloned().into_iter().chain(named);
        let mut failures = Vec::new();
        for folder in chosen.chain(["/var/tmp", "/tmp"].map(PathBuf::from)) {
            match tempfile::tempfile_in(&folder) {
                Ok(file) => return Ok(Self { file, folder, places: Mutex::default() }),
                Err(error) => failures.push(format!("{}: {}", folder.display(), error.kind())),
            }
        }
        let failures = failures.join("; ");
        Err(io::Error::other(format!(
            "cannot make a temporary file ({failures}); name a folder for it in TMPDIR"
        )))
    }

    fn free_place(&self) -> u32 {
        let mut places = locked(&self.places);
        if let Some(place) = places.free.pop() {
            return place;
        }
        places.count += 1;
        places.count - 1
    }

    fn explain(&self, error: &io::Error) -> io::Error {
        let folder = self.folder.display();
        io::Error::new(error.kind(), format!("cannot use a temporary file in {folder}: {error}"))
    }
}
