//! Where in an archive each dive's lines are.

mod adcp;
mod first_pass;
mod fixes;
mod gaps;
mod segmenter;

use std::io::{Read, Seek};

use sbdshore_archive::{ChunkedReader, Position};
use sbdshore_decode::pd0::Ensemble;

use self::adcp::AdcpIndex;
use crate::adcp::{AdcpSummary, Ping};
use crate::platform::{self, DiveBuilder, Interpreter, Segment};
use crate::{Deployment, Dive, Error, KnownVehicle, Period, Problem};

pub(crate) trait Input: Read + Seek {}

impl<T: Read + Seek> Input for T {}

type Archive = ChunkedReader<Box<dyn Input>>;

pub(crate) struct Index {
    archive: Archive,
    dives: Vec<IndexedDive>,
    adcp: AdcpIndex,
}

struct IndexedDive {
    interpreter: &'static dyn Interpreter,
    number: i32,
    restarts: u32,
    /// In the file's order, and without their records.
    segments: Vec<Segment>,
    /// Known once the survey has built the dives before this one.
    previous_fix: Option<Position>,
}

impl Index {
    pub(crate) fn read(
        input: Box<dyn Input>,
        vehicle: Option<KnownVehicle>,
        problems: &mut Vec<Problem>,
    ) -> Result<(Deployment, Self), Error> {
        first_pass::read(ChunkedReader::new(input)?, vehicle, problems)
    }

    /// Builds each dive in turn, and notes what a later one takes from it.
    pub(crate) fn survey(
        &mut self,
        problems: &mut Vec<Problem>,
        mut visit: impl FnMut(&Dive),
    ) -> Result<(), Error> {
        let mut previous_fix = None;
        for indexed in &mut self.dives {
            indexed.previous_fix = previous_fix;
            let mut built = indexed.build(&mut self.archive)?;
            problems.append(&mut built.problems);
            previous_fix = built.dive.last_valid_fix().or(previous_fix);
            visit(&built.dive);
        }
        Ok(())
    }

    pub(crate) fn dive(&mut self, place: usize) -> Result<Dive, Error> {
        Ok(self.dives[place].build(&mut self.archive)?.dive)
    }

    pub(crate) fn retain(&mut self, dives_wanted: &[bool], period: Period) {
        retain_marked(&mut self.dives, dives_wanted);
        self.adcp.retain(period);
    }

    pub(crate) fn adcp_summary(&self) -> AdcpSummary {
        self.adcp.summary()
    }

    pub(crate) fn ensemble(&mut self, place: usize) -> Result<Ensemble, Error> {
        self.adcp.ensemble(place, &mut self.archive)
    }

    pub(crate) fn pings(&mut self) -> impl Iterator<Item = Result<Ping, Error>> {
        self.adcp.pings(&mut self.archive)
    }
}

/// Keeps the items whose places are marked.
pub(crate) fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}

impl IndexedDive {
    fn build(&self, archive: &mut Archive) -> Result<DiveBuilder, Error> {
        let mut segments = self.segments.clone();
        for segment in &mut segments {
            segment.records = archive.records_in(segment.bytes.clone())?;
            segment.records.retain(|record| platform::role_of(record).dive() == Some(segment.dive));
            for record in &mut segment.records {
                // The first pass has told of it.
                fixes::check(record, segment.latest_session);
            }
            if segment.records.is_empty() {
                return Err(Error::Rewritten);
            }
        }
        let received = segments.iter().find_map(|segment| segment.received);
        let sessions = segments.iter().map(|segment| segment.session);
        let session = sessions.min_by_key(|it| (it.place.is_none(), it.time.is_none(), it.time));
        let dive = Dive {
            number: self.number,
            restarts: self.restarts,
            received,
            session: session.unwrap_or_default(),
            ..Dive::default()
        };
        let mut builder =
            DiveBuilder { dive, previous_fix: self.previous_fix, problems: Vec::new() };
        self.interpreter.build(segments, &mut builder);
        builder.dive.profiles.retain(|table| table.rows() > 0);
        Ok(builder)
    }
}
