//! Sensors that the pilot knows to be bad.

use std::ops::Range;
use std::rc::Rc;

use super::Flag;
use super::ranges::test_global_range;
use crate::variable::{ANY_VALUE, CONDUCTIVITY, SALINITY};
use crate::{Contents, PROFILES, Problem, Table, Variable};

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

impl BadSensor {
    /// The places of its dives, among dives of these restarts and numbers.
    fn places(&self, dives: &[(u32, i32)]) -> Range<usize> {
        let has_begun = |&(restarts, number): &(u32, i32)| {
            restarts >= self.restarts && number >= self.from_dive
        };
        let Some(start) = dives.iter().position(has_begun) else { return 0..0 };
        let goes_on = |&&(restarts, number): &&(u32, i32)| {
            self.to_dive.is_none_or(|last| number <= last && restarts == dives[start].0)
        };
        start..start + dives[start..].iter().take_while(goes_on).count()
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
pub(crate) struct SensorFlag {
    sensor: Rc<str>,
    /// Good for a dive that is not meant.
    flag: Flag,
}

/// For each of the dives, which are given by their restarts and numbers.
pub(crate) fn sensor_flags(sensors: &[BadSensor], dives: &[(u32, i32)]) -> Vec<Vec<SensorFlag>> {
    let mut flags = vec![Vec::new(); dives.len()];
    for bad in sensors {
        let (sensor, places) = (Rc::<str>::from(&*bad.sensor), bad.places(dives));
        for (place, flags) in flags.iter_mut().enumerate() {
            let flag = if places.contains(&place) { bad.flag } else { Flag::Good };
            flags.push(SensorFlag { sensor: sensor.clone(), flag });
        }
    }
    flags
}

impl SensorFlag {
    /// A variable that no test looks at gets flags too, and in every dive, so that files have them.
    pub(super) fn apply(&self, table: &mut Table) {
        let Table { name, columns, .. } = table;
        let measured = columns.iter_mut().filter(|column| !column.variable.is_marker);
        for column in measured.filter(|column| measures(&self.sensor, name, &column.variable)) {
            if !column.variable.has_flags() {
                column.variable.valid_range = Some(ANY_VALUE);
                test_global_range(column);
            }
            (0..column.values.len()).for_each(|row| column.raise_flag(row, self.flag));
        }
    }
}

/// Only the profiles tell which sensors a vehicle has, so a wrong name is found here.
pub(crate) fn unknown_sensors(sensors: &[BadSensor], contents: &Contents) -> Vec<Problem> {
    let mut measured: Vec<(&str, &Variable)> = Vec::new();
    for schema in &contents.profiles {
        let variables = schema.variables.iter().filter(|it| !it.is_derived && !it.is_marker);
        measured.extend(variables.map(|variable| (&*schema.name, variable)));
    }
    let main = measured.iter().filter(|(table, _)| *table == PROFILES).map(|(_, it)| &*it.stem);
    let others = contents.profiles.iter().map(|it| &*it.name).filter(|&name| name != PROFILES);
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
