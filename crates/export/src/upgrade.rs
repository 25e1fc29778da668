//! Writes an older archive in today's line forms, and loses nothing of it.

use std::collections::HashSet;
use std::io::Read;

use sbdshore_archive::lines::obsolete::ObsoleteRecord;
use sbdshore_archive::lines::{Mission, Modification};
use sbdshore_archive::{Reader, Record};
use sbdshore_observations::Problem;

use crate::Error;

const ACTION: &str = "upgraded by sbdshore to today's line forms";

/// Twice the hex of the largest message that an email can hold.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 20;

/// Reads an archive, but no further than a line that is too long for one.
pub fn read_archive(mut input: impl Read) -> Result<Vec<u8>, Error> {
    let is_line_end = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let mut archive = Vec::new();
    let mut line_start = 0;
    loop {
        // Each step reads no more than the line that is under way may have, and one byte.
        let room = line_start + MAX_LINE_BYTES + 1 - archive.len();
        if input.by_ref().take(room as u64).read_to_end(&mut archive)? < room {
            return Ok(archive);
        }
        let Some(end) = archive[line_start..].iter().rposition(is_line_end) else {
            let lines = |end: u8| archive.iter().filter(|&&byte| byte == end).count();
            return Err(Error::LongLine { line: lines(b'\n').max(lines(b'\r')) + 1 });
        };
        line_start += end + 1;
    }
}

/// An archive in today's forms.
#[derive(Debug, Default)]
pub struct Upgraded {
    pub text: Vec<u8>,
    /// `E` and `M` lines that are now notes.
    pub replaced_lines: usize,
    /// `E` lines with too few fields to fill today's, which stay as they are.
    pub short_lines: usize,
    /// The lines behind these are copied as they are; unfinished ones become notes.
    pub problems: Vec<Problem>,
}

/// Upgrades an archive, and stamps it with this program's version.
pub fn upgrade(archive: &[u8]) -> Result<Upgraded, Error> {
    let survey = Survey::of(archive)?;
    let mut upgraded = Upgraded::default();
    upgraded.put(&Record::Modification(Modification::new(crate::VERSION, ACTION)));
    if let Some(id) = &survey.only_old_id {
        upgraded.put(&Record::Mission(Mission::new(id, "", "")));
    }
    let (mut reader, mut email, mut firmware) = (Reader::new(archive), 0, None);
    while let Some(item) = reader.next() {
        reader.skipped().for_each(|line| upgraded.copy(line));
        let record = match item {
            Ok(record) => record,
            Err(error) => {
                upgraded.problems.push(Problem::Damaged(error));
                continue;
            }
        };
        match &record {
            Record::Reception(_) => email += 1,
            Record::Vehicle(vehicle) => firmware = Some(vehicle.firmware),
            _ => {}
        }
        match &record {
            Record::Obsolete(ObsoleteRecord::OldEngineering(old))
                if !survey.todays_engineering.contains(&(email, old.dive)) =>
            {
                if old.exceptions.is_none() {
                    upgraded.short_lines += 1;
                    upgraded.put(&record);
                } else {
                    upgraded.retire(&record);
                    old.in_todays_form(firmware).iter().for_each(|line| upgraded.put(line));
                }
            }
            Record::Obsolete(_) => upgraded.retire(&record),
            _ => upgraded.put(&record),
        }
    }
    for line in reader.skipped() {
        // With a line end, a number that was cut short would pass for a whole one.
        match reader.unfinished_line() {
            Some(_) => upgraded.put(&Record::note([b"left out: ", line].concat())),
            None => upgraded.copy(line),
        }
    }
    upgraded.problems.extend(Problem::at_end(reader.unknown_lines(), reader.unfinished_line()));
    Ok(upgraded)
}

impl Upgraded {
    fn put(&mut self, record: &Record) {
        self.text.extend(record.to_string().bytes());
    }

    fn copy(&mut self, line: &[u8]) {
        self.text.extend([line, b"\r\n"].concat());
    }

    fn retire(&mut self, record: &Record) {
        self.replaced_lines += 1;
        self.put(&Record::note(format!("was: {}", record.to_string().trim_end())));
    }
}

/// What must be known of the whole file before its first line is written.
struct Survey {
    /// The last `M` line's ID, in a file with no `MD`.
    only_old_id: Option<String>,
    /// Emails and dives with an `EF01`: for a time, both forms were written.
    todays_engineering: HashSet<(usize, i32)>,
}

impl Survey {
    fn of(archive: &[u8]) -> Result<Self, Error> {
        let mut survey = Self { only_old_id: None, todays_engineering: HashSet::new() };
        let (mut email, mut has_mission, mut is_archive) = (0, false, false);
        for record in Reader::new(archive).flatten() {
            is_archive |= !matches!(record, Record::Note(_));
            match record {
                Record::Reception(_) => email += 1,
                Record::Mission(_) => has_mission = true,
                Record::Flight(line) => drop(survey.todays_engineering.insert((email, line.dive))),
                Record::Obsolete(ObsoleteRecord::OldMission(line)) => {
                    survey.only_old_id = Some(line.id.to_string());
                }
                _ => {}
            }
        }
        survey.only_old_id.take_if(|_| has_mission);
        if is_archive { Ok(survey) } else { Err(Error::NoArchive) }
    }
}
