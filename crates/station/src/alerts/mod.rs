//! Tells people when a concern starts and when it clears.
//!
//! The state is saved before anything is sent, and again after each message, so a restart loses
//! none and repeats at most one. If the store cannot be written, alerts go on from memory: a full
//! disk is just when they are needed.

mod channel_test;
mod daily_report;
mod policy;
mod send;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use sbdshore_gateway::smtp::ErrorKind;

use crate::config::{Channel, Config};
use crate::error::Result;
use crate::os::now;
use crate::status::{Faults, Status};
pub use crate::store::ChannelTest;
use crate::store::{ALERT_STATE, RejectedAlert, Store};
pub use channel_test::test;
use policy::{AlertState, Mail, Unsent};
use send::Failure;
pub(crate) use send::heartbeat;

const FIRST_RETRY: Duration = Duration::from_secs(2);
const LONGEST_RETRY: Duration = Duration::from_secs(300);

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
            () if status.is_cut_off() => Mail::CutOff,
            () => Mail::UpToDate,
        };
        let next_repeat = self.state.review(&status, config, mail);
        // A report from the middle of a backlog would lack the night's dives.
        if mail != Mail::Backlog {
            let queued = self.state.reported.queue(config, &status, &mut self.state.unsent);
            queued.unwrap_or_else(|error| tracing::error!("cannot make the daily report: {error}"));
        }
        self.save();
        // A condition that comes back wants a new acknowledgement.
        for key in acknowledged.iter().filter(|&key| {
            mail != Mail::Backlog && status.concerns.iter().all(|concern| concern.key != *key)
        }) {
            self.store.forget_acknowledgement(key)?;
        }
        let next_report = daily_report::next_due(config, status.time);
        Ok(next_repeat.into_iter().chain(status.next_due).chain(next_report).min())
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
            let outcome = send::message(config, &unsent.channel, &unsent.message);
            self.settle(place, outcome);
            self.save();
        }
        self.save();
    }

    /// Takes the message at `place` off the queue, or sets its channel back.
    fn settle(&mut self, place: usize, outcome: Result<(), Failure>) {
        let Unsent { channel, message } = self.state.unsent[place].clone();
        let setback = self.setbacks.remove(&channel);
        let Err(Failure { kind, cause }) = outcome else {
            self.state.unsent.remove(place);
            return;
        };
        if kind == ErrorKind::Rejected {
            let subject = message.subject;
            tracing::error!("the alert \"{subject}\" by {channel} is refused for good: {cause}");
            self.state.unsent.remove(place);
            let alert = RejectedAlert { channel: channel.to_string(), subject, cause, time: now() };
            // If the store fails, the log has told of it.
            let _ = self.store.add_rejected_alert(alert);
            return;
        }
        if setback.is_none() {
            tracing::error!("cannot send an alert by {channel}, and will try again: {cause}");
        }
        if kind == ErrorKind::Deferred {
            // The others go first, but what is said of one condition stays in order.
            let is_alike =
                |unsent: &Unsent| unsent.channel == channel && unsent.message.key == message.key;
            self.state.unsent.sort_by_key(is_alike);
        }
        let pause = setback.map_or(FIRST_RETRY, |setback| (setback.pause * 2).min(LONGEST_RETRY));
        self.setbacks.insert(channel, Setback { pause, until: Instant::now() + pause });
    }

    /// Sends a test over each channel, if a command has asked for that.
    pub(crate) fn test_if_asked(&self, config: &Config) -> Result<()> {
        channel_test::answer(&self.store, config)
    }
}
