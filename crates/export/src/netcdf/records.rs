//! Whose, when and where each record of a file of dives is.

use std::collections::BTreeSet;
use std::io;

use chrono::{DateTime, Utc};
use sbdshore_observations::{Deployment, Dive, DiveStream, Place};

use super::coverage::{Area, Span};
use super::dataset::{Attributes, Dataset, LATITUDE, LONGITUDE, TIME, seconds};
use super::estimates::{self, Coordinates, Estimated, PlaceFiller};
use super::values::Values;
use crate::Error;

pub(super) const COORDINATE: Attributes<'_> = &[("coverage_content_type", "coordinate")];
pub(super) const REFERENCE: Attributes<'_> = &[("coverage_content_type", "referenceInformation")];

#[derive(Default)]
pub(super) struct Records {
    /// Those that have a record.
    deployments: Vec<Deployment>,
    numbers: Values<i32>,
    restarts: Values<i32>,
    serials: Values<i32>,
    times: Values<f64>,
    time_flags: Values<i8>,
    period: Span<DateTime<Utc>>,
    places: Places,
    place_flags: Values<i8>,
}

/// The latitudes and longitudes of a file's records, of which some may have none.
#[derive(Default)]
pub(super) struct Places {
    pub(super) latitudes: Values<f64>,
    pub(super) longitudes: Values<f64>,
    pub(super) area: Area,
}

impl Places {
    pub(super) fn push(&mut self, place: Option<Place>) -> io::Result<()> {
        place.into_iter().for_each(|place| self.area.add(place));
        self.latitudes.push(place.map(|place| place.latitude_deg))?;
        self.longitudes.push(place.map(|place| place.longitude_deg))
    }
}

impl Records {
    /// Shows `take` each dive. If that makes a record of it, it returns the record's coordinates.
    pub(super) fn gather(
        vehicles: &mut [DiveStream],
        mut take: impl FnMut(&Deployment, &mut Dive) -> io::Result<Option<Coordinates>>,
    ) -> Result<Self, Error> {
        let mut records = Self::default();
        for dives in vehicles {
            let (deployment, count_before) = (dives.deployment().clone(), records.count());
            let mut filler = PlaceFiller::default();
            for dive in dives.iter_measured() {
                let mut dive = dive?;
                let Some(at) = take(&deployment, &mut dive)? else { continue };
                records.push(&deployment, &dive, at.time)?;
                filler.push(at.place).try_for_each(|place| records.push_place(place))?;
            }
            filler.finish().try_for_each(|place| records.push_place(place))?;
            records.deployments.extend((records.count() > count_before).then_some(deployment));
        }
        Ok(records)
    }

    fn push(
        &mut self,
        deployment: &Deployment,
        dive: &Dive,
        time: Estimated<DateTime<Utc>>,
    ) -> io::Result<()> {
        self.numbers.push(dive.number)?;
        self.restarts.push(dive.restarts as i32)?;
        self.serials.push(serial_of(deployment))?;
        time.value.into_iter().for_each(|time| self.period.add(time));
        self.times.push(time.value.map(seconds))?;
        self.time_flags.push(time.code().cast_signed())
    }

    fn push_place(&mut self, place: Estimated<Place>) -> io::Result<()> {
        self.places.push(place.value)?;
        self.place_flags.push(place.code().cast_signed())
    }

    pub(super) fn count(&self) -> usize {
        self.numbers.count() as usize
    }

    pub(super) fn deployments(&self) -> Vec<&Deployment> {
        self.deployments.iter().collect()
    }

    /// Each distinct text of the records' deployments, with commas between.
    pub(super) fn list(&self, text: fn(&Deployment) -> Option<String>) -> String {
        let distinct: BTreeSet<_> = self.deployments.iter().filter_map(text).collect();
        distinct.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(", ")
    }

    /// Adds their variables along `dimension`, and the global attributes that follow from them.
    pub(super) fn add_to(self, dataset: &mut Dataset, dimension: &str) -> Result<(), Error> {
        dataset.describe(&[
            ("platform", &self.list(|deployment| Some(deployment.vehicle_name()))),
            ("project", &self.list(|deployment| Some(deployment.mission_name().to_owned()))),
            ("comment", &self.list(|it| Some(it.mission.as_ref()?.description.clone()))),
        ])?;
        dataset.cover_times(self.period)?;
        dataset.cover_area(&self.places.area)?;

        let along = &[dimension];
        let [dive, restarts, serial] =
            ["number of the dive or drop", "restarts before this dive", "vehicle's serial number"]
                .map(|long_name| [("long_name", long_name)]);
        dataset.add("dive", along, &[&dive, REFERENCE], self.numbers)?;
        dataset.add("restarts", along, &[&restarts, REFERENCE], self.restarts)?;
        dataset.add_sparse("serial", along, &[&serial, REFERENCE], self.serials)?;

        let [time_flag, place_flag] =
            ["time_qc", "position_qc"].map(|it| [("ancillary_variables", it)]);
        dataset.add_sparse("time", along, &[TIME, COORDINATE, &time_flag], self.times)?;
        let about = [LATITUDE, &[("axis", "Y")], COORDINATE, &place_flag];
        dataset.add_sparse("latitude", along, &about, self.places.latitudes)?;
        let about = [LONGITUDE, &[("axis", "X")], COORDINATE, &place_flag];
        dataset.add_sparse("longitude", along, &about, self.places.longitudes)?;

        let mut add_flags = |of: &str, method, codes| {
            let about: Attributes<'_> = &[
                ("long_name", &format!("quality of {of}")),
                ("comment", method),
                ("coverage_content_type", "qualityInformation"),
            ];
            dataset.add_flags(&format!("{of}_qc"), along, &[about], &estimates::MEANINGS, codes)
        };
        add_flags("time", estimates::TIME_METHOD, self.time_flags)?;
        add_flags("position", estimates::PLACE_METHOD, self.place_flags)
    }
}

pub(super) fn serial_of(deployment: &Deployment) -> Option<i32> {
    deployment.serial?.try_into().ok()
}
