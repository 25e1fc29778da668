//! The writer's thread: it commits whatever is queued as one batch, and does its chores between.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use sbdshore_gateway::imap::Event;

use super::mailboxes::Mailboxes;
use super::{Input, Mode, Output, Shared, alert_loop, become_writer, systemd};
use crate::alerts::Alerter;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::hooks::Hooks;
use crate::os::now;
use crate::status::{FAULTS, Faults};
use crate::store::{Stage, Tally};
use crate::writer::{BATCH_SESSIONS, Delivery, Step, Writer};

/// How often the store is asked whether a command has added to it.
const TICK: Duration = Duration::from_millis(400);
/// Leaves most of the promised 30 seconds for the sync itself.
const SYNC_AFTER: Duration = Duration::from_secs(5);
const RETRY_AFTER: Duration = Duration::from_secs(2);
/// Delayed mail comes in bursts, and each of its pieces is overdue on arrival.
const QUIET_BEFORE_SETTLING: Duration = Duration::from_secs(5);
/// `on_append` waits for the end of a backlog, but no longer than this.
const HOOKS_AT_LEAST_EVERY: Duration = Duration::from_secs(60);
const BATCH_BYTES: usize = 4 << 20;

pub(super) struct Channels {
    pub(super) inbox: flume::Receiver<Input>,
    pub(super) inputs: flume::Sender<Input>,
    pub(super) outbox: flume::Sender<Output>,
    pub(super) shared: Arc<Shared>,
}

#[derive(Default)]
struct State {
    mailboxes: Mailboxes,
    hooks: Hooks,
    tally: Tally,
    data_version: Option<i64>,
    has_work: bool,
    syncing: bool,
    last_retry: Option<Instant>,
    last_hooks: Option<Instant>,
    store_fault: Option<String>,
    reload_fault: Option<String>,
    /// Whether the alert loop has something new to review.
    has_news: bool,
    status_line: String,
}

struct WriterLoop {
    writer: Writer,
    mode: Mode,
    channels: Channels,
    nudges: flume::Sender<()>,
    state: State,
}

fn is_due(last: &mut Option<Instant>, every: Duration) -> bool {
    last.take_if(|last| last.elapsed() >= every);
    last.is_none() && last.replace(Instant::now()).is_none()
}

pub(super) fn serve(mode: Mode, channels: Channels) -> Result<Tally> {
    let shared = channels.shared.clone();
    let Some(writer) = become_writer(&shared)? else { return Ok(Tally::default()) };
    writer.store().set_json_setting(FAULTS, &Faults::default())?;
    let (nudges, nudged) = flume::bounded(1);
    let hooks = Hooks::resume(writer.store())?;
    let mut writer_loop = WriterLoop {
        writer,
        mode,
        channels,
        nudges,
        state: State { hooks, has_work: true, ..State::default() },
    };
    writer_loop.watch_mailboxes()?;
    writer_loop.publish();
    if mode == Mode::Watch {
        let (alerter, shared) = (Alerter::open(writer_loop.writer.config())?, shared.clone());
        std::thread::spawn(move || alert_loop::keep_watch(alerter, &shared, &nudged));
    }
    systemd::ready();
    let mut finishing = false;
    while !shared.is_stopping() {
        finishing |= writer_loop.take_inputs()?;
        if finishing && !writer_loop.state.syncing {
            return writer_loop.finish();
        }
        let outcome = writer_loop.chores();
        writer_loop.survive(outcome)?;
        writer_loop.publish();
    }
    writer_loop.stop()
}

impl WriterLoop {
    /// A daemon outlasts a failing store, and says so once. Returns whether all went well.
    fn survive(&mut self, outcome: Result<()>) -> Result<bool> {
        match outcome {
            Ok(()) => return Ok(true),
            Err(error) if self.mode == Mode::DrainOnce => return Err(error),
            Err(error)
                if self.state.store_fault.replace(error.to_string()) == Some(error.to_string()) => {
            }
            Err(error) => tracing::error!("{error}"),
        }
        self.publish();
        std::thread::sleep(TICK);
        Ok(false)
    }

