//! The files whose `on_append` has yet to be seen through, each as a setting that counts its changes.

use rusqlite::params;

use super::files::file_row;
use super::{FileId, FileRow, Store};
use crate::error::Result;

/// How often a file had changed when its call began.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DueCall {
    file: FileId,
    changes: i64,
}

fn key(file: FileId) -> String {
    format!("on_append due {}", file.0)
}

impl Store {
    pub(crate) fn add_due_call(&self, file: FileId) -> Result<()> {
        let sql = "INSERT INTO setting (key, value) VALUES (?, 1) ON CONFLICT DO UPDATE SET value = value + 1";
        self.execute(sql, [key(file)]).map(drop)
    }

    pub(crate) fn due_call(&self, file: FileId) -> Result<DueCall> {
        let sql = "SELECT coalesce((SELECT CAST(value AS INTEGER) FROM setting WHERE key = ?), 0)";
        Ok(DueCall { file, changes: self.one(sql, [key(file)])? })
    }

    /// The call stays due if its file has changed meanwhile.
    pub(crate) fn end_call(&self, call: DueCall) -> Result<()> {
        let sql = "DELETE FROM setting WHERE key = ? AND CAST(value AS INTEGER) = ?";
        self.execute(sql, params![key(call.file), call.changes]).map(drop)
    }

    pub(crate) fn files_with_due_calls(&self) -> Result<Vec<FileRow>> {
        if self.setting("on_append due")?.is_some() {
            self.write(|| self.convert_listed_calls())?;
        }
        let sql = "SELECT file.* FROM file JOIN setting ON key = 'on_append due ' || id";
        self.all(sql, [], file_row)
    }

    /// Release 0.1.0 listed them in one setting, when it stopped.
    fn convert_listed_calls(&self) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO setting (key, value) SELECT 'on_append due ' || file.id, 1
                   FROM setting, json_each(setting.value) AS due, file WHERE setting.key = 'on_append due'
                   AND folder = due.value ->> 'mission' AND number = due.value ->> 'serial'";
        self.execute(sql, [])?;
        self.execute("DELETE FROM setting WHERE key = 'on_append due'", []).map(drop)
    }
}
