//! `on_append`: a mission's command, run after one of its files has grown.
//!
//! Nothing here waits. A mission runs one command at a time, and all the growth of a file in the
//! meantime makes one more call. The store has a call as due from the commit that causes it until
//! its command has ended, so one that a stop or a crash cuts off is made at the next start.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::config::Config;
use crate::file_key::FileKey;
use crate::os::child::{self, Child};
use crate::store::{DueCall, FileId, Store};
use crate::writer::Writer;

const TIME_LIMIT: Duration = Duration::from_secs(30 * 60);
const MOST_AT_ONCE: usize = 8;

struct Running {
    file: FileKey,
    call: Option<DueCall>,
    child: Child,
}

#[derive(Default)]
pub(crate) struct Hooks {
    due: VecDeque<(FileKey, FileId)>,
    /// By mission.
    running: BTreeMap<String, Running>,
}

impl Hooks {
    /// Queues a call for each file that has grown, unless one waits for it already.
    pub(crate) fn take_grown(&mut self, writer: &mut Writer) {
        let mut grown = writer.take_grown();
        grown.retain(|file, _| writer.config().on_append(file).is_some());
        if !grown.is_empty() {
            self.due.iter().for_each(|(file, _)| _ = grown.remove(file));
            self.due.extend(grown);
        }
    }

    /// Notes the commands that have ended, and starts those that can. Returns whether any runs.
    pub(crate) fn tend(&mut self, config: &Config, store: &Store) -> bool {
        self.reap(store);
        for (file, id) in std::mem::take(&mut self.due) {
            if self.running.len() >= MOST_AT_ONCE || self.running.contains_key(file.folder()) {
                self.due.push_back((file, id));
            } else {
                self.start(config, store, file, id);
            }
        }
        !self.running.is_empty()
    }

    fn start(&mut self, config: &Config, store: &Store, file: FileKey, id: FileId) {
        let Some(command) = config.on_append(&file) else { return };
        let call = store.due_call(id).ok();
        let (path, serial) = (config.path_of(&file), file.number().to_string());
        let values = [
            ("FILE", path.as_os_str()),
            ("SERIAL", serial.as_ref()),
            ("MISSION", file.folder().as_ref()),
        ];
        let secrets = config.secret_variables();
        match Child::spawn(command, path.as_os_str(), values, secrets, TIME_LIMIT) {
            Ok(child) => {
                self.running.insert(file.folder().to_owned(), Running { file, call, child });
            }
            Err(cause) => conclude(store, &file, call, Err(cause)),
        }
    }

    /// Notes the commands that have ended.
    pub(crate) fn reap(&mut self, store: &Store) {
        self.running.retain(|_, Running { file, call, child }| {
            let Some(outcome) = child.outcome() else { return true };
            conclude(store, file, *call, outcome);
            false
        });
    }

    /// Frees the station for others, and then sees every call through. It is for a command that
    /// ends, and has no mail left to delay.
    pub(crate) fn finish(mut self, mut writer: Writer) {
        let config = writer.config().clone();
        self.take_grown(&mut writer);
        let store = writer.into_store();
        while self.tend(&config, &store) {
            std::thread::sleep(child::POLL);
        }
    }
}

fn conclude(store: &Store, file: &FileKey, call: Option<DueCall>, outcome: Result<(), String>) {
    if let Some(call) = call {
        // If the store fails, the call is merely made once more at the next start.
        let _ = store.end_call(call);
    }
    if let Err(cause) = outcome {
        tracing::warn!("on_append failed for {file}: {cause}");
    }
}
