//! ADCPs. They have no dives, and their ensembles and pings are indexed apart.

use sbdshore_archive::lines::pd0::Pd0Record;
use sbdshore_archive::{Platform, Record};

use super::{Claim, Interpreter};

pub(super) struct Pd0;

impl Interpreter for Pd0 {
    fn platform(&self) -> Platform {
        Platform::Pd0
    }

    fn has_shared_lines(&self) -> bool {
        false
    }

    fn claim(&self, record: &Record) -> Option<Claim> {
        use Pd0Record::*;
        match record {
            Record::Pd0(
                Ensemble(_) | WaveFirstLeader(_) | WavePing(_) | WaveAttitude(_)
                | WaveLastLeader(_),
            ) => Some(Claim::Vehicle),
            _ => None,
        }
    }
}
