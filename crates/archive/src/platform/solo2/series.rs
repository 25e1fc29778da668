//! The lines of a dive's fall, rise, pump, valve and surface blocks.

use sbdshore_decode::solo2::{self as wire, Content, PumpVacuum};

use super::hundredths;
use crate::Record;
use crate::lines::solo2::{
    Leg, PumpRun, PumpRuns, Reading, Solo2Record, SurfaceGains, Timed, ValveOpening, ValveOpenings,
};

pub(super) fn records(
    dive: i32,
    blocks: &[&Content],
    mission: Option<&wire::Mission>,
) -> Vec<Record> {
    let (mut timed, mut pumps, mut valves) = (Vec::new(), Vec::new(), Vec::new());
    for block in blocks {
        match block {
            Content::Timed(block) => timed.push(timed_line(dive, block)),
            Content::Pump(block) => pumps.push(pump_line(dive, block)),
            Content::Valve(block) => valves.push(valve_line(dive, block)),
            _ => {}
        }
    }
    timed.sort_by_key(|line| (line.leg as u8, line.part));
    pumps.sort_by_key(|line| line.part);
    valves.sort_by_key(|line| line.part);
    let surface = timed.split_off(timed.partition_point(|line| line.leg != Leg::Surface));

    let mut records: Vec<Record> = (timed.into_iter().map(Solo2Record::FloatTimed))
        .chain(pumps.into_iter().map(Solo2Record::FloatPump))
        .chain(valves.into_iter().map(Solo2Record::FloatValve))
        .map(Record::from)
        .collect();
    if let Some(gains) = mission.and_then(|mission| mission.surface_gains) {
        let wire::Gains { pressure, temperature, salinity, .. } = gains;
        let line = SurfaceGains { dive, pressure, temperature, salinity };
        records.push(Solo2Record::FloatSurfaceGains(line).into());
    } else if !surface.is_empty() {
        records.push(Record::note(format!("dive {dive}: its surface gains are not known")));
    }
    records.extend(surface.into_iter().map(|line| Record::from(Solo2Record::FloatTimed(line))));
    records
}

fn timed_line(dive: i32, block: &wire::Timed) -> Timed {
    let leg = match block.leg {
        wire::Leg::Fall => Leg::Fall,
        wire::Leg::Rise => Leg::Rise,
        _ => Leg::Surface,
    };
    let readings = block.readings.iter().map(|reading| Reading {
        seconds: reading.seconds,
        phase: reading.phase,
        pressure_counts: reading.pressure_counts.unwrap_or(0),
        temperature_counts: reading.temperature_counts.unwrap_or(0),
        salinity_counts: reading.salinity_counts.unwrap_or(0),
    });
    Timed { dive, leg, part: block.part, start: block.start, readings: readings.collect() }
}

fn pump_line(dive: i32, block: &wire::PumpRuns) -> PumpRuns {
    let runs = block.runs.iter().map(|run| {
        let mut row = PumpRun {
            phase: run.phase,
            pressure_counts: run.pressure_counts.unwrap_or(0),
            duration_s: run.duration_s,
            battery_v: hundredths(run.battery_cv),
            current_ma: run.current_ma,
            start_vacuum_counts: None,
            end_vacuum_counts: None,
            vacuum_inhg: None,
        };
        if let PumpVacuum::Counts { start, end } = run.vacuum {
            (row.start_vacuum_counts, row.end_vacuum_counts) = (Some(start), Some(end));
        } else if let PumpVacuum::Cinhg(vacuum) = run.vacuum {
            row.vacuum_inhg = Some(hundredths(vacuum));
        }
        row
    });
    PumpRuns { dive, part: block.part, runs: runs.collect() }
}

fn valve_line(dive: i32, block: &wire::ValveOpenings) -> ValveOpenings {
    let openings = block.openings.iter().map(|opening| ValveOpening {
        phase: opening.phase,
        pressure_counts: opening.pressure_counts.unwrap_or(0),
        duration_s: opening.duration_s,
        vacuum_inhg: hundredths(opening.vacuum_cinhg),
    });
    ValveOpenings { dive, part: block.part, openings: openings.collect() }
}
