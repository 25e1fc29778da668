//! Messages whose pieces are partly in the lines that another program wrote.
//!
//! That program printed a message only if it had every piece. So a message with a piece that it
//! lacked is ours to print, whichever piece completes it.

use std::collections::BTreeMap;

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
        let at_first = self.waiting_by_piece();
        let settled = self.settle(stored.counts_at)?;
        let before = self.waiting_by_piece();
        let mut taken = self.take(stored, reader)?;
        let after = self.waiting_by_piece();

        let settles_own = !is_inherited || self.has_moved_own(&at_first, &before);
        let is_own = !is_inherited || self.has_moved_own(&before, &after);
        self.summary.own_waiting.retain(|piece| after.contains_key(piece));
        if is_own {
            let grown = after.keys().filter(|piece| before.get(piece) != after.get(piece));
            self.summary.own_waiting.extend(grown);
        }

        if !is_own {
            taken.settled.clear();
            taken.records.clear();
        } else if is_inherited {
            taken.records.drain(..ENVELOPE_LINES);
        }
        if settles_own {
            taken.settled.splice(..0, settled);
        }
        Ok(taken)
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
        self.summary.own_waiting.iter().any(|piece| before.get(piece) != after.get(piece))
    }
}
