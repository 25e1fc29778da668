//! Bringing the outbox up to date with the stored mail and the clock. It sends nothing.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_gateway::Imei;

use super::matching::{self, GONE_AFTER};
use super::{permit, steps};
use crate::config::Config;
use crate::error::Result;
use crate::os::now;
use crate::store::CommandState::*;
use crate::store::{CommandRow, Store};

/// How long evidence waits for the late mail that may explain it.
const EVIDENCE_KEPT_FOR: TimeDelta = TimeDelta::days(30);

/// Returns whether anything has changed. Call it only when no more mail is being read.
pub(crate) fn follow(store: &Store, config: &Config) -> Result<bool> {
    follow_until(store, config, mail_read_until(store, config)?)
}

/// The same beside a daemon that may be reading mail, so no queued command expires.
pub(crate) fn follow_evidence(store: &Store, config: &Config) -> Result<()> {
    follow_until(store, config, None).map(drop)
}

fn follow_until(
    store: &Store,
    config: &Config,
    mail_read_until: Option<DateTime<Utc>>,
) -> Result<bool> {
    let open = store.open_commands()?;
    let has_lapsed = |command: &CommandRow| lapse(command, config, mail_read_until).is_some();
    if !open.iter().any(has_lapsed) && store.modems_with_new_evidence()?.is_empty() {
        return Ok(false);
    }
    store.write(|| {
        // A copy's held command must be in doubt before later mail can show what became of it.
        end_lapsed(store, config, None)?;
        for imei in store.modems_with_new_evidence()? {
            follow_modem(store, imei)?;
        }
        end_lapsed(store, config, mail_read_until)?;
        Ok(true)
    })
}

fn follow_modem(store: &Store, imei: Imei) -> Result<()> {
    let commands_before = store.commands_to(imei)?;
    let mut commands = commands_before.clone();
    let mut evidence = store.unspent_evidence(imei, now() - EVIDENCE_KEPT_FOR)?;
    matching::apply(&mut commands, &mut evidence);
    for (command, before) in commands.iter().zip(&commands_before) {
        if command != before {
            steps::save(store, command, before.steps.len())?;
        }
    }
    evidence.iter().try_for_each(|evidence| store.save_evidence(evidence))
}

/// While a mailbox cannot be read, a delivery may wait there, and nothing can be called expired.
fn mail_read_until(store: &Store, config: &Config) -> Result<Option<DateTime<Utc>>> {
    let mut until = Some(now());
    for mailbox in &config.mailboxes {
        let source = store.source(&mailbox.name())?;
        until = until.min(source.last_contact.filter(|_| source.trouble.is_none()));
    }
    let has_pending = store.has_pending()?;
    Ok(until.filter(|_| !has_pending))
}

/// Why an open command cannot stay as it is.
#[derive(Debug, Clone, Copy)]
enum Lapse {
    NoPermit,
    HeldTooLong,
    Purged,
    /// It is no longer in the queue, and nothing could show whether it was delivered.
    NoNews,
}

fn lapse(
    command: &CommandRow,
    config: &Config,
    mail_read_until: Option<DateTime<Utc>>,
) -> Option<Lapse> {
    if command.is_waiting() {
        let is_stale = now() > command.held_at + GONE_AFTER;
        let has_permit = permit::is_valid(&config.data_dir, command);
        return if has_permit {
            is_stale.then_some(Lapse::HeldTooLong)
        } else {
            Some(Lapse::NoPermit)
        };
    }
    let is_gone = mail_read_until > Some(command.gone_at());
    let shows_delivery = command.state == Queued && command.mtmsn.is_some();
    is_gone.then_some(if shows_delivery { Lapse::Purged } else { Lapse::NoNews })
}

pub(super) fn end_lapsed(
    store: &Store,
    config: &Config,
    mail_read_until: Option<DateTime<Utc>>,
) -> Result<()> {
    for mut command in store.open_commands()? {
        let Some(lapse) = lapse(&command, config, mail_read_until) else { continue };
        let (state, detail) = match lapse {
            Lapse::NoPermit => {
                (Unknown, "this store is a copy or a backup, and its original may have sent it")
            }
            Lapse::HeldTooLong => (Expired, "it was held for six days, and is not sent"),
            Lapse::Purged => (Expired, "the modem did not fetch it within the gateway's five days"),
            Lapse::NoNews => {
                (Unknown, "nothing shows what became of it, and the gateway has it no more")
            }
        };
        steps::change(store, &mut command, |command| {
            command.enter(state, now(), detail.to_owned());
            command.is_open = matches!(lapse, Lapse::NoPermit);
        })?;
        permit::revoke(&config.data_dir, &command)?;
    }
    Ok(())
}
