//! Tells people when a concern starts and when it clears.
//!
//! The state is saved before anything is sent, and again after each message, so a restart loses
//! none and repeats at most one. If the store cannot be written, alerts go on from memory: a full
//! disk is just when they are needed.

mod policy;
mod send;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};

use crate::config::{Channel, Config};
use crate::error::Result;
use crate::os::now;
use crate::status::{Faults, Level, Status};
use crate::store::{ALERT_STATE, Store};
use policy::{AlertState, Event, Mail, Message};
pub(crate) use send::heartbeat;

const LONGEST_RETRY: Duration = Duration::from_secs(300);

/// Sends a test over each channel, and one heartbeat. Returns what was tried, and how it went.
pub fn test(config: &Config) -> Vec<(String, Result<(), String>)> {
    let (subject, body) = (
        "TEST: sbdshore can reach you".to_owned(),
        "Nothing is wrong. `sbdshore alert test` sent this.".to_owned(),
    );
    let message =
        Message { event: Event::Test, level: Level::Ok, key: "test".to_owned(), subject, body };
    let channels = config
        .all_channels()
        .into_iter()
        .map(|channel| (channel.to_string(), send::message(config, channel, &message)));
    channels
        .chain(
            config.alerts.heartbeat_url.iter().map(|url| ("heartbeat".to_owned(), heartbeat(url))),
        )
        .collect()
}

/// A channel that has failed, and when to try it again.
struct Setback {
    pause: Duration,
    until: Instant,
}

pub(crate) struct Alerter {
    store: Store,
    state: AlertState,
    saved: AlertState,
    setbacks: BTreeMap<Channel, Setback>,
}

impl Alerter {
    pub(crate) fn open(config: &Config) -> Result<Self> {
        let store = Store::open(&config.data_dir)?;
        let state: AlertState = store.json_setting(ALERT_STATE)?;
        Ok(Self { store, saved: state.clone(), state, setbacks: BTreeMap::new() })
    }

    /// Queues the alerts that are due. Returns when time alone may next call for one.
    pub(crate) fn review(
        &mut self,
        config: &Config,
        faults: &Faults,
        in_backlog: impl Fn() -> bool,
    ) -> Result<Option<DateTime<Utc>>> {
        let was_in_backlog = in_backlog();
        let (status, acknowledged) = self.store.snapshot(|| {
            Ok((
                Status::read(&self.store, config, Some(faults), now())?,
                self.store.acknowledged()?,
            ))
        })?;
        let mail = match () {
            () if was_in_backlog || in_backlog() => Mail::Backlog,
            () if !status.mailboxes.is_empty()
                && status.mailboxes.iter().all(|mailbox| mailbox.trouble.is_some()) =>
            {
                Mail::CutOff
            }
            () => Mail::UpToDate,
        };
        let next_repeat = self.state.review(&status, config, mail);
        self.save();
        // A condition that comes back wants a new acknowledgement.
        for key in acknowledged.iter().filter(|&key| {
            mail != Mail::Backlog && status.concerns.iter().all(|concern| concern.key != *key)
        }) {
            self.store.forget_acknowledgement(key)?;
        }
        Ok(next_repeat.into_iter().chain(status.next_due).min())
    }

    fn save(&mut self) {
        if self.state != self.saved && self.store.set_json_setting(ALERT_STATE, &self.state).is_ok()
        {
            self.saved = self.state.clone();
        }
    }

    /// Sends what waits, each channel in order, for as long as `go_on` says.
    pub(crate) fn send(&mut self, config: &Config, go_on: impl Fn() -> bool) {
        if self.state.unsent.is_empty() {
            return;
        }
        let channels = config.all_channels();
        self.state.unsent.retain(|unsent| channels.contains(&unsent.channel));
        let mut place = 0;
        while let Some(unsent) = self.state.unsent.get(place).filter(|_| go_on()) {
            let setback = self.setbacks.get(&unsent.channel);
            if setback.is_some_and(|setback| Instant::now() < setback.until) {
                place += 1;
                continue;
            }
            match send::message(config, &unsent.channel, &unsent.message) {
                Ok(()) => {
                    self.setbacks.remove(&self.state.unsent.remove(place).channel);
                    self.save();
                }
                Err(cause) => {
                    if setback.is_none() {
                        tracing::error!(
                            "cannot send an alert by {}, and will try again: {cause}",
                            unsent.channel
                        );
                    }
                    let pause = setback.map_or(Duration::from_secs(2), |setback| {
                        (setback.pause * 2).min(LONGEST_RETRY)
                    });
                    self.setbacks.insert(
                        unsent.channel.clone(),
                        Setback { pause, until: Instant::now() + pause },
                    );
                }
            }
        }
        self.save();
    }

    pub(crate) fn has_unsent(&self) -> bool {
        !self.state.unsent.is_empty()
    }
}
