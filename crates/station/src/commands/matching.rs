//! Which of one modem's commands a piece of evidence tells of. It does no I/O.
//!
//! An MTMSN comes round again and a text may be sent twice, so a number or a text alone proves
//! nothing. The evidence must also be stored after the command left, and dated within its life.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::instructions;
use sbdshore_gateway::printable;
use sbdshore_gateway::send::RouteKind;

use crate::store::CommandState::*;
use crate::store::{CommandRow, Due, Evidence, Sign, Standing};

/// The gateway drops a message after five days, in a purge that runs once a day.
pub(super) const GONE_AFTER: TimeDelta = TimeDelta::days(6);
/// How far the clocks may differ, and a session's stamp precede its transfer.
const CLOCK_SLACK: TimeDelta = TimeDelta::minutes(5);
const SURFACING: TimeDelta = TimeDelta::hours(1);
/// An echo that could not be sent at once waits in the vehicle for a later surfacing.
const LATEST_ECHO: TimeDelta = TimeDelta::days(12);

/// Moves the commands on, and gives each piece of evidence its standing. Both come oldest first.
pub(super) fn apply(commands: &mut [CommandRow], evidence: &mut [Evidence]) {
    // Each kind builds on the kinds before it, whichever mail came first.
    evidence.sort_by_key(|evidence| match evidence.sign {
        Sign::Queued { .. } => 0,
        Sign::NotQueued { .. } => 1,
        Sign::Delivered { .. } => 2,
        Sign::Echo { .. } | Sign::Count { .. } => 3,
    });
    let mut foreign_deliveries = Vec::new();
    for each in evidence.iter_mut() {
        each.standing = match each.sign.clone() {
            Sign::Queued { file_name, mtmsn, place } => {
                queued(named(commands, file_name.as_deref()), each.time, mtmsn, place)
            }
            Sign::NotQueued { file_name, reason } => {
                not_queued(commands, each, file_name.as_deref(), &reason)
            }
            Sign::Delivered { mtmsn } => delivered(commands, each, mtmsn),
            Sign::Echo { text } => echoed(commands, each, &text),
            Sign::Count { refusal } => {
                counted(commands, each, refusal.as_deref(), &foreign_deliveries)
            }
        };
        if each.standing == Standing::Foreign && matches!(each.sign, Sign::Delivered { .. }) {
            foreign_deliveries.push(each.time);
        }
    }
    for each in evidence.iter_mut().filter(|each| is_explained_by_echo(commands, each)) {
        each.standing = Standing::Idle;
    }
}

impl CommandRow {
    fn left_at(&self) -> DateTime<Utc> {
        self.attempt.map_or(self.held_at, |attempt| attempt.time)
    }

    /// When the gateway is sure to have dropped it.
    pub(super) fn gone_at(&self) -> DateTime<Utc> {
        self.time_of(Queued).map_or(self.left_at(), |queued| queued.max(self.left_at()))
            + GONE_AFTER
    }

    /// Whether the gateway may have had it by the time of `evidence`.
    fn precedes(&self, evidence: &Evidence) -> bool {
        let may_have_left = self.attempt.is_some() || self.step(Unknown).is_some();
        let is_turned_away = self.state == Refused && self.step(Queued).is_none();
        let from = self.time_of(Queued).unwrap_or(self.left_at()) - CLOCK_SLACK;
        may_have_left
            && !is_turned_away
            && self.after_evidence < evidence.id
            && from <= evidence.time
    }

    /// How well it fits the vehicle's reply, if it can be what that answers.
    fn fit(&self, reply: &Evidence) -> Option<Fit> {
        if matches!(self.state, Echoed | Refused) || !self.precedes(reply) {
            return None;
        }
        match self.time_of(Delivered).map(|delivered| reply.time - delivered) {
            None => (reply.time <= self.gone_at() + SURFACING).then_some(Fit::InFlight),
            Some(lag) if lag < -CLOCK_SLACK || LATEST_ECHO < lag => None,
            Some(lag) if lag <= SURFACING => Some(Fit::JustDelivered),
            Some(_) => Some(Fit::DeliveredEarlier),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    DeliveredEarlier,
    /// The report of its delivery may be late, lost, or without an MTMSN.
    InFlight,
    JustDelivered,
}

fn named<'a>(commands: &'a mut [CommandRow], name: Option<&str>) -> Option<&'a mut CommandRow> {
    commands.iter_mut().find(|command| Some(command.file_name.as_str()) == name)
}

