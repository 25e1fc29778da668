//! The writer's thread: it commits whatever is queued as one batch, and does its chores between.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use sbdshore_mail::imap::{self, Event};

use super::{Input, Mode, Output, become_writer};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::now;
use crate::store::{Stage, Tally};
use crate::writer::{BATCH_SESSIONS, Delivery, Step, Writer};

/// How often the store is asked whether a command has added to it.
const TICK: Duration = Duration::from_millis(500);
/// Leaves most of the promised 30 seconds for the sync itself.
const SYNC_AFTER: Duration = Duration::from_secs(5);
const RETRY_AFTER: Duration = Duration::from_secs(2);
/// Delayed mail comes in bursts, and each of its pieces is overdue on arrival.
const QUIET_BEFORE_SETTLING: Duration = Duration::from_secs(5);
const SAVE_CONTACT_EVERY: Duration = Duration::from_secs(60);
const BATCH_BYTES: usize = 4 << 20;

pub(super) struct Channels {
    pub(super) inbox: flume::Receiver<Input>,
    pub(super) inputs: flume::Sender<Input>,
    pub(super) outbox: flume::Sender<Output>,
    pub(super) stopping: Arc<AtomicBool>,
}

#[derive(Debug, Default)]
struct MailboxState {
    /// False from the start, and from each delivery, until it is drained or fails.
    at_rest: bool,
    trouble: Option<imap::Error>,
    contact_saved: Option<Instant>,
}

struct Desk {
    writer: Writer,
    mode: Mode,
    channels: Channels,
    mailboxes: HashMap<String, MailboxState>,
    tally: Tally,
    data_version: Option<i64>,
    has_work: bool,
    syncing: bool,
    last_retry: Instant,
    last_error: Option<String>,
}

pub(super) fn serve(config: &Config, mode: Mode, channels: Channels) -> Result<Tally> {
    let Some(writer) = become_writer(config, &channels.stopping)? else {
        return Ok(Tally::default());
    };
    let (mailboxes, tally, last_retry) = (HashMap::new(), Tally::default(), Instant::now());
    let mut desk = Desk {
        writer,
        mode,
        channels,
        mailboxes,
        tally,
        data_version: None,
        has_work: true,
        syncing: false,
        last_retry,
        last_error: None,
    };
    desk.watch_mailboxes()?;
    let mut finishing = false;
    while !desk.is_stopping() {
        finishing |= desk.take_inputs()?;
        if finishing && !desk.syncing {
            return desk.writer.finish(true).map(|()| desk.tally);
        }
        let outcome = desk.chores();
        desk.survive(outcome)?;
    }
    desk.stop()
}

impl Desk {
    fn is_stopping(&self) -> bool {
        self.channels.stopping.load(Ordering::Relaxed)
    }

    /// A daemon outlasts a failing store, and says so once. Returns whether all went well.
    fn survive(&mut self, outcome: Result<()>) -> Result<bool> {
        match outcome {
            Ok(()) => return Ok(true),
            Err(error) if self.mode == Mode::DrainOnce => return Err(error),
            Err(error) if self.last_error.replace(error.to_string()) == Some(error.to_string()) => {
            }
            Err(error) => tracing::error!("{error}"),
        }
        std::thread::sleep(TICK);
        Ok(false)
    }

    fn watch_mailboxes(&mut self) -> Result<()> {
        let wanted = self.writer.config().mailboxes.iter().map(|mailbox| &mailbox.imap);
        let cursors = wanted
            .map(|imap| Ok((imap.clone(), self.writer.store().cursor(&imap.to_string())?)))
            .collect::<Result<Vec<_>>>()?;
        let mut old = std::mem::take(&mut self.mailboxes);
        let names = cursors.iter().map(|(imap, _)| imap.to_string());
        self.mailboxes = names
            .map(|name| old.remove_entry(&name).unwrap_or((name, MailboxState::default())))
            .collect();
        let _ = self.channels.outbox.send(Output::Watch(cursors));
        Ok(())
    }

