//! The station file and its missions.

mod alerts;
mod bounds;
mod calibration;
mod claims;
mod commands;
mod edit;
mod fingerprint;
mod layout;
mod listener;
mod load;
mod mailbox;
mod metadata;
mod mission;
mod oauth2;
mod publish;
mod quality;
mod redeployments;
mod smtp_table;
mod source;
mod systemd;
mod trends;
mod values;

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use sbdshore_gateway::listen::Listener;
use sbdshore_gateway::send::CommandRoute;
use sbdshore_gateway::{Credential, SecretSource, smtp};
use sbdshore_observations::metadata::Metadata;

pub use alerts::Channel;
pub(crate) use claims::Claims;
pub(crate) use edit::Draft;
pub use edit::{EXAMPLE_MISSION, Edit, FleetList, NewVehicle};
pub use layout::{LayoutChoice, require_framing_suits};
pub use mailbox::Mailbox;
pub use mission::{Mission, Vehicle};
pub use oauth2::Account;
pub use publish::Publication;
use source::Source;
pub(crate) use trends::Trend;
pub use values::{FromText, Moment};

use crate::file_key::FileKey;

#[derive(Debug, Clone)]
pub struct Config {
    pub path: PathBuf,
    pub data_dir: PathBuf,
    pub archive_dir: PathBuf,
    pub missions_dir: PathBuf,
    pub mailboxes: Vec<Mailbox>,
    pub listeners: Vec<Listener>,
    pub missions: Vec<Arc<Mission>>,
    pub max_unassigned_modems: u32,
    /// Where the fleet page listens, if there is one.
    pub web: Option<SocketAddr>,
    pub smtp: Option<smtp::Server>,
    /// How commands reach the gateway. Without it none is sent.
    pub commands: Option<CommandRoute>,
    pub(crate) alerts: alerts::StationAlerts,
    /// What holds for each mission that does not say otherwise.
    pub metadata: Arc<Metadata>,
    /// What is not wrong, but may not be meant.
    pub warnings: Vec<String>,
    /// A checksum of its files' names and text.
    pub(crate) digest: u32,
    pub(crate) claims: Claims,
    /// Reads unassigned mail.
    pub(crate) raw_stand_in: Vehicle,
    /// Reads unassigned X frames, if there is a `default_platform`.
    pub(crate) default_stand_in: Option<Vehicle>,
}

impl Config {
    pub fn vehicles(&self) -> &[Vehicle] {
        self.claims.vehicles()
    }

    /// The vehicle whose file this is, or the stand-in that reads an unassigned one.
    pub fn vehicle_of(&self, file: &FileKey) -> Option<&Vehicle> {
        match file {
            FileKey::Vehicle { mission, serial } => self
                .claims
                .with_serial(*serial)
                .find(|vehicle| vehicle.mission.as_ref().is_some_and(|own| own.key == *mission)),
            FileKey::Unassigned(_) => {
                Some(self.default_stand_in.as_ref().unwrap_or(&self.raw_stand_in))
            }
        }
    }

    /// The vehicle that an operator means: on the mission of that name, or else on its latest.
    pub fn find_vehicle(
        &self,
        serial: u32,
        mission: Option<&str>,
    ) -> crate::error::Result<&Vehicle> {
        let is_meant = |own: &Mission| {
            mission.is_none_or(|name| {
                own.key.eq_ignore_ascii_case(name) || own.name.eq_ignore_ascii_case(name)
            })
        };
        let found: Vec<&Vehicle> = self
            .claims
            .with_serial(serial)
            .filter(|vehicle| vehicle.mission.as_deref().is_some_and(is_meant))
            .collect();
        let has_begun =
            |vehicle: &Vehicle| vehicle.start.is_none_or(|start| start <= crate::os::now());
        match found.iter().max_by_key(|vehicle| (has_begun(vehicle), vehicle.start)) {
            Some(latest) if found.iter().all(|other| other.platform == latest.platform) => {
                Ok(latest)
            }
            Some(_) => Err(crate::error::Error::Refused(format!(
                "vehicles of several platforms have the serial {serial}; name one with --mission"
            ))),
            None => {
                let place = mission.map_or_else(
                    || format!("any mission in {}", self.missions_dir.display()),
                    |name| format!("a mission named {name:?}"),
                );
                Err(crate::error::Error::Refused(format!(
                    "there is no vehicle {serial} on {place}"
                )))
            }
        }
    }

    /// Where a file lies by today's configuration.
    pub fn path_of(&self, file: &FileKey) -> PathBuf {
        let own = self
            .vehicle_of(file)
            .and_then(|vehicle| vehicle.mission.as_ref()?.archive_dir.as_deref());
        file.path(&self.archive_dir, own)
    }

    /// A mission's vehicles, in the order of its file.
    pub fn vehicles_on(&self, mission: &Mission) -> impl Iterator<Item = &Vehicle> {
        self.vehicles().iter().filter(|vehicle| vehicle.mission_key() == mission.key)
    }

    fn mission(&self, key: Option<&str>) -> Option<&Mission> {
        self.missions
            .iter()
            .map(|mission| &**mission)
            .find(|mission| Some(mission.key.as_str()) == key)
    }

    pub(crate) fn on_append(&self, file: &FileKey) -> Option<&crate::os::child::Command> {
        self.vehicle_of(file)?.mission.as_ref()?.on_append.as_ref()
    }

    pub(crate) fn all_channels(&self) -> BTreeSet<&Channel> {
        self.alerts
            .channels
            .iter()
            .chain(self.missions.iter().flat_map(|mission| &mission.alerts.channels))
            .collect()
    }

    /// Who hears of a mission, or of the station itself. Where one names nobody, the other's people do.
    pub(crate) fn channels(&self, mission: Option<&str>) -> BTreeSet<&Channel> {
        match self.mission(mission) {
            Some(mission) if !mission.alerts.channels.is_empty() => {
                mission.alerts.channels.iter().collect()
            }
            _ if mission.is_none() && self.alerts.channels.is_empty() => self.all_channels(),
            _ => self.alerts.channels.iter().collect(),
        }
    }

    pub(crate) fn repeat_every(&self, mission: Option<&str>) -> chrono::TimeDelta {
        self.mission(mission)
            .and_then(|mission| mission.alerts.repeat_every)
            .unwrap_or(self.alerts.repeat_every)
    }

    /// The environment variables that hold passwords, which no operator's command is given.
    pub(crate) fn secret_variables(&self) -> impl Iterator<Item = &str> {
        self.logins().filter_map(|(_, credential)| match credential {
            Credential::Password(SecretSource::Env(name)) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The mailbox of that name.
    pub(crate) fn mailbox(&self, name: &str) -> Option<&Mailbox> {
        self.mailboxes.iter().find(|mailbox| mailbox.name() == name)
    }
}

#[cfg(test)]
pub(crate) mod tests;
