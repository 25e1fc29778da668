//! Builds an archive's dives in order, since each takes something from those before it.

use std::ops::Range;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use serde::{Deserialize, Serialize};

use super::Index;
use crate::numbering::Numbering;
use crate::platform::{DiveBuilder, Interpreter, Segment};
use crate::quality::{self, Circumstances, Memory, QualitySettings, SensorFlag, SensorWatch};
use crate::{Dive, Error, Problem, Wanted};

/// How far the dives have been built, and what the next takes from them. A copy can go on later.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Walk {
    /// The place of the next dive.
    pub(crate) place: usize,
    next_member: usize,
    /// Those that came before the part of an archive that is walked.
    earlier_restarts: u32,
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
    pub(crate) extent: Extent,
    interpreter: &'static dyn Interpreter,
    last_received: Option<DateTime<Utc>>,
    settings: &'a QualitySettings,
    sensor_flags: Vec<SensorFlag<'a>>,
}

/// Where a dive lies in its archive, and in time.
pub(crate) struct Extent {
    /// From its first line to its last, with any of other dives between.
    pub(crate) bytes: Range<u64>,
    /// Of its valid fixes and its sessions.
    pub(crate) earliest: Option<DateTime<Utc>>,
    pub(crate) latest_fix: Option<DateTime<Utc>>,
}

impl Extent {
    /// There is at least one segment.
    fn of(segments: &[Segment]) -> Self {
        let fix_times =
            || segments.iter().flat_map(Segment::fixes).filter(|fix| fix.valid).map(|fix| fix.time);
        let sent = segments.iter().filter_map(|segment| segment.sent);
        Self {
            bytes: segments[0].bytes.start..segments[segments.len() - 1].bytes.end,
            earliest: fix_times().chain(sent).min(),
            latest_fix: fix_times().max(),
        }
    }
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

    /// Goes on from its own place in an excerpt, with what `past` took from the whole archive.
    pub(crate) fn with_past(&self, past: &Self, earlier_restarts: u32) -> Self {
        Self { place: self.place, next_member: self.next_member, earlier_restarts, ..past.clone() }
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
        let extent = Extent::of(&segments);
        let last_received = segments.iter().filter_map(|segment| segment.received).max();
        let sessions = segments.iter().map(|segment| segment.session);
        let session = sessions.min_by_key(|it| (it.place.is_none(), it.time.is_none(), it.time));
        let dive = Dive {
            number: segments[0].dive,
            restarts: self.earlier_restarts.saturating_add(restarts),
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
        Built { dive, problems, extent, interpreter, last_received, settings, sensor_flags }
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
