//! What admitted mail says of commands. It is stored with that mail, and matched to them later.

use chrono::{DateTime, Utc};
use rusqlite::{Row, params};
use sbdshore_archive::Fact;
use sbdshore_gateway::{Imei, Receipt, Session, Verdict};
use serde::{Deserialize, Serialize};

use super::Store;
use super::sql::{self, Json, Seconds, words};
use crate::error::Result;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Sign {
    Queued {
        file_name: Option<String>,
        mtmsn: u16,
        place: Option<u16>,
    },
    NotQueued {
        file_name: Option<String>,
        reason: String,
    },
    Delivered {
        mtmsn: u16,
    },
    Echo {
        text: String,
    },
    /// A vehicle's count of the commands that it has read.
    Count {
        refusal: Option<String>,
    },
}

words! {
    Standing {
        /// It has not been compared with the commands yet.
        New = "new",
        /// It has moved a command on, and can move no other.
        Spent = "spent",
        /// It repeats what is known, or tells nothing.
        Idle = "idle",
        /// No command of this station explains it, so far.
        Foreign = "foreign",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Evidence {
    pub(crate) id: i64,
    pub(crate) imei: Imei,
    pub(crate) time: DateTime<Utc>,
    pub(crate) stored_at: DateTime<Utc>,
    pub(crate) sign: Sign,
    pub(crate) standing: Standing,
    /// What is left of an echo of which commands have claimed a part.
    pub(crate) remainder: Option<String>,
}

const SELECT: &str = "SELECT id, imei, time, stored_at, sign, standing, remainder FROM evidence";

fn evidence(row: &Row<'_>) -> rusqlite::Result<Evidence> {
    let Json(sign) = row.get(4)?;
    Ok(Evidence {
        id: row.get(0)?,
        imei: sql::imei(row, 1)?,
        time: sql::time(row, 2)?,
        stored_at: sql::time(row, 3)?,
        sign,
        standing: row.get(5)?,
        remainder: row.get(6)?,
    })
}

impl Store {
    /// Does nothing if it is known already.
    fn add_evidence(
        &self,
        imei: Imei,
        time: DateTime<Utc>,
        sign: &Sign,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO evidence (imei, time, stored_at, sign, standing) VALUES (?, ?, ?, ?, ?)";
        let values =
            params![i64::from(imei), Seconds(time), Seconds(now), Json(sign), Standing::New];
        self.execute(sql, values).map(drop)
    }

    pub(crate) fn add_delivery(&self, session: &Session, now: DateTime<Utc>) -> Result<()> {
        let Some(mtmsn) = session.delivered_mtmsn() else { return Ok(()) };
        self.add_evidence(session.imei, session.time, &Sign::Delivered { mtmsn }, now)
    }

    pub(crate) fn add_replies(
        &self,
        session: &Session,
        facts: &[Fact],
        now: DateTime<Utc>,
    ) -> Result<()> {
        for fact in facts {
            let sign = match fact {
                Fact::CommandEcho(text) => Sign::Echo { text: text.clone() },
                Fact::CommandAccepted => Sign::Count { refusal: None },
                Fact::CommandRejected(cause) => Sign::Count { refusal: Some(cause.clone()) },
                _ => continue,
            };
            self.add_evidence(session.imei, session.time, &sign, now)?;
        }
        Ok(())
    }

    pub(super) fn add_notices(&self, receipt: &Receipt, now: DateTime<Utc>) -> Result<()> {
        for notice in &receipt.notices {
            let file_name = notice.file_name.clone();
            let named = file_name.as_deref().map(|name| self.command_named(name)).transpose()?;
            let Some(imei) = notice.imei.or(named.flatten().map(|command| command.imei)) else {
                continue;
            };
            let sign = match notice.verdict.clone() {
                Verdict::Queued { mtmsn, place } => Sign::Queued { file_name, mtmsn, place },
                Verdict::Refused { reason } => Sign::NotQueued { file_name, reason },
            };
            self.add_evidence(imei, notice.time.or(receipt.received).unwrap_or(now), &sign, now)?;
        }
        Ok(())
    }

    pub(crate) fn last_evidence(&self) -> Result<i64> {
        self.one("SELECT coalesce(max(id), 0) FROM evidence", [])
    }

    pub(crate) fn modems_with_new_evidence(&self) -> Result<Vec<Imei>> {
        let sql = "SELECT DISTINCT imei FROM evidence WHERE standing = 'new'";
        self.all(sql, [], |row| sql::imei(row, 0))
    }

    /// What is new, or unspent and stored since `time`, in the order in which it happened.
    pub(crate) fn unspent_evidence(
        &self,
        imei: Imei,
        time: DateTime<Utc>,
    ) -> Result<Vec<Evidence>> {
        let sql = format!(
            "{SELECT} WHERE imei = ? AND (standing = 'new' OR standing != 'spent' AND stored_at >= ?) ORDER BY time, id"
        );
        self.all(&sql, params![i64::from(imei), Seconds(time)], evidence)
    }

    pub(crate) fn foreign_evidence(&self, since: DateTime<Utc>) -> Result<Vec<Evidence>> {
        let sql = format!("{SELECT} WHERE standing = 'foreign' AND time >= ? ORDER BY time, id");
        self.all(&sql, [Seconds(since)], evidence)
    }

    pub(crate) fn save_evidence(&self, evidence: &Evidence) -> Result<()> {
        let sql = "UPDATE evidence SET standing = ?, remainder = ? WHERE id = ?";
        self.execute(sql, params![evidence.standing, evidence.remainder, evidence.id]).map(drop)
    }
}
