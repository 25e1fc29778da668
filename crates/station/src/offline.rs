//! Decoding with no station: the same joining and decoding, over a store that is never saved.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Record;
use sbdshore_decode::join::{Joined, Joiner, Piece};
use sbdshore_gateway::Receipt;

use crate::config::Vehicle;
use crate::error::Result;
use crate::pipeline::SessionId;
use crate::store::{self, Origin, SessionRow, Store, Tally};

/// What some emails gave.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Data lines and notes.
    pub records: Vec<Record>,
    /// How many messages were damaged, undecodable or incomplete.
    pub failures: usize,
}

/// The messages of some emails, not yet decoded.
#[derive(Debug, Default)]
pub struct Messages {
    /// Each with the time of the session that made it whole.
    pub messages: Vec<(DateTime<Utc>, Vec<u8>)>,
    /// Why some bytes are in no message.
    pub faults: Vec<String>,
}

pub struct OfflineDecoder {
    store: Store,
}

impl OfflineDecoder {
    pub fn new() -> Result<Self> {
        Ok(Self { store: Store::in_memory()? })
    }

    pub fn add(&self, email: &Receipt) -> Result<()> {
        // No time is too late here, so every session counts at its own.
        let stored_at = email.sessions.iter().map(|session| session.time).max().unwrap_or_default();
        self.store.add_mail(email, &Origin::default(), stored_at, &mut Tally::default())
    }

    fn oldest_first(&self) -> Result<Vec<SessionRow>> {
        let mut rows =
            self.store.unfiled(store::Outcome::Pending, SessionId::default(), u32::MAX)?;
        rows.sort_by_key(|row| row.stored.counts_at);
        Ok(rows)
    }

    /// Only joins all that was added, as `vehicle` cuts its messages.
    pub fn join(self, vehicle: &Vehicle) -> Result<Messages> {
        let (mut joiners, mut found) = (BTreeMap::new(), Messages::default());
        for (SessionRow { stored, .. }, id) in self.oldest_first()?.into_iter().zip(0..) {
            let session = stored.session;
            if !session.is_sound() {
                found.faults.extend(session.fault());
                continue;
            }
            let new_joiner = || Joiner::new(vehicle.framing, vehicle.join_within);
            let joiner = joiners.entry(session.imei).or_insert_with(new_joiner);
            let piece = Piece::new(id, session.momsn, stored.counts_at, session.payload);
            for joined in joiner.push(piece, &vehicle.codec()) {
                match joined {
                    Joined::Message(whole) => found.messages.push((session.time, whole.bytes)),
                    Joined::Malformed(error) => found.faults.push(error.to_string()),
                    Joined::Abandoned(pieces) => found.faults.push(pieces.missing),
                    _ => {}
                }
            }
        }
        let incomplete = joiners.values().flat_map(|joiner| joiner.incomplete(&vehicle.codec()));
        found.faults.extend(incomplete.map(|pieces| pieces.missing));
        Ok(found)
    }

    /// Decodes all that was added as `vehicle`'s, oldest session first, each modem by itself.
    pub fn decode(self, vehicle: &Vehicle) -> Result<Outcome> {
        let rows = self.oldest_first()?;
        let mut outcome = Outcome::default();
        let mut assemblers = BTreeMap::new();
        for SessionRow { stored, .. } in &rows {
            let assembler = match assemblers.entry(stored.session.imei) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(self.store.new_assembler(vehicle)?),
            };
            let taken = assembler.take(stored, vehicle)?;
            outcome.failures +=
                usize::from(taken.cause.is_some() || stored.session.damage.is_some());
            outcome.records.extend(taken.settled.into_iter().chain(taken.records));
        }
        for assembler in assemblers.values_mut() {
            outcome
                .records
                .extend(assembler.settle(DateTime::<Utc>::MAX_UTC - TimeDelta::days(1))?);
            // Each packet of a dive stands by itself, so a dive that lacks some is no failure.
            outcome.failures += assembler.incomplete().len();
        }
        outcome
            .records
            .retain(|record| !matches!(record, Record::Reception(_) | Record::Session(_)));
        Ok(outcome)
    }
}
