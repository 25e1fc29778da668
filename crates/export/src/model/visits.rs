//! Cuts an archive into visits: the lines that one message has for one dive.

use chrono::{DateTime, Datelike, TimeDelta, Utc};
use sbdshore_archive::lines::obsolete::ObsoleteRecord;
use sbdshore_archive::lines::xbt::XbtRecord;
use sbdshore_archive::lines::{Fix, Session};
use sbdshore_archive::{Platform, ReadError, Reader, Record};

use super::calibration::Scales;
use super::drops::Drops;
use super::{Deployment, Mission, Problem, float, plain};

#[derive(Debug)]
pub(super) struct Visit {
    pub(super) dive: i32,
    /// When its message was sent, if the file says.
    pub(super) sent: Option<DateTime<Utc>>,
    pub(super) scales: Scales,
    pub(super) firmware: Option<u16>,
    pub(super) records: Vec<Record>,
    /// Whether a line that would give its surface pressure is damaged.
    pub(super) lost_surface: bool,
}

impl Visit {
    pub(super) fn fixes(&self) -> impl Iterator<Item = &Fix> {
        self.records.iter().filter_map(|record| match record {
            Record::Fix(fix) => Some(fix),
            _ => None,
        })
    }
}

/// Reads the archive. What belongs to no dive goes into the deployment.
pub(super) fn read(archive: &[u8]) -> (Deployment, Vec<Visit>) {
    let (mut cutter, mut reader) = (Cutter::default(), Reader::new(archive));
    for line in reader.by_ref() {
        match line {
            Ok(record) => cutter.take(record),
            Err(error) => cutter.take_damaged(error),
        }
    }
    let Cutter { mut deployment, visits, drops, old_mission_id, .. } = cutter;
    let old_mission = old_mission_id.map(|id| Mission { id, ..Mission::default() });
    deployment.mission = deployment.mission.or(old_mission);
    deployment.dives = drops.into_dives();
    deployment.adcp.ensembles.sort_by_key(|ensemble| ensemble.variable.time);
    deployment.problems.extend(Problem::at_end(&reader));
    (deployment, visits)
}

#[derive(Default)]
struct Cutter {
    deployment: Deployment,
    visits: Vec<Visit>,
    drops: Drops,
    scales: Scales,
    firmware: Option<u16>,
    old_mission_id: Option<String>,
    received: Option<DateTime<Utc>>,
    sent: Option<DateTime<Utc>>,
    /// Whether the last visit can take more lines.
    open: bool,
    /// A damaged line's own dive is unknown, so the lines on both sides of it are in doubt.
    lost_surface: bool,
}

impl Cutter {
    fn take(&mut self, record: Record) {
        self.deployment.records += usize::from(!matches!(record, Record::Note(_)));
        self.deployment.platform = self.deployment.platform.or(platform_of(&record));
        self.scales.update(&record);
        match &record {
            Record::Mission(line) => {
                self.deployment.mission = Some(Mission {
                    id: plain(&line.id),
                    name: plain(&line.name),
                    description: plain(&line.description),
                });
            }
            Record::Obsolete(ObsoleteRecord::OldMission(line)) => {
                self.old_mission_id = Some(plain(&line.id));
            }
            Record::Xbt(XbtRecord::XbtDrop(line)) => self.drops.add(line),
            Record::Vehicle(line) => {
                (self.deployment.serial, self.firmware) = (Some(line.serial), Some(line.firmware));
            }
            Record::OpticalSensor(line) => {
                self.deployment.optical_sensor = Some(plain(&line.sensor))
            }
            Record::Reception(line) => {
                (self.received, self.sent) = (Some(line.time), Some(line.time));
                (self.open, self.lost_surface) = (false, false);
            }
            Record::Session(line) => {
                self.deployment.serial.get_or_insert(line.serial);
                self.sent = self.received.map(|time| session_time(line, time).unwrap_or(time));
            }
            _ => {}
        }
        if let Some(dive) = dive_of(&record) {
            self.add(dive, record);
        } else if let Record::Pd0(line) = record {
            self.deployment.adcp.add(line);
        }
    }

    fn add(&mut self, dive: i32, record: Record) {
        let is_fix = |record: &Record| matches!(record, Record::Fix(_));
        let lost_surface = std::mem::take(&mut self.lost_surface);
        // Fixes open a message, which is all that marks one in a file without `!dive` lines.
        let goes_on = |visit: &&mut Visit| {
            self.open
                && (visit.dive, visit.scales) == (dive, self.scales)
                && (!is_fix(&record)
                    || self.sent.is_some()
                    || visit.records.last().is_some_and(is_fix))
        };
        match self.visits.last_mut().filter(goes_on) {
            Some(visit) => visit.records.push(record),
            None => {
                let lost_surface = lost_surface && !is_fix(&record);
                let Self { sent, scales, firmware, .. } = *self;
                self.visits.push(Visit {
                    dive,
                    sent,
                    scales,
                    firmware,
                    records: vec![record],
                    lost_surface,
                });
            }
        }
        self.open = true;
    }

    fn take_damaged(&mut self, error: ReadError) {
        self.scales.forget(&error.tag);
        if matches!(error.tag.as_str(), "EF01" | "E") {
            self.lost_surface = true;
            if let Some(visit) = self.visits.last_mut().filter(|_| self.open) {
                visit.lost_surface = true;
            }
        }
        self.deployment.problems.push(Problem::Damaged(error));
    }
}

/// An `SBD` line has no year: it is that of the reception, or the one before or after.
fn session_time(line: &Session, received: DateTime<Utc>) -> Option<DateTime<Utc>> {
    let years = [1, 0, -1].map(|offset| received.year() + offset);
    years
        .into_iter()
        .filter_map(|year| line.time_in(year))
        .find(|&time| time - received <= TimeDelta::days(1))
}

fn dive_of(record: &Record) -> Option<i32> {
    Some(match record {
        Record::Fix(line) => line.dive,
        Record::Profile(line) => line.dive,
        Record::Communications(line) => line.dive,
        Record::Flight(line) => line.dive,
        Record::Navigation(line) => line.dive,
        Record::Pump(line) => line.dive,
        Record::DopplerSettings(line) => line.dive,
        Record::Doppler(line) => line.dive,
        Record::EngineeringSeries(line) => line.dive,
        Record::Waypoints(line) => line.dive,
        Record::Route(line) => line.dive,
        Record::Parameters(line) => line.dive,
        Record::CommandEcho(line) => line.dive,
        Record::Obsolete(ObsoleteRecord::OldEngineering(line)) => line.dive,
        Record::Solo2(line) => float::dive_of(line)?,
        _ => return None,
    })
}

fn platform_of(record: &Record) -> Option<Platform> {
    match record {
        Record::Vehicle(_)
        | Record::Communications(_)
        | Record::Flight(_)
        | Record::Navigation(_)
        | Record::Pump(_)
        | Record::Doppler(_)
        | Record::Waypoints(_)
        | Record::Obsolete(_) => Some(Platform::Spray),
        Record::Solo2(_) => Some(Platform::Solo2),
        Record::Xbt(_) => Some(Platform::Xbt),
        Record::Pd0(_) => Some(Platform::Pd0),
        _ => None,
    }
}
