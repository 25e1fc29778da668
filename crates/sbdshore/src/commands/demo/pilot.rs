//! The demo's pilot, who sends a glider a waypoint, and the gateway that passes commands on.

use std::time::Duration;

use anyhow::Result;
use chrono::{DateTime, Utc};
use sbdshore_sim::fleet::STEERED_GLIDER;
use sbdshore_sim::mailbox::PracticeMailbox;
use sbdshore_sim::uplink::{PracticeGateway, Queued};
use sbdshore_station::commands::{Content, Order};
use sbdshore_station::config::Config;
use sbdshore_station::{Client, now};

pub(super) const WAYPOINT: &str = "3 1 28.0000 -117.5000;";
const LOOK_EVERY: Duration = Duration::from_millis(200);

pub(super) struct Pilot {
    config: Config,
    gateway: PracticeGateway,
    mailbox: PracticeMailbox,
    /// How many of the gateway's messages have had their notice.
    answered: usize,
    /// Those that wait for their vehicle to surface.
    pub(super) queue: Vec<Queued>,
}

impl Pilot {
    pub(super) fn new(config: Config, gateway: PracticeGateway, mailbox: PracticeMailbox) -> Self {
        Self { config, gateway, mailbox, answered: 0, queue: Vec::new() }
    }

    pub(super) async fn send_waypoint(&self) -> Result<()> {
        let config = self.config.clone();
        // The daemon's mailbox watcher shares this thread.
        let sending = tokio::task::spawn_blocking(move || {
            let vehicle = config.find_vehicle(STEERED_GLIDER.into(), None)?;
            let order = Order::prepare(&config, vehicle, Content::Text(WAYPOINT))?;
            Client::open(&config)?.send(&order, "the demo")
        });
        sending.await??;
        Ok(())
    }

    /// Answers the commands that have come, with a notice that is dated no later than `time`.
    pub(super) fn relay(&mut self, time: DateTime<Utc>) {
        let new = self.gateway.received().split_off(self.answered);
        self.answered += new.len();
        if !new.is_empty() {
            self.mailbox.deliver(new.iter().map(|message| message.notice(time.min(now()))));
            self.queue.extend(new);
        }
    }

    /// Answers each command as it comes, until `time`.
    pub(super) async fn relay_until(&mut self, time: DateTime<Utc>) {
        while now() < time {
            self.relay(time);
            tokio::time::sleep(LOOK_EVERY).await;
        }
    }
}
