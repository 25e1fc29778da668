//! What each archive file must hold.

use std::path::PathBuf;

use chrono::{DateTime, Utc};
use rusqlite::{Row, params};

use super::Store;
use super::sql::{self, Json, Seconds, row_id, words};
use crate::config::Config;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::os::disk::Measured;
use crate::pipeline::{Printed, Summary};

row_id!(FileId);

words! {
    /// Why a rebuild may change a file.
    Stale {
        Settings = "settings",
        Order = "order",
        Routing = "routing",
    }
}

/// The columns are explained in the schema.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FileRow {
    pub(crate) id: FileId,
    pub(crate) key: FileKey,
    pub(crate) own_folder: Option<PathBuf>,
    pub(crate) content: Measured,
    pub(crate) synced: u64,
    pub(crate) stamp: String,
    pub(crate) calibration: String,
    pub(crate) fingerprint: u32,
    pub(crate) stale: Option<Stale>,
    pub(crate) diverged: bool,
    pub(crate) to_rebuild: bool,
    pub(crate) renaming: Option<u32>,
}

impl FileRow {
    pub(crate) fn path(&self, config: &Config) -> PathBuf {
        match config.vehicle_of(&self.key) {
            Some(_) => config.path_of(&self.key),
            None => self.key.path(&config.archive_dir, self.own_folder.as_deref()),
        }
    }
}

pub(super) fn file_key(row: &Row<'_>, first_column: usize) -> rusqlite::Result<FileKey> {
    let number = row.get(first_column + 1)?;
    FileKey::from_stored(row.get(first_column)?, number)
        .ok_or(rusqlite::Error::IntegralValueOutOfRange(first_column + 1, number))
}

pub(super) fn file_row(row: &Row<'_>) -> rusqlite::Result<FileRow> {
    Ok(FileRow {
        id: row.get(0)?,
        key: file_key(row, 1)?,
        own_folder: row.get::<_, Option<String>>(3)?.map(PathBuf::from),
        content: Measured { length: sql::size(row, 4)?, checksum: row.get(5)? },
        synced: sql::size(row, 6)?,
        stamp: row.get(7)?,
        calibration: row.get(8)?,
        fingerprint: row.get(9)?,
        stale: row.get(10)?,
        diverged: row.get(11)?,
        to_rebuild: row.get(12)?,
        renaming: row.get(13)?,
    })
}

impl Store {
    pub(crate) fn file(&self, key: &FileKey) -> Result<Option<FileRow>> {
        self.optional(
            "SELECT * FROM file WHERE folder = ? AND number = ?",
            params![key.folder(), key.number()],
            file_row,
        )
    }

    pub(crate) fn file_by_id(&self, id: FileId) -> Result<Option<FileRow>> {
        self.optional("SELECT * FROM file WHERE id = ?", [id], file_row)
    }

    pub(crate) fn files(&self) -> Result<Vec<FileRow>> {
        self.all("SELECT * FROM file ORDER BY folder, number", [], file_row)
    }

    pub(crate) fn next_to_rebuild(&self, after: FileId) -> Result<Option<FileRow>> {
        self.optional(
            "SELECT * FROM file WHERE id > ? AND to_rebuild ORDER BY id LIMIT 1",
            [after],
            file_row,
        )
    }

    pub(crate) fn mark_all_to_rebuild(&self) -> Result<()> {
        self.execute("UPDATE file SET to_rebuild = 1", []).map(drop)
    }

    pub(crate) fn files_in(&self, folder: &str) -> Result<u32> {
        self.one("SELECT count(*) FROM file WHERE folder = ?", [folder])
    }

    /// Whether any file in a folder, or in any folder under the archive's own, has durable bytes.
    pub(crate) fn has_synced_files(&self, folder: Option<&str>) -> Result<bool> {
        self.one("SELECT EXISTS (SELECT * FROM file WHERE synced > 0 AND coalesce(folder = ?, own_folder IS NULL))", [folder])
    }

    /// A row for a file with no bytes yet.
    pub(crate) fn add_file(&self, key: &FileKey) -> Result<FileRow> {
        let sql = "INSERT INTO file (folder, number, length, checksum, synced, stamp, calibration, fingerprint, diverged, to_rebuild)
            VALUES (?, ?, 0, 0, 0, '', '', 0, 0, 0) RETURNING *";
        self.optional(sql, params![key.folder(), key.number()], file_row)?
            .ok_or(rusqlite::Error::QueryReturnedNoRows.into())
    }

