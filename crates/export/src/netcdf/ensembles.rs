//! An ADCP's ensembles, as time by cell.

use std::io::Write;

use chrono::{DateTime, Utc};
use netcdf3::DataVector;
use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};
use sbdshore_observations::adcp::{self, SENSORS};
use sbdshore_observations::{Deployment, Dives, Place, Variable};

use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, require_room, seconds};
use crate::{Error, catalogue};

const MEASURED: Attributes<'_> = &[("coverage_content_type", "physicalMeasurement")];

/// Writes every ensemble, oldest first. `now` is the file's date of creation.
pub(super) fn write(
    vehicles: &mut [Dives],
    now: DateTime<Utc>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    if !catalogue::has_table(vehicles, catalogue::ENSEMBLES) {
        return Err(catalogue::nothing("ensemble", vehicles));
    }
    let mut adcps = Vec::new();
    let mut lists = Vec::new();
    for dives in vehicles.iter_mut().filter(|dives| !dives.contents().ensembles.is_empty()) {
        adcps.push(dives.deployment().clone());
        lists.push(dives.all_ensembles()?);
    }
    let all = adcps.iter().zip(&lists).flat_map(|(deployment, ensembles)| {
        ensembles.iter().map(|ensemble| (deployment.serial, ensemble))
    });
    let mut all: Vec<_> = all.collect();
    all.sort_by_key(|(_, ensemble)| ensemble.variable.time);
    let (serials, ensembles): (Vec<Option<u32>>, Vec<&Ensemble>) = all.into_iter().unzip();
    let cells = ensembles.iter().map(|ensemble| adcp::cells_of(ensemble)).fold(1, usize::max);
    require_room(ensembles.len(), cells)?;
    let times: Vec<_> = ensembles.iter().map(|ensemble| ensemble.variable.time.and_utc()).collect();
    // CF lets time be a dimension only if no time repeats.
    let along = if times.is_sorted_by(|a, b| a < b) { "time" } else { "record" };
    let dataset = Dataset::new(&[(along, ensembles.len()), ("cell", cells)], now)?;
    let mut grid = Grid { dataset, ensembles: &ensembles, along, cells, coordinates: "time" };
    grid.describe(&adcps)?;
    grid.add_coordinates(&times)?;
    grid.add_identities(&serials)?;
    grid.add_sensors()?;
    grid.add_velocities()?;
    grid.add_beams()?;
    grid.dataset.write(out)
}

struct Grid<'a> {
    dataset: Dataset,
    ensembles: &'a [&'a Ensemble],
    along: &'static str,
    cells: usize,
    coordinates: &'static str,
}

