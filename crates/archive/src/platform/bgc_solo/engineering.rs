//! The lines of the engineering block, and of the fall, the rise and the pump.

use sbdshore_decode::bgc_solo::{self as wire, Content};
use sbdshore_decode::solo2::{self, PumpVacuum};

use super::dive::Dive;
use crate::Record;
use crate::lines::bgc_solo::{BgcRecord, Engineering, PumpRun, PumpRuns, Reading, Timed};
use crate::lines::solo2::Leg;
use crate::platform::solo2::engineering::{communications, samples};
use crate::platform::solo2::hundredths;

pub(super) fn records(dive: i32, report: &wire::Engineering) -> Vec<Record> {
    vec![
        communications(dive, &report.link).into(),
        BgcRecord::BgcEngineering(engineering(dive, report)).into(),
        samples(dive, &report.cycle).into(),
    ]
}

fn engineering(dive: i32, report: &wire::Engineering) -> Engineering {
    let wire::Engineering { cycle, words, bytes, .. } = report;
    let [sinking_vacuum_inhg, surface_vacuum_inhg, inflated_vacuum_inhg] =
        cycle.case_vacuum_cinhg.map(hundredths);
    Engineering {
        dive,
        queued_packets: report.queued_packets,
        link_error: report.link_error,
        cpu_battery_v: hundredths(cycle.cpu_battery_cv),
        pump_battery_v: hundredths(cycle.pump_battery_cv),
        loaded_battery_v: hundredths(cycle.loaded_battery_cv),
        sinking_vacuum_inhg,
        surface_vacuum_inhg,
        inflated_vacuum_inhg,
        humidity_percent: report.humidity_percent,
        mean_current_ma: cycle.mean_current_ma,
        peak_current_ma: cycle.peak_current_ma,
        ascent_pump_s: cycle.ascent_pump_s,
        surface_pump_s: cycle.surface_pump_s,
        fall_s: report.fall_s,
        fall_mm_s: report.fall_mm_s,
        ctd_scans: cycle.ctd_scans,
        ctd_status: cycle.ctd_status,
        bad_bins: report.bad_bins,
        ice: report.ice,
        last_interrupt: cycle.last_interrupt,
        exceptions: cycle.exceptions,
        word_88_counts: words[0],
        word_90_counts: words[1],
        word_94_counts: words[2],
        word_96_counts: words[3],
        word_98_counts: words[4],
        word_100_counts: words[5],
        byte_103_counts: bytes[0],
        byte_104_counts: bytes[1],
        word_106_counts: words[6],
        word_108_counts: words[7],
    }
}

/// The fall, the rise and the pump runs, each in the order of its parts.
pub(super) fn series(dive: &Dive<'_>) -> Vec<Record> {
    let (mut timed, mut pumps) = (Vec::new(), Vec::new());
    for block in dive.blocks() {
        match block {
            Content::Timed(block) => timed.push(timed_line(dive.number, block)),
            Content::Pump(block) => pumps.push(pump_line(dive.number, block)),
            _ => {}
        }
    }
    timed.sort_by_key(|line| (line.leg as u8, line.part));
    pumps.sort_by_key(|line| line.part);
    let lines = timed.into_iter().map(BgcRecord::BgcTimed);
    lines.chain(pumps.into_iter().map(BgcRecord::BgcPump)).map(Record::from).collect()
}

fn timed_line(dive: i32, block: &wire::Timed) -> Timed {
    let leg = if block.leg == solo2::Leg::Fall { Leg::Fall } else { Leg::Rise };
    let readings = block.readings.iter().map(|reading| Reading {
        seconds: reading.seconds,
        phase: reading.phase,
        pressure_counts: reading.pressure_counts.unwrap_or(0),
    });
    Timed { dive, leg, part: block.part, start: block.start, readings: readings.collect() }
}

fn pump_line(dive: i32, block: &wire::PumpRuns) -> PumpRuns {
    let runs = block.runs.iter().map(|&wire::TimedRun { run, seconds, .. }| {
        let vacuum = match run.vacuum {
            PumpVacuum::Counts { start, end } => Some((start, end)),
            _ => None,
        };
        let (start_vacuum_counts, end_vacuum_counts) = vacuum.unzip();
        PumpRun {
            seconds,
            phase: run.phase,
            pressure_counts: run.pressure_counts.unwrap_or(0),
            duration_s: run.duration_s,
            battery_v: hundredths(run.battery_cv),
            current_ma: run.current_ma,
            start_vacuum_counts,
            end_vacuum_counts,
        }
    });
    PumpRuns { dive, part: block.part, start: block.start, runs: runs.collect() }
}
