//! A configured vehicle's file. No route reads any other.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use sbdshore_observations::{DiveStream, Dives, KnownVehicle, Wanted};
use sbdshore_station::FileKey;
use sbdshore_station::config::Config;

use crate::assets::fingerprint;
use crate::error::Failure;

#[derive(Clone)]
pub(crate) struct Archive {
    pub(crate) key: FileKey,
    pub(crate) path: PathBuf,
    known: KnownVehicle,
}

impl Archive {
    /// The path comes from the configuration, and nothing of it from the request.
    pub(crate) fn of(config: &Config, mission: String, serial: &str) -> Result<Self, Failure> {
        let serial = serial.parse().or(Err(Failure::NotFound))?;
        let asked = FileKey::Vehicle { mission, serial };
        let vehicle =
            config.vehicle_of(&asked).ok_or_else(|| Failure::no_vehicle(&asked, serial))?;
        let key = vehicle.file().ok_or(Failure::NotFound)?;
        Ok(Self { path: config.path_of(&key), key, known: vehicle.known() })
    }

    pub(crate) fn serial(&self) -> u32 {
        self.known.serial
    }

    pub(crate) fn dives(&self) -> Result<Dives, Failure> {
        Ok(Dives::open(File::open(&self.path)?, Some(self.known.clone()))?)
    }

    pub(crate) fn stream(&self, wanted: &Wanted) -> Result<DiveStream, Failure> {
        Ok(DiveStream::open(File::open(&self.path)?, Some(self.known.clone()), wanted)?)
    }

    /// A vehicle has no file until its first mail, and so no dives.
    pub(crate) fn dives_so_far(&self) -> Result<Dives, Failure> {
        match self.dives() {
            Err(Failure::Archive(error)) if error.kind() == io::ErrorKind::NotFound => {
                Ok(Dives::open(io::empty(), Some(self.known.clone()))?)
            }
            dives => dives,
        }
    }

    /// Changes when the file grows or is replaced, and with the settings that it is read by.
    pub(crate) fn version(&self) -> String {
        let state = self.path.metadata().ok().map(|file| (file.len(), file.modified().ok()));
        let KnownVehicle { platform, quality, model, .. } = &self.known;
        fingerprint((&self.path, state, platform.name(), model, format!("{quality:?}")))
    }
}
