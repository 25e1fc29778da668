//! Sending the commands whose turn it is. Only the holder of the sender's lock does.

use std::collections::BTreeSet;

use sbdshore_gateway::Imei;
use sbdshore_gateway::send::{CommandRoute, Outcome, Outgoing, RouteKind};

use super::follow::end_lapsed;
use super::outbox::find;
use super::recipient::Recipient;
use super::{permit, steps};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::os::lock::Lock;
use crate::os::now;
use crate::status::INTERRUPTED;
use crate::store::CommandState::*;
use crate::store::{Attempt, CommandRow, Store};

/// The oldest held command of each modem that has none in flight.
fn ready(open: Vec<CommandRow>) -> impl Iterator<Item = CommandRow> {
    let in_flight = open.iter().filter(|command| !command.is_waiting());
    let busy: BTreeSet<Imei> = in_flight.map(|command| command.imei).collect();
    open.into_iter().filter(move |command| !busy.contains(&command.imei))
}

pub(crate) fn has_work(store: &Store, config: &Config) -> Result<bool> {
    let open = store.open_commands()?;
    let has_attempt = open.iter().any(CommandRow::is_being_sent);
    Ok(has_attempt || config.commands.is_some() && ready(open).next().is_some())
}

/// Sends what is ready, for as long as `wanted` lets it. Does nothing while another process sends.
pub(crate) fn dispatch(
    store: &Store,
    config: &Config,
    wanted: impl Fn(&CommandRow) -> bool,
) -> Result<()> {
    let Some(_lock) = Lock::try_sender(&config.data_dir)? else { return Ok(()) };
    store.write(|| doubt_interrupted(store, config))?;
    let Some(route) = &config.commands else { return Ok(()) };
    while let Some(command) = store.write(|| begin_next(store, config, route, &wanted))? {
        let outcome = match permit::revoke(&config.data_dir, &command) {
            Ok(()) => route.send(&Outgoing {
                imei: command.imei,
                payload: &command.payload,
                file_name: &command.file_name,
                mtmsn: command.mtmsn.unwrap_or_default(),
            }),
            Err(error) => Outcome::Refused(format!("it was not sent: {error}")),
        };
        store.write(|| conclude(store, command.id, route, outcome))?;
    }
    Ok(())
}

/// Under the lock, an attempt with no outcome is that of a process which has died.
fn doubt_interrupted(store: &Store, config: &Config) -> Result<()> {
    for mut command in store.open_commands()?.into_iter().filter(CommandRow::is_being_sent) {
        steps::change(store, &mut command, |it| it.enter(Unknown, now(), INTERRUPTED.to_owned()))?;
        permit::revoke(&config.data_dir, &command)?;
    }
    Ok(())
}

/// Commits to the next attempt. The checks are made again, since a command may be held for days.
fn begin_next(
    store: &Store,
    config: &Config,
    route: &CommandRoute,
    wanted: &impl Fn(&CommandRow) -> bool,
) -> Result<Option<CommandRow>> {
    end_lapsed(store, config, None)?;
    while let Some(mut command) = ready(store.open_commands()?).find(wanted) {
        match Recipient::confirm(store, config, route, &command) {
            Ok(()) => {}
            Err(Error::Refused(cause)) => {
                let detail = format!("it was not sent: {cause}");
                steps::change(store, &mut command, |it| it.enter(Refused, now(), detail))?;
                permit::revoke(&config.data_dir, &command)?;
                continue;
            }
            Err(error) => return Err(error),
        }
        command.attempt = Some(Attempt { time: now(), route: route.kind() });
        command.after_evidence = store.last_evidence()?;
        if route.kind() == RouteKind::DirectIp {
            command.mtmsn = Some(fresh_mtmsn(store, command.imei)?);
        }
        store.save_command(&command)?;
        return Ok(Some(command));
    }
    Ok(None)
}

/// At random, so that it is unlikely to be one that the gateway gives to somebody else's message.
fn fresh_mtmsn(store: &Store, imei: Imei) -> Result<u16> {
    const RECENT: usize = 1000;
    let earlier = store.commands_to(imei)?;
    let used: BTreeSet<u16> = earlier.iter().rev().take(RECENT).filter_map(|it| it.mtmsn).collect();
    loop {
        let mtmsn = fastrand::u16(1..);
        if !used.contains(&mtmsn) {
            return Ok(mtmsn);
        }
    }
}

/// The gateway's notice may have overtaken the outcome, so the command is read afresh.
fn conclude(store: &Store, id: i64, route: &CommandRoute, outcome: Outcome) -> Result<()> {
    steps::change(store, &mut find(store, id)?, |command| match outcome {
        Outcome::Posted(detail) => command.reach(Sent, now(), detail),
        Outcome::Queued(detail) => {
            let mtmsn = command.mtmsn.map(|mtmsn| format!("MTMSN {mtmsn}, "));
            command.reach(Sent, now(), format!("by {route}"));
            command.reach(Queued, now(), mtmsn.unwrap_or_default() + &detail);
        }
        Outcome::Refused(detail) => {
            command.mtmsn = None;
            command.reach(Refused, now(), detail);
        }
        Outcome::Doubtful(detail) => command.reach(Unknown, now(), detail),
    })
}
