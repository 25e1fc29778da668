//! Profiles as CF's incomplete multidimensional array: a row for each, padded to the longest.

use std::io::Write;

use chrono::{DateTime, Utc};
use netcdf3::DataVector;
use sbdshore_observations::platform::VehicleKind;
use sbdshore_observations::{Column, Current, Dives, Flag, Table, Variable};

use super::dataset::{Attributes, Dataset, require_room};
use super::estimates::{self, Coordinates};
use super::quality::{self, Tested};
use super::records::{self, COORDINATE, REFERENCE, Record};
use crate::Error;
use crate::attribution::{self, Calibrations};

const PROFILE: &[&str] = &["profile"];
const GRID: &[&str] = &["profile", "level"];
const TESTS: &str = "the Argo real-time tests that tests_run names, and by the operator";
const DERIVED: &str = "calculated by TEOS-10, with reference salinity for absolute salinity";
const DERIVED_FLAGS: &str = "the worst flag of the values that it is calculated from";

/// What the file takes from a dive.
struct Profile<'a> {
    record: Record<'a>,
    current: Option<Current>,
    is_thinned: bool,
    table: Table,
}

/// Writes every profile of this name. `now` is the file's date of creation.
pub(super) fn write(
    vehicles: &mut [Dives],
    name: &str,
    variables: &[Variable],
    now: DateTime<Utc>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let deployments: Vec<_> = vehicles.iter().map(|dives| dives.deployment().clone()).collect();
    let mut profiles = Vec::new();
    let mut calibrations = Calibrations::default();
    for (dives, deployment) in vehicles.iter_mut().zip(&deployments) {
        let first = profiles.len();
        for dive in dives.iter() {
            let dive = dive?;
            if let Some(table) = dive.profile(name) {
                calibrations.note(deployment, &dive, table);
            }
            profiles.extend(dive.profile(name).map(|table| Profile {
                record: Record::new(
                    deployment,
                    &dive,
                    Coordinates::new(dive.at_of(table), dive.session).tested(&table.quality),
                ),
                current: dive.current,
                is_thinned: dive.launch.as_ref().is_some_and(|launch| launch.is_thinned),
                table: table.clone(),
            }));
        }
        estimates::fill_places(profiles[first..].iter_mut().map(|it| &mut it.record.at).collect());
    }
    let levels = profiles.iter().map(|profile| profile.table.rows()).fold(1, usize::max);
    require_room(profiles.len(), levels)?;
    let mut dataset = Dataset::new(&[("profile", profiles.len()), ("level", levels)], now)?;
    let records: Vec<_> = profiles.iter().map(|profile| profile.record).collect();
    attribute(&mut dataset, &records, &calibrations)?;
    describe(&mut dataset, &profiles, &records)?;
    records::add(&mut dataset, PROFILE[0], &records)?;
    add_variables(&mut dataset, &profiles, variables, levels)?;
    add_currents(&mut dataset, &profiles)?;
    quality::add_tests(&mut dataset, &tested(&profiles))?;
    dataset.write(out)
}

