//! What a configuration does that may not be meant, as far as only the stored mail can show it.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Settings;

use super::{Kind, Status};
use crate::config::{Config, Vehicle};
use crate::error::Result;
use crate::format::{age, stamp};
use crate::os::disk::RealDisk;
use crate::store::Store;
use crate::writer::replay::Inheritance;

/// An `end` date includes its day, so today's lies up to this far ahead.
const ENDS_SOON: TimeDelta = TimeDelta::days(1);
/// For a platform that has no usual time between messages.
const HEARD_WITHIN: TimeDelta = TimeDelta::days(1);

pub(crate) fn cautions(store: &Store, config: &Config) -> Result<Vec<String>> {
    let mut cautions = still_heard(store, config, crate::os::now())?;
    for (vehicle, before) in config.redeployments() {
        let earlier = settings_in_force(store, config, before)?;
        // What the mission files themselves show is among the configuration's warnings.
        if earlier != before.settings
            && settings_in_force(store, config, vehicle)? == vehicle.settings
        {
            cautions.extend(vehicle.calibration_loss(before, &earlier));
        }
    }
    Ok(cautions)
}

/// The vehicles that talk outside their dates, and those that a mission's `end` takes with it.
fn still_heard(store: &Store, config: &Config, now: DateTime<Utc>) -> Result<Vec<String>> {
    let status = store.snapshot(|| Status::read(store, config, None, now))?;
    let outside = status.concerns.iter().filter(|concern| concern.kind == Kind::OutsideMission);
    let mut cautions: Vec<String> =
        outside.map(|it| format!("{}. {}", it.summary, it.advice)).collect();
    for (vehicle, state) in config.vehicles().iter().zip(&status.vehicles) {
        let missions_end = vehicle.mission.as_ref().and_then(|mission| mission.end);
        let end = missions_end.filter(|&end| vehicle.end == Some(end) && end <= now + ENDS_SOON);
        let is_latest = std::ptr::eq(config.claims.nearest_deployment(vehicle, now), vehicle);
        if let Some((end, heard)) = end.zip(state.last_message)
            && is_latest
            && heard <= end
            && now - heard < vehicle.thresholds.silent_after.unwrap_or(HEARD_WITHIN)
        {
            cautions.push(format!(
                "{} is still heard from, last {} ago, but its whole mission ends at {}. If it is still out, remove that `end`, and end each recovered vehicle with `sbdshore vehicle end SERIAL`",
                vehicle.label(),
                age(now - heard),
                stamp(end)
            ));
        }
    }
    Ok(cautions)
}

/// A vehicle's settings, with what it has from a file that another program began.
pub(crate) fn settings_in_force(
    store: &Store,
    config: &Config,
    vehicle: &Vehicle,
) -> Result<Settings> {
    let Some(file) = vehicle.file().filter(|_| vehicle.platform.takes_calibration()) else {
        return Ok(vehicle.settings.clone());
    };
    let inheritance = match store.file(&file)? {
        Some(row) => Inheritance::stored(store, row.id)?,
        None => Inheritance::on_disk(&RealDisk, &config.path_of(&file))?,
    };
    Ok(inheritance.settings(vehicle))
}
