//! Builds an archive's dives in order, since each takes something from those before it.

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;

use super::Index;
use crate::numbering::Numbering;
use crate::platform::{DiveBuilder, Interpreter, Segment};
use crate::quality::{self, Circumstances, Memory, QualitySettings, SensorFlag, SensorWatch};
use crate::{Dive, Error, Problem, Wanted};

/// How far the dives have been built, and what the next takes from them. A copy can go on later.
#[derive(Clone, Default)]
pub(crate) struct Walk {
    /// The place of the next dive.
    pub(crate) place: usize,
    next_member: usize,
    previous_fix: Option<Position>,
    numbering: Numbering,
    sensors: SensorWatch,
    pub(crate) memory: Memory,
    only_profiles: bool,
}

/// A dive that has had no test yet.
pub(crate) struct Built<'a> {
    pub(crate) dive: Dive,
    pub(crate) problems: Vec<Problem>,
    /// Where in the archive its first line is.
    pub(crate) offset: u64,
    interpreter: &'static dyn Interpreter,
    last_received: Option<DateTime<Utc>>,
    settings: &'a QualitySettings,
    sensor_flags: Vec<SensorFlag<'a>>,
}

impl Index {
    /// `None` after the last dive. After an error, `walk` is as it was.
    pub(crate) fn build_next<'a>(
        &mut self,
        walk: &mut Walk,
        settings: &'a QualitySettings,
    ) -> Result<Option<Built<'a>>, Error> {
        let mut segments = Vec::new();
        for place in walk.next_member..self.members.len() {
            let member = self.members.get(place)?;
            let owned = self.segments.read(member.place, &mut self.archive)?;
            segments.push(owned.segment);
            if member.is_last {
                return Ok(Some(walk.build(
                    owned.interpreter,
                    member.restarts,
                    segments,
                    settings,
                )));
            }
        }
        Ok(None)
    }
}

impl Walk {
    pub(crate) fn for_wanted(wanted: &Wanted) -> Self {
        Self { only_profiles: wanted.only_main_profiles, ..Self::default() }
    }

    /// There is at least one segment.
    fn build<'a>(
        &mut self,
        interpreter: &'static dyn Interpreter,
        restarts: u32,
        segments: Vec<Segment>,
        settings: &'a QualitySettings,
    ) -> Built<'a> {
        self.place += 1;
        self.next_member += segments.len();
        let offset = segments[0].bytes.start;
        let last_received = segments.iter().filter_map(|segment| segment.received).max();
        let sessions = segments.iter().map(|segment| segment.session);
        let session = sessions.min_by_key(|it| (it.place.is_none(), it.time.is_none(), it.time));
        let dive = Dive {
            number: segments[0].dive,
            restarts,
            previous_fix: self.previous_fix,
            received: segments.iter().find_map(|segment| segment.received),
            session: session.unwrap_or_default(),
            ..Dive::default()
        };
        let Self { previous_fix, only_profiles, .. } = *self;
        let mut builder = DiveBuilder { dive, previous_fix, problems: Vec::new(), only_profiles };
        interpreter.build(segments, &mut builder);

        let DiveBuilder { mut dive, problems, .. } = builder;
        dive.profiles.retain(|table| table.rows() > 0);
        dive.running_number = self.numbering.next(&dive);
        self.previous_fix = dive.last_valid_fix().or(self.previous_fix);
        let sensor_flags = self.sensors.next(&settings.bad_sensors, &dive);
        Built { dive, problems, offset, interpreter, last_received, settings, sensor_flags }
    }
}

impl Built<'_> {
    /// With all its flags. `memory` goes from the dive before it to this one.
    pub(crate) fn tested(mut self, memory: &mut Memory) -> Dive {
        let circumstances = Circumstances {
            kind: self.interpreter.kind(),
            last_received: self.last_received,
            reported_pressure_dbar: self.interpreter.set_pressure_dbar(&self.dive),
            configured_pressure_dbar: self.settings.profile_pressure_dbar,
            sensor_flags: &self.sensor_flags,
        };
        quality::test_dive(&mut self.dive, &circumstances, memory);
        self.dive
    }

    /// With its values, and flags for the same variables as when it is tested.
    pub(crate) fn untested(mut self) -> Dive {
        for table in &mut self.dive.profiles {
            self.sensor_flags.iter().for_each(|flag| flag.apply(table));
        }
        self.dive
    }
}
