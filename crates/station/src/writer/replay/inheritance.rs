//! Taking over a file that another program began.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read};
use std::path::Path;

use chrono::{DateTime, Datelike, Utc};
use sbdshore_archive::{Codec, Reader, Record, Settings, lines};

use super::CHUNK_BYTES;
use crate::config::Vehicle;
use crate::error::{At, Result};
use crate::os::disk::Disk;
use crate::store::{FileId, InheritedSession, Store};

/// What the inherited bytes say, as far as they have been read.
#[derive(Debug, Default)]
pub(crate) struct Inheritance {
    /// The header lines that are in force, by the first two letters of their tags.
    header: BTreeMap<String, Record>,
    received: Option<DateTime<Utc>>,
    last_byte: Option<u8>,
}

impl Inheritance {
    /// What another program began one of the store's files with.
    pub(crate) fn stored(store: &Store, file: FileId) -> Result<Self> {
        let mut inheritance = Self::default();
        store.each_inherited(file, |lines| {
            inheritance.read(lines);
            Ok(())
        })?;
        Ok(inheritance)
    }

    /// What a whole file says, if there is one.
    pub(crate) fn on_disk(disk: &dyn Disk, path: &Path) -> Result<Self> {
        let mut inheritance = Self::default();
        if disk.length(path).at("read", path)?.is_some() {
            let mut reader = disk.read_from(path, 0).at("read", path)?;
            while let Some(lines) = next_lines(&mut reader).at("read", path)? {
                inheritance.read(&lines);
            }
        }
        Ok(inheritance)
    }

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
                other => self.take_header(other),
            }
        }
        sessions
    }

    fn take_header(&mut self, record: Record) {
        // A block starts at `VN`, and may be one without these sensors.
        if matches!(record, Record::Vehicle(_)) {
            self.header.retain(|tag, _| !["VO", "CO", "CD"].contains(&tag.as_str()));
        }
        self.header.insert(tag_of(&record), record);
    }

    /// What ends the inherited bytes' last line, if they leave it open.
    pub(crate) fn line_end(&self) -> &'static str {
        if self.last_byte.is_none_or(|byte| byte == b'\n') { "" } else { "\r\n" }
    }

    /// What comes before our first session: the header, or as much as the file lacks of it.
    pub(crate) fn opening(&self, vehicle: &Vehicle) -> String {
        let block = self.calibration_block(vehicle);
        match self.last_byte {
            None => vehicle.mission_line() + &block,
            Some(_) if self.has_in_force(&block) => String::new(),
            Some(_) => {
                Record::note("the mission file's calibration applies from here on").to_string()
                    + &block
            }
        }
    }

    /// Whether a calibration block would say nothing new.
    pub(crate) fn has_in_force(&self, block: &str) -> bool {
        let mut lines = block.split_inclusive('\n').filter(|line| !line.starts_with('#'));
        lines.all(|line| self.header.values().any(|own| own.to_string() == line))
    }

    /// Whether the mission file gives other physical values than the inherited lines have.
    pub(crate) fn lacks_correction(&self, vehicle: &Vehicle) -> bool {
        let scales = |settings: Settings| {
            let optical = settings.optical.map(|optical| optical.calibration);
            (
                settings.pressure,
                settings.temperature,
                settings.salinity,
                optical,
                settings.backscatter,
            )
        };
        self.last_byte.is_some()
            && scales(self.laid_over(Settings::default())) != scales(self.settings(vehicle))
    }

    /// Each value is the mission file's if it is written there, and otherwise the inherited one.
    pub(crate) fn settings(&self, vehicle: &Vehicle) -> Settings {
        let mut settings = self.laid_over(vehicle.settings.clone());
        vehicle.written.apply(&mut settings);
        settings
    }

    fn laid_over(&self, mut settings: Settings) -> Settings {
        for record in self.header.values().cloned() {
            match record {
                Record::Vehicle(line) => settings.firmware = line.firmware,
                Record::Argos(line) => settings.argos_id = Some(line.argos_id),
                Record::PressureCalibration(line) => settings.pressure = line,
                Record::TemperatureCalibration(line) => settings.temperature = line,
                Record::SalinityCalibration(line) => settings.salinity = line,
                Record::BackscatterCalibration(line) => settings.backscatter = Some(line),
                Record::OpticalCalibration(line) => {
                    settings.optical.get_or_insert_default().calibration = line;
                }
                _ => {}
            }
        }
        // A sensor's name alone is no calibration.
        if let (Some(optical), Some(Record::OpticalSensor(line))) =
            (&mut settings.optical, self.header.get("VO"))
        {
            optical.sensor = String::from_utf8_lossy(line.sensor.as_bytes()).into_owned();
        }
        settings
    }

    /// The header after the `MD` line, which is written again when it changes.
    pub(crate) fn calibration_block(&self, vehicle: &Vehicle) -> String {
        if vehicle.mission.is_none() {
            return String::new();
        }
        let mut records = Codec::new(vehicle.platform, &self.settings(vehicle)).header();
        let adds_optical = vehicle.settings.optical.is_some() && !self.header.contains_key("CO");
        for record in &mut records {
            if let (Record::Vehicle(line), Some(Record::Vehicle(own))) =
                (record, self.header.get("VN"))
            {
                line.ctd_type = own.ctd_type;
                line.sensors =
                    if adds_optical { line.sensors.max(own.sensors) } else { own.sensors };
            }
        }
        if vehicle.settings.optical.is_none() && !self.header.contains_key("VO") {
            records.retain(|record| !matches!(record, Record::OpticalSensor(_)));
        }
        records.iter().map(Record::to_string).collect()
    }
}

fn tag_of(record: &Record) -> String {
    record.to_string().chars().take(2).collect()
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
