//! How far each mailbox has been read, and how it last answered.

use chrono::{DateTime, Utc};
use rusqlite::params;
use sbdshore_gateway::imap::{self, Cursor};

use super::Store;
use super::sql::{Json, Seconds};
use crate::error::Result;
use crate::status::MailboxStatus;

impl Store {
    pub(crate) fn cursor(&self, mailbox: &str) -> Result<Cursor> {
        let cursor = self.optional(
            "SELECT cursor FROM mailbox WHERE name = ? AND cursor IS NOT NULL",
            [mailbox],
            |row| row.get(0),
        )?;
        Ok(cursor.map(|Json(cursor)| cursor).unwrap_or_default())
    }

    pub(crate) fn mailbox_status(&self, name: String) -> Result<MailboxStatus> {
        let sql = "SELECT last_contact, trouble, trouble_since, login_refused FROM mailbox WHERE name = ?";
        let known = self.optional(sql, [&name], |row| {
            let time = |column| {
                row.get::<_, Option<Seconds>>(column).map(|time| time.map(|Seconds(time)| time))
            };
            Ok(MailboxStatus {
                name: String::new(),
                last_contact: time(0)?,
                trouble: row.get(1)?,
                trouble_since: time(2)?,
                login_refused: row.get(3)?,
            })
        })?;
        Ok(MailboxStatus { name, ..known.unwrap_or_default() })
    }

    pub(crate) fn save_cursor(
        &self,
        mailbox: &str,
        cursor: &Cursor,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let sql = "INSERT INTO mailbox (name, cursor, last_contact) VALUES (?1, ?2, ?3)
                   ON CONFLICT DO UPDATE SET cursor = ?2, last_contact = ?3";
        self.execute(sql, params![mailbox, Json(cursor), Seconds(now)]).map(drop)
    }

    pub(crate) fn save_contact(&self, mailbox: &str, now: DateTime<Utc>) -> Result<()> {
        let sql = "INSERT INTO mailbox (name, last_contact) VALUES (?1, ?2)
                   ON CONFLICT DO UPDATE SET last_contact = ?2, trouble = NULL, trouble_since = NULL, login_refused = 0";
        self.execute(sql, params![mailbox, Seconds(now)]).map(drop)
    }

    pub(crate) fn save_trouble(
        &self,
        mailbox: &str,
        error: &imap::Error,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let sql = "INSERT INTO mailbox (name, trouble, trouble_since, login_refused) VALUES (?1, ?2, ?3, ?4)
                   ON CONFLICT DO UPDATE SET trouble = ?2, trouble_since = coalesce(trouble_since, ?3), login_refused = ?4";
        self.execute(sql, params![mailbox, error.to_string(), Seconds(now), error.is_login()])
            .map(drop)
    }
}
