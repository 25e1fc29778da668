//! What each vehicle has done in a period, with the urgent first.

mod progress;
mod since;
mod text;

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use serde::Serialize;

pub use progress::{Depths, Exception, Progress, Reading};
pub use since::{Since, SinceError};

use super::{MailGap, MailGaps, Overview, is_old};
use crate::config::Vehicle;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::inspect::Inspector;
use crate::os::lock::sender_is_running;
use crate::status::{CommandStatus, Concern, ForeignCommand, Level, Status, VehicleStatus};

/// It displays as plain text in short lines, for a terminal or a phone.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    pub time: DateTime<Utc>,
    pub since: DateTime<Utc>,
    /// As in the status.
    pub level: Level,
    /// The verdict in one line.
    pub summary: String,
    /// Those of the station itself.
    pub concerns: Vec<Concern>,
    /// Each one that is out, or has something to tell of the period. The urgent are first.
    pub vehicles: Vec<VehicleReport>,
    /// What `status` has on its first screen, a line for each.
    #[serde(skip)]
    pub to_look_at: Vec<(Level, String)>,
}

#[derive(Debug, Clone, Serialize)]
pub struct VehicleReport {
    pub serial: u32,
    pub mission: String,
    pub platform: &'static str,
    pub level: Level,
    pub concerns: Vec<Concern>,
    /// Whether any session of it lies in the period.
    pub heard: bool,
    /// Like its last fix, this may be from before the period.
    pub last_message: Option<DateTime<Utc>>,
    pub last_fix: Option<Position>,
    /// Where the network has put it, if no fix is as recent.
    pub estimate: Option<Position>,
    #[serde(flatten)]
    pub progress: Progress,
    /// Those that are under way, or have taken a step in the period.
    pub commands: Vec<CommandStatus>,
    pub foreign_commands: Vec<ForeignCommand>,
    pub missing_mail: Vec<MailGap>,
    /// How many gaps from before the period are still open.
    pub older_gaps: usize,
    /// What its messages and dives of the period still lack, in words.
    pub incomplete: Vec<String>,
    #[serde(skip)]
    has_recent_concern: bool,
}

impl VehicleReport {
    /// Whether anything went wrong in the period, though it may be over.
    pub fn had_trouble(&self) -> bool {
        !self.progress.exceptions.is_empty() || !self.missing_mail.is_empty()
    }

    /// Whether the period has nothing to tell of it, so that its name is enough.
    pub fn is_quiet(&self) -> bool {
        let has_commands = !self.commands.is_empty() || !self.foreign_commands.is_empty();
        !self.heard && !self.has_recent_concern && !has_commands
    }
}

/// What the period has of one vehicle, beyond its dives.
#[derive(Default)]
struct Events {
    concerns: Vec<Concern>,
    commands: Vec<CommandStatus>,
    foreign_commands: Vec<ForeignCommand>,
    missing_mail: Vec<MailGap>,
}

impl Inspector<'_> {
    /// From `since` to the time of the `status`, for the vehicles in that.
    pub fn report(&self, status: &Status, since: DateTime<Utc>) -> Result<Report> {
        let overview = Overview::whole(status);
        let mut events = self.events(&overview.concerns, since)?;
        let mut vehicles = Vec::new();
        for vehicle in overview.vehicles {
            let events = events.remove(&vehicle.key()).unwrap_or_default();
            let report = self.vehicle_report(vehicle, events, since, status.time)?;
            vehicles.extend((vehicle.active || !report.is_quiet()).then_some(report));
        }
        // Those with concerns are in the order of these already.
        vehicles.sort_by_key(|it| {
            let is_well = it.level == Level::Ok;
            (it.is_quiet(), is_well, is_well && !it.had_trouble())
        });

        let Overview { concerns, counted_concerns, .. } = Overview::first_screen(status);
        let listed = concerns.iter().map(|it| (it.level, text::of_concern(it)));
        let counted = counted_concerns.iter().map(|it| (it.kind.level(), it.to_string()));
        let own = overview.concerns.iter().filter(|it| it.serial.is_none());
        Ok(Report {
            time: status.time,
            since,
            level: status.level,
            summary: text::verdict(status, since, &vehicles),
            concerns: own.map(|&it| it.clone()).collect(),
            vehicles,
            to_look_at: listed.chain(counted).collect(),
        })
    }

    fn events(
        &self,
        concerns: &[&Concern],
        since: DateTime<Utc>,
    ) -> Result<HashMap<FileKey, Events>> {
        let (store, config) = (&self.store, self.config);
        let key = |mission: &Option<String>, serial: Option<u32>| {
            Some(FileKey::Vehicle { mission: mission.clone()?, serial: serial? })
        };
        let mut events = HashMap::<FileKey, Events>::new();
        for &concern in concerns {
            let Some(key) = key(&concern.mission, concern.serial) else { continue };
            events.entry(key).or_default().concerns.push(concern.clone());
        }
        for row in store.recent_commands(since)? {
            let has_sender = row.is_being_sent() && sender_is_running(&config.data_dir);
            events
                .entry(row.file())
                .or_default()
                .commands
                .push(CommandStatus::of(&row, has_sender));
        }
        for evidence in store.foreign_evidence(since)? {
            let carrier = config.claims.carrier_of(evidence.imei, evidence.time);
            let Some(key) = carrier.and_then(Vehicle::file) else { continue };
            let foreign = ForeignCommand::of(&evidence, config);
            events.entry(key).or_default().foreign_commands.extend(foreign);
        }
        for gap in store.snapshot(|| MailGaps::read(store, config, since))?.gaps {
            let Some(key) = key(&gap.mission, gap.serial) else { continue };
            events.entry(key).or_default().missing_mail.push(gap);
        }
        Ok(events)
    }

    fn vehicle_report(
        &self,
        status: &VehicleStatus,
        events: Events,
        since: DateTime<Utc>,
        now: DateTime<Utc>,
    ) -> Result<VehicleReport> {
        let heard = status.last_message.is_some_and(|time| since <= time);
        let progress = match self.config.vehicle_of(&status.key()).filter(|_| heard) {
            Some(vehicle) => Progress::of(vehicle, &self.dives_since(vehicle, since)?, since),
            None => Progress::default(),
        };
        let Events { concerns, commands, foreign_commands, missing_mail } = events;
        let is_older =
            |&&[first, _]: &&[u16; 2]| missing_mail.iter().all(|it| it.first_momsn != first);
        let incomplete = status.waiting.iter().filter(|it| since <= it.last_session);
        Ok(VehicleReport {
            serial: status.serial,
            mission: status.mission.clone(),
            platform: status.platform,
            level: status.level,
            has_recent_concern: concerns.iter().any(|it| it.is_open() && !is_old(it, now)),
            concerns,
            heard,
            last_message: status.last_message,
            last_fix: status.last_fix,
            estimate: status.estimate_past_fix().filter(|estimate| !estimate.is_null()),
            progress,
            commands,
            foreign_commands,
            older_gaps: status.missing_momsn.iter().filter(is_older).count(),
            missing_mail,
            incomplete: incomplete.map(|it| it.missing.clone()).collect(),
        })
    }
}
