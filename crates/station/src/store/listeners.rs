//! How each listener fares, and which source has fallen behind another.

use chrono::{DateTime, Utc};
use rusqlite::params;
use sbdshore_gateway::Receipt;
use sbdshore_gateway::listen::Refusals;

use super::sql::{self, Seconds};
use super::{OddMailRow, Store};
use crate::error::Result;

#[derive(Debug, Clone, Default)]
pub(crate) struct ListenerRow {
    pub(crate) trouble: Option<String>,
    pub(crate) refusals: OddMailRow,
    pub(crate) sender_refusal: Option<String>,
    pub(crate) sender_refusal_time: Option<DateTime<Utc>>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct TrafficRow {
    pub(crate) messages: u64,
    pub(crate) last_message: Option<DateTime<Utc>>,
    /// Set while another source has brought a later session of one of its modems, and it none since.
    pub(crate) passed_at: Option<DateTime<Utc>>,
    pub(crate) passed_by: Option<String>,
}

impl Store {
    /// `None` if no daemon has started it yet.
    pub(crate) fn listener(&self, name: &str) -> Result<Option<ListenerRow>> {
        let sql =
            "SELECT trouble, refusals, refusal, refusal_time, sender_refusal, sender_refusal_time
                   FROM listener WHERE name = ?";
        self.optional(sql, [name], |row| {
            Ok(ListenerRow {
                trouble: row.get(0)?,
                refusals: OddMailRow {
                    count: sql::size(row, 1)?,
                    latest: row.get(2)?,
                    latest_time: sql::optional_time(row, 3)?,
                },
                sender_refusal: row.get(4)?,
                sender_refusal_time: sql::optional_time(row, 5)?,
            })
        })
    }

    pub(crate) fn save_listener_trouble(&self, name: &str, trouble: Option<&str>) -> Result<()> {
        let sql = "INSERT INTO listener (name, trouble) VALUES (?1, ?2)
                   ON CONFLICT DO UPDATE SET trouble = ?2";
        self.execute(sql, params![name, trouble]).map(drop)
    }

    pub(crate) fn add_refusals(
        &self,
        name: &str,
        refusals: &Refusals,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let sql = "INSERT INTO listener (name, refusals, refusal, refusal_time) VALUES (?1, ?2, ?3, ?4)
                   ON CONFLICT DO UPDATE SET refusals = refusals + ?2, refusal = ?3, refusal_time = ?4";
        self.execute(sql, params![name, refusals.count, refusals.latest, Seconds(now)])?;
        let Some(cause) = &refusals.latest_of_sender else { return Ok(()) };
        let sql = "UPDATE listener SET sender_refusal = ?, sender_refusal_time = ? WHERE name = ?";
        self.execute(sql, params![cause, Seconds(now), name]).map(drop)
    }

    pub(crate) fn traffic(&self, source: &str) -> Result<TrafficRow> {
        let sql =
            "SELECT messages, last_message, passed_at, passed_by FROM traffic WHERE source = ?";
        let known = self.optional(sql, [source], |row| {
            Ok(TrafficRow {
                messages: sql::size(row, 0)?,
                last_message: sql::optional_time(row, 1)?,
                passed_at: sql::optional_time(row, 2)?,
                passed_by: row.get(3)?,
            })
        })?;
        Ok(known.unwrap_or_default())
    }

    /// Counts a trusted receipt. Sources are compared modem by modem, since each may serve others.
    pub(crate) fn add_traffic(
        &self,
        source: &str,
        receipt: &Receipt,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let count = "INSERT INTO traffic (source, messages, last_message) VALUES (?1, 1, ?2)
            ON CONFLICT DO UPDATE SET messages = messages + 1, last_message = ?2, passed_at = NULL, passed_by = NULL";
        let note_modem = "INSERT INTO modem_source (imei, source, last_session) VALUES (?1, ?2, ?3)
            ON CONFLICT DO UPDATE SET last_session = max(last_session, ?3)";
        let pass_others =
            "UPDATE traffic SET passed_at = ?4, passed_by = ?2 WHERE passed_at IS NULL
            AND source IN (SELECT source FROM modem_source WHERE imei = ?1 AND last_session < ?3)";
        self.execute(count, params![source, Seconds(now)])?;
        for session in &receipt.sessions {
            let imei = i64::from(session.imei);
            let time = Seconds(session.time);
            self.execute(note_modem, params![imei, source, time])?;
            self.execute(pass_others, params![imei, source, time, Seconds(now)])?;
        }
        Ok(())
    }
}
