//! Decides which messages a status calls for. It has no clock, and sends nothing.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use super::daily_report::Reported;
use crate::config::{Channel, Config};
use crate::format::degrees_and_minutes;
use crate::status::{Concern, Kind, Level, Status};

/// Older mail is the past, unless the station has been out of touch for longer.
const NEWS_FOR: TimeDelta = TimeDelta::hours(24);
/// More than this at once go to a channel as one message.
const MOST_AT_ONCE: usize = 8;
const MOST_UNSENT: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Event {
    Start,
    Repeat,
    Clear,
    Fix,
    Digest,
    Report,
    Test,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Message {
    pub(super) event: Event,
    pub(super) level: Level,
    pub(super) key: String,
    pub(super) subject: String,
    pub(super) body: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Unsent {
    pub(super) channel: Channel,
    pub(super) message: Message,
}

/// A condition whose start has been told.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Told {
    kind: Kind,
    mission: Option<String>,
    summary: String,
    at: DateTime<Utc>,
    lapses: Option<DateTime<Utc>>,
}

impl Told {
    fn clearing(&self, key: &str) -> Addressed {
        let subject = format!("CLEARED: {}", self.summary);
        let body = format!("This no longer holds: {}.", self.summary);
        let key = key.to_owned();
        (
            self.mission.clone(),
            Message { event: Event::Clear, level: Level::Ok, key, subject, body },
        )
    }
}

/// How much of the vehicles' mail the station has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mail {
    /// More is being read, so a vehicle's latest state may be an old one.
    Backlog,
    /// No mailbox can be reached, so silence says nothing about a vehicle.
    CutOff,
    UpToDate,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct AlertState {
    told: BTreeMap<String, Told>,
    /// The time of the last fix sent, for each vehicle whose fixes are wanted.
    fixes_sent: BTreeMap<String, DateTime<Utc>>,
    /// To the hour, so that an idle station does not write it.
    up_to_date_at: Option<DateTime<Utc>>,
    pub(super) unsent: Vec<Unsent>,
    #[serde(skip_serializing_if = "Reported::is_empty")]
    pub(super) reported: Reported,
}

/// A message, and the mission whose people get it. `None` is the station's.
type Addressed = (Option<String>, Message);

impl AlertState {
    /// Queues what has changed since the last review. Returns when the next repeat is due.
    pub(super) fn review(
        &mut self,
        status: &Status,
        config: &Config,
        mail: Mail,
    ) -> Option<DateTime<Utc>> {
        let now = status.time;
        let news_from = (now - NEWS_FOR).min(self.up_to_date_at.unwrap_or(now));
        let can_judge = |kind: Kind| mail != Mail::Backlog || !kind.needs_all_mail();
        let (mut messages, mut next_repeat) = (Vec::new(), None::<DateTime<Utc>>);
        // The news that an alert was refused would be refused in its turn.
        let is_told = |kind: Kind| can_judge(kind) && kind != Kind::AlertRejected;
        for concern in status.concerns.iter().filter(|concern| is_told(concern.kind)) {
            let repeat_every = config.repeat_every(concern.mission.as_deref());
            let repeats = concern.level == Level::Critical && !concern.acknowledged;
            let (event, at) = match self.told.get(&concern.key) {
                // An exception is over with a clean dive, though it stays in view under its key.
                Some(told)
                    if told.kind != concern.kind && concern.kind == Kind::RecentException =>
                {
                    messages.push(told.clearing(&concern.key));
                    (None, told.at)
                }
                Some(told) if told.kind != concern.kind => (Some(Event::Start), now),
                Some(told) if repeats && told.at + repeat_every <= now => {
                    (Some(Event::Repeat), now)
                }
                Some(told) => (None, told.at),
                None if concern.as_of.is_some_and(|time| time < news_from) => continue,
                None if concern.kind == Kind::Silent && mail == Mail::CutOff => continue,
                None => (Some(Event::Start), now),
            };
            next_repeat = next_repeat.into_iter().chain(repeats.then(|| at + repeat_every)).min();
            messages
                .extend(event.map(|event| (concern.mission.clone(), announcement(concern, event))));
            let Concern { kind, mission, summary, lapses, .. } = concern.clone();
            self.told.insert(concern.key.clone(), Told { kind, mission, summary, at, lapses });
        }

        let standing: BTreeSet<&String> =
            status.concerns.iter().map(|concern| &concern.key).collect();
        let gone: Vec<String> = self
            .told
            .iter()
            .filter(|(key, told)| can_judge(told.kind) && !standing.contains(key))
            .map(|(key, _)| key.clone())
            .collect();
        for (key, told) in gone.iter().filter_map(|key| self.told.remove_entry(key)) {
            let has_lapsed = told.lapses.is_some_and(|lapses| lapses <= now);
            if !has_lapsed && told.kind != Kind::RecentException {
                messages.push(told.clearing(&key));
            }
        }
        if mail != Mail::Backlog {
            self.add_fixes(status, news_from, &mut messages);
        }
        if mail == Mail::UpToDate
            && self.up_to_date_at.is_none_or(|at| now - at >= TimeDelta::hours(1))
        {
            self.up_to_date_at = Some(now);
        }
        self.queue(config, messages);
        next_repeat
    }

    fn add_fixes(
        &mut self,
        status: &Status,
        news_from: DateTime<Utc>,
        messages: &mut Vec<Addressed>,
    ) {
        let sent_before = std::mem::take(&mut self.fixes_sent);
        for vehicle in &status.vehicles {
            let Some(from) = vehicle.fixes_wanted_from else { continue };
            let estimate = vehicle.estimate_wanted();
            for (kind, places, mark) in [
                ("fix", &vehicle.fixes[..], ""),
                ("estimate", estimate.as_slice(), " network estimate, no GPS"),
            ] {
                let key = format!("{}/{} {kind}", vehicle.mission, vehicle.serial);
                let sent = sent_before.get(&key).copied();
                let is_due =
                    |time| news_from <= time && sent.map_or(from <= time, |sent| sent < time);
                for place in places.iter().filter(|place| is_due(place.time)) {
                    // A text gateway may pass on only the subject, or only the body.
                    let text = format!(
                        "{:04} {} {}{mark}",
                        vehicle.serial,
                        degrees_and_minutes(place),
                        place.time.format("%H:%MZ %d%b")
                    );
                    let message = Message {
                        event: Event::Fix,
                        level: Level::Ok,
                        key: key.clone(),
                        subject: text.clone(),
                        body: text,
                    };
                    messages.push((Some(vehicle.mission.clone()), message));
                }
                if let Some(last) = places.last().map(|place| place.time).or(sent) {
                    self.fixes_sent.insert(key, last);
                }
            }
        }
    }

    fn queue(&mut self, config: &Config, messages: Vec<Addressed>) {
        let mut by_channel = BTreeMap::<&Channel, Vec<Message>>::new();
        for (mission, message) in messages {
            // The station's own troubles are in the log already.
            if mission.is_some() {
                tracing::warn!("alert: {}", message.subject);
            }
            config
                .channels(mission.as_deref())
                .into_iter()
                .for_each(|channel| by_channel.entry(channel).or_default().push(message.clone()));
        }
        for (channel, messages) in by_channel {
            let (fixes, mut others): (Vec<_>, Vec<_>) =
                messages.into_iter().partition(|message| message.event == Event::Fix);
            // A reminder says nothing to whoever has not yet had the last message about it.
            let is_queued = |key: &str| {
                self.unsent
                    .iter()
                    .any(|unsent| unsent.channel == *channel && unsent.message.key == key)
            };
            others.retain(|message| message.event != Event::Repeat || !is_queued(&message.key));
            if others.len() > MOST_AT_ONCE {
                others = vec![digest(&others)];
            }
            self.unsent.extend(
                others
                    .into_iter()
                    .chain(fixes)
                    .map(|message| Unsent { channel: channel.clone(), message }),
            );
        }
        if self.unsent.len() > MOST_UNSENT {
            tracing::error!(
                "the limit of {MOST_UNSENT} unsent alerts is reached, so the oldest are dropped"
            );
            self.unsent.drain(..self.unsent.len() - MOST_UNSENT);
        }
    }
}

fn announcement(concern: &Concern, event: Event) -> Message {
    let Concern { level, summary, advice, serial, as_of, key, .. } = concern;
    let mut body = format!("{summary}.\n");
    body.extend(as_of.map(|time| format!("As of {}.\n", crate::format::stamp(time))));
    body += &format!("\n{advice}\n");
    if *level == Level::Critical {
        body += &format!(
            "This repeats until: sbdshore ack{}\n",
            serial.map(|serial| format!(" {serial}")).unwrap_or_default()
        );
    }
    let still = if event == Event::Repeat { "STILL " } else { "" };
    Message {
        event,
        level: *level,
        key: key.clone(),
        subject: format!("{still}{}: {summary}", level.word()),
        body,
    }
}

fn digest(messages: &[Message]) -> Message {
    let level = messages.iter().map(|message| message.level).max().unwrap_or(Level::Ok);
    let body = messages.iter().map(|message| format!("{}\n", message.subject)).collect();
    Message {
        event: Event::Digest,
        level,
        key: "digest".to_owned(),
        subject: format!("{}: {} alerts at once", level.word(), messages.len()),
        body,
    }
}
