//! Tells cycles of the same number apart by the reset before them.

use std::collections::BTreeSet;
use std::io;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::arvor::ArvorRecord;
use sbdshore_archive::{Dating, Record};

use super::lines_of;
use crate::platform::segment::InRun;
use crate::platform::{Grouper, Member, Segment};
use crate::scratch::List;
use crate::{Problem, packed};

#[derive(Default)]
pub(super) struct ByReset {
    resets: BTreeSet<DateTime<Utc>>,
    segments: List<Dated>,
    last_reset_by: Option<DateTime<Utc>>,
}

packed! {
    struct Dated {
        place: usize,
        dive: i32,
        /// The reset before it was no later than this.
        reset_by: Option<DateTime<Utc>>,
    }
}

impl Grouper for ByReset {
    fn note(&mut self, segment: &Segment, place: usize) -> io::Result<()> {
        self.resets.extend(lines_of!(ArvorSummary in [segment]).map(|line| line.last_reset));
        let reset_by = match segment.records.first() {
            Some(Record::Arvor(ArvorRecord::ArvorCycle(line))) => Some(line.reset_by),
            Some(Record::Arvor(ArvorRecord::ArvorReport(line))) => {
                Some(Dating::Clock(line.time).reset_by(segment.sent.unwrap_or(line.time)))
            }
            // Its first line is damaged.
            _ => segment.sent.or(self.last_reset_by),
        };
        self.last_reset_by = reset_by;
        self.segments.push(&Dated { place, dive: segment.dive, reset_by })
    }

    fn finish(self: Box<Self>, _problems: &mut Vec<Problem>) -> io::Result<List<Member>> {
        let resets = Vec::from_iter(self.resets);
        let in_run = |Dated { place, dive, reset_by }| {
            let resets_before = resets.partition_point(|&reset| Some(reset) <= reset_by);
            InRun { run: [resets_before, 0], dive, place }
        };
        InRun::members(List::collect(self.segments.iter().map(|segment| segment.map(in_run)))?)
    }
}
