//! Telling a new session from one that the store has.

use chrono::{DateTime, TimeDelta, Utc};
use rusqlite::params;
use sbdshore_gateway::{Route, Session};

use super::sessions::{Arrival, NO_MOMSN, day_of};
use super::sql;
use super::{Outcome, Stale, Store};
use crate::error::Result;
use crate::pipeline::{SessionId, Stored};

/// A stored session with the same modem, number and payload as another.
struct Twin {
    id: SessionId,
    /// `None` for mail.
    route: Option<Route>,
    outcome: Outcome,
    time: DateTime<Utc>,
    received: DateTime<Utc>,
    status: u8,
    damaged: bool,
}

impl Twin {
    /// Whether `session`, which came by `route`, would be a repeat of it.
    fn covers(&self, session: &Session, route: Option<Route>) -> bool {
        // A reseller may leave the status out, and then it reads as 0.
        let may_be_unstated = |route, status| {
            matches!(route, Some(Route::RockBlock | Route::Cloudloop)) && status == 0
        };
        let is_unstated = self.time == session.time
            && (may_be_unstated(self.route, self.status) || may_be_unstated(route, session.status));
        let window =
            if session.payload.is_empty() { TimeDelta::zero() } else { TimeDelta::days(1) };
        (self.status == session.status || is_unstated)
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
        let near = "SELECT outcome, time, received, status, damage IS NOT NULL, id, (SELECT route FROM mail WHERE id = mail_id) FROM session
                    WHERE day IN (?4 - 1, ?4, ?4 + 1) AND imei = ?1 AND momsn = ?2 AND payload = ?3";
        // One seek for each day that has mail.
        let anywhere = "WITH RECURSIVE days(day) AS (
                            SELECT min(day) FROM session UNION ALL
                            SELECT (SELECT min(day) FROM session WHERE day > days.day) FROM days WHERE day IS NOT NULL)
                        SELECT outcome, time, received, status, damage IS NOT NULL, id, (SELECT route FROM mail WHERE id = mail_id) FROM session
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
                id: row.get(5)?,
                route: sql::route(row, 6)?,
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
        let twins = || twins.iter().filter(|twin| twin.covers(session, arrival.route));
        let same_email = |twin: &Twin| {
            twin.time == session.time
                && twin.received == arrival.received
                && twin.route == arrival.route
        };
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
            .any(|twin| twin.counts() && twin.covers(&held.session, None));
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
    pub(super) fn complete_stand_in(&self, arrival: &Arrival<'_>, repeat: SessionId) -> Result<()> {
        let session = arrival.session;
        let is_stored = self
            .twins(session, false)?
            .iter()
            .any(|twin| twin.counts() && twin.covers(session, arrival.route));
        let Some(stand_in) = self.stand_in_for(session, is_stored)? else { return Ok(()) };
        if self.session(stand_in)?.stored.unnumbered {
            self.count_momsn(session)?;
        }
        let columns = "day, momsn, mtmsn, time, counts_at, received, status, latitude_deg, longitude_deg, cep_radius_km, bare";
        self.execute(&format!("UPDATE session SET ({columns}) = (SELECT {columns} FROM session WHERE id = ?) WHERE id = ?"), [repeat, stand_in])?;
        self.mark_lines_outdated(stand_in)
    }

    /// Gives a stored session what a trusted copy of it by another route has, and it lacks.
    pub(super) fn complete_first_copy(&self, copy: &Arrival<'_>) -> Result<()> {
        let session = copy.session;
        // A repeat at another time is a session of its own, with its own MTMSN and place.
        let is_first_copy = |twin: &Twin| {
            twin.counts()
                && twin.route != copy.route
                && twin.time == session.time
                && twin.covers(session, copy.route)
        };
        if copy.bare || copy.unnumbered {
            return Ok(());
        }
        let Some(first) = self.twins(session, false)?.into_iter().find(is_first_copy) else {
            return Ok(());
        };
        let sql = "UPDATE session SET mtmsn = ?2 WHERE id = ?1 AND mtmsn = 0 AND ?2 != 0";
        self.execute(sql, params![first.id, session.mtmsn])?;
        let sql = "UPDATE session SET status = ?2 WHERE id = ?1 AND status = 0 AND ?2 != 0";
        let has_new_status = self.execute(sql, params![first.id, session.status])? > 0;
        let mut is_outdated = has_new_status && !session.succeeded();
        if let Some(place) = session.estimate {
            // Status 2 is the gateway's word that its position is not to be used.
            let sql = "UPDATE session SET latitude_deg = ?, longitude_deg = ?, cep_radius_km = ?
                       WHERE id = ? AND latitude_deg IS NULL AND status != 2";
            let values =
                params![place.latitude_deg, place.longitude_deg, place.cep_radius_km, first.id];
            is_outdated |= self.execute(sql, values)? > 0;
        }
        if is_outdated { self.mark_lines_outdated(first.id) } else { Ok(()) }
    }

    fn mark_lines_outdated(&self, session: SessionId) -> Result<()> {
        let sql = "UPDATE file SET stale = coalesce(stale, ?) WHERE id = (SELECT file_id FROM session WHERE id = ?)";
        self.execute(sql, params![Stale::Order, session]).map(drop)
    }

    /// A Certus message has no number, and is told from another by the ID in its `subject`.
    pub(super) fn outcome_of_certus(
        &self,
        session: &Session,
        subject: &str,
    ) -> Result<Option<Outcome>> {
        let sql = "SELECT EXISTS (SELECT * FROM session INDEXED BY session_by_day CROSS JOIN mail ON mail.id = mail_id
                   WHERE day IN (?1 - 1, ?1, ?1 + 1) AND imei = ?2 AND momsn = ?3 AND payload = ?4 AND subject = ?5)";
        let values =
            params![day_of(session), i64::from(session.imei), NO_MOMSN, session.payload, subject];
        let is_known: bool = self.one(sql, values)?;
        Ok((!is_known).then_some(Outcome::Pending))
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