    /// Lets the alert loop, `status` and systemd know how things stand.
    fn publish(&mut self) {
        let (state, shared) = (&mut self.state, &self.channels.shared);
        shared.turns.fetch_add(1, Relaxed);
        let mut faults =
            Faults { writes: self.writer.troubles(), reload: state.reload_fault.clone() };
        faults.writes.extend(state.store_fault.clone());
        let faults_changed = shared.set_faults(&faults);
        if faults_changed {
            // If the store is what fails, the log and the alerts still tell of it.
            let _ = self.writer.store().set_json_setting(FAULTS, &faults);
        }
        let in_backlog = state.has_work || !state.mailboxes.are_at_rest();
        shared.in_backlog.store(in_backlog, Relaxed);
        if faults_changed || !in_backlog && std::mem::take(&mut state.has_news) {
            let _ = self.nudges.try_send(());
        }
        let line = match faults.writes.first() {
            Some(fault) => fault.clone(),
            None => format!(
                "{}; {} new sessions since the start",
                state.mailboxes.describe(),
                state.tally.sessions
            ),
        };
        if state.status_line != line {
            systemd::status(&line);
            state.status_line = line;
        }
    }

    fn watch_mailboxes(&mut self) -> Result<()> {
        let wanted = self.writer.config().mailboxes.iter().map(|mailbox| &mailbox.imap);
        let cursors = wanted
            .map(|imap| Ok((imap.clone(), self.writer.store().cursor(&imap.to_string())?)))
            .collect::<Result<Vec<_>>>()?;
        self.state.mailboxes.follow(cursors.iter().map(|(imap, _)| imap.to_string()));
        let _ = self.channels.outbox.send(Output::Watch(cursors));
        Ok(())
    }

    /// Returns whether it is time to finish.
    fn take_inputs(&mut self) -> Result<bool> {
        let mut next = self
            .channels
            .inbox
            .recv_timeout(if self.state.has_work { Duration::ZERO } else { TICK })
            .ok();
        let (mut deliveries, mut count, mut bytes) = (Vec::new(), 0, 0);
        let is_mail = |input: &mut Input| matches!(input, Input::Mailbox(_, Event::Mail { .. }));
        while let Some(Input::Mailbox(name, Event::Mail { emails, cursor })) = next.take_if(is_mail)
        {
            count += emails.len();
            bytes += emails.iter().map(|email| email.raw.len()).sum::<usize>();
            self.state.mailboxes.note_delivery(&name);
            deliveries.push(Delivery { emails, from: Some((name, cursor)) });
            if count < BATCH_SESSIONS as usize * 3 / 4 && bytes < BATCH_BYTES {
                next = self.channels.inbox.try_recv().ok();
            }
        }
        // Later mail must never pass these, or its cursor would skip them.
        while !deliveries.is_empty() && !self.channels.shared.is_stopping() {
            self.channels.shared.in_backlog.store(true, Relaxed);
            let outcome = self.writer.ingest(&deliveries, &mut self.state.tally);
            if self.survive(outcome)? {
                tracing::debug!("stored {count} email(s)");
                deliveries.clear();
                (self.state.has_work, self.state.has_news, self.state.store_fault) =
                    (true, true, None);
            }
        }
        let (store, state) = (self.writer.store(), &mut self.state);
        let before = state.mailboxes.describe();
        let outcome = match next {
            Some(Input::Finish) => return Ok(true),
            Some(Input::Mailbox(name, Event::Failed(error))) => {
                state.has_news = true;
                state.mailboxes.note_contact(store, &name, Some(error))
            }
            Some(Input::Mailbox(name, _)) => state.mailboxes.note_contact(store, &name, None),
            Some(Input::Synced(report)) => {
                state.syncing = false;
                self.writer.finish_sync(report)
            }
            Some(Input::Reload) => self.reload(),
            Some(Input::Wake) | None => Ok(()),
        };
        self.state.has_news |= self.state.mailboxes.describe() != before;
        self.survive(outcome).map(|_| false)
    }

