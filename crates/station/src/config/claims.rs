//! Every vehicle of every mission, by modem and by serial number, with no two in conflict.

use std::collections::HashMap;
use std::path::Path;

use chrono::{DateTime, Utc};
use sbdshore_gateway::Imei;

use super::Vehicle;
use crate::error::ConfigError;

#[derive(Debug, Clone, Default)]
pub(crate) struct Claims {
    vehicles: Vec<Vehicle>,
    by_imei: HashMap<Imei, Vec<usize>>,
    by_serial: HashMap<u32, Vec<usize>>,
}

impl Claims {
    pub(super) fn add(&mut self, vehicle: Vehicle, archive_dir: &Path) -> Result<(), ConfigError> {
        let serial = vehicle.serial();
        let path_of = |vehicle: &Vehicle| {
            Some(
                vehicle.file()?.path(archive_dir, vehicle.mission.as_ref()?.archive_dir.as_deref()),
            )
        };
        let source_of = |vehicle: &Vehicle| {
            vehicle.mission.as_ref().map(|mission| mission.path.clone()).unwrap_or_default()
        };
        let conflict = |other: &Vehicle, what: String, fix: &str| {
            let message =
                format!("{what} in {}, line {}; {fix}", source_of(other).display(), other.line);
            Err(ConfigError::new(&source_of(&vehicle), Some(vehicle.line), message))
        };
        let later = "give the later deployment a later `start`, or remove the file if it is a copy";
        for other in self.with_serial(serial) {
            if path_of(other) == path_of(&vehicle) {
                return conflict(
                    other,
                    format!("vehicle {serial} would share its file with the one"),
                    "a folder holds each serial number once",
                );
            }
            if other.platform == vehicle.platform && other.start == vehicle.start {
                return conflict(
                    other,
                    format!("vehicle {serial} is also claimed, with the same start,"),
                    later,
                );
            }
        }
        if let Some(imei) = vehicle.imei {
            if let Some(other) = self.with_imei(imei).find(|other| other.start == vehicle.start) {
                return conflict(
                    other,
                    format!("the IMEI {imei} is also claimed, with the same start,"),
                    later,
                );
            }
            self.by_imei.entry(imei).or_default().push(self.vehicles.len());
        }
        self.by_serial.entry(serial).or_default().push(self.vehicles.len());
        self.vehicles.push(vehicle);
        Ok(())
    }

    pub(crate) fn vehicles(&self) -> &[Vehicle] {
        &self.vehicles
    }

    pub(crate) fn with_serial(&self, serial: u32) -> impl Iterator<Item = &Vehicle> {
        self.by_serial.get(&serial).into_iter().flatten().map(|&index| &self.vehicles[index])
    }

    fn with_imei(&self, imei: Imei) -> impl Iterator<Item = &Vehicle> {
        self.by_imei.get(&imei).into_iter().flatten().map(|&index| &self.vehicles[index])
    }

    /// The deployment of the same vehicle that had started last by `time`, ended or not.
    pub(crate) fn latest_deployment(
        &self,
        vehicle: &Vehicle,
        time: DateTime<Utc>,
    ) -> Option<&Vehicle> {
        latest(
            self.with_serial(vehicle.serial()).filter(|other| other.platform == vehicle.platform),
            time,
        )
    }

    /// The vehicles with this serial number that are out at `time`: one for each platform at most.
    pub(crate) fn out_with_serial(
        &self,
        serial: u32,
        time: DateTime<Utc>,
    ) -> impl Iterator<Item = &Vehicle> {
        self.with_serial(serial).filter(move |&vehicle| {
            !has_ended(vehicle, time)
                && self
                    .latest_deployment(vehicle, time)
                    .is_some_and(|latest| std::ptr::eq(latest, vehicle))
        })
    }

    /// The vehicle that carries a modem at `time`.
    pub(crate) fn carrier_of(&self, imei: Imei, time: DateTime<Utc>) -> Option<&Vehicle> {
        // A redeployment that names no modem keeps the old one; one that names another lets it go.
        let vehicle = self.latest_deployment(latest(self.with_imei(imei), time)?, time)?;
        Some(vehicle).filter(|vehicle| {
            vehicle.imei.is_none_or(|own| own == imei) && !has_ended(vehicle, time)
        })
    }
}

fn latest<'a>(
    vehicles: impl Iterator<Item = &'a Vehicle>,
    time: DateTime<Utc>,
) -> Option<&'a Vehicle> {
    vehicles
        .filter(|vehicle| vehicle.start.is_none_or(|start| start <= time))
        .max_by_key(|vehicle| vehicle.start)
}

fn has_ended(vehicle: &Vehicle, time: DateTime<Utc>) -> bool {
    vehicle.end.is_some_and(|end| end < time)
}
