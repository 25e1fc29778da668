//! An ADCP's ensembles, as time by cell.

use std::io::Write;

use chrono::{DateTime, Utc};
use netcdf3::DataVector;
use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};
use sbdshore_observations::adcp::{self, Clock, GEOMETRY, SENSORS, VERTICAL_VALUES};
use sbdshore_observations::{Deployment, Dives, Place, Variable};

use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, require_room, seconds};
use crate::left_out::LeftOut;
use crate::{Error, Notes, catalogue};

const MEASURED: Attributes<'_> = &[("coverage_content_type", "physicalMeasurement")];

/// Writes every ensemble, oldest first. `now` is the file's date of creation.
pub(super) fn write(
    vehicles: &mut [Dives],
    now: DateTime<Utc>,
    out: &mut dyn Write,
    notes: &mut Notes,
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
    let mut left_out = LeftOut::default();
    let mut has_true_utc = false;
    let mut all = Vec::new();
    for (deployment, ensembles) in adcps.iter().zip(&lists) {
        let mut clock = Clock::of(ensembles.iter());
        for ensemble in ensembles.iter() {
            left_out.note(ensemble);
            has_true_utc |= clock.utc(ensemble).is_some();
            all.push((clock.best_time(ensemble), deployment.serial, ensemble));
        }
    }
    left_out.tell(notes);
    all.sort_by_key(|&(time, ..)| time);
    let (times, serials, ensembles): (Vec<_>, Vec<_>, Vec<_>) = all.into_iter().collect();
    let profiles = ensembles.iter().flat_map(|it| [1, 2].map(|at| adcp::profile_of(it, at)));
    let cells = profiles.flatten().map(adcp::most_cells).fold(1, usize::max);
    require_room(ensembles.len(), cells)?;
    // CF lets time be a dimension only if no time repeats.
    let along = if times.is_sorted_by(|a, b| a < b) { "time" } else { "record" };
    let dataset = Dataset::new(&[(along, ensembles.len()), ("cell", cells)], now)?;
    let mut grid = Grid { dataset, ensembles: &ensembles, along, cells, coordinates: "time" };
    grid.describe(&adcps)?;
    grid.add_coordinates(&times, has_true_utc)?;
    grid.add_identities(&serials)?;
    grid.add_sensors()?;
    for profile in [Profile::FIRST, Profile::SECOND] {
        grid.add_profile(profile)?;
    }
    grid.add_bottom_track()?;
    grid.add_vertical_beam()?;
    grid.dataset.write(out)
}

/// Which of an ensemble's profiles, and what marks the names and descriptions of its variables.
#[derive(Clone, Copy)]
struct Profile {
    number: u8,
    name_prefix: &'static str,
    description_prefix: &'static str,
}

impl Profile {
    const FIRST: Self = Self { number: 1, name_prefix: "", description_prefix: "" };
    const SECOND: Self =
        Self { number: 2, name_prefix: "second_", description_prefix: "second profile: " };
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
        self.dataset.attribute_to(&Vec::from_iter(adcps))?;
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

    fn add_coordinates(
        &mut self,
        times: &[DateTime<Utc>],
        has_true_utc: bool,
    ) -> Result<(), Error> {
        let (dataset, along) = (&mut self.dataset, &[self.along]);
        dataset.cover_times(times)?;
        let comment = if has_true_utc {
            "the instrument's clock, less its offset from UTC where VmDas gives one"
        } else {
            "the instrument's clock, taken as UTC"
        };
        let clock: Attributes<'_> = &[("comment", comment)];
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
        Ok(())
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
        SENSORS.iter().chain(&GEOMETRY).try_for_each(|sensor| {
            let variable = Variable::named(sensor.column);
            self.by_time(&variable.stem, &variable.label(), &variable.unit.cf, sensor.value)
        })
    }

