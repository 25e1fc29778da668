//! Starts, moves and stops the listeners of a configuration, and notes what they tell.

use std::collections::HashMap;
use std::sync::Arc;

use sbdshore_gateway::SourceEvent;
use sbdshore_gateway::listen::{self, Change, Event, Listener, Sink};
use tokio::sync::watch;

use super::{Input, Shared};
use crate::error::Result;
use crate::os::now;
use crate::store::Store;

/// Each listens until its entry here is dropped.
pub(super) struct ListenerTasks {
    inputs: flume::Sender<Input>,
    shared: Arc<Shared>,
    running: HashMap<String, watch::Sender<Listener>>,
}

impl ListenerTasks {
    pub(super) fn new(inputs: flume::Sender<Input>, shared: Arc<Shared>) -> Self {
        Self { inputs, shared, running: HashMap::new() }
    }

    /// One that stays keeps its port open, and reads its secret and its certificate again.
    pub(super) fn follow(&mut self, wanted: Vec<Listener>) {
        self.running.retain(|name, _| wanted.iter().any(|listener| listener.name() == *name));
        for listener in wanted {
            let name = listener.name();
            if let Some(settings) = self.running.get(&name) {
                settings.send_replace(listener);
                continue;
            }
            let (settings, followed) = watch::channel(listener);
            tokio::spawn(listen::run(followed, self.sink(name.clone()), self.shared.stalled()));
            self.running.insert(name, settings);
        }
    }

    fn sink(&self, name: String) -> Sink {
        let inputs = self.inputs.clone();
        Box::new(move |event| {
            let input = match event {
                Event::Delivered(it) => Input::Source(name.clone(), SourceEvent::Delivered(it)),
                Event::Changed(change) => Input::Listener(name.clone(), change),
            };
            let sending = inputs.clone().into_send_async(input);
            Box::pin(async { drop(sending.await) })
        })
    }
}

/// Tells the log of a change, and keeps it for `status`.
pub(super) fn note(store: &Store, name: &str, change: &Change) -> Result<()> {
    match change {
        Change::Listening(address) => {
            tracing::info!("listener {name} is open on port {}", address.port());
            store.write(|| store.save_listener_trouble(name, None))
        }
        Change::Failed(cause) => {
            tracing::error!("listener {name}: {cause}");
            store.write(|| store.save_listener_trouble(name, Some(cause)))
        }
        Change::Refused(refusals) => {
            let latest = refusals.latest_of_sender.as_ref().unwrap_or(&refusals.latest);
            tracing::warn!(
                "listener {name} refused {} request(s), such as {latest}",
                refusals.count
            );
            store.write(|| store.add_refusals(name, refusals, now()))
        }
    }
}
