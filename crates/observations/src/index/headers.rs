//! Where an archive's latest header lines are, so that a part of it can be read under them.

use std::collections::VecDeque;
use std::ops::Range;

use sbdshore_archive::Record;

use crate::platform::{Calibration, Role};

/// Several blocks of them.
const MOST_LINES: usize = 64;

#[derive(Default)]
pub(crate) struct HeaderIndex {
    lines: VecDeque<Range<u64>>,
    /// At the archive's end.
    pub(crate) in_force: InForce,
}

/// What the header lines so far say of the lines that follow.
#[derive(Default, PartialEq)]
pub(crate) struct InForce {
    pub(super) calibration: Calibration,
    pub(super) firmware: Option<u16>,
}

impl HeaderIndex {
    pub(super) fn note(&mut self, record: &Record, role: Role, bytes: Range<u64>) {
        let is_header = match record {
            Record::Vehicle(_) => true,
            Record::Reception(_) | Record::Session(_) => false,
            _ => matches!(role, Role::Context),
        };
        if is_header {
            self.lines.push_back(bytes);
            self.lines.drain(..self.lines.len().saturating_sub(MOST_LINES));
        }
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = &Range<u64>> {
        self.lines.iter()
    }
}
