//! One file's sessions, turned into its lines.
//!
//! An assembler reads only its history and has no clock, so the same sessions in the same order give the same
//! lines, whether they are arriving, being rebuilt or being decoded with no station.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::Note;
use sbdshore_archive::{Fact, Identity, Platform, Position, Record};
use sbdshore_decode::join::Joined;

use super::joiners::{Joiners, framing_advice};
use super::vitals::NewReports;
use super::{Claim, History, Printed, Stored, Summary, envelope, health};
use crate::config::Vehicle;
use crate::error::Result;

/// What a session gave.
#[derive(Debug, Default)]
pub(crate) struct Taken {
    /// The lines of older messages that the session, or its time, has settled.
    pub(crate) settled: Vec<Record>,
    pub(crate) records: Vec<Record>,
    /// Why its message could not be decoded.
    pub(crate) cause: Option<String>,
    /// The message that it completed.
    pub(super) identity: Option<Identity>,
}

impl Taken {
    /// The dive of the message that it completed.
    pub(crate) fn dive(&self) -> Option<i32> {
        self.identity.map(|identity| identity.dive)
    }

    pub(super) fn refuse(&mut self, cause: String, message: &[u8]) {
        self.records
            .extend([Record::note(format!("{}{cause}", Note::NOT_DECODED)), Record::raw(message)]);
        self.cause = Some(cause);
    }
}

/// What an assembler leaves for the next one.
pub(crate) struct Assembled {
    pub(crate) summary: Summary,
    /// When something will have waited long enough.
    pub(crate) settle_at: Option<DateTime<Utc>>,
    /// The messages that it has added to the file.
    pub(crate) printed: BTreeSet<Printed>,
    pub(crate) reports: NewReports,
}

pub(crate) struct Assembler<'a> {
    pub(super) history: Box<dyn History + 'a>,
    pub(super) vehicle: &'a Vehicle,
    pub(super) summary: Summary,
    pub(super) joiners: Joiners<'a>,
    /// What the last session says of commands from shore.
    replies: Vec<Fact>,
    pub(super) printed: BTreeSet<Printed>,
    pub(super) reports: NewReports,
}

impl<'a> Assembler<'a> {
    /// Goes on from a file's `summary`.
    pub(crate) fn resume(
        history: Box<dyn History + 'a>,
        vehicle: &'a Vehicle,
        summary: Summary,
    ) -> Result<Self> {
        let joiners = Joiners::resume(&*history, vehicle, &summary)?;
        Ok(Self {
            history,
            vehicle,
            summary,
            joiners,
            replies: Vec::new(),
            printed: BTreeSet::new(),
            reports: NewReports::default(),
        })
    }

    pub(crate) fn finish(mut self) -> Assembled {
        self.joiners.save(&mut self.summary);
        self.summary.waiting = self.joiners.waiting().chain(self.waiting_dives()).collect();
        let settle_at = self.settle_at(&self.summary.waiting);
        Assembled { settle_at, summary: self.summary, printed: self.printed, reports: self.reports }
    }

    pub(crate) fn vehicle(&self) -> &'a Vehicle {
        self.vehicle
    }

    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }

    pub(crate) fn replies(&self) -> &[Fact] {
        &self.replies
    }

    pub(super) fn note_replies(&mut self, facts: &[Fact]) {
        let is_reply = |fact: &&Fact| {
            matches!(fact, Fact::CommandEcho(_) | Fact::CommandAccepted | Fact::CommandRejected(_))
        };
        self.replies.extend(facts.iter().filter(is_reply).cloned());
    }

    /// `reader` is the assembler's own vehicle, or for unassigned mail the stand-in that suits it.
    pub(crate) fn take(&mut self, stored: &Stored, reader: &Vehicle) -> Result<Taken> {
        self.replies.clear();
        let mut taken = Taken {
            settled: self.settle(stored.counts_at)?,
            records: envelope::notes(stored, reader),
            ..Taken::default()
        };
        self.note_session(stored, reader);
        for joined in self.joiners.push(stored) {
            match joined {
                Joined::Message(whole) => self.message(&whole, stored, reader, &mut taken)?,
                Joined::Malformed(error) => {
                    let payload = &stored.session.payload;
                    taken.refuse(error.to_string() + &framing_advice(payload, reader), payload);
                }
                Joined::Abandoned(pieces) => taken.records.extend(self.abandon(&pieces)?),
                _ => taken.records.push(Record::note("this piece has come before")),
            }
        }
        let decoded_before =
            if reader.platform == Platform::Raw { 0 } else { self.summary.last_decoded_dive };
        let identity = taken.identity.unwrap_or_default();
        let dive = taken.identity.map_or(decoded_before, |identity| identity.dive);
        let serial =
            identity.serial.filter(|_| reader.mission.is_none()).unwrap_or(reader.serial());
        taken.records.splice(
            ..0,
            envelope::lines(stored, reader.settings.dialect, serial, dive, identity.packet),
        );
        Ok(taken)
    }

    fn note_session(&mut self, stored: &Stored, reader: &Vehicle) {
        let (summary, session, at) = (&mut self.summary, &stored.session, stored.counts_at);
        summary.sessions += 1;
        summary.first_session = Some(summary.first_session.map_or(at, |first| first.min(at)));
        health::update(&mut summary.last_session, at, session.imei);
        if !summary.modems.contains(&session.imei) {
            summary.modems.push(session.imei);
        }
        if summary.estimate.is_none_or(|old| old.time <= at) {
            summary.estimate = estimate(stored).or(summary.estimate);
        }
        if reader.mission.is_none()
            && let Some(Identity { serial: Some(serial), dive, .. }) =
                Identity::of_x_frame(&session.payload)
        {
            health::update(&mut summary.claims_to_be, at, Claim { serial, dive });
        }
    }
}

pub(crate) fn estimate(stored: &Stored) -> Option<Position> {
    let estimate = stored.session.estimate?;
    Some(Position {
        time: stored.counts_at,
        latitude_deg: estimate.latitude_deg,
        longitude_deg: estimate.longitude_deg,
    })
}

/// No decoder should panic. If one does, its message must not stop the station at every start.
pub(super) fn guarded<T>(
    decode: impl FnOnce() -> Result<T, sbdshore_decode::Error>,
) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(decode)) {
        Ok(outcome) => outcome.map_err(|error| error.to_string()),
        Err(_) => Err("the decoder failed, which is a fault in sbdshore".to_owned()),
    }
}
