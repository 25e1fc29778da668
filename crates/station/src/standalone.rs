//! Decoding with no station: the same joining and decoding, over a store that is never saved.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Record;
use sbdshore_mail::Email;

use crate::config::Vehicle;
use crate::error::Result;
use crate::store::{self, Origin, SessionId, Store, Tally};
use crate::track::Track;

/// What some emails gave.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Data lines and notes.
    pub records: Vec<Record>,
    /// How many messages were damaged, undecodable or incomplete.
    pub failures: usize,
}

pub struct Standalone {
    store: Store,
}

impl Standalone {
    pub fn new() -> Result<Self> {
        Ok(Self { store: Store::in_memory()? })
    }

    pub fn add(&self, email: &Email) -> Result<()> {
        // No time is too late here, so every session counts at its own.
        let stored_at = email.sessions.iter().map(|session| session.time).max().unwrap_or_default();
        self.store.add_mail(email, &Origin::default(), stored_at, &mut Tally::default())
    }

    /// Decodes all that was added as `vehicle`'s, oldest session first, each modem by itself.
    pub fn decode(self, vehicle: &Vehicle) -> Result<Outcome> {
        let mut sessions =
            self.store.unfiled(store::Outcome::Pending, SessionId::default(), u32::MAX)?;
        sessions.sort_by_key(|stored| stored.counts_at);
        let (mut outcome, mut tracks) = (Outcome::default(), BTreeMap::new());
        for stored in &sessions {
            let track = tracks
                .entry(stored.session.imei)
                .or_insert_with(|| Track::new(&self.store, vehicle));
            let taken = track.take(stored, vehicle)?;
            outcome.failures +=
                usize::from(taken.cause.is_some() || stored.session.damage.is_some());
            outcome.records.extend(taken.settled.into_iter().chain(taken.records));
        }
        for track in tracks.values_mut() {
            outcome.records.extend(track.settle(DateTime::<Utc>::MAX_UTC - TimeDelta::days(1))?);
            // Each packet of a dive stands by itself, so a dive that lacks some is no failure.
            outcome.failures += track.incomplete().len();
        }
        outcome
            .records
            .retain(|record| !matches!(record, Record::Reception(_) | Record::Session(_)));
        Ok(outcome)
    }
}
