//! The plots of a glider's or float's dives, and of a ship's drops.

use sbdshore_archive::Platform;
use sbdshore_export::{Deployment, Dive, Name, Sample};

use super::profile::{Profile, section_step};
use super::timeline::{Dated, Timeline};
use super::{Measured, PROFILES, Quantity, Sensor, TREND_POINTS, Trend, columns, last};

/// The trends that a pilot looks at first, a glider's and a float's.
const VITAL: [&str; 12] = [
    "battery_v",
    "pump_battery_v",
    "vacuum_inhg",
    "surface_vacuum_inhg",
    "max_pressure_dbar",
    "ascent_start_pressure_dbar",
    "pump_current_a",
    "mean_current_ma",
    "altimeter_m",
    "ascent_pump_s",
    "sbd_tries",
    "cpu_battery_v",
];

/// A sensor's value in a sample, and whether a quality test doubts it.
type Pick = fn(&Sample) -> (Option<f64>, bool);

const SENSORS: [(&str, Pick); 3] = [
    ("temperature_degc", |sample| (sample.temperature_degc, sample.flags.temperature.is_suspect())),
    ("salinity_psu", |sample| (sample.salinity_psu, sample.flags.salinity.is_suspect())),
    ("optical", |sample| (sample.optical, false)),
];

pub(super) fn measured(deployment: &Deployment, archive: &[u8]) -> Measured {
    let timeline = Timeline::of(archive, deployment);
    let profiled: Vec<&Dive> =
        deployment.dives.iter().filter(|dive| !dive.samples.is_empty()).collect();
    let (latest, dated) = (last(PROFILES, &profiled), timeline.order(profiled.iter().copied()));
    let columns = columns(&dated);
    let deepest =
        |each: &&Dated<'_>| each.dive.samples.iter().filter_map(level_of).reduce(f64::max);
    let section_step = section_step(columns.iter().filter_map(deepest).collect());

    let sensors = SENSORS.iter().filter_map(|&(name, pick)| {
        let mut quantity = Quantity::of(name);
        if let Some(sensor) = deployment.optical_sensor.as_ref().filter(|_| name == "optical") {
            quantity.label = format!("optical ({sensor})");
        }
        let latest =
            latest.iter().map(|dive| profile(dive, dive.time().map(|at| at.timestamp()), pick));
        let columns = columns.iter().map(|each| profile(each.dive, Some(each.time), pick));
        Sensor::of(quantity, latest, columns, section_step)
    });
    let reported =
        timeline.order(deployment.dives.iter().filter(|dive| !dive.engineering.is_empty()));
    let reported = last(TREND_POINTS, &reported);
    let is_xbt = deployment.platform == Some(Platform::Xbt);
    Measured {
        noun: if is_xbt { "drop" } else { "dive" },
        level: Quantity::of(if is_xbt { "depth_m" } else { "pressure_dbar" }),
        section_step,
        sensors: sensors.collect(),
        dives: reported.iter().map(|each| each.dive.number.into()).collect(),
        times: reported.iter().map(|each| each.time).collect(),
        trends: trends(reported),
        notes: notes(deployment, latest),
        sampled: columns.len() < dated.len(),
    }
}

fn level_of(sample: &Sample) -> Option<f64> {
    sample.level().filter(|_| !sample.flags.level.is_suspect())
}

/// Without what the quality tests doubt.
fn profile(dive: &Dive, time: Option<i64>, pick: Pick) -> Profile {
    let mut rows: Vec<(f64, Option<f64>)> = Vec::new();
    for sample in &dive.samples {
        let (value, doubted) = pick(sample);
        match (level_of(sample), rows.last()) {
            (Some(level), _) => rows.push((level, value.filter(|_| !doubted))),
            // The levels of a lost packet must show as a gap, and not as a straight line.
            (None, Some(&(level, Some(_)))) if sample.level().is_none() => rows.push((level, None)),
            _ => {}
        }
    }
    if rows.first().map(|row| row.0) > rows.last().map(|row| row.0) {
        rows.reverse();
    }
    rows.sort_by(|one, other| one.0.total_cmp(&other.0));
    let (levels, values) = rows.into_iter().unzip();
    Profile { dive: dive.number.into(), time, levels, values }
}

fn trends(dives: &[Dated<'_>]) -> Vec<Trend> {
    let mut names: Vec<&Name> = Vec::new();
    for reading in dives.iter().flat_map(|dated| &dated.dive.engineering) {
        if !names.contains(&&reading.name) && reading.name.unit() != "bits" {
            names.push(&reading.name);
        }
    }
    let rank = |name: &Name| VITAL.iter().position(|&vital| vital == name.as_str());
    names.sort_by_key(|name| rank(name).unwrap_or(VITAL.len()));
    let trend = |name: &Name| Trend {
        quantity: Quantity::of(name.clone()),
        values: dives.iter().map(|dated| dated.dive.reading(name.as_str())).collect(),
    };
    names.into_iter().map(trend).collect()
}

fn notes(deployment: &Deployment, latest: &[&Dive]) -> Vec<String> {
    let is_doubted = |sample: &&Sample| {
        sample.flags.level.is_suspect() || SENSORS.iter().any(|(_, pick)| pick(sample).1)
    };
    let doubted = latest.iter().flat_map(|dive| &dive.samples).filter(is_doubted).count();
    let has_data = |dive: &&Dive| !dive.samples.is_empty() || !dive.engineering.is_empty();
    let unfixed = deployment.dives.iter().filter(has_data).filter(|dive| dive.time().is_none());
    let counts = [
        (doubted, "Values of the latest profiles that fail a quality test, and are not drawn"),
        (unfixed.count(), "Dives with no valid fix, which are drawn at the time of their mail"),
    ];
    let told = counts.iter().filter(|(count, _)| *count > 0);
    told.map(|(count, what)| format!("{what}: {count}.")).collect()
}
