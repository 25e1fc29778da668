//! What `status` and the alerts read, and what they keep.

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use rusqlite::params;
use sbdshore_gateway::Imei;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::sql::{self, Json, Seconds};
use super::{FileId, Store};
use crate::error::Result;
use crate::pipeline::momsn::{Counter, Gap};

/// The setting that holds what has been told, and what waits to be sent.
pub(crate) const ALERT_STATE: &str = "alerts";

/// How much mail has one oddity, and which came last.
#[derive(Debug, Clone, Default)]
pub(crate) struct OddMailRow {
    pub(crate) count: u64,
    pub(crate) latest_time: Option<DateTime<Utc>>,
    pub(crate) latest: Option<String>,
}

/// Mail that wants an operator's eye.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Oddity {
    Held,
    Parked,
    /// Damaged in the mail, or undecodable.
    Damaged,
    Unrecognised,
    /// Past a limit.
    Refused,
    /// A vendor's test message.
    Test,
}

impl Store {
    pub(crate) fn counter(&self, imei: Imei) -> Result<Counter> {
        let counter =
            self.optional("SELECT counter FROM modem WHERE imei = ?", [i64::from(imei)], |row| {
                row.get(0)
            })?;
        Ok(counter.map(|Json(counter)| counter).unwrap_or_default())
    }

    pub(crate) fn save_counter(&self, imei: Imei, counter: &Counter) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO modem (imei, has_gaps, counter) VALUES (?, ?, ?)",
            params![i64::from(imei), !counter.gaps.is_empty(), Json(counter)],
        )
        .map(drop)
    }

    pub(crate) fn gaps(&self) -> Result<HashMap<Imei, Vec<Gap>>> {
        let read = |row: &rusqlite::Row<'_>| {
            Ok((sql::imei(row, 0)?, row.get::<_, Json<Counter>>(1)?.0.gaps))
        };
        Ok(self
            .all("SELECT imei, counter FROM modem WHERE has_gaps", [], read)?
            .into_iter()
            .collect())
    }

    pub(crate) fn has_sessions(&self, file: FileId) -> Result<bool> {
        self.one("SELECT EXISTS (SELECT * FROM session WHERE file_id = ?)", [file])
    }

    pub(crate) fn odd_mail(&self, oddity: Oddity) -> Result<OddMailRow> {
        // With max(), SQLite takes the other columns from the row that has it.
        let sessions = |which: &str| {
            format!(
                "SELECT count(*), max(counts_at), printf('%s of %015d: %s', iif(momsn < 0, 'a session', 'MOMSN ' || momsn), imei, coalesce(cause, damage))
                 FROM session INDEXED BY session_troubled WHERE (cause IS NOT NULL OR damage IS NOT NULL) AND outcome = '{which}'"
            )
        };
        let emails = |which: &str| {
            format!("SELECT count(*), max(received), printf('\"%s\" from <%s>: %s', subject, sender, reason)
                 FROM mail WHERE problem IS NOT NULL AND problem = '{which}'")
        };
        let sql = match oddity {
            Oddity::Held => sessions("held"),
            Oddity::Parked => sessions("parked"),
            Oddity::Damaged => sessions("archived"),
            Oddity::Unrecognised => emails("unrecognised"),
            Oddity::Refused => emails("refused"),
            Oddity::Test => emails("test"),
        };
        let odd = self.optional(&sql, [], |row| {
            let latest_time = sql::optional_time(row, 1)?;
            Ok(OddMailRow {
                count: sql::size(row, 0)?,
                latest: latest_time.and(row.get(2)?),
                latest_time,
            })
        })?;
        Ok(odd.unwrap_or_default())
    }

    pub(crate) fn unsent_alerts(&self) -> Result<u32> {
        let sql = "SELECT coalesce((SELECT json_array_length(value, '$.unsent') FROM setting WHERE key = ?), 0)";
        self.one(sql, [ALERT_STATE])
    }

    pub(crate) fn json_setting<T: DeserializeOwned + Default>(&self, key: &str) -> Result<T> {
        let value =
            self.optional("SELECT value FROM setting WHERE key = ?", [key], |row| row.get(0))?;
        Ok(value.map(|Json(value)| value).unwrap_or_default())
    }

    pub(crate) fn set_json_setting(&self, key: &str, value: &impl Serialize) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO setting (key, value) VALUES (?, ?)",
            params![key, Json(value)],
        )
        .map(drop)
    }

    pub(crate) fn acknowledge(&self, key: &str, now: DateTime<Utc>) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO acknowledgement (key, time) VALUES (?, ?)",
            params![key, Seconds(now)],
        )
        .map(drop)
    }

    pub(crate) fn acknowledged(&self) -> Result<Vec<String>> {
        self.all("SELECT key FROM acknowledgement", [], |row| row.get(0))
    }

    pub(crate) fn forget_acknowledgement(&self, key: &str) -> Result<()> {
        self.execute("DELETE FROM acknowledgement WHERE key = ?", [key]).map(drop)
    }
}
