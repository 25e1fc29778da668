//! Where in an archive each dive's lines are.

mod adcp;
mod first_pass;
mod fixes;
mod gaps;
mod messages;
mod segmenter;
mod sessions;

use std::io::{Read, Seek};

use sbdshore_archive::lines::layout::LayoutRecord;
use sbdshore_archive::{ChunkedReader, Position, Record};
use sbdshore_decode::layout;
use sbdshore_decode::pd0::Ensemble;

use self::adcp::AdcpIndex;
use self::messages::MessageIndex;
use self::sessions::SessionIndex;
use crate::adcp::{AdcpSummary, Ping};
use crate::numbering::Numbering;
use crate::platform::{self, DiveBuilder, Interpreter, Segment};
use crate::quality::{self, Circumstances, Memory, QualitySettings, SensorFlag};
use crate::{Contents, Deployment, Dive, Error, KnownVehicle, Problem, Selection, Session};

pub(crate) trait Input: Read + Seek {}

impl<T: Read + Seek> Input for T {}

type Archive = ChunkedReader<Box<dyn Input>>;

pub(crate) struct Index {
    archive: Archive,
    dives: Vec<IndexedDive>,
    adcp: AdcpIndex,
    messages: MessageIndex,
    sessions: SessionIndex,
}

struct IndexedDive {
    interpreter: &'static dyn Interpreter,
    number: i32,
    restarts: u32,
    /// In the file's order, and without their records.
    segments: Vec<Segment>,
    context: Context,
}

/// What a dive takes from the settings and from the dives before it. The survey fills it in.
#[derive(Default)]
struct Context {
    running_number: Option<i32>,
    previous_fix: Option<Position>,
    memory: Memory,
    sensor_flags: Vec<SensorFlag>,
    configured_pressure_dbar: Option<f64>,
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
        settings: &QualitySettings,
        problems: &mut Vec<Problem>,
    ) -> Result<Contents, Error> {
        let numbers: Vec<_> = self.dives.iter().map(|dive| (dive.restarts, dive.number)).collect();
        let sensor_flags = quality::sensor_flags(&settings.bad_sensors, &numbers);
        let mut contents = Contents::default();
        let mut previous_fix = None;
        let mut memory = Memory::default();
        let mut numbering = Numbering::default();
        for (indexed, sensor_flags) in self.dives.iter_mut().zip(sensor_flags) {
            indexed.context = Context {
                running_number: None,
                previous_fix,
                memory: memory.clone(),
                sensor_flags,
                configured_pressure_dbar: settings.profile_pressure_dbar,
            };
            let mut built = indexed.build(&mut self.archive, &mut memory)?;
            indexed.context.running_number = numbering.next(&built.dive);
            problems.append(&mut built.problems);
            previous_fix = built.dive.last_valid_fix().or(previous_fix);
            if !contents.lists_all_derived(&built.dive) {
                built.dive.add_derived();
            }
            contents.add_dive(&built.dive);
        }
        problems.extend(quality::unknown_sensors(&settings.bad_sensors, &contents));
        Ok(contents)
    }

    pub(crate) fn dive(&mut self, place: usize) -> Result<Dive, Error> {
        let indexed = &self.dives[place];
        let mut dive = indexed.build(&mut self.archive, &mut indexed.context.memory.clone())?.dive;
        dive.add_derived();
        Ok(dive)
    }

    pub(crate) fn retain(&mut self, dives_wanted: &[bool], selection: &Selection) {
        retain_marked(&mut self.dives, dives_wanted);
        self.adcp.retain(selection.period);
        self.sessions.retain(|session| {
            session.dive.is_none_or(|dive| selection.has_dive(dive))
                && selection.period.contains(session.time)
        });
    }

    /// Oldest first, and without their payloads.
    pub(crate) fn sessions(&self) -> impl Iterator<Item = &Session> {
        self.sessions.iter()
    }

    pub(crate) fn session(&mut self, place: usize) -> Result<Session, Error> {
        self.sessions.get(place, &mut self.archive)
    }

    pub(crate) fn complete_sessions(&mut self, stored: Vec<Session>) {
        self.sessions.complete(stored);
    }

    pub(crate) fn retain_records(&mut self, selection: &Selection) {
        let Selection { dives, period } = selection;
        self.messages.retain(|time| dives.is_empty() && period.contains(Some(time)));
    }

    pub(crate) fn add_messages_to(&self, contents: &mut Contents) {
        contents.messages = self.messages.tables();
        contents.track.extend(self.messages.fixes());
    }

    pub(crate) fn records(
        &mut self,
        message: &str,
        first: usize,
    ) -> impl Iterator<Item = Result<layout::Record, Error>> + use<'_> {
        let archive = &mut self.archive;
        self.messages.places(message).skip(first).map(|bytes| {
            match archive.records_in(bytes)?.pop() {
                Some(Record::Layout(LayoutRecord::Values(record))) => Ok(record),
                _ => Err(Error::Rewritten),
            }
        })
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
    /// With its flags, but no derived values. `memory` goes from the dive before it to this one.
    fn build(&self, archive: &mut Archive, memory: &mut Memory) -> Result<DiveBuilder, Error> {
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
        let last_received = segments.iter().filter_map(|segment| segment.received).max();
        let sessions = segments.iter().map(|segment| segment.session);
        let session = sessions.min_by_key(|it| (it.place.is_none(), it.time.is_none(), it.time));
        let dive = Dive {
            number: self.number,
            restarts: self.restarts,
            running_number: self.context.running_number,
            previous_fix: self.context.previous_fix,
            received,
            session: session.unwrap_or_default(),
            ..Dive::default()
        };
        let mut builder =
            DiveBuilder { dive, previous_fix: self.context.previous_fix, problems: Vec::new() };
        self.interpreter.build(segments, &mut builder);
        builder.dive.profiles.retain(|table| table.rows() > 0);
        let circumstances = Circumstances {
            kind: self.interpreter.kind(),
            last_received,
            reported_pressure_dbar: self.interpreter.set_pressure_dbar(&builder.dive),
            configured_pressure_dbar: self.context.configured_pressure_dbar,
            sensor_flags: &self.context.sensor_flags,
        };
        quality::test_dive(&mut builder.dive, &circumstances, memory);
        Ok(builder)
    }
}
