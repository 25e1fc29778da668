//! Gathers an archive's sessions from its `SBD` lines, and from the notes and `RAW` lines under them.

use std::ops::Range;

use chrono::{DateTime, Utc};
use sbdshore_archive::Record;
use sbdshore_archive::lines;

use super::Archive;
use super::segmenter::session_time;
use crate::{Error, Estimate, Session, plain, session};

/// The starts of the notes that can stand between a session's line and its own payload.
const OWN_NOTES: [&str; 4] = [
    "not decoded: ",
    "warning: this came through",
    "the session is dated",
    lines::Session::NO_MOMSN_NOTE,
];

#[derive(Default)]
pub(super) struct SessionIndex {
    /// Each without its payload, and with the place of the `RAW` line that may have it.
    sessions: Vec<(Session, Option<Range<u64>>)>,
    /// Whether the lines that come are still about the last session itself.
    is_open: bool,
    /// From the `!dive` line, which alone has a year.
    received: Option<DateTime<Utc>>,
}

impl SessionIndex {
    pub(super) fn note(&mut self, record: &Record, bytes: Range<u64>) {
        let was_open = std::mem::take(&mut self.is_open);
        match (record, self.sessions.last_mut().filter(|_| was_open)) {
            (Record::Reception(line), _) => self.received = Some(line.time),
            (Record::Session(line), _) => {
                let sent = self.received.and_then(|received| session_time(line, received));
                self.sessions.push((session_of(line, sent), None));
                self.is_open = true;
            }
            (Record::Note(note), Some((session, _))) => {
                let text = plain(&note.text);
                read_note(session, text.trim());
                self.is_open = OWN_NOTES.iter().any(|start| text.trim().starts_with(start));
            }
            (Record::Raw(line), Some((session, raw))) if line.payload.len() == session.bytes => {
                *raw = Some(bytes);
            }
            _ => {}
        }
    }

    /// Call it after the last record.
    pub(super) fn sort(&mut self) {
        self.sessions.sort_by_key(|(session, _)| session.time);
    }

    pub(super) fn retain(&mut self, is_wanted: impl Fn(&Session) -> bool) {
        self.sessions.retain(|(session, _)| is_wanted(session));
    }

    /// Oldest first, and without their payloads.
    pub(super) fn iter(&self) -> impl Iterator<Item = &Session> {
        self.sessions.iter().map(|(session, _)| session)
    }

    pub(super) fn complete(&mut self, stored: Vec<Session>) {
        session::complete(self.sessions.iter_mut().map(|(session, _)| session).collect(), stored);
        self.sort();
    }

    /// The session at this place, with its payload if that is known.
    pub(super) fn get(&self, place: usize, archive: &mut Archive) -> Result<Session, Error> {
        let (mut session, raw) = self.sessions[place].clone();
        if let Some(bytes) = raw.filter(|_| session.payload.is_none()) {
            let Some(Record::Raw(line)) = archive.records_in(bytes)?.pop() else {
                return Err(Error::Rewritten);
            };
            session.payload = Some(line.payload);
        }
        Ok(session)
    }
}

fn session_of(line: &lines::Session, time: Option<DateTime<Utc>>) -> Session {
    let place = line.latitude_deg.zip(line.longitude_deg);
    Session {
        dive: Some(line.dive),
        time,
        imei: plain(&line.imei).parse().ok(),
        momsn: Some(line.momsn),
        status: None,
        is_sound: line.valid,
        bytes: line.bytes,
        payload: None,
        estimate: place.and_then(|(north, east)| Estimate::new(north, east, line.cep_radius_km)),
    }
}

fn read_note(session: &mut Session, text: &str) {
    if text == lines::Session::NO_MOMSN_NOTE {
        session.momsn = None;
    } else if let Some(rest) = text.strip_prefix("failed session, status ") {
        session.status = rest.split(':').next().and_then(|code| code.parse().ok());
    }
}
