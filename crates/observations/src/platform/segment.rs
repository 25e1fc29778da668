//! The parts that dives are made of.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;
use sbdshore_archive::lines::{Fix, Profile};

use super::Calibration;
use crate::{Problem, TimeAndPlace};

/// The lines that one message has for one dive.
#[derive(Debug, Clone)]
pub struct Segment {
    pub dive: i32,
    /// When its message was sent, if the file says.
    pub sent: Option<DateTime<Utc>>,
    pub received: Option<DateTime<Utc>>,
    /// What was in force at its lines.
    pub calibration: Rc<Calibration>,
    /// From the `VN` line before it.
    pub firmware: Option<u16>,
    /// The tags of the damaged lines that may have been its own.
    pub damaged_tags: Vec<String>,
    /// The platform's own and the shared ones, in the file's order.
    pub records: Vec<Record>,
    /// The latest of the file's sessions up to it.
    pub(crate) latest_session: Option<DateTime<Utc>>,
    /// That of its own dive, with the network's estimate.
    pub(crate) session: TimeAndPlace,
    pub(crate) bytes: Range<u64>,
}

impl Segment {
    pub fn fixes(&self) -> impl Iterator<Item = &Fix> {
        self.records.iter().filter_map(|record| match record {
            Record::Fix(fix) => Some(fix),
            _ => None,
        })
    }

    pub fn profiles(&self) -> impl Iterator<Item = &Profile> {
        self.records.iter().filter_map(|record| match record {
            Record::Profile(profile) => Some(profile),
            _ => None,
        })
    }
}

/// Decides which segments make a dive, and where the vehicle restarted.
pub trait Grouper {
    /// Sees each of the platform's segments, in the file's order. It should keep little of each.
    fn note(&mut self, segment: &Segment);

    /// The dives, oldest first.
    fn finish(self: Box<Self>, problems: &mut Vec<Problem>) -> Vec<Group>;
}

/// The segments of one dive.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Group {
    pub number: i32,
    pub restarts: u32,
    /// Their places among those that the grouper saw, from 0. Each belongs to one dive at most.
    pub segments: Vec<usize>,
}

impl Group {
    /// Takes each segment's run and dive number. A run is a stretch between restarts, named by
    /// anything that sorts by age. Only runs that have a dive are counted.
    pub fn by_run<Run: Ord>(segments: impl IntoIterator<Item = (Run, i32)>) -> Vec<Self> {
        let mut runs: BTreeMap<Run, BTreeMap<i32, Vec<usize>>> = BTreeMap::new();
        for (place, (run, number)) in segments.into_iter().enumerate() {
            runs.entry(run).or_default().entry(number).or_default().push(place);
        }
        let groups = runs.into_values().zip(0..).flat_map(|(dives, restarts)| {
            dives.into_iter().map(move |(number, segments)| Self { number, restarts, segments })
        });
        groups.collect()
    }
}

/// For a vehicle that never restarts.
#[derive(Default)]
pub(super) struct ByNumber(Vec<i32>);

impl Grouper for ByNumber {
    fn note(&mut self, segment: &Segment) {
        self.0.push(segment.dive);
    }

    fn finish(self: Box<Self>, _problems: &mut Vec<Problem>) -> Vec<Group> {
        Group::by_run(self.0.into_iter().map(|number| ((), number)))
    }
}
