//! A layout's message as a series in time, with one vehicle's records after another's.
//!
//! A message with fixes is CF's contiguous ragged array of trajectories. One without has no place,
//! so it claims no feature type.

use std::io::{self, Write};

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_decode::layout::{Record, Value};
use sbdshore_observations::{Deployment, DiveStream, MessageField, Place};

use super::coverage::Span;
use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, require_room, seconds};
use super::records::{COORDINATE, Places, REFERENCE, serial_of};
use super::udunits;
use super::values::Values;
use crate::messages::{self, Names};
use crate::{Error, Notes};

struct Vehicle {
    deployment: Deployment,
    rows: usize,
}

struct FieldValues<'a> {
    field: &'a MessageField,
    /// How many items each record has room for.
    width: usize,
    numbers: Values<f64>,
    /// For a field of text, how many bytes each item has room for.
    text_length: usize,
    characters: Values<u8>,
}

struct Series {
    dataset: Dataset,
    names: Names,
    /// The name of the records' dimension.
    obs: String,
    coordinates: &'static str,
}

pub(super) fn write(
    vehicles: &mut [DiveStream],
    table: &str,
    now: DateTime<Utc>,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let fields = messages::fields(vehicles, table, notes);
    let owners = owners(vehicles, table);
    let rows = owners.iter().map(|owner| owner.rows).sum();
    let mut columns: Vec<_> = fields.iter().map(FieldValues::new).collect();
    if fields.iter().any(|field| field.is_text) {
        for record in records(vehicles, table) {
            let record = record?;
            columns.iter_mut().for_each(|column| column.make_room_for(&record));
        }
    }
    columns.iter().try_for_each(|column| column.require_room(rows))?;

    let (mut times, mut period, mut places) =
        (Values::default(), Span::default(), Places::default());
    for record in records(vehicles, table) {
        let record = record?;
        period.add(record.time());
        times.push(seconds(record.time()))?;
        places.push(Position::of_record(&record).map(Place::from))?;
        columns.iter_mut().try_for_each(|column| column.push(&record))?;
    }

    let has_fixes = !places.latitudes.are_all_missing();
    let mut names = Names::beside(&fields);
    let obs = names.new_name("obs");
    let dataset = Dataset::new(&[(&obs, rows)], now)?;
    let coordinates = if has_fixes { "time latitude longitude" } else { "time" };
    let mut series = Series { dataset, names, obs, coordinates };
    series.describe(table, &owners)?;
    series.add_times(times, period)?;
    series.add_serials(&owners)?;
    if has_fixes {
        series.add_trajectories(&owners, places)?;
        columns.retain(|column| !["latitude", "longitude"].contains(&column.field.name.as_str()));
    }
    columns.into_iter().try_for_each(|column| series.add_field(column))?;
    series.dataset.write(out)
}

fn owners(vehicles: &[DiveStream], table: &str) -> Vec<Vehicle> {
    let owner = |dives: &DiveStream| {
        let own = dives.summary().messages.iter().find(|it| it.name == table)?;
        Some(Vehicle { deployment: dives.deployment().clone(), rows: own.rows })
    };
    vehicles.iter().filter_map(owner).collect()
}

fn records(
    vehicles: &mut [DiveStream],
    table: &str,
) -> impl Iterator<Item = Result<Record, sbdshore_observations::Error>> {
    vehicles.iter_mut().flat_map(move |dives| dives.records(table, 0))
}

impl<'a> FieldValues<'a> {
    fn new(field: &'a MessageField) -> Self {
        let (numbers, characters) = Default::default();
        let width = field.longest_list.unwrap_or(1).max(1);
        Self { field, width, numbers, text_length: 1, characters }
    }

    fn items<'r>(&self, record: &'r Record) -> impl Iterator<Item = &'r Value> + use<'r> {
        let items = record.get(&self.field.name).map_or(&[][..], Value::items);
        items.iter().chain(std::iter::repeat(&Value::Missing)).take(self.width)
    }

    fn make_room_for(&mut self, record: &Record) {
        if self.field.is_text {
            let lengths = self.items(record).map(|item| text_of(item).len());
            self.text_length = lengths.fold(self.text_length, usize::max);
        }
    }

    fn require_room(&self, rows: usize) -> Result<(), Error> {
        require_room(rows, self.width)?;
        require_room(rows * self.width, self.text_length)
    }

    fn push(&mut self, record: &Record) -> io::Result<()> {
        if !self.field.is_text {
            return self.numbers.extend(self.items(record).map(Value::number));
        }
        self.items(record).map(text_of).try_for_each(|text| {
            self.characters.extend(text.bytes().chain(std::iter::repeat(0)).take(self.text_length))
        })
    }
}

