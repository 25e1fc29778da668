//! The parcels that were sent as one message, as far as their sessions show.

use std::collections::BTreeMap;

use chrono::TimeDelta;

use super::{Parcel, Sessions};
use crate::join::{Incomplete, State};

/// A sender does not start its sequence numbers again in less than this.
const ONE_BURST: TimeDelta = TimeDelta::minutes(5);
/// A session takes longer, so times that are closer are those of copied files, and show nothing.
const SHORTEST_SESSION: TimeDelta = TimeDelta::seconds(5);

pub(super) struct Transmission<'a> {
    first: &'a Parcel,
    last: &'a Parcel,
    by_number: BTreeMap<u8, &'a Parcel>,
    /// Parcels that were sent again.
    copies: Vec<&'a Parcel>,
}

impl<'a> Transmission<'a> {
    /// Cuts the parcels of one sequence number, which are in the order sent, wherever there is
    /// doubt. Gives the parts in which a parcel waits.
    pub(super) fn all_in(
        parcels: &'a [Parcel],
        sessions: &Sessions,
        within: TimeDelta,
    ) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for unused in parcels.split(|parcel| matches!(parcel.state, State::PartOf(_))) {
            let start = all.len();
            for parcel in unused {
                match all[start..].last_mut() {
                    Some(open) if open.admits(parcel, sessions, within) => open.add(parcel),
                    _ => all.push(Self::starting_with(parcel)),
                }
            }
        }
        all.retain(|transmission| transmission.by_number().any(Parcel::waits));
        all
    }

    fn starting_with(parcel: &'a Parcel) -> Self {
        let by_number = BTreeMap::from([(parcel.header.number, parcel)]);
        Self { first: parcel, last: parcel, by_number, copies: Vec::new() }
    }

    fn admits(&self, parcel: &Parcel, sessions: &Sessions, within: TimeDelta) -> bool {
        let held = self.by_number.get(&parcel.header.number);
        parcel.header.count == self.first.header.count
            && parcel.piece.time - self.first.piece.time <= within
            && held.is_none_or(|held| held.body() == parcel.body())
            && are_of_one_message(self.last, parcel, sessions, within)
    }

    fn add(&mut self, parcel: &'a Parcel) {
        self.last = parcel;
        self.copies.extend(self.by_number.insert(parcel.header.number, parcel));
    }

    pub(super) fn is_whole(&self) -> bool {
        self.by_number.len() == usize::from(self.first.header.count)
    }

    pub(super) fn by_number(&self) -> impl Iterator<Item = &'a Parcel> {
        self.by_number.values().copied()
    }

    pub(super) fn arrivals(&self) -> impl Iterator<Item = u64> {
        self.by_number().chain(self.copies.iter().copied()).map(|parcel| parcel.arrival)
    }

    pub(super) fn first_arrival(&self) -> Option<u64> {
        self.arrivals().min()
    }

    pub(super) fn newest_piece(&self) -> u64 {
        self.by_number().map(|parcel| parcel.piece.id).max().unwrap_or(0)
    }

    pub(super) fn incomplete(&self) -> Incomplete {
        let has = |number: u8| self.by_number.contains_key(&number);
        let mut stretches: Vec<Vec<u8>> = Vec::new();
        for parcel in self.by_number() {
            match stretches.last_mut() {
                Some(stretch) if has(parcel.header.number - 1) => stretch.extend(parcel.body()),
                _ => stretches.push(parcel.body().to_vec()),
            }
        }
        let (sequence, count) = (self.first.header.sequence, self.first.header.count);
        let absent = (1..=count).filter(|&number| !has(number));
        let absent = absent.map(|number| number.to_string()).collect::<Vec<_>>().join(", ");
        let missing = format!("sequence {sequence} is missing parcel {absent} of {count}");
        Incomplete::of(self.by_number().map(|parcel| &parcel.piece), missing, stretches, has(1))
    }
}

/// In one burst, parcels may be sent in any order. Across a pause their numbers must not fall, and
/// no more sessions may be lost between them than parcels are: a lost one may have begun a message.
fn are_of_one_message(one: &Parcel, next: &Parcel, sessions: &Sessions, within: TimeDelta) -> bool {
    let pause = next.piece.time - one.piece.time;
    if (SHORTEST_SESSION..=ONE_BURST).contains(&pause) {
        return true;
    }
    // Bare files have their times in any order, so the counter says which was sent first.
    let counts_up = next.piece.momsn.wrapping_sub(one.piece.momsn).cast_signed() >= 0;
    let (earlier, later) = if counts_up { (one, next) } else { (next, one) };
    let lost = sessions.lost_between(&earlier.piece, &later.piece, within);
    match later.header.number.checked_sub(earlier.header.number) {
        Some(step) if pause > ONE_BURST => lost <= step.saturating_sub(1).into(),
        Some(_) => lost < one.header.count.into(),
        None => pause <= ONE_BURST && lost == 0,
    }
}
