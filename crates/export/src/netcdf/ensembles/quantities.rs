//! What is measured in each ensemble, or in each of its cells.

use std::io;

use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};
use sbdshore_observations::Variable;
use sbdshore_observations::adcp::{self, GEOMETRY, SENSORS, VERTICAL_VALUES};

use super::coordinates::Axes;
use super::shape::Shape;
use crate::Error;
use crate::netcdf::dataset::{Attributes, Dataset};
use crate::netcdf::values::Values;

const MEASURED: Attributes<'_> = &[("coverage_content_type", "physicalMeasurement")];

/// All that the ensembles may have, in the file's order.
pub(super) struct Quantities {
    cells: usize,
    all: Vec<Quantity>,
}

struct Quantity {
    name: String,
    long_name: String,
    units: String,
    gathered: Gathered,
}

type ValueOf = Box<dyn Fn(&Ensemble) -> Option<f64>>;
type PushCells = Box<dyn Fn(&Ensemble, &mut Values<f32>) -> io::Result<()>>;

enum Gathered {
    ByTime(ValueOf, Values<f64>),
    /// No value of a cell has more digits than single precision holds.
    ByCell {
        push: PushCells,
        values: Values<f32>,
        is_kept_empty: bool,
    },
}

/// Which of an ensemble's profiles, and what marks the names and descriptions of its variables.
#[derive(Clone, Copy)]
struct Profile {
    number: u8,
    name_prefix: &'static str,
    description_prefix: &'static str,
}

const PROFILES: [Profile; 2] = [
    Profile { number: 1, name_prefix: "", description_prefix: "" },
    Profile { number: 2, name_prefix: "second_", description_prefix: "second profile: " },
];

impl Quantities {
    pub(super) fn of(shape: &Shape) -> Self {
        let mut quantities = Self { cells: shape.cells, all: Vec::new() };
        for sensor in SENSORS.iter().chain(&GEOMETRY) {
            let variable = Variable::named(sensor.column);
            quantities.by_time(&variable.stem, &variable.label(), &variable.unit.cf, sensor.value);
        }
        for (profile, systems) in PROFILES.into_iter().zip(&shape.profile_systems) {
            if !systems.is_empty() {
                quantities.add_profile(profile, systems);
            }
        }
        quantities.add_bottom_track(&shape.systems);
        if shape.has_vertical_beam {
            quantities.add_vertical_beam();
        }
        quantities
    }

    /// Each coordinate system has variables of its own, so that none can pass for another.
    fn add_profile(&mut self, profile: Profile, systems: &[CoordinateSystem]) {
        let about = "distance from the transducer to the middle of the cell";
        self.by_cell(profile, "range", about, "m", adcp::range_m);
        for &system in CoordinateSystem::ALL.iter().filter(|system| systems.contains(system)) {
            for (at, component) in components(system).into_iter().enumerate() {
                let about = format!("water {}", velocity_description(system, component));
                self.by_cell(
                    profile,
                    &format!("velocity_{component}"),
                    &about,
                    "m/s",
                    move |it, cell| {
                        adcp::speed_m_s(is_in(it, system)?.velocity_mm_s.get(cell)?[at])
                    },
                );
            }
        }
        for (at, number) in (0..4).zip(1..) {
            let mut add = |name: &str, about: &str, units, list: fn(&Ensemble) -> &[[u8; 4]]| {
                let (name, about) = (format!("{name}_{number}"), format!("{about} {number}"));
                self.by_cell(profile, &name, &about, units, move |it, cell| {
                    Some(list(it).get(cell)?[at].into())
                });
            };
            add("correlation", "correlation of beam", "count", |it| &it.correlation);
            add("echo", "echo intensity of beam", "count", |it| &it.echo);
            add("percent_good", "percent good, field", "percent", |it| &it.percent_good);
        }
    }

    fn add_bottom_track(&mut self, systems: &[CoordinateSystem]) {
        for &system in CoordinateSystem::ALL.iter().filter(|system| systems.contains(system)) {
            for (at, component) in components(system).into_iter().enumerate() {
                let about = format!("bottom {}", velocity_description(system, component));
                self.by_time(&format!("bottom_velocity_{component}"), &about, "m/s", move |it| {
                    adcp::bottom_speed_m_s(is_in(it, system)?, at)
                });
            }
        }
        for (at, number) in (0..4).zip(1..) {
            let about = format!("range to the bottom of beam {number}");
            self.by_time(&format!("bottom_range_{number}"), &about, "m", move |it| {
                adcp::bottom_range_m(it, at)
            });
        }
    }

    fn add_vertical_beam(&mut self) {
        for value in VERTICAL_VALUES {
            let variable = Variable::named(value.column);
            let (name, units) = match &*variable.stem {
                "velocity_5" => ("velocity_beam_5", &*variable.unit.cf),
                stem @ "percent_good_5" => (stem, "percent"),
                stem => (stem, &*variable.unit.cf),
            };
            self.by_cell(PROFILES[0], name, value.description, units, move |it, cell| {
                value.at(it, cell)
            });
        }
    }

    fn by_time(
        &mut self,
        name: &str,
        long_name: &str,
        units: &str,
        value: impl Fn(&Ensemble) -> Option<f64> + 'static,
    ) {
        let [name, long_name, units] = [name, long_name, units].map(str::to_owned);
        let gathered = Gathered::ByTime(Box::new(value), Values::default());
        self.all.push(Quantity { name, long_name, units, gathered });
    }

    fn by_cell(
        &mut self,
        profile: Profile,
        name: &str,
        long_name: &str,
        units: &str,
        value: impl Fn(&Ensemble, usize) -> Option<f64> + 'static,
    ) {
        let cells = self.cells;
        let push: PushCells = Box::new(move |ensemble, values| {
            let own = adcp::profile_of(ensemble, profile.number);
            values.extend((0..cells).map(|cell| Some(value(own?, cell)? as f32)))
        });
        let is_kept_empty = name.starts_with("velocity");
        self.all.push(Quantity {
            name: [profile.name_prefix, name].concat(),
            long_name: [profile.description_prefix, long_name].concat(),
            units: units.to_owned(),
            gathered: Gathered::ByCell { push, values: Values::default(), is_kept_empty },
        });
    }

    pub(super) fn push(&mut self, ensemble: &Ensemble) -> io::Result<()> {
        self.all.iter_mut().try_for_each(|quantity| match &mut quantity.gathered {
            Gathered::ByTime(value, values) => values.push(value(ensemble)),
            Gathered::ByCell { push, values, .. } => push(ensemble, values),
        })
    }

    /// Leaves out those that no ensemble has a value for.
    pub(super) fn add_to(self, dataset: &mut Dataset, axes: Axes) -> Result<(), Error> {
        for Quantity { name, long_name, units, gathered } in self.all {
            let own =
                [("long_name", &*long_name), ("units", &units), ("coordinates", axes.coordinates)];
            let about = [&own, MEASURED];
            match gathered {
                Gathered::ByTime(_, values) if !values.are_all_missing() => {
                    dataset.add_sparse(&name, &[axes.along], &about, values)?;
                }
                Gathered::ByCell { values, is_kept_empty, .. }
                    if is_kept_empty || !values.are_all_missing() =>
                {
                    dataset.add_sparse(&name, &[axes.along, "cell"], &about, values)?;
                }
                _ => {}
            }
        }
        Ok(())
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
