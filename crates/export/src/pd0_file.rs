//! An instrument's own file, which is read once from its start.

use std::io::{self, Read};

use sbdshore_archive::Record;
use sbdshore_archive::lines::pd0::Pd0Record;
use sbdshore_decode::pd0::{self, Ensemble};
use sbdshore_observations::adcp::{Bursts, Clock, Ping, RawEnsembles};
use sbdshore_observations::{DiveStream, Period, Problem};

use crate::{Error, Notes};

const CHUNK_BYTES: u64 = 256 << 10;

/// Not read yet, since it may be larger than memory.
pub struct Pd0File {
    pub(crate) input: Box<dyn Read>,
    pub(crate) period: Period,
}

pub(crate) enum Item<'a> {
    Ensemble { ensemble: &'a Ensemble, frame: &'a [u8] },
    Ping(&'a Ping),
}

impl Pd0File {
    /// Hands `take` what lies in the period. The file's losses go to `notes`.
    pub(crate) fn read(
        mut self,
        notes: &mut Notes,
        take: impl FnMut(Item<'_>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let (clock, bursts) = Default::default();
        let mut filter =
            Filter { period: self.period, clock, bursts, undated_pings: 0, take, failure: None };
        let mut reader = pd0::Reader::new();
        let mut chunk = Vec::new();
        while self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)? > 0 {
            reader.push_each(&chunk, |reading, frame| filter.pass(reading, frame));
            filter.check()?;
            chunk.clear();
        }
        let tally = reader.finish_each(|reading, frame| filter.pass(reading, frame));
        filter.check()?;
        if let Some(cause) = tally.failure() {
            return Err(Error::Unrecognised(cause));
        }
        notes.extend(tally.has_losses().then(|| tally.to_string()));
        if filter.undated_pings > 0 && !self.period.is_all_time() {
            notes.push(Problem::Undated("Waves pings", filter.undated_pings).to_string());
        }
        Ok(())
    }

    /// Unless it `keeps_ensembles`, the stream has only their count and their fixes.
    pub(crate) fn into_stream(
        self,
        keeps_ensembles: bool,
        notes: &mut Notes,
    ) -> Result<DiveStream, Error> {
        let mut raw = RawEnsembles::default();
        self.read(notes, |item| match item {
            Item::Ensemble { ensemble, frame } if keeps_ensembles => raw.keep(ensemble, frame),
            Item::Ensemble { ensemble, .. } => raw.note(ensemble),
            Item::Ping(_) => {
                raw.has_pings = true;
                Ok(())
            }
        })?;
        Ok(DiveStream::of_pd0(raw)?)
    }
}

struct Filter<F> {
    period: Period,
    clock: Clock,
    bursts: Bursts,
    undated_pings: usize,
    take: F,
    /// Of `take`, which then gets no more.
    failure: Option<io::Error>,
}

impl<F: FnMut(Item<'_>) -> io::Result<()>> Filter<F> {
    fn pass(&mut self, reading: pd0::Reading, frame: &[u8]) {
        if let (None, Record::Pd0(record)) = (&self.failure, reading.into()) {
            self.failure = self.offer(record, frame).err();
        }
    }

    fn offer(&mut self, record: Pd0Record, frame: &[u8]) -> io::Result<()> {
        if let Pd0Record::Ensemble(ensemble) = &record {
            let time = self.clock.best_time(ensemble);
            if self.period.contains(Some(time)) {
                (self.take)(Item::Ensemble { ensemble, frame })?;
            }
        } else if let Some(ping) = self.bursts.take(record) {
            self.undated_pings += usize::from(ping.time.is_none());
            if ping.lies_in(self.period) {
                (self.take)(Item::Ping(&ping))?;
            }
        }
        Ok(())
    }

    fn check(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}
