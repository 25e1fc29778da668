//! An archive with a list of its dives, of which any can be built.

use std::io::{self, Read, Seek};
use std::ops::{Deref, DerefMut};

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_decode::pd0::CoordinateSystem;

use crate::index::Walk;
use crate::{Dive, DiveStream, Error, KnownVehicle, PROFILES, Summary, Wanted};

const MOST_CHECKPOINTS: usize = 2000;

/// A [`DiveStream`] with lists to choose from. Those take about 120 bytes of memory a dive.
pub struct Dives {
    stream: DiveStream,
    contents: Contents,
    /// Where the last dive that was built has left off.
    walk: Walk,
    /// As they were at every so many dives, since a dive's flags depend on those before it.
    checkpoints: Vec<Walk>,
}

/// An archive's [`Summary`], and its lists.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Contents {
    summary: Summary,
    /// Oldest first, however late their mail came.
    pub dives: Vec<DiveSummary>,
    /// As [`DiveStream::track`].
    pub track: Vec<Position>,
    /// As [`DiveStream::estimated_track`].
    pub estimated_track: Vec<Position>,
    /// The coordinate system of each of an ADCP's ensembles.
    pub ensembles: Vec<CoordinateSystem>,
}

/// Enough of a dive to choose it by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DiveSummary {
    pub number: i32,
    pub time: Option<DateTime<Utc>>,
    pub sent: Option<DateTime<Utc>>,
    pub received: Option<DateTime<Utc>>,
    /// Whether it has a main profile.
    pub has_profile: bool,
    pub has_engineering: bool,
}

impl DiveSummary {
    fn of(dive: &Dive) -> Self {
        Self {
            number: dive.number,
            time: dive.at.time,
            sent: dive.session.time,
            received: dive.received,
            has_profile: dive.profile(PROFILES).is_some(),
            has_engineering: !dive.engineering.is_empty(),
        }
    }
}

impl Dives {
    /// Reads an archive as far as it goes now. Damage stops nothing: it is listed in `problems`.
    pub fn open(
        archive: impl Read + Seek + 'static,
        vehicle: Option<KnownVehicle>,
    ) -> Result<Self, Error> {
        let mut dives = Vec::new();
        let mut list = |dive: &Dive| dives.push(DiveSummary::of(dive));
        let mut stream = DiveStream::open_showing(archive, vehicle, &Wanted::default(), &mut list)?;
        let systems = stream.ensembles().map(|it| Ok(it?.fixed.coordinate_system));
        let contents = Contents {
            ensembles: systems.collect::<Result<_, Error>>()?,
            summary: stream.summary().clone(),
            dives,
            track: stream.track().iter().collect::<io::Result<_>>()?,
            estimated_track: stream.estimated_track()?.iter().collect::<io::Result<_>>()?,
        };
        Ok(Self { stream, contents, walk: Walk::default(), checkpoints: vec![Walk::default()] })
    }

    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    pub fn into_stream(self) -> DiveStream {
        self.stream
    }

    /// Builds the dive at this place in [`Contents::dives`].
    pub fn get(&mut self, place: usize) -> Result<Dive, Error> {
        let spacing = self.contents.dives.len().div_ceil(MOST_CHECKPOINTS).max(1);
        let checkpoint = &self.checkpoints[(place / spacing).min(self.checkpoints.len() - 1)];
        if !(checkpoint.place..=place).contains(&self.walk.place) {
            self.walk = checkpoint.clone();
        }
        loop {
            let dive = self.stream.next_wanted(&mut self.walk)?.ok_or(Error::Rewritten)?;
            if self.walk.place == self.checkpoints.len() * spacing {
                self.checkpoints.push(self.walk.clone());
            }
            if self.walk.place > place {
                return Ok(dive.with_derived());
            }
        }
    }
}

impl Deref for Dives {
    type Target = DiveStream;

    fn deref(&self) -> &DiveStream {
        &self.stream
    }
}

impl DerefMut for Dives {
    fn deref_mut(&mut self) -> &mut DiveStream {
        &mut self.stream
    }
}

impl Deref for Contents {
    type Target = Summary;

    fn deref(&self) -> &Summary {
        &self.summary
    }
}
