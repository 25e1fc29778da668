//! Spray gliders.

mod dive;
mod engineering;
mod grouper;
mod series;

use sbdshore_archive::lines::obsolete::ObsoleteRecord;
use sbdshore_archive::{Platform, Record};

use super::{Claim, DiveBuilder, Grouper, Interpreter, Segment, VehicleKind};

pub(super) struct Spray;

impl Interpreter for Spray {
    fn platform(&self) -> Platform {
        Platform::Spray
    }

    fn kind(&self) -> VehicleKind {
        VehicleKind::Glider
    }

    fn has_plain_profiles(&self) -> bool {
        true
    }

    fn claim(&self, record: &Record) -> Option<Claim> {
        let dive = match record {
            Record::Vehicle(_) | Record::Obsolete(ObsoleteRecord::OldMission(_)) => {
                return Some(Claim::Vehicle);
            }
            Record::Communications(line) => line.dive,
            Record::Flight(line) => line.dive,
            Record::Navigation(line) => line.dive,
            Record::Pump(line) => line.dive,
            Record::DopplerSettings(line) => line.dive,
            Record::Doppler(line) => line.dive,
            Record::EngineeringSeries(line) => line.dive,
            Record::Waypoints(line) => line.dive,
            Record::Route(line) => line.dive,
            Record::Parameters(line) => line.dive,
            Record::Obsolete(ObsoleteRecord::OldEngineering(line)) => line.dive,
            _ => return None,
        };
        Some(Claim::Dive(dive))
    }

    fn grouper(&self) -> Box<dyn Grouper> {
        Box::<grouper::GliderGrouper>::default()
    }

    fn build(&self, segments: Vec<Segment>, builder: &mut DiveBuilder) {
        dive::build(&segments, builder);
    }
}
