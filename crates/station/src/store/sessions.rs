//! Sessions, and what became of each.

use chrono::{DateTime, TimeDelta, Utc};
use rusqlite::{Row, params};
use sbdshore_mail::{Estimate, Session};

use super::sql::{self, Seconds, row_id, words};
use super::{FileId, MailId, Store};
use crate::error::Result;

const DAY_S: i64 = 86_400;

row_id!(SessionId);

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
    pub(super) stored_at: DateTime<Utc>,
}

/// A session as the store has it.
#[derive(Debug, Clone)]
pub(crate) struct Stored {
    pub(crate) id: SessionId,
    pub(crate) mail: MailId,
    pub(crate) file: Option<FileId>,
    pub(crate) session: Session,
    pub(crate) received: DateTime<Utc>,
    /// The session's time for order, waiting and health.
    pub(crate) counts_at: DateTime<Utc>,
}

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, mail_id, file_id, received, counts_at, imei, momsn, mtmsn, time, status,
                    latitude_deg, longitude_deg, cep_radius_km, damage, payload FROM session ",
            $rest
        )
    };
}

fn stored(row: &Row<'_>) -> rusqlite::Result<Stored> {
    let cep_radius_km = row.get(12)?;
    let place = row.get::<_, Option<f64>>(10)?.zip(row.get(11)?);
    Ok(Stored {
        id: row.get(0)?,
        mail: row.get(1)?,
        file: row.get(2)?,
        received: sql::time(row, 3)?,
        counts_at: sql::time(row, 4)?,
        session: Session {
            imei: sql::imei(row, 5)?,
            momsn: row.get(6)?,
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
    })
}

/// A stored session with the same modem, number and payload as another.
struct Twin {
    outcome: Outcome,
    time: DateTime<Utc>,
    received: DateTime<Utc>,
    status: u8,
    damaged: bool,
}

impl Twin {
    /// Whether `session` would be a repeat of it.
    fn covers(&self, session: &Session) -> bool {
        let window =
            if session.payload.is_empty() { TimeDelta::zero() } else { TimeDelta::days(1) };
        self.status == session.status
            && self.damaged == session.damage.is_some()
            && (self.time - session.time).abs() <= window
    }

    fn counts(&self) -> bool {
        !matches!(self.outcome, Outcome::Held | Outcome::Repeat)
    }
}

impl Store {
    /// The twins within a day of the session, or on any day.
    fn twins(&self, session: &Session, any_day: bool) -> Result<Vec<Twin>> {
        let near = "SELECT outcome, time, received, status, damage IS NOT NULL FROM session
                    WHERE day IN (?4 - 1, ?4, ?4 + 1) AND imei = ?1 AND momsn = ?2 AND payload = ?3";
        // One seek for each day that has mail.
        let anywhere = "WITH RECURSIVE days(day) AS (
                            SELECT min(day) FROM session UNION ALL
                            SELECT (SELECT min(day) FROM session WHERE day > days.day) FROM days WHERE day IS NOT NULL)
                        SELECT outcome, time, received, status, damage IS NOT NULL FROM session
                        WHERE day IN (SELECT day FROM days UNION SELECT ?4) AND imei = ?1 AND momsn = ?2 AND payload = ?3";
        let values =
            params![i64::from(session.imei), session.momsn, session.payload, day_of(session)];
        self.all(if any_day { anywhere } else { near }, values, |row| {
            Ok(Twin {
                outcome: row.get(0)?,
                time: sql::time(row, 1)?,
                received: sql::time(row, 2)?,
                status: row.get(3)?,
                damaged: row.get(4)?,
            })
        })
    }

    /// What a session starts out as, or `None` if its very email is stored already.
    pub(super) fn outcome_of(&self, arrival: &Arrival<'_>, held: bool) -> Result<Option<Outcome>> {
        let session = arrival.session;
        let twins = self.twins(session, arrival.bare)?;
        if arrival.bare {
            let known = twins.iter().any(|twin| twin.counts() && twin.status <= 2 && !twin.damaged);
            return Ok((!known).then_some(Outcome::Pending));
        }
        let twins = || twins.iter().filter(|twin| twin.covers(session));
        let same_email =
            |twin: &Twin| twin.time == session.time && twin.received == arrival.received;
        Ok(match () {
            () if twins()
                .any(|twin| same_email(twin) && (held || twin.outcome != Outcome::Held)) =>
            {
                None
            }
            () if twins().any(Twin::counts) => Some(Outcome::Repeat),
            () if held => Some(Outcome::Held),
            () => Some(Outcome::Pending),
        })
    }

    pub(super) fn add_session(
        &self,
        mail: MailId,
        arrival: &Arrival<'_>,
        outcome: Outcome,
        cause: Option<&str>,
    ) -> Result<()> {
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
            session.momsn,
            session.mtmsn,
            Seconds(session.time),
            Seconds(counts_at),
            Seconds(received),
            session.status,
            place.map(|place| place.latitude_deg),
            place.map(|place| place.longitude_deg),
            place.and_then(|place| place.cep_radius_km),
            session.damage,
            session.payload,
        ];
        self.insert("INSERT INTO session VALUES (NULL, ?, ?, ?, NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values).map(drop)
    }

    /// Lets a held session through, unless a trusted copy has come since.
    pub(crate) fn admit(&self, held: &Stored) -> Result<()> {
        let repeat = self
            .twins(&held.session, false)?
            .iter()
            .any(|twin| twin.counts() && twin.covers(&held.session));
        self.set_outcome(
            held.id,
            if repeat { Outcome::Repeat } else { Outcome::Pending },
            None,
            None,
        )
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

    pub(crate) fn session(&self, id: SessionId) -> Result<Stored> {
        self.optional(select!("WHERE id = ?"), [id], stored)?
            .ok_or(rusqlite::Error::QueryReturnedNoRows.into())
    }

    /// Sessions that are in no file, in store order.
    pub(crate) fn unfiled(
        &self,
        outcome: Outcome,
        after: SessionId,
        limit: u32,
    ) -> Result<Vec<Stored>> {
        let sql = select!(
            "INDEXED BY session_unfiled WHERE file_id IS NULL AND outcome = ? AND id > ? ORDER BY id LIMIT ?"
        );
        self.all(sql, params![outcome, after, limit], stored)
    }

    pub(crate) fn has_pending(&self) -> Result<bool> {
        self.one("SELECT EXISTS (SELECT * FROM session INDEXED BY session_unfiled WHERE file_id IS NULL AND outcome = 'pending')", [])
    }

    pub(crate) fn each_filed(&self, mut visit: impl FnMut(Stored) -> Result<()>) -> Result<()> {
        self.each(select!("NOT INDEXED WHERE file_id IS NOT NULL"), [], |row| visit(stored(row)?))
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

    /// A bare attachment's mail row has no time but its session's.
    pub(crate) fn time_of_bare(&self, mail: MailId) -> Result<Option<DateTime<Utc>>> {
        self.optional("SELECT time FROM session WHERE mail_id = ?", [mail], |row| sql::time(row, 0))
    }

    pub(crate) fn last_session(&self) -> Result<SessionId> {
        self.one("SELECT coalesce(max(id), 0) FROM session", [])
    }
}

fn day_of(session: &Session) -> i64 {
    session.time.timestamp().div_euclid(DAY_S)
}
