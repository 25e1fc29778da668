//! A BGC-SOLO's fall, rise and pump runs, under the names that a SOLO-II's have.

use std::collections::BTreeMap;

use sbdshore_archive::lines::bgc_solo::{BgcRecord, PumpRuns, Timed};

use crate::Table;
use crate::platform::solo2::gains::Gains;
use crate::platform::solo2::series::{after, number};

/// Those that have rows. A part that comes again replaces itself.
pub(super) fn tables(lines: &[BgcRecord], gains: Gains) -> impl Iterator<Item = Table> {
    let (mut legs, mut pumps) = (BTreeMap::new(), BTreeMap::new());
    for line in lines {
        match line {
            BgcRecord::BgcTimed(line) => legs.extend([((line.leg.word(), line.part), line)]),
            BgcRecord::BgcPump(line) => pumps.extend([(line.part, line)]),
            _ => {}
        }
    }
    let mut tables = BTreeMap::new();
    for ((name, _), part) in legs {
        add_readings(
            tables.entry(name).or_insert_with(|| Table::new(name, Vec::new())),
            part,
            gains,
        );
    }
    let mut pump = Table::new("pump", Vec::new());
    pumps.values().for_each(|part| add_runs(&mut pump, part, gains));
    tables.into_values().chain([pump]).filter(|table| table.rows() > 0)
}

fn add_readings(table: &mut Table, part: &Timed, gains: Gains) {
    let mut start = part.start;
    let mut previous = 0;
    for at in &part.readings {
        // Once the seconds have wrapped, nothing says how often.
        start = start.filter(|_| at.seconds >= previous);
        previous = at.seconds;
        table.times.push(after(start, at.seconds));
        table.push_row(&[
            number("elapsed_s", Some(at.seconds)),
            number("phase", at.phase),
            gains.pressure(at.pressure_counts),
        ]);
    }
}

fn add_runs(table: &mut Table, part: &PumpRuns, gains: Gains) {
    for run in &part.runs {
        table.times.push(run.seconds.and_then(|seconds| after(part.start, seconds)));
        table.push_row(&[
            number("phase", run.phase),
            gains.pressure(run.pressure_counts),
            number("duration_s", Some(run.duration_s)),
            number("battery_v", Some(run.battery_v)),
            number("current_ma", Some(run.current_ma)),
            number("start_vacuum_counts", run.start_vacuum_counts),
            number("end_vacuum_counts", run.end_vacuum_counts),
        ]);
    }
}
