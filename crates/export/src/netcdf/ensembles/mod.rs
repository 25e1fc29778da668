//! An ADCP's ensembles, as time by cell.

mod coordinates;
mod quantities;
mod shape;

use std::io::Write;

use chrono::{DateTime, Utc};
use sbdshore_decode::pd0::CoordinateSystem;
use sbdshore_observations::{Deployment, DiveStream};

use self::coordinates::Coordinates;
use self::quantities::Quantities;
use self::shape::{Placed, Shape};
use super::dataset::{Dataset, require_room};
use crate::{Error, Notes, catalogue};

/// Writes every ensemble, oldest first. `now` is the file's date of creation.
pub(super) fn write(
    vehicles: &mut [DiveStream],
    now: DateTime<Utc>,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    if !catalogue::has_table(vehicles, catalogue::ENSEMBLES) {
        return Err(catalogue::nothing("ensemble", vehicles));
    }
    let shape = Shape::of(vehicles, notes)?;
    require_room(shape.order.len(), shape.cells)?;

    let mut coordinates = Coordinates::default();
    let mut quantities = Quantities::of(&shape);
    for placed in shape.order.iter() {
        let Placed { time, vehicle, place } = placed?;
        let ensemble = vehicles[vehicle].ensemble(place)?;
        coordinates.push(time, vehicles[vehicle].deployment(), &ensemble)?;
        quantities.push(&ensemble)?;
    }

    let axes = coordinates.axes();
    let mut dataset = Dataset::new(&[(axes.along, shape.order.len()), ("cell", shape.cells)], now)?;
    let adcps = vehicles.iter().filter(|dives| dives.summary().ensemble_count > 0);
    describe(&mut dataset, &Vec::from_iter(adcps.map(DiveStream::deployment)), &shape)?;
    coordinates.add_to(&mut dataset, &shape)?;
    quantities.add_to(&mut dataset, axes)?;
    dataset.write(out)
}

fn describe(dataset: &mut Dataset, adcps: &[&Deployment], shape: &Shape) -> Result<(), Error> {
    let vehicles = adcps.iter().map(|it| it.vehicle_name()).collect::<Vec<_>>().join(", ");
    let used = CoordinateSystem::ALL.iter().filter(|system| shape.systems.contains(system));
    let systems: Vec<_> = used.map(|system| system.name()).collect();
    dataset.attribute_to(adcps)?;
    dataset.describe(&[
        ("title", &format!("Current profiles from {vehicles}")),
        ("summary", "Ensembles of an acoustic Doppler current profiler, in physical units."),
        ("keywords", "ocean, currents, ADCP"),
        ("source", "in situ ocean observation"),
        ("instrument", "Teledyne RDI ADCP"),
        ("platform", &vehicles),
        ("project", adcps.first().map_or("", |it| it.mission_name())),
        (
            "processing_level",
            "As measured: not rotated, and not corrected for the instrument's motion.",
        ),
        ("coordinate_system", &systems.join(", ")),
    ])
}
