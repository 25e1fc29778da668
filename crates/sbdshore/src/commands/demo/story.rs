//! The fleet's last day, told a dive at a time, in which one glider springs a leak.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Result, ensure};
use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_sim::fleet::{Fleet, LEAK_DIVES, LEAKING_GLIDER, ROUND, STEERED_GLIDER};
use sbdshore_sim::gateway::Session;
use sbdshore_sim::mailbox::PracticeMailbox;
use sbdshore_station::config::Config;
use sbdshore_station::status::Status;
use sbdshore_station::{Inspector, now};
use tokio::time::{Instant, sleep};

use super::pilot::{Pilot, WAYPOINT};

/// An endless demo has made so many dives by today. Only the last of any demo's are told.
const DIVES_BY_TODAY: u16 = 48;
const DIVES_TOLD: u16 = LEAK_DIVES + 1;
/// The leak leaves the first dives sound, for the later ones to be compared with.
const SOUND_DIVES: u16 = 2;
const PAUSE: Duration = Duration::from_secs(4);
const PAUSE_IF_IT_ENDS: Duration = Duration::from_millis(250);
/// A surfacing's sessions take less than this. It is sent only when they all lie in the past.
const SURFACING: TimeDelta = TimeDelta::minutes(10);
const LOOK_EVERY: Duration = Duration::from_millis(50);
const ARCHIVED_WITHIN: Duration = Duration::from_secs(60);

pub(super) fn fleet(dives: Option<u16>) -> Fleet {
    let sound_dives = dives.unwrap_or(DIVES_BY_TODAY).saturating_sub(LEAK_DIVES).max(SOUND_DIVES);
    Fleet::for_demo(1, sound_dives + 1)
}

pub(super) struct Story {
    config: Config,
    fleet: Fleet,
    mailbox: PracticeMailbox,
    pilot: Pilot,
    /// When the fleet last came up.
    time: DateTime<Utc>,
    sessions_sent: u64,
    /// The keys of the concerns that have been told.
    told: BTreeSet<String>,
}

impl Story {
    pub(super) fn new(
        config: Config,
        fleet: Fleet,
        mailbox: PracticeMailbox,
        pilot: Pilot,
    ) -> Self {
        let time = now() - SURFACING;
        Self { config, fleet, mailbox, pilot, time, sessions_sent: 0, told: BTreeSet::new() }
    }

    /// Plays the dives up to the present.
    pub(super) async fn catch_up(&mut self, dives: Option<u16>) -> Result<()> {
        let count = dives.unwrap_or(DIVES_BY_TODAY);
        let first_told = count.saturating_sub(DIVES_TOLD) + 1;
        let after_waypoint = ((first_told + count) / 2).max(2);
        self.time -= ROUND * count.into();
        say!("\nSeven vehicles report every three hours. Here are their latest reports, sped up.");
        say!("Watch the vacuum in one glider's hull, which falls if the hull leaks:\n");
        for dive in 1..=count {
            if dive == after_waypoint {
                self.pilot.send_waypoint().await?;
                say!(
                    "  The pilot steers glider {STEERED_GLIDER:04} south:  sbdshore send {STEERED_GLIDER} --text '{WAYPOINT}'"
                );
            }
            let emails = self.surface();
            // A long backlog is archived as it goes, so that no wait is long.
            if dive >= first_told || dive.is_multiple_of(DIVES_BY_TODAY) {
                let status = self.archived().await?;
                if dive >= first_told {
                    self.tell(&status, dive, emails)?;
                    sleep(if dives.is_some() { PAUSE_IF_IT_ENDS } else { PAUSE }).await;
                }
            }
        }
        self.status_once(|status| status.commands.is_empty()).await.map(drop)
    }

    /// Dives in real time, for ever.
    pub(super) async fn go_on(&mut self) -> Result<()> {
        loop {
            self.pilot.relay_until(self.time + ROUND + SURFACING).await;
            self.surface();
        }
    }

    /// Sends the mail of the fleet's next dive. Returns how many emails that is.
    fn surface(&mut self) -> usize {
        self.time += ROUND;
        self.pilot.relay(self.time);
        let mut sessions = self.fleet.round(self.time);
        sessions.extend(self.fleet.fetch(self.time, &mut self.pilot.queue));
        self.mailbox.deliver(sessions.iter().map(Session::email));
        self.sessions_sent += sessions.len() as u64;
        sessions.len()
    }

    async fn archived(&self) -> Result<Status> {
        let sessions = |status: &Status| status.vehicles.iter().map(|it| it.sessions).sum::<u64>();
        self.status_once(|status| sessions(status) >= self.sessions_sent).await
    }

    async fn status_once(&self, is_ready: impl Fn(&Status) -> bool) -> Result<Status> {
        let deadline = Instant::now() + ARCHIVED_WITHIN;
        loop {
            sleep(LOOK_EVERY).await;
            let status = Inspector::open_or_empty(&self.config)?.status()?;
            if is_ready(&status) {
                return Ok(status);
            }
            ensure!(
                Instant::now() < deadline,
                "the daemon has not taken the demo's mail in a minute"
            );
        }
    }

    fn tell(&mut self, status: &Status, dive: u16, emails: usize) -> Result<()> {
        let glider = status.vehicles.iter().find(|it| it.serial == u32::from(LEAKING_GLIDER));
        say!(
            "  {}  dive {dive}, {emails} emails. Glider {LEAKING_GLIDER:04} has a vacuum of {:.1} inHg.",
            self.time.format("%d %b %H:%MZ"),
            glider.and_then(|it| it.vacuum_inhg).unwrap_or_default()
        );
        for concern in status.concerns.iter().filter(|concern| concern.serial.is_some()) {
            let is_new = self.told.insert(concern.key.clone());
            if is_new {
                say!("\n  {}: {}\n  {}\n", concern.level.word(), concern.summary, concern.advice);
            }
        }
        Ok(())
    }
}
