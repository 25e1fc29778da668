//! When, where and whose each ensemble is.

use std::io;

use chrono::{DateTime, Utc};
use sbdshore_decode::pd0::Ensemble;
use sbdshore_observations::{Deployment, Place, adcp};

use super::shape::Shape;
use crate::Error;
use crate::netcdf::coverage::Span;
use crate::netcdf::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, seconds};
use crate::netcdf::records::{Places, REFERENCE, serial_of};
use crate::netcdf::values::Values;

#[derive(Default)]
pub(super) struct Coordinates {
    times: Values<f64>,
    period: Span<DateTime<Utc>>,
    has_repeated_time: bool,
    places: Places,
    serials: Values<i32>,
    numbers: Values<i32>,
    facing_up: Values<i32>,
    count_facing_up: usize,
}

/// What the file's other variables refer to.
#[derive(Clone, Copy)]
pub(super) struct Axes {
    /// The dimension of the ensembles.
    pub(super) along: &'static str,
    pub(super) coordinates: &'static str,
}

impl Coordinates {
    /// Takes the ensembles oldest first.
    pub(super) fn push(
        &mut self,
        time: DateTime<Utc>,
        deployment: &Deployment,
        ensemble: &Ensemble,
    ) -> io::Result<()> {
        self.has_repeated_time |= self.period.0.is_some_and(|[_, latest]| latest == time);
        self.period.add(time);
        self.count_facing_up += usize::from(ensemble.fixed.facing_up);
        self.times.push(seconds(time))?;
        self.places.push(adcp::fix_of(ensemble).map(Place::from))?;
        self.serials.push(serial_of(deployment))?;
        self.numbers.push(i32::try_from(ensemble.variable.number).ok())?;
        self.facing_up.push(i32::from(ensemble.fixed.facing_up))
    }

    fn has_fixes(&self) -> bool {
        !self.places.latitudes.are_all_missing()
    }

    pub(super) fn axes(&self) -> Axes {
        Axes {
            // CF lets time be a dimension only if no time repeats.
            along: if self.has_repeated_time { "record" } else { "time" },
            coordinates: if self.has_fixes() { "time latitude longitude" } else { "time" },
        }
    }

    pub(super) fn add_to(self, dataset: &mut Dataset, shape: &Shape) -> Result<(), Error> {
        let (Axes { along, coordinates }, has_fixes) = (self.axes(), self.has_fixes());
        dataset.cover_times(self.period)?;
        let comment = if shape.has_true_utc {
            "the instrument's clock, less its offset from UTC where VmDas gives one"
        } else {
            "the instrument's clock, taken as UTC"
        };
        dataset.add("time", &[along], &[TIME, &[("comment", comment)]], self.times)?;
        let cell: Attributes<'_> = &[
            ("long_name", "number of the cell, from the transducer outwards"),
            ("units", "1"),
            ("axis", "Z"),
            ("positive", if 2 * self.count_facing_up > shape.order.len() { "up" } else { "down" }),
            ("comment", "positive is as most ensembles face; facing_up tells of each"),
        ];
        dataset.add("cell", &["cell"], &[cell], Values::of(1..=shape.cells as i32)?)?;
        if has_fixes {
            dataset.cover_area(&self.places.area)?;
            dataset.add_sparse("latitude", &[along], &[LATITUDE], self.places.latitudes)?;
            dataset.add_sparse("longitude", &[along], &[LONGITUDE], self.places.longitudes)?;
        }
        for (name, long_name, values) in [
            ("serial", "vehicle's serial number", self.serials),
            ("ensemble", "number of the ensemble", self.numbers),
            ("facing_up", "1 if the transducer faces up", self.facing_up),
        ] {
            let about = [("long_name", long_name), ("coordinates", coordinates)];
            dataset.add_sparse(name, &[along], &[&about, REFERENCE], values)?;
        }
        Ok(())
    }
}