fn queued(
    command: Option<&mut CommandRow>,
    time: DateTime<Utc>,
    mtmsn: u16,
    place: Option<u16>,
) -> Standing {
    match command {
        Some(command) if command.mtmsn == Some(mtmsn) => Standing::Idle,
        Some(command) if command.mtmsn.is_none() => {
            command.mtmsn = Some(mtmsn);
            let place = place.map(|place| format!(", number {place} in the queue"));
            command.reach(Queued, time, format!("MTMSN {mtmsn}{}", place.unwrap_or_default()));
            Standing::Spent
        }
        // With a second MTMSN, a mail server has doubled the email, and the vehicle gets it twice.
        _ => Standing::Foreign,
    }
}

fn not_queued(
    commands: &mut [CommandRow],
    evidence: &Evidence,
    file_name: Option<&str>,
    reason: &str,
) -> Standing {
    let command = match file_name {
        Some(_) => named(commands, file_name),
        // The gateway names no file if a mail filter has taken it off.
        None => commands.iter_mut().find(|it| it.lacks_notice() && it.precedes(evidence)),
    };
    match command.filter(|command| command.mtmsn.is_none() && command.state != Refused) {
        Some(command) => {
            command.reach(Refused, evidence.time, format!("the gateway says: {reason}"));
            Standing::Spent
        }
        None => Standing::Idle,
    }
}

fn delivered(commands: &mut [CommandRow], evidence: &Evidence, mtmsn: u16) -> Standing {
    let fits = |command: &&mut CommandRow| {
        command.mtmsn == Some(mtmsn)
            && command.precedes(evidence)
            && evidence.time <= command.gone_at()
    };
    match commands.iter_mut().rfind(fits) {
        None => Standing::Foreign,
        Some(command) if command.step(Delivered).is_some() => Standing::Idle,
        Some(command) => {
            command.reach(Delivered, evidence.time, format!("the modem took MTMSN {mtmsn}"));
            Standing::Spent
        }
    }
}

/// One echo may repeat several messages, of which some are ours.
fn echoed(commands: &mut [CommandRow], evidence: &mut Evidence, text: &str) -> Standing {
    let mut rest = instructions(evidence.remainder.as_deref().unwrap_or(text));
    loop {
        let candidates = commands.iter_mut().filter_map(|command| {
            let own = instructions(command.text.as_deref()?);
            let start = rest.windows(own.len().max(1)).position(|run| run == own)?;
            Some((command.fit(evidence)?, start..start + own.len(), command))
        });
        let best = candidates.max_by_key(|(fit, run, command)| (*fit, run.len(), command.id));
        let Some((_, run, command)) = best else { break };
        command.reach(Echoed, evidence.time, format!("the vehicle repeats {}", printable(text)));
        rest.drain(run);
        evidence.remainder = Some(rest.join(";"));
    }
    if rest.is_empty() { Standing::Spent } else { Standing::Foreign }
}

/// A count names no command. It tells of the last one that the modem took before it.
fn counted(
    commands: &mut [CommandRow],
    evidence: &Evidence,
    refusal: Option<&str>,
    foreign_deliveries: &[DateTime<Utc>],
) -> Standing {
    let is_taken_before =
        |command: &CommandRow| command.time_of(Delivered).is_none_or(|time| time < evidence.time);
    let mut candidates: Vec<(Fit, &mut CommandRow)> = (commands.iter_mut())
        .filter(|command| matches!(command.due, Due::Count { .. }) && is_taken_before(command))
        .filter_map(|command| Some((command.fit(evidence)?, command)))
        .collect();
    candidates.sort_by_key(|(fit, command)| (*fit, command.id));
    let Some((_, command)) = candidates.pop() else { return Standing::Idle };
    let taken_at = match command.time_of(Delivered) {
        Some(time) => time,
        None if command.route() == Some(RouteKind::RockBlock) => command.left_at(),
        // The report of its delivery may still come.
        None => return Standing::Idle,
    };
    if foreign_deliveries.iter().any(|time| (taken_at..evidence.time).contains(time)) {
        return Standing::Idle;
    }
    let has_rival = candidates.iter().any(|(fit, _)| *fit == Fit::JustDelivered);
    let (state, detail) = match refusal {
        None => (Echoed, "the vehicle counts it as accepted".to_owned()),
        Some(refusal) if has_rival => (Unknown, format!("{refusal}, and does not say which")),
        Some(refusal) => (Refused, refusal.to_owned()),
    };
    command.enter(state, evidence.time, detail);
    command.is_open = false;
    Standing::Spent
}

/// A command whose notice was lost has no MTMSN, but its echo shows which delivery was its own.
fn is_explained_by_echo(commands: &[CommandRow], evidence: &Evidence) -> bool {
    let is_just_before = |echo| (evidence.time..=evidence.time + SURFACING).contains(&echo);
    evidence.standing == Standing::Foreign
        && matches!(evidence.sign, Sign::Delivered { .. })
        && commands.iter().any(|command| {
            command.mtmsn.is_none()
                && command.precedes(evidence)
                && command.time_of(Echoed).is_some_and(is_just_before)
        })
}
