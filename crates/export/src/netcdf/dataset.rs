//! Gathers a netCDF file, and writes it.
//!
//! Every dimension is fixed and every variable is written in full: the `netcdf3` crate lays out
//! anything else wrongly, and reports no error.

use std::cell::RefCell;
use std::fmt::Debug;
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::rc::Rc;

use chrono::{DateTime, Utc};
use netcdf3::{DataSet, DataVector, FileWriter, NC_FILL_F32, NC_FILL_F64, NC_FILL_I32, Version};
use sbdshore_observations::geo::longitude_bounds;
use sbdshore_observations::{Deployment, Place};

use crate::text::{iso, on_one_line};
use crate::{Error, VERSION, attribution};

/// Keeps a variable of doubles under the format's limit of 2 GiB.
const MOST_VALUES: usize = 250_000_000;

pub(super) type Attributes<'a> = &'a [(&'a str, &'a str)];

pub(super) const TIME: Attributes<'_> = &[
    ("standard_name", "time"),
    ("long_name", "time"),
    ("units", "seconds since 1970-01-01T00:00:00Z"),
    ("calendar", "standard"),
    ("axis", "T"),
];
pub(super) const LATITUDE: Attributes<'_> =
    &[("standard_name", "latitude"), ("long_name", "latitude"), ("units", "degrees_north")];
pub(super) const LONGITUDE: Attributes<'_> =
    &[("standard_name", "longitude"), ("long_name", "longitude"), ("units", "degrees_east")];

pub(super) fn seconds(time: DateTime<Utc>) -> f64 {
    time.timestamp_millis() as f64 / 1000.0
}

/// Refuses a grid that could not be written, before memory is spent on it.
pub(super) fn require_room(rows: usize, columns: usize) -> Result<(), Error> {
    let fits = rows.checked_mul(columns).is_some_and(|values| values <= MOST_VALUES);
    if fits { Ok(()) } else { Err(Error::TooLarge { rows, columns }) }
}

/// The crate's errors have nothing better to show than their `Debug`.
pub(crate) fn refused(error: impl Debug) -> Error {
    Error::NetcdfWriter(format!("{error:?}"))
}

pub(super) struct Dataset {
    header: DataSet,
    data: Vec<(String, DataVector)>,
}

impl Dataset {
    pub(super) fn new(dimensions: &[(&str, usize)], now: DateTime<Utc>) -> Result<Self, Error> {
        let mut dataset = Self { header: DataSet::new(), data: Vec::new() };
        for &(name, length) in dimensions {
            dataset.add_dimension(name, length)?;
        }
        dataset.describe(&[
            ("Conventions", "CF-1.8, ACDD-1.3"),
            ("date_created", &iso(now)),
            ("history", &format!("{} written by sbdshore {VERSION}", iso(now))),
        ])?;
        Ok(dataset)
    }

    pub(super) fn add_dimension(&mut self, name: &str, length: usize) -> Result<(), Error> {
        self.header.add_fixed_dim(name, length).map_err(refused)
    }

    /// Adds the lab's metadata. Call it first, so that the lab's words take the place of ours.
    pub(super) fn attribute_to(&mut self, deployments: &[&Deployment]) -> Result<(), Error> {
        let attributes = attribution::attributes(deployments);
        attributes.iter().try_for_each(|(name, value)| self.describe(&[(name, value)]))
    }

    /// Adds global attributes, but no empty one, and none that is there already.
    pub(super) fn describe(&mut self, attributes: Attributes<'_>) -> Result<(), Error> {
        for (name, value) in attributes {
            if !value.is_empty() && !self.header.has_global_attr(name) {
                self.header.add_global_attr_string(name, on_one_line(value)).map_err(refused)?;
            }
        }
        Ok(())
    }

    /// Adds ACDD's least and greatest of `lat`, `lon` or `vertical`.
    pub(super) fn cover(
        &mut self,
        axis: &str,
        values: impl Iterator<Item = f64>,
    ) -> Result<(), Error> {
        let ends = values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        self.add_bounds(axis, ends)
    }

    fn add_bounds(&mut self, axis: &str, ends: Option<[f64; 2]>) -> Result<(), Error> {
        ends.into_iter().flatten().zip(["min", "max"]).try_for_each(|(value, end)| {
            let name = format!("geospatial_{axis}_{end}");
            self.header.add_global_attr_f64(&name, vec![value]).map_err(refused)
        })
    }

    pub(super) fn cover_places(&mut self, places: &[Place]) -> Result<(), Error> {
        self.cover("lat", places.iter().map(|place| place.latitude_deg))?;
        self.add_bounds("lon", longitude_bounds(places.iter().map(|place| place.longitude_deg)))
    }

    pub(super) fn cover_times(&mut self, times: &[DateTime<Utc>]) -> Result<(), Error> {
        let [start, end] = [times.iter().min(), times.iter().max()]
            .map(|time| time.copied().map(iso).unwrap_or_default());
        self.describe(&[("time_coverage_start", &start), ("time_coverage_end", &end)])
    }

