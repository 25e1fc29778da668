//! Profiles as CF's incomplete multidimensional array: a row for each, padded to the longest.

use std::collections::BTreeSet;
use std::io::Write;

use chrono::{DateTime, Utc};
use netcdf3::DataVector;
use sbdshore_observations::{Column, Current, Deployment, Dives, Flag, Table, Variable};

use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, require_room, seconds};
use super::estimates::{self, Coordinates};
use crate::Error;

const PROFILE: &[&str] = &["profile"];
const GRID: &[&str] = &["profile", "level"];
const COORDINATE: Attributes<'_> = &[("coverage_content_type", "coordinate")];
const REFERENCE: Attributes<'_> = &[("coverage_content_type", "referenceInformation")];
const TESTS: &str = "Argo's real-time global range, spike and pressure-order tests";

/// What the file takes from a dive.
struct Profile<'a> {
    deployment: &'a Deployment,
    number: i32,
    restarts: u32,
    at: Coordinates,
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
    for (dives, deployment) in vehicles.iter_mut().zip(&deployments) {
        let first = profiles.len();
        for dive in dives.iter() {
            let dive = dive?;
            profiles.extend(dive.profile(name).map(|table| Profile {
                deployment,
                number: dive.number,
                restarts: dive.restarts,
                at: Coordinates::new(dive.at_of(table), dive.session),
                current: dive.current,
                is_thinned: dive.launch.as_ref().is_some_and(|launch| launch.is_thinned),
                table: table.clone(),
            }));
        }
        estimates::fill_places(profiles[first..].iter_mut().map(|it| &mut it.at).collect());
    }
    let levels = profiles.iter().map(|profile| profile.table.rows()).fold(1, usize::max);
    require_room(profiles.len(), levels)?;
    let mut dataset = Dataset::new(&[("profile", profiles.len()), ("level", levels)], now)?;
    describe(&mut dataset, &profiles)?;
    add_identities(&mut dataset, &profiles)?;
    add_coordinates(&mut dataset, &profiles)?;
    add_variables(&mut dataset, &profiles, variables, levels)?;
    add_currents(&mut dataset, &profiles)?;
    dataset.write(out)
}

fn describe(dataset: &mut Dataset, profiles: &[Profile<'_>]) -> Result<(), Error> {
    let list = |text: fn(&Deployment) -> Option<String>| {
        let distinct: BTreeSet<_> = profiles.iter().filter_map(|it| text(it.deployment)).collect();
        distinct.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(", ")
    };
    let vehicles = list(|deployment| Some(deployment.vehicle_name()));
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
        ("platform", &vehicles),
        ("project", &list(|deployment| Some(deployment.mission_name().to_owned()))),
        ("comment", &list(|deployment| Some(deployment.mission.as_ref()?.description.clone()))),
        ("instrument", &list(|deployment| deployment.optical_sensor.clone())),
        ("processing_level", &format!("Real time, flagged by {TESTS}; no value is removed.")),
    ])?;
    let times: Vec<_> = profiles.iter().filter_map(|profile| profile.at.time.value).collect();
    dataset.cover_times(&times)?;
    let places: Vec<_> = profiles.iter().filter_map(|profile| profile.at.place.value).collect();
    dataset.cover_places(&places)
}

fn add_identities(dataset: &mut Dataset, profiles: &[Profile<'_>]) -> Result<(), Error> {
    let mut add = |name, attributes, value: &dyn Fn(usize, &Profile<'_>) -> i32| {
        let values = profiles.iter().enumerate().map(|(at, profile)| value(at, profile));
        dataset.add(name, PROFILE, &[attributes, REFERENCE], DataVector::I32(values.collect()))
    };
    add("profile", &[("cf_role", "profile_id"), ("long_name", "place in this file")], &|at, _| {
        at as i32
    })?;
    add("dive", &[("long_name", "number of the dive or drop")], &|_, it| it.number)?;
    add("restarts", &[("long_name", "restarts before this dive")], &|_, it| it.restarts as i32)?;
    let serials = profiles.iter().map(|it| i32::try_from(it.deployment.serial?).ok());
    dataset.add_sparse(
        "serial",
        PROFILE,
        &[&[("long_name", "vehicle's serial number")], REFERENCE],
        serials,
    )
}

/// Their flags are written only where one of them is an estimate.
fn add_coordinates(dataset: &mut Dataset, profiles: &[Profile<'_>]) -> Result<(), Error> {
    let all = || profiles.iter().map(|profile| profile.at);
    let has_estimates = all().any(|at| at.time.is_estimate() || at.place.is_estimate());
    let flagged_by = |name| [("ancillary_variables", if has_estimates { name } else { "" })];
    let (time_flag, place_flag) = (flagged_by("time_qc"), flagged_by("position_qc"));

    let times = all().map(|at| at.time.value.map(seconds));
    dataset.add_sparse("time", PROFILE, &[TIME, COORDINATE, &time_flag], times)?;
    let latitudes = all().map(|at| Some(at.place.value?.latitude_deg));
    let about = [LATITUDE, &[("axis", "Y")], COORDINATE, &place_flag];
    dataset.add_sparse("latitude", PROFILE, &about, latitudes)?;
    let longitudes = all().map(|at| Some(at.place.value?.longitude_deg));
    let about = [LONGITUDE, &[("axis", "X")], COORDINATE, &place_flag];
    dataset.add_sparse("longitude", PROFILE, &about, longitudes)?;
    if !has_estimates {
        return Ok(());
    }
    let mut add_flags = |of: &str, method, code: fn(Coordinates) -> u8| {
        let about: Attributes<'_> = &[
            ("long_name", &format!("quality of {of}")),
            ("comment", method),
            ("coverage_content_type", "qualityInformation"),
        ];
        let name = format!("{of}_qc");
        dataset.add_flags(&name, PROFILE, &[about], &estimates::MEANINGS, all().map(code))
    };
    add_flags("time", estimates::TIME_METHOD, |at| at.time.code())?;
    add_flags("position", estimates::PLACE_METHOD, |at| at.place.code())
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
    for variable in variables {
        let flag_name = if variable.has_flags() { variable.flag_name() } else { String::new() };
        let own: Attributes<'_> = &[
            ("standard_name", variable.standard_name.as_deref().unwrap_or_default()),
            ("long_name", &long_name(variable)),
            ("units", &variable.unit.cf),
            ("positive", if variable.is_vertical { "down" } else { "" }),
            ("ancillary_variables", &flag_name),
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
                ("comment", TESTS),
                ("coordinates", &coordinates),
                ("coverage_content_type", "qualityInformation"),
            ];
            let flags = grid(profiles, variable, levels, Column::flag);
            let codes = flags.map(|flag| flag.unwrap_or(Flag::Missing).code());
            let all = [Flag::Good, Flag::ProbablyBad, Flag::Bad, Flag::Missing];
            let meanings = all.map(|flag| (flag.code(), flag.words()));
            dataset.add_flags(&flag_name, GRID, &[about], &meanings, codes)?;
        }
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
