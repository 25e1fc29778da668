//! What each message tells of each dive.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use rusqlite::params;

use super::sql::{self, Json, Seconds};
use super::{FileId, Store};
use crate::config::Vehicle;
use crate::error::Result;
use crate::pipeline::vitals::{NewReports, Report};

/// A report as the store has it.
struct Row {
    /// When it was sent, and its checksum.
    key: (i64, u32),
    text: String,
}

impl Row {
    fn of(Report { sent, vitals }: &Report) -> Result<Self> {
        let text = serde_json::to_string(vitals)
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?;
        Ok(Self { key: (sent.timestamp(), crc32fast::hash(text.as_bytes())), text })
    }
}

impl Store {
    /// The file's summary is saved first.
    pub(super) fn add_new_reports(&self, file: FileId, new: &NewReports) -> Result<()> {
        new.reports.iter().try_for_each(|report| self.add_report(file, report))?;
        if new.overflowed {
            self.set_lacks_vitals(file, true)?;
        }
        Ok(())
    }

    /// Makes `new` all of the file's reports. Most rebuilds change none, and then nothing is written.
    pub(super) fn replace_reports(&self, file: FileId, new: &NewReports) -> Result<()> {
        let keys = new.reports.iter().map(|report| Ok(Row::of(report)?.key));
        let keys: BTreeSet<_> = keys.collect::<Result<_>>()?;
        let sql = "SELECT sent, checksum FROM vitals WHERE file_id = ? ORDER BY sent, checksum";
        let stored = self.all(sql, [file], |row| Ok((row.get(0)?, row.get(1)?)))?;
        if !new.overflowed && !self.lacks_vitals(file)? && keys.into_iter().eq(stored) {
            return Ok(());
        }
        self.clear_reports(file)?;
        self.add_new_reports(file, new)
    }

    fn add_report(&self, file: FileId, report: &Report) -> Result<()> {
        let Row { key: (sent, checksum), text } = Row::of(report)?;
        self.execute(
            "INSERT OR IGNORE INTO vitals (file_id, sent, checksum, report) VALUES (?, ?, ?, ?)",
            params![file, sent, checksum, text],
        )
        .map(drop)
    }

    pub(super) fn clear_reports(&self, file: FileId) -> Result<()> {
        self.execute("DELETE FROM vitals WHERE file_id = ?", [file])?;
        self.set_lacks_vitals(file, false)
    }

    fn set_lacks_vitals(&self, file: FileId, lacks: bool) -> Result<()> {
        let sql = "UPDATE summary SET lacks_vitals = ?, is_judged = 0 WHERE file_id = ?";
        self.execute(sql, params![lacks, file]).map(drop)
    }

    fn lacks_vitals(&self, file: FileId) -> Result<bool> {
        self.one("SELECT EXISTS (SELECT * FROM summary WHERE file_id = ? AND lacks_vitals)", [file])
    }

    /// Reads the reports that the store lacks of a file from its mail. Returns how many it read.
    pub(crate) fn complete_reports(&self, vehicle: &Vehicle, file: FileId) -> Result<usize> {
        let mut count = 0;
        if self.lacks_vitals(file)? {
            self.clear_reports(file)?;
            self.each_report_in_mail(
                vehicle,
                file,
                DateTime::<Utc>::MIN_UTC,
                u32::MAX,
                |report| {
                    count += 1;
                    self.add_report(file, &report)
                },
            )?;
        }
        Ok(count)
    }

    /// The latest reports that were sent `from` that time on, oldest first, and no more than `most`.
    /// Where the store lacks some, they are read from the mail.
    pub(crate) fn reports(
        &self,
        vehicle: &Vehicle,
        file: FileId,
        from: DateTime<Utc>,
        most: u32,
    ) -> Result<Vec<Report>> {
        if self.lacks_vitals(file)? {
            let mut reports = Vec::new();
            self.each_report_in_mail(vehicle, file, from, most, |report| {
                reports.push(report);
                Ok(())
            })?;
            return Ok(reports);
        }
        let sql = "SELECT sent, report FROM vitals WHERE file_id = ? AND sent >= ?
                   ORDER BY sent DESC, checksum DESC LIMIT ?";
        let mut reports = self.all(sql, params![file, Seconds(from), most], |row| {
            let Json(vitals) = row.get(1)?;
            Ok(Report { sent: sql::time(row, 0)?, vitals })
        })?;
        reports.reverse();
        Ok(reports)
    }

    /// Decodes the latest sessions `from` that time on, and no more than `most` of them.
    fn each_report_in_mail(
        &self,
        vehicle: &Vehicle,
        file: FileId,
        from: DateTime<Utc>,
        most: u32,
        mut visit: impl FnMut(Report) -> Result<()>,
    ) -> Result<()> {
        let mut sessions = self.sessions_of(file)?;
        sessions.retain(|&(time, _)| time >= from);
        sessions.sort();
        let mut assembler = self.new_assembler(vehicle)?;
        for &(_, id) in &sessions[sessions.len().saturating_sub(most as usize)..] {
            assembler.take(&self.session(id)?.stored, vehicle)?;
            assembler.take_reports().into_iter().try_for_each(&mut visit)?;
        }
        Ok(())
    }
}
