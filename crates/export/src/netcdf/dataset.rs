//! Describes a netCDF file, and writes it.
//!
//! The `netcdf3` crate writes only the header, since it takes values only from memory. Every
//! dimension is fixed, so the variables simply follow that in turn.

use std::cell::RefCell;
use std::fmt::Debug;
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::rc::Rc;

use chrono::{DateTime, Utc};
use netcdf3::{DataSet, FileWriter, Version};
use sbdshore_observations::Deployment;

use super::coverage::{Area, Span};
use super::values::{Stored, Values};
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

/// Refuses a grid that could not be written, before time is spent on it.
pub(super) fn require_room(rows: usize, columns: usize) -> Result<(), Error> {
    let fits = rows.checked_mul(columns).is_some_and(|values| values <= MOST_VALUES);
    if fits { Ok(()) } else { Err(Error::TooLarge { rows, columns }) }
}

/// The crate's errors have nothing better to show than their `Debug`.
pub(crate) fn refused(error: impl Debug) -> Error {
    Error::NetcdfWriter(format!("{error:?}"))
}

type WriteValues = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()>>;

pub(super) struct Dataset {
    header: DataSet,
    data: Vec<WriteValues>,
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
    pub(super) fn cover(&mut self, axis: &str, span: Span<f64>) -> Result<(), Error> {
        span.0.into_iter().flatten().zip(["min", "max"]).try_for_each(|(value, end)| {
            let name = format!("geospatial_{axis}_{end}");
            self.header.add_global_attr_f64(&name, vec![value]).map_err(refused)
        })
    }

    pub(super) fn cover_area(&mut self, area: &Area) -> Result<(), Error> {
        self.cover("lat", area.latitudes)?;
        self.cover("lon", area.longitudes())
    }

    pub(super) fn cover_times(&mut self, span: Span<DateTime<Utc>>) -> Result<(), Error> {
        let [start, end] = span.0.map(|ends| ends.map(iso)).unwrap_or_default();
        self.describe(&[("time_coverage_start", &start), ("time_coverage_end", &end)])
    }

    /// Adds a variable that has a value everywhere.
    pub(super) fn add<T: Stored>(
        &mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[Attributes<'_>],
        values: Values<T>,
    ) -> Result<(), Error> {
        self.header.add_var(name, dimensions, T::TYPE).map_err(refused)?;
        // The dimensions are from an earlier pass over the archive than the values.
        if self.header.var_len(name).map(|count| count as u64) != Some(values.count()) {
            return Err(sbdshore_observations::Error::Rewritten.into());
        }
        for (key, value) in attributes.concat().into_iter().filter(|(_, value)| !value.is_empty()) {
            self.header.add_var_attr_string(name, key, on_one_line(value)).map_err(refused)?;
        }
        self.data.push(Box::new(|out| values.write_to(out)));
        Ok(())
    }

    /// Adds a variable that may lack values.
    pub(super) fn add_sparse<T: Stored>(
        &mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[Attributes<'_>],
        values: Values<T>,
    ) -> Result<(), Error> {
        self.add(name, dimensions, attributes, values)?;
        T::ADD_ATTRIBUTE(&mut self.header, name, "_FillValue", vec![T::FILL]).map_err(refused)
    }

    /// `meanings` has each code that the flags may take, and its words.
    pub(super) fn add_flags(
        &mut self,
        name: &str,
        dimensions: &[&str],
        attributes: &[Attributes<'_>],
        meanings: &[(u8, &str)],
        codes: Values<i8>,
    ) -> Result<(), Error> {
        let own: Attributes<'_> =
            &[("standard_name", "quality_flag"), ("flag_meanings", &flag_meanings(meanings))];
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
        masks: Values<i32>,
    ) -> Result<(), Error> {
        let own: Attributes<'_> = &[("flag_meanings", &flag_meanings(meanings))];
        self.add(name, dimensions, &[attributes, &[own]].concat(), masks)?;
        let bits = meanings.iter().map(|(bit, _)| bit.cast_signed()).collect();
        self.header.add_var_attr_i32(name, "flag_masks", bits).map_err(refused)
    }

    pub(super) fn write(self, out: &mut dyn Write) -> Result<(), Error> {
        let memory = Memory::default();
        let mut writer =
            FileWriter::open_seek_write("", Box::new(memory.clone())).map_err(refused)?;
        writer.set_def(&self.header, Version::Offset64Bit, 0).map_err(refused)?;
        out.write_all(memory.0.borrow().get_ref())?;
        Ok(self.data.into_iter().try_for_each(|write_values| write_values(out))?)
    }
}

fn flag_meanings<Code>(meanings: &[(Code, &str)]) -> String {
    let words: Vec<_> = meanings.iter().map(|(_, words)| words.replace(' ', "_")).collect();
    words.join(" ")
}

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
