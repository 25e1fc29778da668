//! Whether a command may go, and to which modem.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::{Command, CommandError, Confirmation, Identity};
use sbdshore_decode::join::{Joined, Joiner};
use sbdshore_gateway::Imei;
use sbdshore_gateway::send::CommandRoute;

use crate::config::{Config, Vehicle};
use crate::error::{Error, Result};
use crate::file_key::FileKey;
use crate::format::stamp;
use crate::os::lock::daemon_is_running;
use crate::os::now;
use crate::pipeline::{Dated, Stored, piece_of, routing};
use crate::status::CommandStatus;
use crate::store::{CommandRow, Due, Store};

/// Enough to hold a whole message under any framing, behind a run of mailbox checks.
const SESSIONS_READ: u32 = 200;
const QUEUE_KEEPS_FOR: TimeDelta = TimeDelta::days(5);

#[derive(Debug, Clone, Copy)]
pub enum Content<'a> {
    /// To be put in the platform's form.
    Text(&'a str),
    Bytes(&'a [u8]),
}

/// A command that has passed every check, with all that its sender should see first.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Order {
    pub serial: u32,
    pub mission: String,
    pub imei: Imei,
    pub last_contact: Option<DateTime<Utc>>,
    pub route: String,
    pub command: Command,
    /// The modem's commands that will go first.
    pub ahead: Vec<CommandStatus>,
}

fn refuse<T>(cause: String) -> Result<T> {
    Err(Error::Refused(cause))
}

impl Order {
    /// Changes nothing.
    pub fn prepare(config: &Config, vehicle: &Vehicle, content: Content<'_>) -> Result<Self> {
        let Some(route) = &config.commands else {
            return refuse(format!(
                "sending is off, since {} has no [commands] table",
                config.path.display()
            ));
        };
        let store = match Store::open_to_read(&config.data_dir) {
            Err(Error::NoStore(_)) => Store::in_memory()?,
            store => store?,
        };
        let is_edited = store.last_reload()?.digest.is_some_and(|loaded| loaded != config.digest);
        if is_edited && daemon_is_running(&config.data_dir) {
            return refuse(
                "the daemon would send by an older configuration; run `sbdshore reload` first"
                    .to_owned(),
            );
        }
        let recipient = Recipient::find(&store, config, vehicle)?;
        let mut command = command_of(vehicle, content)?;
        require_size(vehicle, route, command.bytes.len())?;
        command.cautions.extend(recipient.cautions(vehicle));
        let mut ahead = store.open_commands()?;
        ahead.retain(|other| other.imei == recipient.imei);
        Ok(Self {
            serial: vehicle.serial(),
            mission: vehicle.mission_key().to_owned(),
            imei: recipient.imei,
            last_contact: recipient.last_contact,
            route: route.to_string(),
            command,
            ahead: ahead.iter().map(|other| CommandStatus::of(other, true)).collect(),
        })
    }

    pub(super) fn due(&self) -> Due {
        match self.command.confirmation {
            Some(Confirmation::Echo) => Due::Echo,
            Some(Confirmation::Count { within }) => Due::Count { within_s: within.num_seconds() },
            _ => Due::Nothing,
        }
    }
}

fn command_of(vehicle: &Vehicle, content: Content<'_>) -> Result<Command> {
    let text = match content {
        Content::Bytes(bytes) => return Ok(vehicle.codec().read_command(bytes)),
        Content::Text(text) => text,
    };
    let mut command = vehicle.codec().write_command(text).or_else(|error| match error {
        CommandError::NoForm => refuse(format!("{error}; give the exact bytes with --file")),
        _ => refuse(error.to_string()),
    })?;
    if command.has_inferred_form {
        if !vehicle.uplink.takes_unconfirmed_frame {
            return refuse(format!(
                "the frame that takes text to a {} is unconfirmed; give the exact bytes with --file, or try it on the bench and set `unconfirmed_command_frame = true` for vehicle {}",
                vehicle.platform.display_name(),
                vehicle.label()
            ));
        }
        let caution =
            "The frame around this text is unconfirmed: it is our inference, not the maker's word.";
        command.cautions.insert(0, caution.to_owned());
    }
    Ok(command)
}

fn require_size(vehicle: &Vehicle, route: &CommandRoute, size: usize) -> Result<()> {
    let (of_modem, of_route) = (vehicle.uplink.max_bytes, route.max_payload_bytes());
    match size {
        0 => refuse("the command is empty".to_owned()),
        _ if size > of_modem => refuse(format!(
            "the command has {size} bytes, past the modem's limit of {of_modem} (`max_command_bytes`)"
        )),
        _ if size > of_route => {
            refuse(format!("the command has {size} bytes, past the route's limit of {of_route}"))
        }
        _ => Ok(()),
    }
}