    fn reload(&mut self) -> Result<()> {
        let loaded =
            Config::load(&self.writer.config().path).map_err(Error::from).and_then(|config| {
                config.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
                self.writer.reconfigure(Arc::new(config))
            });
        if let Err(error @ (Error::Config(_) | Error::Refused(_))) = loaded {
            tracing::error!(
                "the configuration is not reloaded, and the old one stays in force: {error}"
            );
            self.state.reload_fault = Some(error.to_string());
            return Ok(());
        }
        (self.state.has_work, self.state.has_news, self.state.reload_fault) = (true, true, None);
        self.channels.shared.in_backlog.store(true, Relaxed);
        self.channels.shared.set_config(self.writer.config().clone());
        self.watch_mailboxes()?;
        tracing::info!("the configuration is reloaded");
        loaded
    }

    /// A rebuild goes by the configuration as it is on disk.
    fn begin_rebuild(&mut self) -> Result<()> {
        self.reload()?;
        let (store, Some(fault)) = (self.writer.store(), &self.state.reload_fault) else {
            return self.writer.begin_rebuild();
        };
        store.write(|| {
            store
                .report(Stage::Asked, fault)
                .and_then(|()| store.advance_requests(Stage::Asked, Stage::Failed))
        })
    }

    fn chores(&mut self) -> Result<()> {
        let data_version = Some(self.writer.store().data_version()?);
        if std::mem::replace(&mut self.state.data_version, data_version) != data_version {
            (self.state.has_work, self.state.has_news) = (true, true);
        }
        if self.state.has_work {
            match self.writer.work()? {
                Step::Idle => self.state.has_work = false,
                Step::Worked => {}
                Step::RebuildAsked => self.begin_rebuild()?,
            }
        }
        let (writer, state) = (&mut self.writer, &mut self.state);
        if is_due(&mut state.last_retry, RETRY_AFTER) {
            writer.retry_blocked()?;
            if let Some(fault) = &state.store_fault {
                // Only a write shows that the store takes them again.
                writer.store().set_setting(
                    "last fault",
                    &format!("{} {fault}", crate::format::stamp(now())),
                )?;
                state.store_fault = None;
            }
        }
        if !state.syncing
            && writer.unsynced_since().is_some_and(|since| since.elapsed() >= SYNC_AFTER)
        {
            state.syncing = true;
            let (job, inputs, shared) =
                (writer.sync_job(), self.channels.inputs.clone(), self.channels.shared.clone());
            std::thread::spawn(move || {
                drop(inputs.send(Input::Synced(job.run(|| !shared.is_stopping()))))
            });
        }
        let at_rest = !state.has_work && state.mailboxes.are_at_rest();
        if at_rest {
            writer.settle(now(), QUIET_BEFORE_SETTLING)?;
            state.last_hooks = None;
        }
        let began_waiting = *state.last_hooks.get_or_insert_with(Instant::now);
        if at_rest || began_waiting.elapsed() >= HOOKS_AT_LEAST_EVERY {
            state.last_hooks = None;
            let grown = writer.take_grown();
            state.hooks.add(writer.config(), grown);
        }
        state.hooks.tend(writer.config());
        Ok(())
    }

    /// The end of `run --once`.
    fn finish(mut self) -> Result<Tally> {
        let written = self.writer.finish(true);
        self.publish();
        alert_loop::look_once(&self.channels.shared)?;
        self.writer.close(self.state.hooks);
        written.map(|()| self.state.tally)
    }

    /// What is not synced in time stays in the store, and is written again at the next start.
    fn stop(mut self) -> Result<Tally> {
        let deadline = Instant::now() + Duration::from_secs(1);
        let grown = self.writer.take_grown();
        self.state.hooks.add(self.writer.config(), grown);
        if let Err(error) = self.state.hooks.put_off(self.writer.store()) {
            tracing::warn!("{error}");
        }
        while self.state.syncing {
            match self.channels.inbox.recv_deadline(deadline) {
                Ok(Input::Synced(report)) => {
                    (self.state.syncing, _) = (false, self.writer.finish_sync(report))
                }
                Ok(_) => {}
                Err(_) => return Ok(self.state.tally),
            }
        }
        let report = self.writer.sync_job().run(|| Instant::now() < deadline);
        if let Err(error) = self.writer.finish_sync(report) {
            tracing::warn!("{error}");
        }
        Ok(self.state.tally)
    }
}
