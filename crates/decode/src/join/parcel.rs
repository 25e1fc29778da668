//! Joining by sequence and parcel number.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};

use super::{Incomplete, Joined, MAX_WAITING_PIECES, Piece, REMEMBERED_MESSAGES, Whole};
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
    arrival: u64,
    piece: Piece,
}

/// The parcels of one message.
#[derive(Debug, Clone)]
struct Group {
    sequence: u16,
    count: u8,
    first: DateTime<Utc>,
    last: DateTime<Utc>,
    parcels: BTreeMap<u8, Parcel>,
}

impl Group {
    fn is_whole(&self) -> bool {
        self.parcels.len() == usize::from(self.count)
    }

    fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.parcels.values().map(|parcel| &parcel.piece)
    }

    fn incomplete(&self) -> Incomplete {
        let mut stretches: Vec<Vec<u8>> = Vec::new();
        for (number, parcel) in &self.parcels {
            let body = &parcel.piece.bytes[HEADER_BYTES..];
            match stretches.last_mut() {
                Some(stretch) if self.parcels.contains_key(&(number - 1)) => stretch.extend(body),
                _ => stretches.push(body.to_vec()),
            }
        }
        let absent = (1..=self.count).filter(|number| !self.parcels.contains_key(number));
        let absent = absent.map(|number| number.to_string()).collect::<Vec<_>>().join(", ");
        let missing =
            format!("sequence {} is missing parcel {absent} of {}", self.sequence, self.count);
        Incomplete::of(self.pieces(), missing, stretches, self.parcels.contains_key(&1))
    }
}

#[derive(Debug, Clone)]
pub(super) struct Parcels {
    within: TimeDelta,
    /// In the order in which they were opened, or finished.
    groups: Vec<Group>,
    arrivals: u64,
}

impl Parcels {
    pub(super) fn new(within: TimeDelta) -> Self {
        Self { within, groups: Vec::new(), arrivals: 0 }
    }

    pub(super) fn push(&mut self, piece: Piece) -> Vec<Joined> {
        let header = match Header::parse(&piece.bytes) {
            Ok(header) => header,
            Err(error) => return vec![Joined::Malformed(error)],
        };
        let time = piece.time;
        let holds_it = |group: &Group| {
            let held = group.parcels.get(&header.number);
            held.is_some_and(|held| held.piece.bytes[HEADER_BYTES..] == piece.bytes[HEADER_BYTES..])
        };
        if self.groups.iter().any(|group| self.matches(group, header, time) && holds_it(group)) {
            return vec![Joined::Repeat];
        }
        let index = self.group_for(header, time).unwrap_or_else(|| {
            let Header { sequence, count, .. } = header;
            self.groups.push(Group {
                sequence,
                count,
                first: time,
                last: time,
                parcels: BTreeMap::new(),
            });
            self.groups.len() - 1
        });
        self.arrivals += 1;
        let group = &mut self.groups[index];
        (group.first, group.last) = (group.first.min(time), group.last.max(time));
        group.parcels.insert(header.number, Parcel { arrival: self.arrivals, piece });
        let mut joined = Vec::new();
        if group.is_whole() {
            joined.push(Joined::Message(Whole::of(group.pieces(), HEADER_BYTES)));
            self.groups[index..].rotate_left(1);
        }
        self.forget(&mut joined);
        joined
    }

    fn matches(&self, group: &Group, header: Header, time: DateTime<Utc>) -> bool {
        group.sequence == header.sequence
            && group.count == header.count
            && group.last.max(time) - group.first.min(time) <= self.within
    }

    /// The nearest group with room for the parcel, unless another message of the same sequence
    /// number began between them: that shows the number to have been used again.
    fn group_for(&self, header: Header, time: DateTime<Utc>) -> Option<usize> {
        // Of groups that start in the same second, the one opened later is the later.
        let rivals = || {
            self.groups.iter().enumerate().filter(|(_, other)| other.sequence == header.sequence)
        };
        let separated = |index: usize, group: &Group| {
            rivals().any(|(other_index, other)| {
                let later = (other.first, other_index) > (group.first, index);
                (later && other.first <= time) || (time < other.first && other.first < group.first)
            })
        };
        rivals()
            .filter(|(_, group)| {
                self.matches(group, header, time) && !group.parcels.contains_key(&header.number)
            })
            .filter(|&(index, group)| !separated(index, group))
            .min_by_key(|(_, group)| (group.first - time).abs().min((group.last - time).abs()))
            .map(|(index, _)| index)
    }

    fn forget(&mut self, joined: &mut Vec<Joined>) {
        let waiting = || self.groups.iter().filter(|group| !group.is_whole());
        // A finished group also keeps a leftover of its sequence number apart from later parcels.
        let shields = |group: &Group| {
            waiting().any(|other| {
                other.sequence == group.sequence && (other.first - group.first).abs() <= self.within
            })
        };
        let mut spare = self.groups.iter().enumerate().filter(|(_, group)| group.is_whole()).rev();
        let spare = spare
            .by_ref()
            .skip(REMEMBERED_MESSAGES)
            .find(|(_, group)| !shields(group))
            .map(|(index, _)| index);
        let crowded =
            waiting().map(|group| group.parcels.len()).sum::<usize>() > MAX_WAITING_PIECES;
        if let Some(index) = spare {
            self.groups.remove(index);
        }
        if crowded && let Some(index) = self.groups.iter().position(|group| !group.is_whole()) {
            joined.push(Joined::Abandoned(self.groups.remove(index).incomplete()));
        }
    }

    pub(super) fn incomplete(&self) -> Vec<Incomplete> {
        self.groups.iter().filter(|group| !group.is_whole()).map(Group::incomplete).collect()
    }

    pub(super) fn retained(&self) -> Vec<u64> {
        let mut parcels: Vec<&Parcel> =
            self.groups.iter().flat_map(|group| group.parcels.values()).collect();
        parcels.sort_by_key(|parcel| parcel.arrival);
        parcels.iter().map(|parcel| parcel.piece.id).collect()
    }
}
