//! The missions and their vehicles, and the stored mail that is not where they would have it.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_gateway::Imei;
use serde::Serialize;

use super::Inspector;
use crate::config::{Config, Mission, Vehicle};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::writer::replay;

#[derive(Debug, Clone, Serialize)]
pub struct MissionListing {
    /// The name of its file.
    pub mission: String,
    pub name: String,
    pub description: String,
    pub file: PathBuf,
    pub start: Option<DateTime<Utc>>,
    pub end: Option<DateTime<Utc>>,
    pub vehicles: Vec<Deployment>,
}

/// One vehicle on one mission.
#[derive(Debug, Clone, Serialize)]
pub struct Deployment {
    pub serial: u32,
    pub mission: String,
    pub platform: &'static str,
    pub model: Option<&'static str>,
    pub imei: Option<Imei>,
    pub start: Option<DateTime<Utc>>,
    pub end: Option<DateTime<Utc>>,
    /// `planned`, `out`, `ended` or `redeployed`.
    pub state: &'static str,
    /// Its archive.
    pub file: PathBuf,
}

/// Stored sessions that belong in another file than they are in.
#[derive(Debug, Clone, Serialize)]
pub struct Move {
    pub from: String,
    pub to: String,
    pub sessions: u64,
    /// Only unassigned mail moves by itself.
    pub needs_rebuild: bool,
}

impl MissionListing {
    pub fn of(config: &Config, mission: &Mission) -> Self {
        Self {
            mission: mission.key.clone(),
            name: mission.name.clone(),
            description: mission.description.clone(),
            file: mission.path.clone(),
            start: mission.start,
            end: mission.end,
            vehicles: config.vehicles_on(mission).map(|it| Deployment::of(config, it)).collect(),
        }
    }
}

impl Deployment {
    pub(crate) fn of(config: &Config, vehicle: &Vehicle) -> Self {
        let now = crate::os::now();
        let state = match config.claims.latest_deployment(vehicle, now) {
            _ if vehicle.start.is_some_and(|start| now < start) => "planned",
            Some(latest) if !std::ptr::eq(latest, vehicle) => "redeployed",
            _ if vehicle.end.is_some_and(|end| end <= now) => "ended",
            _ => "out",
        };
        Self {
            serial: vehicle.serial(),
            mission: vehicle.mission_key().to_owned(),
            platform: vehicle.platform.name(),
            model: vehicle.settings.model.map(|model| model.name()),
            imei: vehicle.imei,
            start: vehicle.start,
            end: vehicle.end,
            state,
            file: vehicle.file().map(|file| config.path_of(&file)).unwrap_or_default(),
        }
    }
}

impl Inspector<'_> {
    /// Whether one of the vehicle's dates falls between two sessions of one surfacing.
    pub(crate) fn parts_a_surfacing(&self, vehicle: &Vehicle, time: DateTime<Utc>) -> Result<bool> {
        const WITHIN: TimeDelta = TimeDelta::minutes(5);
        let Some(imei) = vehicle.imei else { return Ok(false) };
        let has_heard = |times| self.store.has_heard(imei, times);
        Ok(has_heard(time - WITHIN..time)? && has_heard(time..time + WITHIN)?)
    }

    pub(crate) fn moves(&self) -> Result<Vec<Move>> {
        let (rows, moves) = self
            .store
            .snapshot(|| Ok((self.store.files()?, replay::moves(&self.store, self.config)?)))?;
        let keys: HashMap<_, _> = rows.iter().map(|row| (row.id, &row.key)).collect();
        let mut counts = BTreeMap::<(&FileKey, &FileKey), u64>::new();
        for (to, sessions) in &moves {
            for from in sessions.iter().filter_map(|session| keys.get(&session.from)) {
                *counts.entry((from, to)).or_default() += 1;
            }
        }
        let summary = |((from, to), sessions): ((&FileKey, &FileKey), u64)| Move {
            from: from.to_string(),
            to: to.to_string(),
            sessions,
            needs_rebuild: matches!(from, FileKey::Vehicle { .. }),
        };
        Ok(counts.into_iter().map(summary).collect())
    }
}
