//! The concerns that follow from a vehicle's dives, rather than from its latest state.

use std::collections::{BTreeMap, HashMap};

use chrono::{DateTime, TimeDelta, Utc};

use super::{Concern, Kind, Status};
use crate::config::{Config, Trend, Vehicle};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::format::{age, stamp};
use crate::pipeline::Summary;
use crate::pipeline::trends::{Finding, Rhythm, Trends};
use crate::store::{FileRow, Store};

/// A status reads no more reports than these. In a larger backlog, the other vehicles keep their
/// last trends until the writer has judged them.
const REPORTS_READ: usize = 30_000;
/// A float that is overdue by the longer of these is no longer late, but lost.
const LOST_AFTER: TimeDelta = TimeDelta::days(30);
const LOST_AFTER_CYCLES: i32 = 6;

/// By the vehicle's file.
pub(super) fn read(
    store: &Store,
    config: &Config,
    rows: &BTreeMap<FileKey, FileRow>,
) -> Result<HashMap<FileKey, Trends>> {
    let (mut by_file, mut reports) = (store.kept_trends()?, 0);
    for file in store.files_to_judge()? {
        if reports < REPORTS_READ
            && let Some(vehicle) = store.vehicle_to_judge(config, file)?
        {
            let judged = store.judge(vehicle, file)?;
            reports += judged.reports;
            by_file.insert(file, judged.trends);
        }
    }
    Ok(rows.values().filter_map(|row| Some((row.key.clone(), by_file.remove(&row.id)?))).collect())
}

/// For a vehicle that is out.
pub(super) fn add(
    status: &mut Status,
    vehicle: &Vehicle,
    file: &FileKey,
    summary: &Summary,
    trends: &Trends,
) {
    let is_watched = |trend| !vehicle.ignored_trends.contains(&trend);
    let health = &summary.health;
    let is_standing = |name| health.exceptions.iter().any(|names| names.value.contains(name));
    for Finding { trend, which, as_of, evidence } in &trends.findings {
        let mut concern = Concern::new(kind_of(*trend), which, evidence.clone());
        if *trend == Trend::RecentException {
            if is_standing(which) {
                continue;
            }
            // It is the same condition, so it stays acknowledged, and the alerts know it.
            concern.key = Concern::new(Kind::Exception, which, String::new()).key;
        }
        if is_watched(*trend) {
            status.raise(concern.of_vehicle(file).shown_at(*as_of), None);
        }
    }
    let has_aborted = health.abort.as_ref().is_some_and(|abort| abort.value.is_some());
    if let Some((rhythm, heard)) = trends.rhythm.zip(summary.last_session.as_ref())
        && is_watched(Trend::Late)
        && !has_aborted
    {
        add_lateness(status, vehicle, file, rhythm, heard.at);
    }
}

/// It gives way to `silent`.
fn add_lateness(
    status: &mut Status,
    vehicle: &Vehicle,
    file: &FileKey,
    rhythm: Rhythm,
    heard: DateTime<Utc>,
) {
    let (period, late) = (rhythm.period(), heard + rhythm.late_after());
    let lost_after = LOST_AFTER.max(period * LOST_AFTER_CYCLES);
    let lapses =
        heard + vehicle.thresholds.silent_after.map_or(lost_after, |it| it.min(lost_after));
    let text = format!(
        "is {} late: it comes up every {}, and was due at {}",
        age(status.time - heard - period),
        in_hours_or_days(period),
        stamp(heard + period)
    );
    let concern = Concern::new(Kind::Late, "", text).of_vehicle(file).shown_at(late);
    status.raise(Concern { lapses: Some(lapses), ..concern }, Some(late));
}

fn in_hours_or_days(period: TimeDelta) -> String {
    let hours = period.as_seconds_f64() / 3600.0;
    if hours < 48.0 { format!("{hours:.1} h") } else { format!("{:.1} d", hours / 24.0) }
}

fn kind_of(trend: Trend) -> Kind {
    match trend {
        Trend::Vacuum => Kind::VacuumTrend,
        Trend::Battery => Kind::BatteryTrend,
        Trend::Shallow => Kind::Shallow,
        Trend::Pump => Kind::PumpTrend,
        Trend::Gps => Kind::Gps,
        Trend::Sensor => Kind::Sensor,
        Trend::NoProgress => Kind::NoProgress,
        Trend::Late => Kind::Late,
        Trend::RecentException => Kind::RecentException,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trend_is_ignored_by_the_name_of_its_kind() {
        for (name, trend) in Trend::NAMED {
            assert_eq!(kind_of(trend).name(), name);
        }
    }
}
