//! Sessions from a table that gives no MOMSN. Only their modem, payload and time tell which they are.

use chrono::{DateTime, TimeDelta, Timelike, Utc};
use rusqlite::params;
use sbdshore_gateway::Session;

use super::Store;
use super::sessions::{NO_MOMSN, day_of};
use super::sql::{self, Seconds};
use crate::error::Result;
use crate::pipeline::SessionId;
use crate::pipeline::momsn::Seen;

/// How far a row's time may be from its email's. A spreadsheet drops the seconds, too.
const SAME_SESSION_WITHIN: TimeDelta = TimeDelta::minutes(2);

/// A stored session of the same modem and payload as another, at nearly its time.
struct Likeness {
    id: SessionId,
    time: DateTime<Utc>,
    is_numbered: bool,
}

impl Store {
    /// The nearest first. A failed session's payload is not to be trusted, and so is like none. Nor
    /// is a Certus message, which has no MOMSN either.
    fn likenesses(&self, session: &Session) -> Result<Vec<Likeness>> {
        let sql = "SELECT id, time, momsn != ?6 FROM session INDEXED BY session_by_day
                   WHERE day IN (?1 - 1, ?1, ?1 + 1) AND imei = ?2 AND abs(time - ?3) <= ?4 AND payload = ?5
                   AND outcome NOT IN ('held', 'repeat') AND damage IS NULL AND (status <= 2 OR length(payload) = 0)
                   AND (momsn != ?6 OR (SELECT route FROM mail WHERE id = mail_id) IS NULL)
                   ORDER BY abs(time - ?3), id";
        let Session { imei, time, payload, .. } = session;
        let within_s = SAME_SESSION_WITHIN.num_seconds();
        let values =
            params![day_of(session), i64::from(*imei), Seconds(*time), within_s, payload, NO_MOMSN];
        self.all(sql, values, |row| {
            Ok(Likeness { id: row.get(0)?, time: sql::time(row, 1)?, is_numbered: row.get(2)? })
        })
    }

    /// Whether the session of a table's row is stored, from its email or from another table.
    pub(super) fn has_row(&self, session: &Session) -> Result<bool> {
        let is_same_row = |time: DateTime<Utc>| {
            let minutes = [time, session.time].map(|time| time.with_second(0));
            time == session.time || minutes == [Some(time); 2] || minutes == [Some(session.time); 2]
        };
        Ok(self.likenesses(session)?.iter().any(|it| it.is_numbered || is_same_row(it.time)))
    }

    /// The row that has stood in for the session of an email.
    pub(super) fn unnumbered_twin(&self, session: &Session) -> Result<Option<SessionId>> {
        let can_be_a_row =
            session.is_sound() || session.damage.is_none() && session.payload.is_empty();
        // Nearly no station has such rows, and this spares each email a look at three days of mail.
        let sql = "SELECT EXISTS (SELECT * FROM session INDEXED BY session_by_day
                   WHERE day IN (?1 - 1, ?1, ?1 + 1) AND imei = ?2 AND momsn = ?3)";
        let has_rows: bool =
            self.one(sql, params![day_of(session), i64::from(session.imei), NO_MOMSN])?;
        if !can_be_a_row || !has_rows {
            return Ok(None);
        }
        Ok(self.likenesses(session)?.iter().find(|it| !it.is_numbered).map(|it| it.id))
    }

    /// Counts the number that an email has given a row, since the writer has had the row already.
    pub(super) fn count_momsn(&self, session: &Session) -> Result<()> {
        if !session.succeeded() {
            return Ok(());
        }
        let mut counter = self.counter(session.imei)?;
        counter.see(Seen { momsn: session.momsn, time: session.time, bare: false });
        self.save_counter(session.imei, &counter)
    }
}
