//! Where in an archive an ADCP's ensembles and Waves pings are.

use std::ops::Range;

use chrono::NaiveDateTime;
use sbdshore_archive::lines::pd0::Pd0Record;
use sbdshore_archive::{Position, Record};
use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};

use super::Archive;
use crate::Error;
use crate::adcp::{AdcpSummary, Bursts, Ping, fix_of};

/// A burst has thousands of short lines, so they are indexed and read in runs of about this size.
const WAVES_RUN_BYTES: u64 = 64 << 10;

#[derive(Default)]
pub(super) struct AdcpIndex {
    ensembles: Vec<IndexedEnsemble>,
    waves: Vec<Range<u64>>,
    has_pings: bool,
}

struct IndexedEnsemble {
    time: NaiveDateTime,
    coordinate_system: CoordinateSystem,
    fix: Option<Position>,
    bytes: Range<u64>,
}

impl AdcpIndex {
    pub(super) fn note(&mut self, record: &Record, bytes: Range<u64>) {
        match record {
            Record::Pd0(Pd0Record::Ensemble(ensemble)) => self.ensembles.push(IndexedEnsemble {
                time: ensemble.variable.time,
                coordinate_system: ensemble.fixed.coordinate_system,
                fix: fix_of(ensemble),
                bytes,
            }),
            Record::Pd0(line) => {
                self.has_pings |= matches!(line, Pd0Record::WavePing(_));
                match self.waves.last_mut() {
                    Some(run) if bytes.end - run.start <= WAVES_RUN_BYTES => run.end = bytes.end,
                    _ => self.waves.push(bytes),
                }
            }
            _ => {}
        }
    }

    /// Puts the ensembles in order of time, however late their mail came.
    pub(super) fn sort(&mut self) {
        self.ensembles.sort_by_key(|ensemble| ensemble.time);
    }

    pub(super) fn summary(&self) -> AdcpSummary {
        AdcpSummary {
            coordinate_systems: self.ensembles.iter().map(|it| it.coordinate_system).collect(),
            fixes: self.ensembles.iter().filter_map(|ensemble| ensemble.fix).collect(),
            has_pings: self.has_pings,
        }
    }

    pub(super) fn ensemble(&self, place: usize, archive: &mut Archive) -> Result<Ensemble, Error> {
        match archive.records_in(self.ensembles[place].bytes.clone())?.pop() {
            Some(Record::Pd0(Pd0Record::Ensemble(ensemble))) => Ok(*ensemble),
            _ => Err(Error::Rewritten),
        }
    }

    pub(super) fn pings(&self, archive: &mut Archive) -> impl Iterator<Item = Result<Ping, Error>> {
        let mut bursts = Bursts::default();
        self.waves.iter().flat_map(move |run| match archive.records_in(run.clone()) {
            Ok(records) => {
                let pings = records.into_iter().filter_map(|record| match record {
                    Record::Pd0(line) => bursts.take(line),
                    _ => None,
                });
                pings.map(Ok).collect()
            }
            Err(error) => vec![Err(error.into())],
        })
    }
}
