//! The running station.
//!
//! The sources and the signals share the calling thread. The writer has a thread of its own,
//! behind a short queue: when it is slow or the disk is full, mail stays on the server.

mod alert_loop;
mod burst;
mod command_schedule;
mod fault_log;
mod hook_schedule;
mod inbox;
mod journal_schedule;
mod journal_thread;
mod listeners;
mod reloads;
mod shared;
mod source_states;
mod sources;
mod sync_schedule;
mod systemd;
mod writer_loop;

use std::sync::Arc;
use std::time::Duration;

pub use sbdshore_gateway::Mode;
use sbdshore_gateway::SourceEvent;
use sbdshore_gateway::listen::{Change, Listener};
use tokio::signal::unix::{SignalKind, signal};

use listeners::ListenerTasks;
pub use shared::Shared;
use sources::{Source, SourceTasks};

use crate::error::{At, Error, Result};
use crate::os::lock::Lock;
use crate::store::Tally;
use crate::writer::SyncReport;

/// The writer gets this long to stop. Stopping it by force loses nothing either.
const STOP_WITHIN: Duration = Duration::from_millis(1700);
const QUEUE_EVENTS: usize = 4;

/// To the writer's thread.
enum Input {
    Source(String, SourceEvent),
    Listener(String, Change),
    Synced(SyncReport),
    Reload,
    /// Every source has been drained once.
    Finish,
    /// Look at the stop flag.
    Wake,
}

/// From the writer's thread.
enum Output {
    /// These sources should run, and no others.
    Sources(Vec<Source>),
    /// Likewise.
    Listeners(Vec<Listener>),
    Ended(Result<Tally>),
}

/// Runs until `stop` or SIGTERM, or under [`Mode::DrainOnce`] until the sources are drained.
pub async fn run(shared: Arc<Shared>, mode: Mode, stop: impl Future<Output = ()>) -> Result<Tally> {
    let config = shared.config();
    let listen = |kind| signal(kind).at("listen for signals to", &config.path);
    let mut terminate = listen(SignalKind::terminate())?;
    let mut interrupt = listen(SignalKind::interrupt())?;
    let mut hang_up = listen(SignalKind::hangup())?;
    let _lock = Lock::daemon(&config.data_dir)?;
    drop(config);

    tokio::spawn(systemd::feed_watchdog(shared.clone()));
    let (inputs, inbox) = flume::bounded(QUEUE_EVENTS);
    let (outbox, outputs) = flume::unbounded();
    let channels = writer_loop::Channels {
        inbox: inbox::Inbox::new(inbox),
        inputs: inputs.clone(),
        outbox,
        shared: shared.clone(),
    };
    std::thread::spawn(move || {
        let outbox = channels.outbox.clone();
        let _ = outbox.send(Output::Ended(writer_loop::run(mode, channels)));
    });

    let mut sources = SourceTasks::new(mode, inputs.clone());
    let mut listeners = ListenerTasks::new(inputs.clone(), shared.clone());
    let mut stop = std::pin::pin!(stop);
    loop {
        tokio::select! {
            output = outputs.recv_async() => match output {
                Ok(Output::Sources(wanted)) => sources.follow(wanted),
                Ok(Output::Listeners(wanted)) => listeners.follow(wanted),
                Ok(Output::Ended(outcome)) => return require_drained(outcome?, sources.undrained),
                Err(_) => {
                    let fault = "the writer failed, which is a fault in sbdshore; nothing is lost";
                    return Err(Error::Refused(fault.to_owned()));
                }
            },
            Some(ended) = sources.next_end() => ended?,
            _ = hang_up.recv() => {
                send_later(&inputs, Input::Reload);
                continue;
            }
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            () = &mut stop => break,
        }
        if mode == Mode::DrainOnce && sources.have_all_ended() {
            send_later(&inputs, Input::Finish);
        }
    }

    drop(sources);
    drop(listeners);
    systemd::stopping();
    shared.begin_stopping();
    let _ = inputs.try_send(Input::Wake);
    tokio::time::timeout(STOP_WITHIN, writers_end(&outputs)).await.unwrap_or(Ok(Tally::default()))
}

fn require_drained(tally: Tally, undrained: usize) -> Result<Tally> {
    match undrained {
        0 => Ok(tally),
        _ => Err(Error::Refused(format!("{undrained} mailbox(es) could not be drained"))),
    }
}

async fn writers_end(outputs: &flume::Receiver<Output>) -> Result<Tally> {
    while let Ok(output) = outputs.recv_async().await {
        if let Output::Ended(outcome) = output {
            return outcome;
        }
    }
    Ok(Tally::default())
}

/// A full queue must not keep the signals waiting.
fn send_later(inputs: &flume::Sender<Input>, input: Input) {
    let sending = inputs.clone().into_send_async(input);
    tokio::spawn(async { drop(sending.await) });
}
