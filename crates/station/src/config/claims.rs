//! Every vehicle of every mission, by modem and by serial number, with no two in conflict.

use std::collections::HashMap;
use std::path::Path;

use chrono::{DateTime, Utc};
use sbdshore_archive::Platform;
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
        latest(self.deployments(vehicle.serial(), vehicle.platform), time)
    }

    fn deployments(&self, serial: u32, platform: Platform) -> impl Iterator<Item = &Vehicle> {
        self.with_serial(serial).filter(move |other| other.platform == platform)
    }

    /// The deployment of the same vehicle that comes before this one.
    pub(crate) fn previous_deployment(&self, vehicle: &Vehicle) -> Option<&Vehicle> {
        let deployments = self.deployments(vehicle.serial(), vehicle.platform);
        deployments.filter(|other| other.start < vehicle.start).max_by_key(|other| other.start)
    }

    /// Like [`Self::latest_deployment`], but before any has started it is the first.
    pub(crate) fn nearest_deployment<'a>(
        &'a self,
        vehicle: &'a Vehicle,
        time: DateTime<Utc>,
    ) -> &'a Vehicle {
        nearest(self.deployments(vehicle.serial(), vehicle.platform), time).unwrap_or(vehicle)
    }

    /// Whether it is its vehicle's deployment at `time`, and has not ended.
    pub(crate) fn is_out(&self, vehicle: &Vehicle, time: DateTime<Utc>) -> bool {
        let latest = self.latest_deployment(vehicle, time);
        !has_ended(vehicle, time) && latest.is_some_and(|latest| std::ptr::eq(latest, vehicle))
    }

    /// The vehicle that sent a session, whether or not its dates include `time`. `serial` is what
    /// the session is known to be from.
    pub(crate) fn sender_of(
        &self,
        imei: Imei,
        serial: Option<u32>,
        time: DateTime<Utc>,
    ) -> Option<&Vehicle> {
        let is_named = |vehicle: &&Vehicle| serial.is_none_or(|serial| serial == vehicle.serial());
        let by_serial = || {
            let mut named = self.with_serial(serial?).filter(|it| it.platform.sends_x_frames());
            let first = named.next()?;
            named.all(|other| other.platform == first.platform).then_some(first)
        };
        let known = nearest(self.with_imei(imei).filter(is_named), time).or_else(by_serial)?;
        let vehicle = self.nearest_deployment(known, time);
        (serial.is_some() || vehicle.imei.is_none_or(|own| own == imei)).then_some(vehicle)
    }

    /// The vehicles with this serial number that are out at `time`: one for each platform at most.
    pub(crate) fn out_with_serial(
        &self,
        serial: u32,
        time: DateTime<Utc>,
    ) -> impl Iterator<Item = &Vehicle> {
        self.with_serial(serial).filter(move |vehicle| self.is_out(vehicle, time))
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

fn nearest<'a>(
    vehicles: impl Iterator<Item = &'a Vehicle>,
    time: DateTime<Utc>,
) -> Option<&'a Vehicle> {
    let vehicles: Vec<&Vehicle> = vehicles.collect();
    let first = vehicles.iter().copied().min_by_key(|vehicle| vehicle.start);
    latest(vehicles.into_iter(), time).or(first)
}

fn has_ended(vehicle: &Vehicle, time: DateTime<Utc>) -> bool {
    vehicle.end.is_some_and(|end| end < time)
}
