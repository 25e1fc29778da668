//! Telling a new session from one that the store has.

use chrono::{DateTime, TimeDelta, Utc};
use rusqlite::params;
use sbdshore_gateway::Session;

use super::sessions::{Arrival, day_of};
use super::sql;
use super::{Outcome, Stale, Store};
use crate::error::Result;
use crate::pipeline::{SessionId, Stored};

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
        if arrival.unnumbered {
            return Ok((!self.has_row(session)?).then_some(Outcome::Pending));
        }
        let twins = self.twins(session, arrival.bare)?;
        if arrival.bare {
            let known = twins.iter().any(|twin| twin.counts() && twin.status <= 2 && !twin.damaged);
            return Ok((!known).then_some(Outcome::Pending));
        }
        let twins = || twins.iter().filter(|twin| twin.covers(session));
        let same_email =
            |twin: &Twin| twin.time == session.time && twin.received == arrival.received;
        let stand_in = self.stand_in_for(session, twins().any(Twin::counts))?;
        Ok(match () {
            () if twins().any(|twin| {
                same_email(twin) && stand_in.is_none() && (held || twin.outcome != Outcome::Held)
            }) =>
            {
                None
            }
            () if stand_in.is_some() || twins().any(Twin::counts) => Some(Outcome::Repeat),
            () if held => Some(Outcome::Held),
            () if twins().any(|twin| twin.outcome == Outcome::Held) => {
                self.release_held_copies(session).map(|()| Some(Outcome::Pending))?
            }
            () => Some(Outcome::Pending),
        })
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

    fn bare_twin(&self, session: &Session) -> Result<Option<SessionId>> {
        let sql = "SELECT id FROM session WHERE bare AND imei = ? AND momsn = ? AND payload = ?";
        self.optional(
            sql,
            params![i64::from(session.imei), session.momsn, session.payload],
            |row| row.get(0),
        )
    }

    /// The bare file or the table's row that has stood in for an email's session. If that session
    /// `is_stored` under its number, a row that is like it is another's.
    fn stand_in_for(&self, session: &Session, is_stored: bool) -> Result<Option<SessionId>> {
        match self.bare_twin(session)?.filter(|_| session.is_sound()) {
            None if !is_stored => self.unnumbered_twin(session),
            bare => Ok(bare),
        }
    }

    /// Gives a stand-in the number, time and place of the trusted email that has just been stored as
    /// its `repeat`. A rebuild brings them to its lines.
    pub(super) fn complete_stand_in(&self, session: &Session, repeat: SessionId) -> Result<()> {
        let is_stored =
            self.twins(session, false)?.iter().any(|twin| twin.counts() && twin.covers(session));
        let Some(stand_in) = self.stand_in_for(session, is_stored)? else { return Ok(()) };
        if self.session(stand_in)?.stored.unnumbered {
            self.count_momsn(session)?;
        }
        let columns = "day, momsn, mtmsn, time, counts_at, received, status, latitude_deg, longitude_deg, cep_radius_km, bare";
        self.execute(&format!("UPDATE session SET ({columns}) = (SELECT {columns} FROM session WHERE id = ?) WHERE id = ?"), [repeat, stand_in])?;
        let sql = "UPDATE file SET stale = coalesce(stale, ?) WHERE id = (SELECT file_id FROM session WHERE id = ?)";
        self.execute(sql, params![Stale::Order, stand_in]).map(drop)
    }

    /// A held copy of a session that has now come from a trusted sender waits for nothing.
    fn release_held_copies(&self, session: &Session) -> Result<()> {
        let sql = "UPDATE session INDEXED BY session_by_day SET outcome = 'repeat', cause = NULL
                   WHERE day = ? AND imei = ? AND momsn = ? AND payload = ? AND time = ? AND status = ? AND outcome = 'held'";
        let Session { imei, momsn, payload, time, status, .. } = session;
        self.execute(
            sql,
            params![day_of(session), i64::from(*imei), momsn, payload, sql::Seconds(*time), status],
        )
        .map(drop)
    }
}
