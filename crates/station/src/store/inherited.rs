//! What another program began a file with.

use chrono::{DateTime, Datelike, Timelike, Utc};
use rusqlite::params;
use sbdshore_mail::{Imei, Session};

use super::sql::Seconds;
use super::{FileId, Store};
use crate::error::Result;

/// A session that an inherited `SBD` line stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct InheritedSession {
    pub(crate) imei: Imei,
    pub(crate) momsn: u16,
    pub(crate) valid: bool,
    pub(crate) bytes: usize,
    /// In 1970 if no `!dive` line gives the year.
    pub(crate) time: DateTime<Utc>,
}

impl Store {
    pub(crate) fn add_inherited(&self, file: FileId, start: u64, bytes: &[u8]) -> Result<()> {
        self.execute(
            "INSERT INTO inherited VALUES (?, ?, ?)",
            params![file, start.cast_signed(), bytes],
        )
        .map(drop)
    }

    pub(crate) fn add_inherited_session(
        &self,
        file: FileId,
        session: &InheritedSession,
    ) -> Result<()> {
        let InheritedSession { imei, momsn, valid, bytes, time } = *session;
        let values = params![file, i64::from(imei), momsn, valid, bytes as i64, Seconds(time)];
        self.execute("INSERT OR IGNORE INTO inherited_session VALUES (?, ?, ?, ?, ?, ?)", values)
            .map(drop)
    }

    pub(crate) fn has_inherited(&self, file: FileId) -> Result<bool> {
        self.one("SELECT EXISTS (SELECT * FROM inherited WHERE file_id = ?)", [file])
    }

    pub(crate) fn each_inherited(
        &self,
        file: FileId,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.each("SELECT bytes FROM inherited WHERE file_id = ? ORDER BY start", [file], |row| {
            visit(row.get_ref(0)?.as_blob().map_err(rusqlite::Error::from)?)
        })
    }

    /// Whether the inherited lines hold `session`, by the rule for repeats. A year-day is good to
    /// 9 seconds.
    pub(crate) fn is_inherited(&self, file: FileId, session: &Session) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT * FROM inherited_session
                   WHERE file_id = ? AND imei = ? AND momsn = ? AND valid = ? AND bytes = ? AND min(abs(time - ?), abs(time - ?)) <= ?)";
        let window_s = if session.payload.is_empty() { 9 } else { 86_400 };
        let Session { imei, momsn, time, payload, .. } = session;
        self.one(
            sql,
            params![
                file,
                i64::from(*imei),
                momsn,
                session.is_sound(),
                payload.len() as i64,
                Seconds(*time),
                time.ordinal0() * 86_400 + time.num_seconds_from_midnight(),
                window_s
            ],
        )
    }
}
