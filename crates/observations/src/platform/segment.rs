//! The parts that dives are made of.

use std::io;
use std::ops::Range;
use std::rc::Rc;

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;
use sbdshore_archive::lines::{Fix, Profile};

use super::Calibration;
use crate::scratch::List;
use crate::{Problem, TimeAndPlace, packed};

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
    /// Sees each of the platform's segments, in the file's order. What it keeps of each belongs in
    /// a [`List`]. `place` is the segment's among all of the file.
    fn note(&mut self, segment: &Segment, place: usize) -> io::Result<()>;

    /// The segments of each dive in turn, oldest dive first.
    fn finish(self: Box<Self>, problems: &mut Vec<Problem>) -> io::Result<List<Member>>;
}

packed! {
    /// A segment as a part of a dive. Each belongs to one dive at most.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Member {
        pub place: usize,
        pub restarts: u32,
        /// Whether the next member is of another dive.
        pub is_last: bool,
    }
}

packed! {
    /// A segment in a run, which is a stretch between restarts.
    #[derive(Clone, Copy)]
    pub(super) struct InRun {
        /// Anything that sorts by age.
        pub(super) run: [usize; 2],
        pub(super) dive: i32,
        pub(super) place: usize,
    }
}

impl InRun {
    /// The segments of one run and number are one dive. Only runs that have a dive are counted.
    pub(super) fn members(mut segments: List<Self>) -> io::Result<List<Member>> {
        segments.sort_by_key(|segment| (segment.run, segment.dive))?;
        let mut members = List::default();
        let mut restarts = 0;
        let mut following = segments.iter_from(1);
        for segment in segments.iter() {
            let Self { run, dive, place } = segment?;
            let next = following.next().transpose()?;
            let is_last = next.is_none_or(|next| (next.run, next.dive) != (run, dive));
            members.push(&Member { place, restarts, is_last })?;
            restarts += u32::from(next.is_some_and(|next| next.run != run));
        }
        Ok(members)
    }
}

/// For a vehicle that never restarts.
#[derive(Default)]
pub(super) struct ByNumber(List<InRun>);

impl Grouper for ByNumber {
    fn note(&mut self, segment: &Segment, place: usize) -> io::Result<()> {
        self.0.push(&InRun { run: [0, 0], dive: segment.dive, place })
    }

    fn finish(self: Box<Self>, _problems: &mut Vec<Problem>) -> io::Result<List<Member>> {
        InRun::members(self.0)
    }
}
