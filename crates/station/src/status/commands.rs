//! The commands that are under way, and what is amiss with any.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_gateway::send::RouteKind;
use sbdshore_gateway::{Imei, printable};
use serde::Serialize;

use super::concern::EVENT_LAPSES_AFTER;
use super::{Concern, Kind, Status, VehicleStatus};
use crate::config::{Config, Vehicle};
use crate::error::Result;
use crate::format::stamp;
use crate::os::lock::sender_is_running;
use crate::store::CommandState::{self, *};
use crate::store::{CommandRow, CommandStep, Due, Evidence, Sign, Store};

pub(crate) const INTERRUPTED: &str = "the program stopped while it was being sent";

/// Longer than any wait for a confirmation, and its concern.
const LOOK_BACK: TimeDelta = TimeDelta::days(30);
/// The gateway answers in seconds, but mail servers may take their time.
const NOTICE_WITHIN: TimeDelta = TimeDelta::hours(1);

#[derive(Debug, Clone, Serialize)]
pub struct CommandStatus {
    pub id: i64,
    pub serial: u32,
    pub mission: String,
    pub imei: Imei,
    pub state: CommandState,
    pub mtmsn: Option<u16>,
    pub sent_by: String,
    pub route: Option<RouteKind>,
    pub text: Option<String>,
    pub hex: String,
    pub steps: Vec<CommandStep>,
    /// Its text on one line, or else its size.
    #[serde(skip)]
    pub content: String,
    /// The step that gave it its state.
    #[serde(skip)]
    pub latest: CommandStep,
}

impl CommandStatus {
    /// With no sender at work, an attempt that has no outcome will never get one.
    pub(crate) fn of(row: &CommandRow, has_sender: bool) -> Self {
        let interrupted =
            CommandStep { state: Unknown, time: row.since, detail: INTERRUPTED.to_owned() };
        let is_interrupted = row.is_being_sent() && !has_sender;
        let latest =
            row.step(row.state).filter(|_| !is_interrupted).cloned().unwrap_or(interrupted);
        Self {
            id: row.id,
            serial: row.serial,
            mission: row.mission.clone(),
            imei: row.imei,
            state: latest.state,
            mtmsn: row.mtmsn,
            sent_by: row.sent_by.clone(),
            route: row.route(),
            text: row.text.clone(),
            hex: row.payload.iter().map(|byte| format!("{byte:02x}")).collect(),
            steps: row.steps.clone(),
            content: row.content(),
            latest,
        }
    }
}

/// A notice, a delivery or an echo of a command that this station did not send.
#[derive(Debug, Clone, Serialize)]
pub struct ForeignCommand {
    pub time: DateTime<Utc>,
    pub imei: Imei,
    pub serial: Option<u32>,
    pub state: CommandState,
    pub mtmsn: Option<u16>,
    pub text: Option<String>,
}

impl ForeignCommand {
    pub(crate) fn of(evidence: &Evidence, config: &Config) -> Option<Self> {
        let (state, mtmsn, text) = match &evidence.sign {
            Sign::Queued { mtmsn, .. } => (Queued, Some(*mtmsn), None),
            Sign::Delivered { mtmsn } => (Delivered, Some(*mtmsn), None),
            Sign::Echo { text } => {
                (Echoed, None, evidence.remainder.clone().or(Some(text.clone())))
            }
            Sign::NotQueued { .. } | Sign::Count { .. } => return None,
        };
        let Evidence { time, imei, .. } = *evidence;
        let serial = config.claims.carrier_of(imei, time).map(Vehicle::serial);
        Some(Self { time, imei, serial, state, mtmsn, text })
    }

    /// Such as `MTMSN 4 was delivered`.
    pub fn describe(&self) -> String {
        match self.mtmsn {
            Some(mtmsn) => format!("MTMSN {mtmsn} was {}", self.state),
            None => {
                format!("\"{}\" was echoed", printable(self.text.as_deref().unwrap_or_default()))
            }
        }
    }
}

impl Status {
    pub fn commands_to(&self, vehicle: &VehicleStatus) -> impl Iterator<Item = &CommandStatus> {
        let is_its =
            |it: &&CommandStatus| it.serial == vehicle.serial && it.mission == vehicle.mission;
        self.commands.iter().filter(is_its)
    }

