//! Engineering data: a record for each dive that has any.

use std::io::Write;

use chrono::{DateTime, Utc};
use sbdshore_observations::{DiveStream, Variable};

use super::dataset::{Attributes, Dataset, require_room};
use super::estimates::Coordinates;
use super::records::Records;
use super::values::Values;
use crate::Error;
use crate::catalogue;

const RECORD: &str = "record";
/// What every such file has, and so no reading can be named.
const RESERVED: [&str; 9] = [
    RECORD,
    "dive",
    "restarts",
    "serial",
    "time",
    "latitude",
    "longitude",
    "time_qc",
    "position_qc",
];

pub(super) fn write(
    vehicles: &mut [DiveStream],
    now: DateTime<Utc>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let variables = catalogue::engineering_variables(vehicles);
    if variables.is_empty() {
        return Err(catalogue::nothing("engineering value", vehicles));
    }
    require_room(vehicles.iter().map(|it| it.summary().dive_count).sum(), variables.len())?;
    let mut columns: Vec<_> = variables.iter().map(|_| Values::default()).collect();
    let records = Records::gather(vehicles, |_, dive| {
        if dive.engineering.is_empty() {
            return Ok(None);
        }
        for (column, variable) in columns.iter_mut().zip(&variables) {
            column.push(dive.reading(&variable.name))?;
        }
        Ok(Some(Coordinates::new(dive.at, dive.session)))
    })?;

    let mut dataset = Dataset::new(&[(RECORD, records.count())], now)?;
    dataset.attribute_to(&records.deployments())?;
    let vehicles = records.list(|deployment| Some(deployment.vehicle_name()));
    dataset.describe(&[
        ("title", &format!("Engineering data from {vehicles}")),
        ("summary", "What the vehicles reported of their own state and settings with each dive."),
        ("keywords", "ocean, engineering, real time"),
        ("source", "telemetry of an ocean instrument"),
        ("processing_level", "Real time, as reported; no value is tested or removed."),
    ])?;
    records.add_to(&mut dataset, RECORD)?;
    for (variable, values) in variables.iter().zip(columns) {
        add_reading(&mut dataset, variable, values)?;
    }
    dataset.write(out)
}

/// It has the CSV's name, since two readings may differ only in their units.
fn add_reading(
    dataset: &mut Dataset,
    variable: &Variable,
    values: Values<f64>,
) -> Result<(), Error> {
    let prefix = if RESERVED.contains(&&*variable.name) { "reported_" } else { "" };
    let label = variable.label();
    let about: Attributes<'_> = &[
        ("long_name", variable.description.as_deref().unwrap_or(&label)),
        ("units", &variable.unit.cf),
        ("coordinates", "time latitude longitude"),
        ("coverage_content_type", "auxiliaryInformation"),
    ];
    dataset.add_sparse(&format!("{prefix}{}", variable.name), &[RECORD], &[about], values)
}
