//! A cycle's reports and settings as readings.

use std::cmp::Reverse;

use sbdshore_archive::lines::arvor::{ParameterSet, Report, Summary, Values};

use super::lines_of;
use crate::platform::Segment;
use crate::{Dive, Reading, Table};

/// Oldest first, each once.
fn in_order(segments: &[Segment]) -> Vec<&Report> {
    let mut reports: Vec<_> = lines_of!(ArvorReport in segments).collect();
    reports.sort_by_key(|report| report.time);
    reports.dedup();
    reports
}

fn vitals(report: &Report) -> [(&'static str, Option<f64>); 4] {
    [
        ("battery_v", report.battery_v),
        ("vacuum_inhg", report.vacuum_inhg()),
        ("internal_pressure_mbar", report.internal_pressure_mbar.map(f64::from)),
        ("end_of_life", Some(report.end_of_life.into())),
    ]
}

/// Those of the first session, which alone tells of the dive, and the latest settings.
pub(super) fn readings(segments: &[Segment]) -> Vec<Reading> {
    let mut readings = Vec::new();
    if let Some(report) = in_order(segments).first() {
        let measured = vitals(report).into_iter();
        readings.extend(measured.filter_map(|(name, value)| Some(Reading::new(name, value?))));
        readings.extend(named(&report.values, ""));
    }
    if let Some(summary) = lines_of!(ArvorSummary in segments).min_by_key(|it| rank(it)) {
        readings.extend(named(&summary.values, ""));
    }
    for set in [ParameterSet::Mission, ParameterSet::Ice] {
        let of_set = lines_of!(ArvorParameters in segments).filter(|line| line.set == set);
        let latest = of_set.max_by_key(|line| line.time);
        readings.extend(latest.iter().flat_map(|line| named(&line.values, "set_")));
    }
    readings
}

/// The deepest of those that a cycle may go to.
pub(super) fn set_pressure_dbar(dive: &Dive) -> Option<f64> {
    let alternates = dive.reading("set_alternate_every_cycles").is_some_and(|cycles| cycles > 1.0);
    let alternate = dive.reading("set_alternate_pressure_dbar").filter(|_| alternates);
    let stages = ["set_profile_pressure_1_dbar", "set_profile_pressure_2_dbar"];
    stages.into_iter().filter_map(|name| dive.reading(name)).chain(alternate).reduce(f64::max)
}

/// The one that counts most is first. The rest of the key only keeps the mail's order out of it.
fn rank(summary: &Summary) -> (Reverse<u64>, Vec<u64>) {
    let counts = summary.values.iter().filter(|(name, _)| name.ends_with("_packets"));
    let total: f64 = counts.map(|(_, count)| count).sum();
    (Reverse(total as u64), summary.values.iter().map(|(_, value)| value.to_bits()).collect())
}

fn named(values: &Values, prefix: &str) -> impl Iterator<Item = Reading> {
    let readings = values.iter().filter(|(name, _)| !["later_session", "serial"].contains(name));
    readings.map(move |(name, value)| Reading::new(format!("{prefix}{name}"), value))
}

/// A row for each session. In its end of life a float reports for weeks under one cycle number.
pub(super) fn reports(segments: &[Segment]) -> Option<Table> {
    let mut table = Table::new("reports", Vec::new());
    for report in in_order(segments) {
        table.times.push(Some(report.time));
        table.push_row(&vitals(report));
    }
    (table.rows() > 0).then_some(table)
}
