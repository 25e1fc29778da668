//! Sending a command to a vehicle, and stopping one.

use std::time::{Duration, Instant};

use super::{Client, PATIENCE, POLL, Role};
use crate::commands::{self, Order};
use crate::error::{Error, Result};
use crate::os::lock::daemon_is_running;
use crate::status::CommandStatus;
use crate::store::{CommandState, Store};

/// A daemon reads its mail first, and a route may take half a minute to fail.
const SENT_WITHIN: Duration = Duration::from_secs(60);

/// What became of a command while `send` waited.
#[derive(Debug, Clone)]
pub struct Sending {
    pub command: CommandStatus,
    /// The command in flight that keeps it held.
    pub behind: Option<i64>,
}

impl Client {
    /// Stores a command, and returns when it has left or must wait. An error means that it is
    /// not stored, unless the error says otherwise.
    pub fn send(mut self, order: &Order, sent_by: &str) -> Result<Sending> {
        self.catch_up();
        let id = commands::hold(self.store(), &self.config, order, sent_by)?;
        let sending = self.see_sent(id).map_err(|error| {
            Error::Refused(format!(
                "command {id} is stored and may be sent, so look at `sbdshore commands` before you send it again: {error}"
            ))
        });
        self.write_notes();
        sending
    }

    pub fn cancel_command(self, id: i64, by: &str) -> Result<()> {
        commands::follow_evidence(self.store(), &self.config)?;
        commands::cancel(self.store(), &self.config, id, by)?;
        self.write_notes();
        Ok(())
    }

    pub fn abandon_command(self, id: i64, by: &str) -> Result<()> {
        commands::dispatch(self.store(), &self.config, |_| false)?;
        commands::abandon(self.store(), id, by)?;
        self.write_notes();
        Ok(())
    }

    fn see_sent(&self, id: i64) -> Result<Sending> {
        let (store, deadline) = (self.store(), Instant::now() + SENT_WITHIN);
        let read = || store.command(id)?.ok_or_else(|| Error::Refused("it is gone".to_owned()));
        let imei = read()?.imei;
        loop {
            if matches!(self.role, Role::Writer(_)) || !daemon_is_running(&self.config.data_dir) {
                commands::dispatch(store, &self.config, |command| command.imei == imei)?;
            }
            let command = read()?;
            let is_held = command.state == CommandState::Held;
            let behind = commands::waits_behind(store, &command)?.filter(|&it| is_held && it != id);
            if !is_held || behind.is_some() || Instant::now() > deadline {
                return Ok(Sending { command: CommandStatus::of(&command, true), behind });
            }
            std::thread::sleep(POLL);
        }
    }

    /// An archive that cannot be written must not keep a command from a vehicle.
    fn catch_up(&mut self) {
        if let Role::Writer(_) = self.role
            && let Err(error) = self.see_through(false, |_| Ok(true))
        {
            tracing::warn!("{error}");
        }
    }

    /// Its failure must not pass for the command's.
    fn write_notes(mut self) {
        let (config, began) = (self.config.clone(), Instant::now());
        let are_written = |store: &Store| {
            let notes = store.unwritten_notes()?;
            let waits = notes.iter().any(|note| config.vehicle_of(&note.file).is_some());
            Ok(!waits || began.elapsed() > PATIENCE)
        };
        if let Err(error) = self.see_through(false, are_written) {
            tracing::warn!("{error}");
        }
        self.close();
    }
}
