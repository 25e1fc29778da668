//! Moving a command on, in whichever order the news comes.

use chrono::{DateTime, Utc};

use crate::error::Result;
use crate::format::stamp;
use crate::os::now;
use crate::store::CommandState::{self, *};
use crate::store::{CommandRow, CommandStep, Store};

/// Stronger evidence replaces weaker, and late news of an earlier step changes no state.
fn strength(state: CommandState) -> u8 {
    match state {
        Held => 0,
        Unknown => 1,
        Sent => 2,
        Cancelled | Refused => 3,
        Queued => 4,
        Expired => 5,
        Delivered => 6,
        Echoed => 7,
    }
}

impl CommandRow {
    /// Adds a step, which becomes its state unless it has come further.
    pub(super) fn reach(&mut self, state: CommandState, time: DateTime<Utc>, detail: String) {
        let furthest = self.steps.iter().map(|step| strength(step.state)).max();
        if Some(strength(state)) > furthest {
            self.enter(state, time, detail);
        } else {
            self.steps.push(CommandStep { state, time, detail });
        }
    }

    /// Adds a step, which becomes its state.
    pub(super) fn enter(&mut self, state: CommandState, time: DateTime<Utc>, detail: String) {
        self.steps.push(CommandStep { state, time, detail });
        self.state = state;
        self.since = now();
        self.is_open = matches!(state, Held | Sent | Queued | Unknown) && !self.is_abandoned;
    }
}

/// Saves a command, with a note in its vehicle's file for each step past the `known_steps`.
pub(super) fn save(store: &Store, command: &CommandRow, known_steps: usize) -> Result<()> {
    for CommandStep { state, time, detail } in &command.steps[known_steps..] {
        let text = format!("command {} {state} at {}: {detail}", command.id, stamp(*time));
        store.add_note(&command.file(), now(), &text)?;
    }
    store.save_command(command)
}

/// Changes a command and saves it, within the caller's transaction.
pub(super) fn change(
    store: &Store,
    command: &mut CommandRow,
    change: impl FnOnce(&mut CommandRow),
) -> Result<()> {
    let known_steps = command.steps.len();
    change(command);
    save(store, command, known_steps)
}
