//! Profiles as CF's incomplete multidimensional array: a row for each, padded to the longest.

use std::collections::BTreeSet;
use std::io::Write;

use chrono::{DateTime, Utc};
use netcdf3::DataVector;

use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, require_room, seconds};
use crate::{Current, Deployment, Dive, Error, Flag, Sample, table};

const PROFILE: &[&str] = &["profile"];
const GRID: &[&str] = &["profile", "level"];
const COORDINATE: Attributes<'_> = &[("coverage_content_type", "coordinate")];
const REFERENCE: Attributes<'_> = &[("coverage_content_type", "referenceInformation")];
const TESTS: &str = "Argo's real-time global range, spike and pressure-order tests";

/// A quantity that is measured at each level.
struct Sensor {
    name: &'static str,
    standard_name: &'static str,
    units: &'static str,
    is_vertical: bool,
    value: fn(&Sample) -> Option<f64>,
    flag: Option<fn(&Sample) -> Flag>,
}

const SENSORS: [Sensor; 5] = [
    Sensor {
        name: "pressure",
        standard_name: "sea_water_pressure",
        units: "dbar",
        is_vertical: true,
        value: |sample| sample.pressure_dbar,
        flag: Some(Sample::pressure_flag),
    },
    Sensor {
        name: "depth",
        standard_name: "depth",
        units: "m",
        is_vertical: true,
        value: |sample| sample.depth_m,
        flag: Some(Sample::depth_flag),
    },
    Sensor {
        name: "temperature",
        standard_name: "sea_water_temperature",
        units: "degree_Celsius",
        is_vertical: false,
        value: |sample| sample.temperature_degc,
        flag: Some(|sample| sample.flags.temperature),
    },
    Sensor {
        name: "salinity",
        standard_name: "sea_water_practical_salinity",
        units: "1",
        is_vertical: false,
        value: |sample| sample.salinity_psu,
        flag: Some(|sample| sample.flags.salinity),
    },
    Sensor {
        name: "optical",
        standard_name: "",
        units: "1",
        is_vertical: false,
        value: |sample| sample.optical,
        flag: None,
    },
];

struct Profile<'a> {
    deployment: &'a Deployment,
    dive: &'a Dive,
}

/// Writes every dive that has a profile. `now` is the file's date of creation.
pub fn write_profiles(
    deployments: &[Deployment],
    now: DateTime<Utc>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let all = deployments.iter().flat_map(|deployment| {
        deployment.dives.iter().map(move |dive| Profile { deployment, dive })
    });
    let profiles: Vec<_> = all.filter(|profile| !profile.dive.samples.is_empty()).collect();
    let Some(levels) = profiles.iter().map(|profile| profile.dive.samples.len()).max() else {
        return Err(Error::Nothing {
            wanted: "profile".into(),
            tables: table::available(deployments),
        });
    };
    require_room(profiles.len(), levels)?;
    let mut dataset = Dataset::new(&[("profile", profiles.len()), ("level", levels)], now)?;
    describe(&mut dataset, &profiles)?;
    add_identities(&mut dataset, &profiles)?;
    add_sensors(&mut dataset, &profiles, levels)?;
    add_currents(&mut dataset, &profiles)?;
    dataset.write(out)
}

