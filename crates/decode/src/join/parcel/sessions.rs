//! Which of a modem's numbers are accounted for.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};

use crate::join::Piece;

/// No message has this many parcels, so a wider gap needs no counting.
const WIDEST_GAP: u16 = 1024;

/// The time of each session, by its MOMSN and its piece's ID.
#[derive(Debug, Clone, Default)]
pub(super) struct Sessions(BTreeMap<(u16, u64), DateTime<Utc>>);

impl Sessions {
    pub(super) fn add(&mut self, piece: &Piece) {
        self.0.insert((piece.momsn, piece.id), piece.time);
    }

    pub(super) fn remove(&mut self, piece: &Piece) {
        self.0.remove(&(piece.momsn, piece.id));
    }

    /// How many of the numbers between two sessions have no session `within` that time of them.
    pub(super) fn lost_between(&self, earlier: &Piece, later: &Piece, within: TimeDelta) -> usize {
        let gap = later.momsn.wrapping_sub(earlier.momsn);
        if gap > WIDEST_GAP {
            return gap.into();
        }
        let has_come = |momsn: &u16| {
            let mut numbered = self.0.range((*momsn, 0)..=(*momsn, u64::MAX));
            numbered.any(|(_, &time)| (time - earlier.time).abs() <= within)
        };
        let between = (1..gap).map(|step| earlier.momsn.wrapping_add(step));
        between.filter(|momsn| !has_come(momsn)).count()
    }
}
