//! A layout's message as a series in time, with one vehicle's records after another's.
//!
//! A message with fixes is CF's contiguous ragged array of trajectories. One without has no place,
//! so it claims no feature type.

use std::io::Write;

use chrono::{DateTime, Utc};
use netcdf3::DataVector;
use sbdshore_archive::Position;
use sbdshore_decode::layout::{Record, Value};
use sbdshore_observations::{Deployment, Dives, MessageField, Place};

use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, require_room, seconds};
use super::udunits;
use crate::messages::{self, Names};
use crate::{Error, Notes};

const COORDINATE: Attributes<'_> = &[("coverage_content_type", "coordinate")];
const REFERENCE: Attributes<'_> = &[("coverage_content_type", "referenceInformation")];

struct Vehicle {
    deployment: Deployment,
    rows: usize,
}

struct Series {
    dataset: Dataset,
    names: Names,
    records: Vec<Record>,
    /// The name of the records' dimension.
    obs: String,
    coordinates: &'static str,
}

pub(super) fn write(
    vehicles: &mut [Dives],
    table: &str,
    now: DateTime<Utc>,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let mut fields = messages::fields(vehicles, table, notes);
    let (mut records, mut owners) = (Vec::new(), Vec::new());
    for dives in vehicles {
        let own = dives.records(table, 0).collect::<Result<Vec<_>, _>>()?;
        owners.push(Vehicle { deployment: dives.deployment().clone(), rows: own.len() });
        records.extend(own);
    }
    owners.retain(|owner| owner.rows > 0);
    let places: Vec<_> =
        records.iter().map(|it| Position::of_record(it).map(Place::from)).collect();
    let has_fixes = places.iter().any(Option::is_some);
    let mut names = Names::beside(&fields);
    let obs = names.new_name("obs");
    let dataset = Dataset::new(&[(&obs, records.len())], now)?;
    let coordinates = if has_fixes { "time latitude longitude" } else { "time" };
    let mut series = Series { dataset, names, records, obs, coordinates };
    series.describe(table, &owners)?;
    series.add_times()?;
    series.add_owners(&owners, has_fixes)?;
    if has_fixes {
        series.add_places(&places)?;
        fields.retain(|field| !["latitude", "longitude"].contains(&field.name.as_str()));
    }
    fields.iter().try_for_each(|field| series.add_field(field))?;
    series.dataset.write(out)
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

    fn add_times(&mut self) -> Result<(), Error> {
        let times: Vec<_> = self.records.iter().map(Record::time).collect();
        self.dataset.cover_times(&times)?;
        let data = DataVector::F64(times.into_iter().map(seconds).collect());
        self.dataset.add(&self.names.new_name("time"), &[&self.obs], &[TIME, COORDINATE], data)
    }

    fn add_owners(&mut self, owners: &[Vehicle], has_fixes: bool) -> Result<(), Error> {
        let serial_of = |owner: &Vehicle| i32::try_from(owner.deployment.serial?).ok();
        let serials = owners.iter().flat_map(|it| std::iter::repeat_n(serial_of(it), it.rows));
        let about: Attributes<'_> = &[("long_name", "vehicle's serial number")];
        let name = self.names.new_name("serial");
        self.dataset.add_sparse(&name, &[&self.obs], &[about, REFERENCE], serials)?;
        if !has_fixes {
            return Ok(());
        }
        self.dataset.describe(&[("featureType", "trajectory"), ("cdm_data_type", "Trajectory")])?;
        let trajectory = self.names.new_name("trajectory");
        self.dataset.add_dimension(&trajectory, owners.len())?;
        let about: Attributes<'_> =
            &[("cf_role", "trajectory_id"), ("long_name", "place in this file")];
        let places = DataVector::I32((0..).take(owners.len()).collect());
        self.dataset.add(&trajectory, &[&trajectory], &[about, REFERENCE], places)?;
        let about: Attributes<'_> =
            &[("sample_dimension", &self.obs), ("long_name", "number of records")];
        let rows = DataVector::I32(owners.iter().map(|owner| owner.rows as i32).collect());
        self.dataset.add(&self.names.new_name("row_size"), &[&trajectory], &[about], rows)
    }

    fn add_places(&mut self, places: &[Option<Place>]) -> Result<(), Error> {
        self.dataset.cover_places(&places.iter().flatten().copied().collect::<Vec<_>>())?;
        let latitudes = places.iter().map(|place| place.map(|it| it.latitude_deg));
        let about = [LATITUDE, &[("axis", "Y")], COORDINATE];
        self.dataset.add_sparse("latitude", &[&self.obs], &about, latitudes)?;
        let longitudes = places.iter().map(|place| place.map(|it| it.longitude_deg));
        let about = [LONGITUDE, &[("axis", "X")], COORDINATE];
        self.dataset.add_sparse("longitude", &[&self.obs], &about, longitudes)
    }

    fn add_field(&mut self, field: &MessageField) -> Result<(), Error> {
        let name = field.name.as_str();
        let width = field.longest_list.unwrap_or(1).max(1);
        require_room(self.records.len(), width)?;
        let mut dimensions = vec![self.obs.clone()];
        if field.longest_list.is_some() {
            let index = self.names.new_name(&format!("{name}_index"));
            self.dataset.add_dimension(&index, width)?;
            dimensions.push(index);
        }
        let cells = self.records.iter().flat_map(|record| {
            let items = record.get(name).map_or(&[][..], Value::items);
            (0..width).map(move |place| items.get(place).unwrap_or(&Value::Missing))
        });
        let label = field.unit.as_deref().unwrap_or_default();
        let units = udunits::of_label(label).filter(|_| !field.is_text).unwrap_or_default();
        let about: Attributes<'_> = &[
            ("long_name", &name.replace('_', " ")),
            ("units", &units),
            ("units_label", if units == label { "" } else { label }),
            ("coordinates", self.coordinates),
            ("coverage_content_type", "physicalMeasurement"),
        ];
        if !field.is_text {
            let dimensions: Vec<&str> = dimensions.iter().map(String::as_str).collect();
            return self.dataset.add_sparse(name, &dimensions, &[about], cells.map(Value::number));
        }
        let text_of =
            |cell: &Value| if *cell == Value::Missing { String::new() } else { cell.to_string() };
        let texts: Vec<String> = cells.map(text_of).collect();
        let length = texts.iter().map(String::len).fold(1, usize::max);
        require_room(texts.len(), length)?;
        let characters = self.names.new_name(&format!("{name}_length"));
        self.dataset.add_dimension(&characters, length)?;
        let dimensions: Vec<&str> =
            dimensions.iter().chain([&characters]).map(String::as_str).collect();
        let padded =
            texts.iter().flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(length));
        self.dataset.add(name, &dimensions, &[about], DataVector::U8(padded.collect()))
    }
}
