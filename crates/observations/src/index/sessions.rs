//! Gathers an archive's sessions from its `SBD` lines, and from the notes and `RAW` lines under them.

use std::io;
use std::ops::Range;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Record;
use sbdshore_archive::lines;

use super::Archive;
use super::segmenter::session_time;
use crate::scratch::{List, Spool};
use crate::{Error, Estimate, Session, packed, plain};

/// The starts of the notes that can stand between a session's line and its own payload.
const OWN_NOTES: [&str; 4] = [
    lines::Note::NOT_DECODED,
    "warning: this came through",
    "the session is dated",
    lines::Session::NO_MOMSN_NOTE,
];

/// A line's year-day gives the time in steps of 9 seconds. The line of a row from a table has the
/// row's time until the file is rebuilt, which may be 2 minutes off.
const LINE_TIME_ERROR: TimeDelta = TimeDelta::seconds(9 + 120);

#[derive(Default)]
pub(crate) struct SessionIndex {
    sessions: List<IndexedSession>,
    /// The last session, while the lines that come are still about it.
    open: Option<IndexedSession>,
    /// From the `!dive` line, which alone has a year.
    received: Option<DateTime<Utc>>,
    stored_payloads: Spool,
}

packed! {
    struct IndexedSession {
        session: Session,
        /// In the archive.
        raw_line: Option<Range<u64>>,
        /// In the spool of stored payloads.
        stored_payload: Option<Range<u64>>,
    }
}

/// A vehicle's sessions as a station's store has them.
#[derive(Default)]
pub struct StoredSessions {
    sessions: List<IndexedSession>,
    payloads: Spool,
}

impl StoredSessions {
    pub fn push(&mut self, session: Session) -> io::Result<()> {
        let start = self.payloads.len();
        self.payloads.append(session.payload.as_deref().unwrap_or_default())?;
        let stored_payload = session.payload.as_ref().map(|_| start..self.payloads.len());
        self.sessions.push(&IndexedSession { session, raw_line: None, stored_payload })
    }
}

impl SessionIndex {
    pub(super) fn note(&mut self, record: &Record, bytes: Range<u64>) -> io::Result<()> {
        match (record, &mut self.open) {
            (Record::Note(note), Some(open)) => {
                let text = plain(&note.text);
                read_note(&mut open.session, text.trim());
                if OWN_NOTES.iter().any(|start| text.trim().starts_with(start)) {
                    return Ok(());
                }
            }
            (Record::Raw(line), Some(open)) if line.payload.len() == open.session.bytes => {
                open.raw_line = Some(bytes);
            }
            _ => {}
        }
        self.close()?;
        match record {
            Record::Reception(line) => self.received = Some(line.time),
            Record::Session(line) => {
                let sent = self.received.and_then(|received| session_time(line, received));
                let session = session_of(line, sent);
                self.open = Some(IndexedSession { session, raw_line: None, stored_payload: None });
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self) -> io::Result<()> {
        self.open.take().map_or(Ok(()), |ended| self.sessions.push(&ended))
    }

    /// Call it after the last record.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        self.close()?;
        self.sessions.sort_by_key(|indexed| indexed.session.time)
    }

    /// Oldest first, and without their payloads.
    pub(crate) fn iter(&self) -> impl Iterator<Item = io::Result<Session>> {
        self.sessions.iter().map(|indexed| Ok(indexed?.session))
    }

    /// The same, with each payload that is known.
    pub(crate) fn read(
        &self,
        archive: &mut Archive,
    ) -> impl Iterator<Item = Result<Session, Error>> {
        self.sessions.iter().map(|indexed| {
            let IndexedSession { session, raw_line, stored_payload } = indexed?;
            let payload = match (stored_payload, raw_line) {
                (Some(bytes), _) => Some(self.stored_payloads.read(bytes)?),
                (None, Some(bytes)) => match archive.records_in(bytes)?.pop() {
                    Some(Record::Raw(line)) => Some(line.payload),
                    _ => return Err(Error::Rewritten),
                },
                (None, None) => None,
            };
            Ok(Session { payload, ..session })
        })
    }

    /// Puts each stored session in the place of its own line's. The others stay as they are.
    pub(crate) fn complete(&mut self, stored: StoredSessions) -> io::Result<()> {
        let matches = self.matches(&stored.sessions)?;
        let completed = self.sessions.iter().zip(matches).map(|(line, stored_place)| {
            let line = line?;
            let Some(place) = stored_place else { return Ok(line) };
            let IndexedSession { session, stored_payload, .. } =
                stored.sessions.get(place as usize)?;
            let session = Session { dive: line.session.dive, ..session };
            Ok(IndexedSession { session, stored_payload, ..line })
        });
        self.sessions = List::collect(completed)?;
        self.stored_payloads = stored.payloads;
        self.finish()
    }

    /// For each line, the place of its stored session.
    fn matches(&self, stored: &List<IndexedSession>) -> io::Result<Vec<Option<u32>>> {
        let mut matches: Vec<Option<u32>> = vec![None; self.sessions.len()];
        for (exact, stored_place) in stored.iter().zip(0..) {
            let exact = exact?.session;
            let Some(time) = exact.time else { continue };
            let mut nearest: Option<(TimeDelta, usize)> = None;
            let first = self.first_from(time - LINE_TIME_ERROR)?;
            for (place, earlier_match) in (first..).zip(&matches[first..]) {
                let line = self.sessions.get(place)?.session;
                let error = line.time.map(|own| (own - time).abs());
                let Some(error) = error.filter(|&error| error <= LINE_TIME_ERROR) else { break };
                if earlier_match.is_none() && line.is_line_of(&exact) {
                    nearest = nearest.into_iter().chain([(error, place)]).min();
                }
            }
            if let Some((_, place)) = nearest {
                matches[place] = Some(stored_place);
            }
        }
        Ok(matches)
    }

    /// The place of the first session at or after `time`.
    fn first_from(&self, time: DateTime<Utc>) -> io::Result<usize> {
        let (mut first, mut end) = (0, self.sessions.len());
        while first < end {
            let middle = first.midpoint(end);
            if self.sessions.get(middle)?.session.time < Some(time) {
                first = middle + 1;
            } else {
                end = middle;
            }
        }
        Ok(first)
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
