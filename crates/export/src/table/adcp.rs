//! An ADCP's ensembles and Waves pings as CSV, a row for each cell.

use std::collections::BTreeSet;
use std::io::{self, Write};

use chrono::NaiveDateTime;
use sbdshore_decode::pd0::Ensemble;
use sbdshore_observations::adcp::{self, Clock, GEOMETRY, Ping, SENSORS, VERTICAL_VALUES};
use sbdshore_observations::{Deployment, DiveStream};

use super::cells::Cells;
use super::row_for;
use super::rows::owner_cells;
use crate::catalogue::{ENSEMBLES, WAVES};
use crate::left_out::LeftOut;
use crate::pd0_file::{Item, Pd0File};
use crate::text::iso;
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
                 bottom_velocity_#_m_s bottom_range_#_m serial mission time_utc profile {} {}",
                SENSORS.map(|sensor| sensor.column).join(" "),
                GEOMETRY.map(|sensor| sensor.column).join(" "),
                VERTICAL_VALUES.map(|value| value.column).join(" "),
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

pub(super) fn write(
    vehicles: &mut [DiveStream],
    kind: Kind,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    kind.heading().write_as_row(out)?;
    let mut left_out = LeftOut::default();
    for dives in vehicles {
        let owner = owner_cells(dives.deployment());
        match kind {
            Kind::Ensembles => {
                let mut clock = Clock::default();
                for each in dives.ensembles() {
                    let each = each?;
                    left_out.note(&each);
                    ensemble(&each, &mut clock, &owner, out)?;
                }
            }
            Kind::Waves => {
                for each in dives.pings() {
                    ping(&each?, &owner, out)?;
                }
            }
        }
    }
    left_out.tell(notes);
    Ok(())
}

/// Writes a PD0 file as it is read, so memory does not grow with it.
pub(super) fn stream(
    input: Pd0File,
    table: &str,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let owner = owner_cells(&Deployment::default());
    let mut found = BTreeSet::new();
    let mut clock = Clock::default();
    let mut left_out = LeftOut::default();
    input.read(notes, |item| {
        let (own_table, kind) = match item {
            Item::Ensemble { .. } => (ENSEMBLES, Kind::Ensembles),
            Item::Ping(_) => (WAVES, Kind::Waves),
        };
        let is_first = found.insert(own_table);
        if own_table != table {
            return Ok(());
        }
        // Nothing is written before the first row, since the file may be no PD0 at all.
        if is_first {
            kind.heading().write_as_row(out)?;
        }
        match item {
            Item::Ensemble { ensemble: each, .. } => {
                left_out.note(each);
                ensemble(each, &mut clock, &owner, out)
            }
            Item::Ping(each) => ping(each, &owner, out),
        }
    })?;
    if !found.contains(table) {
        let tables = found.into_iter().map(str::to_owned).collect();
        return Err(Error::Nothing { wanted: row_for(table), tables });
    }
    left_out.tell(notes);
    Ok(())
}

/// The instrument's clock names no zone.
fn without_zone(time: NaiveDateTime) -> String {
    time.format("%FT%T%.3f").to_string()
}

fn four<T>(value: impl Fn(usize) -> Option<T>) -> [Option<T>; 4] {
    std::array::from_fn(value)
}

fn ensemble(
    ensemble: &Ensemble,
    clock: &mut Clock,
    owner: &Cells,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut tail = Cells::default();
    tail.add(if ensemble.fixed.facing_up { "up" } else { "down" });
    tail.add_all(SENSORS.map(|sensor| (sensor.value)(ensemble)));
    tail.add_all(four(|at| adcp::bottom_speed_m_s(ensemble, at)));
    tail.add_all(four(|at| adcp::bottom_range_m(ensemble, at)));
    tail.append(owner);
    tail.add(clock.utc(ensemble).map(iso));
    let fix = adcp::fix_of(ensemble);
    let geometry = GEOMETRY.map(|sensor| (sensor.value)(ensemble));

    let mut row = Cells::default();
    for number in [1, 2] {
        let Some(profile) = adcp::profile_of(ensemble, number) else { continue };
        let time = without_zone(profile.variable.time);
        let cells = adcp::most_cells(profile);
        // Even with no cell it has a row, for its sensors and its bottom track.
        for cell in 0..cells.max(1) {
            row.add(profile.variable.number);
            row.add(time.as_str());
            row.add_all([fix.map(|at| at.latitude_deg), fix.map(|at| at.longitude_deg)]);
            row.add((cell < cells).then_some(cell + 1));
            row.add(adcp::range_m(profile, cell));
            row.add(profile.fixed.coordinate_system.name());
            row.add_all(four(|at| adcp::speed_m_s(profile.velocity_mm_s.get(cell)?[at])));
            for counts in [&profile.correlation, &profile.echo, &profile.percent_good] {
                row.add_all(four(|at| Some(counts.get(cell)?[at])));
            }
            row.append(&tail);
            row.add(number);
            row.add_all(geometry);
            row.add_all(VERTICAL_VALUES.iter().map(|value| value.at(profile, cell)));
            row.write_as_row(out)?;
        }
    }
    Ok(())
}

fn ping(Ping { burst, time, sample }: &Ping, owner: &Cells, out: &mut dyn Write) -> io::Result<()> {
    let mut row = Cells::default();
    for cell in 0..sample.velocity_mm_s.len().max(1) {
        let velocities = sample.velocity_mm_s.get(cell);
        row.add(*burst);
        row.add(time.map(without_zone));
        row.add(sample.ping);
        row.add(velocities.map(|_| cell + 1));
        row.add("beam");
        row.add_all(four(|beam| adcp::speed_m_s(velocities?[beam])));
        row.add(f64::from(sample.pressure_dapa) / 1000.0);
        row.add_all(sample.surface_mm.map(|mm| (mm >= 0).then(|| f64::from(mm) / 1000.0)));
        row.append(owner);
        row.write_as_row(out)?;
    }
    Ok(())
}
