//! Messages whose pieces are partly in the lines that another program wrote.
//!
//! That program printed a message only if it had every piece. So a message with a piece that it
//! lacked is ours to print, whichever piece completes it.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;

use super::{Assembler, SessionId, Stored, Taken, Waiting};
use crate::config::Vehicle;
use crate::error::Result;

/// `!dive` and `SBD`.
const ENVELOPE_LINES: usize = 2;

/// What waits, by its newest piece.
type WaitingByPiece = BTreeMap<SessionId, Vec<Waiting>>;

impl Assembler<'_> {
    /// Like [`Self::take`], but it leaves out the lines that the inherited ones have already.
    pub(crate) fn take_beside_inherited(
        &mut self,
        stored: &Stored,
        reader: &Vehicle,
        is_inherited: bool,
    ) -> Result<Taken> {
        let settled = self.settle(stored.counts_at)?;
        let before = self.waiting_by_piece();
        let mut taken = self.take(stored, reader)?;
        let after = self.waiting_by_piece();

        let is_own = !is_inherited || self.has_moved_own(&before, &after);
        let inherited = &mut self.summary.inherited_waiting;
        inherited
            .retain(|piece| after.contains_key(piece) && before.get(piece) == after.get(piece));
        if !is_own {
            inherited.extend(after.keys().filter(|piece| before.get(piece) != after.get(piece)));
            taken.settled.clear();
            taken.records.clear();
        } else if is_inherited {
            taken.records.drain(..ENVELOPE_LINES);
        }
        taken.settled.splice(..0, settled);
        Ok(taken)
    }

    /// Like [`Self::settle_all`], but with no lines for what has only inherited pieces. The other
    /// program may have had the rest of them, and a part must not take the place of its whole.
    pub(crate) fn settle(&mut self, now: DateTime<Utc>) -> Result<Vec<Record>> {
        if self.summary.inherited_waiting.is_empty() {
            return self.settle_all(now);
        }
        let (mut before, mut records) = (self.waiting_by_piece(), Vec::new());
        let unsettled = before.values().flatten().filter(|waiting| !waiting.settled);
        let times = unsettled.map(|waiting| waiting.last_session + self.vehicle.settle);
        for time in times.filter(|&time| time <= now).collect::<BTreeSet<_>>() {
            let settled = self.settle_all(time)?;
            let after = self.waiting_by_piece();
            if self.has_moved_own(&before, &after) {
                records.extend(settled);
            }
            before = after;
        }
        Ok(records)
    }

    fn waiting_by_piece(&self) -> WaitingByPiece {
        let mut by_piece = WaitingByPiece::new();
        for waiting in self.joiners.waiting().chain(self.waiting_dives()) {
            by_piece.entry(waiting.newest_piece).or_default().push(waiting);
        }
        by_piece
    }

    /// Whether a message that had a piece of our own has grown, settled or become whole.
    fn has_moved_own(&self, before: &WaitingByPiece, after: &WaitingByPiece) -> bool {
        let mut own = before.keys().filter(|piece| !self.summary.inherited_waiting.contains(piece));
        own.any(|piece| before.get(piece) != after.get(piece))
    }
}