fn attribute(
    dataset: &mut Dataset,
    records: &[Record<'_>],
    calibrations: &Calibrations,
) -> Result<(), Error> {
    let mut deployments = records::deployments(records);
    dataset.attribute_to(&deployments)?;
    deployments.retain(|deployment| deployment.kind() != VehicleKind::Xbt);
    for (name, value) in attribution::ctd_attributes(&deployments) {
        dataset.describe(&[(name, &value)])?;
    }
    dataset.describe(&[("calibration", &calibrations.text())])
}

fn describe(
    dataset: &mut Dataset,
    profiles: &[Profile<'_>],
    records: &[Record<'_>],
) -> Result<(), Error> {
    let vehicles = records::list(records, |deployment| Some(deployment.vehicle_name()));
    let thinned = if profiles.iter().any(|profile| profile.is_thinned) {
        " XBT drops were thinned on the ship before they were sent."
    } else {
        ""
    };
    dataset.describe(&[
        ("featureType", "profile"),
        ("cdm_data_type", "Profile"),
        ("title", &format!("Ocean profiles from {vehicles}")),
        ("summary", &format!("Profiles as the instruments reported them, in physical units and with quality flags.{thinned}")),
        ("keywords", "ocean, profile, temperature, real time"),
        ("source", "in situ ocean observation"),
        ("instrument", &records::list(records, |deployment| deployment.optical_sensor.clone())),
        ("processing_level", &format!("Real time, flagged by {TESTS}; no value is removed.")),
    ])?;
    let about = [&[("cf_role", "profile_id"), ("long_name", "place in this file")], REFERENCE];
    dataset.add("profile", PROFILE, &about, DataVector::I32((0..profiles.len() as i32).collect()))
}

fn tested<'a>(profiles: &'a [Profile<'_>]) -> Vec<Tested<'a>> {
    let tested = |profile: &'a Profile<'_>| Tested {
        table: &profile.table,
        settings: &profile.record.deployment.quality.qartod,
    };
    profiles.iter().map(tested).collect()
}

/// A variable's cells, row by row.
fn grid<'a, T>(
    profiles: &'a [Profile<'_>],
    variable: &'a Variable,
    levels: usize,
    cell: fn(&Column, usize) -> T,
) -> impl Iterator<Item = Option<T>> {
    profiles.iter().flat_map(move |profile| {
        let column = profile.table.column(variable);
        (0..levels).map(move |level| Some(cell(column?, level)))
    })
}

fn add_variables(
    dataset: &mut Dataset,
    profiles: &[Profile<'_>],
    variables: &[Variable],
    levels: usize,
) -> Result<(), Error> {
    let values = |variable| grid(profiles, variable, levels, Column::value).map(Option::flatten);
    // A variable may have only one vertical axis, so among gliders an XBT's depth is plain data.
    let Some(vertical) = variables.iter().find(|variable| variable.is_vertical) else {
        return Err(Error::Lacks("no profile has a pressure or a depth"));
    };
    if variables.iter().all(|variable| variable.is_vertical) {
        return Err(Error::Lacks("its profiles have no temperature, salinity or optical value"));
    }
    dataset.cover("vertical", values(vertical).flatten())?;
    dataset.describe(&[
        ("geospatial_vertical_units", &vertical.unit.cf),
        ("geospatial_vertical_positive", "down"),
    ])?;
    let coordinates = format!("time latitude longitude {}", vertical.stem);
    let tested = tested(profiles);
    for variable in variables {
        let flag_name = if variable.has_flags() { variable.flag_name() } else { String::new() };
        let qartod_names =
            quality::qartod_names(&tested, variable).into_iter().map(|(_, name)| name);
        let flag_names: Vec<_> = [flag_name.clone()].into_iter().chain(qartod_names).collect();
        let own: Attributes<'_> = &[
            ("standard_name", variable.standard_name.as_deref().unwrap_or_default()),
            ("long_name", &long_name(variable)),
            ("units", &variable.unit.cf),
            ("positive", if variable.is_vertical { "down" } else { "" }),
            ("ancillary_variables", &flag_names.join(" ")),
            ("comment", if variable.is_derived { DERIVED } else { "" }),
        ];
        let role: Attributes<'_> = if variable == vertical {
            &[("axis", "Z"), COORDINATE[0]]
        } else if variable.is_marker {
            &[("coordinates", &coordinates), ("coverage_content_type", "auxiliaryInformation")]
        } else {
            &[("coordinates", &coordinates), ("coverage_content_type", "physicalMeasurement")]
        };
        dataset.add_sparse(&variable.stem, GRID, &[own, role], values(variable))?;
        if variable.has_flags() {
            let about: Attributes<'_> = &[
                ("long_name", &format!("quality of {}", variable.label())),
                ("comment", if variable.is_derived { DERIVED_FLAGS } else { TESTS }),
                ("coordinates", &coordinates),
                ("coverage_content_type", "qualityInformation"),
            ];
            let flags = grid(profiles, variable, levels, Column::flag);
            let codes = flags.map(|flag| flag.unwrap_or(Flag::Missing).code());
            let all = [Flag::Good, Flag::ProbablyBad, Flag::Bad, Flag::Missing];
            let meanings = all.map(|flag| (flag.code(), flag.words()));
            dataset.add_flags(&flag_name, GRID, &[about], &meanings, codes)?;
        }
        quality::add_qartod(dataset, &tested, variable, levels, &coordinates)?;
    }
    Ok(())
}

fn long_name(variable: &Variable) -> String {
    match (&variable.description, &variable.standard_name) {
        (Some(description), _) => description.to_string(),
        (None, Some(standard_name)) => standard_name.replace('_', " "),
        (None, None) => variable.label(),
    }
}

fn add_currents(dataset: &mut Dataset, profiles: &[Profile<'_>]) -> Result<(), Error> {
    if profiles.iter().all(|profile| profile.current.is_none()) {
        return Ok(());
    }
    let mut add = |direction: &str, speed: fn(Current) -> f64| {
        let about: Attributes<'_> = &[
            ("standard_name", &format!("{direction}ward_sea_water_velocity")),
            ("long_name", &format!("depth-averaged {direction}ward current")),
            ("units", "m s-1"),
            ("comment", Current::METHOD),
            ("coordinates", "time latitude longitude"),
            ("coverage_content_type", "modelResult"),
        ];
        let speeds = profiles.iter().map(|profile| profile.current.map(speed));
        dataset.add_sparse(&format!("current_{direction}"), PROFILE, &[about], speeds)
    };
    add("east", |current| current.east_m_s)?;
    add("north", |current| current.north_m_s)
}