fn describe(dataset: &mut Dataset, profiles: &[Profile<'_>]) -> Result<(), Error> {
    let list = |text: fn(&Deployment) -> Option<String>| {
        let distinct: BTreeSet<_> = profiles.iter().filter_map(|it| text(it.deployment)).collect();
        distinct.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(", ")
    };
    let vehicles = list(|deployment| Some(deployment.vehicle_name()));
    let is_mailed_drop = |it: &Profile<'_>| it.dive.launch.is_some() && it.deployment.records > 0;
    let thinned = if profiles.iter().any(is_mailed_drop) {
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
    let places: Vec<_> = profiles.iter().filter_map(|profile| profile.dive.position).collect();
    dataset.cover_times(&places.iter().map(|place| place.time).collect::<Vec<_>>())?;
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
    add("dive", &[("long_name", "number of the dive or drop")], &|_, it| it.dive.number)?;
    add("restarts", &[("long_name", "restarts before this dive")], &|_, it| {
        it.dive.restarts as i32
    })?;
    let serials = profiles.iter().map(|it| i32::try_from(it.deployment.serial?).ok());
    dataset.add_sparse(
        "serial",
        PROFILE,
        &[&[("long_name", "vehicle's serial number")], REFERENCE],
        serials,
    )?;

    let places = || profiles.iter().map(|profile| profile.dive.position);
    dataset.add_sparse(
        "time",
        PROFILE,
        &[TIME, COORDINATE],
        places().map(|at| Some(seconds(at?.time))),
    )?;
    let latitudes = places().map(|at| Some(at?.latitude_deg));
    dataset.add_sparse(
        "latitude",
        PROFILE,
        &[LATITUDE, &[("axis", "Y")], COORDINATE],
        latitudes,
    )?;
    let longitudes = places().map(|at| Some(at?.longitude_deg));
    dataset.add_sparse("longitude", PROFILE, &[LONGITUDE, &[("axis", "X")], COORDINATE], longitudes)
}

fn add_sensors(
    dataset: &mut Dataset,
    profiles: &[Profile<'_>],
    levels: usize,
) -> Result<(), Error> {
    let grid =
        || profiles.iter().flat_map(|it| (0..levels).map(|level| it.dive.samples.get(level)));
    let has_values =
        |sensor: &&Sensor| grid().flatten().any(|sample| (sensor.value)(sample).is_some());
    let sensors: Vec<&Sensor> = SENSORS.iter().filter(has_values).collect();
    // A variable may have only one vertical axis, so among gliders an XBT's depth is plain data.
    let Some(vertical) = sensors.iter().find(|sensor| sensor.is_vertical) else {
        return Err(Error::Lacks("no profile has a pressure or a depth"));
    };
    if sensors.iter().all(|sensor| sensor.is_vertical) {
        return Err(Error::Lacks("its profiles have no temperature, salinity or optical value"));
    }
    dataset.cover("vertical", grid().flatten().filter_map(vertical.value))?;
    dataset.describe(&[
        ("geospatial_vertical_units", vertical.units),
        ("geospatial_vertical_positive", "down"),
    ])?;
    let coordinates = format!("time latitude longitude {}", vertical.name);
    for Sensor { name, standard_name, units, is_vertical, value, flag } in sensors.iter().copied() {
        let flag_name = flag.map(|_| format!("{name}_qc")).unwrap_or_default();
        let long_name = match *standard_name {
            "" => "optical sensor, in the units of its calibration".to_owned(),
            _ => standard_name.replace('_', " "),
        };
        let own: Attributes<'_> = &[
            ("standard_name", standard_name),
            ("long_name", &long_name),
            ("units", units),
            ("positive", if *is_vertical { "down" } else { "" }),
            ("ancillary_variables", &flag_name),
        ];
        let role: Attributes<'_> = if *name == vertical.name {
            &[("axis", "Z"), COORDINATE[0]]
        } else {
            &[("coordinates", &coordinates), ("coverage_content_type", "physicalMeasurement")]
        };
        dataset.add_sparse(name, GRID, &[own, role], grid().map(|sample| value(sample?)))?;
        if let Some(flag) = flag {
            let about: Attributes<'_> = &[
                ("long_name", &format!("quality of {name}")),
                ("comment", TESTS),
                ("coordinates", &coordinates),
                ("coverage_content_type", "qualityInformation"),
            ];
            let flags = grid().map(|sample| sample.map_or(Flag::Missing, flag));
            dataset.add_flags(&flag_name, GRID, &[about], flags)?;
        }
    }
    Ok(())
}

fn add_currents(dataset: &mut Dataset, profiles: &[Profile<'_>]) -> Result<(), Error> {
    if profiles.iter().all(|profile| profile.dive.current.is_none()) {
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
        let speeds = profiles.iter().map(|profile| profile.dive.current.map(speed));
        dataset.add_sparse(&format!("current_{direction}"), PROFILE, &[about], speeds)
    };
    add("east", |current| current.east_m_s)?;
    add("north", |current| current.north_m_s)
}
