//! What systemd is told. Without it, all of this does nothing.

use std::sync::Arc;

use sd_notify::NotifyState;

use super::Shared;

fn tell(states: &[NotifyState<'_>]) {
    if let Err(error) = sd_notify::notify(states) {
        tracing::debug!("cannot notify systemd: {error}");
    }
}

/// The store is open and the files are recovered. A mailbox may still be out of reach.
pub(super) fn ready() {
    tell(&[NotifyState::Ready]);
}

/// The line that `systemctl status` shows.
#[derive(Default)]
pub(super) struct StatusLine(String);

impl StatusLine {
    pub(super) fn show(&mut self, line: String) {
        if self.0 != line {
            tell(&[NotifyState::Status(&line)]);
            self.0 = line;
        }
    }
}

pub(super) fn stopping() {
    tell(&[NotifyState::Stopping]);
}

/// It runs beside the watchers and feeds only while the writer's loop turns, so either thread's
/// hang starves the watchdog, and a mail outage does not.
pub(super) async fn feed_watchdog(shared: Arc<Shared>) {
    let Some(limit) = sd_notify::watchdog_enabled() else { return };
    let mut turns_seen = 0;
    loop {
        let turns = shared.turns();
        if turns != turns_seen {
            tell(&[NotifyState::Watchdog]);
        }
        turns_seen = turns;
        tokio::time::sleep(limit / 4).await;
    }
}
