//! Taking over a file that another program began.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};

use chrono::{DateTime, Datelike, Utc};
use sbdshore_archive::{Reader, Record, lines};

use super::CHUNK_BYTES;
use crate::config::Vehicle;
use crate::store::InheritedSession;

/// What the inherited bytes say, as far as they have been read.
#[derive(Debug, Default)]
pub(crate) struct Inheritance {
    /// The last calibration line of each tag, in our spacing.
    calibration: BTreeMap<String, String>,
    received: Option<DateTime<Utc>>,
    last_byte: Option<u8>,
}

impl Inheritance {
    /// Reads whole lines, and returns the sessions that they hold.
    pub(crate) fn read(&mut self, lines: &[u8]) -> Vec<InheritedSession> {
        self.last_byte = lines.last().copied().or(self.last_byte);
        let wanted = lines
            .split(|&byte| byte == b'\n')
            .filter(|line| matches!(line.trim_ascii_start(), [b'!' | b'S' | b'C' | b'V', ..]));
        let records = wanted.filter_map(|line| Reader::new(&[line, b"\n"].concat()).next()?.ok());
        let mut sessions = Vec::new();
        for record in records {
            match record {
                Record::Reception(line) => self.received = Some(line.time),
                Record::Session(line) => sessions.extend(session(&line, self.received)),
                Record::CommandEcho(_) => {}
                other => {
                    let line = other.to_string();
                    self.calibration.insert(line.chars().take(2).collect(), line);
                }
            }
        }
        sessions
    }

    /// What ends the inherited bytes' last line, if they leave it open.
    pub(crate) fn line_end(&self) -> &'static str {
        if self.last_byte.is_none_or(|byte| byte == b'\n') { "" } else { "\r\n" }
    }

    /// What comes before our first session: the header, or as much as the file lacks of it.
    pub(crate) fn opening(&self, vehicle: &Vehicle) -> String {
        let block = vehicle.calibration_block();
        if self.last_byte.is_none() {
            return vehicle.mission_line() + &block;
        }
        let mut usual = Vehicle::stand_in(vehicle.platform);
        usual.mission = vehicle.mission.clone();
        usual.settings.serial = vehicle.serial();
        let usual = usual.calibration_block();
        // A line that the mission file leaves at its default must not override the file's own.
        let merged = block.split_inclusive('\n').map(|line| {
            match line.get(..2).and_then(|tag| self.calibration.get(tag)) {
                Some(own) if usual.contains(line) => own,
                _ => line,
            }
        });
        let merged: Vec<&str> = merged.collect();
        if merged
            .iter()
            .all(|line| line.starts_with('#') || self.calibration.values().any(|own| own == line))
        {
            return String::new();
        }
        Record::note("the mission file's calibration applies from here on").to_string()
            + &merged.concat()
    }
}

/// The next chunk of whole lines, or `None` at the end.
pub(crate) fn next_lines(reader: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut lines = Vec::new();
    reader.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut lines)?;
    reader.by_ref().take(CHUNK_BYTES as u64).read_until(b'\n', &mut lines)?;
    Ok(Some(lines).filter(|lines| !lines.is_empty()))
}

fn session(line: &lines::Session, received: Option<DateTime<Utc>>) -> Option<InheritedSession> {
    // The line has no year, and mail of 31 December may be received in January.
    let nearest = |received: DateTime<Utc>| {
        (-1..=1)
            .filter_map(|step| line.time_in(received.year() + step))
            .min_by_key(|time| (*time - received).abs())
    };
    let time = received.map_or_else(|| line.time_in(1970), nearest)?;
    let imei = line.imei.to_string().parse().ok()?;
    Some(InheritedSession { imei, momsn: line.momsn, valid: line.valid, bytes: line.bytes, time })
}
