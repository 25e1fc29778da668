//! The profiles of a glider's or float's dive, or of a ship's drop, as the plots take them.

use std::borrow::Cow;

use sbdshore_observations::variable::{
    CONSERVATIVE_TEMPERATURE, DEPTH, OPTICAL, PRESSURE, SALINITY, SIGMA0,
};
use sbdshore_observations::{Column, Dive, Dives, PROFILES, Schema, Table, Variable};

use super::profile::Profile;
use super::sensor::{Sensor, section_columns};
use super::ts::Curve;
use super::{Quantity, Stamp};

/// A Spray's Doppler series is drawn as a profile, against the glider's own pressure.
pub(super) const DOPPLER: &str = "doppler";

/// All the profiles of one dive.
pub(super) struct Casts {
    pub(super) stamp: Stamp,
    tables: Vec<Table>,
}

impl Casts {
    pub(super) fn of(dive: Dive) -> Self {
        // A vehicle whose GPS has failed is the one whose plots matter most.
        let time = dive.at.time.or(dive.received).map(|time| time.timestamp());
        let mut tables = dive.profiles;
        for mut table in dive.series.into_iter().filter(|table| table.name == DOPPLER) {
            if let Some(pressure) = table.column_mut(&PRESSURE) {
                pressure.variable.is_vertical = true;
            }
            tables.push(table);
        }
        Self { stamp: Stamp { dive: dive.number.into(), time }, tables }
    }

    fn main(&self) -> Option<&Table> {
        self.tables.iter().find(|table| table.name == PROFILES)
    }

    fn profiles(&self, table: &str, variable: &Variable) -> impl Iterator<Item = Profile> {
        let own = self.tables.iter().filter(move |each| each.name == table);
        own.filter_map(|table| profile(self.stamp, table, variable))
    }

    pub(super) fn deepest(&self) -> Option<f64> {
        let levels = self.main()?.levels()?;
        (0..levels.values.len()).filter_map(|row| trusted(levels, row)).reduce(f64::max)
    }

    /// The depth of each trusted pressure.
    pub(super) fn depths(&self) -> Option<Profile> {
        let table = self.main()?;
        table.column(&DEPTH).filter(|column| column.variable.is_derived)?;
        profile(self.stamp, table, &DEPTH).filter(Profile::has_values)
    }

    pub(super) fn ts_curve(&self) -> Option<Curve> {
        let salinity = profile(self.stamp, self.main()?, &SALINITY)?;
        let temperature = profile(self.stamp, self.main()?, &CONSERVATIVE_TEMPERATURE)?;
        Curve::of(&salinity, &temperature)
    }

    pub(super) fn doubted_levels(&self) -> usize {
        let doubted_in = |table: &Table| {
            let drawn = |it: &&Column| !it.variable.is_derived && !it.variable.is_marker;
            let is_doubted = |&row: &usize| {
                table.columns.iter().filter(drawn).any(|it| it.flag(row).is_suspect())
            };
            (0..table.rows()).filter(is_doubted).count()
        };
        self.tables.iter().map(doubted_in).sum()
    }
}

/// The value, unless a quality test doubts it.
fn trusted(column: &Column, row: usize) -> Option<f64> {
    column.value(row).filter(|_| !column.flag(row).is_suspect())
}

fn profile(stamp: Stamp, table: &Table, variable: &Variable) -> Option<Profile> {
    let levels = table.levels()?;
    let values = table.column(variable)?;
    let mut rows: Vec<(f64, Option<f64>)> = Vec::new();
    for row in 0..table.rows() {
        match (trusted(levels, row), rows.last()) {
            (Some(level), _) => rows.push((level, trusted(values, row))),
            // The levels of a lost packet must show as a gap, and not as a straight line.
            (None, Some(&(level, Some(_)))) if levels.value(row).is_none() => {
                rows.push((level, None));
            }
            _ => {}
        }
    }
    if rows.first().map(|row| row.0) > rows.last().map(|row| row.0) {
        rows.reverse();
    }
    rows.sort_by(|one, other| one.0.total_cmp(&other.0));
    let (levels, values) = rows.into_iter().unzip();
    Some(Profile { stamp, levels, values })
}

/// The sensors of an archive's profiles, which share one vertical axis.
pub(super) struct CastSensors {
    pub(super) level: Quantity,
    sources: Vec<Source>,
}

/// A sensor, and where in a dive its values are.
struct Source {
    table: Cow<'static, str>,
    variable: Variable,
    sensor: Sensor,
}

impl CastSensors {
    pub(super) fn of(dives: &Dives) -> Self {
        let contents = dives.contents();
        let mut schemas: Vec<&Schema> = contents.profiles.iter().collect();
        schemas.sort_by_key(|schema| schema.name != PROFILES);
        let level = schemas.iter().copied().find_map(level_of).unwrap_or(&PRESSURE);
        schemas.retain(|schema| level_of(schema).is_some_and(|own| own.name == level.name));
        schemas.extend(contents.series.iter().filter(|schema| schema.name == DOPPLER));

        let mut sources = Vec::new();
        for Schema { name: table, variables } in schemas {
            let is_drawn =
                |it: &&Variable| !it.is_vertical && !it.is_marker && it.name != level.name;
            for variable in variables.iter().filter(is_drawn) {
                let sensor =
                    Sensor::new(quantity(dives, table, variable), is_minor(table, variable));
                sources.push(Source { table: table.clone(), variable: variable.clone(), sensor });
            }
        }
        Self { level: Quantity::of(level), sources }
    }

    pub(super) fn section_columns(&self) -> usize {
        section_columns(self.sources.iter().map(|source| &source.sensor))
    }

    pub(super) fn add_latest(&mut self, casts: &Casts) {
        for Source { table, variable, sensor } in &mut self.sources {
            sensor.add_latest(casts.profiles(table, variable));
        }
    }

    pub(super) fn add_to_sections(&mut self, casts: &Casts, step: f64) {
        for Source { table, variable, sensor } in &mut self.sources {
            sensor.add_to_section(casts.profiles(table, variable), step);
        }
    }

    pub(super) fn finish(self) -> Vec<Sensor> {
        self.sources.into_iter().filter_map(|source| source.sensor.finish()).collect()
    }
}

fn level_of(schema: &Schema) -> Option<&Variable> {
    schema.variables.iter().find(|variable| variable.is_vertical)
}

/// All derived values but one, and the attitude of the Doppler profiler.
fn is_minor(table: &str, variable: &Variable) -> bool {
    let is_attitude = table == DOPPLER && variable.name.ends_with("_deg");
    is_attitude || variable.is_derived && variable.name != SIGMA0.name
}

fn quantity(dives: &Dives, table: &str, variable: &Variable) -> Quantity {
    let mut quantity = Quantity::of(variable);
    if let Some(sensor) =
        dives.deployment().optical_sensor.as_ref().filter(|_| variable.name == OPTICAL.name)
    {
        quantity.label = format!("optical ({sensor})");
    }
    if variable.is_uncalibrated {
        quantity.label.push_str(" (uncalibrated)");
    }
    if table == PROFILES { quantity } else { quantity.in_table(table) }
}