    pub(crate) fn save_file(&self, file: &FileRow) -> Result<()> {
        let sql = "UPDATE file SET own_folder = ?, length = ?, checksum = ?, synced = ?, stamp = ?, calibration = ?,
                   fingerprint = ?, stale = ?, diverged = ?, to_rebuild = ?, renaming = ? WHERE id = ?";
        let values = params![
            file.own_folder.as_ref().map(|path| path.to_string_lossy()),
            file.content.length.cast_signed(),
            file.content.checksum,
            file.synced.cast_signed(),
            file.stamp,
            file.calibration,
            file.fingerprint,
            file.stale,
            file.diverged,
            file.to_rebuild,
            file.renaming,
            file.id,
        ];
        self.execute(sql, values).map(drop)
    }

    /// For a file that a rebuild has left with nothing.
    pub(crate) fn remove_file(&self, file: FileId) -> Result<()> {
        self.clear_sessions_ahead(file)?;
        self.clear_reports(file)?;
        self.execute("DELETE FROM summary WHERE file_id = ?", [file])?;
        self.execute("DELETE FROM file WHERE id = ?", [file]).map(drop)
    }

    /// Adds to what `file` must hold. The caller saves the row.
    pub(crate) fn add_tail(&self, file: &mut FileRow, bytes: &[u8]) -> Result<()> {
        if !bytes.is_empty() {
            self.execute(
                "INSERT INTO tail (file_id, start, bytes) VALUES (?, ?, ?)",
                params![file.id, file.content.length.cast_signed(), bytes],
            )?;
            file.content.add(bytes);
        }
        Ok(())
    }

    /// Visits the tail's chunks in order, each with its offset in the file.
    pub(crate) fn each_tail(
        &self,
        file: FileId,
        mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.each("SELECT start, bytes FROM tail WHERE file_id = ? ORDER BY start", [file], |row| {
            visit(sql::size(row, 0)?, row.get_ref(1)?.as_blob().map_err(rusqlite::Error::from)?)
        })
    }

    pub(crate) fn clear_tail(&self, file: FileId) -> Result<()> {
        self.execute("DELETE FROM tail WHERE file_id = ?", [file]).map(drop)
    }

    /// Drops the tail up to `length`, which is where one of its chunks ends.
    pub(crate) fn mark_synced(&self, file: FileId, length: u64) -> Result<()> {
        self.execute(
            "DELETE FROM tail WHERE file_id = ? AND start < ?",
            params![file, length.cast_signed()],
        )?;
        self.execute(
            "UPDATE file SET synced = max(synced, ?) WHERE id = ?",
            params![length.cast_signed(), file],
        )
        .map(drop)
    }

    pub(crate) fn summary(&self, file: FileId) -> Result<Summary> {
        let summary =
            self.optional("SELECT state FROM summary WHERE file_id = ?", [file], |row| row.get(0))?;
        Ok(summary.map(|Json(summary)| summary).unwrap_or_default())
    }

    pub(super) fn save_summary(
        &self,
        file: FileId,
        summary: &Summary,
        settle_at: Option<DateTime<Utc>>,
        has_new_vitals: bool,
    ) -> Result<()> {
        self.execute(
            "INSERT INTO summary (file_id, settle_at, state, lacks_vitals) VALUES (?1, ?2, ?3, 0)
             ON CONFLICT DO UPDATE SET settle_at = ?2, state = ?3, is_judged = is_judged AND NOT ?4",
            params![file, settle_at.map(Seconds), Json(summary), has_new_vitals],
        )
        .map(drop)
    }

    /// The files with pieces that have waited long enough by `now`.
    pub(crate) fn files_to_settle(&self, now: DateTime<Utc>) -> Result<Vec<FileRow>> {
        self.all(
            "SELECT file.* FROM summary CROSS JOIN file ON id = file_id WHERE settle_at <= ?",
            [Seconds(now)],
            file_row,
        )
    }

    pub(super) fn was_printed(&self, file: FileId, message: &Printed) -> Result<bool> {
        let sql =
            "SELECT EXISTS (SELECT * FROM printed WHERE file_id = ? AND dive = ? AND digest = ?)";
        self.one(sql, params![file, message.dive, message.digest])
    }

    pub(super) fn add_printed<'a>(
        &self,
        file: FileId,
        messages: impl IntoIterator<Item = &'a Printed>,
    ) -> Result<()> {
        let add = |message: &Printed| {
            self.execute(
                "INSERT OR IGNORE INTO printed (file_id, dive, digest) VALUES (?, ?, ?)",
                params![file, message.dive, message.digest],
            )
        };
        messages.into_iter().try_for_each(|message| add(message).map(drop))
    }

    pub(crate) fn clear_printed(&self, file: FileId) -> Result<()> {
        self.execute("DELETE FROM printed WHERE file_id = ?", [file]).map(drop)
    }
}
