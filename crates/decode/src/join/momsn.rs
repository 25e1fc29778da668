//! Joining headerless pieces by the modem's message counter.
//!
//! Pieces join only where a session accounts for every number between them, and only if the
//! message's own length ends exactly where a piece does.
//!
//! A piece that stands alone, as text does, is given at once and then only uses up its number.
//! But a message's last few bytes can read as text, so it may still end one that proves itself.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use chrono::{DateTime, TimeDelta, Utc};

use super::{
    Incomplete, Joined, Length, MAX_WAITING_PIECES, Measure, Piece, REMEMBERED_CHECKS,
    REMEMBERED_MESSAGES, Retained, State, Whole,
};

/// Trying a start costs a pass over its run, so only this many at each end of a run are tried. A
/// piece inside a message seldom looks like a start.
const STARTS_TRIED: usize = 4;

/// Bare files have the times at which they were copied, in any order.
const CLOCK_SLACK: TimeDelta = TimeDelta::minutes(1);

/// A session's place in the chain. Numbers come round again, so its arrival tells them apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    momsn: u16,
    arrival: u64,
}

#[derive(Debug, Clone)]
struct Link {
    piece: Piece,
    /// The finished message that the session is part of, counted from 1.
    message: Option<u64>,
    stands_alone: bool,
    /// The length of the message that it would start.
    opens: OnceLock<Length>,
}

impl Link {
    fn waits(&self) -> bool {
        self.message.is_none() && !self.piece.bytes.is_empty() && !self.stands_alone
    }

