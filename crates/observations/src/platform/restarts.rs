//! Tells a restart from late mail.
//!
//! Both put a low dive number after a high one in the file. So the valid fixes are put in order of
//! their own times, where only a restart still does that. A stretch between restarts is a run.

use std::io;

use chrono::{DateTime, Utc};

use super::Segment;
use super::segment::InRun;
use crate::packed;
use crate::scratch::List;

#[derive(Default)]
pub(super) struct Timeline {
    segments: List<Dated>,
    fixes: List<ValidFix>,
}

packed! {
    struct Dated {
        place: usize,
        dive: i32,
        /// That of its last valid fix, or else when it was sent.
        time: Option<DateTime<Utc>>,
    }
}

packed! {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    pub(super) struct ValidFix {
        time: DateTime<Utc>,
        pub(super) dive: i32,
        pub(super) phase: u8,
    }
}

/// Judges a fix and the next one.
type IsRestart = fn(ValidFix, ValidFix) -> bool;

impl Timeline {
    pub(super) fn note(&mut self, segment: &Segment, place: usize) -> io::Result<()> {
        let mut latest = None;
        for fix in segment.fixes().filter(|fix| fix.valid) {
            self.fixes.push(&ValidFix { time: fix.time, dive: fix.dive, phase: fix.phase })?;
            latest = latest.max(Some(fix.time));
        }
        self.segments.push(&Dated { place, dive: segment.dive, time: latest.or(segment.sent) })
    }

    /// Each segment in the file's order. One with no time is in the run of the segment before.
    pub(super) fn into_runs(mut self, is_restart: IsRestart) -> io::Result<List<InRun>> {
        let starts = self.starts(is_restart)?;
        let mut runs = List::default();
        let mut run = 0;
        for segment in self.segments.iter() {
            let Dated { place, dive, time } = segment?;
            if let Some(time) = time {
                run = starts.partition_point(|&start| start <= time);
            }
            runs.push(&InRun { run: [run, 0], dive, place })?;
        }
        Ok(runs)
    }

    fn starts(&mut self, is_restart: IsRestart) -> io::Result<Vec<DateTime<Utc>>> {
        self.fixes.sort_by_key(|&fix| fix)?;
        let mut starts = Vec::new();
        for (before, fix) in self.fixes.iter().zip(self.fixes.iter_from(1)) {
            let fix = fix?;
            starts.extend(is_restart(before?, fix).then_some(fix.time));
        }
        Ok(starts)
    }
}
