//! Writes an older archive in today's line forms, and loses nothing of it.

use std::collections::BTreeSet;
use std::io::{self, Read, Write};

use sbdshore_archive::lines::obsolete::ObsoleteRecord;
use sbdshore_archive::lines::{Mission, Modification};
use sbdshore_archive::{ChunkedReader, Reader, Record};
use sbdshore_observations::Problem;
use sbdshore_observations::scratch::{Spool, SpoolReader};

use crate::Error;

const ACTION: &str = "upgraded by sbdshore to today's line forms";
/// Twice the hex of the largest message that an email can hold.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 20;
const CHUNK_BYTES: u64 = 64 << 10;

/// A copy of an archive, since that may come from a pipe or grow, and is read twice.
pub struct OldArchive(ChunkedReader<SpoolReader>);

/// What an upgrade did.
#[derive(Debug, Default)]
pub struct Upgraded {
    /// `E` and `M` lines that are now notes.
    pub replaced_lines: usize,
    /// `E` lines with too few fields to fill today's, which stay as they are.
    pub short_lines: usize,
    /// The lines behind these are copied as they are; unfinished ones become notes.
    pub problems: Vec<Problem>,
}

impl OldArchive {
    /// Reads no further than a line that is too long for an archive.
    pub fn read(mut input: impl Read) -> Result<Self, Error> {
        let is_line_end = |byte: &u8| matches!(byte, b'\r' | b'\n');
        let (mut copy, mut chunk) = (Spool::default(), Vec::new());
        let (mut line_bytes, mut returns, mut feeds) = (0, 0, 0);
        while input.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)? > 0 {
            line_bytes += chunk.iter().position(is_line_end).unwrap_or(chunk.len());
            if line_bytes > MAX_LINE_BYTES {
                return Err(Error::LongLine { line: usize::max(returns, feeds) + 1 });
            }
            line_bytes = chunk.iter().rev().position(is_line_end).unwrap_or(line_bytes);
            returns += chunk.iter().filter(|&&byte| byte == b'\r').count();
            feeds += chunk.iter().filter(|&&byte| byte == b'\n').count();
            copy.append(&chunk)?;
            chunk.clear();
        }
        Ok(Self(ChunkedReader::new(copy.into_reader())?))
    }

    /// Writes it in today's forms, and stamps it with this program's version.
    pub fn upgrade(mut self, out: &mut dyn Write) -> Result<Upgraded, Error> {
        let survey = Survey::of(&mut self.0)?;
        let mut writer =
            Writer { out, survey, email: 0, firmware: None, done: Upgraded::default() };
        writer.put(&Record::Modification(Modification::new(crate::VERSION, ACTION)))?;
        if let Some(id) = writer.survey.only_old_id.take() {
            writer.put(&Record::Mission(Mission::new(&id, "", "")))?;
        }
        let (mut unknown_lines, mut unfinished_line) = (0, None);
        self.0.for_each_part(|reader| {
            writer.upgrade_part(reader)?;
            unknown_lines += reader.unknown_lines();
            unfinished_line = reader.unfinished_line();
            Ok::<_, Error>(())
        })?;
        writer.done.problems.extend(Problem::at_end(unknown_lines, unfinished_line));
        Ok(writer.done)
    }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    survey: Survey,
    /// How many have begun so far.
    email: usize,
    firmware: Option<u16>,
    done: Upgraded,
}

impl Writer<'_> {
    fn upgrade_part(&mut self, reader: &mut Reader<'_>) -> io::Result<()> {
        while let Some(item) = reader.next() {
            reader.skipped().try_for_each(|line| self.copy(line))?;
            match item {
                Ok(record) => self.upgrade_record(&record)?,
                Err(error) => self.done.problems.push(Problem::Damaged(error)),
            }
        }
        // With a line end, a number that was cut short would pass for a whole one.
        reader.skipped().try_for_each(|line| match reader.unfinished_line() {
            Some(_) => self.put(&Record::note([b"left out: ", line].concat())),
            None => self.copy(line),
        })
    }

    fn upgrade_record(&mut self, record: &Record) -> io::Result<()> {
        match record {
            Record::Reception(_) => self.email += 1,
            Record::Vehicle(vehicle) => self.firmware = Some(vehicle.firmware),
            _ => {}
        }
        match record {
            Record::Obsolete(ObsoleteRecord::OldEngineering(old))
                if !self.survey.with_both_forms.contains(&(self.email, old.dive)) =>
            {
                if old.exceptions.is_none() {
                    self.done.short_lines += 1;
                    return self.put(record);
                }
                self.retire(record)?;
                old.in_todays_form(self.firmware).iter().try_for_each(|line| self.put(line))
            }
            Record::Obsolete(_) => self.retire(record),
            _ => self.put(record),
        }
    }

    fn put(&mut self, record: &Record) -> io::Result<()> {
        write!(self.out, "{record}")
    }

    fn copy(&mut self, line: &[u8]) -> io::Result<()> {
        self.out.write_all(&[line, b"\r\n"].concat())
    }

    fn retire(&mut self, record: &Record) -> io::Result<()> {
        self.done.replaced_lines += 1;
        self.put(&Record::note(format!("was: {}", record.to_string().trim_end())))
    }
}

/// What must be known of the whole file before its first line is written.
#[derive(Default)]
struct Survey {
    /// The last `M` line's ID, in a file with no `MD`.
    only_old_id: Option<String>,
    /// Emails and dives with an `E` and an `EF01`: for a time, both were written.
    with_both_forms: BTreeSet<(usize, i32)>,
}

impl Survey {
    fn of(archive: &mut ChunkedReader<SpoolReader>) -> Result<Self, Error> {
        let mut survey = Self::default();
        let (mut email, mut has_mission, mut is_archive) = (0, false, false);
        // The dives of this email that have each form.
        let (mut old, mut new) = (BTreeSet::new(), BTreeSet::new());
        for entry in archive.entries() {
            let Ok(record) = entry?.record else { continue };
            is_archive |= !matches!(record, Record::Note(_));
            let (dive, own_form, other_form) = match record {
                Record::Flight(line) => (line.dive, &mut new, &old),
                Record::Obsolete(ObsoleteRecord::OldEngineering(line)) => {
                    (line.dive, &mut old, &new)
                }
                Record::Reception(_) => {
                    email += 1;
                    (old, new) = Default::default();
                    continue;
                }
                Record::Obsolete(ObsoleteRecord::OldMission(line)) => {
                    survey.only_old_id = Some(line.id.to_string());
                    continue;
                }
                other => {
                    has_mission |= matches!(other, Record::Mission(_));
                    continue;
                }
            };
            own_form.insert(dive);
            survey.with_both_forms.extend(other_form.contains(&dive).then_some((email, dive)));
        }
        survey.only_old_id.take_if(|_| has_mission);
        if is_archive { Ok(survey) } else { Err(Error::NoArchive) }
    }
}
