//! Transactions, and when they are durable.

use rusqlite::Connection;

use super::Store;
use crate::error::Result;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Durability {
    #[default]
    AtCommit,
    Later,
}

impl Durability {
    pub(super) fn pragmas(self) -> &'static str {
        match self {
            // Folding the log every 4 MB, while the server is still sending, shortens a drain.
            Self::AtCommit => "PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 250;",
            // Senders would wait for a fold, so it is left to the next sync, up to 64 MB.
            Self::Later => "PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 4000;",
        }
    }
}

/// Rolls back the transaction that is still open when it is dropped.
struct Rollback<'a>(&'a Connection);

impl Drop for Rollback<'_> {
    fn drop(&mut self) {
        if !self.0.is_autocommit() {
            let _ = self.0.execute_batch("ROLLBACK");
        }
    }
}

impl Store {
    /// Runs `work` in one durable transaction, which an error rolls back.
    pub(crate) fn write<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.choose(Durability::AtCommit)?;
        self.transaction("BEGIN IMMEDIATE", work)
    }

    /// Like [`Self::write`], but a power cut may undo it until the next write or [`Self::sync`].
    pub(crate) fn write_unsynced<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.choose(Durability::Later)?;
        self.transaction("BEGIN IMMEDIATE", work)
    }

    /// Makes every commit so far durable. SQLite syncs its log only at a commit that changes a page.
    pub(crate) fn sync(&self) -> Result<()> {
        self.write(|| self.set_setting("synced", ""))
    }

    /// Runs `work` on one unchanging view of the store.
    pub(crate) fn snapshot<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.choose(Durability::AtCommit)?;
        self.transaction("BEGIN DEFERRED", work)
    }

    /// For the commits that follow. A transaction that is open keeps its own.
    pub(super) fn choose(&self, durability: Durability) -> Result<()> {
        if self.durability.get() != durability && self.connection.is_autocommit() {
            // If the change fails half way, the next durable write must still make its own.
            self.durability.set(Durability::Later);
            self.connection.execute_batch(durability.pragmas())?;
            self.durability.set(durability);
        }
        Ok(())
    }

    /// rusqlite's own transactions compile their BEGIN and COMMIT each time.
    fn transaction<T>(&self, begin: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.connection.prepare_cached(begin)?.execute([])?;
        let _unless_committed = Rollback(&self.connection);
        let value = work()?;
        self.execute("COMMIT", [])?;
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::os::lock::Lock;

    #[test]
    fn every_change_that_follows_an_unsynced_one_is_synced() {
        const NORMAL: u8 = 1;
        const FULL: u8 = 2;
        let folder = tempfile::tempdir().unwrap();
        let lock = Lock::try_writer(folder.path()).unwrap().unwrap();
        let store = Store::open_as_writer(folder.path(), &lock).unwrap();
        let level = || store.one::<u8>("PRAGMA synchronous", []);
        let changes: [&dyn Fn() -> Result<()>; 3] =
            [&|| store.sync(), &|| store.write(|| Ok(())), &|| store.set_setting("alone", "")];
        assert_eq!(level().unwrap(), FULL);
        for change in changes {
            let within = store.write_unsynced(|| store.set_setting("a", "").and_then(|()| level()));
            assert_eq!(within.unwrap(), NORMAL);
            change().unwrap();
            assert_eq!(level().unwrap(), FULL);
        }
    }
}