    pub(super) fn add_commands(&mut self, store: &Store, config: &Config) -> Result<()> {
        let commands = store.recent_commands(self.time - LOOK_BACK)?;
        for command in &commands {
            let confirmation_due = self.confirmation_due(config, command);
            if command.is_open || confirmation_due.is_some_and(|due| self.time < due) {
                let has_sender = command.is_being_sent() && sender_is_running(&config.data_dir);
                self.commands.push(CommandStatus::of(command, has_sender));
            }
            self.add_command_concern(command, confirmation_due);
        }
        // A station that sends nothing expects its vehicles to be steered from elsewhere.
        if config.commands.is_some() {
            for evidence in store.foreign_evidence(self.time - EVENT_LAPSES_AFTER)? {
                self.add_foreign(config, &evidence, &commands);
            }
        }
        Ok(())
    }

    /// When a delivered command should have been confirmed.
    fn confirmation_due(&self, config: &Config, command: &CommandRow) -> Option<DateTime<Utc>> {
        let delivered = command.time_of(Delivered).filter(|_| command.state == Delivered)?;
        let within = match command.due {
            Due::Nothing => return None,
            Due::Echo => TimeDelta::zero(),
            Due::Count { within_s } => TimeDelta::try_seconds(within_s)?,
        };
        // The echo gets as long to come as any message's missing piece.
        Some(delivered + within + config.vehicle_of(&command.file())?.settle)
    }

    fn add_command_concern(
        &mut self,
        command: &CommandRow,
        confirmation_due: Option<DateTime<Utc>>,
    ) {
        let CommandRow { id, since, .. } = *command;
        let detail = command.step(command.state).map_or("", |step| &step.detail);
        let (kind, text, from) = match command.state {
            _ if command.is_abandoned && command.state != Delivered => return,
            Refused => (Kind::CommandRefused, format!("is refused: {detail}"), since),
            Expired => (Kind::CommandExpired, format!("has expired: {detail}"), since),
            Unknown => (Kind::CommandUnknown, format!("is in doubt: {detail}"), since),
            Sent => {
                let text = "is in doubt: the gateway has sent no notice".to_owned();
                (Kind::CommandUnknown, text, since + NOTICE_WITHIN)
            }
            _ => {
                let Some(due) = confirmation_due else { return };
                let is_heard_since = |vehicle: &VehicleStatus| {
                    vehicle.imei == Some(command.imei) && vehicle.last_message > Some(due)
                };
                let from =
                    if self.vehicles.iter().any(is_heard_since) { since } else { due.max(since) };
                (Kind::CommandNoEcho, "was delivered, but has no echo".to_owned(), from)
            }
        };
        let summary = format!("command {id} ({}) {text}", command.content());
        let concern = Concern::new(kind, &id.to_string(), summary).of_vehicle(&command.file());
        // What holds other commands back stays a concern for as long as it does.
        let concern = if command.is_open { concern } else { concern.event(from) };
        self.raise(concern, Some(from));
    }

    fn add_foreign(&mut self, config: &Config, evidence: &Evidence, commands: &[CommandRow]) {
        let Some(foreign) = ForeignCommand::of(evidence, config) else { return };
        let Evidence { id, imei, time, .. } = *evidence;
        let summary = format!(
            "has a command that nobody here sent: {} for {imei} at {}",
            foreign.describe(),
            stamp(time)
        );
        let carrier = config.claims.carrier_of(imei, time).and_then(Vehicle::file);
        let concern = match carrier {
            Some(file) => {
                Concern::new(Kind::CommandForeign, &id.to_string(), summary).of_vehicle(&file)
            }
            None => {
                Concern::new(Kind::CommandForeign, &id.to_string(), format!("a modem {summary}"))
            }
        };
        let may_be_ours = foreign.state == Delivered
            && commands.iter().any(|command| command.imei == imei && command.lacks_notice());
        self.raise(concern.event(time), may_be_ours.then(|| evidence.stored_at + NOTICE_WITHIN));
    }
}
