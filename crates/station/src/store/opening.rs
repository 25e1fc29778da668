//! Opening the store, and bringing it to today's schema.
//!
//! Only the holder of the writer's lock migrates, so the schema never changes under a running
//! daemon of an earlier release.

use std::cell::Cell;
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::{Durability, Store};
use crate::error::{At, Error, Result};
use crate::os::disk::hand_over;
use crate::os::lock::Lock;

pub(super) const FILE_NAME: &str = "store.sqlite";

/// Each list of files takes the schema one version on. A released one is never changed.
const SCHEMA: Schema = Schema(&[
    &[include_str!("schema-1.sql")],
    &[
        include_str!("schema-2.sql"),
        include_str!("schema-2-routes.sql"),
        include_str!("schema-2-vitals.sql"),
    ],
]);

/// A writer of this release that has just taken the lock gets about this long to migrate.
const MIGRATION_POLLS: u32 = 40;
const MIGRATION_POLL: Duration = Duration::from_millis(50);

impl Store {
    /// Opens the store for the holder of the writer's lock, and makes or migrates it if need be.
    pub(crate) fn open_as_writer(data_dir: &Path, lock: &Lock) -> Result<Self> {
        let store = SCHEMA.migrate(data_dir, lock)?;
        // Only its batches gain from more than SQLite's usual 2 MB.
        store.connection.execute_batch("PRAGMA cache_size = -8192")?;
        Ok(store)
    }

    /// Opens the store to add to it, beside its writer.
    pub(crate) fn open(data_dir: &Path) -> Result<Self> {
        SCHEMA.await_today(data_dir)?;
        SCHEMA.connect_to_write(data_dir)
    }

    /// Opens the store for a user who may have no right to write.
    pub(crate) fn open_to_read(data_dir: &Path) -> Result<Self> {
        if !Self::exists_in(data_dir)? {
            return Err(Error::NoStore(data_dir.to_owned()));
        }
        SCHEMA.await_today(data_dir)?;
        SCHEMA.connect(data_dir, OpenFlags::SQLITE_OPEN_READ_ONLY)
    }

    pub(super) fn exists_in(data_dir: &Path) -> Result<bool> {
        Ok(SCHEMA.found_version(data_dir)? > 0)
    }

    /// A store that lasts as long as the value.
    pub(crate) fn in_memory() -> Result<Self> {
        let store = Self {
            connection: Connection::open_in_memory()?,
            durability: Cell::default(),
            folds_log_on_close: false,
            _no_writer: None,
        };
        keep_statements_prepared(&store.connection)?;
        SCHEMA.apply(&store)?;
        Ok(store)
    }

    fn version(&self) -> rusqlite::Result<u32> {
        self.connection.pragma_query_value(None, "user_version", |row| row.get(0))
    }
}

