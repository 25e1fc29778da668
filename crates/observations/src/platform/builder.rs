//! The steps of building a dive that platforms share.

use std::mem::discriminant;

use sbdshore_archive::lines::Fix;
use sbdshore_archive::{Platform, Position, Record};

use super::Segment;
use crate::dive::END_OF_DIVE;
use crate::{Dive, Problem, plain};

/// A dive that an interpreter is filling in.
#[derive(Debug)]
pub struct DiveBuilder {
    /// It comes with its number, restarts and time of reception.
    pub dive: Dive,
    /// The last valid fix of the dives before it, even if the vehicle has restarted since.
    pub previous_fix: Option<Position>,
    /// Exports and `show` print these as warnings.
    pub problems: Vec<Problem>,
    /// Whether the series, and whatever else no profile or test needs, may be left out.
    pub only_profiles: bool,
}

impl DiveBuilder {
    /// Takes the `G` and `S` lines, and puts the dive at its valid end fix, or else its last valid
    /// fix.
    pub fn add_fixes_and_commands(&mut self, segments: &[Segment]) {
        let dive = &mut self.dive;
        for record in segments.iter().flat_map(|segment| &segment.records) {
            match record {
                Record::Fix(fix) => add_fix(&mut dive.fixes, *fix),
                Record::CommandEcho(echo) => dive.commands.push(plain(&echo.commands)),
                _ => {}
            }
        }
        dive.fixes.sort_by_key(|fix| fix.time);
        dive.at = dive.fix_at(END_OF_DIVE).or(dive.last_valid_fix()).into();
    }

    /// Adds what `platform` makes of the bits in `lines`, and then of those in the dive's fixes.
    pub fn add_exceptions(&mut self, platform: Platform, lines: impl IntoIterator<Item = Record>) {
        let Dive { fixes, exceptions, .. } = &mut self.dive;
        let records = lines.into_iter().chain(fixes.iter().copied().map(Record::Fix));
        for words in records.flat_map(|record| platform.flags(&record)) {
            if !exceptions.contains(&words) {
                exceptions.push(words);
            }
        }
    }
}

/// A fix that comes again replaces itself.
pub(super) fn add_fix(fixes: &mut Vec<Fix>, fix: Fix) {
    fixes.retain(|old| old.phase != fix.phase || old.time != fix.time);
    fixes.push(fix);
}

/// Keeps a line in place of any other of its variant.
pub(super) fn keep_latest<Line>(lines: &mut Vec<Line>, line: Line) {
    match lines.iter_mut().find(|old| discriminant(*old) == discriminant(&line)) {
        Some(old) => *old = line,
        None => lines.push(line),
    }
}
