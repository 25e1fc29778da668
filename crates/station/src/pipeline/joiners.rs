//! The pieces of a file's modems, and how they are carried from one assembler to the next.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};
use sbdshore_decode::join::{Framing, Incomplete, Joined, Joiner, Length, Measure, Piece};
use sbdshore_gateway::Imei;
use serde::{Deserialize, Serialize};

use super::{History, SessionId, Stored, Summary, Waiting};
use crate::config::Vehicle;
use crate::error::Result;

/// What the usual modem sends at most in one session.
const FULL_ATTACHMENT_BYTES: usize = 340;

/// What has become of each of a summary's pieces, so that they need not be joined again.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Marks {
    /// Marks mean nothing under the other framing.
    of_parcels: bool,
    each: Vec<u64>,
}

impl Marks {
    pub(super) fn is_empty(&self) -> bool {
        self.each.is_empty()
    }
}

pub(super) struct Joiners<'a> {
    vehicle: &'a Vehicle,
    by_modem: BTreeMap<Imei, Joiner>,
    /// The newest piece of each incomplete message that the file has a note of. A new piece gives
    /// its message another, and so starts its wait again.
    settled: BTreeSet<SessionId>,
    /// No other message had its last session before this, which spares looking through them.
    unsettled_since: Option<DateTime<Utc>>,
}

impl<'a> Joiners<'a> {
    pub(super) fn resume(
        history: &dyn History,
        vehicle: &'a Vehicle,
        summary: &Summary,
    ) -> Result<Self> {
        let settled = summary.waiting.iter().filter(|waiting| waiting.settled);
        let mut joiners = Self {
            vehicle,
            by_modem: BTreeMap::new(),
            settled: settled.map(|waiting| waiting.newest_piece).collect(),
            unsettled_since: Some(DateTime::<Utc>::MIN_UTC),
        };
        let Marks { of_parcels, each: marks } = &summary.marks;
        let marks_hold =
            marks.len() == summary.pieces.len() && *of_parcels == joiners.has_parcels();
        for (place, &id) in summary.pieces.iter().enumerate() {
            let stored = history.session(id)?;
            if marks_hold {
                joiners.of_modem(&stored).restore(
                    piece_of(&stored),
                    marks[place],
                    &vehicle.codec(),
                );
            } else {
                joiners.push(&stored);
            }
        }
        Ok(joiners)
    }

    pub(super) fn save(&self, summary: &mut Summary) {
        let retained: Vec<_> = self.by_modem.values().flat_map(Joiner::marked).collect();
        summary.pieces = retained.iter().map(|it| SessionId::of_piece(it.piece)).collect();
        let each = retained.iter().map(|it| it.mark).collect();
        summary.marks = Marks { of_parcels: self.has_parcels(), each };
    }

    fn has_parcels(&self) -> bool {
        self.vehicle.framing == Framing::Parcel
    }

    fn of_modem(&mut self, stored: &Stored) -> &mut Joiner {
        let (imei, vehicle) = (stored.session.imei, self.vehicle);
        // A frame that came here by its serial number came whole, through another's modem.
        let is_own = vehicle.imei.is_none_or(|own| own == imei);
        let framing = if is_own { vehicle.framing } else { Framing::Single };
        self.by_modem.entry(imei).or_insert_with(|| Joiner::new(framing, vehicle.join_within))
    }

    pub(super) fn push(&mut self, stored: &Stored) -> Vec<Joined> {
        if !stored.session.is_sound() {
            return Vec::new();
        }
        let codec = self.vehicle.codec();
        if stored.unnumbered && self.vehicle.framing == Framing::Momsn {
            // Nothing says which pieces it stands between, so it is whole or is kept as hex.
            return Joiner::new(Framing::Single, self.vehicle.join_within)
                .push(piece_of(stored), &codec);
        }
        let joined = self.of_modem(stored).push(piece_of(stored), &codec);
        // A message that is taken out of a run may leave older pieces by themselves.
        let since = if joined.is_empty() { stored.counts_at } else { DateTime::<Utc>::MIN_UTC };
        self.unsettled_since = Some(self.unsettled_since.map_or(since, |old| old.min(since)));
        joined
    }

    pub(super) fn incomplete(&self) -> Vec<Incomplete> {
        self.by_modem.values().flat_map(|joiner| joiner.incomplete(&self.vehicle.codec())).collect()
    }

    pub(super) fn is_settled(&self, newest_piece: u64) -> bool {
        self.settled.contains(&SessionId::of_piece(newest_piece))
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = Waiting> {
        self.incomplete().into_iter().map(|pieces| Waiting {
            settled: self.is_settled(pieces.newest_piece),
            newest_piece: SessionId::of_piece(pieces.newest_piece),
            pieces: pieces.piece_count,
            last_session: pieces.last_time,
            missing: pieces.missing,
        })
    }

    /// Gives, once, each incomplete message that has waited long enough by `now`.
    pub(super) fn settle(&mut self, now: DateTime<Utc>) -> Vec<Incomplete> {
        let (codec, wait) = (self.vehicle.codec(), self.vehicle.settle);
        if self.unsettled_since.is_none_or(|since| now < since + wait) {
            return Vec::new();
        }
        let is_unsettled = |newest_piece| !self.is_settled(newest_piece);
        let joiners = self.by_modem.values();
        let unsettled = joiners.flat_map(|joiner| joiner.incomplete_where(&codec, &is_unsettled));
        let (due, later): (Vec<_>, Vec<_>) = unsettled.partition(|it| it.last_time + wait <= now);
        self.unsettled_since = later.iter().map(|pieces| pieces.last_time).min();
        self.settled.extend(due.iter().map(|pieces| SessionId::of_piece(pieces.newest_piece)));
        due
    }
}

pub(crate) fn piece_of(stored: &Stored) -> Piece {
    let session = &stored.session;
    Piece::new(stored.id.as_piece(), session.momsn, stored.counts_at, session.payload.clone())
}

/// Names the framing that would suit bytes which made no message, if they show one. It starts with
/// a semicolon, to follow the cause.
pub(super) fn framing_advice(bytes: &[u8], vehicle: &Vehicle) -> String {
    let codec = vehicle.codec();
    let starts_message = |bytes: &[u8]| matches!(codec.length(bytes), Length::Exactly(_));
    let (framing, sign) = match (vehicle.framing, bytes) {
        (Framing::Parcel, _) if starts_message(bytes) => ("momsn", "has no parcel header"),
        (Framing::Parcel, _) => return String::new(),
        (_, [_, _, 1, 1..=255, _, body @ ..]) if starts_message(body) => {
            ("parcel", "starts with a parcel header")
        }
        (Framing::Single, _) if bytes.len() == FULL_ATTACHMENT_BYTES => match codec.length(bytes) {
            Length::Exactly(length) if length > bytes.len() => ("momsn", "is a first piece"),
            _ => return String::new(),
        },
        _ => return String::new(),
    };
    format!("; it {sign}, so the vehicle may need `framing = \"{framing}\"`")
}
