//! One vehicle's part of the status.

use std::collections::BTreeMap;
use std::collections::HashMap;
use std::path::PathBuf;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_gateway::Imei;
use serde::Serialize;

use super::strays::{Strays, talks_for};
use super::{Level, Status, value, vehicle_concerns};
use crate::config::{Config, Vehicle};
use crate::file_key::FileKey;
use crate::pipeline::Summary;
use crate::pipeline::momsn::Gap;

#[derive(Debug, Clone, Serialize)]
pub struct VehicleStatus {
    pub serial: u32,
    /// The name of the mission's file.
    pub mission: String,
    /// The mission's `name`.
    pub mission_name: String,
    pub platform: &'static str,
    pub imei: Option<Imei>,
    pub file: PathBuf,
    /// False once it is redeployed, and outside its dates unless it is heard from there.
    pub active: bool,
    pub level: Level,
    pub sessions: u64,
    pub last_message: Option<DateTime<Utc>>,
    pub last_dive: Option<i32>,
    pub last_fix: Option<Position>,
    /// Where the network last put its modem.
    pub last_estimate: Option<Position>,
    pub battery_v: Option<f64>,
    pub vacuum_inhg: Option<f64>,
    /// The latest of each single number, on the platform `layout`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, f64>,
    pub flags: Vec<String>,
    pub missing_momsn: Vec<[u16; 2]>,
    pub waiting: Vec<WaitingStatus>,
    /// Whether its mission file has `recovery = true`.
    #[serde(skip)]
    pub recovery: bool,
    /// Its latest fixes, oldest first.
    #[serde(skip)]
    pub fixes: Vec<Position>,
    /// When its abort began, or it dropped its weight.
    #[serde(skip)]
    pub(crate) adrift_since: Option<DateTime<Utc>>,
    /// The fixes that go out as alerts: those of an abort, or the last under `recovery`.
    #[serde(skip)]
    pub(crate) fixes_wanted_from: Option<DateTime<Utc>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct WaitingStatus {
    pub missing: String,
    pub pieces: usize,
    pub last_session: DateTime<Utc>,
    pub settled: bool,
}

impl VehicleStatus {
    pub(crate) fn key(&self) -> FileKey {
        FileKey::Vehicle { mission: self.mission.clone(), serial: self.serial }
    }

    /// The network's estimate, if GPS has given no fix that is as recent.
    pub fn estimate_past_fix(&self) -> Option<Position> {
        let is_past =
            |estimate: &Position| self.last_fix.is_none_or(|fix| estimate.is_later_than_fix(&fix));
        self.last_estimate.filter(is_past)
    }

    /// The network's estimate, if it must stand in for the fixes that go out as alerts.
    pub(crate) fn estimate_wanted(&self) -> Option<Position> {
        let from = self.fixes_wanted_from?;
        if self.last_fix.is_none_or(|fix| fix.time < from) {
            return self.last_estimate.filter(|estimate| from <= estimate.time);
        }
        // The next fix may be in a message whose pieces are still coming.
        self.estimate_past_fix().filter(|_| self.waiting.iter().all(|waiting| waiting.settled))
    }
}

impl Status {
    pub(super) fn add_vehicle(
        &mut self,
        config: &Config,
        vehicle: &Vehicle,
        key: &FileKey,
        own: &Summary,
        strays: &Strays,
        gaps: &HashMap<Imei, Vec<Gap>>,
    ) {
        let summary = strays.newer.get(key).unwrap_or(own);
        let is_out = is_out(config, vehicle, self.time);
        let is_latest = std::ptr::eq(config.claims.nearest_deployment(vehicle, self.time), vehicle);
        let heard_outside = strays.heard_outside.get(key).copied();
        let talks_until = heard_outside.map(|heard| heard + talks_for(vehicle));
        let active = is_out || is_latest && heard_outside.is_some();
        let (health, last_message) =
            (&summary.health, summary.last_session.as_ref().map(|last| last.at));
        let is_ours = |gap: &&Gap| {
            summary.first_session <= Some(gap.shown_by.time)
                && (Some(gap.shown_by.time) <= last_message || is_out)
        };
        let gaps: Vec<Gap> = summary
            .modems
            .iter()
            .filter_map(|imei| gaps.get(imei))
            .flatten()
            .filter(is_ours)
            .copied()
            .collect();
        if active {
            vehicle_concerns::add_health(
                self,
                vehicle,
                key,
                health,
                talks_until.filter(|_| !is_out),
            );
        }
        if is_out {
            vehicle_concerns::add_absences(self, vehicle, key, last_message, &gaps);
        }
        if let Some((heard, lapses)) = heard_outside.zip(talks_until) {
            vehicle_concerns::add_outside_mission(self, vehicle, key, heard, lapses);
        }
        let last_fix = health.fixes.last().copied();
        let weight_dropped = health.weight_dropped.as_ref().filter(|dropped| dropped.value);
        let last_place = last_fix.or(summary.estimate);
        let wanted_from = last_place.map(|place| place.time).filter(|_| vehicle.recovery);
        self.vehicles.push(VehicleStatus {
            serial: vehicle.serial(),
            mission: key.folder().to_owned(),
            mission_name: vehicle
                .mission
                .as_ref()
                .map(|mission| mission.name.clone())
                .unwrap_or_default(),
            platform: vehicle.platform.name(),
            imei: vehicle.imei.or(value(&summary.last_session)),
            file: config.path_of(key),
            active,
            level: Level::Ok,
            sessions: own.sessions,
            last_message,
            last_dive: value(&health.dive),
            last_fix,
            last_estimate: summary.estimate,
            battery_v: value(&health.battery_v),
            vacuum_inhg: value(&health.vacuum_inhg),
            values: latest_values(&health.readings),
            flags: health.flags(),
            missing_momsn: gaps.iter().map(|gap| [gap.first, gap.last]).collect(),
            waiting: (summary.waiting.iter())
                .map(|each| WaitingStatus {
                    missing: each.missing.clone(),
                    pieces: each.pieces,
                    last_session: each.last_session,
                    settled: each.settled,
                })
                .collect(),
            recovery: vehicle.recovery,
            fixes: health.fixes.clone(),
            adrift_since: health.abort_began.or(weight_dropped.map(|dropped| dropped.at)),
            fixes_wanted_from: health.abort_began.or(wanted_from).filter(|_| active),
        });
    }
}

pub(super) fn is_out(config: &Config, vehicle: &Vehicle, now: DateTime<Utc>) -> bool {
    // `vehicle end` gives the present second, and should show at once.
    config.claims.is_out(vehicle, now) && vehicle.end != Some(now)
}

fn latest_values(readings: &crate::pipeline::Readings) -> BTreeMap<String, f64> {
    readings.iter().filter_map(|(name, reading)| Some((name.clone(), reading.latest?))).collect()
}
