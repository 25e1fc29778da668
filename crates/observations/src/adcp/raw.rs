//! The ensembles of a PD0 file, which has no index and may come from a pipe.

use std::io;
use std::ops::Range;

use sbdshore_archive::Position;
use sbdshore_decode::pd0::Ensemble;

use super::fix_of;
use crate::Error;
use crate::scratch::{List, Spool};

/// In the file's order.
#[derive(Default)]
pub struct RawEnsembles {
    frames: Spool,
    places: List<Range<u64>>,
    pub(crate) fixes: List<Position>,
    pub(crate) count: usize,
    /// Whether the file has Waves pings too, which are not kept.
    pub has_pings: bool,
}

impl RawEnsembles {
    /// Counts an ensemble, and keeps its fix. That is all that a track needs.
    pub fn note(&mut self, ensemble: &Ensemble) -> io::Result<()> {
        self.count += 1;
        fix_of(ensemble).map_or(Ok(()), |fix| self.fixes.push(&fix))
    }

    /// The same, and keeps the ensemble to be read again.
    pub fn keep(&mut self, ensemble: &Ensemble, frame: &[u8]) -> io::Result<()> {
        let start = self.frames.len();
        self.frames.append(frame)?;
        self.places.push(&(start..self.frames.len()))?;
        self.note(ensemble)
    }

    pub(crate) fn get(&self, place: usize) -> Result<Ensemble, Error> {
        let frame = self.frames.read(self.places.get(place)?)?;
        Ok(*Ensemble::of_frame(&frame).ok_or(Error::Rewritten)?)
    }
}
