//! Whose, when and where each record of a file of dives is.

use std::collections::BTreeSet;

use netcdf3::DataVector;
use sbdshore_observations::{Deployment, Dive};

use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, seconds};
use super::estimates::{self, Coordinates};
use crate::Error;

pub(super) const COORDINATE: Attributes<'_> = &[("coverage_content_type", "coordinate")];
pub(super) const REFERENCE: Attributes<'_> = &[("coverage_content_type", "referenceInformation")];

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) deployment: &'a Deployment,
    number: i32,
    restarts: u32,
    pub(super) at: Coordinates,
}

impl<'a> Record<'a> {
    pub(super) fn new(deployment: &'a Deployment, dive: &Dive, at: Coordinates) -> Self {
        Self { deployment, number: dive.number, restarts: dive.restarts, at }
    }
}

/// Each of the records' deployments, once.
pub(super) fn deployments<'a>(records: &[Record<'a>]) -> Vec<&'a Deployment> {
    let mut deployments: Vec<_> = records.iter().map(|record| record.deployment).collect();
    deployments.dedup_by(|one, other| std::ptr::eq(*one, *other));
    deployments
}

/// Each distinct text of the records' deployments, with commas between.
pub(super) fn list(records: &[Record<'_>], text: fn(&Deployment) -> Option<String>) -> String {
    let distinct: BTreeSet<_> = records.iter().filter_map(|it| text(it.deployment)).collect();
    distinct.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(", ")
}

/// Adds their variables along `dimension`, and the global attributes that follow from them.
pub(super) fn add(
    dataset: &mut Dataset,
    dimension: &str,
    records: &[Record<'_>],
) -> Result<(), Error> {
    describe(dataset, records)?;
    add_identities(dataset, &[dimension], records)?;
    add_coordinates(dataset, &[dimension], records)
}

fn describe(dataset: &mut Dataset, records: &[Record<'_>]) -> Result<(), Error> {
    dataset.describe(&[
        ("platform", &list(records, |deployment| Some(deployment.vehicle_name()))),
        ("project", &list(records, |deployment| Some(deployment.mission_name().to_owned()))),
        ("comment", &list(records, |it| Some(it.mission.as_ref()?.description.clone()))),
    ])?;
    let times: Vec<_> = records.iter().filter_map(|record| record.at.time.value).collect();
    dataset.cover_times(&times)?;
    let places: Vec<_> = records.iter().filter_map(|record| record.at.place.value).collect();
    dataset.cover_places(&places)
}

fn add_identities(
    dataset: &mut Dataset,
    along: &[&str],
    records: &[Record<'_>],
) -> Result<(), Error> {
    let mut add = |name, long_name, value: fn(&Record<'_>) -> i32| {
        let values = DataVector::I32(records.iter().map(value).collect());
        dataset.add(name, along, &[&[("long_name", long_name)], REFERENCE], values)
    };
    add("dive", "number of the dive or drop", |it| it.number)?;
    add("restarts", "restarts before this dive", |it| it.restarts as i32)?;
    let serials = records.iter().map(|it| i32::try_from(it.deployment.serial?).ok());
    let about = [&[("long_name", "vehicle's serial number")], REFERENCE];
    dataset.add_sparse("serial", along, &about, serials)
}

fn add_coordinates(
    dataset: &mut Dataset,
    along: &[&str],
    records: &[Record<'_>],
) -> Result<(), Error> {
    let all = || records.iter().map(|record| record.at);
    let [time_flag, place_flag] =
        ["time_qc", "position_qc"].map(|it| [("ancillary_variables", it)]);

    let times = all().map(|at| at.time.value.map(seconds));
    dataset.add_sparse("time", along, &[TIME, COORDINATE, &time_flag], times)?;
    let latitudes = all().map(|at| Some(at.place.value?.latitude_deg));
    let about = [LATITUDE, &[("axis", "Y")], COORDINATE, &place_flag];
    dataset.add_sparse("latitude", along, &about, latitudes)?;
    let longitudes = all().map(|at| Some(at.place.value?.longitude_deg));
    let about = [LONGITUDE, &[("axis", "X")], COORDINATE, &place_flag];
    dataset.add_sparse("longitude", along, &about, longitudes)?;

    let mut add_flags = |of: &str, method, code: fn(Coordinates) -> u8| {
        let about: Attributes<'_> = &[
            ("long_name", &format!("quality of {of}")),
            ("comment", method),
            ("coverage_content_type", "qualityInformation"),
        ];
        let name = format!("{of}_qc");
        dataset.add_flags(&name, along, &[about], &estimates::MEANINGS, all().map(code))
    };
    add_flags("time", estimates::TIME_METHOD, |at| at.time.code())?;
    add_flags("position", estimates::PLACE_METHOD, |at| at.place.code())
}
