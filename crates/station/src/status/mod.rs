//! The station's state at one moment. `status`, the fleet page and the alerts all read this.
//!
//! Its JSON is part of the program's interface: keys may be added, but never changed.

mod bounds;
mod cautions;
mod commands;
mod concern;
mod listeners;
mod publishing;
mod station_concerns;
mod strays;
mod trends;
mod unassigned;
mod vehicle;
mod vehicle_concerns;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use chrono::{DateTime, Utc};
use sbdshore_gateway::Shortfall;
use serde::{Deserialize, Serialize};

pub(crate) use cautions::{cautions, settings_in_force};
pub(crate) use commands::INTERRUPTED;
pub use commands::{CommandStatus, ForeignCommand};
pub use concern::{Concern, Kind, Level};
pub use listeners::ListenerStatus;
pub(crate) use publishing::{PUBLISH_FAULTS, PublishFaults};
use strays::Strays;
pub use unassigned::Unassigned;
pub use vehicle::{VehicleStatus, WaitingStatus};

use crate::config::Config;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::pipeline::{Dated, Summary};
use crate::store::{FileRow, OddMailRow, Oddity, SourceRow, Stale, Store};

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
    pub listeners: Vec<ListenerStatus>,
    pub vehicles: Vec<VehicleStatus>,
    pub unassigned: Vec<Unassigned>,
    pub held: OddMail,
    pub damaged: OddMail,
    pub unrecognised: OddMail,
    /// Emails that are past a limit.
    pub refused: OddMail,
    /// Sessions that have no file, because there are too many unassigned modems.
    pub parked: OddMail,
    /// What the test button of a vendor's portal has sent.
    pub test_messages: OddMail,
    pub rebuild_may_change: Vec<StaleFile>,
    pub unsent_alerts: u32,
    /// Those that are held, in flight, or awaiting their echo.
    pub commands: Vec<CommandStatus>,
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
    /// What it holds and does not hand over, though it can be read.
    #[serde(skip)]
    pub(crate) shortfall: Option<Shortfall>,
}

impl MailboxStatus {
    fn read(store: &Store, name: String) -> Result<Self> {
        let SourceRow { last_contact, trouble, trouble_since, login_refused } =
            store.source(&name)?;
        let shortfall = store.shortfall(&name)?;
        Ok(Self { name, last_contact, trouble, trouble_since, login_refused, shortfall })
    }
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
            listeners: Vec::new(),
            vehicles: Vec::new(),
            unassigned: Vec::new(),
            held: store.odd_mail(Oddity::Held)?.into(),
            damaged: store.odd_mail(Oddity::Damaged)?.into(),
            unrecognised: store.odd_mail(Oddity::Unrecognised)?.into(),
            refused: store.odd_mail(Oddity::Refused)?.into(),
            parked: store.odd_mail(Oddity::Parked)?.into(),
            test_messages: store.odd_mail(Oddity::Test)?.into(),
            rebuild_may_change: rows.values().filter_map(|row| stale(row, config)).collect(),
            unsent_alerts: store.unsent_alerts()?,
            commands: Vec::new(),
            next_due: None,
        };
        let summaries: BTreeMap<FileKey, Summary> = rows
            .values()
            .map(|row| Ok((row.key.clone(), store.summary(row.id)?)))
            .collect::<Result<_>>()?;
        let strays = Strays::find(store, config, &rows, &summaries, now)?;
        let (gaps, no_mail) = (store.gaps()?, Summary::default());
        let trends = trends::read(store, config, &rows)?;
        for vehicle in config.vehicles() {
            let Some(key) = vehicle.file() else { continue };
            let summary = summaries.get(&key).unwrap_or(&no_mail);
            status.add_vehicle(config, vehicle, &key, summary, &strays, &gaps);
            if let Some(trends) = trends.get(&key).filter(|_| vehicle::is_out(config, vehicle, now))
            {
                let latest = strays.newer.get(&key).unwrap_or(summary);
                trends::add(&mut status, vehicle, &key, latest, trends);
            }
        }
        status.add_commands(store, config)?;
        status.add_unassigned(store, config, &rows, &summaries, &strays)?;
        publishing::add_concerns(&mut status, store, config)?;
        station_concerns::add(
            &mut status,
            config,
            faults,
            rows.values().filter(|row| row.diverged),
        );
        status.add_listeners(store, config)?;
        station_concerns::add_rejected_alerts(&mut status, store.rejected_alerts()?);
        status.weigh(&store.acknowledged()?);
        Ok(status)
    }

    /// For a status that is read beside a daemon, by the configuration on disk.
    pub(crate) fn compare_with_loaded(&mut self, store: &Store, config: &Config) -> Result<()> {
        let is_edited = store.last_reload()?.digest.is_some_and(|loaded| loaded != config.digest);
        if self.daemon_running && is_edited {
            let text = "the configuration has been edited since the daemon loaded it";
            self.raise(Concern::new(Kind::NotLoaded, "", text.to_owned()), None);
            self.weigh(&store.acknowledged()?);
        }
        Ok(())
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

fn stale(row: &FileRow, config: &Config) -> Option<StaleFile> {
    let settings = "its settings have changed";
    let reason = match (config.vehicle_of(&row.key), row.stale) {
        _ if row.diverged => "someone else has changed it",
        (None, _) => "no mission has its vehicle any more",
        (Some(vehicle), _) if vehicle.fingerprint() != row.fingerprint => settings,
        (_, Some(Stale::Settings)) => settings,
        (_, Some(Stale::Order)) => "some mail came out of order",
        (_, Some(Stale::Routing)) if matches!(row.key, FileKey::Unassigned(_)) => {
            "a mission has claimed its mail, and its old lines are not needed"
        }
        (_, Some(Stale::Routing)) => "some mail now belongs in another file",
        (_, None) => return None,
    };
    Some(StaleFile { file: row.path(config), reason })
}
