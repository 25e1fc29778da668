//! Puts a file in place whole or not at all.

use std::collections::btree_map::{BTreeMap, Entry};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sbdshore_observations::scratch;
use tempfile::TempDir;

const BUFFER_BYTES: usize = 64 << 10;

/// Files that are written, and wait in a hidden folder until all are.
pub(crate) struct Output {
    /// The device and inode of each file that must not be replaced.
    protected: Vec<(u64, u64)>,
    /// The hidden folder in each folder that gets a file.
    waiting: BTreeMap<PathBuf, TempDir>,
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().filter(fs::Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

impl Output {
    pub(crate) fn sparing(inputs: &[PathBuf]) -> Self {
        Self {
            protected: inputs.iter().filter_map(|path| identity(path)).collect(),
            waiting: BTreeMap::new(),
        }
    }

    /// `-` is standard output. That, a pipe or a device is written at once.
    pub(crate) fn add(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let cannot = || format!("cannot write {}", path.display());
        let fill = |sink: &mut dyn Write| -> Result<()> {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, sink);
            write(&mut out)?;
            Ok(out.flush()?)
        };
        if is_standard_output(path) {
            return fill(&mut io::stdout().lock());
        }
        ensure!(
            identity(path).is_none_or(|file| !self.protected.contains(&file)),
            "{} is the input or one of the station's files; give --out another path",
            path.display()
        );
        ensure!(
            !is_folder(path),
            "{} names a folder; give --out the name of a file",
            path.display()
        );
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return fill(&mut File::options().write(true).open(path).with_context(cannot)?);
        }
        // A link stays a link, and the file that it names is replaced.
        let target =
            path.canonicalize().or_else(|_| std::path::absolute(path)).with_context(cannot)?;
        let mut file = self.create_waiting(&target, existing).with_context(cannot)?;
        fill(&mut file).and_then(|()| file.sync_data().with_context(cannot)).inspect_err(|_| {
            // The command may go on with other files, and this one must not appear with them.
            let _ = self.waiting_path(&target).and_then(fs::remove_file);
        })
    }

    fn create_waiting(&mut self, target: &Path, old: Option<fs::Metadata>) -> io::Result<File> {
        // The umask narrows this, as it does for any new file.
        let mode = old.map_or(0o666, |file| file.mode());
        File::options()
            .write(true)
            .create(true)
            .truncate(true)
            .mode(mode)
            .open(self.waiting_path(target)?)
    }

    fn waiting_path(&mut self, target: &Path) -> io::Result<PathBuf> {
        let (folder, name) =
            target.parent().zip(target.file_name()).ok_or(io::ErrorKind::InvalidInput)?;
        let hidden = match self.waiting.entry(folder.to_owned()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                fs::metadata(folder)?;
                new.insert(tempfile::Builder::new().prefix(".sbdshore-").tempdir_in(folder)?)
            }
        };
        Ok(hidden.path().join(name))
    }

    pub(crate) fn finish(self) -> Result<()> {
        for (folder, hidden) in self.waiting {
            let cannot = |path: &Path| format!("cannot write {}", path.display());
            for file in hidden.path().read_dir().with_context(|| cannot(&folder))? {
                let file = file.with_context(|| cannot(&folder))?;
                let path = folder.join(file.file_name());
                fs::rename(file.path(), &path).with_context(|| cannot(&path))?;
            }
        }
        Ok(())
    }
}

/// The disk that is to take the output is the likeliest to have room for what leads to it.
pub(crate) fn keep_scratch_beside(out: &Path) {
    let is_stream = is_standard_output(out) || out.exists() && !out.is_file() && !out.is_dir();
    let Some(out) = std::path::absolute(out).ok().filter(|_| !is_stream) else { return };
    if let Some(folder) = out.ancestors().find(|folder| folder.is_dir()) {
        scratch::prefer_folder(folder.to_owned());
    }
}

pub(super) fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {}", path.display()))
}

pub(crate) fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].map(Path::new).contains(&path)
}

pub(super) fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/")
}

/// A closed pipe must stay an I/O error, which `main` forgives.
pub(crate) fn with_io_cause(error: sbdshore_export::Error) -> anyhow::Error {
    match error {
        sbdshore_export::Error::Io(cause) => cause.into(),
        other => other.into(),
    }
}
