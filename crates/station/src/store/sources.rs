//! How far each source has been read, and how it last answered.

use chrono::{DateTime, Utc};
use rusqlite::params;
use sbdshore_gateway::{Checkpoint, Shortfall, Trouble};

use super::Store;
use super::sql::{self, Seconds};
use crate::error::Result;

#[derive(Debug, Clone, Default)]
pub(crate) struct SourceRow {
    pub(crate) last_contact: Option<DateTime<Utc>>,
    pub(crate) trouble: Option<String>,
    pub(crate) trouble_since: Option<DateTime<Utc>>,
    pub(crate) login_refused: bool,
}

/// The setting that holds what a source withholds.
fn shortfall_key(source: &str) -> String {
    format!("shortfall {source}")
}

impl Store {
    pub(crate) fn checkpoint(&self, source: &str) -> Result<Option<Checkpoint>> {
        let sql = "SELECT cursor FROM mailbox WHERE name = ? AND cursor IS NOT NULL";
        self.optional(sql, [source], |row| row.get(0).map(Checkpoint))
    }

    pub(crate) fn source(&self, name: &str) -> Result<SourceRow> {
        let sql = "SELECT last_contact, trouble, trouble_since, login_refused FROM mailbox WHERE name = ?";
        let known = self.optional(sql, [name], |row| {
            Ok(SourceRow {
                last_contact: sql::optional_time(row, 0)?,
                trouble: row.get(1)?,
                trouble_since: sql::optional_time(row, 2)?,
                login_refused: row.get(3)?,
            })
        })?;
        Ok(known.unwrap_or_default())
    }

    pub(crate) fn save_checkpoint(
        &self,
        source: &str,
        Checkpoint(text): &Checkpoint,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let sql = "INSERT INTO mailbox (name, cursor, last_contact) VALUES (?1, ?2, ?3)
            ON CONFLICT DO UPDATE SET cursor = ?2, last_contact = ?3";
        self.execute(sql, params![source, text, Seconds(now)]).map(drop)
    }

    pub(crate) fn shortfall(&self, source: &str) -> Result<Option<Shortfall>> {
        self.json_setting(&shortfall_key(source))
    }

    pub(crate) fn save_contact(
        &self,
        source: &str,
        shortfall: Option<&Shortfall>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        if self.shortfall(source)?.as_ref() != shortfall {
            self.set_json_setting(&shortfall_key(source), &shortfall)?;
        }
        let sql = "INSERT INTO mailbox (name, last_contact) VALUES (?1, ?2)
            ON CONFLICT DO UPDATE SET last_contact = ?2, trouble = NULL, trouble_since = NULL, login_refused = 0";
        self.execute(sql, params![source, Seconds(now)]).map(drop)
    }

    pub(crate) fn save_trouble(
        &self,
        source: &str,
        trouble: &Trouble,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let sql = "INSERT INTO mailbox (name, trouble, trouble_since, login_refused) VALUES (?1, ?2, ?3, ?4)
            ON CONFLICT DO UPDATE SET trouble = ?2, trouble_since = coalesce(trouble_since, ?3), login_refused = ?4";
        self.execute(sql, params![source, trouble.cause, Seconds(now), trouble.login_refused])
            .map(drop)
    }
}
