//! Profiles as CF's incomplete multidimensional array.

use std::io::{self, Write};

use chrono::{DateTime, Utc};
use sbdshore_observations::platform::VehicleKind;
use sbdshore_observations::{Current, Deployment, Dive, DiveStream, Table, Variable};

use super::coverage::Span;
use super::dataset::{Attributes, Dataset, require_room};
use super::estimates::Coordinates;
use super::grid::{Grid, TESTS};
use super::quality::TestMasks;
use super::records::{REFERENCE, Records};
use super::values::Values;
use crate::Error;
use crate::attribution::{self, Calibrations};

const PROFILE: &[&str] = &["profile"];

/// What the file takes from the dives, besides their records.
#[derive(Default)]
struct Profiles<'a> {
    grids: Vec<Grid<'a>>,
    vertical_span: Span<f64>,
    currents_east: Values<f64>,
    currents_north: Values<f64>,
    tests: TestMasks,
    calibrations: Calibrations,
    has_thinned: bool,
}

/// Writes every profile of this name. `now` is the file's date of creation.
pub(super) fn write(
    vehicles: &mut [DiveStream],
    name: &str,
    variables: &[Variable],
    now: DateTime<Utc>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let sizes = || vehicles.iter().filter_map(|dives| dives.summary().profile_sizes.get(name));
    let levels = sizes().map(|size| size.most_levels).fold(1, usize::max);
    let count = sizes().map(|size| size.profiles).sum();
    require_room(count, levels)?;
    // A variable may have only one vertical axis, so among gliders an XBT's depth is plain data.
    let Some(vertical) = variables.iter().find(|variable| variable.is_vertical) else {
        return Err(Error::Lacks("no profile has a pressure or a depth"));
    };
    if variables.iter().all(|variable| variable.is_vertical) {
        return Err(Error::Lacks("its profiles have no temperature, salinity or optical value"));
    }

    let grids = variables.iter().map(|variable| Grid::new(variable, levels)).collect();
    let mut profiles = Profiles { grids, ..Profiles::default() };
    let records = Records::gather(vehicles, |deployment, dive| {
        dive.add_derived();
        let Some(table) = dive.profile(name) else { return Ok(None) };
        profiles.push(deployment, dive, table, vertical)?;
        Ok(Some(Coordinates::new(dive.at_of(table), dive.session).tested(&table.quality)))
    })?;

    let mut dataset = Dataset::new(&[("profile", count), ("level", levels)], now)?;
    profiles.describe(&mut dataset, &records)?;
    let about = [&[("cf_role", "profile_id"), ("long_name", "place in this file")], REFERENCE];
    dataset.add("profile", PROFILE, &about, Values::of(0..count as i32)?)?;
    records.add_to(&mut dataset, PROFILE[0])?;
    profiles.add_to(&mut dataset, vertical)?;
    dataset.write(out)
}

impl Profiles<'_> {
    fn push(
        &mut self,
        deployment: &Deployment,
        dive: &Dive,
        table: &Table,
        vertical: &Variable,
    ) -> io::Result<()> {
        self.calibrations.note(deployment, dive, table);
        self.has_thinned |= dive.launch.as_ref().is_some_and(|launch| launch.is_thinned);
        let levels = table.column(vertical).into_iter().flat_map(|column| &column.values);
        levels.flatten().for_each(|&level| self.vertical_span.add(level));
        self.grids.iter_mut().try_for_each(|grid| grid.push(table, &deployment.quality.qartod))?;
        self.currents_east.push(dive.current.map(|current| current.east_m_s))?;
        self.currents_north.push(dive.current.map(|current| current.north_m_s))?;
        self.tests.push(&table.quality)
    }

    fn describe(&self, dataset: &mut Dataset, records: &Records) -> Result<(), Error> {
        let mut deployments = records.deployments();
        dataset.attribute_to(&deployments)?;
        deployments.retain(|deployment| deployment.kind() != VehicleKind::Xbt);
        for (name, value) in attribution::ctd_attributes(&deployments) {
            dataset.describe(&[(name, &value)])?;
        }
        let vehicles = records.list(|deployment| Some(deployment.vehicle_name()));
        let mut summary =
            "Profiles as the instruments reported them, in physical units and with quality flags."
                .to_owned();
        if self.has_thinned {
            summary += " XBT drops were thinned on the ship before they were sent.";
        }
        dataset.describe(&[
            ("calibration", &self.calibrations.text()),
            ("featureType", "profile"),
            ("cdm_data_type", "Profile"),
            ("title", &format!("Ocean profiles from {vehicles}")),
            ("summary", &summary),
            ("keywords", "ocean, profile, temperature, real time"),
            ("source", "in situ ocean observation"),
            ("instrument", &records.list(|deployment| deployment.optical_sensor.clone())),
            ("processing_level", &format!("Real time, flagged by {TESTS}; no value is removed.")),
        ])
    }

    fn add_to(self, dataset: &mut Dataset, vertical: &Variable) -> Result<(), Error> {
        dataset.cover("vertical", self.vertical_span)?;
        dataset.describe(&[
            ("geospatial_vertical_units", &vertical.unit.cf),
            ("geospatial_vertical_positive", "down"),
        ])?;
        self.grids.into_iter().try_for_each(|grid| grid.add_to(dataset, vertical))?;
        if !self.currents_east.are_all_missing() {
            add_current(dataset, "east", self.currents_east)?;
            add_current(dataset, "north", self.currents_north)?;
        }
        self.tests.add_to(dataset)
    }
}

fn add_current(dataset: &mut Dataset, direction: &str, speeds: Values<f64>) -> Result<(), Error> {
    let about: Attributes<'_> = &[
        ("standard_name", &format!("{direction}ward_sea_water_velocity")),
        ("long_name", &format!("depth-averaged {direction}ward current")),
        ("units", "m s-1"),
        ("comment", Current::METHOD),
        ("coordinates", "time latitude longitude"),
        ("coverage_content_type", "modelResult"),
    ];
    dataset.add_sparse(&format!("current_{direction}"), PROFILE, &[about], speeds)
}
