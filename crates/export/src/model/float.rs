//! A SOLO float's engineering lines and series in physical units.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Record;
use sbdshore_archive::lines::solo2::{GainSource, Leg, Scale, Solo2Record};
use serde_json::Value;

use super::{Channel, Dive, Reading, Series, tidy};

const CTD: [&str; 3] = ["pressure_dbar", "temperature_degc", "salinity_psu"];

pub(super) fn dive_of(record: &Solo2Record) -> Option<i32> {
    use Solo2Record::*;
    Some(match record {
        FloatGains(line) => line.dive,
        FloatSurfaceGains(line) => line.dive,
        FloatMission(line) => line.dive,
        FloatPhaseStarts(line) => line.dive,
        FloatParameters(line) => line.dive,
        FloatTestPattern(line) => line.dive,
        FloatSecondTemperature(line) => line.dive,
        FloatHighResolution(line) => line.dive,
        FloatDrift(line) => line.dive,
        FloatTimed(line) => line.dive,
        FloatPump(line) => line.dive,
        FloatValve(line) => line.dive,
        FloatCommunications(line) => line.dive,
        FloatEngineering(line) => line.dive,
        FloatNormalDive(line) => line.dive,
        FloatTestDive(line) => line.dive,
        FloatSamples(line) => line.dive,
        FloatAbort(line) => line.dive,
        FloatSelfTest(line) => line.dive,
        _ => return None,
    })
}

