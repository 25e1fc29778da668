//! The mail that is in no vehicle's file.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;

use chrono::{DateTime, Utc};
use sbdshore_gateway::Imei;
use serde::Serialize;

use super::strays::Strays;
use super::{Concern, Kind, Status, value};
use crate::config::Config;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::pipeline::routing::route;
use crate::pipeline::{Dated, Summary};
use crate::store::{FileId, FileRow, Store};
use crate::writer;

#[derive(Debug, Clone, Serialize)]
pub struct Unassigned {
    pub imei: Imei,
    pub file: PathBuf,
    pub sessions: u64,
    pub last_message: Option<DateTime<Utc>>,
    /// What its last X frame says.
    pub serial: Option<u32>,
    pub dive: Option<i32>,
    /// The command that would claim it.
    pub claim_with: String,
}

impl Status {
    pub(super) fn add_unassigned(
        &mut self,
        store: &Store,
        config: &Config,
        rows: &BTreeMap<FileKey, FileRow>,
        summaries: &BTreeMap<FileKey, Summary>,
        strays: &Strays,
    ) -> Result<()> {
        let by_serial_alone = config.vehicles().iter().filter(|vehicle| vehicle.imei.is_none());
        let their_summaries = by_serial_alone.filter_map(|vehicle| summaries.get(&vehicle.file()?));
        let their_modems: HashSet<&Imei> = their_summaries.flat_map(|it| &it.modems).collect();
        let follows_config = writer::has_followed(store, config)?;
        let mut waiting = BTreeSet::new();
        for (row, summary) in rows.values().zip(summaries.values()) {
            let FileKey::Unassigned(imei) = row.key else { continue };
            let claimed =
                if follows_config { BTreeSet::new() } else { claimants(store, config, row.id)? };
            // The empty sessions of a vehicle that is known by its serial number alone are no news.
            let is_news = summary.claims_to_be.is_some() || !their_modems.contains(&imei);
            let is_unknown = claimed.is_empty() && !strays.of_known_vehicles.contains(&row.id);
            if is_news && is_unknown && store.has_sessions(row.id)? {
                self.unassigned.push(unassigned(imei, row.path(config), summary));
                abort(imei, summary).into_iter().for_each(|abort| self.raise(abort, None));
            }
            waiting.extend(claimed);
        }
        waiting.iter().for_each(|file| self.raise(unprocessed(file), None));
        Ok(())
    }
}

/// The files that today's configuration has for the mail of an unassigned file.
fn claimants(store: &Store, config: &Config, file: FileId) -> Result<BTreeSet<FileKey>> {
    let mut files = BTreeSet::new();
    for (_, id) in store.sessions_of(file)? {
        files.insert(route(config, &store.session(id)?.stored.session));
    }
    files.retain(|file| matches!(file, FileKey::Vehicle { .. }));
    Ok(files)
}

/// Under `default_platform`, unassigned mail is decoded and may show one.
fn abort(imei: Imei, summary: &Summary) -> Option<Concern> {
    let Some(Dated { at, value: Some(reason) }) = &summary.health.abort else { return None };
    let place = summary.health.fixes.last().map(crate::format::degrees_and_minutes);
    let place = place.map(|place| format!("; its last fix is {place}")).unwrap_or_default();
    let text = format!("the vehicle of the unclaimed modem {imei} has aborted: {reason}{place}");
    Some(Concern::new(Kind::Abort, &imei.to_string(), text).event(*at))
}

fn unprocessed(file: &FileKey) -> Concern {
    let text = "has mail that came before its mission was added, and is not decoded yet";
    Concern::new(Kind::Unprocessed, "", text.to_owned()).of_vehicle(file)
}

fn unassigned(imei: Imei, file: PathBuf, summary: &Summary) -> Unassigned {
    let claim = value(&summary.claims_to_be);
    let serial = claim.map_or_else(|| "N".to_owned(), |claim| claim.serial.to_string());
    Unassigned {
        imei,
        file,
        sessions: summary.sessions,
        last_message: summary.last_session.as_ref().map(|last| last.at),
        serial: claim.map(|claim| claim.serial),
        dive: claim.map(|claim| claim.dive),
        claim_with: format!(
            "sbdshore mission add NAME --serial {serial} --platform PLATFORM --imei {imei}"
        ),
    }
}
