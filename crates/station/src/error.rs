use std::path::{Path, PathBuf};
use std::{fmt, io};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error("cannot {action} {}: {cause}{}", path.display(), advice(cause))]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    #[error("the store failed: {0}{advice}", advice = store_advice(.0))]
    Store(rusqlite::Error),
    #[error("cannot open the store {}: {cause}{}", path.display(), store_advice(cause))]
    OpenStore { path: PathBuf, cause: rusqlite::Error },
    #[error("the store {} has schema version {found}, and this sbdshore knows only up to {known}; install the newer sbdshore that wrote it", path.display())]
    NewerStore { path: PathBuf, found: u32, known: u32 },
    #[error("the store {} has schema version {found}, and an older sbdshore is at work on it; restart the daemon, which brings the store to version {known}", path.display())]
    OlderStore { path: PathBuf, found: u32, known: u32 },
    #[error("there is no store in {} yet; it is made by the first `run` or `import`", .0.display())]
    NoStore(PathBuf),
    #[error("another sbdshore is already running on the store in {}; stop it first, or give this one its own `data_dir`", .0.display())]
    AlreadyRunning(PathBuf),
    #[error("the folder {} is gone; its lines wait in the store until it is mounted again, or until `sbdshore rebuild` makes it anew", .0.display())]
    FolderGone(PathBuf),
    /// A request that cannot be met, in words for the operator.
    #[error("{0}")]
    Refused(String),
}

/// A fault in a configuration file. It never quotes a line, which might hold a password.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct ConfigError {
    path: PathBuf,
    line: Option<usize>,
    message: String,
}

impl ConfigError {
    pub(crate) fn new(path: &Path, line: Option<usize>, message: impl Into<String>) -> Self {
        Self { path: path.to_owned(), line, message: message.into() }
    }

    pub(crate) fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.line.iter().try_for_each(|line| write!(f, ", line {line}"))?;
        write!(f, ": {}", self.message)
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Store(error)
    }
}

fn advice(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::PermissionDenied => {
            "; give this user the right to it, or name another folder in the configuration"
        }
        io::ErrorKind::ReadOnlyFilesystem => {
            "; name a folder that can be written (under systemd, add it to ReadWritePaths)"
        }
        io::ErrorKind::NotADirectory | io::ErrorKind::AlreadyExists => {
            "; a file is in the way, so move it or name another folder"
        }
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "; free some space, and nothing will be lost"
        }
        _ => "",
    }
}

fn store_advice(cause: &rusqlite::Error) -> &'static str {
    use rusqlite::ErrorCode::*;
    match cause.sqlite_error_code() {
        Some(DiskFull) => {
            "; free some space in `data_dir`, and the mail that waits on the server will follow"
        }
        Some(ReadOnly | CannotOpen | PermissionDenied) => {
            "; run this as a user who may write to `data_dir`"
        }
        Some(DatabaseCorrupt | NotADatabase) => {
            "; restore a backup, or move it away to read the mailbox afresh"
        }
        _ => "",
    }
}

/// Adds what was being done, and to which file.
pub(crate) trait At<T> {
    fn at(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io { action, path: path.to_owned(), cause })
    }
}
