//! Where in an archive an ADCP's ensembles and Waves pings are.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::ops::Range;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::Note;
use sbdshore_archive::lines::pd0::Pd0Record;
use sbdshore_archive::{Position, Record};
use sbdshore_decode::pd0::{Ensemble, WavePing};

use super::Archive;
use crate::adcp::{Bursts, Clock, Ping, fix_of};
use crate::scratch::List;
use crate::{Error, Period, packed};

/// A burst has thousands of short lines, so they are indexed and read in runs of about this size.
const WAVES_RUN_BYTES: u64 = 64 << 10;

#[derive(Default)]
pub(crate) struct AdcpIndex {
    ensembles: List<IndexedEnsemble>,
    waves: Vec<Range<u64>>,
    /// Whether the lines come from a message that lacked pieces.
    is_salvaging: bool,
    /// The digests of such pings, and whether each also stands in a burst whose start is known.
    salvaged_pings: HashMap<u64, bool>,
    bursts: Bursts,
    clock: Clock,
    /// Only the pings in it are wanted.
    period: Period,
}

packed! {
    struct IndexedEnsemble {
        /// By the instrument's clock.
        time: DateTime<Utc>,
        utc: DateTime<Utc>,
        digest: u64,
        fix: Option<Position>,
        bytes: Range<u64>,
    }
}

impl AdcpIndex {
    pub(super) fn note(&mut self, record: &Record, bytes: Range<u64>) -> io::Result<()> {
        match record {
            Record::Pd0(Pd0Record::Ensemble(ensemble)) => {
                self.ensembles.push(&IndexedEnsemble {
                    time: ensemble.variable.time.and_utc(),
                    utc: self.clock.best_time(ensemble),
                    digest: ensemble_digest(ensemble),
                    fix: fix_of(ensemble),
                    bytes,
                })?
            }
            Record::Pd0(line) => {
                if let Some(ping) = self.bursts.take(line.clone()) {
                    self.note_ping(&ping);
                }
                match self.waves.last_mut() {
                    Some(run) if bytes.end - run.start <= WAVES_RUN_BYTES => run.end = bytes.end,
                    _ => self.waves.push(bytes),
                }
            }
            Record::Note(note) => {
                let text = note.text.as_bytes().trim_ascii_start();
                self.is_salvaging |= text.starts_with(Note::INCOMPLETE_MESSAGE.as_bytes());
            }
            Record::Reception(_) => self.is_salvaging = false,
            _ => {}
        }
        Ok(())
    }

    fn note_ping(&mut self, ping: &Ping) {
        let digest = ping_digest(&ping.sample);
        if self.is_salvaging {
            self.salvaged_pings.entry(digest).or_default();
        }
        if let Some(is_dated) = self.salvaged_pings.get_mut(&digest) {
            *is_dated |= ping.time.is_some();
        }
    }

    /// Of the copies of a salvaged ping, the first that has a time is kept, if any has.
    fn is_kept(&self, ping: &Ping, seen: &mut HashSet<u64>) -> bool {
        let digest = ping_digest(&ping.sample);
        match self.salvaged_pings.get(&digest) {
            None => true,
            Some(true) if ping.time.is_none() => false,
            Some(_) => seen.insert(digest),
        }
    }

    /// Puts the ensembles in order of time, however late their mail came. One that was saved from
    /// an incomplete message is printed again with the whole, and counts once.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        self.ensembles.sort_by_key(|ensemble| ensemble.time)?;
        let (mut time, mut digests) = (None, HashSet::new());
        self.ensembles.retain(|ensemble| {
            if time != Some(ensemble.time) {
                (time, digests) = (Some(ensemble.time), HashSet::new());
            }
            digests.insert(ensemble.digest)
        })
    }

    pub(super) fn retain(&mut self, period: Period) -> io::Result<()> {
        self.period = period;
        self.ensembles.retain(|ensemble| period.contains(Some(ensemble.utc)))
    }

    pub(crate) fn ensemble_count(&self) -> usize {
        self.ensembles.len()
    }

    pub(super) fn fixes(&self) -> impl Iterator<Item = io::Result<Position>> {
        self.ensembles.iter().filter_map(|ensemble| ensemble.map(|it| it.fix).transpose())
    }

    pub(crate) fn ensemble(&self, place: usize, archive: &mut Archive) -> Result<Ensemble, Error> {
        match archive.records_in(self.ensembles.get(place)?.bytes)?.pop() {
            Some(Record::Pd0(Pd0Record::Ensemble(ensemble))) => Ok(*ensemble),
            _ => Err(Error::Rewritten),
        }
    }

    pub(crate) fn pings(&self, archive: &mut Archive) -> impl Iterator<Item = Result<Ping, Error>> {
        let mut bursts = Bursts::default();
        let mut seen = HashSet::new();
        self.waves.iter().flat_map(move |run| match archive.records_in(run.clone()) {
            Ok(records) => {
                let pings = records.into_iter().filter_map(|record| match record {
                    Record::Pd0(line) => bursts.take(line),
                    _ => None,
                });
                let pings = pings.filter(|ping| self.is_kept(ping, &mut seen));
                pings.filter(|ping| ping.lies_in(self.period)).map(Ok).collect()
            }
            Err(error) => vec![Err(error.into())],
        })
    }
}

/// Numbers and times can repeat, so the measurements count too. The place in its message does not.
fn ensemble_digest(ensemble: &Ensemble) -> u64 {
    let mut hasher = DefaultHasher::new();
    for profile in std::iter::once(ensemble).chain(ensemble.second_profile.as_deref()) {
        let Ensemble { variable, velocity_mm_s, correlation, echo, bottom_track, .. } = profile;
        (variable.number, variable.heading_cdeg, variable.pitch_cdeg).hash(&mut hasher);
        (profile.fixed.serial, profile.is_second_profile).hash(&mut hasher);
        (velocity_mm_s, correlation, echo).hash(&mut hasher);
        bottom_track.as_ref().map(|it| (it.range_cm, it.velocity_mm_s)).hash(&mut hasher);
    }
    hasher.finish()
}

fn ping_digest(ping: &WavePing) -> u64 {
    let mut hasher = DefaultHasher::new();
    (ping.ping, ping.since_start_cs, ping.pressure_dapa).hash(&mut hasher);
    (ping.surface_mm, &ping.velocity_mm_s).hash(&mut hasher);
    hasher.finish()
}
