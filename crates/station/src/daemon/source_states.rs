//! How each source last answered, told once in the log and kept for `status`.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use sbdshore_gateway::{Shortfall, SourceEvent, Trouble};

use crate::error::Result;
use crate::os::now;
use crate::store::Store;

const SAVE_CONTACT_EVERY: Duration = Duration::from_secs(60);

#[derive(Debug, Default)]
struct State {
    /// False from the start, and from each delivery, until it is drained or fails.
    at_rest: bool,
    trouble: Option<Trouble>,
    shortfall: Option<Shortfall>,
    contact_saved: Option<Instant>,
}

impl State {
    fn note_trouble(&mut self, store: &Store, name: &str, trouble: Trouble) -> Result<bool> {
        if self.trouble.as_ref() == Some(&trouble) {
            return Ok(false);
        }
        if self.trouble.as_ref().is_none_or(|known| known.cause != trouble.cause) {
            tracing::error!("mailbox {name}: {}", trouble.cause);
        }
        store.write(|| store.save_trouble(name, &trouble, now()))?;
        self.trouble = Some(trouble);
        Ok(true)
    }

    fn note_drain(
        &mut self,
        store: &Store,
        name: &str,
        shortfall: Option<Shortfall>,
    ) -> Result<bool> {
        let has_changed =
            self.trouble.is_some() || self.shortfall != shortfall || self.contact_saved.is_none();
        let is_saved = self.contact_saved.is_some_and(|saved| saved.elapsed() < SAVE_CONTACT_EVERY);
        if is_saved && !has_changed {
            return Ok(false);
        }
        store.write(|| store.save_contact(name, shortfall.as_ref(), now()))?;
        match &shortfall {
            _ if !has_changed => {}
            Some(shortfall) => tracing::warn!("mailbox {name}: {}", shortfall.cause),
            None => tracing::info!("mailbox {name} is read up to date"),
        }
        self.trouble = None;
        self.shortfall = shortfall;
        self.contact_saved = Some(Instant::now());
        Ok(has_changed)
    }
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

    /// Takes the end of a drain, or its failure. Returns whether the source's state has changed.
    pub(super) fn note_contact(
        &mut self,
        store: &Store,
        name: &str,
        event: SourceEvent,
    ) -> Result<bool> {
        let Some(state) = self.0.get_mut(name) else { return Ok(false) };
        state.at_rest = true;
        match event {
            SourceEvent::Failed(trouble) => state.note_trouble(store, name, trouble),
            SourceEvent::Incomplete(shortfall) => state.note_drain(store, name, Some(shortfall)),
            SourceEvent::Drained | SourceEvent::Delivered(_) => state.note_drain(store, name, None),
        }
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
