//! A cycle's samples and hydraulic actions as lines.

use chrono::TimeDelta;
use sbdshore_decode::arvor::{self as wire, Samples};

use super::gathered::Gathered;
use crate::Record;
use crate::lines::arvor::{
    Action, ArvorRecord, Device, Hydraulics, Leg, Optode, Oxygen, OxygenLevel, PumpStop,
    PumpStopSource, Sample, Series, pressure_calibration,
};
use crate::lines::{Calibration, Profile, Scan};

const USUAL_PUMP_STOP_DBAR: f64 = 5.0;
/// Samples are means over bins, so one a little deeper than the setting is partly unpumped.
const PUMP_STOP_MARGIN_DBAR: f64 = 0.5;

pub(super) fn records(dive: i32, gathered: &Gathered<'_>) -> Vec<Record> {
    let series = |leg| series(dive, leg, gathered);
    let mut records = Vec::new();
    records.extend(series(Leg::Descent));
    records.extend(series(Leg::Drift));
    records.extend(ascent(dive, gathered));
    records.extend(series(Leg::NearSurface));
    records.extend(series(Leg::InAir));
    records.extend(hydraulics(dive, gathered));
    records
}

fn optode(sample: &wire::Sample) -> Option<Optode> {
    let wire::Optode { c1_phase_deg, c2_phase_deg, temperature_degc, .. } = sample.optode?;
    Some(Optode { c1_phase_deg, c2_phase_deg, temperature_degc })
}

/// Shallowest first, as other floats' profiles are.
fn ascent(dive: i32, gathered: &Gathered<'_>) -> Vec<Record> {
    let packets = gathered.packets_of(wire::Leg::Ascent);
    let mut levels: Vec<wire::Sample> = packets.flat_map(Samples::samples).collect();
    if levels.is_empty() {
        return Vec::new();
    }
    levels.reverse();
    levels.sort_by(|one, other| one.pressure_dbar.total_cmp(&other.pressure_dbar));

    let scan = |level: &wire::Sample| Scan {
        dive,
        packet: 0,
        pressure_counts: counts(level.pressure_dbar, pressure_calibration()),
        temperature_counts: counts(level.temperature_degc, Calibration::<'T'>::default()),
        salinity_counts: counts(level.salinity_psu, Calibration::<'S'>::default()),
        optical_counts: 0,
    };
    let mut records = vec![
        ArvorRecord::ArvorPumpStop(pump_stop(dive, gathered)).into(),
        Record::Profile(Profile { dive, scans: levels.iter().map(scan).collect() }),
    ];
    if levels.iter().any(|level| level.optode.is_some()) {
        let row = |level: &wire::Sample| OxygenLevel {
            pressure_dbar: level.pressure_dbar,
            optode: optode(level),
        };
        let oxygen = Oxygen { dive, levels: levels.iter().map(row).collect() };
        records.push(ArvorRecord::ArvorOxygen(oxygen).into());
    }
    records
}

fn counts<const SENSOR: char>(value: f64, scale: Calibration<SENSOR>) -> i32 {
    ((value - scale.offset) / scale.gain).round() as i32
}

fn pump_stop(dive: i32, gathered: &Gathered<'_>) -> PumpStop {
    let met_ice = |summary: &&wire::Summary| {
        summary.values.iter().any(|named| named.name == "ice" && named.value != 0.0)
    };
    let summary = gathered.counting_summary().filter(|summary| !met_ice(summary));
    let last_pumped = summary.and_then(|summary| summary.last_pumped);
    let (pressure_dbar, source) = match (last_pumped, gathered.setting("pump_stop_pressure_dbar")) {
        (Some(sample), _) => (sample.pressure_dbar, PumpStopSource::Sample),
        (None, Some(set)) => (set + PUMP_STOP_MARGIN_DBAR, PumpStopSource::Setting),
        (None, None) => (USUAL_PUMP_STOP_DBAR + PUMP_STOP_MARGIN_DBAR, PumpStopSource::Usual),
    };
    PumpStop { dive, pressure_dbar, source }
}

fn series(dive: i32, leg: Leg, gathered: &Gathered<'_>) -> Option<Record> {
    let period = |name, unit_s: f64| {
        let seconds = gathered.setting(name).filter(|&period| period > 0.0)? * unit_s;
        Some(TimeDelta::seconds(seconds as i64))
    };
    // A profile's samples are means over bins, and only a packet's first has a time.
    let (sent_as, period) = match leg {
        Leg::Descent => (wire::Leg::Descent, None),
        Leg::Drift => (wire::Leg::Drift, period("drift_period_h", 3600.0)),
        Leg::NearSurface => (wire::Leg::NearSurface, period("in_air_period_s", 1.0)),
        Leg::InAir => (wire::Leg::InAir, period("in_air_period_s", 1.0)),
    };
    let day_zero = gathered.day_zero();
    let mut samples = Vec::new();
    for packet in gathered.packets_of(sent_as) {
        for (slot, sample) in (0..).zip(&packet.slots) {
            let Some(sample) = sample else { continue };
            let step = if slot == 0 { Some(TimeDelta::zero()) } else { period };
            let time = day_zero.zip(step);
            samples.push(Sample {
                time: time.map(|(zero, period)| zero + packet.since_day_zero + period * slot),
                pressure_dbar: sample.pressure_dbar,
                temperature_degc: sample.temperature_degc,
                salinity_psu: sample.salinity_psu,
                optode: optode(sample),
            });
        }
    }
    if leg == Leg::Descent {
        samples.sort_by(|one, other| one.pressure_dbar.total_cmp(&other.pressure_dbar));
    }
    (!samples.is_empty()).then(|| ArvorRecord::ArvorSeries(Series { dive, leg, samples }).into())
}

fn hydraulics(dive: i32, gathered: &Gathered<'_>) -> Option<Record> {
    let day_zero = gathered.day_zero();
    let row = |action: &wire::Action| Action {
        time: day_zero.map(|zero| zero + action.since_day_zero),
        elapsed_min: action.since_day_zero.num_minutes(),
        device: if action.is_pump { Device::Pump } else { Device::Valve },
        pressure_dbar: action.pressure_dbar,
        duration_s: action.duration_s,
    };
    let sent = gathered.own.hydraulics.iter().flat_map(|packet| &packet.actions);
    let mut actions: Vec<Action> = sent.map(row).collect();
    actions.sort_by_key(|action| action.elapsed_min);
    (!actions.is_empty()).then(|| ArvorRecord::ArvorHydraulics(Hydraulics { dive, actions }).into())
}
