//! All that an archive gives, in memory.

use std::io::Cursor;

use sbdshore_decode::pd0::Ensemble;
use sbdshore_observations::adcp::Ping;
use sbdshore_observations::{Contents, Deployment, Dive, Dives, PROFILES, Problem, Variable};

#[derive(Debug, PartialEq)]
pub(super) struct Observed {
    pub(super) deployment: Deployment,
    pub(super) contents: Contents,
    pub(super) problems: Vec<Problem>,
    pub(super) dives: Vec<Dive>,
    ensembles: Vec<Ensemble>,
    pings: Vec<Ping>,
}

pub(super) fn open(archive: &[u8]) -> Dives {
    Dives::open(Cursor::new(archive.to_vec()), None).unwrap()
}

impl Observed {
    pub(super) fn read(archive: &[u8]) -> Self {
        let mut dives = open(archive);
        Self {
            deployment: dives.deployment().clone(),
            contents: dives.contents().clone(),
            problems: dives.problems().to_vec(),
            dives: dives.iter().map(Result::unwrap).collect(),
            ensembles: dives.ensembles().map(Result::unwrap).collect(),
            pings: dives.pings().map(Result::unwrap).collect(),
        }
    }

    pub(super) fn dive(&self, number: i32) -> &Dive {
        self.dives.iter().rfind(|dive| dive.number == number).unwrap()
    }
}

/// A variable at each level of a dive's main profile.
pub(super) fn values(dive: &Dive, variable: &Variable) -> Vec<Option<f64>> {
    dive.profile(PROFILES).map_or(Vec::new(), |it| it.column(variable).unwrap().values.clone())
}
