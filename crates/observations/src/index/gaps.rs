//! Finds the dives and drops that the station has held back, printed in part or kept as hex.
//! Only its session lines and its notes tell of the first two.

use std::collections::BTreeMap;

use sbdshore_archive::lines::Note;
use sbdshore_archive::lines::solo2::Solo2Record;
use sbdshore_archive::lines::xbt::XbtRecord;
use sbdshore_archive::{Platform, Record};

use crate::{Problem, plain};

const HELD_BACK: &str = "its packets have not all come, and its profile is not printed yet";

#[derive(Default)]
pub(super) struct Gaps {
    /// The dive of a session with a payload that has given no line so far.
    silent_session: Option<i32>,
    /// What a note says the dive lacks whose lines come next.
    noted: Option<(i32, String)>,
    /// What each float's dive lacks, and each drop.
    dives: BTreeMap<i32, String>,
    drops: BTreeMap<i32, String>,
    raw_lines: usize,
}

impl Gaps {
    /// `dive` is the record's, if it belongs to one.
    pub(super) fn note(&mut self, record: &Record, dive: Option<i32>) {
        match record {
            Record::Reception(_) => self.end_session(),
            Record::Session(line) => {
                self.silent_session = (line.valid && line.bytes > 0).then_some(line.dive);
            }
            Record::Note(note) => self.read_note(plain(&note.text).trim()),
            // It leads the lines that a dive's packets give together.
            Record::Solo2(Solo2Record::FloatGains(line)) => {
                self.dives.remove(&line.dive);
                self.dives.extend(self.noted.take().filter(|(dive, _)| *dive == line.dive));
            }
            Record::Raw(_) => self.raw_lines += 1,
            Record::Xbt(XbtRecord::XbtDrop(line)) => drop(self.drops.remove(&line.drop.into())),
            _ => {}
        }
        if matches!(record, Record::Raw(_)) || dive.is_some() && dive == self.silent_session {
            self.silent_session = None;
        }
    }

    fn read_note(&mut self, text: &str) {
        let incomplete = text.strip_prefix(Note::INCOMPLETE);
        if let Some((dive, lacks)) = incomplete.and_then(|rest| numbered("dive ", rest)) {
            self.silent_session.take_if(|silent| *silent == dive);
            self.dives.insert(dive, format!("it {lacks}"));
            self.noted = Some((dive, format!("it {lacks}")));
        } else if let Some((number, rest)) = numbered("drop ", text) {
            let lacks = "it lacks pieces, and is not printed".to_owned();
            self.drops.extend(rest.starts_with(Note::NOT_PRINTED).then_some((number, lacks)));
        } else {
            // The note says why the session gave no line.
            self.silent_session = None;
        }
    }

    fn end_session(&mut self) {
        self.noted = None;
        self.dives.extend(self.silent_session.take().map(|dive| (dive, HELD_BACK.to_owned())));
    }

    pub(super) fn finish(mut self, platform: Option<Platform>) -> Vec<Problem> {
        self.end_session();
        let (noun, gaps) = match platform {
            Some(Platform::Solo2) => ("dive", self.dives),
            _ => ("drop", self.drops),
        };
        // Hex is all that a vehicle of no known platform is meant to give.
        let is_decoded = platform.is_some_and(|platform| platform != Platform::Raw);
        let undecoded = (is_decoded && self.raw_lines > 0).then_some(self.raw_lines);
        let incomplete = |(dive, lacking)| Problem::Incomplete { noun, dive, lacking };
        gaps.into_iter().map(incomplete).chain(undecoded.map(Problem::Undecoded)).collect()
    }
}

/// The number that follows `noun` at the start of `text`, and the words after that.
fn numbered<'a>(noun: &str, text: &'a str) -> Option<(i32, &'a str)> {
    let (number, rest) = text.strip_prefix(noun)?.split_once(' ')?;
    Some((number.parse().ok()?, rest))
}
