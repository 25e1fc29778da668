//! Tells a restart from late mail.
//!
//! Both put a low dive number after a high one in the file. So the valid fixes are put in order of
//! their own times, where only a restart still does that. A stretch between restarts is a run.

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::Fix;

use super::Segment;

/// What dates each segment, in the file's order.
#[derive(Default)]
pub(super) struct Timeline {
    pub(super) segments: Vec<Dated>,
}

pub(super) struct Dated {
    pub(super) dive: i32,
    pub(super) fixes: Box<[Fix]>,
    sent: Option<DateTime<Utc>>,
}

impl Dated {
    pub(super) fn valid_fixes(&self) -> impl Iterator<Item = &Fix> {
        self.fixes.iter().filter(|fix| fix.valid)
    }
}

impl Timeline {
    pub(super) fn note(&mut self, segment: &Segment) {
        let fixes = segment.fixes().copied().collect();
        self.segments.push(Dated { dive: segment.dive, fixes, sent: segment.sent });
    }

    /// The run of each segment: by its last valid fix, else by when it was sent, else that of the
    /// segment before. `is_restart` judges a fix and the next one.
    pub(super) fn runs(&self, is_restart: fn(&Fix, &Fix) -> bool) -> Vec<usize> {
        let mut fixes: Vec<&Fix> = self.segments.iter().flat_map(Dated::valid_fixes).collect();
        fixes.sort_by_key(|fix| (fix.time, fix.dive, fix.phase));
        let restarts = fixes.windows(2).filter(|pair| is_restart(pair[0], pair[1]));
        let starts: Vec<DateTime<Utc>> = restarts.map(|pair| pair[1].time).collect();

        let mut runs = Vec::new();
        let mut run = 0;
        for segment in &self.segments {
            if let Some(time) = segment.valid_fixes().map(|fix| fix.time).max().or(segment.sent) {
                run = starts.partition_point(|&start| start <= time);
            }
            runs.push(run);
        }
        runs
    }
}