    /// Returns whether it is time to finish.
    fn take_inputs(&mut self) -> Result<bool> {
        let mut next = self
            .channels
            .inbox
            .recv_timeout(if self.has_work { Duration::ZERO } else { TICK })
            .ok();
        let (mut deliveries, mut emails, mut bytes) = (Vec::new(), 0, 0);
        while let Some(Input::Mailbox(name, Event::Mail { emails: mail, cursor })) =
            next.take_if(|input| matches!(input, Input::Mailbox(_, Event::Mail { .. })))
        {
            emails += mail.len();
            bytes += mail.iter().map(|email| email.raw.len()).sum::<usize>();
            self.mailboxes.entry(name.clone()).and_modify(|state| state.at_rest = false);
            deliveries.push(Delivery { emails: mail, from: Some((name, cursor)) });
            if emails < BATCH_SESSIONS as usize * 3 / 4 && bytes < BATCH_BYTES {
                next = self.channels.inbox.try_recv().ok();
            }
        }
        // Later mail must never pass these, or its cursor would skip them.
        while !deliveries.is_empty() && !self.is_stopping() {
            let outcome = self.writer.ingest(&deliveries, &mut self.tally);
            if self.survive(outcome)? {
                tracing::debug!("stored {emails} email(s)");
                deliveries.clear();
                (self.has_work, self.last_error) = (true, None);
            }
        }
        let outcome = match next {
            Some(Input::Finish) => return Ok(true),
            Some(Input::Mailbox(name, Event::Failed(error))) => {
                self.note_contact(&name, Some(error))
            }
            Some(Input::Mailbox(name, _)) => self.note_contact(&name, None),
            Some(Input::Synced(report)) => {
                self.syncing = false;
                self.writer.finish_sync(report)
            }
            Some(Input::Reload) => self.reload().map(drop),
            Some(Input::Wake) | None => Ok(()),
        };
        self.survive(outcome).map(|_| false)
    }

    fn note_contact(&mut self, name: &str, trouble: Option<imap::Error>) -> Result<()> {
        let (store, Some(state)) = (self.writer.store(), self.mailboxes.get_mut(name)) else {
            return Ok(());
        };
        state.at_rest = true;
        let changed = std::mem::replace(&mut state.trouble, trouble.clone()) != trouble;
        match trouble {
            Some(error) if changed => {
                tracing::error!("mailbox {name}: {error}");
                store.write(|| store.save_trouble(name, &error, now()))
            }
            None if changed
                || state
                    .contact_saved
                    .is_none_or(|saved| saved.elapsed() >= SAVE_CONTACT_EVERY) =>
            {
                if state.contact_saved.replace(Instant::now()).is_none() || changed {
                    tracing::info!("mailbox {name} is read up to date");
                }
                store.write(|| store.save_contact(name, now()))
            }
            _ => Ok(()),
        }
    }

    /// Returns what is wrong with the new configuration, if it is not taken.
    fn reload(&mut self) -> Result<Option<String>> {
        let loaded =
            Config::load(&self.writer.config().path).map_err(Error::from).and_then(|config| {
                config.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
                self.writer.reconfigure(config)
            });
        match loaded {
            Err(error @ (Error::Config(_) | Error::Refused(_))) => {
                tracing::error!(
                    "the configuration is not reloaded, and the old one stays in force: {error}"
                );
                return Ok(Some(error.to_string()));
            }
            loaded => loaded?,
        }
        tracing::info!("the configuration is reloaded");
        self.has_work = true;
        self.watch_mailboxes().map(|()| None)
    }

    /// A rebuild goes by the configuration as it is on disk.
    fn begin_rebuild(&mut self) -> Result<()> {
        let Some(fault) = self.reload()? else { return self.writer.begin_rebuild() };
        let store = self.writer.store();
        store.write(|| {
            store
                .report(Stage::Asked, &fault)
                .and_then(|()| store.advance_requests(Stage::Asked, Stage::Failed))
        })
    }

    fn chores(&mut self) -> Result<()> {
        let data_version = Some(self.writer.store().data_version()?);
        self.has_work |= std::mem::replace(&mut self.data_version, data_version) != data_version;
        if self.has_work {
            match self.writer.work()? {
                Step::Idle => self.has_work = false,
                Step::Worked => {}
                Step::RebuildAsked => self.begin_rebuild()?,
            }
        }
        if self.last_retry.elapsed() >= RETRY_AFTER {
            self.last_retry = Instant::now();
            self.writer.retry_blocked()?;
        }
        if !self.syncing
            && self.writer.unsynced_since().is_some_and(|since| since.elapsed() >= SYNC_AFTER)
        {
            self.syncing = true;
            let (job, inputs, stopping) = (
                self.writer.sync_job(),
                self.channels.inputs.clone(),
                self.channels.stopping.clone(),
            );
            std::thread::spawn(move || {
                drop(inputs.send(Input::Synced(job.run(|| !stopping.load(Ordering::Relaxed)))))
            });
        }
        if !self.has_work && self.mailboxes.values().all(|state| state.at_rest) {
            self.writer.settle(now(), QUIET_BEFORE_SETTLING)?;
        }
        self.writer.take_grown();
        Ok(())
    }

    /// What is not synced in time stays in the store, and is written again at the next start.
    fn stop(mut self) -> Result<Tally> {
        let deadline = Instant::now() + Duration::from_secs(1);
        while self.syncing {
            match self.channels.inbox.recv_deadline(deadline) {
                Ok(Input::Synced(report)) => {
                    (self.syncing, _) = (false, self.writer.finish_sync(report)?)
                }
                Ok(_) => {}
                Err(_) => return Ok(self.tally),
            }
        }
        let report = self.writer.sync_job().run(|| Instant::now() < deadline);
        self.writer.finish_sync(report)?;
        self.writer.store().fold_log()?;
        Ok(self.tally)
    }
}