/// The migrations, oldest first.
#[derive(Clone, Copy)]
struct Schema(&'static [&'static [&'static str]]);

impl Schema {
    fn version(self) -> u32 {
        self.0.len() as u32
    }

    /// 0 if there is no store yet.
    fn found_version(self, data_dir: &Path) -> Result<u32> {
        let path = data_dir.join(FILE_NAME);
        if !path.try_exists().at("read", &path)? {
            return Ok(0);
        }
        Ok(self.connect(data_dir, OpenFlags::SQLITE_OPEN_READ_ONLY)?.version()?)
    }

    /// Returns once the store has this schema. It takes the writer's lock to migrate, if that is free.
    fn await_today(self, data_dir: &Path) -> Result<()> {
        let mut found = 0;
        for _ in 0..MIGRATION_POLLS {
            found = self.found_version(data_dir)?;
            if found == self.version() {
                return Ok(());
            }
            match Lock::try_writer(data_dir)? {
                Some(lock) => return self.migrate(data_dir, &lock).map(drop),
                None => std::thread::sleep(MIGRATION_POLL),
            }
        }
        Err(Error::OlderStore { path: data_dir.join(FILE_NAME), found, known: self.version() })
    }

    fn migrate(self, data_dir: &Path, _writer: &Lock) -> Result<Store> {
        let store = self.connect_to_write(data_dir)?;
        if store.version()? < self.version() {
            self.apply(&store)?;
        }
        Ok(store)
    }

    fn apply(self, store: &Store) -> Result<()> {
        store.write(|| {
            for file in self.0.iter().skip(store.version()? as usize).copied().flatten() {
                store.connection.execute_batch(file)?;
            }
            Ok(store.connection.pragma_update(None, "user_version", self.version())?)
        })
    }

    fn connect_to_write(self, data_dir: &Path) -> Result<Store> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
        let mut store = self.connect(data_dir, flags)?;
        let path = data_dir.join(FILE_NAME);
        hand_over(&path);
        // A real email overflows the usual 4 kB page. Larger pages take a fifth off a drain.
        let pragmas = "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL;
            PRAGMA journal_size_limit = 67108864;";
        let pragmas = [pragmas, Durability::AtCommit.pragmas()].concat();
        let applied = store.connection.execute_batch(&pragmas);
        applied.map_err(|cause| Error::OpenStore { path, cause })?;
        store.folds_log_on_close = true;
        Ok(store)
    }

    fn connect(self, data_dir: &Path, flags: OpenFlags) -> Result<Store> {
        let path = data_dir.join(FILE_NAME);
        let failed = |cause| Error::OpenStore { path: path.clone(), cause };
        let is_reader = flags.contains(OpenFlags::SQLITE_OPEN_READ_ONLY);
        let no_writer = if is_reader && lacks_log_for_good(data_dir) {
            Lock::against_writers(data_dir)
        } else {
            None
        };
        let flags = flags | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = match no_writer {
            Some(_) => {
                Connection::open_with_flags(unchanging(&path), flags | OpenFlags::SQLITE_OPEN_URI)
            }
            None => Connection::open_with_flags(&path, flags),
        };
        let connection = connection.map_err(failed)?;
        connection.busy_timeout(Duration::from_secs(60)).map_err(failed)?;
        // This keeps the WAL files at close. Without them, a user who may only read cannot open it.
        connection
            .set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)
            .map_err(failed)?;
        keep_statements_prepared(&connection).map_err(failed)?;
        let store = Store {
            connection,
            durability: Cell::default(),
            folds_log_on_close: false,
            _no_writer: no_writer,
        };
        let found = store.version().map_err(failed)?;
        if found > self.version() {
            return Err(Error::NewerStore { path, found, known: self.version() });
        }
        Ok(store)
    }
}

/// Without stable plans, SQLite compiles a statement again whenever a value is bound to its LIMIT
/// or to a column of a partial index.
fn keep_statements_prepared(connection: &Connection) -> rusqlite::Result<()> {
    connection.set_prepared_statement_cache_capacity(128);
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true).map(drop)
}

/// Whether another program, such as `sqlite3`, has folded the log into the store and removed the
/// WAL files, and this user cannot make them again.
fn lacks_log_for_good(data_dir: &Path) -> bool {
    let log = data_dir.join(format!("{FILE_NAME}-wal")).metadata();
    let has_index = data_dir.join(format!("{FILE_NAME}-shm")).exists();
    let is_needless = log.map_or(true, |log| log.len() == 0 && !has_index);
    is_needless && rustix::fs::access(data_dir, rustix::fs::Access::WRITE_OK).is_err()
}

/// The URI under which SQLite reads a file with no log and no locks.
fn unchanging(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02x}")).collect();
    format!("file:{escaped}?immutable=1")
}

#[cfg(test)]
mod tests {
    use super::*;

    const EARLIER: Schema = Schema(&[&["CREATE TABLE one (x)"]]);
    const LATER: Schema = Schema(&[
        &["CREATE TABLE one (x)"],
        &["CREATE TABLE two (x)", "CREATE INDEX by_x ON two (x)"],
    ]);

    #[test]
    fn a_store_is_migrated_only_once_the_earlier_release_has_let_go() {
        let folder = tempfile::tempdir().unwrap();
        let lock = Lock::try_writer(folder.path()).unwrap().unwrap();
        let running = EARLIER.migrate(folder.path(), &lock).unwrap();

        let refusal = LATER.await_today(folder.path()).unwrap_err();
        assert!(matches!(refusal, Error::OlderStore { found: 1, known: 2, .. }), "{refusal}");
        assert_eq!(running.version().unwrap(), 1);

        drop(lock);
        LATER.await_today(folder.path()).unwrap();
        assert_eq!(running.version().unwrap(), 2);
    }
}
