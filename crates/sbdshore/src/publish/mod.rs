//! Keeps the folder of each `[[publish]]` table equal to a fresh export, and runs its command.
//!
//! The publisher only reads the archives, on a thread of its own, so ingest never waits for it.
//! Each vehicle has a manifest for each table. A file is entered there, as unsent, before it is
//! written, and is struck out only after it is removed. Every start compares the export, the
//! manifest and the folder again, so whatever a crash cuts off is done then.

mod backoff;
mod calls;
mod files;
mod folder;
mod manifest;
mod publisher;
mod table;
mod vehicle_files;

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use sbdshore_export::EXPORTERS;
use sbdshore_station::config::Config;
use sbdshore_station::daemon::Shared;
use sbdshore_station::publishing::PublishLock;

use self::publisher::{Progress, Publisher, Retries};

/// How soon a grown archive, or a reload, is noticed.
const LOOK_EVERY: Duration = Duration::from_millis(500);
/// In a backlog each file would soon be written again, so the publisher looks only this often.
const LOOK_IN_BACKLOG_EVERY: Duration = Duration::from_secs(60);
const POLL_BACKLOG_EVERY: Duration = Duration::from_millis(50);
const POLL_COMMANDS_EVERY: Duration = Duration::from_millis(10);

pub(crate) fn require_known_formats(config: &Config) -> Result<()> {
    let names: Vec<_> = EXPORTERS.iter().map(|exporter| exporter.name).collect();
    Ok(config.require_formats(&names)?)
}

/// Publishes until the daemon stops, whenever its configuration has a `[[publish]]` table.
pub(crate) fn start(shared: Arc<Shared>) -> io::Result<()> {
    let thread = std::thread::Builder::new().name("publish".to_owned());
    thread.spawn(move || keep_publishing(&shared)).map(drop)
}

fn keep_publishing(shared: &Shared) {
    // On Linux a priority is the thread's own, and passes to the commands that it starts.
    if cfg!(target_os = "linux") {
        let _ = rustix::process::nice(10);
    }
    let mut publisher = Publisher::new(await_lock(shared), Retries::AfterPause);
    let mut next_look = Instant::now();
    let mut next_look_in_backlog = next_look + LOOK_IN_BACKLOG_EVERY;
    while !shared.is_stopping() {
        let now = Instant::now();
        if now >= if shared.is_in_backlog() { next_look_in_backlog } else { next_look } {
            publisher.look(&shared.config());
            next_look = now + LOOK_EVERY;
            next_look_in_backlog = now + LOOK_IN_BACKLOG_EVERY;
        }
        match publisher.step() {
            Progress::Exported => {}
            Progress::AwaitsCommand => std::thread::sleep(POLL_COMMANDS_EVERY),
            Progress::Idle if shared.is_in_backlog() => std::thread::sleep(POLL_BACKLOG_EVERY),
            Progress::Idle => std::thread::sleep(LOOK_EVERY),
        }
    }
}

/// A station that publishes nothing never takes the lock.
fn await_lock(shared: &Shared) -> PublishLock {
    let mut has_complained = false;
    loop {
        let config = shared.config();
        if config.publications().next().is_some() {
            match PublishLock::try_take(&config) {
                Ok(Some(lock)) => return lock,
                Err(error) if !has_complained => {
                    tracing::error!("nothing is published: {error}");
                    has_complained = true;
                }
                Ok(None) | Err(_) => {}
            }
        }
        std::thread::sleep(LOOK_EVERY);
    }
}

/// Brings every folder up to date, and gives each unsent file to its command once.
pub(crate) fn once(config: &Arc<Config>) -> Result<()> {
    let Some(lock) = PublishLock::take_unless_superseded(config)? else {
        tracing::info!("publishing is left to the sbdshore that has started meanwhile");
        return Ok(());
    };
    let mut publisher = Publisher::new(lock, Retries::Never);
    publisher.look(config);
    loop {
        match publisher.step() {
            Progress::Exported => {}
            Progress::AwaitsCommand => std::thread::sleep(POLL_COMMANDS_EVERY),
            Progress::Idle => break,
        }
    }
    ensure!(!publisher.has_faults(), "not everything is published; the next run tries again");
    Ok(())
}
