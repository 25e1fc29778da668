//! What people do with the outbox: add to it, stop a command, and look.

use chrono::DateTime;

use super::recipient::Order;
use super::{permit, steps};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::os::lock::sender_is_running;
use crate::os::now;
use crate::status::{CommandStatus, ForeignCommand};
use crate::store::CommandState::*;
use crate::store::{CommandRow, Store};

/// Stores a command. Returns its ID.
pub(crate) fn hold(store: &Store, config: &Config, order: &Order, sent_by: &str) -> Result<i64> {
    // An Arvor's maker allows 16 characters. An ID would come again after a restore.
    let file_name = format!("{:012x}.sbd", fastrand::u64(..1 << 48));
    let permit = permit::issue(&config.data_dir, &file_name)?;
    store.write(|| {
        let mut command = CommandRow {
            id: 0,
            mission: order.mission.clone(),
            serial: order.serial,
            imei: order.imei,
            file_name,
            payload: order.command.bytes.clone(),
            text: order.command.text.clone(),
            due: order.due(),
            sent_by: sent_by.to_owned(),
            held_at: now(),
            permit,
            attempt: None,
            after_evidence: store.last_evidence()?,
            mtmsn: None,
            state: Held,
            since: now(),
            is_open: true,
            is_abandoned: false,
            steps: Vec::new(),
        };
        store.add_command(&mut command)?;
        let detail = format!("from {sent_by} for {}: {}", command.imei, command.content());
        steps::change(store, &mut command, |command| command.enter(Held, now(), detail))?;
        Ok(command.id)
    })
}

pub(super) fn find(store: &Store, id: i64) -> Result<CommandRow> {
    let unknown =
        || Error::Refused(format!("there is no command {id}; `sbdshore commands` lists them"));
    store.command(id)?.ok_or_else(unknown)
}

/// The command in flight that keeps this one held.
pub(crate) fn waits_behind(store: &Store, command: &CommandRow) -> Result<Option<i64>> {
    let is_ahead = |other: &CommandRow| other.imei == command.imei && other.state != Held;
    Ok(store.open_commands()?.into_iter().find(is_ahead).map(|other| other.id))
}

pub(crate) fn cancel(store: &Store, config: &Config, id: i64, by: &str) -> Result<()> {
    let command = store.write(|| {
        let mut command = find(store, id)?;
        if !command.is_waiting() {
            let state = if command.is_being_sent() {
                "being sent".to_owned()
            } else {
                command.state.to_string()
            };
            let way_on =
                format!("; `sbdshore commands abandon {id}` lets its modem's next command go");
            let way_on = if command.is_open { way_on.as_str() } else { "" };
            return Err(Error::Refused(format!(
                "command {id} is {state}, and only a held one can be cancelled{way_on}"
            )));
        }
        steps::change(store, &mut command, |it| it.enter(Cancelled, now(), format!("by {by}")))?;
        Ok(command)
    })?;
    permit::revoke(&config.data_dir, &command)
}

/// Frees the modem for its next command. Evidence that comes later still counts.
pub(crate) fn abandon(store: &Store, id: i64, by: &str) -> Result<()> {
    store.write(|| {
        let mut command = find(store, id)?;
        if !command.is_open || command.state == Held {
            return Err(Error::Refused(format!(
                "command {id} is {}, and only one in flight can be abandoned",
                command.state
            )));
        }
        steps::change(store, &mut command, |command| {
            command.is_abandoned = true;
            let detail = format!("{by} waits for it no longer; it may still reach the vehicle");
            command.enter(Unknown, now(), detail);
        })
    })
}

fn read<T>(config: &Config, read: impl FnOnce(&Store) -> Result<Vec<T>>) -> Result<Vec<T>> {
    match Store::open_to_read(&config.data_dir) {
        Err(Error::NoStore(_)) => Ok(Vec::new()),
        store => read(&store?),
    }
}

/// Every command, oldest first.
pub fn list(config: &Config) -> Result<Vec<CommandStatus>> {
    let had_sender = sender_is_running(&config.data_dir);
    let commands = read(config, Store::commands)?;
    let has_sender = had_sender || sender_is_running(&config.data_dir);
    Ok(commands.iter().map(|command| CommandStatus::of(command, has_sender)).collect())
}

/// Every sign of a command that this station did not send, oldest first.
pub fn foreign(config: &Config) -> Result<Vec<ForeignCommand>> {
    let evidence = read(config, |store| store.foreign_evidence(DateTime::UNIX_EPOCH))?;
    Ok(evidence.iter().filter_map(|evidence| ForeignCommand::of(evidence, config)).collect())
}
