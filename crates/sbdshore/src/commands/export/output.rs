//! Puts a file in place whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{BufWriter, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// Files that are written, and wait under other names until all are.
pub(crate) struct Output {
    /// The device and inode of each file that must not be replaced.
    protected: Vec<(u64, u64)>,
    waiting: Vec<(tempfile::TempPath, PathBuf)>,
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().filter(fs::Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

impl Output {
    pub(crate) fn sparing(inputs: &[PathBuf]) -> Self {
        Self {
            protected: inputs.iter().filter_map(|path| identity(path)).collect(),
            waiting: Vec::new(),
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
            let mut out = BufWriter::new(sink);
            write(&mut out)?;
            Ok(out.flush()?)
        };
        if is_standard_output(path) {
            return fill(&mut std::io::stdout().lock());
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
        let mut file = beside(&target, existing).with_context(cannot)?;
        fill(file.as_file_mut())?;
        file.as_file().sync_data().with_context(cannot)?;
        self.waiting.push((file.into_temp_path(), target));
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.waiting.into_iter().try_for_each(|(file, path)| {
            file.persist(&path)
                .map_err(|it| it.error)
                .with_context(|| format!("cannot write {}", path.display()))
        })
    }
}

fn beside(target: &Path, existing: Option<fs::Metadata>) -> std::io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(target);
    fs::metadata(folder)?;
    // The umask narrows this, as it does for any new file.
    let permissions = existing.map_or(Permissions::from_mode(0o666), |file| file.permissions());
    tempfile::Builder::new().prefix(".sbdshore-").permissions(permissions).tempfile_in(folder)
}

pub(crate) fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].map(Path::new).contains(&path)
}

pub(super) fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/")
}
