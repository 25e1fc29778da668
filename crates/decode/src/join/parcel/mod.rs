//! Joining by sequence and parcel number.
//!
//! A sequence number can be used again, so it does not settle which parcels belong together. That
//! is judged afresh from their MOMSNs and times, and so does not depend on the order of the mail.

mod sessions;
mod transmission;

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, TimeDelta, Utc};

use self::sessions::Sessions;
use self::transmission::Transmission;
use super::{
    Incomplete, Joined, MAX_WAITING_PIECES, Measure, Piece, REMEMBERED_CHECKS, REMEMBERED_MESSAGES,
    Retained, State, Whole,
};
use crate::Error;
use crate::bytes::Cursor;

const HEADER_BYTES: usize = 5;

#[derive(Debug, Clone, Copy)]
struct Header {
    sequence: u16,
    number: u8,
    count: u8,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let [high, low, number, count, _spare] = Cursor::new(bytes, 0).array("parcel header")?;
        Error::unless_within("parcel count", 3, count, 1..=255)?;
        Error::unless_within("parcel number", 2, number, 1..=count)?;
        Ok(Self { sequence: u16::from_be_bytes([high, low]), number, count })
    }
}

#[derive(Debug, Clone)]
struct Parcel {
    header: Header,
    piece: Piece,
    arrival: u64,
    state: State,
}

impl Parcel {
    fn body(&self) -> &[u8] {
        &self.piece.bytes[HEADER_BYTES..]
    }

    fn waits(&self) -> bool {
        self.state == State::Unused
    }

    fn is_copy_of(&self, other: &Self, within: TimeDelta) -> bool {
        (self.header.number, self.header.count) == (other.header.number, other.header.count)
            && (self.piece.time - other.piece.time).abs() <= within
            && self.body() == other.body()
    }

