//! Which MOMSNs the station has of a modem, from whatever source.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use rusqlite::Row;
use sbdshore_gateway::Imei;

use super::sql::{self, Seconds};
use super::{FileId, Outcome, Store};
use crate::error::Result;
use crate::pipeline::SessionId;

/// A successful session, without its payload.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Heard {
    /// `None` if it is known only from a line that another program wrote.
    pub(crate) id: Option<SessionId>,
    pub(crate) file: Option<FileId>,
    pub(crate) momsn: Option<u16>,
    pub(crate) time: DateTime<Utc>,
    /// The time is only that of a file.
    pub(crate) bare: bool,
    pub(crate) damaged: bool,
    pub(crate) held: bool,
    pub(crate) has_payload: bool,
}

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT imei, id, file_id, momsn, counts_at, bare, damage IS NOT NULL, outcome,
                    length(payload) > 0 FROM session ",
            $rest,
            " AND status <= 2"
        )
    };
}

fn heard(row: &Row<'_>) -> rusqlite::Result<Heard> {
    Ok(Heard {
        id: row.get(1)?,
        file: row.get(2)?,
        momsn: u16::try_from(row.get::<_, i32>(3)?).ok(),
        time: sql::time(row, 4)?,
        bare: row.get(5)?,
        damaged: row.get(6)?,
        held: row.get::<_, Outcome>(7)? == Outcome::Held,
        has_payload: row.get(8)?,
    })
}

impl Store {
    /// The modems that may have lost mail from `since` on.
    pub(crate) fn modems_in_doubt(&self, since: DateTime<Utc>) -> Result<BTreeSet<Imei>> {
        // The counter has not seen the lines that a file was taken over with.
        let sql = "SELECT imei FROM session INDEXED BY session_troubled
                   WHERE (cause IS NOT NULL OR damage IS NOT NULL) AND damage IS NOT NULL AND counts_at >= ?1
                   UNION SELECT imei FROM modem WHERE counter ->> '$.earliest.time' >= ?1
                   AND imei IN (SELECT imei FROM inherited_session)";
        let others = self.all(sql, [Seconds(since)], |row| sql::imei(row, 0))?;
        let mut gaps = self.gaps()?;
        gaps.retain(|_, gaps| gaps.iter().any(|gap| since <= gap.shown_by.time));
        Ok(gaps.into_keys().chain(others).collect())
    }

    /// The files that have mail of each modem.
    pub(crate) fn files_by_modem(&self) -> Result<BTreeMap<Imei, BTreeSet<FileId>>> {
        let mut files = BTreeMap::<Imei, BTreeSet<FileId>>::new();
        for row in self.files()? {
            for imei in self.summary(row.id)?.modems {
                files.entry(imei).or_default().insert(row.id);
            }
        }
        let sql = "SELECT DISTINCT imei, file_id FROM inherited_session";
        for (imei, file) in self.all(sql, [], |row| Ok((sql::imei(row, 0)?, row.get(1)?)))? {
            files.entry(imei).or_default().insert(file);
        }
        Ok(files)
    }

    /// Sessions that are in no file, and are no repeats.
    pub(crate) fn heard_unfiled(&self) -> Result<BTreeMap<Imei, Vec<Heard>>> {
        let sql = select!(
            "INDEXED BY session_unfiled WHERE file_id IS NULL AND outcome IN ('pending', 'held', 'parked')"
        );
        let mut by_modem = BTreeMap::<Imei, Vec<Heard>>::new();
        for (imei, heard) in self.all(sql, [], |row| Ok((sql::imei(row, 0)?, heard(row)?)))? {
            by_modem.entry(imei).or_default().push(heard);
        }
        Ok(by_modem)
    }

    /// A modem's sessions in a file, with those that the file was taken over with.
    pub(crate) fn heard_in(&self, file: FileId, imei: Imei) -> Result<Vec<Heard>> {
        let values = rusqlite::params![file, i64::from(imei)];
        let mut sessions = self.all(select!("WHERE file_id = ? AND imei = ?"), values, heard)?;
        // A line that gives no year is dated in 1970, and cannot be put in order.
        let inherited = "SELECT imei, NULL, file_id, momsn, time, 0, 0, 'archived', bytes > 0
            FROM inherited_session AS line
            WHERE file_id = ? AND imei = ? AND valid AND time > 366 * 86400 AND NOT EXISTS (
                SELECT * FROM session INDEXED BY session_by_day
                WHERE day = line.time / 86400 AND imei = line.imei AND momsn = line.momsn
                AND file_id = line.file_id AND status <= 2 AND damage IS NULL)";
        sessions.extend(self.all(inherited, values, heard)?);
        Ok(sessions)
    }
}
