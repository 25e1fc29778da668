//! How a command adds to a station: mail, a note, an edit, or a request to reload or rebuild.
//!
//! Any command may add to the store. If a daemon is running, it does the work and the command
//! waits for that. If none is, the command becomes the writer.

mod change;
mod outbox;
mod reload;
mod restore;

use std::sync::Arc;
use std::time::{Duration, Instant};

use sbdshore_gateway::{Delivery, Receipt};

pub use change::{Change, change};
pub use outbox::Sending;
pub use reload::{Followed, reload};
pub use restore::{Restored, restore};

use crate::commands;
use crate::config::{Config, Vehicle};
use crate::error::{Error, Result};
use crate::hooks::Hooks;
use crate::inspect::Inspector;
use crate::os::lock::Lock;
use crate::os::now;
use crate::status::{Concern, Kind};
use crate::store::{Stage, Store, Tally};
use crate::writer::{RebuildReport, Writer, store_delivery};

const POLL: Duration = Duration::from_millis(50);

/// How long a daemon gets for what should take it a second.
const PATIENCE: Duration = Duration::from_secs(10);

enum Role {
    Writer(Box<Writer>),
    Guest(Store),
}

pub struct Client {
    config: Arc<Config>,
    role: Role,
}

impl Client {
    pub fn open(config: &Config) -> Result<Self> {
        let config = Arc::new(config.clone());
        let role = match Writer::try_open(&config)? {
            Some(writer) => Role::Writer(Box::new(writer)),
            None => Role::Guest(Store::open(&config.data_dir)?),
        };
        Ok(Self { config, role })
    }

    fn store(&self) -> &Store {
        match &self.role {
            Role::Writer(writer) => writer.store(),
            Role::Guest(store) => store,
        }
    }

    /// Adds trusted emails, in one transaction.
    pub fn import(&mut self, receipts: Vec<Receipt>, tally: &mut Tally) -> Result<()> {
        let delivery = Delivery { receipts, ..Delivery::default() };
        match &mut self.role {
            Role::Writer(writer) => writer.ingest(&[delivery], tally),
            Role::Guest(store) => {
                store.write(|| store_delivery(store, &self.config, &delivery, now(), tally))
            }
        }
    }

    /// Returns when all that was imported is in its files.
    pub fn finish_import(mut self) -> Result<()> {
        self.see_through(true, |store| Ok(!store.has_pending()?))?;
        commands::follow_evidence(self.store(), &self.config)?;
        self.close();
        Ok(())
    }

    /// Adds an operator's note to a vehicle's file. Returns whether the file has it yet.
    pub fn note(mut self, vehicle: &Vehicle, text: &str) -> Result<bool> {
        if text.trim().is_empty() {
            return Err(Error::Refused("the note is empty".to_owned()));
        }
        let (store, file, began) = (self.store(), vehicle.file(), Instant::now());
        file.iter().try_for_each(|file| store.write(|| store.add_note(file, now(), text)))?;
        let waits = |store: &Store| {
            Ok::<_, Error>(
                store.unwritten_notes()?.iter().any(|note| Some(&note.file) == file.as_ref()),
            )
        };
        self.see_through(false, |store| Ok(!waits(store)? || began.elapsed() > PATIENCE))?;
        let is_written = !waits(self.store())?;
        if !is_written {
            tracing::warn!(
                "the note is stored, but the daemon has not written it yet; if its mission is new, run `sbdshore reload`"
            );
        }
        self.close();
        Ok(is_written)
    }

    /// Rebuilds every file.
    pub fn rebuild(config: &Config) -> Result<RebuildReport> {
        match Lock::try_writer(&config.data_dir)? {
            Some(lock) => Self::rebuild_as_writer(config, lock),
            None => Self::open(config)?.see_rebuild_through(),
        }
    }

    fn rebuild_as_writer(config: &Config, lock: Lock) -> Result<RebuildReport> {
        let config = Arc::new(config.clone());
        let role = Role::Writer(Box::new(Writer::open_to_rebuild(&config, lock)?));
        Self { config, role }.see_rebuild_through()
    }

    fn see_rebuild_through(mut self) -> Result<RebuildReport> {
        let request = self.store().write(|| self.store().ask_for_rebuild())?;
        // Mail that moves to a new file may wait there for pieces that are long overdue.
        let written = self.see_through(true, |store| {
            Ok(matches!(store.request(request)?.0, Stage::Done | Stage::Failed))
        });
        let (stage, report) = self.store().request(request)?;
        if stage != Stage::Failed {
            written?;
        }
        self.store().write(|| self.store().remove_request(request))?;
        self.close();
        Ok(RebuildReport::read(stage, &report))
    }

    fn close(self) {
        if let Role::Writer(writer) = self.role {
            Hooks::default().finish(*writer);
        }
    }

    fn see_through(
        &mut self,
        settle: bool,
        is_done: impl Fn(&Store) -> Result<bool>,
    ) -> Result<()> {
        loop {
            match &mut self.role {
                Role::Writer(writer) => return finish(writer, settle),
                Role::Guest(store) if is_done(store)? => return await_appends(store, &self.config),
                Role::Guest(_) => match Writer::try_open(&self.config)? {
                    Some(writer) => self.role = Role::Writer(Box::new(writer)),
                    None => std::thread::sleep(POLL),
                },
            }
        }
    }
}

/// The mail that the writer takes may move commands on, whose notes it then writes.
fn finish(writer: &mut Writer, settle: bool) -> Result<()> {
    let written = writer.finish(settle);
    let has_notes = commands::follow(writer.store(), writer.config())?;
    if has_notes { written.and(writer.finish(false)) } else { written }
}

/// The daemon appends just after it commits.
fn await_appends(store: &Store, config: &Config) -> Result<()> {
    let deadline = Instant::now() + PATIENCE;
    for row in store.files()?.iter().filter(|row| row.synced < row.content.length) {
        let path = row.path(config);
        let has_moved_on = || {
            Ok::<_, Error>(
                store.file_by_id(row.id)?.is_none_or(|now| now.content.length < row.content.length),
            )
        };
        while !path.metadata().is_ok_and(|file| file.len() >= row.content.length)
            && !has_moved_on()?
        {
            if Instant::now() > deadline {
                return Err(Error::Refused(format!(
                    "{} is not written yet, but its lines are safe in the store; see the daemon's log",
                    path.display()
                )));
            }
            std::thread::sleep(POLL);
        }
    }
    Ok(())
}

/// Marks the standing concerns as seen, or those of one serial number, and returns them.
pub fn acknowledge(config: &Config, serial: Option<u32>) -> Result<Vec<Concern>> {
    let mut concerns = Inspector::open(config)?.status()?.concerns;
    concerns.retain(|concern| {
        !concern.acknowledged
            && concern.kind != Kind::Stopped
            && serial.is_none_or(|serial| concern.serial == Some(serial))
    });
    let store = Store::open(&config.data_dir)?;
    store
        .write(|| concerns.iter().try_for_each(|concern| store.acknowledge(&concern.key, now())))?;
    Ok(concerns)
}