    /// Each coordinate system has variables of its own, so that none can pass for another.
    fn add_profile(&mut self, profile: Profile) -> Result<(), Error> {
        let about = "distance from the transducer to the middle of the cell";
        self.by_cell(profile, "range", about, "m", adcp::range_m)?;
        for &system in CoordinateSystem::ALL {
            let mut profiles =
                self.ensembles.iter().filter_map(|it| adcp::profile_of(it, profile.number));
            if !profiles.any(|it| is_in(it, system).is_some()) {
                continue;
            }
            for (at, component) in components(system).into_iter().enumerate() {
                let about = format!("water {}", velocity_description(system, component));
                self.by_cell(
                    profile,
                    &format!("velocity_{component}"),
                    &about,
                    "m/s",
                    |it, cell| adcp::speed_m_s(is_in(it, system)?.velocity_mm_s.get(cell)?[at]),
                )?;
            }
        }
        for (at, number) in (0..4).zip(1..) {
            let mut add = |name: &str, about: &str, units, list: fn(&Ensemble) -> &[[u8; 4]]| {
                let (name, about) = (format!("{name}_{number}"), format!("{about} {number}"));
                self.by_cell(profile, &name, &about, units, |it, cell| {
                    Some(list(it).get(cell)?[at].into())
                })
            };
            add("correlation", "correlation of beam", "count", |it| &it.correlation)?;
            add("echo", "echo intensity of beam", "count", |it| &it.echo)?;
            add("percent_good", "percent good, field", "percent", |it| &it.percent_good)?;
        }
        Ok(())
    }

    fn add_bottom_track(&mut self) -> Result<(), Error> {
        for &system in CoordinateSystem::ALL {
            for (at, component) in components(system).into_iter().enumerate() {
                let about = format!("bottom {}", velocity_description(system, component));
                self.by_time(&format!("bottom_velocity_{component}"), &about, "m/s", |it| {
                    adcp::bottom_speed_m_s(is_in(it, system)?, at)
                })?;
            }
        }
        (0..4).zip(1..).try_for_each(|(at, number)| {
            let about = format!("range to the bottom of beam {number}");
            self.by_time(&format!("bottom_range_{number}"), &about, "m", |it| {
                adcp::bottom_range_m(it, at)
            })
        })
    }

    fn add_vertical_beam(&mut self) -> Result<(), Error> {
        if self.ensembles.iter().all(|ensemble| ensemble.vertical_beam.is_none()) {
            return Ok(());
        }
        VERTICAL_VALUES.iter().try_for_each(|value| {
            let variable = Variable::named(value.column);
            let (name, units) = match &*variable.stem {
                "velocity_5" => ("velocity_beam_5", &*variable.unit.cf),
                stem @ "percent_good_5" => (stem, "percent"),
                stem => (stem, &*variable.unit.cf),
            };
            self.by_cell(Profile::FIRST, name, value.description, units, |it, cell| {
                value.at(it, cell)
            })
        })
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
        profile: Profile,
        name: &str,
        long_name: &str,
        units: &str,
        value: impl Fn(&Ensemble, usize) -> Option<f64>,
    ) -> Result<(), Error> {
        let (value, cells) = (&value, self.cells);
        let rows = self.ensembles.iter().map(|it| adcp::profile_of(it, profile.number));
        let values = rows.flat_map(|it| (0..cells).map(move |cell| Some(value(it?, cell)? as f32)));
        if !name.starts_with("velocity") && values.clone().all(|value| value.is_none()) {
            return Ok(());
        }
        let name = [profile.name_prefix, name].concat();
        let long_name = [profile.description_prefix, long_name].concat();
        let about =
            [("long_name", &*long_name), ("units", units), ("coordinates", self.coordinates)];
        self.dataset.add_sparse(&name, &[self.along, "cell"], &[&about, MEASURED], values)
    }
}

fn is_in(ensemble: &Ensemble, system: CoordinateSystem) -> Option<&Ensemble> {
    (ensemble.fixed.coordinate_system == system).then_some(ensemble)
}

fn components(system: CoordinateSystem) -> [&'static str; 4] {
    match system {
        CoordinateSystem::Beam => ["beam_1", "beam_2", "beam_3", "beam_4"],
        CoordinateSystem::Ship => ["starboard", "forward", "mast", "ship_error"],
        CoordinateSystem::Earth => ["east", "north", "up", "error"],
        _ => ["x", "y", "z", "instrument_error"],
    }
}

fn velocity_description(system: CoordinateSystem, component: &str) -> String {
    format!("velocity past the instrument in {} coordinates: {component}", system.name())
}
