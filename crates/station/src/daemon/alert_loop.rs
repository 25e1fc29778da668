//! The thread that raises alerts and sends the heartbeat, so that neither can delay ingest.

use std::time::{Duration, Instant};

use super::Shared;
use crate::alerts::{self, Alerter};
use crate::config::Config;
use crate::error::Result;
use crate::os::now;

/// For what changes with no event, such as a disk's free space.
const REVIEW_EVERY: Duration = Duration::from_secs(300);

/// A review that has failed, as on a store that is locked, is soon tried again.
const RETRY_REVIEW_AFTER: Duration = Duration::from_secs(20);
/// For unsent alerts, and for a command that asks for a test.
const WAKE_EVERY: Duration = Duration::from_secs(1);

/// One review, for `run --once`.
pub(super) fn run_once(shared: &Shared) -> Result<()> {
    let config = shared.config();
    let mut alerter = Alerter::open(&config)?;
    alerter.review(&config, &shared.faults(), || false)?;
    alerter.send(&config, || !shared.is_stopping());
    Ok(())
}

/// Reviews the station at each of `nudges`, and whenever time calls for it, until they end.
pub(super) fn run(mut alerter: Alerter, shared: &Shared, nudges: &flume::Receiver<()>) {
    let mut next_review = Instant::now();
    let mut heartbeat = Heartbeat { next: Instant::now(), turns_seen: 0, is_failing: false };
    while !shared.is_stopping() {
        let config = shared.config();
        if Instant::now() >= next_review {
            let began = Instant::now();
            next_review = began + review(&mut alerter, &config, shared);
            let rest = rest_after(began.elapsed());
            alerter.send(&config, || !shared.is_stopping());
            std::thread::sleep(rest);
        }
        alerter.send(&config, || !shared.is_stopping());

        if let Err(error) = alerter.test_if_asked(&config) {
            tracing::debug!("cannot look for a request to test the alerts: {error}");
        }

        let mut wake = next_review.min(Instant::now() + WAKE_EVERY);
        if let Some(url) = &config.alerts.heartbeat_url {
            heartbeat.send_if_due(url, config.alerts.heartbeat_every, shared.turns());
            wake = wake.min(heartbeat.next.max(Instant::now() + Duration::from_millis(250)));
        }

        match nudges.recv_deadline(wake) {
            Ok(()) => next_review = Instant::now(),
            Err(flume::RecvTimeoutError::Timeout) => {}
            Err(flume::RecvTimeoutError::Disconnected) => return,
        }
    }
}

/// A large fleet's reviews must not take the time that ingest needs. One that was slow because it
/// waited for a lock must not stop the alerts for long.
fn rest_after(review: Duration) -> Duration {
    (review * 20).clamp(Duration::from_millis(100), Duration::from_secs(5))
}

/// Returns how long the next review can wait.
fn review(alerter: &mut Alerter, config: &Config, shared: &Shared) -> Duration {
    match alerter.review(config, &shared.faults(), || shared.is_in_backlog()) {
        Ok(Some(due)) => (due - now()).to_std().unwrap_or_default().min(REVIEW_EVERY),
        Ok(None) => REVIEW_EVERY,
        Err(error) => {
            tracing::error!("cannot review the alerts: {error}");
            RETRY_REVIEW_AFTER
        }
    }
}

struct Heartbeat {
    next: Instant,
    turns_seen: u64,
    is_failing: bool,
}

impl Heartbeat {
    fn send_if_due(&mut self, url: &str, every: Duration, writer_turns: u64) {
        // A writer that hangs must look as dead as a machine that is off.
        if Instant::now() < self.next || writer_turns == self.turns_seen {
            return;
        }
        self.turns_seen = writer_turns;
        self.next = Instant::now() + every;
        let outcome = alerts::heartbeat(url);
        if let Err(cause) = &outcome
            && !self.is_failing
        {
            tracing::warn!("cannot send the heartbeat: {cause}");
        }
        self.is_failing = outcome.is_err();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_review_that_waited_for_a_lock_is_followed_by_a_short_rest() {
        assert_eq!(rest_after(Duration::from_millis(50)), Duration::from_secs(1));
        assert_eq!(rest_after(Duration::from_secs(30)), Duration::from_secs(5));
    }
}