fn text_of(item: &Value) -> String {
    if *item == Value::Missing { String::new() } else { item.to_string() }
}

impl Series {
    fn describe(&mut self, table: &str, owners: &[Vehicle]) -> Result<(), Error> {
        let list = |text: fn(&Deployment) -> String| {
            let mut texts: Vec<String> = owners.iter().map(|it| text(&it.deployment)).collect();
            texts.dedup();
            texts.join(", ")
        };
        let vehicles = list(Deployment::vehicle_name);
        self.dataset.attribute_to(&Vec::from_iter(owners.iter().map(|it| &it.deployment)))?;
        self.dataset.describe(&[
            ("title", &format!("The {table} records of {vehicles}")),
            ("summary", "Values as the device reported them, scaled as its layout says."),
            ("keywords", "time series, real time"),
            ("source", "in situ observation"),
            ("platform", &vehicles),
            ("project", &list(|deployment| deployment.mission_name().to_owned())),
            ("processing_level", "Real time, with no quality control."),
        ])
    }

    fn add_times(&mut self, times: Values<f64>, period: Span<DateTime<Utc>>) -> Result<(), Error> {
        self.dataset.cover_times(period)?;
        self.dataset.add(&self.names.new_name("time"), &[&self.obs], &[TIME, COORDINATE], times)
    }

    fn add_serials(&mut self, owners: &[Vehicle]) -> Result<(), Error> {
        let mut serials = Values::<i32>::default();
        for Vehicle { deployment, rows } in owners {
            serials.extend(std::iter::repeat_n(serial_of(deployment), *rows))?;
        }
        let about: Attributes<'_> = &[("long_name", "vehicle's serial number")];
        let name = self.names.new_name("serial");
        self.dataset.add_sparse(&name, &[&self.obs], &[about, REFERENCE], serials)
    }

    fn add_trajectories(&mut self, owners: &[Vehicle], places: Places) -> Result<(), Error> {
        self.dataset.describe(&[("featureType", "trajectory"), ("cdm_data_type", "Trajectory")])?;
        let trajectory = self.names.new_name("trajectory");
        self.dataset.add_dimension(&trajectory, owners.len())?;
        let about: Attributes<'_> =
            &[("cf_role", "trajectory_id"), ("long_name", "place in this file")];
        let numbers = Values::of(0..owners.len() as i32)?;
        self.dataset.add(&trajectory, &[&trajectory], &[about, REFERENCE], numbers)?;
        let about: Attributes<'_> =
            &[("sample_dimension", &self.obs), ("long_name", "number of records")];
        let rows = Values::of(owners.iter().map(|owner| owner.rows as i32))?;
        self.dataset.add(&self.names.new_name("row_size"), &[&trajectory], &[about], rows)?;

        self.dataset.cover_area(&places.area)?;
        let about = [LATITUDE, &[("axis", "Y")], COORDINATE];
        self.dataset.add_sparse("latitude", &[&self.obs], &about, places.latitudes)?;
        let about = [LONGITUDE, &[("axis", "X")], COORDINATE];
        self.dataset.add_sparse("longitude", &[&self.obs], &about, places.longitudes)
    }

    fn add_field(&mut self, column: FieldValues<'_>) -> Result<(), Error> {
        let (field, name) = (column.field, column.field.name.as_str());
        let mut dimensions = vec![self.obs.clone()];
        for (is_needed, ending, length) in [
            (field.longest_list.is_some(), "index", column.width),
            (field.is_text, "length", column.text_length),
        ] {
            if is_needed {
                let dimension = self.names.new_name(&format!("{name}_{ending}"));
                self.dataset.add_dimension(&dimension, length)?;
                dimensions.push(dimension);
            }
        }
        let dimensions: Vec<&str> = dimensions.iter().map(String::as_str).collect();
        let label = field.unit.as_deref().unwrap_or_default();
        let units = udunits::of_label(label).filter(|_| !field.is_text).unwrap_or_default();
        let about: Attributes<'_> = &[
            ("long_name", &name.replace('_', " ")),
            ("units", &units),
            ("units_label", if units == label { "" } else { label }),
            ("coordinates", self.coordinates),
            ("coverage_content_type", "physicalMeasurement"),
        ];
        if field.is_text {
            self.dataset.add(name, &dimensions, &[about], column.characters)
        } else {
            self.dataset.add_sparse(name, &dimensions, &[about], column.numbers)
        }
    }
}
