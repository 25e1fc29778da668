//! An edit to the missions: checked, described, saved, and put in force.

use std::collections::HashSet;
use std::path::PathBuf;

use chrono::TimeDelta;
use serde::Serialize;

use super::{Followed, reload};
use crate::config::{Config, Draft, Edit, Vehicle};
use crate::error::{Error, Result};
use crate::format::stamp;
use crate::inspect::{Deployment, Inspector, Move};
use crate::os::now;
use crate::status::Kind;

/// What an edit has changed, or would.
#[derive(Debug, Clone, Serialize)]
pub struct Change {
    /// The mission's file.
    pub file: PathBuf,
    /// The vehicles that it adds or changes, as they are afterwards.
    pub vehicles: Vec<Deployment>,
    pub changes: Vec<String>,
    /// Of those vehicles' stored mail.
    pub moves: Vec<Move>,
    pub warnings: Vec<String>,
    /// `None` for a dry run, which saves nothing.
    pub followed_by: Option<Followed>,
}

pub fn change(config: &Config, edit: &Edit, is_dry_run: bool) -> Result<Change> {
    let lock = Draft::lock(config)?;
    let before = Config::load(&config.path)?;
    let inspector = Inspector::open_or_empty(&before)?;
    let draft = Draft::of(&before, edit, &|vehicle| inspector.settings_in_force(vehicle))?;
    drop(inspector);
    let mut change = describe(&before, &draft)?;
    if is_dry_run {
        change.warnings.extend(cautions(&draft)?);
        return Ok(change);
    }
    draft.save()?;
    let after = Config::load(&config.path)?;
    drop(lock);
    let followed = reload(&after).map_err(|error| {
        Error::Refused(format!("{} is saved, but not yet in force: {error}", change.file.display()))
    })?;
    change.followed_by = Some(followed);
    change.warnings.extend(cautions(&draft)?);
    Ok(change)
}

fn describe(before: &Config, draft: &Draft) -> Result<Change> {
    let after = &draft.config;
    let vehicles: Vec<&Vehicle> =
        draft.vehicles.iter().filter_map(|file| after.vehicle_of(file)).collect();
    let edited: HashSet<String> = draft.vehicles.iter().map(ToString::to_string).collect();
    let inspector = Inspector::open_or_empty(after)?;
    let mut moves = inspector.moves()?;
    moves.retain(|each| edited.contains(&each.from) || edited.contains(&each.to));
    let mut warnings = Vec::new();
    for vehicle in &vehicles {
        let was = vehicle.file().and_then(|file| before.vehicle_of(&file));
        if was.is_none() {
            warnings.extend(surprises(before, after, vehicle));
        }
        let first_second_after = vehicle.end.map(|end| end + TimeDelta::seconds(1));
        for time in vehicle.start.filter(|_| was.is_none()).into_iter().chain(first_second_after) {
            if inspector.parts_a_surfacing(vehicle, time)? {
                warnings.push(format!(
                    "{} was sending at {}, so a dive may be parted between two files; choose a time between two surfacings",
                    vehicle.label(),
                    stamp(time)
                ));
            }
        }
    }
    let is_new = |warning: &&String| !before.warnings.contains(warning);
    warnings.extend(after.warnings.iter().filter(is_new).cloned());
    Ok(Change {
        file: draft.path(),
        vehicles: vehicles.iter().map(|vehicle| Deployment::of(after, vehicle)).collect(),
        changes: draft.changes.clone(),
        moves,
        warnings,
        followed_by: None,
    })
}

/// What a vehicle's being added does that its operator may not have meant.
fn surprises(before: &Config, after: &Config, vehicle: &Vehicle) -> Vec<String> {
    let (label, time) = (vehicle.label(), vehicle.start.unwrap_or_default().max(now()));
    let mut warnings = Vec::new();
    if let Some(imei) = vehicle.imei {
        let other = |config: &Config| {
            let carrier = config.claims.carrier_of(imei, time);
            carrier.filter(|carrier| carrier.serial() != vehicle.serial()).map(Vehicle::label)
        };
        match (other(before), other(after)) {
            (_, Some(other)) => warnings.push(format!(
                "the modem {imei} stays with {other}, which has the later start; give {label} a later one still if it has the modem now"
            )),
            (Some(other), None) => warnings.push(format!(
                "{label} takes the modem {imei} from {other}, which has no end and may still be out"
            )),
            (None, None) => {}
        }
    }
    let latest = after.claims.nearest_deployment(vehicle, time);
    if !std::ptr::eq(latest, vehicle) {
        warnings
            .push(format!("new mail still goes to {}, which has the later start", latest.label()));
    } else if let Some(end) = vehicle.end.filter(|&end| end < time) {
        warnings.push(format!("{label} has ended at {}, so it takes no new mail", stamp(end)));
    }
    warnings
}

/// What the stored mail shows of the edited configuration.
fn cautions(draft: &Draft) -> Result<Vec<String>> {
    let inspector = Inspector::open_or_empty(&draft.config)?;
    let mut cautions = inspector.cautions()?;
    for concern in inspector.status()?.concerns {
        let is_edited = |vehicle: &Vehicle| {
            concern.serial == Some(vehicle.serial())
                && concern.mission.as_deref() == Some(vehicle.mission_key())
        };
        let mut vehicles = draft.vehicles.iter().filter_map(|file| draft.config.vehicle_of(file));
        if concern.kind == Kind::Undecodable && vehicles.any(is_edited) {
            cautions.push(format!("{}. {}", concern.summary, concern.advice));
        }
    }
    Ok(cautions)
}
