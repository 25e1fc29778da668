//! Which dives a hole in the mail affects. The mail on either side is decoded again to tell.

use std::fmt;

use chrono::TimeDelta;
use serde::Serialize;

use super::holes::Hole;
use crate::config::Vehicle;
use crate::error::Result;
use crate::pipeline::SessionId;
use crate::store::{FileId, Heard, Store};

/// On each side, enough for the longest dive and for a surfacing that brought none.
const MOST_SESSIONS: usize = 128;
const MOST_SURFACINGS: usize = 3;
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
    let mut earlier = nearest(earlier.iter().rev(), file);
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
    let (earlier, later) = (decode(earlier)?, decode(nearest(later.iter(), file))?);
    let lacks_pieces = !assembler.incomplete().is_empty();
    let waiting = assembler.finish().summary.waiting;
    let neighbour = |&(_, dive): &(SessionId, i32)| {
        let is_of_dive = |id| earlier.iter().chain(&later).any(|&decoded| decoded == (id, dive));
        Neighbour { dive, is_incomplete: waiting.iter().any(|it| is_of_dive(it.newest_piece)) }
    };
    Ok(between(earlier.last().map(neighbour), later.first().map(neighbour), lacks_pieces))
}

/// The first few of these sessions that are stored in `file`.
fn nearest<'a>(heard: impl Iterator<Item = &'a Heard>, file: FileId) -> Vec<SessionId> {
    let is_stored = |it: &&Heard| it.file == Some(file) && it.id.is_some();
    let sessions: Vec<&Heard> = heard.filter(is_stored).take(MOST_SESSIONS).collect();
    let surfacings =
        sessions.chunk_by(|one, next| (one.time - next.time).abs() < BETWEEN_SURFACINGS);
    surfacings.take(MOST_SURFACINGS).flatten().filter_map(|it| it.id).collect()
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
