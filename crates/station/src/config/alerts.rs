//! Who is told of what: `[smtp]`, the station's `[alerts]`, and a mission's.

use std::time::Duration;

use chrono::{NaiveTime, TimeDelta};
use sbdshore_archive::Limits;
use sbdshore_gateway::smtp::{self, Address};
use serde::{Deserialize, Serialize};

use super::bounds::{Bound, BoundsTable};
use super::source::Source;
use super::values::{Given, OneOrMore, Plain};
use crate::os::child::Command;

pub(super) fn command(key: &str, given: OneOrMore, source: &Source) -> Result<Command, String> {
    let (program, arguments) = given
        .into_command()
        .ok_or_else(|| format!("`{key}` names no program, or has an open quote"))?;
    Ok(Command { program, arguments, folder: source.folder() })
}

/// One way to reach someone.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Channel {
    Email(String),
    Command(Command),
}

impl Channel {
    pub(crate) fn is_email(&self) -> bool {
        matches!(self, Self::Email(_))
    }
}

impl std::fmt::Display for Channel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Email(address) => write!(f, "email to {address}"),
            Self::Command(command) => write!(f, "command {}", command.program),
        }
    }
}

pub(super) fn address(key: &str, text: &str) -> Result<Address, String> {
    text.trim().parse().map_err(|_| format!("`{key}` has {text:?}, which is not one email address; write several as [\"a@lab.example\", \"b@lab.example\"]"))
}

fn channels(
    email: Option<OneOrMore>,
    program: Option<OneOrMore>,
    source: &Source,
) -> Result<Vec<Channel>, String> {
    let emails = email
        .into_iter()
        .flat_map(OneOrMore::into_list)
        .map(|text| Ok(Channel::Email(address("email", &text)?.to_string())));
    emails
        .chain(program.map(|given| command("command", given, source).map(Channel::Command)))
        .collect()
}

fn at_least_a_second(
    key: &str,
    given: Option<Plain<TimeDelta>>,
) -> Result<Option<TimeDelta>, String> {
    match given.get() {
        Some(period) if period < TimeDelta::seconds(1) => {
            Err(format!("`{key}` must be a second or longer"))
        }
        period => Ok(period),
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StationAlerts {
    pub(crate) channels: Vec<Channel>,
    pub(crate) repeat_every: TimeDelta,
    pub(crate) mailbox_down_for: TimeDelta,
    pub(crate) route_quiet_for: TimeDelta,
    pub(crate) min_free_mb: u32,
    pub(crate) heartbeat_url: Option<String>,
    pub(crate) heartbeat_every: Duration,
    /// When the daily report is mailed, in UTC.
    pub(crate) report_at: Option<NaiveTime>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StationAlertsTable {
    email: Option<OneOrMore>,
    command: Option<OneOrMore>,
    repeat_every: Option<Plain<TimeDelta>>,
    mailbox_down_for: Option<Plain<TimeDelta>>,
    route_quiet_for: Option<Plain<TimeDelta>>,
    min_free_mb: Option<Plain<u32>>,
    heartbeat_url: Option<Plain<String>>,
    heartbeat_every: Option<Plain<TimeDelta>>,
    report_at: Option<Plain<NaiveTime>>,
}

impl StationAlertsTable {
    pub(super) fn build(self, source: &Source) -> Result<StationAlerts, String> {
        let heartbeat_url = self.heartbeat_url.get();
        if heartbeat_url
            .as_ref()
            .is_some_and(|url| !url.starts_with("https://") && !url.starts_with("http://"))
        {
            return Err("`heartbeat_url` must start with https:// or http://".to_owned());
        }
        let heartbeat_every = at_least_a_second("heartbeat_every", self.heartbeat_every)?
            .and_then(|period| period.to_std().ok());
        Ok(StationAlerts {
            channels: channels(self.email, self.command, source)?,
            repeat_every: at_least_a_second("repeat_every", self.repeat_every)?
                .unwrap_or(TimeDelta::hours(1)),
            mailbox_down_for: self.mailbox_down_for.or_use(TimeDelta::minutes(15)),
            route_quiet_for: self.route_quiet_for.or_use(TimeDelta::hours(1)),
            min_free_mb: self.min_free_mb.or_use(200),
            heartbeat_url,
            heartbeat_every: heartbeat_every.unwrap_or(Duration::from_secs(300)),
            report_at: self.report_at.get(),
        })
    }
}

/// When a vehicle is in trouble. With no least battery or vacuum, a fall from its best counts.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Thresholds {
    pub(crate) silent_after: Option<TimeDelta>,
    pub(crate) min_battery_v: Option<f64>,
    pub(crate) min_vacuum_inhg: Option<f64>,
}

impl Thresholds {
    /// What these leave open comes from the `mission`, and then from what is `usual` on the platform.
    pub(super) fn or(self, mission: Self, usual: Limits) -> Self {
        Self {
            silent_after: self.silent_after.or(mission.silent_after).or(usual.silence),
            min_battery_v: self.min_battery_v.or(mission.min_battery_v),
            min_vacuum_inhg: self
                .min_vacuum_inhg
                .or(mission.min_vacuum_inhg)
                .or(usual.min_vacuum_inhg),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MissionAlertsTable {
    email: Option<OneOrMore>,
    command: Option<OneOrMore>,
    repeat_every: Option<Plain<TimeDelta>>,
    silent_after: Option<Plain<TimeDelta>>,
    min_battery_v: Option<Plain<f64>>,
    min_vacuum_inhg: Option<Plain<f64>>,
    #[serde(default)]
    bounds: BoundsTable,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct MissionAlerts {
    pub(crate) channels: Vec<Channel>,
    pub(crate) repeat_every: Option<TimeDelta>,
    pub(super) thresholds: Thresholds,
    pub(crate) bounds: Vec<Bound>,
}

impl MissionAlertsTable {
    pub(super) fn build(self, source: &Source) -> Result<MissionAlerts, String> {
        Ok(MissionAlerts {
            channels: channels(self.email, self.command, source)?,
            repeat_every: at_least_a_second("repeat_every", self.repeat_every)?,
            bounds: self.bounds.build(source),
            thresholds: Thresholds {
                silent_after: self.silent_after.get(),
                min_battery_v: self.min_battery_v.get(),
                min_vacuum_inhg: self.min_vacuum_inhg.get(),
            },
        })
    }
}

pub(super) fn require_smtp(
    channels: &[Channel],
    smtp: Option<&smtp::Server>,
) -> Result<(), String> {
    match channels.iter().any(Channel::is_email) && smtp.is_none() {
        true => Err("alerts by `email` need an [smtp] table in the station file".to_owned()),
        false => Ok(()),
    }
}
