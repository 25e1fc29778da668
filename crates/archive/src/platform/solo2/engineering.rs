//! The lines of a float's engineering blocks.

use sbdshore_decode::solo2::{self as wire, Content};

use super::hundredths;
use crate::lines::solo2::*;

/// Nothing for any other block.
pub(super) fn records(dive: i32, block: &Content) -> Vec<Solo2Record> {
    match block {
        Content::TestDive(cycle, test) => {
            vec![engineering(dive, cycle), test_dive(dive, test), samples(dive, cycle)]
        }
        Content::NormalDive(cycle, normal) => vec![
            communications(dive, &normal.link),
            engineering(dive, cycle),
            normal_dive(dive, normal),
            samples(dive, cycle),
        ],
        Content::Abort(block) => vec![communications(dive, &block.link), abort(dive, block)],
        Content::SelfTest(block) => vec![self_test(dive, block)],
        _ => Vec::new(),
    }
}

fn tenths(value: impl Into<f64>) -> f64 {
    value.into() / 10.0
}

fn offset_dbar(counts: i16) -> f64 {
    f64::from(counts) / 800.0
}

pub(crate) fn communications(dive: i32, link: &wire::Link) -> Solo2Record {
    let wire::Link { tries, replies, reply_errors, modem_status, sending_s, .. } = *link;
    let line = Communications { dive, tries, replies, reply_errors, modem_status, sending_s };
    Solo2Record::FloatCommunications(line)
}

fn engineering(dive: i32, cycle: &wire::Cycle) -> Solo2Record {
    let [sinking_vacuum_inhg, surface_vacuum_inhg, inflated_vacuum_inhg] =
        cycle.case_vacuum_cinhg.map(hundredths);
    Solo2Record::FloatEngineering(Engineering {
        dive,
        version: cycle.version,
        packets: cycle.packets,
        cpu_battery_v: hundredths(cycle.cpu_battery_cv),
        pump_battery_v: hundredths(cycle.pump_battery_cv),
        loaded_battery_v: hundredths(cycle.loaded_battery_cv),
        sinking_vacuum_inhg,
        surface_vacuum_inhg,
        inflated_vacuum_inhg,
        mean_current_ma: cycle.mean_current_ma,
        peak_current_ma: cycle.peak_current_ma,
        ascent_pump_s: cycle.ascent_pump_s,
        surface_pump_s: cycle.surface_pump_s,
        ctd_scans: cycle.ctd_scans,
        ctd_status: cycle.ctd_status,
        vent_s: tenths(cycle.vent_ds),
        vent_status: cycle.vent_status,
        last_interrupt: cycle.last_interrupt,
        exceptions: cycle.exceptions,
    })
}

fn normal_dive(dive: i32, block: &wire::NormalDive) -> Solo2Record {
    Solo2Record::FloatNormalDive(NormalDive {
        dive,
        fall_s: block.fall_s,
        fall_mm_s: block.fall_mm_s,
        seek_pump_time: block.seek_pump_time,
        seek_change_dbar: tenths(block.seek_change_ddbar),
        target_pump_s: tenths(block.target_pump_ds),
        pressure_offset_dbar: offset_dbar(block.pressure_offset),
        bad_bins: block.bad_bins,
        previous_packets: block.previous_packets,
        binning_mode: block.binning_mode,
        sub_cycle: block.sub_cycle,
        ice: block.ice,
    })
}

fn test_dive(dive: i32, block: &wire::TestDive) -> Solo2Record {
    Solo2Record::FloatTestDive(TestDive {
        dive,
        abort_code: block.abort_code,
        sending_s: block.sending_s,
        cpu_battery_v: hundredths(block.cpu_battery_cv),
        pump_battery_v: hundredths(block.pump_battery_cv),
        vacuum_inhg: hundredths(block.vacuum_cinhg),
        pump_current_ma: block.pump_current_ma,
        pump_s: block.pump_s,
        start_oil_vacuum_counts: block.oil_vacuum_counts[0],
        end_oil_vacuum_counts: block.oil_vacuum_counts[1],
    })
}

pub(crate) fn samples(dive: i32, cycle: &wire::Cycle) -> Solo2Record {
    let samples = cycle.samples.iter().filter_map(|sample| {
        Some(Sample {
            spot: spot(sample.spot)?,
            pressure_counts: sample.pressure_counts,
            temperature_counts: sample.temperature_counts.unwrap_or(0),
            salinity_counts: sample.salinity_counts.unwrap_or(0),
        })
    });
    Solo2Record::FloatSamples(Samples { dive, samples: samples.collect() })
}

fn spot(spot: wire::Spot) -> Option<Spot> {
    Some(match spot {
        wire::Spot::BeforeReset => Spot::BeforeReset,
        wire::Spot::AfterReset => Spot::AfterReset,
        wire::Spot::InWater => Spot::InWater,
        wire::Spot::FallStart => Spot::FallStart,
        wire::Spot::FallEnd => Spot::FallEnd,
        wire::Spot::DriftStart => Spot::DriftStart,
        wire::Spot::DriftFirstHalf => Spot::DriftFirstHalf,
        wire::Spot::DriftSecondHalf => Spot::DriftSecondHalf,
        wire::Spot::DriftEnd => Spot::DriftEnd,
        wire::Spot::AscentStart => Spot::AscentStart,
        wire::Spot::Shallowest => Spot::Shallowest,
        wire::Spot::AscentEnd => Spot::AscentEnd,
        _ => return None,
    })
}

fn abort(dive: i32, block: &wire::Abort) -> Solo2Record {
    Solo2Record::FloatAbort(Abort {
        dive,
        version: block.version,
        packets: block.packets,
        code: block.code,
        cpu_battery_v: hundredths(block.cpu_battery_cv),
        pump_battery_v: hundredths(block.pump_battery_cv),
        vacuum_inhg: hundredths(block.vacuum_cinhg),
        previous_vacuum_inhg: hundredths(block.previous_vacuum_cinhg),
        last_interrupt: block.last_interrupt,
        word_21: block.spare[0],
        word_27: block.spare[1],
    })
}

fn self_test(dive: i32, block: &wire::SelfTest) -> Solo2Record {
    let reply = &block.ctd_reply;
    let end = reply.iter().rposition(|byte| !b"\0\r\n ".contains(byte)).map_or(0, |last| last + 1);
    Solo2Record::FloatSelfTest(SelfTest {
        dive,
        version: block.version,
        packets: block.packets,
        passed: block.failure.is_none(),
        status: block.failure.unwrap_or(0),
        cpu_battery_v: hundredths(block.cpu_battery_cv),
        pump_battery_v: hundredths(block.pump_battery_cv),
        loaded_battery_v: hundredths(block.loaded_battery_cv),
        empty_vacuum_inhg: hundredths(block.case_vacuum_cinhg[0]),
        inflated_vacuum_inhg: hundredths(block.case_vacuum_cinhg[1]),
        pump_current_ma: block.pump_current_ma,
        pump_s: block.pump_s,
        start_oil_vacuum_counts: block.oil_vacuum_counts[0],
        end_oil_vacuum_counts: block.oil_vacuum_counts[1],
        valve_open_tries: block.valve_open_tries,
        valve_close_tries: block.valve_close_tries,
        last_interrupt: block.last_interrupt,
        pressure_offset_dbar: offset_dbar(block.pressure_offset),
        ctd_reply: reply[..end].trim_ascii_start().into(),
    })
}
