//! The latest dives of an archive, without the cost of all the others.
//!
//! A file's head and end do not tell them alone: a calibration, a restart or late mail may stand
//! anywhere, and a profile is tested against the last good one, however old that is. Of three ways
//! to read a long archive, the first that leaves no doubt is taken:
//!
//! 1. from the [`KeptIndex`] of an earlier reading;
//! 2. for a glider, by a skim for such places, which is about as quick as reading its bytes;
//! 3. whole.

mod abridge;
mod excerpt;
mod kept_index;
mod open_archive;
mod reading;
mod sketch;

use std::fs::File;
use std::iter;

use sbdshore_archive::Platform;

use self::abridge::{Abridged, abridge};
use self::excerpt::Excerpt;
pub use self::kept_index::KeptIndex;
use self::open_archive::OpenArchive;
use self::reading::{NOTED_DIVES, Reading};
use crate::{Dive, Error, KnownVehicle, Problem};

const LATEST_DIVES: usize = 8;

/// The same dives, values and flags as a [`DiveStream`](crate::DiveStream) ends with.
#[derive(Debug, Clone)]
pub struct LatestDives {
    /// At most eight, oldest first. There is one at least if the archive has any.
    pub dives: Vec<Dive>,
    /// Those of the lines that were read.
    pub problems: Vec<Problem>,
    pub coverage: Coverage,
    /// To be kept in place of the one that was given.
    pub new_index: Option<KeptIndex>,
}

/// How an archive was read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Indexed,
    Skimmed,
    Whole,
}

impl LatestDives {
    /// An `index` that does not fit the file or the vehicle is passed over.
    pub fn read(
        file: File,
        vehicle: &KnownVehicle,
        index: Option<&KeptIndex>,
    ) -> Result<Self, Error> {
        let archive = OpenArchive::new(file, vehicle)?;
        let indexed = index.map(|index| index.read(&archive)).transpose()?.flatten();
        let is_up_to_date = indexed.is_some() && index.is_some_and(|it| it.is_up_to_date(&archive));
        let (reading, coverage) = match indexed {
            Some(reading) => (reading, Coverage::Indexed),
            None => match read_skimming(&archive)? {
                Some(reading) => (reading, Coverage::Skimmed),
                None => (read_whole(&archive)?, Coverage::Whole),
            },
        };
        let new_index = if is_up_to_date { None } else { KeptIndex::of(&reading, &archive) };
        let dives = reading.dives.into_iter().map(Dive::with_derived).collect();
        let problems = [reading.problems, reading.dive_problems].concat();
        Ok(Self { dives, problems, coverage, new_index })
    }
}

fn read_skimming<'a>(archive: &OpenArchive<'a>) -> Result<Option<Reading<'a>>, Error> {
    if archive.vehicle.platform != Platform::Spray {
        return Ok(None);
    }
    let abridged = abridge(&archive.file, archive.state.length, NOTED_DIVES)?;
    let Some(Abridged { parts, whole_from }) = abridged else { return Ok(None) };
    let excerpt = Excerpt::new(&archive.file, parts);
    let Some(mut reading) = Reading::open_part(excerpt, archive.vehicle)? else { return Ok(None) };
    // The skim may have relied on a fix that is not believed.
    let has_wrong_fix = reading.problems.iter().any(|it| matches!(it, Problem::WrongFix { .. }));
    if has_wrong_fix || !reading.index.has_only_plain_profiles() {
        return Ok(None);
    }
    while let Some(next) = reading.build_next()? {
        if next.built.extent.bytes.start < whole_from {
            reading.pass_over(next);
        } else {
            reading.keep(next);
        }
    }
    Ok(reading.if_sure())
}

fn read_whole<'a>(archive: &OpenArchive<'a>) -> Result<Reading<'a>, Error> {
    let all = Excerpt::new(&archive.file, iter::once(0..archive.state.length));
    let mut reading = Reading::open(all, archive.vehicle)?;
    while let Some(next) = reading.build_next()? {
        reading.keep(next);
    }
    Ok(reading)
}
