//! Each dive's vitals: what single messages tell, and the dives that follow from all of them.
//!
//! The store keeps what each message told, and never changes it. Dives are put together only when
//! they are read, so the order in which mail came leaves no trace.

mod gather;
mod slope;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_archive::vitals::{FixAttempt, FixPhase, Vitals};
use sbdshore_decode::join::Whole;

pub(crate) use gather::gather;

pub(crate) use slope::median;
pub use slope::slope_per_day;

use super::{Assembler, SessionId, Stored};
use crate::error::Result;

/// An assembler holds no more than this many reports, which bounds a rebuild's memory.
const MOST_REPORTS_HELD: usize = 10_000;

/// What one message told of one dive.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Report {
    /// When the last piece of the message was sent.
    pub(crate) sent: DateTime<Utc>,
    pub(crate) vitals: Vitals,
}

/// The reports of the messages that an assembler has taken.
#[derive(Debug, Default)]
pub(crate) struct NewReports {
    pub(crate) reports: Vec<Report>,
    /// Whether there were too many to hold, so that they must be read from the mail again.
    pub(crate) overflowed: bool,
    /// The session that the last of them came in.
    last_session: Option<SessionId>,
}

/// One dive, or one message of a vehicle that does not dive.
#[derive(Debug, Clone, PartialEq)]
pub struct DiveVitals {
    /// When it came up: by its own fix, or else by its first message.
    pub time: DateTime<Utc>,
    /// When the last message about it was sent.
    pub last_message: DateTime<Utc>,
    /// What all its messages tell. Its `depth_dbar` is set wherever they allow it.
    pub vitals: Vitals,
}

impl DiveVitals {
    /// False for what a vehicle sends before its first dive, and for one that does not dive.
    pub fn is_dive(&self) -> bool {
        self.vitals.dive.is_some_and(|number| number > 0)
    }

    /// Its valid fixes, oldest first.
    pub fn fixes(&self) -> impl DoubleEndedIterator<Item = Position> {
        self.vitals.fixes.iter().filter_map(FixAttempt::position)
    }

    /// Where it came up.
    pub fn end_fix(&self) -> Option<Position> {
        self.fixes_of(FixPhase::End).next()
    }

    fn fixes_of(&self, phase: FixPhase) -> impl DoubleEndedIterator<Item = Position> {
        let attempts = self.vitals.fixes.iter().filter(move |fix| fix.phase == phase);
        attempts.filter_map(FixAttempt::position)
    }
}

impl Assembler<'_> {
    /// Takes in what a new message tells, which `stored` has completed.
    pub(super) fn note_vitals(&mut self, all: Vec<Vitals>, stored: &Stored, sent: DateTime<Utc>) {
        let new = &mut self.reports;
        if self.vehicle.mission.is_none() || new.overflowed {
            return;
        }
        for mut vitals in all.into_iter().filter(|vitals| *vitals != Vitals::default()) {
            for fix in &mut vitals.fixes {
                let is_wrong = fix.position().is_some_and(|it| it.is_from_the_future(sent));
                fix.place_deg = fix.place_deg.filter(|_| !is_wrong);
            }
            let continues = new.last_session == Some(stored.id) && vitals.dive.is_some();
            match new.reports.last_mut() {
                Some(last) if continues && last.vitals.dive == vitals.dive => {
                    last.vitals.absorb(vitals);
                }
                Some(_) => new.reports.push(Report { sent, vitals }),
                // Most files of a large batch get only one, and need no room for more.
                None => new.reports = vec![Report { sent, vitals }],
            }
            new.last_session = Some(stored.id);
        }
        if new.reports.len() > MOST_REPORTS_HELD {
            *new = NewReports { overflowed: true, ..NewReports::default() };
        }
    }

    /// When the last of a message's pieces was sent, whichever of them came last.
    pub(super) fn sent_at(&self, whole: &Whole, stored: &Stored) -> Result<DateTime<Utc>> {
        let mut sent = stored.counts_at;
        for piece in whole.pieces.iter().map(|&piece| SessionId::of_piece(piece)) {
            if piece != stored.id {
                sent = sent.max(self.history.session(piece)?.counts_at);
            }
        }
        Ok(sent)
    }

    /// Hands over the reports so far, so that they need not be held.
    pub(crate) fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports.reports)
    }
}
