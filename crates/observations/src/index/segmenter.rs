//! Cuts an archive into segments.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use chrono::{DateTime, Datelike, TimeDelta, Utc};
use sbdshore_archive::Record;
use sbdshore_archive::lines::Session;

use super::headers::InForce;
use crate::platform::{self, Calibration, Claim, Interpreter, Role, Segment};
use crate::{Estimate, Place, TimeAndPlace};

pub(super) struct OwnedSegment {
    pub(super) interpreter: &'static dyn Interpreter,
    pub(super) segment: Segment,
}

pub(super) struct Segmenter {
    /// Whose the shared lines are.
    diver: &'static dyn Interpreter,
    calibration: Calibration,
    firmware: Option<u16>,
    received: Option<DateTime<Utc>>,
    sent: Option<DateTime<Utc>>,
    latest_session: Option<DateTime<Utc>>,
    /// The last session of each dive so far. A dive that has waited is printed after another's.
    /// It goes by the 16 bits that vehicles count with, and so stays small whatever the file says.
    sessions: BTreeMap<u16, (i32, TimeAndPlace)>,
    /// The dives that have a segment in this message. Their sessions are dropped at its end, or a
    /// dive of the same number could take one after a restart.
    printed: BTreeSet<u16>,
    last: Option<OwnedSegment>,
    /// Whether the last segment can take more lines.
    is_open: bool,
    /// The tags of the damaged lines since the last line of a dive.
    damaged_tags: Vec<String>,
}

impl Segmenter {
    pub(super) fn new(diver: &'static dyn Interpreter) -> Self {
        Self {
            diver,
            calibration: Calibration::default(),
            firmware: None,
            received: None,
            sent: None,
            latest_session: None,
            sessions: BTreeMap::new(),
            printed: BTreeSet::new(),
            last: None,
            is_open: false,
            damaged_tags: Vec::new(),
        }
    }

    /// Returns the segment that this record ends, if it starts another.
    pub(super) fn take(
        &mut self,
        record: Record,
        role: Role,
        bytes: Range<u64>,
    ) -> Option<OwnedSegment> {
        self.note_context(&record, role);
        let dive = role.dive()?;
        let interpreter = role.owner().unwrap_or(self.diver);
        if interpreter.has_shared_lines() {
            self.diver = interpreter;
        }
        let damaged_tags = std::mem::take(&mut self.damaged_tags);
        let opens = matches!(role, Role::Own(_, Claim::OpensSegment(_)));
        let goes_on = !opens && self.goes_on(&record, dive, interpreter);
        self.is_open = true;
        if goes_on && let Some(last) = &mut self.last {
            last.segment.records.push(record);
            last.segment.bytes.end = bytes.end;
            return None;
        }
        self.printed.insert(dive as u16);
        let segment = Segment {
            dive,
            sent: self.sent,
            latest_session: self.latest_session,
            session: self.session_of(dive),
            received: self.received,
            calibration: self.shared_calibration(),
            firmware: self.firmware,
            // A fix opens a message, so what stands before it is another's.
            damaged_tags: if is_fix(&record) { Vec::new() } else { damaged_tags },
            records: vec![record],
            bytes,
        };
        self.last.replace(OwnedSegment { interpreter, segment })
    }

    /// A damaged line's own dive is unknown, so the segments on both sides of it are told.
    pub(super) fn take_damaged(&mut self, tag: &str) {
        self.calibration.forget(tag);
        for interpreter in platform::INTERPRETERS {
            interpreter.forget_calibration(tag, &mut self.calibration);
        }
        let open = self.last.as_mut().filter(|_| self.is_open);
        let lists = open.map(|last| &mut last.segment.damaged_tags).into_iter();
        for tags in lists.chain([&mut self.damaged_tags]) {
            if tags.iter().all(|known| known != tag) {
                tags.push(tag.to_owned());
            }
        }
    }

    /// Of the file so far. Late mail does not move it back, and so casts no doubt on a dive that is
    /// printed after it.
    pub(super) fn latest_session(&self) -> Option<DateTime<Utc>> {
        self.latest_session
    }

    pub(super) fn in_force(&self) -> InForce {
        InForce { calibration: self.calibration, firmware: self.firmware }
    }

    pub(super) fn finish(self) -> Option<OwnedSegment> {
        self.last
    }

    fn session_of(&self, dive: i32) -> TimeAndPlace {
        match self.sessions.get(&(dive as u16)) {
            Some(&(own, session)) if own == dive => session,
            _ => TimeAndPlace { time: self.sent, place: None },
        }
    }

    fn note_context(&mut self, record: &Record, role: Role) {
        self.calibration.update(record);
        if let Some(owner) = role.owner() {
            owner.calibrate(record, &mut self.calibration);
        }
        match record {
            Record::Vehicle(line) => self.firmware = Some(line.firmware),
            Record::Reception(line) => {
                self.received = Some(line.time);
                self.sent = Some(line.time);
                self.is_open = false;
                self.damaged_tags.clear();
                for dive in std::mem::take(&mut self.printed) {
                    self.sessions.remove(&dive);
                }
            }
            Record::Session(line) => {
                self.sent = self.received.map(|time| session_time(line, time).unwrap_or(time));
                self.latest_session = self.latest_session.max(self.sent);
                if line.bytes > 0 {
                    let session = TimeAndPlace { time: self.sent, place: network_estimate(line) };
                    self.sessions.insert(line.dive as u16, (line.dive, session));
                }
            }
            _ => {}
        }
    }

    fn goes_on(&self, record: &Record, dive: i32, interpreter: &dyn Interpreter) -> bool {
        let Some(last) = self.last.as_ref().filter(|_| self.is_open) else { return false };
        // Fixes open a message, which is all that marks one in a file without `!dive` lines.
        let opens_message = self.sent.is_none()
            && is_fix(record)
            && !last.segment.records.last().is_some_and(is_fix);
        !opens_message
            && last.interpreter.platform() == interpreter.platform()
            && last.segment.dive == dive
            && *last.segment.calibration == self.calibration
    }

    /// A calibration seldom changes, so the index keeps one copy for a run of segments.
    fn shared_calibration(&self) -> Rc<Calibration> {
        let last = self.last.as_ref().map(|last| &last.segment.calibration);
        let unchanged = last.filter(|last| ***last == self.calibration);
        unchanged.map_or_else(|| Rc::new(self.calibration), Rc::clone)
    }
}

fn is_fix(record: &Record) -> bool {
    matches!(record, Record::Fix(_))
}

fn network_estimate(line: &Session) -> Option<Place> {
    let (latitude_deg, longitude_deg) = line.latitude_deg.zip(line.longitude_deg)?;
    Some(Estimate::new(latitude_deg, longitude_deg, line.cep_radius_km)?.place)
}

/// An `SBD` line has no year: it is that of the reception, or the one before or after.
pub(super) fn session_time(line: &Session, received: DateTime<Utc>) -> Option<DateTime<Utc>> {
    let years = [1, 0, -1].map(|offset| received.year() + offset);
    years
        .into_iter()
        .filter_map(|year| line.time_in(year))
        .find(|&time| time - received <= TimeDelta::days(1))
}
