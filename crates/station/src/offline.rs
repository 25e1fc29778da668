//! Decoding with no station: the same joining and decoding, over a store that is never saved.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Record;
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

    /// Decodes all that was added as `vehicle`'s, oldest session first, each modem by itself.
    pub fn decode(self, vehicle: &Vehicle) -> Result<Outcome> {
        let mut rows =
            self.store.unfiled(store::Outcome::Pending, SessionId::default(), u32::MAX)?;
        rows.sort_by_key(|row| row.stored.counts_at);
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
