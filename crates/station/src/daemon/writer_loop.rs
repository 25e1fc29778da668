//! The writer's thread: it commits whatever is queued as one batch, and does its chores between.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sbdshore_gateway::{Delivery, Reply};

use super::command_schedule::CommandSchedule;
use super::fault_log::FaultLog;
use super::hook_schedule::HookSchedule;
use super::inbox::Inbox;
use super::journal_schedule::JournalSchedule;
use super::reloads::Reloads;
use super::source_states::SourceStates;
use super::sync_schedule::SyncSchedule;
use super::{Input, Mode, Output, Shared, Source, alert_loop, listeners, systemd};
use crate::alerts::Alerter;
use crate::error::{Error, Result};
use crate::os::now;
use crate::status::{FAULTS, Faults};
use crate::store::{Stage, Tally};
use crate::writer::{Step, Writer};

/// How often the store is asked whether a command has added to it.
const TICK: Duration = Duration::from_millis(400);
/// Delayed mail comes in bursts, and each of its pieces is overdue on arrival.
const QUIET_BEFORE_SETTLING: Duration = Duration::from_secs(5);
const SYNC_AT_STOP_WITHIN: Duration = Duration::from_secs(1);

pub(super) struct Channels {
    pub(super) inbox: Inbox,
    pub(super) inputs: flume::Sender<Input>,
    pub(super) outbox: flume::Sender<Output>,
    pub(super) shared: Arc<Shared>,
}

/// What a change to the store or the configuration has left to do.
struct Pending {
    /// The writer may have sessions, notes or a rebuild to work on.
    work: bool,
    /// The alert loop has something new to review.
    review: bool,
}

impl Pending {
    const ALL: Self = Self { work: true, review: true };
}

struct WriterLoop {
    writer: Writer,
    mode: Mode,
    channels: Channels,
    nudges: flume::Sender<()>,
    sources: SourceStates,
    journal: JournalSchedule,
    syncs: SyncSchedule,
    hooks: HookSchedule,
    commands: CommandSchedule,
    reloads: Reloads,
    faults: FaultLog,
    status_line: systemd::StatusLine,
    pending: Pending,
    data_version: Option<i64>,
    tally: Tally,
    /// Set once every source has been drained, under [`Mode::DrainOnce`].
    is_finishing: bool,
}