    /// Adds a variable that has a value everywhere.
    pub(super) fn add(
        &mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[Attributes<'_>],
        data: DataVector,
    ) -> Result<(), Error> {
        self.header.add_var(name, dimensions, data.data_type()).map_err(refused)?;
        for (key, value) in attributes.concat().into_iter().filter(|(_, value)| !value.is_empty()) {
            self.header.add_var_attr_string(name, key, on_one_line(value)).map_err(refused)?;
        }
        self.data.push((name.to_owned(), data));
        Ok(())
    }

    /// Adds a variable that may lack values.
    pub(super) fn add_sparse<T: Stored>(
        &mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[Attributes<'_>],
        values: impl Iterator<Item = Option<T>>,
    ) -> Result<(), Error> {
        let data = T::vector(values.map(|value| value.unwrap_or(T::FILL)).collect());
        self.add(name, dimensions, attributes, data)?;
        T::ADD_ATTRIBUTE(&mut self.header, name, "_FillValue", vec![T::FILL]).map_err(refused)
    }

    /// `meanings` has each code that the flags may take, and its words.
    pub(super) fn add_flags(
        &mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[Attributes<'_>],
        meanings: &[(u8, &str)],
        codes: impl Iterator<Item = u8>,
    ) -> Result<(), Error> {
        let own: Attributes<'_> =
            &[("standard_name", "quality_flag"), ("flag_meanings", &flag_meanings(meanings))];
        let codes = DataVector::I8(codes.map(u8::cast_signed).collect());
        self.add(name, dimensions, &[attributes, &[own]].concat(), codes)?;
        let values = meanings.iter().map(|(code, _)| code.cast_signed()).collect();
        self.header.add_var_attr_i8(name, "flag_values", values).map_err(refused)
    }

    /// `meanings` has each bit that the masks may have, and its words.
    pub(super) fn add_masks(
        &mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[Attributes<'_>],
        meanings: &[(u32, &str)],
        masks: impl Iterator<Item = u32>,
    ) -> Result<(), Error> {
        let own: Attributes<'_> = &[("flag_meanings", &flag_meanings(meanings))];
        let masks = DataVector::I32(masks.map(u32::cast_signed).collect());
        self.add(name, dimensions, &[attributes, &[own]].concat(), masks)?;
        let bits = meanings.iter().map(|(bit, _)| bit.cast_signed()).collect();
        self.header.add_var_attr_i32(name, "flag_masks", bits).map_err(refused)
    }

    pub(super) fn write(self, out: &mut dyn Write) -> Result<(), Error> {
        let memory = Memory::default();
        let mut writer =
            FileWriter::open_seek_write("", Box::new(memory.clone())).map_err(refused)?;
        writer.set_def(&self.header, Version::Offset64Bit, 0).map_err(refused)?;
        for (name, data) in self.data {
            match data {
                DataVector::I8(data) => writer.write_var_i8(&name, &data),
                DataVector::U8(data) => writer.write_var_u8(&name, &data),
                DataVector::I16(data) => writer.write_var_i16(&name, &data),
                DataVector::I32(data) => writer.write_var_i32(&name, &data),
                DataVector::F32(data) => writer.write_var_f32(&name, &data),
                DataVector::F64(data) => writer.write_var_f64(&name, &data),
            }
            .map_err(refused)?;
        }
        writer.close().map_err(refused)?;
        Ok(out.write_all(memory.0.borrow().get_ref())?)
    }
}

fn flag_meanings<Code>(meanings: &[(Code, &str)]) -> String {
    let words: Vec<_> = meanings.iter().map(|(_, words)| words.replace(' ', "_")).collect();
    words.join(" ")
}

type AddAttribute<T> = fn(&mut DataSet, &str, &str, Vec<T>) -> Result<(), netcdf3::InvalidDataSet>;

/// A type of value that has a fill value.
pub(super) trait Stored: Copy {
    const FILL: Self;
    const ADD_ATTRIBUTE: AddAttribute<Self>;

    fn vector(values: Vec<Self>) -> DataVector;
}

macro_rules! stored {
    ($type:ty, $variant:ident, $fill:expr, $add_attribute:ident) => {
        impl Stored for $type {
            const FILL: Self = $fill;
            const ADD_ATTRIBUTE: AddAttribute<Self> = DataSet::$add_attribute;

            fn vector(values: Vec<Self>) -> DataVector {
                DataVector::$variant(values)
            }
        }
    };
}

stored!(f64, F64, NC_FILL_F64, add_var_attr_f64);
stored!(f32, F32, NC_FILL_F32, add_var_attr_f32);
stored!(i32, I32, NC_FILL_I32, add_var_attr_i32);

/// The writer must own what it writes to, and must seek, which a pipe or a download cannot.
#[derive(Clone, Default)]
struct Memory(Rc<RefCell<Cursor<Vec<u8>>>>);

impl Write for Memory {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Memory {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().seek(to)
    }
}
