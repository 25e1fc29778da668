//! SOLO floats. A BGC-SOLO gives their lines, and more of its own.

mod dive;
pub(super) mod engineering;
pub(super) mod gains;
pub(super) mod series;

use std::io;

use sbdshore_archive::lines::solo2::{self, Solo2Record};
use sbdshore_archive::{Platform, Record};

use super::packets::CalibrationCheck;
use super::restarts::Timeline;
use super::segment::InRun;
use super::{Calibration, Claim, DiveBuilder, Grouper, Interpreter, Member, Segment, bgc_solo};
use crate::Dive;
use crate::Problem;
use crate::calibration::{Scale, Stated};
use crate::scratch::List;

pub(super) struct Solo2;

impl Interpreter for Solo2 {
    fn platform(&self) -> Platform {
        Platform::Solo2
    }

    fn set_pressure_dbar(&self, dive: &Dive) -> Option<f64> {
        dive.reading("set_profile_dbar")
    }

    fn reads(&self, platform: Platform) -> bool {
        matches!(platform, Platform::Solo2 | Platform::BgcSolo)
    }

    fn claim(&self, record: &Record) -> Option<Claim> {
        match record {
            Record::Solo2(line) => dive_of(line).map(Claim::Dive),
            Record::BgcSolo(line) => bgc_solo::dive_of(line).map(Claim::Dive),
            _ => None,
        }
    }

    fn calibrate(&self, record: &Record, calibration: &mut Calibration) {
        let Record::Solo2(Solo2Record::FloatGains(line)) = record else { return };
        let stated = |pair: solo2::Scale| {
            Stated::Yes(Scale::new(-f64::from(pair.offset()), f64::from(pair.gain()).recip()))
        };
        calibration.pressure = stated(line.pressure);
        calibration.temperature = stated(line.temperature);
        calibration.salinity = stated(line.salinity);
    }

    fn forget_calibration(&self, tag: &str, calibration: &mut Calibration) {
        if tag == "FG" {
            calibration.pressure = Stated::Damaged;
            calibration.temperature = Stated::Damaged;
            calibration.salinity = Stated::Damaged;
        }
    }

    fn grouper(&self) -> Box<dyn Grouper> {
        Box::<FloatGrouper>::default()
    }

    fn build(&self, segments: Vec<Segment>, builder: &mut DiveBuilder) {
        dive::build(segments, builder);
    }
}

#[derive(Default)]
struct FloatGrouper {
    timeline: Timeline,
    calibration: CalibrationCheck,
}

impl Grouper for FloatGrouper {
    fn note(&mut self, segment: &Segment, place: usize) -> io::Result<()> {
        self.calibration.note(segment);
        self.timeline.note(segment, place)
    }

    fn finish(self: Box<Self>, problems: &mut Vec<Problem>) -> io::Result<List<Member>> {
        problems.extend(self.calibration.problems());
        // A float's phase 0 is the end of its test dive, not the start of a mission.
        InRun::members(self.timeline.into_runs(|before, fix| fix.dive < before.dive)?)
    }
}

fn dive_of(record: &Solo2Record) -> Option<i32> {
    use Solo2Record::*;
    Some(match record {
        FloatGains(line) => line.dive,
        FloatSurfaceGains(line) => line.dive,
        FloatMission(line) => line.dive,
        FloatPhaseStarts(line) => line.dive,
        FloatParameters(line) => line.dive,
        FloatTestPattern(line) => line.dive,
        FloatSecondTemperature(line) => line.dive,
        FloatHighResolution(line) => line.dive,
        FloatDrift(line) => line.dive,
        FloatTimed(line) => line.dive,
        FloatPump(line) => line.dive,
        FloatValve(line) => line.dive,
        FloatCommunications(line) => line.dive,
        FloatEngineering(line) => line.dive,
        FloatNormalDive(line) => line.dive,
        FloatTestDive(line) => line.dive,
        FloatSamples(line) => line.dive,
        FloatAbort(line) => line.dive,
        FloatSelfTest(line) => line.dive,
        _ => return None,
    })
}
