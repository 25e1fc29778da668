//! Sensors that the pilot knows to be bad.

use serde::{Deserialize, Serialize};

use super::Flag;
use super::ranges::test_global_range;
use crate::variable::{ANY_VALUE, CONDUCTIVITY, SALINITY};
use crate::{Dive, PROFILES, Problem, Summary, Table, Variable};

/// A sensor is bad from the first dive that has reached a number, also after a later restart.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BadSensor {
    /// The first words of a variable's name, or the name of a sensor's own profile.
    pub sensor: String,
    pub from_dive: i32,
    /// The last bad dive, if the sensor recovered. A restart then ends it too.
    pub to_dive: Option<i32>,
    /// Dives before this many restarts are not meant.
    pub restarts: u32,
    pub flag: Flag,
}

/// Where the dives so far stand with each [`BadSensor`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct SensorWatch(Vec<Stage>);

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
enum Stage {
    Before,
    /// Since a dive after so many restarts.
    Bad {
        restarts: u32,
    },
    After,
}

impl SensorWatch {
    /// Takes the dives oldest first, and always the same sensors.
    pub(crate) fn next<'a>(
        &mut self,
        sensors: &'a [BadSensor],
        dive: &Dive,
    ) -> Vec<SensorFlag<'a>> {
        self.0.resize(sensors.len(), Stage::Before);
        let mut flags = Vec::new();
        for (bad, stage) in sensors.iter().zip(&mut self.0) {
            *stage = bad.stage_at(dive, *stage);
            let flag = if matches!(stage, Stage::Bad { .. }) { bad.flag } else { Flag::Good };
            flags.push(SensorFlag { sensor: &bad.sensor, flag });
        }
        flags
    }
}

impl BadSensor {
    fn stage_at(&self, dive: &Dive, before: Stage) -> Stage {
        let has_begun = dive.restarts >= self.restarts && dive.number >= self.from_dive;
        let restarts = match before {
            Stage::Before if has_begun => dive.restarts,
            Stage::Bad { restarts } => restarts,
            Stage::Before | Stage::After => return before,
        };
        let goes_on =
            self.to_dive.is_none_or(|last| dive.number <= last && dive.restarts == restarts);
        if goes_on { Stage::Bad { restarts } } else { Stage::After }
    }
}

fn measures(sensor: &str, table: &str, variable: &Variable) -> bool {
    if table == sensor && !variable.is_vertical {
        return true;
    }
    // A CTD's salinity is what its conductivity cell gives.
    let is_cell = sensor == CONDUCTIVITY.stem && variable.name == SALINITY.name;
    let rest = variable.name.strip_prefix(sensor);
    is_cell || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
}

/// What a [`BadSensor`] means for one dive.
#[derive(Debug, Clone)]
pub(crate) struct SensorFlag<'a> {
    sensor: &'a str,
    /// Good for a dive that is not meant.
    flag: Flag,
}

impl SensorFlag<'_> {
    /// A variable that no test looks at gets flags too, and in every dive, so that files have them.
    pub(crate) fn apply(&self, table: &mut Table) {
        let Table { name, columns, .. } = table;
        let measured = columns.iter_mut().filter(|column| !column.variable.is_marker);
        for column in measured.filter(|column| measures(self.sensor, name, &column.variable)) {
            if !column.variable.has_flags() {
                column.variable.valid_range = Some(ANY_VALUE);
                test_global_range(column);
            }
            (0..column.values.len()).for_each(|row| column.raise_flag(row, self.flag));
        }
    }
}

/// Only the profiles tell which sensors a vehicle has, so a wrong name is found here.
pub(crate) fn unknown_sensors(sensors: &[BadSensor], summary: &Summary) -> Vec<Problem> {
    let mut measured: Vec<(&str, &Variable)> = Vec::new();
    for schema in &summary.profiles {
        let variables = schema.variables.iter().filter(|it| !it.is_derived && !it.is_marker);
        measured.extend(variables.map(|variable| (&*schema.name, variable)));
    }
    let main = measured.iter().filter(|(table, _)| *table == PROFILES).map(|(_, it)| &*it.stem);
    let others = summary.profiles.iter().map(|it| &*it.name).filter(|&name| name != PROFILES);
    let known: Vec<_> = main.chain(others).collect();
    let is_unknown = |bad: &&BadSensor| {
        !measured.is_empty() && !measured.iter().any(|(table, it)| measures(&bad.sensor, table, it))
    };
    let problem = |bad: &BadSensor| Problem::UnknownSensor {
        sensor: bad.sensor.clone(),
        known: known.join(", "),
    };
    sensors.iter().filter(is_unknown).map(problem).collect()
}
