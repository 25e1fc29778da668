//! `on_append`: a mission's command, run after one of its files has grown.
//!
//! Nothing here waits. A mission runs one command at a time, and all the growth of a file in the
//! meantime makes one more call.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::config::Config;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::os::child::{self, Child};
use crate::store::Store;
use crate::writer::Writer;

const TIME_LIMIT: Duration = Duration::from_secs(30 * 60);
const MOST_AT_ONCE: usize = 8;
/// The setting that lists the files whose calls a stop has put off.
const PUT_OFF: &str = "on_append due";

#[derive(Serialize, Deserialize)]
struct PutOff {
    mission: String,
    serial: u32,
}

#[derive(Default)]
pub(crate) struct Hooks {
    due: VecDeque<FileKey>,
    /// By mission.
    running: BTreeMap<String, (FileKey, Child)>,
}

impl Hooks {
    /// Begins with the calls that the last stop put off.
    pub(crate) fn resume(store: &Store) -> Result<Self> {
        let files: Vec<PutOff> = store.json_setting(PUT_OFF)?;
        if !files.is_empty() {
            store.set_json_setting(PUT_OFF, &Vec::<PutOff>::new())?;
        }
        let due = files
            .into_iter()
            .map(|PutOff { mission, serial }| FileKey::Vehicle { mission, serial });
        Ok(Self { due: due.collect(), running: BTreeMap::new() })
    }

    /// Keeps the due calls for the next start, and the running ones too, since systemd ends them.
    pub(crate) fn put_off(&mut self, store: &Store) -> Result<()> {
        self.reap();
        let files: BTreeSet<&FileKey> =
            self.due.iter().chain(self.running.values().map(|(file, _)| file)).collect();
        let files = files.into_iter().cloned().filter_map(|file| match file {
            FileKey::Vehicle { mission, serial } => Some(PutOff { mission, serial }),
            FileKey::Unassigned(_) => None,
        });
        let files: Vec<PutOff> = files.collect();
        if files.is_empty() { Ok(()) } else { store.set_json_setting(PUT_OFF, &files) }
    }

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
        self.reap();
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
                let secrets = config.secret_variables();
                match Child::spawn(command, path.as_os_str(), values, secrets, TIME_LIMIT) {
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

    fn reap(&mut self) {
        self.running.retain(|_, (file, child)| {
            child.outcome().map(|outcome| report(file, outcome)).is_none()
        });
    }

    /// Frees the station for others, and then sees every call through. It is for a command that
    /// ends, and has no mail left to delay.
    pub(crate) fn finish(mut self, mut writer: Writer) {
        let config = &writer.config().clone();
        self.add(config, writer.take_grown());
        drop(writer);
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