/// The modem that is in a vehicle, by both the configuration and the mail.
pub(super) struct Recipient {
    imei: Imei,
    last_contact: Option<DateTime<Utc>>,
}

impl Recipient {
    /// Refuses a held command unless all that was checked for it still holds.
    pub(super) fn confirm(
        store: &Store,
        config: &Config,
        route: &CommandRoute,
        command: &CommandRow,
    ) -> Result<()> {
        let Some(vehicle) = config.vehicle_of(&command.file()) else {
            return refuse(format!(
                "vehicle {} is no longer on {}",
                command.serial, command.mission
            ));
        };
        let imei = Self::find(store, config, vehicle)?.imei;
        if imei != command.imei {
            return refuse(format!("vehicle {} now has the modem {imei}", vehicle.label()));
        }
        require_size(vehicle, route, command.payload.len())
    }

    fn find(store: &Store, config: &Config, vehicle: &Vehicle) -> Result<Self> {
        let label = vehicle.label();
        require_out(config, vehicle)?;
        let file = vehicle.file().map(|key| store.file(&key)).transpose()?.flatten();
        let heard =
            file.map(|file| store.summary(file.id)).transpose()?.and_then(|it| it.last_session);
        let Some(imei) = vehicle.imei.or(heard.as_ref().map(|heard| heard.value)) else {
            return refuse(format!("the modem of vehicle {label} is not known; give it an `imei`"));
        };
        let carrier = config.claims.carrier_of(imei, now());
        if let Some(other) = carrier.filter(|other| other.file() != vehicle.file()) {
            return refuse(format!("the modem {imei} belongs to vehicle {} now", other.label()));
        }

        let sessions = store.last_sessions_of(imei, SESSIONS_READ)?;
        let last_contact = sessions.last().map(|last| last.counts_at);
        let speaker = last_speaker(config, vehicle, &sessions);
        if let Some(serial) = speaker.filter(|&serial| serial != vehicle.serial()) {
            return refuse(format!(
                "the modem {imei} was last heard speaking for serial {serial}, not {}; check the vehicle's `imei`",
                vehicle.serial()
            ));
        }
        if let Some(Dated { at, value: other }) = heard
            && other != imei
        {
            return refuse(format!(
                "vehicle {label} was last heard through the modem {other}, at {}, and not through {imei}; check its `imei`",
                stamp(at)
            ));
        }
        Ok(Self { imei, last_contact })
    }

    fn cautions(&self, vehicle: &Vehicle) -> Vec<String> {
        let is_slow =
            vehicle.thresholds.silent_after > Some(QUEUE_KEEPS_FOR) && vehicle.platform.dives();
        let cautions = [
            (
                self.last_contact.is_none(),
                "This modem has never been heard here, so nothing confirms its IMEI.",
            ),
            (
                is_slow,
                "The gateway keeps a command for five days. The vehicle must surface within them.",
            ),
        ];
        cautions.iter().filter(|(holds, _)| *holds).map(|(_, words)| (*words).to_owned()).collect()
    }
}

fn require_out(config: &Config, vehicle: &Vehicle) -> Result<()> {
    let (label, now) = (vehicle.label(), now());
    match (vehicle.start, vehicle.end) {
        (_, Some(end)) if end <= now => {
            refuse(format!("vehicle {label} has ended, at {}", stamp(end)))
        }
        (Some(start), _) if now < start => {
            refuse(format!("vehicle {label} does not start until {}", stamp(start)))
        }
        _ if config.claims.is_out(vehicle, now) => Ok(()),
        _ => refuse(format!("vehicle {label} has ended there, and is on a later mission")),
    }
}

/// The serial in a modem's latest message that names one, or else that of its latest session's file.
fn last_speaker(config: &Config, vehicle: &Vehicle, sessions: &[Stored]) -> Option<u32> {
    let codec = vehicle.codec();
    let mut joiner = Joiner::new(vehicle.framing, vehicle.join_within);
    let mut named = None;
    for stored in
        sessions.iter().filter(|it| it.session.is_sound() && !it.session.payload.is_empty())
    {
        named = Identity::of_x_frame(&stored.session.payload).and_then(|it| it.serial).or(named);
        for joined in joiner.push(piece_of(stored), &codec) {
            if let Joined::Message(whole) = joined {
                named = codec.identify(&whole.bytes).and_then(|it| it.serial).or(named);
            }
        }
    }
    named.or_else(|| match routing::route(config, &sessions.last()?.session) {
        FileKey::Vehicle { serial, .. } => Some(serial),
        FileKey::Unassigned(_) => None,
    })
}
