//! The SQLite store: every email, what became of it, and what each archive file must hold.
//!
//! It runs in WAL mode with `synchronous=FULL`, so a commit is durable and readers never block
//! the writer.

mod files;
mod inherited;
mod mail;
mod mailboxes;
mod repeats;
mod reports;
mod requests;
mod sessions;
mod sql;

use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

pub(crate) use files::{FileId, FileRow, Stale};
pub(crate) use inherited::InheritedSession;
pub use mail::Tally;
pub(crate) use mail::{MailId, Origin};
pub(crate) use reports::Oddity;
pub(crate) use requests::{Note, Stage};
pub(crate) use sessions::{Outcome, SessionId, Stored};

use crate::error::{At, Error, Result};
use crate::os::disk::{Disk, RealDisk, folder_of, hand_over};

const FILE_NAME: &str = "store.sqlite";
/// Each takes the schema one version on. A released one is never changed.
const MIGRATIONS: [&str; 1] = [include_str!("schema-1.sql")];
const SCHEMA_VERSION: u32 = MIGRATIONS.len() as u32;

#[derive(Debug)]
pub(crate) struct Store {
    connection: Connection,
    folds_log_on_close: bool,
}

/// Leaves the main file whole and the log empty, unless another connection is in the way. A log
/// that outlived its process would otherwise be laid over a backup that is copied in.
impl Drop for Store {
    fn drop(&mut self) {
        if self.folds_log_on_close {
            // What is not folded stays safe in the log.
            let _ = self.connection.busy_timeout(Duration::ZERO);
            let _ = self.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        }
    }
}

impl Store {
    /// Opens the store to write, and makes or migrates it if need be.
    pub(crate) fn open(data_dir: &Path) -> Result<Self> {
        RealDisk.make_folder(data_dir).at("make the folder", data_dir)?;
        let path = data_dir.join(FILE_NAME);
        let failed = |cause| Error::OpenStore { path: path.clone(), cause };
        let mut store = Self::connect(
            &path,
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE,
        )?;
        hand_over(&path);
        // A real email overflows the usual 4 kB page. Larger pages, with the log folded every 4 MB
        // while the server is still sending, take a fifth off a drain.
        let pragmas = "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL;
                       PRAGMA synchronous = FULL; PRAGMA cache_size = -8192;
                       PRAGMA wal_autocheckpoint = 250; PRAGMA journal_size_limit = 67108864;";
        store.connection.execute_batch(pragmas).map_err(failed)?;
        if store.version().map_err(failed)? < SCHEMA_VERSION {
            store.migrate()?;
        }
        store.folds_log_on_close = true;
        Ok(store)
    }

    /// Opens the store for a user who may have no right to write.
    pub(crate) fn open_to_read(data_dir: &Path) -> Result<Self> {
        let path = data_dir.join(FILE_NAME);
        if !path.try_exists().at("read", &path)? {
            return Err(Error::NoStore(data_dir.to_owned()));
        }
        let store = Self::connect(&path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        match store.version()? {
            0 => Err(Error::NoStore(data_dir.to_owned())),
            SCHEMA_VERSION => Ok(store),
            _ => Self::open(data_dir),
        }
    }

    /// A store that lasts as long as the value.
    pub(crate) fn in_memory() -> Result<Self> {
        let store = Self { connection: Connection::open_in_memory()?, folds_log_on_close: false };
        store.connection.set_prepared_statement_cache_capacity(64);
        store.migrate()?;
        Ok(store)
    }

    fn connect(path: &Path, flags: OpenFlags) -> Result<Self> {
        let failed = |cause| Error::OpenStore { path: path.to_owned(), cause };
        let connection = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)
            .map_err(failed)?;
        connection.busy_timeout(Duration::from_secs(60)).map_err(failed)?;
        // This keeps the WAL files at close. Without them, a user who may only read cannot open it.
        connection
            .set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)
            .map_err(failed)?;
        connection.set_prepared_statement_cache_capacity(64);
        let store = Self { connection, folds_log_on_close: false };
        match store.version().map_err(failed)? {
            found if found > SCHEMA_VERSION => {
                Err(Error::NewerStore { path: path.to_owned(), found, known: SCHEMA_VERSION })
            }
            _ => Ok(store),
        }
    }

    fn version(&self) -> rusqlite::Result<u32> {
        self.connection.pragma_query_value(None, "user_version", |row| row.get(0))
    }

    fn migrate(&self) -> Result<()> {
        self.write(|| {
            for migration in MIGRATIONS.iter().skip(self.version()? as usize) {
                self.connection.execute_batch(migration)?;
            }
            Ok(self.connection.pragma_update(None, "user_version", SCHEMA_VERSION)?)
        })
    }

    /// Runs `work` in one durable transaction, which an error rolls back.
    pub(crate) fn write<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.transaction(rusqlite::TransactionBehavior::Immediate, work)
    }

    /// Runs `work` on one unchanging view of the store.
    pub(crate) fn snapshot<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.transaction(rusqlite::TransactionBehavior::Deferred, work)
    }

    fn transaction<T>(
        &self,
        behavior: rusqlite::TransactionBehavior,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let transaction = rusqlite::Transaction::new_unchecked(&self.connection, behavior)?;
        let value = work()?;
        transaction.commit()?;
        Ok(value)
    }

    /// Changes whenever another connection has committed.
    pub(crate) fn data_version(&self) -> Result<i64> {
        self.one("PRAGMA data_version", [])
    }

    /// Writes a consistent copy as one file, which appears only when it is whole and durable.
    pub(crate) fn copy_to(&self, path: &Path) -> Result<()> {
        let unfinished = path.with_file_name(format!(
            ".{}.unfinished",
            path.file_name().unwrap_or_default().display()
        ));
        std::fs::write(&unfinished, "").at("write", &unfinished)?;
        if let Err(error) = self.execute("VACUUM INTO ?", [unfinished.to_string_lossy()]) {
            let _ = std::fs::remove_file(&unfinished);
            return Err(error);
        }
        RealDisk.sync(&unfinished).at("sync", &unfinished)?;
        RealDisk.rename(&unfinished, path).at("write", path)?;
        RealDisk.sync(folder_of(path)).at("sync", path)
    }

    pub(crate) fn setting(&self, key: &str) -> Result<Option<String>> {
        self.optional("SELECT value FROM setting WHERE key = ?", [key], |row| row.get(0))
    }

    pub(crate) fn set_setting(&self, key: &str, value: &str) -> Result<()> {
        self.execute("INSERT OR REPLACE INTO setting VALUES (?, ?)", [key, value]).map(drop)
    }
}
