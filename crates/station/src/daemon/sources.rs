//! Starts and stops the mailboxes of a configuration. The rest of the daemon knows them only by
//! their names and their events.

use std::collections::HashMap;

use sbdshore_gateway::imap::{self, Watcher};
use sbdshore_gateway::{Checkpoint, Mode};
use tokio::task::{AbortHandle, JoinSet};

use super::Input;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::store::Store;

/// A source that should run, and where it goes on if it is not running yet.
pub(super) struct Source {
    pub(super) name: String,
    mailbox: imap::Mailbox,
    checkpoint: Option<Checkpoint>,
}

impl Source {
    pub(super) fn all_of(config: &Config, store: &Store) -> Result<Vec<Self>> {
        let sources = config.mailboxes.iter().map(|mailbox| {
            let name = mailbox.name();
            Ok(Self { checkpoint: store.checkpoint(&name)?, mailbox: mailbox.imap.clone(), name })
        });
        sources.collect()
    }
}

pub(super) struct SourceTasks {
    mode: Mode,
    inputs: flume::Sender<Input>,
    tasks: JoinSet<Result<(), imap::Error>>,
    running: HashMap<String, (imap::Mailbox, AbortHandle)>,
    /// How many have given up, which they do only under [`Mode::DrainOnce`].
    pub(super) undrained: usize,
}

impl SourceTasks {
    pub(super) fn new(mode: Mode, inputs: flume::Sender<Input>) -> Self {
        Self { mode, inputs, tasks: JoinSet::new(), running: HashMap::new(), undrained: 0 }
    }

    /// Leaves a source alone that is running with the same settings.
    pub(super) fn follow(&mut self, wanted: Vec<Source>) {
        let is_wanted = |old: &imap::Mailbox| wanted.iter().any(|new| new.mailbox == *old);
        for (_, (_, task)) in self.running.extract_if(|_, (old, _)| !is_wanted(old)) {
            task.abort();
        }
        for source in wanted {
            if !self.running.contains_key(&source.name) {
                self.start(source);
            }
        }
    }

    fn start(&mut self, Source { name, mailbox, checkpoint }: Source) {
        let (inputs, own_name) = (self.inputs.clone(), name.clone());
        let send = move |event| {
            let sending = inputs.clone().into_send_async(Input::Source(own_name.clone(), event));
            async { drop(sending.await) }
        };
        let watcher = Watcher::new(mailbox.clone(), checkpoint, send);
        let task = self.tasks.spawn(watcher.run(self.mode));
        self.running.insert(name, (mailbox, task));
    }

    /// Waits for one to end. `None` if none runs.
    pub(super) async fn next_end(&mut self) -> Option<Result<()>> {
        match self.tasks.join_next().await? {
            Ok(drained) => self.undrained += usize::from(drained.is_err()),
            Err(error) if error.is_cancelled() => {}
            Err(_) => {
                let fault =
                    "a mailbox watcher failed, which is a fault in sbdshore; nothing is lost";
                return Some(Err(Error::Refused(fault.to_owned())));
            }
        }
        Some(Ok(()))
    }

    pub(super) fn have_all_ended(&self) -> bool {
        self.tasks.is_empty()
    }
}