    fn opens(&self, measure: &dyn Measure) -> Length {
        *self.opens.get_or_init(|| measure.length(&self.piece.bytes))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Toward {
    Earlier,
    Later,
}

#[derive(Debug, Clone)]
pub(super) struct Chain {
    within: TimeDelta,
    links: BTreeMap<Key, Link>,
    arrivals: u64,
    messages: u64,
}

impl Chain {
    pub(super) fn new(within: TimeDelta) -> Self {
        Self { within, links: BTreeMap::new(), arrivals: 0, messages: 0 }
    }

    pub(super) fn push(&mut self, piece: Piece, measure: &dyn Measure) -> Vec<Joined> {
        let same = |link: &Link| {
            link.piece.bytes == piece.bytes && (link.piece.time - piece.time).abs() <= self.within
        };
        if self.numbered(piece.momsn).any(|(_, link)| same(link)) {
            return if piece.bytes.is_empty() { Vec::new() } else { vec![Joined::Repeat] };
        }
        let key = self.add(piece, None, measure);
        let mut joined = Vec::new();
        let run = self.run_through(key);
        // Only a message that takes in the new session can have become whole.
        let newest = run.iter().position(|&other| other == key).unwrap_or(0);
        for place in self.starts(&run[..=newest], measure) {
            if !self.links[&run[place]].waits() {
                continue;
            }
            let run = &run[place..];
            let message =
                self.message_at(run, newest - place, measure).map(|count| run[..count].to_vec());
            if let Some(keys) = message.or_else(|| self.message_without_resends(run, measure)) {
                joined.push(self.finish(run, &keys));
            }
        }
        let Link { piece, stands_alone, .. } = &self.links[&key];
        let ends_with_it = |joined: &Joined| matches!(joined, Joined::Message(whole) if whole.pieces.last() == Some(&piece.id));
        if *stands_alone && !joined.iter().any(ends_with_it) {
            joined.push(Joined::Message(Whole::of([piece], 0)));
        }
        self.forget(measure, &mut joined);
        joined
    }

    pub(super) fn restore(&mut self, piece: Piece, state: State, measure: &dyn Measure) {
        self.messages = self.messages.max(state.message().unwrap_or(0));
        self.add(piece, state.message(), measure);
    }

    fn add(&mut self, piece: Piece, message: Option<u64>, measure: &dyn Measure) -> Key {
        self.arrivals += 1;
        let key = Key { momsn: piece.momsn, arrival: self.arrivals };
        let stands_alone = !piece.bytes.is_empty() && measure.stands_alone(&piece.bytes);
        self.links.insert(key, Link { piece, message, stands_alone, opens: OnceLock::new() });
        key
    }

    /// The places in `run` where a message may start that takes in its last session, in order.
    fn starts(&self, run: &[Key], measure: &dyn Measure) -> Vec<usize> {
        let Some(end) = run.last().map(|key| self.links[key].piece.time) else { return Vec::new() };
        let mut starts = Vec::new();
        let mut previous_bytes: &[u8] = &[];
        // Of the pieces from here to the last, without that one or any that may have been resent.
        let mut bytes_before_last = 0;
        for (place, key) in run.iter().enumerate().rev() {
            let link = &self.links[key];
            if end - link.piece.time > self.within {
                break;
            }
            if !link.waits() {
                continue;
            }
            if place + 1 < run.len() && link.piece.bytes != previous_bytes {
                bytes_before_last += link.piece.bytes.len();
            }
            previous_bytes = &link.piece.bytes;
            match link.opens(measure) {
                Length::Exactly(length) if length >= bytes_before_last => starts.push(place),
                Length::NeedsMore => starts.push(place),
                _ => {}
            }
        }
        starts.reverse();
        if starts.len() > 2 * STARTS_TRIED {
            starts.drain(STARTS_TRIED..starts.len() - STARTS_TRIED);
        }
        starts
    }

    fn numbered(&self, momsn: u16) -> impl Iterator<Item = (&Key, &Link)> {
        self.links.range(Key { momsn, arrival: 0 }..=Key { momsn, arrival: u64::MAX })
    }

    /// The session with the next or the previous number, if its time agrees with that.
    fn neighbour(&self, key: Key, toward: Toward) -> Option<Key> {
        let time = self.links[&key].piece.time;
        let gap = |other: DateTime<Utc>| {
            if toward == Toward::Later { other - time } else { time - other }
        };
        self.numbered(key.momsn.wrapping_add_signed(if toward == Toward::Later { 1 } else { -1 }))
            .filter(|(_, link)| (-CLOCK_SLACK..=self.within).contains(&gap(link.piece.time)))
            .min_by_key(|(_, link)| gap(link.piece.time).abs())
            .map(|(&key, _)| key)
    }

    /// The unbroken run of unused sessions around `key`, in order.
    fn run_through(&self, key: Key) -> Vec<Key> {
        let walk = |toward: Toward| {
            let back = if toward == Toward::Later { Toward::Earlier } else { Toward::Later };
            // Each must be the other's nearest, or a counter that was reset would mix two messages.
            let step = move |&from: &Key| {
                let next = self.neighbour(from, toward)?;
                (self.links[&next].message.is_none() && self.neighbour(next, back) == Some(from))
                    .then_some(next)
            };
            std::iter::successors(Some(key), step).take(self.links.len())
        };
        let mut run: Vec<Key> = walk(Toward::Earlier).collect();
        run.reverse();
        run.extend(walk(Toward::Later).skip(1));
        run
    }

    /// How many sessions at the head of `run` make a whole message. It does not end before the
    /// session at `earliest_end`, and sparing those questions keeps a long message quick.
    fn message_at(&self, run: &[Key], earliest_end: usize, measure: &dyn Measure) -> Option<usize> {
        let start = &self.links[run.first()?].piece;
        let mut bytes = Vec::new();
        for (place, key) in run.iter().enumerate() {
            let Link { piece, message, stands_alone, .. } = &self.links[key];
            if message.is_some() || piece.time - start.time > self.within {
                return None;
            }
            if piece.bytes.is_empty() {
                continue;
            }
            if *stands_alone {
                let ended = [&bytes[..], &piece.bytes].concat();
                if measure.length(&ended) == Length::Exactly(ended.len())
                    && measure.proves_itself(&ended)
                {
                    return Some(place + 1);
                }
                continue;
            }
            bytes.extend(&piece.bytes);
            if (1..earliest_end).contains(&place) {
                continue;
            }
            match measure.length(&bytes) {
                Length::Exactly(length) if length == bytes.len() => {
                    let doubtful = self.is_doubtful(&run[..=place], measure);
                    return (!doubtful || measure.proves_itself(&bytes)).then_some(place + 1);
                }
                Length::Exactly(length) if length > bytes.len() => {}
                Length::NeedsMore => {}
                _ => return None,
            }
        }
        None
    }

    /// Whether the vehicle may have given up and begun another message, or sent a piece twice.
    fn is_doubtful(&self, keys: &[Key], measure: &dyn Measure) -> bool {
        self.pieces(keys).zip(self.pieces(keys).skip(1)).any(|(previous, piece)| {
            previous.bytes == piece.bytes
                || matches!(measure.length(&piece.bytes), Length::Exactly(_))
        })
    }

    /// The sessions at the head of `run` that prove to be a message once a piece that was sent
    /// again, under the next number, is left out.
    fn message_without_resends(&self, run: &[Key], measure: &dyn Measure) -> Option<Vec<Key>> {
        let mut keys: Vec<Key> =
            run.iter().copied().filter(|key| !self.links[key].piece.bytes.is_empty()).collect();
        let sent = keys.len();
        keys.dedup_by_key(|key| &self.links[key].piece.bytes);
        keys.truncate(self.message_at(
            Some(&keys).filter(|keys| keys.len() < sent)?,
            0,
            measure,
        )?);
        measure.proves_itself(&Whole::of(self.pieces(&keys), 0).bytes).then_some(keys)
    }

    /// Makes a message of `keys`, which uses up `run` as far as the last of them.
    fn finish(&mut self, run: &[Key], keys: &[Key]) -> Joined {
        self.messages += 1;
        for key in run.split_inclusive(|key| Some(key) == keys.last()).next().unwrap_or_default() {
            if let Some(link) = self.links.get_mut(key) {
                link.message = Some(self.messages);
            }
        }
        Joined::Message(Whole::of(self.pieces(keys), 0))
    }

    fn pieces(&self, keys: &[Key]) -> impl Iterator<Item = &Piece> {
        let is_part = move |key: &&Key| !self.links[*key].stands_alone || keys.last() == Some(*key);
        let pieces = keys.iter().filter(is_part).map(|key| &self.links[key].piece);
        pieces.filter(|piece| !piece.bytes.is_empty())
    }

    /// The runs that hold a waiting piece, oldest first, cut to their first and last one.
    fn waiting_runs(&self) -> Vec<Vec<Key>> {
        let (mut seen, mut runs) = (BTreeSet::new(), Vec::new());
        for (key, _) in self.links.iter().filter(|(_, link)| link.waits()) {
            if !seen.contains(key) {
                let mut run = self.run_through(*key);
                seen.extend(run.iter().copied());
                run.truncate(
                    run.iter().rposition(|key| self.links[key].waits()).map_or(0, |last| last + 1),
                );
                run.drain(..run.iter().position(|key| self.links[key].waits()).unwrap_or(0));
                runs.push(run);
            }
        }
        runs.sort_by_cached_key(|run| run.iter().map(|key| key.arrival).min());
        runs
    }

    fn describe(&self, run: &[Key], measure: &dyn Measure) -> Incomplete {
        let bytes = Whole::of(self.pieces(run), 0).bytes;
        let (first, last) =
            (run.first().map_or(0, |key| key.momsn), run.last().map_or(0, |key| key.momsn));
        let length = measure.length(&bytes);
        let lack = match length {
            Length::NotAStart => {
                format!("its start is missing, at MOMSN {} or before", first.wrapping_sub(1))
            }
            Length::Exactly(length) if length <= bytes.len() => {
                format!("they do not make its {length} bytes")
            }
            _ => format!("the rest is missing, from MOMSN {}", last.wrapping_add(1)),
        };
        let missing =
            format!("MOMSN {first} to {last} hold {} bytes of a message, and {lack}", bytes.len());
        Incomplete::of(self.pieces(run), missing, vec![bytes], length != Length::NotAStart)
    }

    fn forget(&mut self, measure: &dyn Measure, joined: &mut Vec<Joined>) {
        if self.links.values().filter(|link| link.waits()).count() > MAX_WAITING_PIECES
            && let Some(run) = self.waiting_runs().first()
        {
            joined.push(Joined::Abandoned(self.describe(run, measure)));
            run.iter().for_each(|key| drop(self.links.remove(key)));
        }
        let waiting: BTreeSet<_> =
            self.links.values().filter(|link| link.waits()).map(|link| link.piece.time).collect();
        let (within, arrivals, messages) = (self.within, self.arrivals, self.messages);
        self.links.retain(|key, link| match link.message {
            Some(message) => messages - message < REMEMBERED_MESSAGES as u64,
            None if link.waits() || arrivals - key.arrival < REMEMBERED_CHECKS as u64 => true,
            None => {
                let time = link.piece.time;
                let nearest = waiting
                    .range(..=time)
                    .next_back()
                    .into_iter()
                    .chain(waiting.range(time..).next());
                nearest.into_iter().any(|&other| (other - time).abs() <= within)
            }
        });
    }

    pub(super) fn incomplete(
        &self,
        measure: &dyn Measure,
        is_wanted: &dyn Fn(u64) -> bool,
    ) -> Vec<Incomplete> {
        let mut runs = self.waiting_runs();
        runs.retain(|run| self.pieces(run).map(|piece| piece.id).max().is_some_and(is_wanted));
        runs.iter().map(|run| self.describe(run, measure)).collect()
    }

    pub(super) fn retained(&self) -> Vec<Retained> {
        let mut links: Vec<_> = self.links.iter().collect();
        links.sort_by_key(|(key, _)| key.arrival);
        let state = |link: &Link| link.message.map_or(State::Unused, State::PartOf);
        links.iter().map(|(_, link)| Retained::new(&link.piece, state(link))).collect()
    }
}