    fn order_sent(&self) -> (DateTime<Utc>, u16, u8) {
        (self.piece.time, self.piece.momsn, self.header.number)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Parcels {
    within: TimeDelta,
    /// The parcels of each sequence number, in the order in which they were sent.
    sequences: BTreeMap<u16, Vec<Parcel>>,
    sessions: Sessions,
    /// The sessions that only use up a number, by their arrival.
    others: BTreeMap<u64, Piece>,
    arrivals: u64,
    messages: u64,
}

impl Parcels {
    pub(super) fn new(within: TimeDelta) -> Self {
        Self {
            within,
            sequences: BTreeMap::new(),
            sessions: Sessions::default(),
            others: BTreeMap::new(),
            arrivals: 0,
            messages: 0,
        }
    }

    pub(super) fn push(&mut self, piece: Piece, measure: &dyn Measure) -> Vec<Joined> {
        let mut joined = Vec::new();
        if piece.bytes.is_empty() {
            self.add_other(piece);
        } else if measure.stands_alone(&piece.bytes) {
            joined.push(Joined::Message(Whole::of([&piece], 0)));
            self.add_other(piece);
        } else {
            match Header::parse(&piece.bytes) {
                Ok(header) => joined.extend(self.take_parcel(header, piece, measure)),
                Err(error) => {
                    joined.push(Joined::Malformed(error));
                    self.add_other(piece);
                }
            }
        }
        // Any session may be the one that accounts for a number between two parcels.
        while let Some(members) = self.first_whole() {
            joined.retain(|earlier| *earlier != Joined::Repeat);
            joined.push(self.finish(members));
        }
        joined.extend(self.abandon_oldest());
        self.forget_messages();
        self.forget_others();
        joined
    }

    pub(super) fn restore(&mut self, piece: Piece, state: State, measure: &dyn Measure) {
        self.messages = self.messages.max(state.message().unwrap_or(0));
        match Header::parse(&piece.bytes) {
            Ok(header) if !measure.stands_alone(&piece.bytes) => {
                let arrival = self.note_arrival(&piece);
                self.add_parcel(Parcel { header, piece, arrival, state });
            }
            _ => self.add_other(piece),
        }
    }

    fn note_arrival(&mut self, piece: &Piece) -> u64 {
        self.arrivals += 1;
        self.sessions.add(piece);
        self.arrivals
    }

    fn add_other(&mut self, piece: Piece) {
        let arrival = self.note_arrival(&piece);
        self.others.insert(arrival, piece);
    }

    fn add_parcel(&mut self, parcel: Parcel) {
        let parcels = self.sequences.entry(parcel.header.sequence).or_default();
        let place = parcels.partition_point(|other| other.order_sent() <= parcel.order_sent());
        parcels.insert(place, parcel);
    }

    /// Gives a repeat, or a message that only its checksum shows to be whole.
    fn take_parcel(
        &mut self,
        header: Header,
        piece: Piece,
        measure: &dyn Measure,
    ) -> Option<Joined> {
        let mut parcel = Parcel { header, piece, arrival: 0, state: State::Unused };
        let known = self.sequences.get(&header.sequence).into_iter().flatten();
        let copies: Vec<_> = known.filter(|other| other.is_copy_of(&parcel, self.within)).collect();
        if copies.iter().any(|copy| copy.piece.momsn == parcel.piece.momsn) {
            return Some(Joined::Repeat);
        }
        // A copy is kept, for it may be part of a second try at the message, or of another one.
        let repeat = (!copies.is_empty()).then_some(Joined::Repeat);
        if let Some(message) = copies.iter().find_map(|copy| copy.state.message()) {
            parcel.state = State::CopyFrom(message);
        }
        parcel.arrival = self.note_arrival(&parcel.piece);
        let proven = self.proven_with(&parcel, measure);
        self.add_parcel(parcel);
        proven.map(|members| self.finish(members)).or(repeat)
    }

    /// The message that `new` and the nearest parcels make, if its checksum allows no doubt.
    fn proven_with(&self, new: &Parcel, measure: &dyn Measure) -> Option<Members> {
        let distance = |other: &Parcel| (other.piece.time - new.piece.time).abs();
        let may_join = |other: &&Parcel| {
            other.waits()
                && other.header.count == new.header.count
                && distance(other) <= self.within
        };
        let known = self.sequences.get(&new.header.sequence).filter(|_| new.waits())?;
        let mut nearest = BTreeMap::from([(new.header.number, new)]);
        for other in known.iter().filter(may_join) {
            let held = nearest.entry(other.header.number).or_insert(other);
            if distance(other) < distance(held) {
                *held = other;
            }
        }
        let times = || nearest.values().map(|parcel| parcel.piece.time);
        if nearest.len() < new.header.count.into() || times().max()? - times().min()? > self.within
        {
            return None;
        }
        let members = Members::of(nearest.into_values());
        measure.proves_its_pieces(&members.whole.bytes).then_some(members)
    }

    fn transmissions(&self) -> impl Iterator<Item = Transmission<'_>> {
        let lists = self.sequences.values();
        lists.flat_map(|parcels| Transmission::all_in(parcels, &self.sessions, self.within))
    }

    fn first_whole(&self) -> Option<Members> {
        let has_enough = |parcels: &&Vec<Parcel>| {
            parcels.iter().any(|it| it.waits() && usize::from(it.header.count) <= parcels.len())
        };
        let lists = self.sequences.values().filter(has_enough);
        let mut all = lists.flat_map(|it| Transmission::all_in(it, &self.sessions, self.within));
        all.find(Transmission::is_whole).map(|whole| Members::of(whole.by_number()))
    }

    fn finish(&mut self, Members { sequence, arrivals, whole }: Members) -> Joined {
        self.messages += 1;
        let parcels = self.sequences.entry(sequence).or_default();
        let (members, others): (Vec<&mut Parcel>, Vec<_>) =
            parcels.iter_mut().partition(|parcel| arrivals.contains(&parcel.arrival));
        for other in others.into_iter().filter(|other| other.waits()) {
            if members.iter().any(|member| member.is_copy_of(other, self.within)) {
                other.state = State::CopyFrom(self.messages);
            }
        }
        for member in members {
            member.state = State::PartOf(self.messages);
        }
        Joined::Message(whole)
    }

    fn parcels(&self) -> impl Iterator<Item = &Parcel> {
        self.sequences.values().flatten()
    }

    fn remove_parcels(&mut self, goes: impl Fn(&Parcel) -> bool) {
        for parcels in self.sequences.values_mut() {
            for parcel in parcels.extract_if(.., |parcel| goes(parcel)) {
                self.sessions.remove(&parcel.piece);
            }
        }
        self.sequences.retain(|_, parcels| !parcels.is_empty());
    }

    fn abandon_oldest(&mut self) -> Option<Joined> {
        let waiting = || self.parcels().filter(|parcel| parcel.waits());
        if waiting().count() <= MAX_WAITING_PIECES {
            return None;
        }
        let sequence = waiting().min_by_key(|parcel| parcel.arrival)?.header.sequence;
        let rivals = Transmission::all_in(&self.sequences[&sequence], &self.sessions, self.within);
        let oldest = rivals.into_iter().min_by_key(Transmission::first_arrival)?;
        let pieces = oldest.incomplete();
        let arrivals: BTreeSet<u64> = oldest.arrivals().collect();
        self.remove_parcels(|parcel| arrivals.contains(&parcel.arrival));
        Some(Joined::Abandoned(pieces))
    }

    fn forget_messages(&mut self) {
        let mut old = BTreeSet::new();
        for parcels in self.sequences.values() {
            // A finished message also keeps a leftover of its number apart from later parcels.
            let shields = |parcel: &Parcel| {
                let is_near =
                    |it: &Parcel| (it.piece.time - parcel.piece.time).abs() <= self.within;
                parcels.iter().any(|other| other.waits() && is_near(other))
            };
            let is_old = |message: u64| self.messages - message >= REMEMBERED_MESSAGES as u64;
            let spare = parcels.iter().filter(|parcel| parcel.state.message().is_some_and(is_old));
            old.extend(spare.filter(|parcel| !shields(parcel)).map(|parcel| parcel.arrival));
        }
        if !old.is_empty() {
            self.remove_parcels(|parcel| old.contains(&parcel.arrival));
        }
    }

    /// Keeps the latest of them, and those that lie between two parcels that wait.
    fn forget_others(&mut self) {
        let spare = self.others.len().saturating_sub(REMEMBERED_CHECKS);
        if spare == 0 {
            return;
        }
        let pairs = self.sequences.values().flat_map(|parcels| parcels.windows(2));
        let spans: Vec<_> = pairs
            .filter(|pair| pair.iter().all(Parcel::waits))
            .map(|pair| pair[0].piece.time..=pair[1].piece.time)
            .filter(|span| *span.end() - *span.start() <= self.within)
            .collect();
        let is_crowded = self.others.len() > MAX_WAITING_PIECES;
        let is_needed = |piece: &Piece| spans.iter().any(|span| span.contains(&piece.time));
        let old = self.others.iter().take(spare).filter(|(_, it)| is_crowded || !is_needed(it));
        for arrival in Vec::from_iter(old.map(|(&arrival, _)| arrival)) {
            if let Some(piece) = self.others.remove(&arrival) {
                self.sessions.remove(&piece);
            }
        }
    }

    pub(super) fn incomplete(&self, is_wanted: &dyn Fn(u64) -> bool) -> Vec<Incomplete> {
        let mut wanted: Vec<_> =
            self.transmissions().filter(|it| is_wanted(it.newest_piece())).collect();
        wanted.sort_by_cached_key(Transmission::first_arrival);
        wanted.iter().map(Transmission::incomplete).collect()
    }

    pub(super) fn retained(&self) -> Vec<Retained> {
        let parcels = self.parcels().map(|it| (it.arrival, Retained::new(&it.piece, it.state)));
        let others = self.others.iter().map(|(&at, it)| (at, Retained::new(it, State::Unused)));
        parcels.chain(others).collect::<BTreeMap<_, _>>().into_values().collect()
    }
}

/// The parcels that make a whole message.
struct Members {
    sequence: u16,
    arrivals: BTreeSet<u64>,
    whole: Whole,
}

impl Members {
    fn of<'a>(by_number: impl Iterator<Item = &'a Parcel>) -> Self {
        let parcels: Vec<_> = by_number.collect();
        Self {
            sequence: parcels.first().map_or(0, |parcel| parcel.header.sequence),
            arrivals: parcels.iter().map(|parcel| parcel.arrival).collect(),
            whole: Whole::of(parcels.iter().map(|parcel| &parcel.piece), HEADER_BYTES),
        }
    }
}
