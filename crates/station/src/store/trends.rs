//! What each vehicle's dives show, kept so that a status need not read them all.
//!
//! New mail marks a file's trends as out of date, and the writer judges it again when it has time.
//! Meanwhile a reader judges it for itself.

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use rusqlite::params;

use super::sql::Json;
use super::{FileId, Store};
use crate::config::{Config, Vehicle};
use crate::error::Result;
use crate::pipeline::trends::Trends;
use crate::pipeline::vitals::gather;

/// Trends go by so many of the latest reports, which is a long mission of a glider or a float.
const REPORTS_JUDGED: u32 = 2000;

/// What judging a file has found, and how many reports it took.
pub(crate) struct Judged {
    pub(crate) trends: Trends,
    pub(crate) reports: usize,
}

impl Store {
    /// Of the files that had any when they were last judged.
    pub(crate) fn kept_trends(&self) -> Result<HashMap<FileId, Trends>> {
        let sql = "SELECT file_id, trends FROM summary WHERE trends IS NOT NULL";
        let rows = self.all(sql, [], |row| Ok((row.get(0)?, row.get::<_, Json<_>>(1)?.0)))?;
        Ok(rows.into_iter().collect())
    }

    pub(crate) fn files_to_judge(&self) -> Result<Vec<FileId>> {
        self.all("SELECT file_id FROM summary WHERE NOT is_judged", [], |row| row.get(0))
    }

    /// A file's vehicle, if a mission has it.
    pub(crate) fn vehicle_to_judge<'a>(
        &self,
        config: &'a Config,
        file: FileId,
    ) -> Result<Option<&'a Vehicle>> {
        let vehicle = self.file_by_id(file)?.and_then(|row| config.vehicle_of(&row.key));
        Ok(vehicle.filter(|vehicle| vehicle.mission.is_some()))
    }

    pub(crate) fn judge(&self, vehicle: &Vehicle, file: FileId) -> Result<Judged> {
        let reports = self.reports(vehicle, file, DateTime::<Utc>::MIN_UTC, REPORTS_JUDGED)?;
        let count = reports.len();
        Ok(Judged { trends: Trends::of(vehicle, &gather(reports)), reports: count })
    }

    pub(crate) fn keep_trends(&self, file: FileId, trends: &Trends) -> Result<()> {
        let any = (*trends != Trends::default()).then_some(Json(trends));
        let sql = "UPDATE summary SET trends = ?, is_judged = 1 WHERE file_id = ?";
        self.execute(sql, params![any, file]).map(drop)
    }

    pub(crate) fn mark_all_to_judge(&self) -> Result<()> {
        self.execute("UPDATE summary SET is_judged = 0", []).map(drop)
    }
}
