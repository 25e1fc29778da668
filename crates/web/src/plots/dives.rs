//! The plots of a glider's or float's dives, and of a ship's drops.

use chrono::{DateTime, Utc};
use sbdshore_observations::variable::{DEPTH, OPTICAL, PRESSURE};
use sbdshore_observations::{
    Column, Contents, DiveSummary, Dives, Error, PROFILES, Reading, Schema, Table, Variable,
};

use super::profile::{Profile, section_step};
use super::{LATEST_PROFILES, Measured, Quantity, Sensor, TREND_POINTS, Trend, columns, last};

/// The trends that a pilot looks at first, a glider's and a float's.
const VITAL: [&str; 12] = [
    "battery_v",
    "pump_battery_v",
    "vacuum_inhg",
    "surface_vacuum_inhg",
    "max_pressure_dbar",
    "ascent_start_pressure_dbar",
    "pump_current_a",
    "mean_current_ma",
    "altimeter_m",
    "ascent_pump_s",
    "sbd_tries",
    "cpu_battery_v",
];

/// A dive on the time axis.
#[derive(Clone, Copy)]
struct Dated {
    /// Among all the dives.
    place: usize,
    number: i32,
    /// Unix seconds.
    time: Option<i64>,
}

/// One of a dive's profiles.
struct Cast {
    dive: Dated,
    table: Table,
}

pub(super) fn measured(dives: &mut Dives) -> Result<Measured, Error> {
    let contents = dives.contents();
    let profiled = chosen(contents, |dive| dive.has_profile, |dive| dive.time);
    let in_section = by_time(contents, |dive| dive.has_profile);
    let reported = by_time(contents, |dive| dive.has_engineering);
    let reported = last(TREND_POINTS, &reported);
    let mut schemas = contents.profiles.clone();
    schemas.sort_by_key(|schema| schema.name != PROFILES);
    let level = schemas.iter().find_map(level_of).unwrap_or(&PRESSURE).clone();
    // The plots share one vertical axis.
    schemas.retain(|schema| level_of(schema).is_some_and(|own| own.name == level.name));

    let latest = casts(dives, last(LATEST_PROFILES, &profiled))?;
    let sampled_dives = columns(&in_section);
    let columns = casts(dives, &sampled_dives)?;
    let main_columns = columns.iter().filter(|cast| cast.table.name == PROFILES);
    let section_step = section_step(main_columns.filter_map(Cast::deepest).collect());
    let mut sensors = Vec::new();
    for Schema { name, variables } in &schemas {
        for variable in variables.iter().filter(|it| !it.is_vertical && !it.is_marker) {
            let [latest, columns] = [&latest, &columns].map(|casts| {
                let own = casts.iter().filter(|cast| cast.table.name == *name);
                own.filter_map(|cast| cast.profile(variable))
            });
            let quantity = quantity(dives, name, variable);
            sensors.extend(Sensor::of(quantity, latest, columns, section_step));
        }
    }
    Ok(Measured {
        noun: dives.deployment().noun(),
        level: Quantity::of(&level),
        section_step,
        sensors,
        depths: latest.iter().rfind(|cast| cast.table.name == PROFILES).and_then(Cast::depths),
        dives: reported.iter().map(|dive| dive.number.into()).collect(),
        times: reported.iter().filter_map(|dive| dive.time).collect(),
        trends: trends(dives, reported)?,
        notes: notes(dives.contents(), &latest),
        sampled: sampled_dives.len() < in_section.len(),
    })
}

fn level_of(schema: &Schema) -> Option<&Variable> {
    schema.variables.iter().find(|variable| variable.is_vertical)
}

fn chosen(
    contents: &Contents,
    is_wanted: fn(&DiveSummary) -> bool,
    time: fn(&DiveSummary) -> Option<DateTime<Utc>>,
) -> Vec<Dated> {
    let wanted = contents.dives.iter().enumerate().filter(|(_, dive)| is_wanted(dive));
    let dated = |(place, dive): (usize, &DiveSummary)| Dated {
        place,
        number: dive.number,
        time: time(dive).map(|time| time.timestamp()),
    };
    wanted.map(dated).collect()
}

