//! Putting the configuration on disk in force.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Client, POLL};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::inspect::Inspector;
use crate::os::lock::daemon_is_running;
use crate::store::Store;
use crate::writer::has_followed;

/// The daemon answers between two files of a rebuild, and after it has routed the stored mail.
const ANSWER_WITHIN: Duration = Duration::from_secs(60);

/// Who has brought the archives up to date with the configuration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Followed {
    Daemon,
    /// No daemon runs.
    Command,
}

/// Returns when the stored mail that `config` claims is decoded.
pub fn reload(config: &Config) -> Result<Followed> {
    let followed = ask_daemon(config)?;
    // A station that has had no mail needs no store yet.
    if let Err(Error::NoStore(_)) = Inspector::open(config) {
        return Ok(followed);
    }
    let mut client = Client::open(config)?;
    client.see_through(true, |store| {
        let is_routed = daemon_is_running(&config.data_dir) || has_followed(store, config)?;
        Ok(is_routed && !store.has_pending()?)
    })?;
    client.close();
    Ok(followed)
}

fn ask_daemon(config: &Config) -> Result<Followed> {
    if !daemon_is_running(&config.data_dir) {
        return Ok(Followed::Command);
    }
    let store = Store::open(&config.data_dir)?;
    let request = store.ask_for_reload()?;
    let deadline = Instant::now() + ANSWER_WITHIN;
    while daemon_is_running(&config.data_dir) {
        let last = store.last_reload()?;
        if last.answers >= request {
            return last.fault.map_or(Ok(Followed::Daemon), |fault| Err(Error::Refused(fault)));
        }
        if Instant::now() > deadline {
            return Err(Error::Refused(format!(
                "the daemon has not answered within {} s, and reloads when it can; see its log",
                ANSWER_WITHIN.as_secs()
            )));
        }
        std::thread::sleep(POLL);
    }
    Ok(Followed::Command)
}
