//! `on_append`: a mission's command, run after one of its files has grown.
//!
//! Nothing here waits. A mission runs one command at a time, and all the growth of a file in the
//! meantime makes one more call.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use crate::FileKey;
use crate::child::{self, Child};
use crate::config::Config;

const TIME_LIMIT: Duration = Duration::from_secs(30 * 60);
const MOST_AT_ONCE: usize = 8;

#[derive(Default)]
pub(crate) struct Hooks {
    due: VecDeque<FileKey>,
    /// By mission.
    running: BTreeMap<String, (FileKey, Child)>,
}

impl Hooks {
    pub(crate) fn add(&mut self, config: &Config, mut grown: BTreeSet<FileKey>) {
        grown.retain(|file| {
            config
                .vehicle_of(file)
                .and_then(|vehicle| vehicle.mission.as_ref())
                .is_some_and(|mission| mission.on_append.is_some())
        });
        if !grown.is_empty() {
            self.due.iter().for_each(|file| drop(grown.take(file)));
            self.due.extend(grown);
        }
    }

    /// Notes the commands that have ended, and starts those that can. Returns whether any runs.
    pub(crate) fn tend(&mut self, config: &Config) -> bool {
        self.running.retain(|_, (file, child)| {
            child.outcome().map(|outcome| report(file, outcome)).is_none()
        });
        self.due.retain(|file| {
            if self.running.len() >= MOST_AT_ONCE || self.running.contains_key(file.folder()) {
                return true;
            }
            if let Some(vehicle) = config.vehicle_of(file)
                && let Some(command) =
                    vehicle.mission.as_ref().and_then(|mission| mission.on_append.as_ref())
            {
                let (path, serial) = (config.path_of(file), vehicle.serial().to_string());
                let values = [
                    ("FILE", path.as_os_str()),
                    ("SERIAL", serial.as_ref()),
                    ("MISSION", file.folder().as_ref()),
                ];
                match Child::spawn(config, command, path.as_os_str(), values, TIME_LIMIT) {
                    Ok(child) => {
                        drop(self.running.insert(file.folder().to_owned(), (file.clone(), child)))
                    }
                    Err(cause) => report(file, Err(cause)),
                }
            }
            false
        });
        !self.running.is_empty()
    }

    /// For a command that ends, and has no mail left to delay.
    pub(crate) fn finish(mut self, config: &Config) {
        while self.tend(config) {
            std::thread::sleep(child::POLL);
        }
    }
}

fn report(file: &FileKey, outcome: Result<(), String>) {
    if let Err(cause) = outcome {
        tracing::warn!("on_append failed for {file}: {cause}");
    }
}
