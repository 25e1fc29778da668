//! Tells cycles of the same number apart by the reset before them.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::arvor::ArvorRecord;
use sbdshore_archive::{Dating, Record};

use super::lines_of;
use crate::Problem;
use crate::platform::{Group, Grouper, Segment};

#[derive(Default)]
pub(super) struct ByReset {
    resets: BTreeSet<DateTime<Utc>>,
    segments: Vec<Dated>,
}

struct Dated {
    dive: i32,
    /// The reset before it was no later than this.
    reset_by: Option<DateTime<Utc>>,
}

impl Grouper for ByReset {
    fn note(&mut self, segment: &Segment) {
        self.resets.extend(lines_of!(ArvorSummary in [segment]).map(|line| line.last_reset));
        let reset_by = match segment.records.first() {
            Some(Record::Arvor(ArvorRecord::ArvorCycle(line))) => Some(line.reset_by),
            Some(Record::Arvor(ArvorRecord::ArvorReport(line))) => {
                Some(Dating::Clock(line.time).reset_by(segment.sent.unwrap_or(line.time)))
            }
            // Its first line is damaged.
            _ => segment.sent.or(self.segments.last().and_then(|last| last.reset_by)),
        };
        self.segments.push(Dated { dive: segment.dive, reset_by });
    }

    fn finish(self: Box<Self>, _problems: &mut Vec<Problem>) -> Vec<Group> {
        let reset_before = |time| self.resets.range(..=time).next_back();
        Group::by_run(self.segments.iter().map(|it| (it.reset_by.and_then(reset_before), it.dive)))
    }
}
