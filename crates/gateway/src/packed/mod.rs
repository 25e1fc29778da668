//! Mail in compressed files, tar files and zip files, which are told by their content.
//!
//! Mail is read twice, to be put in order, so their members are copied to a temporary folder. A
//! member's own folders are dropped, and links are not followed: nothing can land elsewhere.

mod compression;

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use chrono::NaiveDate;
use tempfile::TempDir;

use self::compression::Compression;

const MAX_BYTES: u64 = 16 << 30;
const MAX_MEMBERS: usize = 1_000_000;
/// Real mail shrinks about twenty times.
const MAX_GROWTH: u64 = 200;
/// A small file may always grow to this.
const ALWAYS_ALLOWED_BYTES: u64 = 64 << 20;
/// A zip of compressed mbox files is two deep. A compressed tar counts once.
const MAX_DEPTH: usize = 3;
const TAR_BLOCK_BYTES: u64 = 512;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it unpacks to more than the limit of {} MiB for a file of its size; unpack it first", .0 >> 20)]
    TooLarge(u64),
    #[error("it holds more than the limit of {MAX_MEMBERS} files; unpack it first")]
    TooManyMembers,
    #[error("it is packed more than the limit of {MAX_DEPTH} times over; unpack it first")]
    TooDeep,
    #[error(transparent)]
    Zip(#[from] zip::result::ZipError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A file that was in another.
#[derive(Debug)]
pub struct Member {
    /// Its copy, which has its name and its time.
    pub copy: PathBuf,
    /// Its path inside the file that held it.
    pub name: PathBuf,
}

/// Copies of files, which last as long as this does.
#[derive(Debug, Default)]
pub struct Copies {
    folder: Option<TempDir>,
    count: usize,
}

impl Copies {
    /// The files in `path`, at any depth of packing, or `None` if it is not packed.
    pub fn unpack(&mut self, path: &Path) -> Result<Option<Vec<Member>>, Error> {
        let Some(packing) = Packing::of(path) else { return Ok(None) };
        let allowed = path.metadata()?.len().saturating_mul(MAX_GROWTH);
        let max_bytes = allowed.clamp(ALWAYS_ALLOWED_BYTES, MAX_BYTES);
        let mut unpacking = Unpacking { copies: self, max_bytes, bytes: 0, members: Vec::new() };
        let name = Path::new(path.file_name().unwrap_or_default());
        unpacking.open(path, packing, Place { name, prefix: Path::new(""), depth: 1 })?;
        Ok(Some(unpacking.members))
    }

    /// Writes a file whose name ends as `name` does.
    pub fn add(
        &mut self,
        name: &Path,
        content: &mut dyn Read,
        modified: SystemTime,
    ) -> io::Result<PathBuf> {
        const MAX_NAME_CHARS: usize = 56;
        let folder = match &mut self.folder {
            Some(folder) => folder,
            none => none.insert(tempfile::Builder::new().prefix("sbdshore-").tempdir()?),
        };
        self.count += 1;
        let name = name.file_name().unwrap_or_default().to_string_lossy().replace('\0', "");
        let excess = name.chars().count().saturating_sub(MAX_NAME_CHARS);
        let ending: String = name.chars().skip(excess).collect();
        let path = folder.path().join(format!("{:07}-{ending}", self.count));
        let mut file = File::create_new(&path)?;
        io::copy(content, &mut file)?;
        file.set_modified(modified)?;
        Ok(path)
    }
}

#[derive(Debug, Clone, Copy)]
enum Packing {
    Compressed(Compression),
    Tar,
    Zip,
}

impl Packing {
    /// A pipe is never opened, since that may wait for ever.
    fn of(path: &Path) -> Option<Self> {
        let mut file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
        let head = head_of(&mut file).ok()?;
        match Compression::of(&head) {
            _ if is_tar(&head) => Some(Self::Tar),
            Some(compression) => Some(Self::Compressed(compression)),
            None => head.starts_with(b"PK\x03\x04").then_some(Self::Zip),
        }
    }
}

fn head_of(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    input.take(TAR_BLOCK_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

fn is_tar(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar")
}

/// Where a packed file lies in the one that was given.
#[derive(Clone, Copy)]
struct Place<'a> {
    name: &'a Path,
    /// What stands before the names of its members.
    prefix: &'a Path,
    depth: usize,
}

struct Unpacking<'a> {
    copies: &'a mut Copies,
    max_bytes: u64,
    bytes: u64,
    members: Vec<Member>,
}

impl Unpacking<'_> {
    fn open(&mut self, path: &Path, packing: Packing, place: Place<'_>) -> Result<(), Error> {
        if place.depth > MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        let modified = path.metadata()?.modified()?;
        let mut input = match packing {
            Packing::Zip => return self.open_zip(path, modified, place),
            Packing::Tar => Box::new(BufReader::new(File::open(path)?)),
            Packing::Compressed(compression) => compression.open(path)?,
        };
        let head = head_of(&mut input)?;
        let mut input = head.as_slice().chain(input);
        if is_tar(&head) {
            return self.open_tar(&mut input, place);
        }
        self.add(&place.name.with_extension(""), &mut input, modified, place.depth)
    }

    fn open_tar(&mut self, input: &mut dyn Read, place: Place<'_>) -> Result<(), Error> {
        // Headers and padding count too, or a file of nothing else would have no limit.
        let mut input = input.take(self.max_bytes + 1);
        let copied = self.copy_tar(&mut input, place);
        if input.limit() == 0 { Err(Error::TooLarge(self.max_bytes)) } else { copied }
    }

    fn copy_tar(&mut self, input: &mut dyn Read, place: Place<'_>) -> Result<(), Error> {
        let mut archive = tar::Archive::new(input);
        // Reading to the very end also checks the compression's checksum, and finds joined files.
        archive.set_ignore_zeros(true);
        for entry in archive.entries()? {
            let mut entry = entry?;
            let kind = entry.header().entry_type();
            if kind.is_file() || kind.is_gnu_sparse() {
                let age = Duration::from_secs(entry.header().mtime()?.min(u32::MAX.into()));
                let name = place.prefix.join(entry.path()?);
                self.add(&name, &mut entry, SystemTime::UNIX_EPOCH + age, place.depth)?;
            }
        }
        Ok(())
    }

    fn open_zip(
        &mut self,
        path: &Path,
        modified: SystemTime,
        place: Place<'_>,
    ) -> Result<(), Error> {
        let mut archive = zip::ZipArchive::new(BufReader::new(File::open(path)?))?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?;
            if entry.is_file() {
                let name = place.prefix.join(&*entry.name()?);
                let modified = entry.last_modified().and_then(as_utc).unwrap_or(modified);
                self.add(&name, &mut entry, modified, place.depth)?;
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        name: &Path,
        content: &mut dyn Read,
        modified: SystemTime,
        depth: usize,
    ) -> Result<(), Error> {
        // macOS packs a file's attributes beside it, under a name that could pass for a payload's.
        if name.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._")) {
            return Ok(());
        }
        if self.members.len() == MAX_MEMBERS {
            return Err(Error::TooManyMembers);
        }
        let copy =
            self.copies.add(name, &mut content.take(self.max_bytes - self.bytes + 1), modified)?;
        self.bytes += copy.metadata()?.len();
        if self.bytes > self.max_bytes {
            return Err(Error::TooLarge(self.max_bytes));
        }
        // A payload may be compressed by its vehicle, and is still a payload.
        let is_payload = name.extension().is_some_and(|end| end.eq_ignore_ascii_case("sbd"));
        match Packing::of(&copy).filter(|_| !is_payload) {
            Some(packing) => {
                self.open(&copy, packing, Place { name, prefix: name, depth: depth + 1 })?;
                fs::remove_file(copy)?;
            }
            None => self.members.push(Member { copy, name: name.to_owned() }),
        }
        Ok(())
    }
}

/// A zip file's times name no zone.
fn as_utc(time: zip::DateTime) -> Option<SystemTime> {
    let day = NaiveDate::from_ymd_opt(time.year().into(), time.month().into(), time.day().into())?;
    let time = day.and_hms_opt(time.hour().into(), time.minute().into(), time.second().into())?;
    Some(time.and_utc().into())
}
