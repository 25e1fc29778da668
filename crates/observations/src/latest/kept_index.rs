//! What a reading of a long archive leaves for the next, which then needs only the file's end.

use std::io;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::excerpt::Excerpt;
use super::open_archive::{FileState, OpenArchive};
use super::reading::{EARLIER_DIVES, Progress, Reading};
use crate::{Error, FixFault, KnownVehicle, Problem};

/// Where an archive's latest dives are, and what they take from those before them.
///
/// It holds no measurement of those dives and no calibration, which are always read from the file.
/// Only the same build of the program may use it again.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct KeptIndex {
    file: FileState,
    /// The vehicle's settings that `before` depends on.
    settings: String,
    /// The header lines that are in force at `from`.
    headers: Vec<Range<u64>>,
    from: u64,
    /// Of the headers, and of the file from `from` on.
    checksum: u32,
    /// Where the first of the latest dives starts.
    first_offset: u64,
    restarts: u32,
    before: Progress,
}

impl KeptIndex {
    /// `None` unless it saves much, and is seen to give the same dives as `reading`.
    pub(super) fn of(reading: &Reading<'_>, archive: &OpenArchive<'_>) -> Option<Self> {
        let first = reading.noted.get(EARLIER_DIVES)?;
        let from = reading.noted.iter().map(|dive| dive.offset).min()?;
        if from < archive.state.length / 2 {
            return None;
        }
        let headers = reading.index.headers.lines().map(|line| reading.excerpt.in_file(line));
        let mut index = Self {
            file: archive.state,
            settings: settings_of(archive.vehicle),
            headers: headers.filter(|line| line.end <= from).collect(),
            from,
            checksum: 0,
            first_offset: first.offset,
            restarts: first.restarts,
            before: first.before.clone(),
        };
        index.checksum = index.checksum_in(archive).ok()?;
        let again = index.read(archive).ok()??;
        let is_the_same = again.dives == reading.dives
            && again.index.headers.in_force == reading.index.headers.in_force;
        is_the_same.then_some(index)
    }

    pub(super) fn is_up_to_date(&self, archive: &OpenArchive<'_>) -> bool {
        self.file == archive.state
    }

    fn excerpt(&self, archive: &OpenArchive<'_>, end: u64) -> Excerpt {
        let rest = self.from..end;
        Excerpt::new(&archive.file, self.headers.iter().cloned().chain([rest]))
    }

    fn checksum_in(&self, archive: &OpenArchive<'_>) -> io::Result<u32> {
        self.excerpt(archive, self.file.length).checksum()
    }

    /// `None` unless the archive has only grown, and by nothing that bears on its earlier dives.
    pub(super) fn read<'a>(&self, archive: &OpenArchive<'a>) -> Result<Option<Reading<'a>>, Error> {
        let is_of_archive = archive.state.may_have_grown_from(self.file)
            && self.settings == settings_of(archive.vehicle)
            && self.checksum_in(archive).is_ok_and(|checksum| checksum == self.checksum);
        if !is_of_archive {
            return Ok(None);
        }
        let excerpt = self.excerpt(archive, archive.state.length);
        let Some(mut reading) = Reading::open_part(excerpt, archive.vehicle)? else {
            return Ok(None);
        };
        // A session that is left out may be late enough for such a fix.
        let is_early = |it: &_| matches!(it, Problem::WrongFix { fault: FixFault::Future, .. });
        if reading.problems.iter().any(is_early) || !self.pass_earlier_dives(&mut reading)? {
            return Ok(None);
        }
        let has_previous_fix = reading.progress.latest_fix == self.before.latest_fix;
        let walk = reading.progress.walk.with_past(&self.before.walk, self.restarts);
        reading.progress = Progress { walk, latest_fix: self.before.latest_fix };
        while let Some(next) = reading.build_next()? {
            // Times and restarts decide which dives are one, and in which order they stand.
            let extent = &next.built.extent;
            let is_late = extent.earliest.is_some() && extent.earliest < self.before.latest_fix;
            // Only the fix before a new one can show that the vehicle restarted between them.
            let may_restart = extent.latest_fix.is_some() && !has_previous_fix;
            if is_late || may_restart || next.built.dive.restarts != self.restarts {
                return Ok(None);
            }
            reading.keep(next);
        }
        Ok(reading.if_sure())
    }

    /// Brings `reading` to the first of the latest dives, unless an earlier one has new lines.
    fn pass_earlier_dives(&self, reading: &mut Reading<'_>) -> Result<bool, Error> {
        while let Some(next) = reading.build_next()? {
            let bytes = &next.built.extent.bytes;
            if bytes.start == self.first_offset {
                reading.progress = next.before;
                return Ok(true);
            }
            if bytes.end > self.file.length {
                break;
            }
            reading.pass_over(next);
        }
        Ok(false)
    }
}

fn settings_of(vehicle: &KnownVehicle) -> String {
    format!("{:?} {:?}", vehicle.platform, vehicle.quality)
}
