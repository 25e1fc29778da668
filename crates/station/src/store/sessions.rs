//! Sessions, and what became of each.

use std::ops::Range;

use chrono::{DateTime, TimeDelta, Utc};
use rusqlite::{Row, params};
use sbdshore_gateway::{Estimate, Imei, Route, Session};

use super::sql::{self, Seconds, row_id, words};
use super::{FileId, MailId, Store};
use crate::error::Result;
use crate::pipeline::{SessionId, Stored};

const DAY_S: i64 = 86_400;
/// What the column `momsn` holds for a session whose number is not known.
pub(super) const NO_MOMSN: i32 = -1;

row_id!(in_column SessionId);

words! {
    Outcome {
        /// Waits for the writer.
        Pending = "pending",
        Archived = "archived",
        Repeat = "repeat",
        /// Its sender is not admitted.
        Held = "held",
        /// No mission claims it, and there are too many such modems.
        Parked = "parked",
    }
}

/// A session on its way into the store.
pub(super) struct Arrival<'a> {
    pub(super) session: &'a Session,
    pub(super) received: DateTime<Utc>,
    /// A bare file's time is not the session's.
    pub(super) bare: bool,
    pub(super) unnumbered: bool,
    /// `None` for mail.
    pub(super) route: Option<Route>,
    pub(super) stored_at: DateTime<Utc>,
}

/// A session, the email that it came in, and the file that it is in.
#[derive(Debug, Clone)]
pub(crate) struct SessionRow {
    pub(crate) stored: Stored,
    pub(crate) mail: MailId,
    pub(crate) file: Option<FileId>,
}

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, mail_id, file_id, received, counts_at, imei, momsn, mtmsn, time, status,
                    latitude_deg, longitude_deg, cep_radius_km, damage, payload, bare FROM session ",
            $rest
        )
    };
}

fn session_row(row: &Row<'_>) -> rusqlite::Result<SessionRow> {
    let cep_radius_km = row.get(12)?;
    let place = row.get::<_, Option<f64>>(10)?.zip(row.get(11)?);
    let momsn = u16::try_from(row.get::<_, i32>(6)?).ok();
    let stored = Stored {
        id: row.get(0)?,
        received: sql::time(row, 3)?,
        counts_at: sql::time(row, 4)?,
        bare: row.get(15)?,
        unnumbered: momsn.is_none(),
        session: Session {
            imei: sql::imei(row, 5)?,
            momsn: momsn.unwrap_or(0),
            mtmsn: row.get(7)?,
            time: sql::time(row, 8)?,
            status: row.get(9)?,
            estimate: place.map(|(latitude_deg, longitude_deg)| Estimate {
                latitude_deg,
                longitude_deg,
                cep_radius_km,
            }),
            damage: row.get(13)?,
            payload: row.get(14)?,
        },
    };
    Ok(SessionRow { stored, mail: row.get(1)?, file: row.get(2)? })
}