pub(super) fn run(mode: Mode, channels: Channels) -> Result<Tally> {
    let shared = channels.shared.clone();
    let Some(writer) = become_writer(&shared)? else { return Ok(Tally::default()) };
    writer.store().set_json_setting(FAULTS, &Faults::default())?;
    let (nudges, nudged) = flume::bounded(1);
    let mut writer_loop = WriterLoop {
        hooks: HookSchedule::new(),
        commands: CommandSchedule::default(),
        reloads: Reloads::resume(&writer)?,
        writer,
        mode,
        channels,
        nudges,
        sources: SourceStates::default(),
        journal: JournalSchedule::default(),
        syncs: SyncSchedule::default(),
        faults: FaultLog::default(),
        status_line: systemd::StatusLine::default(),
        pending: Pending::ALL,
        data_version: None,
        tally: Tally::default(),
        is_finishing: false,
    };
    writer_loop.start_sources()?;
    writer_loop.publish();
    if mode == Mode::Watch {
        let alerter = Alerter::open(writer_loop.writer.config())?;
        std::thread::spawn(move || alert_loop::run(alerter, &shared, &nudged));
    }
    systemd::ready();
    writer_loop.run()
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

impl WriterLoop {
    fn run(mut self) -> Result<Tally> {
        while !self.channels.shared.is_stopping() {
            let deliveries = self.receive();
            self.ingest(deliveries)?;
            if let Some(input) = self.channels.inbox.other_input() {
                self.take(input).or_else(|error| self.survive(error))?;
            }
            if self.is_finishing && !self.syncs.is_running() {
                return self.finish();
            }
            self.do_chores().or_else(|error| self.survive(error))?;
            self.publish();
        }
        Ok(self.stop())
    }

    /// A daemon outlasts a failing store, and says so once.
    fn survive(&mut self, error: Error) -> Result<()> {
        if self.mode == Mode::DrainOnce {
            return Err(error);
        }
        self.faults.note_store_fault(&error);
        self.publish();
        std::thread::sleep(TICK);
        Ok(())
    }

    /// Lets the alert loop, `status` and systemd know how things stand.
    fn publish(&mut self) {
        let shared = &self.channels.shared;
        shared.count_turn();
        let faults = self.faults.standing(&self.writer);
        let faults_changed = faults != shared.faults();
        if faults_changed {
            shared.set_faults(faults.clone());
            // If the store is what fails, the log and the alerts still tell of it.
            let _ = self.writer.store().set_json_setting(FAULTS, &faults);
        }
        let at_rest = self.is_at_rest();
        shared.set_in_backlog(!at_rest);
        if faults_changed {
            let _ = self.nudges.try_send(());
        } else if at_rest && self.pending.review {
            self.pending.review = false;
            let _ = self.nudges.try_send(());
        }
        let line = faults.writes.into_iter().next().unwrap_or_else(|| {
            let sources = self.sources.describe();
            format!("{sources}; {} new sessions since the start", self.tally.sessions)
        });
        self.status_line.show(line);
    }

    fn is_at_rest(&self) -> bool {
        // A listener is never drained, so only the queue shows that the gateway has a backlog.
        let has_queue = !self.channels.inbox.is_empty();
        !self.pending.work && !has_queue && self.sources.are_at_rest()
    }

    fn start_sources(&mut self) -> Result<()> {
        let sources = Source::all_of(self.writer.config(), self.writer.store())?;
        self.sources.follow(sources.iter().map(|source| source.name.clone()));
        let _ = self.channels.outbox.send(Output::Sources(sources));
        // A listener is never drained, and `run --once` must end.
        if self.mode == Mode::Watch {
            let listeners = self.writer.config().listeners.clone();
            let _ = self.channels.outbox.send(Output::Listeners(listeners));
        }
        Ok(())
    }

    fn receive(&mut self) -> Vec<Delivery> {
        let patience = if self.pending.work { Duration::ZERO } else { TICK };
        let deliveries = self.channels.inbox.deliveries(patience);
        for source in deliveries.iter().filter_map(|delivery| delivery.source.as_deref()) {
            self.sources.note_delivery(source);
        }
        deliveries
    }

    /// Tries until they are stored. Later mail must never pass them, or its checkpoint would
    /// skip them. A sender that still waits for a reply is told of a failure, and tries again itself.
    fn ingest(&mut self, mut deliveries: Vec<Delivery>) -> Result<()> {
        while !deliveries.is_empty() && !self.channels.shared.is_stopping() {
            self.channels.shared.set_in_backlog(true);
            let emails_before = self.tally.emails;
            let inbox = &mut self.channels.inbox;
            match self.journal.ingest(&mut self.writer, inbox, &mut deliveries, &mut self.tally) {
                Ok(()) => {
                    deliveries.into_iter().filter_map(|it| it.reply).for_each(Reply::confirm);
                    tracing::debug!("stored {} email(s)", self.tally.emails - emails_before);
                    self.pending = Pending::ALL;
                    self.faults.note_store_works();
                    break;
                }
                Err(error) => {
                    deliveries.retain(|delivery| delivery.reply.is_none());
                    self.channels.shared.set_stalled(!deliveries.is_empty());
                    self.survive(error)?;
                }
            }
        }
        self.channels.shared.set_stalled(false);
        Ok(())
    }

    fn take(&mut self, input: Input) -> Result<()> {
        match input {
            Input::Source(name, event) => {
                let has_changed = self.sources.note_contact(self.writer.store(), &name, event)?;
                self.pending.review |= has_changed;
                Ok(())
            }
            Input::Listener(name, change) => {
                self.pending.review = true;
                listeners::note(self.writer.store(), &name, &change)
            }
            Input::Synced(report) => self.syncs.finish(&mut self.writer, report),
            Input::Reload => self.reload(),
            Input::Finish => {
                self.is_finishing = true;
                Ok(())
            }
            Input::Wake => Ok(()),
        }
    }

    fn reload(&mut self) -> Result<()> {
        self.faults.reload = self.reloads.load(&mut self.writer).err().map(|it| it.to_string());
        if self.faults.reload.is_none() {
            self.pending = Pending::ALL;
            self.channels.shared.set_in_backlog(true);
            self.channels.shared.set_config(self.writer.config().clone());
        }
        self.finish_reload()
    }

    /// If the store fails, this is tried again at each turn.
    fn finish_reload(&mut self) -> Result<()> {
        if self.reloads.is_unfinished() {
            self.pending = Pending::ALL;
            let followed =
                self.start_sources().and_then(|()| self.writer.recover_and_follow_config());
            self.reloads.conclude(&self.writer, followed)?;
        }
        self.reloads.answer(self.writer.store())
    }

    /// A rebuild goes by the configuration as it is on disk.
    fn begin_rebuild(&mut self) -> Result<()> {
        self.reload()?;
        let Some(fault) = &self.faults.reload else { return self.writer.begin_rebuild() };
        let store = self.writer.store();
        store.write(|| {
            store.report(Stage::Asked, fault)?;
            store.advance_requests(Stage::Asked, Stage::Failed)
        })
    }

    fn do_chores(&mut self) -> Result<()> {
        let data_version = Some(self.writer.store().data_version()?);
        if self.data_version != data_version {
            if self.reloads.is_asked_for(self.writer.store())? {
                self.reload()?;
            }
            self.data_version = data_version;
            self.pending = Pending::ALL;
        }
        self.finish_reload()?;
        if self.pending.work {
            match self.writer.work()? {
                Step::Idle => self.pending.work = false,
                Step::Worked => {}
                Step::RebuildAsked => self.begin_rebuild()?,
            }
        }
        self.faults.retry_if_due(&mut self.writer)?;
        self.syncs.start_if_due(&mut self.writer, &self.channels);
        let at_rest = self.is_at_rest();
        if at_rest {
            self.writer.settle(now(), QUIET_BEFORE_SETTLING)?;
            self.writer.judge_if_due()?;
            let shared = &self.channels.shared;
            let has_changed = self.commands.tend(&self.writer, shared, self.pending.review)?;
            if has_changed {
                self.pending = Pending::ALL;
            }
        }
        self.hooks.tend(&mut self.writer, at_rest);
        self.journal.empty_if_due(&self.writer)
    }

    /// The end of `run --once`.
    fn finish(mut self) -> Result<Tally> {
        let written = self.writer.finish(true);
        let has_notes = self.commands.finish(&self.writer)?;
        let written = if has_notes { written.and(self.writer.finish(false)) } else { written };
        self.publish();
        alert_loop::run_once(&self.channels.shared)?;
        self.hooks.finish(self.writer);
        written.map(|()| self.tally)
    }

    fn stop(mut self) -> Tally {
        let deadline = Instant::now() + SYNC_AT_STOP_WITHIN;
        self.commands.stop();
        self.hooks.stop(self.writer.store());
        let synced = self.syncs.sync_before(deadline, &mut self.writer, &mut self.channels.inbox);
        let emptied = self.journal.empty(&self.writer);
        if let Err(error) = synced.and(emptied) {
            tracing::warn!("{error}");
        }
        self.tally
    }
}
