//! Which dives a hole in the mail affects. The mail on either side is decoded again to tell.

use std::fmt;

use chrono::TimeDelta;
use sbdshore_decode::join::Framing;
use serde::Serialize;

use super::holes::Hole;
use crate::config::Vehicle;
use crate::error::Result;
use crate::pipeline::SessionId;
use crate::store::{FileId, Heard, Store};

/// On each side, enough for the longest dive.
const MOST_SESSIONS: usize = 128;
const BETWEEN_SURFACINGS: TimeDelta = TimeDelta::hours(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct AffectedDives {
    pub first: i32,
    pub last: i32,
    /// False if none is known to lack anything, and these are only the nearest.
    pub certain: bool,
}

impl fmt::Display for AffectedDives {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { first, last, certain } = *self;
        match (certain, first == last) {
            (true, true) => write!(f, "dive {first}"),
            (true, false) => write!(f, "dives {first} to {last}"),
            (false, true) => write!(f, "perhaps dive {first}"),
            (false, false) => write!(f, "perhaps dive {first} or {last}"),
        }
    }
}

/// The dive that is next to a hole.
#[derive(Clone, Copy)]
struct Neighbour {
    dive: i32,
    is_incomplete: bool,
}

pub(super) fn affected(
    store: &Store,
    file: FileId,
    vehicle: &Vehicle,
    heard: &[Heard],
    hole: &Hole,
) -> Result<Option<AffectedDives>> {
    if !vehicle.platform.dives() {
        return Ok(None);
    }
    let (earlier, later) = heard.split_at(hole.below.min(hole.above) + 1);
    // A message that lacks a piece names no dive, so the next surfacing's must.
    let surfacings = if vehicle.framing == Framing::Single { 1 } else { 2 };
    let mut earlier = nearest(earlier.iter().rev(), file, surfacings);
    earlier.reverse();

    let mut assembler = store.new_assembler(vehicle)?;
    let mut decode = |sessions: Vec<SessionId>| -> Result<Vec<(SessionId, i32)>> {
        let mut dives = Vec::new();
        for id in sessions {
            let taken = assembler.take(&store.session(id)?.stored, vehicle)?;
            dives.extend(taken.dive().map(|dive| (id, dive)));
        }
        Ok(dives)
    };
    let (earlier, later) = (decode(earlier)?, decode(nearest(later.iter(), file, surfacings))?);
    let lacks_pieces = !assembler.incomplete().is_empty();
    let waiting = assembler.finish().summary.waiting;
    let neighbour = |&(_, dive): &(SessionId, i32)| {
        let is_of_dive = |id| earlier.iter().chain(&later).any(|&decoded| decoded == (id, dive));
        Neighbour { dive, is_incomplete: waiting.iter().any(|it| is_of_dive(it.newest_piece)) }
    };
    Ok(between(earlier.last().map(neighbour), later.first().map(neighbour), lacks_pieces))
}

/// The messages of the first few `surfacings` in `file`, up to any that another program wrote.
fn nearest<'a>(
    heard: impl Iterator<Item = &'a Heard>,
    file: FileId,
    surfacings: usize,
) -> Vec<SessionId> {
    let messages = heard.filter(|it| it.file == Some(file) && it.has_payload && !it.damaged);
    let messages: Vec<&Heard> =
        messages.take_while(|it| it.id.is_some()).take(MOST_SESSIONS).collect();
    let are_together =
        |one: &&Heard, next: &&Heard| (one.time - next.time).abs() < BETWEEN_SURFACINGS;
    messages.chunk_by(are_together).take(surfacings).flatten().filter_map(|it| it.id).collect()
}

fn between(
    before: Option<Neighbour>,
    after: Option<Neighbour>,
    lacks_pieces: bool,
) -> Option<AffectedDives> {
    let dives = |first, last, certain| Some(AffectedDives { first, last, certain });
    let first_after = |it: Neighbour| it.dive.saturating_add((!it.is_incomplete).into());
    let last_before = |it: Neighbour| it.dive.saturating_sub((!it.is_incomplete).into());
    match (before, after) {
        (Some(before), Some(after)) if first_after(before) <= last_before(after) => {
            dives(first_after(before), last_before(after), true)
        }
        (Some(it), _) | (_, Some(it)) if it.is_incomplete => dives(it.dive, it.dive, true),
        (Some(before), Some(after)) if before.dive <= after.dive => {
            dives(before.dive, after.dive, false)
        }
        // It has restarted, or has sent its dives out of order.
        (Some(_), Some(_)) | (None, None) => None,
        (Some(before), None) => dives(first_after(before), first_after(before), lacks_pieces),
        (None, Some(after)) => dives(last_before(after), last_before(after), false),
    }
}
