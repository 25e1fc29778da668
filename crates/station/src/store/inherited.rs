//! What a file holds that the store did not put there: another program's start, or sessions that
//! are newer than a restored store.

use chrono::{DateTime, Datelike, Timelike, Utc};
use rusqlite::params;
use sbdshore_gateway::{Imei, Session};

use super::sql::Seconds;
use super::{FileId, Store};
use crate::error::Result;
use crate::pipeline::Stored;

/// How well the year-day of an `SBD` line gives a time.
const YEAR_DAY_STEP_S: u32 = 9;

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
            "INSERT INTO inherited (file_id, start, bytes) VALUES (?, ?, ?)",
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
        self.execute("INSERT OR IGNORE INTO inherited_session (file_id, imei, momsn, valid, bytes, time) VALUES (?, ?, ?, ?, ?, ?)", values)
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

    /// Whether the inherited lines hold a session, by the rule for repeats. One with no number has
    /// only its size and time to go by, so there the time must be the line's own.
    pub(crate) fn is_inherited(&self, file: FileId, stored: &Stored) -> Result<bool> {
        let Stored { session, unnumbered, .. } = stored;
        let sql = "SELECT EXISTS (SELECT * FROM inherited_session
                   WHERE file_id = ? AND imei = ? AND momsn BETWEEN ? AND ? AND valid = ? AND bytes = ? AND min(abs(time - ?), abs(time - ?)) <= ?)";
        let window_s =
            if *unnumbered || session.payload.is_empty() { YEAR_DAY_STEP_S } else { 86_400 };
        let Session { imei, momsn, time, payload, .. } = session;
        self.one(
            sql,
            params![
                file,
                i64::from(*imei),
                momsn,
                if *unnumbered { u16::MAX } else { *momsn },
                session.is_sound(),
                payload.len() as i64,
                Seconds(*time),
                second_of_year(*time),
                window_s
            ],
        )
    }

    /// Whether the inherited lines hold a session of the same surfacing as `session`.
    pub(crate) fn is_beside_inherited(&self, file: FileId, session: &Session) -> Result<bool> {
        const WITHIN_S: u32 = 600;
        let sql = "SELECT EXISTS (SELECT * FROM inherited_session
                   WHERE file_id = ?1 AND imei = ?2 AND momsn BETWEEN ?3 - 100 AND ?3 + 100
                   AND min(abs(time - ?4), abs(time - ?5)) <= ?6)";
        let Session { imei, momsn, time, .. } = *session;
        let values =
            params![file, i64::from(imei), momsn, Seconds(time), second_of_year(time), WITHIN_S];
        self.one(sql, values)
    }

    pub(crate) fn clear_sessions_ahead(&self, file: FileId) -> Result<()> {
        self.execute("DELETE FROM session_ahead WHERE file_id = ?", [file]).map(drop)
    }

    /// Notes a session that is found in `file`, unless the store has archived it.
    pub(crate) fn add_session_ahead(&self, file: FileId, found: &InheritedSession) -> Result<()> {
        let sql = "INSERT INTO session_ahead (file_id, imei, momsn, time) SELECT ?1, ?2, ?3, ?4 WHERE NOT EXISTS (
                       SELECT * FROM session INDEXED BY session_by_day
                       WHERE day IN ((?4 - ?5) / 86400, (?4 + ?5) / 86400) AND imei = ?2 AND momsn = ?3
                       AND abs(time - ?4) <= ?5 AND file_id IS NOT NULL)";
        let values =
            params![file, i64::from(found.imei), found.momsn, Seconds(found.time), YEAR_DAY_STEP_S];
        self.execute(sql, values).map(drop)
    }

    /// Whether `file` has the lines of `session` already. Each one found answers once.
    pub(crate) fn take_session_ahead(&self, file: FileId, session: &Session) -> Result<bool> {
        let sql = "DELETE FROM session_ahead WHERE rowid = (
                       SELECT rowid FROM session_ahead WHERE file_id = ? AND imei = ? AND momsn = ? AND abs(time - ?) <= ?)";
        let values = params![
            file,
            i64::from(session.imei),
            session.momsn,
            Seconds(session.time),
            YEAR_DAY_STEP_S
        ];
        Ok(self.execute(sql, values)? > 0)
    }
}

/// Its time as a line gives it that has no year.
fn second_of_year(time: DateTime<Utc>) -> u32 {
    time.ordinal0() * 86_400 + time.num_seconds_from_midnight()
}
