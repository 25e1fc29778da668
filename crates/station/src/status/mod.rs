//! The station's state at one moment. `status`, the fleet page and the alerts all read this.
//!
//! Its JSON is part of the program's interface: keys may be added, but never changed.

mod concern;
mod station_concerns;
mod vehicle_concerns;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_gateway::Imei;
use serde::{Deserialize, Serialize};

pub use concern::{Concern, Kind, Level};

use crate::config::{Config, Vehicle};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::pipeline::momsn::Gap;
use crate::pipeline::{Dated, Summary};
use crate::store::{FileRow, OddMailRow, Oddity, SourceRow, Stale, Store};
use crate::writer;

/// Where the daemon leaves its [`Faults`] for other processes.
pub(crate) const FAULTS: &str = "faults";

/// What only the running daemon knows to be wrong.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Faults {
    pub(crate) writes: BTreeSet<String>,
    pub(crate) reload: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Status {
    pub time: DateTime<Utc>,
    /// The worst of the concerns, leaving out acknowledged warnings.
    pub level: Level,
    pub daemon_running: bool,
    pub concerns: Vec<Concern>,
    pub mailboxes: Vec<MailboxStatus>,
    pub vehicles: Vec<VehicleStatus>,
    pub unassigned: Vec<Unassigned>,
    pub held: OddMail,
    pub damaged: OddMail,
    pub unrecognised: OddMail,
    /// Sessions that have no file, because there are too many unassigned modems.
    pub parked: OddMail,
    pub rebuild_may_change: Vec<StaleFile>,
    pub unsent_alerts: u32,
    /// When time alone will next bring a concern.
    #[serde(skip)]
    pub(crate) next_due: Option<DateTime<Utc>>,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct MailboxStatus {
    pub name: String,
    pub last_contact: Option<DateTime<Utc>>,
    pub trouble: Option<String>,
    pub trouble_since: Option<DateTime<Utc>>,
    pub login_refused: bool,
}

impl MailboxStatus {
    fn read(store: &Store, name: String) -> Result<Self> {
        let SourceRow { last_contact, trouble, trouble_since, login_refused } =
            store.source(&name)?;
        Ok(Self { name, last_contact, trouble, trouble_since, login_refused })
    }
}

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
    /// False before its start, after its end, and once it is redeployed.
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
    pub flags: Vec<String>,
    pub missing_momsn: Vec<[u16; 2]>,
    pub waiting: Vec<WaitingStatus>,
    /// Its latest fixes, oldest first.
    #[serde(skip)]
    pub fixes: Vec<Position>,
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

#[derive(Debug, Clone, Default, Serialize)]
pub struct OddMail {
    pub count: u64,
    pub latest_time: Option<DateTime<Utc>>,
    /// Which the latest is, and why.
    pub latest: Option<String>,
}

impl From<OddMailRow> for OddMail {
    fn from(OddMailRow { count, latest_time, latest }: OddMailRow) -> Self {
        Self { count, latest_time, latest }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct StaleFile {
    pub file: PathBuf,
    pub reason: &'static str,
}

fn value<T: Clone>(reading: &Option<Dated<T>>) -> Option<T> {
    reading.as_ref().map(|reading| reading.value.clone())
}

impl Status {
    /// `faults` is `None` if no daemon runs.
    pub(crate) fn read(
        store: &Store,
        config: &Config,
        faults: Option<&Faults>,
        now: DateTime<Utc>,
    ) -> Result<Self> {
        let rows: BTreeMap<FileKey, FileRow> =
            store.files()?.into_iter().map(|row| (row.key.clone(), row)).collect();
        let mut status = Self {
            time: now,
            level: Level::Ok,
            daemon_running: faults.is_some(),
            concerns: Vec::new(),
            mailboxes: config
                .mailboxes
                .iter()
                .map(|mailbox| MailboxStatus::read(store, mailbox.name()))
                .collect::<Result<_>>()?,
            vehicles: Vec::new(),
            unassigned: Vec::new(),
            held: store.odd_mail(Oddity::Held)?.into(),
            damaged: store.odd_mail(Oddity::Damaged)?.into(),
            unrecognised: store.odd_mail(Oddity::Unrecognised)?.into(),
            parked: store.odd_mail(Oddity::Parked)?.into(),
            rebuild_may_change: rows.values().filter_map(|row| stale(row, config)).collect(),
            unsent_alerts: store.unsent_alerts()?,
            next_due: None,
        };
        let (gaps, mut known_modems) = (store.gaps()?, HashSet::new());
        for vehicle in config.vehicles() {
            let Some(key) = vehicle.file() else { continue };
            let summary =
                rows.get(&key).map(|row| store.summary(row.id)).transpose()?.unwrap_or_default();
            status.add_vehicle(config, vehicle, &key, &summary, &gaps);
            known_modems.extend(summary.modems.iter().filter(|_| vehicle.imei.is_none()).copied());
        }
        let follows_config = writer::has_followed(store, config)?;
        for row in rows.values() {
            // The empty sessions of a vehicle that is known by its serial number alone are no news.
            if let FileKey::Unassigned(imei) = row.key
                && store.has_sessions(row.id)?
                && let summary = store.summary(row.id)?
                && (summary.claims_to_be.is_some() || !known_modems.contains(&imei))
            {
                match claimant(config, &summary).filter(|_| !follows_config) {
                    Some(file) => status.raise(unprocessed(&file), None),
                    None => status.unassigned.push(unassigned(imei, row.path(config), &summary)),
                }
            }
        }
        station_concerns::add(
            &mut status,
            config,
            faults,
            rows.values().filter(|row| row.diverged),
        );
        status.weigh(&store.acknowledged()?);
        Ok(status)
    }

    fn add_vehicle(
        &mut self,
        config: &Config,
        vehicle: &Vehicle,
        key: &FileKey,
        summary: &Summary,
        gaps: &HashMap<Imei, Vec<Gap>>,
    ) {
        let active = config
            .claims
            .out_with_serial(vehicle.serial(), self.time)
            .any(|out| std::ptr::eq(out, vehicle));
        let (health, last_message) =
            (&summary.health, summary.last_session.as_ref().map(|last| last.at));
        let is_ours = |gap: &&Gap| {
            summary.first_session <= Some(gap.shown_by.time)
                && (Some(gap.shown_by.time) <= last_message || active)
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
            vehicle_concerns::add(self, vehicle, key, summary, &gaps);
        }
        let last_fix = health.fixes.last().copied();
        let wanted_from = if vehicle.recovery { last_fix.map(|fix| fix.time) } else { None };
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
            sessions: summary.sessions,
            last_message,
            last_dive: value(&health.dive),
            last_fix,
            last_estimate: summary.estimate,
            battery_v: value(&health.battery_v),
            vacuum_inhg: value(&health.vacuum_inhg),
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
            fixes: health.fixes.clone(),
            fixes_wanted_from: health.abort_began.or(wanted_from).filter(|_| active),
        });
    }

    /// Adds a concern that holds from `from` on, or notes when it will.
    fn raise(&mut self, concern: Concern, from: Option<DateTime<Utc>>) {
        match from {
            Some(from) if from > self.time => {
                self.next_due = Some(self.next_due.map_or(from, |due| due.min(from)))
            }
            _ if concern.lapses.is_some_and(|lapses| lapses <= self.time) => {}
            _ => self.concerns.push(concern),
        }
    }

    fn weigh(&mut self, acknowledged: &[String]) {
        let mut levels: HashMap<(&str, u32), Level> = HashMap::new();
        self.concerns
            .iter_mut()
            .for_each(|concern| concern.acknowledged = acknowledged.contains(&concern.key));
        self.concerns.sort_by_key(|concern| std::cmp::Reverse(concern.level));
        for concern in self.concerns.iter().filter(|concern| concern.is_open()) {
            self.level = self.level.max(concern.level);
            if let Some(vehicle) = concern.mission.as_deref().zip(concern.serial) {
                levels.entry(vehicle).or_insert(concern.level);
            }
        }
        for vehicle in &mut self.vehicles {
            vehicle.level = levels
                .get(&(vehicle.mission.as_str(), vehicle.serial))
                .copied()
                .unwrap_or(Level::Ok);
        }
    }
}

/// The file that today's configuration has for an unassigned modem's latest mail.
fn claimant(config: &Config, summary: &Summary) -> Option<FileKey> {
    let last = summary.last_session.as_ref()?;
    config.claims.carrier_of(last.value, last.at)?.file()
}

fn unprocessed(file: &FileKey) -> Concern {
    let text = "has mail that came before its mission was added, and is not decoded yet";
    Concern::new(Kind::Unprocessed, "", text.to_owned()).of_vehicle(file)
}

fn unassigned(imei: Imei, file: PathBuf, summary: &Summary) -> Unassigned {
    let claim = value(&summary.claims_to_be);
    let vehicle = claim.map_or_else(
        || "N --platform raw".to_owned(),
        |claim| format!("{} --platform PLATFORM", claim.serial),
    );
    Unassigned {
        imei,
        file,
        sessions: summary.sessions,
        last_message: summary.last_session.as_ref().map(|last| last.at),
        serial: claim.map(|claim| claim.serial),
        dive: claim.map(|claim| claim.dive),
        claim_with: format!("sbdshore mission add NAME --serial {vehicle} --imei {imei}"),
    }
}

fn stale(row: &FileRow, config: &Config) -> Option<StaleFile> {
    let settings = "its settings have changed";
    let reason = match (config.vehicle_of(&row.key), row.stale) {
        _ if row.diverged => "someone else has changed it",
        (None, _) => "no mission has its vehicle any more",
        (Some(vehicle), _) if vehicle.fingerprint() != row.fingerprint => settings,
        (_, Some(Stale::Settings)) => settings,
        (_, Some(Stale::Order)) => "some mail came out of order",
        (_, Some(Stale::Routing)) => "some mail now belongs in another file",
        (_, None) => return None,
    };
    Some(StaleFile { file: row.path(config), reason })
}
