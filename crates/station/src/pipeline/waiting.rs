//! What an assembler waits for, and what it prints when it has waited long enough.

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;
use sbdshore_archive::lines::Note;
use sbdshore_decode::join::{Framing, Incomplete, MAX_WAITING_PIECES};

use super::group::Reading;
use super::joiners::framing_advice;
use super::{Assembler, Printed, SessionId, Waiting, cycles, estimate, guarded};
use crate::error::Result;

impl Assembler<'_> {
    /// The messages that lack pieces. Groups that lack messages are not among them.
    pub(crate) fn incomplete(&self) -> Vec<Incomplete> {
        self.joiners.incomplete()
    }

    pub(super) fn waiting_dives(&self) -> impl Iterator<Item = Waiting> {
        self.summary.groups.waiting().chain(self.summary.cycles.waiting())
    }

    /// When the first of these will have waited long enough.
    pub(super) fn settle_at(&self, waiting: &[Waiting]) -> Option<DateTime<Utc>> {
        let unsettled = waiting.iter().filter(|waiting| !waiting.settled);
        unsettled.map(|waiting| waiting.last_session + self.vehicle.settle).min()
    }

    /// Like [`Self::settle`], and remembered so that a rebuild settles as much.
    pub(crate) fn settle_by_wall_clock(&mut self, now: DateTime<Utc>) -> Result<Vec<Record>> {
        self.summary.settled_until = self.summary.settled_until.max(Some(now));
        self.settle(now)
    }

    /// The notes, and the lines that are certain, of what has waited long enough by `now`.
    pub(super) fn settle_all(&mut self, now: DateTime<Utc>) -> Result<Vec<Record>> {
        let (vehicle, mut records) = (self.vehicle, Vec::new());
        for pieces in self.joiners.settle(now) {
            let newest = self.history.session(SessionId::of_piece(pieces.newest_piece))?;
            // Without their headers, parcels show nothing of how they were framed.
            let start = match vehicle.framing {
                Framing::Parcel => &newest.session.payload,
                _ => pieces.stretches.first().unwrap_or(&newest.session.payload),
            };
            let advice = framing_advice(start, vehicle);
            records.push(Record::note(format!(
                "{}{}{advice}",
                Note::INCOMPLETE_MESSAGE,
                pieces.missing
            )));
            records.extend(self.salvage(&pieces)?);
        }
        let dives: Vec<_> = self.waiting_dives().collect();
        if self.settle_at(&dives).is_none_or(|due| now < due) {
            return Ok(records);
        }
        let reading = Reading { history: &*self.history, settings: &vehicle.settings };
        records.extend(self.summary.groups.settle(reading, now, vehicle.settle)?);
        if let Some(codec) = vehicle.codec().cycles() {
            let reading = cycles::Reading { history: &*self.history, codec };
            records.extend(self.summary.cycles.settle(reading, now, vehicle.settle)?);
        } else {
            // The vehicle has been given another platform, and nothing can read them.
            self.summary.cycles = cycles::Cycles::default();
        }
        Ok(records)
    }

    /// The note, and the lines that are certain, of pieces that a joiner has given up.
    pub(super) fn abandon(&mut self, pieces: &Incomplete) -> Result<Vec<Record>> {
        let mut records = vec![Record::note(format!(
            "the limit of {MAX_WAITING_PIECES} waiting pieces is reached, so the oldest wait no longer: {}",
            pieces.missing
        ))];
        if !self.joiners.is_settled(pieces.newest_piece) {
            records.extend(self.salvage(pieces)?);
        }
        Ok(records)
    }

    fn salvage(&mut self, pieces: &Incomplete) -> Result<Vec<Record>> {
        let newest = self.history.session(SessionId::of_piece(pieces.newest_piece))?;
        let codec = self.vehicle.codec();
        let salvaged =
            guarded(|| Ok(codec.salvage(pieces, newest.session.time, estimate(&newest))));
        let salvaged = match salvaged {
            Ok(salvaged) => salvaged,
            Err(cause) => return Ok(vec![Record::note(cause)]),
        };
        if !salvaged.facts.is_empty() {
            let dive = self.summary.last_decoded_dive;
            self.summary.health.absorb(pieces.last_time, dive, salvaged.facts);
        }
        // A run that grows is salvaged again, from its start.
        let mut records = Vec::new();
        for record in salvaged.records {
            let is_new = self.is_new(Printed::of(0, record.to_string().as_bytes()))?;
            records.extend(is_new.then_some(record));
        }
        Ok(records)
    }
}
