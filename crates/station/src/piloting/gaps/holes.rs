//! Finds the numbers that a modem's sessions lack, and the sessions on either side.

use std::collections::BTreeSet;

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;

use crate::pipeline::momsn::{Counter, Gap, Seen};
use crate::store::Heard;

/// How far from a hole, in numbers, a session may be and still date it.
const FARTHEST_NEIGHBOUR: u16 = 1000;
/// A number that comes again after this long belongs to another run of the counter.
const SAME_SESSION_WITHIN: TimeDelta = TimeDelta::days(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum GapCause {
    /// No mail has come.
    Missing,
    /// Its email came, but not its whole attachment.
    Damaged,
}

/// Its `last` number is the lower if it crosses the wrap.
pub(super) struct Hole {
    first: u16,
    last: u16,
    /// The places of its neighbours among the modem's sessions. A damaged session is its own.
    pub(super) below: usize,
    pub(super) above: usize,
    pub(super) from: Option<DateTime<Utc>>,
    pub(super) to: Option<DateTime<Utc>>,
    pub(super) cause: GapCause,
    pub(super) held: BTreeSet<u16>,
    pub(super) unnumbered: usize,
}

impl Hole {
    pub(super) fn count(&self) -> usize {
        usize::from(self.last.wrapping_sub(self.first)) + 1
    }

    pub(super) fn ranges(&self) -> impl Iterator<Item = [u16; 2]> {
        let wraps = self.last < self.first;
        let first = [self.first, if wraps { u16::MAX } else { self.last }];
        std::iter::once(first).chain(wraps.then_some([0, self.last]))
    }
}

/// `heard` is in order of time.
pub(super) fn find(heard: &[Heard]) -> Vec<Hole> {
    let mut counter = Counter::default();
    // A bare file's time says nothing of order, so those only fill in.
    for bare in [false, true] {
        for session in heard.iter().filter(|it| it.bare == bare && !it.held) {
            let Some(momsn) = session.momsn else { continue };
            counter.see_without_limit(Seen { momsn, time: session.time, bare });
        }
    }
    let is_one = |one: &Gap, next: &Gap| one.last == u16::MAX && next.first == 0;
    let missing = counter.gaps.chunk_by(is_one).filter_map(|parts| missing(heard, parts));
    let mut holes: Vec<Hole> = missing.chain(damaged(heard)).collect();
    holes.sort_by_key(|hole| hole.above);
    holes
}

fn missing(heard: &[Heard], parts: &[Gap]) -> Option<Hole> {
    let (first, last, shown_by) = (parts.first()?.first, parts.last()?.last, parts[0].shown_by);
    let steps_below = |it: &Heard| Some(first.wrapping_sub(it.momsn.filter(|_| !it.held)?));
    let steps_above = |it: &Heard| Some(it.momsn.filter(|_| !it.held)?.wrapping_sub(last));
    let is_near =
        |steps: Option<u16>| steps.is_some_and(|it| (1..=FARTHEST_NEIGHBOUR).contains(&it));

    // After a reset the numbers come again, so the search starts from the session that showed it.
    let shown = heard.partition_point(|it| it.time <= shown_by.time);
    let dated_below = heard[..shown].iter().rposition(|it| !it.bare && is_near(steps_below(it)));
    let start = dated_below.unwrap_or(0);
    let dated_above = heard[start..].iter().position(|it| !it.bare && is_near(steps_above(it)));
    let dated_above = dated_above.map(|place| start + place);
    let below = dated_below.or_else(|| heard.iter().position(|it| steps_below(it) == Some(1)))?;
    let above = dated_above.or_else(|| heard.iter().position(|it| steps_above(it) == Some(1)))?;
    // Another program may have written no line for an empty session.
    heard[above].id?;

    let between = dated_below.zip(dated_above).map_or(&[][..], |(from, to)| &heard[from..to]);
    Some(Hole {
        first,
        last,
        below,
        above,
        from: dated_below.map(|place| heard[place].time),
        to: dated_above.map(|place| heard[place].time),
        cause: GapCause::Missing,
        held: between.iter().filter(|it| it.held).filter_map(|it| it.momsn).collect(),
        unnumbered: between.iter().filter(|it| it.momsn.is_none() && !it.held).count(),
    })
}

/// The damaged sessions that have no sound copy, each once.
fn damaged(heard: &[Heard]) -> impl Iterator<Item = Hole> {
    let damaged = heard.iter().enumerate().filter(|(_, it)| it.damaged && !it.held);
    damaged.filter_map(|(place, session)| {
        let is_copy = |other: &Heard| {
            let is_then = other.bare || (other.time - session.time).abs() <= SAME_SESSION_WITHIN;
            other.momsn == session.momsn && is_then && !other.held
        };
        let is_told = heard[..place].iter().any(is_copy);
        let is_mended = heard[place..].iter().any(|other| is_copy(other) && !other.damaged);
        let momsn = session.momsn.filter(|_| !is_told && !is_mended)?;
        Some(Hole {
            first: momsn,
            last: momsn,
            below: place,
            above: place,
            from: Some(session.time),
            to: Some(session.time),
            cause: GapCause::Damaged,
            held: BTreeSet::new(),
            unnumbered: 0,
        })
    })
}
