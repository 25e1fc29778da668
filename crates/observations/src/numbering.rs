//! Numbers that stay unique when a vehicle restarts and counts from 1 again.

use serde::{Deserialize, Serialize};

use crate::Dive;

/// Only dives with a profile count, so that restarts on deck shift nothing.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Numbering {
    restarts: u32,
    offset: i32,
    last: Option<i32>,
}

impl Numbering {
    /// Takes the dives oldest first, and gives each one's [`Dive::running_number`].
    pub(crate) fn next(&mut self, dive: &Dive) -> Option<i32> {
        if dive.profiles.is_empty() || dive.number < 0 {
            return None;
        }
        if dive.restarts != self.restarts {
            self.restarts = dive.restarts;
            let repeated = self.last.filter(|&last| dive.number <= last);
            self.offset = repeated.map_or(0, |last| last.saturating_add((dive.number == 0).into()));
        }
        self.last = Some(dive.number.saturating_add(self.offset));
        self.last
    }
}
