//! Dives as CSV. Every table starts with the dive, its time and place, and says whose it is.

use std::io::Write;

use sbdshore_observations::{
    Current, Deployment, Dive, DiveStream, Table, TimeAndPlace, Variable, position_of,
};

use super::cells::Cells;
use super::profile::ProfileLayout;
use super::rows::{FIRST_COLUMNS, OWNER_COLUMNS, Rows};
use super::{formatter, qartod};
use crate::Error;
use crate::catalogue::{self, COMMANDS, CURRENTS, ENGINEERING, FIXES, QARTOD, WAYPOINTS};
use crate::text::{for_spreadsheet, iso};

enum Layout {
    /// Its columns are the same for every platform.
    Fixed {
        columns: &'static str,
        write: fn(&mut Rows<'_>, &Dive),
    },
    Profile(ProfileLayout),
    Qartod,
    Engineering(Vec<Variable>),
    Series(Vec<Variable>),
}

pub(super) fn write(
    vehicles: &mut [DiveStream],
    table: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let layout = Layout::of(vehicles, table);
    layout.heading().write_as_row(out)?;
    for dives in vehicles {
        let deployment = dives.deployment().clone();
        let add_rows = |dive: &mut Dive, text: &mut Cells| {
            if matches!(layout, Layout::Profile(_) | Layout::Qartod) {
                dive.add_derived();
            }
            layout.write(&mut Rows::new(text, &deployment, dive), &deployment, dive, table);
        };
        formatter::write_all(dives.iter_measured(), add_rows, out)?;
    }
    Ok(())
}

impl Layout {
    fn of(vehicles: &[DiveStream], table: &str) -> Self {
        match table {
            FIXES => Self::Fixed {
                columns: "phase valid time_to_fix_s satellites signal_min signal_mean signal_max hdop",
                write: fixes,
            },
            CURRENTS => {
                Self::Fixed { columns: "east_m_s north_m_s duration_s method", write: current }
            }
            WAYPOINTS => Self::Fixed {
                columns: "waypoint waypoint_latitude waypoint_longitude",
                write: waypoints,
            },
            COMMANDS => Self::Fixed { columns: "commands", write: commands },
            QARTOD => Self::Qartod,
            ENGINEERING => Self::Engineering(catalogue::engineering_variables(vehicles)),
            _ => match catalogue::profile_variables(vehicles, table) {
                Some(variables) => Self::Profile(ProfileLayout::of(table, &variables)),
                None => {
                    Self::Series(catalogue::series_variables(vehicles, table).unwrap_or_default())
                }
            },
        }
    }

    fn heading(&self) -> Cells {
        let mut cells = Cells::default();
        cells.add_all(FIRST_COLUMNS);
        match self {
            Self::Fixed { columns, .. } => cells.add_all(columns.split(' ')),
            Self::Profile(layout) => cells.add_all(layout.middle_columns()),
            Self::Qartod => cells.add_all(qartod::columns()),
            Self::Engineering(variables) => cells.add_all(variables.iter().map(|it| &*it.name)),
            Self::Series(variables) => {
                cells.add_all(["row", "row_time"]);
                cells.add_all(variables.iter().map(|it| &*it.name));
            }
        }
        cells.add_all(OWNER_COLUMNS);
        if let Self::Profile(layout) = self {
            cells.add_all(layout.last_columns());
        }
        cells
    }

    fn write(&self, rows: &mut Rows<'_>, deployment: &Deployment, dive: &Dive, table: &str) {
        match self {
            Self::Fixed { write, .. } => write(rows, dive),
            Self::Qartod => qartod::write(rows, dive, &deployment.quality.qartod),
            Self::Profile(layout) => {
                let Some(table) = dive.profile(table) else { return };
                rows.set_time_and_place(dive.at_of(table));
                layout.write(rows, table)
            }
            Self::Engineering(_) if dive.engineering.is_empty() => {}
            Self::Engineering(variables) => {
                rows.add(|row| row.add_all(variables.iter().map(|it| dive.reading(&it.name))))
            }
            Self::Series(variables) => {
                let Some(table) = dive.series.iter().find(|it| it.name == table) else {
                    return;
                };
                rows.set_time_and_place(dive.at_of(table));
                series(rows, table, variables)
            }
        }
    }
}

fn series(rows: &mut Rows<'_>, table: &Table, variables: &[Variable]) {
    let columns: Vec<_> = variables.iter().map(|variable| table.column(variable)).collect();
    (0..table.rows()).for_each(|at| {
        rows.add(|row| {
            row.add(at + 1);
            row.add(table.times.get(at).copied().flatten().map(iso));
            row.add_all(columns.iter().map(|&column| column?.value(at)));
        })
    })
}

fn fixes(rows: &mut Rows<'_>, dive: &Dive) {
    dive.fixes.iter().for_each(|fix| {
        let place = position_of(fix).map(Into::into);
        rows.set_time_and_place(TimeAndPlace { time: Some(fix.time), place });
        rows.add(|row| {
            row.add_all([fix.phase, place.is_some().into()]);
            row.add(fix.time_to_fix_s);
            let is_sent = !dive.has_bare_fixes;
            let reception = [fix.satellites, fix.signal_min, fix.signal_mean, fix.signal_max];
            row.add_all(reception.map(|value| is_sent.then_some(value)));
            row.add(is_sent.then_some(fix.hdop));
        })
    })
}

fn current(rows: &mut Rows<'_>, dive: &Dive) {
    dive.current.iter().for_each(|current| {
        rows.add(|row| {
            row.add_all([current.east_m_s, current.north_m_s, current.duration_s]);
            row.add(Current::METHOD);
        })
    })
}

fn waypoints(rows: &mut Rows<'_>, dive: &Dive) {
    dive.waypoints.iter().for_each(|waypoint| {
        rows.add(|row| {
            row.add(waypoint.index);
            row.add_all([waypoint.latitude_deg, waypoint.longitude_deg]);
        })
    })
}

fn commands(rows: &mut Rows<'_>, dive: &Dive) {
    dive.commands.iter().for_each(|echo| rows.add(|row| row.add(for_spreadsheet(echo))))
}