/// The name and part of the series that a line holds.
pub(super) fn series_of(record: &Solo2Record) -> Option<(&'static str, u8)> {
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

/// The scales of pressure, temperature and salinity, if their line could be read.
#[derive(Clone, Copy, Default)]
struct Gains(Option<[Scale; 3]>);

impl Gains {
    fn values(self, counts: [i32; 3]) -> [(&'static str, Option<f64>); 3] {
        [0, 1, 2].map(|sensor| {
            let scales = self.0.filter(|_| counts[sensor] != 0);
            (CTD[sensor], scales.map(|scales| tidy(scales[sensor].value(counts[sensor]))))
        })
    }
}

/// Adds what follows from a dive's lines and from `parts`, and says whether its gains are a guess.
pub(super) fn finish(dive: &mut Dive, parts: &BTreeMap<(&'static str, u8), Solo2Record>) -> bool {
    let own = dive.lines.iter().filter_map(|record| match record {
        Record::Solo2(line) => Some(line),
        _ => None,
    });
    let (mut gains, mut surface_gains, mut assumed) = (Gains::default(), Gains::default(), false);
    for line in own.clone() {
        match line {
            Solo2Record::FloatGains(it) => {
                gains = Gains(Some([it.pressure, it.temperature, it.salinity]));
                assumed = it.source == GainSource::Assumed;
            }
            Solo2Record::FloatSurfaceGains(it) => {
                surface_gains = Gains(Some([it.pressure, it.temperature, it.salinity]));
            }
            _ => {}
        }
    }
    dive.engineering.extend(own.flat_map(|line| readings(line, gains)));
    for (&(name, _), part) in parts {
        if dive.series.last().is_none_or(|series| series.name != name) {
            dive.series.push(Series { name, times: Vec::new(), channels: Vec::new() });
        }
        if let Some(series) = dive.series.last_mut() {
            let on_surface = matches!(part, Solo2Record::FloatTimed(it) if it.leg == Leg::Surface);
            add_rows(series, part, if on_surface { surface_gains } else { gains });
        }
    }
    dive.series.retain(|series| series.rows() > 0);
    assumed
}

/// A float's lines are in physical units already, so their fields' names serve as they are.
fn readings(line: &Solo2Record, gains: Gains) -> Vec<Reading> {
    let prefix = match line {
        Solo2Record::FloatEngineering(_) | Solo2Record::FloatNormalDive(_) => "",
        Solo2Record::FloatCommunications(_) => "sbd_",
        Solo2Record::FloatTestDive(_) => "test_dive_",
        Solo2Record::FloatAbort(_) => "abort_",
        Solo2Record::FloatSelfTest(_) => "self_test_",
        Solo2Record::FloatMission(_) => "set_",
        Solo2Record::FloatSamples(line) => {
            let spots = line.samples.iter().flat_map(|at| {
                let values =
                    gains.values([at.pressure_counts, at.temperature_counts, at.salinity_counts]);
                values.map(|(name, value)| {
                    Some(Reading::new(format!("{}_{name}", at.spot.word()), value?))
                })
            });
            return spots.flatten().collect();
        }
        _ => return Vec::new(),
    };
    let Ok(Value::Object(fields)) = serde_json::to_value(line) else { return Vec::new() };
    let reading = |(name, value): (String, Value)| {
        let value = value.as_f64().or(value.as_bool().map(f64::from))?;
        match name.as_str() {
            "dive" | "version" => None,
            "exceptions" => Some(Reading::new("exception_bits", value)),
            name => Some(Reading::new(format!("{prefix}{name}"), value)),
        }
    };
    fields.into_iter().filter_map(reading).collect()
}

fn add_rows(series: &mut Series, part: &Solo2Record, gains: Gains) {
    fn number(name: &'static str, value: Option<impl Into<f64>>) -> (&'static str, Option<f64>) {
        (name, value.map(Into::into))
    }
    let after = |start: Option<DateTime<Utc>>, seconds: i32| {
        start?.checked_add_signed(TimeDelta::seconds(seconds.into()))
    };
    let pressure = |counts| gains.values([counts, 0, 0])[0];
    match part {
        Solo2Record::FloatTimed(line) => {
            let (mut start, mut previous) = (line.start, 0);
            for at in &line.readings {
                // Once the seconds have wrapped, nothing says how often.
                (start, previous) = (start.filter(|_| at.seconds >= previous), at.seconds);
                series.times.push(after(start, at.seconds.into()));
                let [p, t, s] =
                    gains.values([at.pressure_counts, at.temperature_counts, at.salinity_counts]);
                add_row(
                    series,
                    &[number("elapsed_s", Some(at.seconds)), number("phase", at.phase), p, t, s],
                );
            }
        }
        Solo2Record::FloatDrift(line) => line.samples.iter().for_each(|at| {
            series.times.push(at.seconds.and_then(|seconds| after(line.start, seconds)));
            let [p, t, s] =
                gains.values([at.pressure_counts, at.temperature_counts, at.salinity_counts]);
            add_row(series, &[number("elapsed_s", at.seconds), p, t, s]);
        }),
        Solo2Record::FloatHighResolution(line) => line.scans.iter().for_each(|at| {
            add_row(
                series,
                &gains.values([at.pressure_counts, at.temperature_counts, at.salinity_counts]),
            );
        }),
        Solo2Record::FloatSecondTemperature(line) => line.bins.iter().for_each(|at| {
            add_row(series, &gains.values([at.pressure_counts, at.temperature_counts, 0])[..2]);
        }),
        Solo2Record::FloatPump(line) => line.runs.iter().for_each(|run| {
            let row = [
                number("phase", run.phase),
                pressure(run.pressure_counts),
                number("duration_s", Some(run.duration_s)),
                number("battery_v", Some(run.battery_v)),
                number("current_ma", Some(run.current_ma)),
                number("start_vacuum_counts", run.start_vacuum_counts),
                number("end_vacuum_counts", run.end_vacuum_counts),
                number("vacuum_inhg", run.vacuum_inhg),
            ];
            add_row(series, &row);
        }),
        Solo2Record::FloatValve(line) => line.openings.iter().for_each(|opening| {
            let row = [
                number("phase", opening.phase),
                pressure(opening.pressure_counts),
                number("duration_s", Some(opening.duration_s)),
                number("vacuum_inhg", Some(opening.vacuum_inhg)),
            ];
            add_row(series, &row);
        }),
        _ => {}
    }
}

fn add_row(series: &mut Series, row: &[(&'static str, Option<f64>)]) {
    if series.channels.is_empty() {
        let channel =
            |&(name, _): &(&'static str, _)| Channel { name: name.into(), values: Vec::new() };
        series.channels = row.iter().map(channel).collect();
    }
    series
        .channels
        .iter_mut()
        .zip(row)
        .for_each(|(channel, &(_, value))| channel.values.push(value));
}
