//! NKE's floats.

mod dive;
mod engineering;
mod grouper;
mod tables;

use sbdshore_archive::lines::arvor::ArvorRecord;
use sbdshore_archive::{Platform, Record};

use super::{Claim, DiveBuilder, Grouper, Interpreter, Segment};
use crate::Dive;

pub(super) struct Arvor;

impl Interpreter for Arvor {
    fn platform(&self) -> Platform {
        Platform::Arvor
    }

    fn set_pressure_dbar(&self, dive: &Dive) -> Option<f64> {
        engineering::set_pressure_dbar(dive)
    }

    /// One message may hold cycles of the same number from before and after a reset, so the two
    /// lines that date what follows them each open a segment.
    fn claim(&self, record: &Record) -> Option<Claim> {
        use ArvorRecord::*;
        let Record::Arvor(line) = record else { return None };
        Some(match line {
            ArvorReport(line) => Claim::OpensSegment(line.dive),
            ArvorCycle(line) => Claim::OpensSegment(line.dive),
            ArvorSummary(line) => Claim::Dive(line.dive),
            ArvorIncident(line) => Claim::Dive(line.dive),
            ArvorTimes(line) => Claim::Dive(line.dive),
            ArvorParameters(line) => Claim::Dive(line.dive),
            ArvorPumpStop(line) => Claim::Dive(line.dive),
            ArvorOxygen(line) => Claim::Dive(line.dive),
            ArvorSeries(line) => Claim::Dive(line.dive),
            ArvorHydraulics(line) => Claim::Dive(line.dive),
            _ => return None,
        })
    }

    fn grouper(&self) -> Box<dyn Grouper> {
        Box::<grouper::ByReset>::default()
    }

    fn build(&self, segments: Vec<Segment>, builder: &mut DiveBuilder) {
        dive::build(segments, builder);
    }
}

/// The lines of one variant in some segments.
macro_rules! lines_of {
    ($variant:ident in $segments:expr) => {
        $segments.iter().flat_map(|segment| &segment.records).filter_map(|record| match record {
            sbdshore_archive::Record::Arvor(
                sbdshore_archive::lines::arvor::ArvorRecord::$variant(line),
            ) => Some(line),
            _ => None,
        })
    };
}
use lines_of;
