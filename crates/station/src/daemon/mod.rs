//! The running station.
//!
//! The mailbox watchers and the signals share the calling thread. The writer has a thread of its
//! own, behind a short queue: when it is slow or the disk is full, mail stays on the server.

mod alert_loop;
mod mailboxes;
mod systemd;
mod writer_loop;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

pub use sbdshore_gateway::imap::Mode;
use sbdshore_gateway::imap::{self, Event, Watcher};
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::{AbortHandle, JoinSet};

pub use alert_loop::Shared;

use crate::error::{At, Error, Result};
use crate::os::lock::Lock;
use crate::store::Tally;
use crate::writer::{SyncReport, Writer};

/// The writer gets this long to stop. Stopping it by force loses nothing either.
const STOP_WITHIN: Duration = Duration::from_millis(1700);
const QUEUE_EVENTS: usize = 4;

/// To the writer's thread.
enum Input {
    Mailbox(String, Event),
    Synced(SyncReport),
    Reload,
    /// Every mailbox has been drained once.
    Finish,
    /// Look at the stop flag.
    Wake,
}

/// From the writer's thread.
enum Output {
    /// Watch these mailboxes, from these cursors if they are not watched already.
    Watch(Vec<(imap::Mailbox, imap::Cursor)>),
    Ended(Result<Tally>),
}

/// Runs until `stop` or SIGTERM, or under [`Mode::DrainOnce`] until the mailboxes are drained.
pub async fn run(shared: Arc<Shared>, mode: Mode, stop: impl Future<Output = ()>) -> Result<Tally> {
    let config = shared.config();
    let listen = |kind| signal(kind).at("listen for signals to", &config.path);
    let (mut terminate, mut interrupt, mut hang_up) = (
        listen(SignalKind::terminate())?,
        listen(SignalKind::interrupt())?,
        listen(SignalKind::hangup())?,
    );
    let _lock = Lock::daemon(&config.data_dir)?;
    let (inputs, inbox) = flume::bounded(QUEUE_EVENTS);
    let (outbox, outputs) = flume::unbounded();
    drop(config);
    tokio::spawn(systemd::feed_watchdog(shared.clone()));
    let channels =
        writer_loop::Channels { inbox, inputs: inputs.clone(), outbox, shared: shared.clone() };
    std::thread::spawn(move || {
        let outbox = channels.outbox.clone();
        let _ = outbox.send(Output::Ended(writer_loop::serve(mode, channels)));
    });

    let mut watchers =
        Watchers { mode, inputs: inputs.clone(), tasks: JoinSet::new(), running: HashMap::new() };
    let (mut stop, mut unreachable) = (std::pin::pin!(stop), 0);
    loop {
        tokio::select! {
            output = outputs.recv_async() => match output {
                Ok(Output::Watch(mailboxes)) => watchers.watch(mailboxes),
                Ok(Output::Ended(Ok(_))) if unreachable > 0 => return Err(Error::Refused(format!("{unreachable} mailbox(es) could not be drained"))),
                Ok(Output::Ended(outcome)) => return outcome,
                Err(_) => return Err(Error::Refused("the writer failed, which is a fault in sbdshore; nothing is lost".to_owned())),
            },
            Some(ended) = watchers.tasks.join_next() => match ended {
                Ok(drained) => unreachable += usize::from(drained.is_err()),
                Err(error) if error.is_cancelled() => {}
                Err(_) => return Err(Error::Refused("a mailbox watcher failed, which is a fault in sbdshore; nothing is lost".to_owned())),
            },
            _ = hang_up.recv() => {
                send_later(&inputs, Input::Reload);
                continue;
            }
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            () = &mut stop => break,
        }
        if mode == Mode::DrainOnce && watchers.tasks.is_empty() {
            send_later(&inputs, Input::Finish);
        }
    }
    watchers.tasks.abort_all();
    systemd::stopping();
    shared.stopping.store(true, Ordering::Relaxed);
    let _ = inputs.try_send(Input::Wake);
    let ended = async {
        while let Ok(output) = outputs.recv_async().await {
            if let Output::Ended(outcome) = output {
                return outcome;
            }
        }
        Ok(Tally::default())
    };
    tokio::time::timeout(STOP_WITHIN, ended).await.unwrap_or(Ok(Tally::default()))
}

/// A full queue must not keep the signals waiting.
fn send_later(inputs: &flume::Sender<Input>, input: Input) {
    let sending = inputs.clone().into_send_async(input);
    tokio::spawn(async { drop(sending.await) });
}

struct Watchers {
    mode: Mode,
    inputs: flume::Sender<Input>,
    tasks: JoinSet<Result<(), imap::Error>>,
    running: HashMap<String, (imap::Mailbox, AbortHandle)>,
}

impl Watchers {
    fn watch(&mut self, mailboxes: Vec<(imap::Mailbox, imap::Cursor)>) {
        let unwanted =
            self.running.extract_if(|_, (old, _)| !mailboxes.iter().any(|(new, _)| new == old));
        unwanted.for_each(|(_, (_, task))| task.abort());
        for (mailbox, cursor) in mailboxes {
            self.running.entry(mailbox.to_string()).or_insert_with_key(|name| {
                let (name, inputs) = (name.clone(), self.inputs.clone());
                let send = move |event| {
                    let sending =
                        inputs.clone().into_send_async(Input::Mailbox(name.clone(), event));
                    async { drop(sending.await) }
                };
                (
                    mailbox.clone(),
                    self.tasks.spawn(Watcher::new(mailbox, cursor, send).run(self.mode)),
                )
            });
        }
    }
}

/// Waits while a command such as `import` is the writer.
fn become_writer(shared: &Shared) -> Result<Option<Writer>> {
    for attempt in 0.. {
        let writer = Writer::try_open(&shared.config())?;
        if writer.is_some() || shared.is_stopping() {
            return Ok(writer);
        }
        if attempt == 10 {
            tracing::info!("waiting for another sbdshore command to finish with the store");
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(None)
}
