//! Dives as CSV. Every table starts with the dive, its time and place, and says whose it is.

use std::io::{self, Write};

use sbdshore_observations::variable::{self, DEPTH, OPTICAL, PRESSURE, SALINITY, TEMPERATURE};
use sbdshore_observations::{
    Column, Current, Dive, Dives, Flag, Table, TimeAndPlace, Variable, position_of,
};

use super::cells::Cells;
use super::rows::{FIRST_COLUMNS, OWNER_COLUMNS, Rows};
use crate::Error;
use crate::catalogue::{self, COMMANDS, CURRENTS, ENGINEERING, FIXES, WAYPOINTS};
use crate::text::{for_spreadsheet, iso};

enum Layout {
    /// Its columns are the same for every platform.
    Fixed {
        columns: &'static str,
        write: fn(&mut Rows<'_>, &Dive) -> io::Result<()>,
    },
    /// The standard fields are always there. Any others come last, so that no column ever moves.
    Profile {
        standard: Vec<Field>,
        others: Vec<Field>,
    },
    Engineering(Vec<Variable>),
    Series(Vec<Variable>),
}

/// A column of a profile.
enum Field {
    Value(Variable),
    Flag(Variable),
}

pub(super) fn write(vehicles: &mut [Dives], table: &str, out: &mut dyn Write) -> Result<(), Error> {
    let layout = Layout::of(vehicles, table);
    layout.heading().end_row(out)?;
    for dives in vehicles {
        let deployment = dives.deployment().clone();
        for dive in dives.iter() {
            let dive = dive?;
            layout.write(&mut Rows::new(out, &deployment, &dive), &dive, table)?;
        }
    }
    Ok(())
}

impl Layout {
    fn of(vehicles: &[Dives], table: &str) -> Self {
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
            ENGINEERING => Self::Engineering(catalogue::engineering_variables(vehicles)),
            _ => match catalogue::profile_variables(vehicles, table) {
                Some(variables) => Self::of_profile(&variables),
                None => {
                    Self::Series(catalogue::series_variables(vehicles, table).unwrap_or_default())
                }
            },
        }
    }

    fn of_profile(variables: &[Variable]) -> Self {
        let standard = [&*PRESSURE, &*TEMPERATURE, &*SALINITY, &*OPTICAL, &*DEPTH];
        let others: Vec<_> = variables.iter().filter(|it| !variable::is_standard(it)).collect();
        Self::Profile { standard: Field::all_of(&standard), others: Field::all_of(&others) }
    }

    fn heading(&self) -> Cells {
        let mut cells = Cells::default();
        cells.add_all(FIRST_COLUMNS);
        match self {
            Self::Fixed { columns, .. } => cells.add_all(columns.split(' ')),
            Self::Profile { standard, .. } => cells.add_all(standard.iter().map(Field::name)),
            Self::Engineering(variables) => cells.add_all(variables.iter().map(|it| &*it.name)),
            Self::Series(variables) => {
                cells.add_all(["row", "row_time"]);
                cells.add_all(variables.iter().map(|it| &*it.name));
            }
        }
        cells.add_all(OWNER_COLUMNS);
        if let Self::Profile { others, .. } = self {
            cells.add_all(others.iter().map(Field::name));
        }
        cells
    }

    fn write(&self, rows: &mut Rows<'_>, dive: &Dive, table: &str) -> io::Result<()> {
        match self {
            Self::Fixed { write, .. } => write(rows, dive),
            Self::Profile { standard, others } => {
                let Some(table) = dive.profile(table) else { return Ok(()) };
                rows.set_time_and_place(dive.at_of(table));
                profile(rows, table, standard, others)
            }
            Self::Engineering(_) if dive.engineering.is_empty() => Ok(()),
            Self::Engineering(variables) => {
                rows.add(|row| row.add_all(variables.iter().map(|it| dive.reading(&it.name))))
            }
            Self::Series(variables) => {
                let Some(table) = dive.series.iter().find(|it| it.name == table) else {
                    return Ok(());
                };
                rows.set_time_and_place(dive.at_of(table));
                series(rows, table, variables)
            }
        }
    }
}

impl Field {
    /// The values, and then their flags.
    fn all_of(variables: &[&Variable]) -> Vec<Self> {
        let variables = variables.iter().copied().cloned();
        let flags = variables.clone().filter(Variable::has_flags).map(Self::Flag);
        variables.map(Self::Value).chain(flags).collect()
    }

    fn name(&self) -> String {
        match self {
            Self::Value(variable) => variable.name.to_string(),
            Self::Flag(variable) => variable.flag_name(),
        }
    }

    fn column<'t>(&self, table: &'t Table) -> Option<&'t Column> {
        let (Self::Value(variable) | Self::Flag(variable)) = self;
        table.column(variable)
    }

    fn add(&self, cells: &mut Cells, column: Option<&Column>, row: usize) {
        match self {
            Self::Value(_) => cells.add(column.and_then(|column| column.value(row))),
            Self::Flag(_) => cells.add(column.map_or(Flag::Missing, |it| it.flag(row)).code()),
        }
    }
}

fn profile(
    rows: &mut Rows<'_>,
    table: &Table,
    standard: &[Field],
    others: &[Field],
) -> io::Result<()> {
    let [standard, others] = [standard, others]
        .map(|fields| Vec::from_iter(fields.iter().map(|field| (field, field.column(table)))));
    (0..table.rows()).try_for_each(|at| {
        rows.add_with_tail(
            |row| standard.iter().for_each(|&(field, column)| field.add(row, column, at)),
            |row| others.iter().for_each(|&(field, column)| field.add(row, column, at)),
        )
    })
}

fn series(rows: &mut Rows<'_>, table: &Table, variables: &[Variable]) -> io::Result<()> {
    let columns: Vec<_> = variables.iter().map(|variable| table.column(variable)).collect();
    (0..table.rows()).try_for_each(|at| {
        rows.add(|row| {
            row.add(at + 1);
            row.add(table.times.get(at).copied().flatten().map(iso));
            row.add_all(columns.iter().map(|&column| column?.value(at)));
        })
    })
}

fn fixes(rows: &mut Rows<'_>, dive: &Dive) -> io::Result<()> {
    dive.fixes.iter().try_for_each(|fix| {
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

fn current(rows: &mut Rows<'_>, dive: &Dive) -> io::Result<()> {
    dive.current.iter().try_for_each(|current| {
        rows.add(|row| {
            row.add_all([current.east_m_s, current.north_m_s, current.duration_s]);
            row.add(Current::METHOD);
        })
    })
}

fn waypoints(rows: &mut Rows<'_>, dive: &Dive) -> io::Result<()> {
    dive.waypoints.iter().try_for_each(|waypoint| {
        rows.add(|row| {
            row.add(waypoint.index);
            row.add_all([waypoint.latitude_deg, waypoint.longitude_deg]);
        })
    })
}

fn commands(rows: &mut Rows<'_>, dive: &Dive) -> io::Result<()> {
    dive.commands.iter().try_for_each(|echo| rows.add(|row| row.add(for_spreadsheet(echo))))
}