impl Grid<'_> {
    fn describe(&mut self, adcps: &[Deployment]) -> Result<(), Error> {
        let vehicles = adcps.iter().map(Deployment::vehicle_name).collect::<Vec<_>>().join(", ");
        let is_used = |system: &&CoordinateSystem| {
            self.ensembles.iter().any(|ensemble| ensemble.fixed.coordinate_system == **system)
        };
        let systems: Vec<_> =
            CoordinateSystem::ALL.iter().filter(is_used).map(|it| it.name()).collect();
        self.dataset.describe(&[
            ("title", &format!("Current profiles from {vehicles}")),
            ("summary", "Ensembles of an acoustic Doppler current profiler, in physical units."),
            ("keywords", "ocean, currents, ADCP"),
            ("source", "in situ ocean observation"),
            ("instrument", "Teledyne RDI ADCP"),
            ("platform", &vehicles),
            ("project", adcps.first().map_or("", Deployment::mission_name)),
            (
                "processing_level",
                "As measured: not rotated, and not corrected for the instrument's motion.",
            ),
            ("coordinate_system", &systems.join(", ")),
        ])
    }

    fn add_coordinates(&mut self, times: &[DateTime<Utc>]) -> Result<(), Error> {
        let (dataset, along) = (&mut self.dataset, &[self.along]);
        dataset.cover_times(times)?;
        let clock: Attributes<'_> = &[("comment", "the instrument's clock, taken as UTC")];
        dataset.add(
            "time",
            along,
            &[TIME, clock],
            DataVector::F64(times.iter().copied().map(seconds).collect()),
        )?;

        let facing_up = self.ensembles.iter().filter(|ensemble| ensemble.fixed.facing_up).count();
        let cell: Attributes<'_> = &[
            ("long_name", "number of the cell, from the transducer outwards"),
            ("units", "1"),
            ("axis", "Z"),
            ("positive", if 2 * facing_up > self.ensembles.len() { "up" } else { "down" }),
            ("comment", "positive is as most ensembles face; facing_up tells of each"),
        ];
        dataset.add(
            "cell",
            &["cell"],
            &[cell],
            DataVector::I32((1..).take(self.cells).collect()),
        )?;

        let fixes: Vec<_> = self.ensembles.iter().map(|ensemble| adcp::fix_of(ensemble)).collect();
        if fixes.iter().any(Option::is_some) {
            self.coordinates = "time latitude longitude";
            dataset.cover_places(
                &fixes.iter().copied().flatten().map(Place::from).collect::<Vec<_>>(),
            )?;
            dataset.add_sparse(
                "latitude",
                along,
                &[LATITUDE],
                fixes.iter().map(|&at| Some(at?.latitude_deg)),
            )?;
            dataset.add_sparse(
                "longitude",
                along,
                &[LONGITUDE],
                fixes.iter().map(|&at| Some(at?.longitude_deg)),
            )?;
        }
        self.by_cell(
            "range",
            "distance from the transducer to the middle of the cell",
            "m",
            adcp::range_m,
        )
    }

    fn add_identities(&mut self, serials: &[Option<u32>]) -> Result<(), Error> {
        let mut add = |name, long_name, values: &mut dyn Iterator<Item = Option<u32>>| {
            let about: Attributes<'_> = &[
                ("long_name", long_name),
                ("coordinates", self.coordinates),
                ("coverage_content_type", "referenceInformation"),
            ];
            let values = values.map(|value| i32::try_from(value?).ok());
            self.dataset.add_sparse(name, &[self.along], &[about], values)
        };
        let ensembles = || self.ensembles.iter();
        add("serial", "vehicle's serial number", &mut serials.iter().copied())?;
        add(
            "ensemble",
            "number of the ensemble",
            &mut ensembles().map(|it| Some(it.variable.number)),
        )?;
        add(
            "facing_up",
            "1 if the transducer faces up",
            &mut ensembles().map(|it| Some(it.fixed.facing_up.into())),
        )
    }

    fn add_sensors(&mut self) -> Result<(), Error> {
        SENSORS.iter().try_for_each(|sensor| {
            let variable = Variable::named(sensor.column);
            self.by_time(&variable.stem, &variable.label(), &variable.unit.cf, sensor.value)
        })
    }

    /// Each coordinate system has variables of its own, so that none can pass for another.
    fn add_velocities(&mut self) -> Result<(), Error> {
        for &system in CoordinateSystem::ALL {
            let components = match system {
                CoordinateSystem::Beam => ["beam_1", "beam_2", "beam_3", "beam_4"],
                CoordinateSystem::Ship => ["starboard", "forward", "mast", "ship_error"],
                CoordinateSystem::Earth => ["east", "north", "up", "error"],
                _ => ["x", "y", "z", "instrument_error"],
            };
            let is_in =
                |ensemble: &Ensemble| (ensemble.fixed.coordinate_system == system).then_some(());
            if self.ensembles.iter().all(|ensemble| is_in(ensemble).is_none()) {
                continue;
            }
            for (at, component) in components.into_iter().enumerate() {
                let about = format!(
                    "velocity past the instrument in {} coordinates: {component}",
                    system.name()
                );
                self.by_cell(
                    &format!("velocity_{component}"),
                    &format!("water {about}"),
                    "m/s",
                    |it, cell| is_in(it).and(adcp::speed_m_s(it.velocity_mm_s.get(cell)?[at])),
                )?;
                self.by_time(
                    &format!("bottom_velocity_{component}"),
                    &format!("bottom {about}"),
                    "m/s",
                    |it| is_in(it).and(adcp::bottom_speed_m_s(it, at)),
                )?;
            }
        }
        Ok(())
    }

    fn add_beams(&mut self) -> Result<(), Error> {
        for (at, number) in (0..4).zip(1..) {
            let mut add = |name: &str, about: &str, units, profile: fn(&Ensemble) -> &[[u8; 4]]| {
                self.by_cell(
                    &format!("{name}_{number}"),
                    &format!("{about} {number}"),
                    units,
                    |it, cell| Some(profile(it).get(cell)?[at].into()),
                )
            };
            add("correlation", "correlation of beam", "count", |it| &it.correlation)?;
            add("echo", "echo intensity of beam", "count", |it| &it.echo)?;
            add("percent_good", "percent good, field", "percent", |it| &it.percent_good)?;
            let about = format!("range to the bottom of beam {number}");
            self.by_time(&format!("bottom_range_{number}"), &about, "m", |it| {
                adcp::bottom_range_m(it, at)
            })?;
        }
        Ok(())
    }

    /// Adds a variable, unless no ensemble has a value for it.
    fn by_time(
        &mut self,
        name: &str,
        long_name: &str,
        units: &str,
        value: impl Fn(&Ensemble) -> Option<f64>,
    ) -> Result<(), Error> {
        let values = self.ensembles.iter().map(|ensemble| value(ensemble));
        if values.clone().all(|value| value.is_none()) {
            return Ok(());
        }
        let about = [("long_name", long_name), ("units", units), ("coordinates", self.coordinates)];
        self.dataset.add_sparse(name, &[self.along], &[&about, MEASURED], values)
    }

    /// No value of a cell has more digits than single precision holds.
    fn by_cell(
        &mut self,
        name: &str,
        long_name: &str,
        units: &str,
        value: impl Fn(&Ensemble, usize) -> Option<f64>,
    ) -> Result<(), Error> {
        let (value, cells) = (&value, self.cells);
        let rows = self.ensembles.iter();
        let values = rows.flat_map(|it| (0..cells).map(move |cell| Some(value(it, cell)? as f32)));
        if !name.starts_with("velocity") && values.clone().all(|value| value.is_none()) {
            return Ok(());
        }
        let about = [("long_name", long_name), ("units", units), ("coordinates", self.coordinates)];
        self.dataset.add_sparse(name, &[self.along, "cell"], &[&about, MEASURED], values)
    }
}