/// The wanted dives that have a time, oldest first. A vehicle whose GPS has failed is the one whose
/// trends matter most, so a dive with no valid fix takes the time of its mail.
fn by_time(contents: &Contents, is_wanted: fn(&DiveSummary) -> bool) -> Vec<Dated> {
    let mut dives = chosen(contents, is_wanted, |dive| dive.time.or(dive.received));
    dives.retain(|dive| dive.time.is_some());
    dives.sort_by_key(|dive| dive.time);
    dives
}

fn casts(dives: &mut Dives, chosen: &[Dated]) -> Result<Vec<Cast>, Error> {
    let mut casts = Vec::new();
    for &dive in chosen {
        for mut table in dives.get(dive.place)?.profiles {
            table.columns.retain(|column| !column.variable.is_marker);
            casts.push(Cast { dive, table });
        }
    }
    Ok(casts)
}

fn quantity(dives: &Dives, table: &str, variable: &Variable) -> Quantity {
    let mut quantity = Quantity::of(variable);
    if let Some(sensor) =
        dives.deployment().optical_sensor.as_ref().filter(|_| variable.name == OPTICAL.name)
    {
        quantity.label = format!("optical ({sensor})");
    }
    if table != PROFILES {
        quantity.name = format!("{table}.{}", quantity.name);
        quantity.label = format!("{table}: {}", quantity.label);
    }
    if variable.is_uncalibrated {
        quantity.label.push_str(" (uncalibrated)");
    }
    quantity
}

/// The value, unless a quality test doubts it.
fn trusted(column: &Column, row: usize) -> Option<f64> {
    column.value(row).filter(|_| !column.flag(row).is_suspect())
}

impl Cast {
    fn deepest(&self) -> Option<f64> {
        let levels = self.table.levels()?;
        (0..self.table.rows()).filter_map(|row| trusted(levels, row)).reduce(f64::max)
    }

    fn profile(&self, variable: &Variable) -> Option<Profile> {
        let levels = self.table.levels()?;
        let values = self.table.column(variable)?;
        let mut rows: Vec<(f64, Option<f64>)> = Vec::new();
        for row in 0..self.table.rows() {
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
        Some(Profile { dive: self.dive.number.into(), time: self.dive.time, levels, values })
    }

    /// The depth of each trusted pressure.
    fn depths(&self) -> Option<Profile> {
        self.table.column(&DEPTH).filter(|column| column.variable.is_derived)?;
        self.profile(&DEPTH).filter(Profile::has_values)
    }

    fn doubted_levels(&self) -> usize {
        let measured = || self.table.columns.iter().filter(|it| !it.variable.is_derived);
        let is_doubted = |&row: &usize| measured().any(|it| it.flag(row).is_suspect());
        (0..self.table.rows()).filter(is_doubted).count()
    }
}

fn trends(dives: &mut Dives, reported: &[Dated]) -> Result<Vec<Trend>, Error> {
    let mut trends: Vec<Trend> = Vec::new();
    for (point, dated) in reported.iter().enumerate() {
        let dive = dives.get(dated.place)?;
        for Reading { variable, .. } in &dive.engineering {
            let is_new = trends.iter().all(|trend| trend.quantity.name != variable.name);
            if is_new && variable.unit.symbol != "bits" {
                trends.push(Trend { quantity: Quantity::of(variable), values: vec![None; point] });
            }
        }
        trends.iter_mut().for_each(|trend| trend.values.push(dive.reading(&trend.quantity.name)));
    }
    let rank = |trend: &Trend| VITAL.iter().position(|&vital| vital == trend.quantity.name);
    trends.sort_by_key(|trend| rank(trend).unwrap_or(VITAL.len()));
    Ok(trends)
}

fn notes(contents: &Contents, latest: &[Cast]) -> Vec<String> {
    let doubted = latest.iter().map(Cast::doubted_levels).sum();
    let has_data = |dive: &&DiveSummary| dive.has_profile || dive.has_engineering;
    let unfixed = contents.dives.iter().filter(has_data).filter(|dive| dive.time.is_none());
    let counts = [
        (doubted, "Values of the latest profiles that fail a quality test, and are not drawn"),
        (unfixed.count(), "Dives with no valid fix, which are drawn at the time of their mail"),
    ];
    let told = counts.iter().filter(|(count, _)| *count > 0);
    told.map(|(count, what)| format!("{what}: {count}.")).collect()
}