impl Store {
    pub(super) fn add_session(
        &self,
        mail: MailId,
        arrival: &Arrival<'_>,
        outcome: Outcome,
        cause: Option<&str>,
    ) -> Result<SessionId> {
        let Arrival { session, received, stored_at, .. } = *arrival;
        let counts_at =
            if session.time - stored_at > TimeDelta::days(1) { stored_at } else { session.time };
        let place = session.estimate;
        let values = params![
            mail,
            outcome,
            cause,
            day_of(session),
            i64::from(session.imei),
            if arrival.unnumbered { NO_MOMSN } else { session.momsn.into() },
            session.mtmsn,
            Seconds(session.time),
            Seconds(counts_at),
            Seconds(received),
            session.status,
            place.map(|place| place.latitude_deg),
            place.map(|place| place.longitude_deg),
            place.and_then(|place| place.cep_radius_km),
            arrival.bare,
            session.damage,
            session.payload,
        ];
        let sql = "INSERT INTO session (mail_id, outcome, cause, day, imei, momsn, mtmsn, time, counts_at,
                received, status, latitude_deg, longitude_deg, cep_radius_km, bare, damage, payload)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
        self.insert(sql, values).map(SessionId)
    }

    pub(crate) fn set_outcome(
        &self,
        id: SessionId,
        outcome: Outcome,
        file: Option<FileId>,
        cause: Option<&str>,
    ) -> Result<()> {
        self.execute(
            "UPDATE session SET outcome = ?, file_id = ?, cause = ? WHERE id = ?",
            params![outcome, file, cause, id],
        )
        .map(drop)
    }

    pub(crate) fn session(&self, id: SessionId) -> Result<SessionRow> {
        self.optional(select!("WHERE id = ?"), [id], session_row)?
            .ok_or(rusqlite::Error::QueryReturnedNoRows.into())
    }

    /// Sessions that are in no file, in store order.
    pub(crate) fn unfiled(
        &self,
        outcome: Outcome,
        after: SessionId,
        limit: u32,
    ) -> Result<Vec<SessionRow>> {
        let sql = select!(
            "INDEXED BY session_unfiled WHERE file_id IS NULL AND outcome = ? AND id > ? ORDER BY id LIMIT ?"
        );
        self.all(sql, params![outcome, after, limit], session_row)
    }

    /// Visits sessions that are in no file, in store order. `visit` may change them.
    pub(crate) fn each_unfiled(
        &self,
        outcome: Outcome,
        mut visit: impl FnMut(&SessionRow) -> Result<()>,
    ) -> Result<()> {
        const ROWS_AT_ONCE: u32 = 1024;
        let mut after = SessionId::default();
        loop {
            let rows = self.unfiled(outcome, after, ROWS_AT_ONCE)?;
            rows.iter().try_for_each(&mut visit)?;
            let Some(last) = rows.last() else { return Ok(()) };
            after = last.stored.id;
        }
    }

    /// A modem's latest admitted sessions, oldest first.
    pub(crate) fn last_sessions_of(&self, imei: Imei, limit: u32) -> Result<Vec<Stored>> {
        let sql = select!(
            "INDEXED BY session_by_day WHERE imei = ? AND outcome NOT IN ('held', 'repeat')
             ORDER BY day DESC, time DESC, id DESC LIMIT ?"
        );
        let read = |row: &Row<'_>| Ok(session_row(row)?.stored);
        let mut sessions = self.all(sql, params![i64::from(imei), limit], read)?;
        sessions.sort_by_key(|stored| (stored.counts_at, stored.id));
        Ok(sessions)
    }

    pub(crate) fn has_pending(&self) -> Result<bool> {
        self.one("SELECT EXISTS (SELECT * FROM session INDEXED BY session_unfiled WHERE file_id IS NULL AND outcome = 'pending')", [])
    }

    pub(crate) fn each_filed(&self, mut visit: impl FnMut(SessionRow) -> Result<()>) -> Result<()> {
        self.each(select!("NOT INDEXED WHERE file_id IS NOT NULL"), [], |row| {
            visit(session_row(row)?)
        })
    }

    /// Visits a file's sessions, in store order.
    pub(crate) fn each_of_file(&self, file: FileId, mut visit: impl FnMut(Stored)) -> Result<()> {
        self.each(select!("WHERE file_id = ? ORDER BY id"), [file], |row| {
            visit(session_row(row)?.stored);
            Ok(())
        })
    }

    /// Those of a file's latest sessions that have the network's estimate, the latest first.
    pub(crate) fn latest_located(&self, file: FileId, limit: u32) -> Result<Vec<Stored>> {
        let sql = select!(
            "WHERE file_id = ? AND latitude_deg IS NOT NULL ORDER BY counts_at DESC, id DESC LIMIT ?"
        );
        self.all(sql, params![file, limit], |row| Ok(session_row(row)?.stored))
    }

    /// A file's latest sessions from a time on, the latest first.
    pub(crate) fn latest_since(
        &self,
        file: FileId,
        since: DateTime<Utc>,
        limit: u32,
    ) -> Result<Vec<Stored>> {
        let sql = select!(
            "WHERE file_id = ? AND counts_at >= ? ORDER BY counts_at DESC, id DESC LIMIT ?"
        );
        self.all(sql, params![file, Seconds(since), limit], |row| Ok(session_row(row)?.stored))
    }

    /// A file's sessions in store order, each with the time that it counts at.
    pub(crate) fn sessions_of(&self, file: FileId) -> Result<Vec<(DateTime<Utc>, SessionId)>> {
        self.all("SELECT counts_at, id FROM session WHERE file_id = ? ORDER BY id", [file], |row| {
            Ok((sql::time(row, 0)?, row.get(1)?))
        })
    }

    /// Makes the causes of a file's sessions those that a rebuild has just found.
    pub(crate) fn replace_causes(
        &self,
        file: FileId,
        causes: &[(SessionId, String)],
    ) -> Result<()> {
        self.execute(
            "UPDATE session INDEXED BY session_troubled SET cause = NULL
             WHERE (cause IS NOT NULL OR damage IS NOT NULL) AND outcome = 'archived' AND file_id = ?",
            [file],
        )?;
        causes.iter().try_for_each(|(id, cause)| {
            self.set_outcome(*id, Outcome::Archived, Some(file), Some(cause))
        })
    }

    /// Whether a modem has sent anything from one time up to, but not at, another.
    pub(crate) fn has_heard(&self, imei: Imei, times: Range<DateTime<Utc>>) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT * FROM session WHERE day BETWEEN ?2 / 86400 AND ?3 / 86400
                   AND imei = ?1 AND time >= ?2 AND time < ?3 AND length(payload) > 0)";
        self.one(sql, params![i64::from(imei), Seconds(times.start), Seconds(times.end)])
    }

    pub(crate) fn last_session(&self) -> Result<SessionId> {
        self.one("SELECT coalesce(max(id), 0) FROM session", [])
    }
}

pub(super) fn day_of(session: &Session) -> i64 {
    session.time.timestamp().div_euclid(DAY_S)
}
