//! What an assembler waits for, and what it prints when it has waited long enough.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;
use sbdshore_decode::join::Incomplete;

use super::group::Reading;
use super::{Assembler, SessionId, Summary, Waiting, cycles, estimate, guarded};
use crate::error::Result;

impl Assembler<'_> {
    /// The messages that lack pieces. Groups that lack messages are not among them.
    pub(crate) fn incomplete(&self) -> Vec<Incomplete> {
        self.joiners.values().flat_map(|joiner| joiner.incomplete(&self.vehicle.codec())).collect()
    }

    /// A new piece gives its message a new newest piece, and so starts its wait again.
    pub(super) fn review_waiting(&mut self) {
        let settled: BTreeSet<_> = self
            .summary
            .waiting
            .iter()
            .filter(|old| old.settled)
            .map(|old| old.newest_piece)
            .collect();
        let waiting = self.incomplete().into_iter().map(|pieces| Waiting {
            settled: settled.contains(&SessionId::of_piece(pieces.newest_piece)),
            newest_piece: SessionId::of_piece(pieces.newest_piece),
            pieces: pieces.piece_count,
            last_session: pieces.last_time,
            missing: pieces.missing,
        });
        let Summary { groups, cycles, .. } = &self.summary;
        self.summary.waiting = waiting.chain(groups.waiting()).chain(cycles.waiting()).collect();
    }

    pub(super) fn settle_at(&self) -> Option<DateTime<Utc>> {
        let unsettled = self.summary.waiting.iter().filter(|waiting| !waiting.settled);
        unsettled.map(|waiting| waiting.last_session + self.vehicle.settle).min()
    }

    /// Like [`Self::settle`], and remembered so that a rebuild settles as much.
    pub(crate) fn settle_by_wall_clock(&mut self, now: DateTime<Utc>) -> Result<Vec<Record>> {
        self.summary.settled_until = self.summary.settled_until.max(Some(now));
        self.settle(now)
    }

    /// The notes, and the lines that are certain, of what has waited long enough by `now`.
    pub(crate) fn settle(&mut self, now: DateTime<Utc>) -> Result<Vec<Record>> {
        let (vehicle, mut records) = (self.vehicle, Vec::new());
        if self.settle_at().is_none_or(|due| now < due) {
            return Ok(records);
        }
        self.review_waiting();
        for (place, pieces) in self.incomplete().iter().enumerate() {
            let waiting = &mut self.summary.waiting[place];
            if waiting.settled || now < waiting.last_session + vehicle.settle {
                continue;
            }
            waiting.settled = true;
            let newest = self.history.session(waiting.newest_piece)?;
            records.push(Record::note(format!("incomplete message: {}", pieces.missing)));
            let salvage =
                || Ok(vehicle.codec().salvage(pieces, newest.session.time, estimate(&newest)));
            match guarded(salvage) {
                Ok(salvaged) => {
                    // A run that grows is salvaged again, from its start.
                    for record in salvaged.records {
                        if self.is_new(super::Printed::of(0, record.to_string().as_bytes()))? {
                            records.push(record);
                        }
                    }
                }
                Err(cause) => records.push(Record::note(cause)),
            }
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
        self.review_waiting();
        Ok(records)
    }
}
