//! The formats of data centres: many files, each under the name that its centre expects.
//!
//! A file is dated by its dive's mail and not by the clock, so only new data changes its bytes.

mod argo;
mod bufr;
mod glider;
mod glider_dac;
mod identity;
mod long_variables;
mod missing;
mod og1;
mod outline;

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use sbdshore_observations::metadata::Key;
use sbdshore_observations::scratch::Spool;
use sbdshore_observations::{Deployment, Dive, DiveStream, PROFILES};

pub(crate) use self::argo::ARGO;
pub(crate) use self::bufr::BUFR;
pub(crate) use self::glider_dac::GLIDER_DAC;
use self::identity::completed;
pub use self::missing::MissingMetadata;
pub(crate) use self::og1::OG1;
use crate::notes::add_of_dive;
use crate::text::digest;
use crate::{Error, Notes, Request};

#[derive(Debug)]
pub struct NamedFile {
    /// With no folder. It holds only ASCII letters, digits, `-`, `_` and a dot.
    pub name: String,
    pub content: Spool,
}

#[derive(Debug)]
pub(crate) struct CentreFormat {
    /// What it is for, such as "the profiles of floats".
    pub(crate) holds: &'static str,
    /// The keys that a vehicle must have, or `None` if the format is not for such a vehicle.
    pub(crate) needs: fn(&DiveStream) -> Option<&'static [Key]>,
    /// Writes one vehicle, whose deployment has those keys.
    pub(crate) write: fn(&mut DiveStream, &Deployment, &mut Files<'_>) -> Result<(), Error>,
}

/// Where a format puts its files.
pub(crate) struct Files<'a> {
    pub(crate) request: &'a Request,
    pub(crate) notes: &'a mut Notes,
    take: &'a mut dyn FnMut(NamedFile) -> Result<(), Error>,
    /// The place of the vehicle that is being written.
    vehicle: usize,
    /// The digest of each name so far, with the place of its vehicle.
    names: BTreeMap<u64, usize>,
}

impl CentreFormat {
    pub(crate) fn write_all(
        &self,
        vehicles: Vec<DiveStream>,
        request: &Request,
        notes: &mut Notes,
        take: &mut dyn FnMut(NamedFile) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut missing = MissingMetadata::default();
        let mut suited = Vec::new();
        for dives in vehicles {
            let deployment = completed(&dives, &request.metadata);
            if let Some(keys) = (self.needs)(&dives) {
                missing.note(&deployment, keys);
                suited.push((dives, deployment));
            } else {
                let (name, holds) = (deployment.vehicle_name(), self.holds);
                notes.push(format!("{name} is left out: the format is for {holds}"));
            }
        }
        if !missing.is_empty() {
            return Err(Error::Metadata(missing));
        }
        let mut files = Files { request, notes, take, vehicle: 0, names: BTreeMap::new() };
        for (mut dives, deployment) in suited {
            (self.write)(&mut dives, &deployment, &mut files)?;
            files.vehicle += 1;
        }
        if files.names.is_empty() { Err(Error::NoFile(self.holds)) } else { Ok(()) }
    }
}

impl Files<'_> {
    pub(crate) fn add(&mut self, name: String, bytes: &[u8]) -> Result<(), Error> {
        self.add_long(name, Spool::of(bytes)?)
    }

    fn add_long(&mut self, name: String, content: Spool) -> Result<(), Error> {
        let earlier_owner = self.names.insert(digest(&name), self.vehicle);
        match earlier_owner {
            None => (self.take)(NamedFile { name, content }),
            Some(owner) if owner != self.vehicle => Err(Error::SameName(name)),
            Some(_) => {
                add_of_dive(
                    self.notes,
                    format!("a second profile with the name {name} is left out"),
                );
                Ok(())
            }
        }
    }

    fn leave_out(&mut self, deployment: &Deployment, dive: &Dive, cause: &str) {
        let (noun, vehicle) = (deployment.noun(), deployment.vehicle_name());
        add_of_dive(
            self.notes,
            format!("{noun} {} of {vehicle} is left out: {cause}", dive.number),
        );
    }

    /// When a dive reached the shore, as far as its archive tells.
    fn date_of(&self, dive: &Dive) -> DateTime<Utc> {
        let is_believed = dive.profile(PROFILES).is_none_or(|it| !it.quality.time.is_suspect());
        let times = [dive.received, dive.session.time, dive.at.time.filter(|_| is_believed)];
        let now = self.request.now;
        times.into_iter().flatten().max().map_or(now, |time| time.min(now))
    }
}
