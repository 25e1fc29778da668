//! An ADCP's ensembles and Waves pings as CSV, a row for each cell.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};

use chrono::NaiveDateTime;
use sbdshore_decode::pd0::Ensemble;
use sbdshore_observations::adcp::{self, Ping, SENSORS};
use sbdshore_observations::{Deployment, Dives};

use super::cells::Cells;
use super::row_for;
use super::rows::owner_cells;
use crate::catalogue::{ENSEMBLES, WAVES};
use crate::source::read_pd0;
use crate::{Error, Notes};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Ensembles,
    Waves,
}

impl Kind {
    pub(super) fn named(table: &str) -> Option<Self> {
        match table {
            ENSEMBLES => Some(Self::Ensembles),
            WAVES => Some(Self::Waves),
            _ => None,
        }
    }

    /// A name with `#` stands for four columns.
    fn heading(self) -> Cells {
        let names = match self {
            Self::Ensembles => format!(
                "ensemble time latitude longitude cell range_m coordinate_system velocity_#_m_s \
                 correlation_#_counts echo_#_counts percent_good_# facing {} \
                 bottom_velocity_#_m_s bottom_range_#_m serial mission",
                SENSORS.map(|sensor| sensor.column).join(" ")
            ),
            Self::Waves => "burst time ping chosen_cell coordinate_system velocity_#_m_s \
                            pressure_dbar surface_range_#_m serial mission"
                .to_owned(),
        };
        let expand = |name: &str| -> Vec<String> {
            let count = if name.contains('#') { 4 } else { 1 };
            (1..=count).map(|number| name.replace('#', &number.to_string())).collect()
        };
        let mut cells = Cells::default();
        cells.add_all(names.split_whitespace().flat_map(expand));
        cells
    }
}

pub(super) fn write(vehicles: &mut [Dives], kind: Kind, out: &mut dyn Write) -> Result<(), Error> {
    kind.heading().end_row(out)?;
    for dives in vehicles {
        let owner = owner_cells(dives.deployment());
        match kind {
            Kind::Ensembles => {
                for each in dives.ensembles() {
                    ensemble(&each?, &owner, out)?;
                }
            }
            Kind::Waves => {
                for each in dives.pings() {
                    ping(&each?, &owner, out)?;
                }
            }
        }
    }
    Ok(())
}

/// Writes a PD0 file as it is read, so memory does not grow with it.
pub(super) fn stream(
    input: Box<dyn Read>,
    table: &str,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let owner = owner_cells(&Deployment::default());
    let mut found = BTreeSet::new();
    let mut has_heading = false;
    read_pd0(input, notes, |adcp| {
        let ensembles = std::mem::take(&mut adcp.ensembles);
        let pings = std::mem::take(&mut adcp.pings);
        found.extend((!ensembles.is_empty()).then_some(ENSEMBLES));
        found.extend((!pings.is_empty()).then_some(WAVES));
        // Nothing is written before the first row, since the file may be no PD0 at all.
        let Some(kind) = Kind::named(table).filter(|_| found.contains(table)) else {
            return Ok(());
        };
        if !has_heading {
            kind.heading().end_row(out)?;
            has_heading = true;
        }
        match kind {
            Kind::Ensembles => ensembles.iter().try_for_each(|it| ensemble(it, &owner, out)),
            Kind::Waves => pings.iter().try_for_each(|it| ping(it, &owner, out)),
        }
    })?;
    if !has_heading {
        let tables = found.into_iter().map(str::to_owned).collect();
        return Err(Error::Nothing { wanted: row_for(table), tables });
    }
    Ok(())
}

/// The instrument's clock names no zone.
fn clock(time: NaiveDateTime) -> String {
    time.format("%FT%T%.3f").to_string()
}

fn four<T>(value: impl Fn(usize) -> Option<T>) -> [Option<T>; 4] {
    std::array::from_fn(value)
}

fn ensemble(ensemble: &Ensemble, owner: &Cells, out: &mut dyn Write) -> io::Result<()> {
    let mut row = Cells::default();
    let time = clock(ensemble.variable.time);
    let fix = adcp::fix_of(ensemble);
    // Even with no cell it has a row, for its sensors and its bottom track.
    for cell in 0..adcp::cells_of(ensemble).max(1) {
        let range_m = adcp::range_m(ensemble, cell);
        row.add(ensemble.variable.number);
        row.add(time.as_str());
        row.add_all([fix.map(|at| at.latitude_deg), fix.map(|at| at.longitude_deg)]);
        row.add(range_m.map(|_| cell + 1));
        row.add(range_m);
        row.add(ensemble.fixed.coordinate_system.name());
        row.add_all(four(|at| adcp::speed_m_s(ensemble.velocity_mm_s.get(cell)?[at])));
        for counts in [&ensemble.correlation, &ensemble.echo, &ensemble.percent_good] {
            row.add_all(four(|at| Some(counts.get(cell)?[at])));
        }
        row.add(if ensemble.fixed.facing_up { "up" } else { "down" });
        row.add_all(SENSORS.map(|sensor| (sensor.value)(ensemble)));
        row.add_all(four(|at| adcp::bottom_speed_m_s(ensemble, at)));
        row.add_all(four(|at| adcp::bottom_range_m(ensemble, at)));
        row.append(owner);
        row.end_row(out)?;
    }
    Ok(())
}

fn ping(Ping { burst, time, sample }: &Ping, owner: &Cells, out: &mut dyn Write) -> io::Result<()> {
    let mut row = Cells::default();
    for cell in 0..sample.velocity_mm_s.len().max(1) {
        let velocities = sample.velocity_mm_s.get(cell);
        row.add(*burst);
        row.add(time.map(clock));
        row.add(sample.ping);
        row.add(velocities.map(|_| cell + 1));
        row.add("beam");
        row.add_all(four(|beam| adcp::speed_m_s(velocities?[beam])));
        row.add(f64::from(sample.pressure_dapa) / 1000.0);
        row.add_all(sample.surface_mm.map(|mm| (mm >= 0).then(|| f64::from(mm) / 1000.0)));
        row.append(owner);
        row.end_row(out)?;
    }
    Ok(())
}
