//! What commands leave for the writer: notes, and requests to rebuild.

use chrono::{DateTime, Utc};
use rusqlite::{Row, params};

use super::Store;
use super::files::file_key;
use super::sql::{self, Seconds, row_id, words};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::pipeline::SessionId;

row_id!(NoteId);
row_id!(RequestId);

words! {
    Stage {
        Asked = "asked",
        Begun = "begun",
        Done = "done",
        Failed = "failed",
    }
}

/// An operator's `#` line.
#[derive(Debug, Clone)]
pub(crate) struct Note {
    pub(crate) id: NoteId,
    pub(crate) file: FileKey,
    pub(crate) time: DateTime<Utc>,
    pub(crate) text: String,
    /// The last session that was stored when the note was written to its file.
    pub(crate) after_session: Option<SessionId>,
}

impl Note {
    pub(crate) fn record(&self) -> sbdshore_archive::Record {
        sbdshore_archive::Record::note(format!("{} {}", crate::format::stamp(self.time), self.text))
    }
}

fn note(row: &Row<'_>) -> rusqlite::Result<Note> {
    Ok(Note {
        id: row.get(0)?,
        file: file_key(row, 1)?,
        time: sql::time(row, 3)?,
        text: row.get(4)?,
        after_session: row.get(5)?,
    })
}

impl Store {
    pub(crate) fn add_note(&self, file: &FileKey, time: DateTime<Utc>, text: &str) -> Result<()> {
        self.insert(
            "INSERT INTO note (folder, number, time, text) VALUES (?, ?, ?, ?)",
            params![file.folder(), file.number(), Seconds(time), text],
        )
        .map(drop)
    }

    pub(crate) fn unwritten_notes(&self) -> Result<Vec<Note>> {
        self.all("SELECT * FROM note WHERE after_session IS NULL ORDER BY id", [], note)
    }

    pub(crate) fn written_notes(&self, file: &FileKey) -> Result<Vec<Note>> {
        let sql = "SELECT * FROM note WHERE folder = ? AND number = ? AND after_session IS NOT NULL ORDER BY id";
        self.all(sql, params![file.folder(), file.number()], note)
    }

    pub(crate) fn move_notes(&self, from: &FileKey, to: &FileKey) -> Result<()> {
        let sql = "UPDATE note SET folder = ?, number = ? WHERE folder = ? AND number = ?";
        self.execute(sql, params![to.folder(), to.number(), from.folder(), from.number()]).map(drop)
    }

    pub(crate) fn mark_written(&self, note: &Note) -> Result<()> {
        self.execute(
            "UPDATE note SET after_session = ? WHERE id = ?",
            params![self.last_session()?, note.id],
        )
        .map(drop)
    }

    pub(crate) fn ask_for_rebuild(&self) -> Result<RequestId> {
        self.insert("INSERT INTO request (stage) VALUES ('asked')", []).map(RequestId)
    }

    pub(crate) fn has_request(&self, stage: Stage) -> Result<bool> {
        self.one("SELECT EXISTS (SELECT * FROM request WHERE stage = ?)", [stage])
    }

    pub(crate) fn advance_requests(&self, from: Stage, to: Stage) -> Result<()> {
        self.execute("UPDATE request SET stage = ? WHERE stage = ?", [to, from]).map(drop)
    }

    /// Adds a line to the report of the requests at `stage`.
    pub(crate) fn report(&self, stage: Stage, line: &str) -> Result<()> {
        self.execute(
            "UPDATE request SET report = report || ? || char(10) WHERE stage = ?",
            params![line, stage],
        )
        .map(drop)
    }

    pub(crate) fn request(&self, id: RequestId) -> Result<(Stage, String)> {
        let request =
            self.optional("SELECT stage, report FROM request WHERE id = ?", [id], |row| {
                Ok((row.get(0)?, row.get(1)?))
            })?;
        request.ok_or(rusqlite::Error::QueryReturnedNoRows.into())
    }

    pub(crate) fn remove_request(&self, id: RequestId) -> Result<()> {
        self.execute("DELETE FROM request WHERE id = ?", [id]).map(drop)
    }
}
