//! Whose an archive is.

use std::sync::Arc;

use sbdshore_archive::lines::obsolete::ObsoleteRecord;
use sbdshore_archive::{Platform, Record};

use crate::metadata::Metadata;
use crate::platform::VehicleKind;
use crate::quality::QualitySettings;
use crate::{plain, platform};

/// A vehicle on a mission.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Deployment {
    /// From the last `MD` line.
    pub mission: Option<Mission>,
    pub serial: Option<u32>,
    /// Unless it is given, it is unknown while a file has no line that only one platform gives.
    pub platform: Option<Platform>,
    /// Such as `FLUOR` or `OBS`.
    pub optical_sensor: Option<String>,
    pub quality: Arc<QualitySettings>,
    /// Such as `deep`, if the configuration names one.
    pub model: Option<&'static str>,
    pub metadata: Arc<Metadata>,
}

/// The `MD` line. Like all text here it is the user's, and may hold any character.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Mission {
    pub id: String,
    pub name: String,
    pub description: String,
}

/// What a station's configuration says of an archive, which counts for more than its lines.
#[derive(Debug, Clone)]
pub struct KnownVehicle {
    pub serial: u32,
    pub platform: Platform,
    pub quality: Arc<QualitySettings>,
    pub model: Option<&'static str>,
    pub metadata: Arc<Metadata>,
}

impl Deployment {
    /// Such as `Spray 12`. It holds none of the user's text.
    pub fn vehicle_name(&self) -> String {
        let kind = self.platform.unwrap_or(Platform::Raw).display_name();
        self.serial.map_or_else(|| kind.to_owned(), |serial| format!("{kind} {serial}"))
    }

    /// The mission's name, or nothing.
    pub fn mission_name(&self) -> &str {
        self.mission.as_ref().map_or("", |mission| &mission.name)
    }

    /// A file that has only shared lines is taken for a glider's.
    pub fn kind(&self) -> VehicleKind {
        self.platform.and_then(platform::interpreter_of).unwrap_or(platform::USUAL).kind()
    }

    /// What the vehicle calls a dive.
    pub fn noun(&self) -> &'static str {
        self.platform.and_then(platform::interpreter_of).map_or("dive", |it| it.noun())
    }
}

/// Gathers a deployment from the lines of a file.
#[derive(Default)]
pub(crate) struct Headers {
    deployment: Deployment,
    old_mission: Option<Mission>,
}

impl Headers {
    /// `owner` is the platform that alone gives such a record.
    pub(crate) fn note(&mut self, record: &Record, owner: Option<Platform>) {
        let deployment = &mut self.deployment;
        deployment.platform = deployment.platform.or(owner);
        match record {
            Record::Mission(line) => {
                deployment.mission = Some(Mission {
                    id: plain(&line.id),
                    name: plain(&line.name),
                    description: plain(&line.description),
                });
            }
            Record::Obsolete(ObsoleteRecord::OldMission(line)) => {
                self.old_mission = Some(Mission { id: plain(&line.id), ..Mission::default() });
            }
            // Its other lines are those of any SOLO float.
            Record::BgcSolo(_) if deployment.platform == Some(Platform::Solo2) => {
                deployment.platform = Some(Platform::BgcSolo);
            }
            Record::Vehicle(line) => deployment.serial = Some(line.serial),
            Record::OpticalSensor(line) => deployment.optical_sensor = Some(plain(&line.sensor)),
            Record::Session(line) => deployment.serial = deployment.serial.or(Some(line.serial)),
            _ => {}
        }
    }

    pub(crate) fn finish(self, vehicle: Option<&KnownVehicle>) -> Deployment {
        let Deployment { mission, serial, platform, optical_sensor, .. } = self.deployment;
        Deployment {
            mission: mission.or(self.old_mission),
            serial: vehicle.map(|vehicle| vehicle.serial).or(serial),
            platform: vehicle.map(|vehicle| vehicle.platform).or(platform),
            optical_sensor,
            quality: vehicle.map(|vehicle| vehicle.quality.clone()).unwrap_or_default(),
            model: vehicle.and_then(|vehicle| vehicle.model),
            metadata: vehicle.map(|vehicle| vehicle.metadata.clone()).unwrap_or_default(),
        }
    }
}
