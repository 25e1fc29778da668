//! A vehicle's latest mail, where that is not in the vehicle's own file.
//!
//! Mail from outside a vehicle's dates is unassigned. Mail from before a mission was renamed or
//! backdated stays in the old file until a rebuild. Neither may silence a vehicle that talks.

use std::collections::{BTreeMap, HashMap, HashSet};

use chrono::{DateTime, TimeDelta, Utc};

use super::concern::EVENT_LAPSES_AFTER;
use crate::config::{Config, Vehicle};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::pipeline::{Summary, routing};
use crate::store::{FileId, FileRow, Store};

/// Enough for several dives, and few enough to decode for each status.
const SESSIONS_READ: usize = 200;

#[derive(Default)]
pub(super) struct Strays {
    /// By the vehicle's file: its state, where that is newer than the file's own.
    pub(super) newer: HashMap<FileKey, Summary>,
    /// By the vehicle's file: when it was last heard outside its dates, if that was lately.
    pub(super) heard_outside: HashMap<FileKey, DateTime<Utc>>,
    /// The unassigned files that hold such mail.
    pub(super) of_known_vehicles: HashSet<FileId>,
}

/// For how long after its last message a vehicle counts as still talking.
pub(super) fn talks_for(vehicle: &Vehicle) -> TimeDelta {
    vehicle.thresholds.silent_after.unwrap_or_default().max(EVENT_LAPSES_AFTER)
}

fn last_heard(summary: Option<&Summary>) -> Option<DateTime<Utc>> {
    Some(summary?.last_session.as_ref()?.at)
}

impl Strays {
    pub(super) fn find(
        store: &Store,
        config: &Config,
        rows: &BTreeMap<FileKey, FileRow>,
        summaries: &BTreeMap<FileKey, Summary>,
        now: DateTime<Utc>,
    ) -> Result<Self> {
        let mut strays = Self::default();
        for (row, summary) in rows.values().zip(summaries.values()) {
            let Some((vehicle, heard)) = last_sender(config, &row.key, summary) else { continue };
            let Some(own) = vehicle.file() else { continue };
            let is_outside = !vehicle.spans(heard) && now < heard + talks_for(vehicle);
            let newest = last_heard(strays.newer.get(&own).or(summaries.get(&own)));
            let is_newer = newest < Some(heard);
            match row.key {
                FileKey::Vehicle { .. } if is_newer => {
                    strays.newer.insert(own.clone(), summary.clone());
                }
                FileKey::Unassigned(_) if is_outside && store.has_sessions(row.id)? => {
                    strays.of_known_vehicles.insert(row.id);
                    if is_newer && !config.claims.is_out(vehicle, now) {
                        let own_file = rows.get(&own).map(|own| own.id);
                        let summary = read_as(store, config, vehicle, own_file, row.id, now)?;
                        strays.newer.insert(own.clone(), summary);
                    }
                }
                FileKey::Unassigned(_) => continue,
                FileKey::Vehicle { .. } => {}
            }
            if is_outside {
                let latest = strays.heard_outside.entry(own).or_insert(heard);
                *latest = heard.max(*latest);
            }
        }
        Ok(strays)
    }
}

/// Who sent a file's latest session, and when.
fn last_sender<'a>(
    config: &'a Config,
    file: &FileKey,
    summary: &Summary,
) -> Option<(&'a Vehicle, DateTime<Utc>)> {
    let last = summary.last_session.as_ref()?;
    let sender = match (file, config.vehicle_of(file)) {
        (FileKey::Vehicle { .. }, Some(own)) => config.claims.nearest_deployment(own, last.at),
        (FileKey::Vehicle { serial, .. }, None) => {
            config.claims.sender_of(last.value, Some(*serial), last.at)?
        }
        (FileKey::Unassigned(imei), _) => {
            let serial = summary.claims_to_be.as_ref().map(|claim| claim.value.serial);
            config.claims.sender_of(*imei, serial, last.at)?
        }
    };
    Some((sender, last.at))
}

/// The state that `vehicle` would have, if its file had its latest unassigned mail too.
fn read_as(
    store: &Store,
    config: &Config,
    vehicle: &Vehicle,
    own_file: Option<FileId>,
    unassigned: FileId,
    now: DateTime<Utc>,
) -> Result<Summary> {
    let mut assembler = match own_file {
        Some(file) => store.resume_assembler(vehicle, file)?,
        None => store.new_assembler(vehicle)?,
    };
    let mut sessions = store.sessions_of(unassigned)?;
    sessions.sort();
    for &(_, id) in &sessions[sessions.len().saturating_sub(SESSIONS_READ)..] {
        let stored = store.session(id)?.stored;
        if routing::sender(config, &stored.session).is_some_and(|it| std::ptr::eq(it, vehicle)) {
            assembler.take(&stored, vehicle)?;
        }
    }
    assembler.settle(now)?;
    Ok(assembler.finish().summary)
}
