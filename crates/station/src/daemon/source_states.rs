//! How each source last answered, told once in the log and kept for `status`.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use sbdshore_gateway::Trouble;

use crate::error::Result;
use crate::os::now;
use crate::store::Store;

const SAVE_CONTACT_EVERY: Duration = Duration::from_secs(60);

#[derive(Debug, Default)]
struct State {
    /// False from the start, and from each delivery, until it is drained or fails.
    at_rest: bool,
    trouble: Option<Trouble>,
    contact_saved: Option<Instant>,
}

#[derive(Debug, Default)]
pub(super) struct SourceStates(HashMap<String, State>);

impl SourceStates {
    pub(super) fn follow(&mut self, names: impl Iterator<Item = String>) {
        let mut old = std::mem::take(&mut self.0);
        self.0 =
            names.map(|name| old.remove_entry(&name).unwrap_or((name, State::default()))).collect();
    }

    pub(super) fn note_delivery(&mut self, name: &str) {
        self.0.get_mut(name).into_iter().for_each(|state| state.at_rest = false);
    }

    /// Takes the end of a drain, or its failure.
    pub(super) fn note_contact(
        &mut self,
        store: &Store,
        name: &str,
        trouble: Option<Trouble>,
    ) -> Result<()> {
        let Some(state) = self.0.get_mut(name) else { return Ok(()) };
        state.at_rest = true;
        let changed = state.trouble != trouble;
        state.trouble = trouble;
        if let Some(trouble) = &state.trouble {
            if !changed {
                return Ok(());
            }
            tracing::error!("mailbox {name}: {}", trouble.cause);
            return store.write(|| store.save_trouble(name, trouble, now()));
        }
        if changed || state.contact_saved.is_none() {
            tracing::info!("mailbox {name} is read up to date");
        } else if state.contact_saved.is_some_and(|saved| saved.elapsed() < SAVE_CONTACT_EVERY) {
            return Ok(());
        }
        state.contact_saved = Some(Instant::now());
        store.write(|| store.save_contact(name, now()))
    }

    /// Whether each is drained or unreachable.
    pub(super) fn are_at_rest(&self) -> bool {
        self.0.values().all(|state| state.at_rest)
    }

    /// For `systemctl status`.
    pub(super) fn describe(&self) -> String {
        match self.0.values().filter(|state| state.trouble.is_some()).count() {
            _ if self.0.is_empty() => "no mailbox".to_owned(),
            0 if self.are_at_rest() => "mail is up to date".to_owned(),
            0 => "reading mail".to_owned(),
            down => format!("{down} of {} mailboxes cannot be read", self.0.len()),
        }
    }
}
