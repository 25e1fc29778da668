//! A SOLO float's series in physical units.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::lines::solo2::Solo2Record;

use super::gains::Gains;
use crate::Table;

/// The name and part of the series that a line holds.
pub(super) fn part_of(record: &Solo2Record) -> Option<(&'static str, u8)> {
    Some(match record {
        Solo2Record::FloatTimed(line) => (line.leg.word(), line.part),
        Solo2Record::FloatPump(line) => ("pump", line.part),
        Solo2Record::FloatValve(line) => ("valve", line.part),
        Solo2Record::FloatDrift(_) => ("drift", 0),
        Solo2Record::FloatHighResolution(_) => ("high-resolution", 0),
        Solo2Record::FloatSecondTemperature(_) => ("second-temperature", 0),
        _ => return None,
    })
}

pub(crate) fn number(
    name: &'static str,
    value: Option<impl Into<f64>>,
) -> (&'static str, Option<f64>) {
    (name, value.map(Into::into))
}

pub(crate) fn after(start: Option<DateTime<Utc>>, seconds: i32) -> Option<DateTime<Utc>> {
    start?.checked_add_signed(TimeDelta::seconds(seconds.into()))
}

pub(super) fn add_rows(series: &mut Table, part: &Solo2Record, gains: Gains) {
    match part {
        Solo2Record::FloatTimed(line) => {
            let mut start = line.start;
            let mut previous = 0;
            for at in &line.readings {
                // Once the seconds have wrapped, nothing says how often.
                start = start.filter(|_| at.seconds >= previous);
                previous = at.seconds;
                series.times.push(after(start, at.seconds.into()));
                let [p, t, s] =
                    gains.values([at.pressure_counts, at.temperature_counts, at.salinity_counts]);
                series.push_row(&[
                    number("elapsed_s", Some(at.seconds)),
                    number("phase", at.phase),
                    p,
                    t,
                    s,
                ]);
            }
        }
        Solo2Record::FloatDrift(line) => line.samples.iter().for_each(|at| {
            series.times.push(at.seconds.and_then(|seconds| after(line.start, seconds)));
            let [p, t, s] =
                gains.values([at.pressure_counts, at.temperature_counts, at.salinity_counts]);
            series.push_row(&[number("elapsed_s", at.seconds), p, t, s]);
        }),
        Solo2Record::FloatHighResolution(line) => line.scans.iter().for_each(|at| {
            series.push_row(&gains.values([
                at.pressure_counts,
                at.temperature_counts,
                at.salinity_counts,
            ]));
        }),
        Solo2Record::FloatSecondTemperature(line) => line.bins.iter().for_each(|at| {
            series.push_row(&gains.values([at.pressure_counts, at.temperature_counts, 0])[..2]);
        }),
        Solo2Record::FloatPump(line) => line.runs.iter().for_each(|run| {
            let row = [
                number("phase", run.phase),
                gains.pressure(run.pressure_counts),
                number("duration_s", Some(run.duration_s)),
                number("battery_v", Some(run.battery_v)),
                number("current_ma", Some(run.current_ma)),
                number("start_vacuum_counts", run.start_vacuum_counts),
                number("end_vacuum_counts", run.end_vacuum_counts),
                number("vacuum_inhg", run.vacuum_inhg),
            ];
            series.push_row(&row);
        }),
        Solo2Record::FloatValve(line) => line.openings.iter().for_each(|opening| {
            let row = [
                number("phase", opening.phase),
                gains.pressure(opening.pressure_counts),
                number("duration_s", Some(opening.duration_s)),
                number("vacuum_inhg", Some(opening.vacuum_inhg)),
            ];
            series.push_row(&row);
        }),
        _ => {}
    }
}
