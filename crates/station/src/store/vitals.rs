//! What each message tells of each dive.

use chrono::{DateTime, Utc};
use rusqlite::params;

use super::sql::{self, Json, Seconds};
use super::{FileId, Store};
use crate::config::Vehicle;
use crate::error::Result;
use crate::pipeline::vitals::{NewReports, Report};

impl Store {
    /// The file's summary is saved first.
    pub(super) fn add_new_reports(&self, file: FileId, new: &NewReports) -> Result<()> {
        new.reports.iter().try_for_each(|report| self.add_report(file, report))?;
        if new.overflowed {
            self.set_lacks_vitals(file, true)?;
        }
        Ok(())
    }

    fn add_report(&self, file: FileId, Report { sent, vitals }: &Report) -> Result<()> {
        let text = serde_json::to_string(vitals)
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?;
        self.execute(
            "INSERT OR IGNORE INTO vitals (file_id, sent, checksum, report) VALUES (?, ?, ?, ?)",
            params![file, Seconds(*sent), crc32fast::hash(text.as_bytes()), text],
        )
        .map(drop)
    }

    /// For a file whose reports are about to be made afresh.
    pub(crate) fn clear_reports(&self, file: FileId) -> Result<()> {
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
