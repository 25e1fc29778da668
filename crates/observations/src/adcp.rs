//! What an ADCP has measured.

use chrono::{NaiveDateTime, TimeDelta};
use sbdshore_archive::Position;
use sbdshore_archive::lines::pd0::Pd0Record;
use sbdshore_decode::pd0::{BAD_VELOCITY, CoordinateSystem, Ensemble, WaveFirstLeader, WavePing};

/// An ADCP's readings, in the integers that it stored.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Adcp {
    pub ensembles: Vec<Ensemble>,
    pub pings: Vec<Ping>,
    bursts: Bursts,
}

/// One sample of a Waves burst. If the burst's first leader was lost, so are its number and time.
#[derive(Debug, Clone, PartialEq)]
pub struct Ping {
    pub burst: Option<u32>,
    pub time: Option<NaiveDateTime>,
    pub sample: WavePing,
}

/// What is known of an ADCP's readings without reading them again.
pub(crate) struct AdcpSummary {
    pub(crate) coordinate_systems: Vec<CoordinateSystem>,
    pub(crate) fixes: Vec<Position>,
    pub(crate) has_pings: bool,
}

impl Adcp {
    pub fn add(&mut self, record: Pd0Record) {
        match record {
            Pd0Record::Ensemble(ensemble) => self.ensembles.push(*ensemble),
            waves => self.pings.extend(self.bursts.take(waves)),
        }
    }

    pub(crate) fn summary(&self) -> AdcpSummary {
        let ensembles = self.ensembles.iter();
        AdcpSummary {
            coordinate_systems: ensembles.clone().map(|it| it.fixed.coordinate_system).collect(),
            fixes: ensembles.filter_map(fix_of).collect(),
            has_pings: !self.pings.is_empty(),
        }
    }
}

/// Gives each Waves ping its burst.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Bursts {
    /// Of the burst under way.
    leader: Option<WaveFirstLeader>,
    last_ping: u16,
}

impl Bursts {
    pub(crate) fn take(&mut self, record: Pd0Record) -> Option<Ping> {
        match record {
            Pd0Record::WaveFirstLeader(leader) => {
                *self = Self { leader: Some(leader), last_ping: 0 }
            }
            Pd0Record::WaveLastLeader(_) => self.leader = None,
            Pd0Record::WavePing(sample) => return Some(self.ping(sample)),
            _ => {}
        }
        None
    }

    fn ping(&mut self, sample: WavePing) -> Ping {
        // A count that starts again is another burst's.
        if sample.ping < self.last_ping {
            self.leader = None;
        }
        self.last_ping = sample.ping;
        let leader = self.leader.as_ref();
        let since_start = TimeDelta::milliseconds(10 * i64::from(sample.since_start_cs));
        Ping {
            burst: leader.map(|leader| leader.burst_number),
            time: leader.and_then(|leader| leader.start.checked_add_signed(since_start)),
            sample,
        }
    }
}

/// The GPS fix that a ship's software put in an ensemble.
pub fn fix_of(ensemble: &Ensemble) -> Option<Position> {
    let fix = ensemble
        .fix()
        .filter(|fix| crate::geo::is_on_earth(fix.latitude_deg, fix.longitude_deg))?;
    let [latitude_deg, longitude_deg] = [fix.latitude_deg, fix.longitude_deg].map(crate::tidy);
    Some(Position { time: fix.time, latitude_deg, longitude_deg })
}

pub fn speed_m_s(mm_s: i16) -> Option<f64> {
    (mm_s != BAD_VELOCITY).then(|| f64::from(mm_s) / 1000.0)
}

/// A quantity that an ensemble has once.
pub struct Sensor {
    /// With its unit, as a CSV column.
    pub column: &'static str,
    pub value: fn(&Ensemble) -> Option<f64>,
}

fn hundredths(stored: impl Into<f64>) -> Option<f64> {
    Some(stored.into() / 100.0)
}

pub const SENSORS: [Sensor; 7] = [
    Sensor { column: "heading_deg", value: |it| hundredths(it.variable.heading_cdeg) },
    Sensor { column: "pitch_deg", value: |it| hundredths(it.variable.pitch_cdeg) },
    Sensor { column: "roll_deg", value: |it| hundredths(it.variable.roll_cdeg) },
    Sensor {
        column: "transducer_depth_m",
        value: |it| Some(f64::from(it.variable.depth_dm) / 10.0),
    },
    Sensor {
        column: "pressure_dbar",
        value: |it| Some(f64::from(it.variable.pressure_dapa?) / 1e3),
    },
    Sensor { column: "temperature_degc", value: |it| hundredths(it.variable.temperature_cdegc) },
    Sensor { column: "sound_speed_m_s", value: |it| Some(it.variable.sound_speed_m_s.into()) },
];

/// To the middle of a cell, counted from 0, if the ensemble has measured it.
pub fn range_m(ensemble: &Ensemble, cell: usize) -> Option<f64> {
    (cell < cells_of(ensemble)).then(|| ensemble.fixed.range_cm(cell) as f64 / 100.0)
}

/// A velocity log that only tracks the bottom states cells, and sends none.
pub fn cells_of(ensemble: &Ensemble) -> usize {
    let counts = [&ensemble.correlation, &ensemble.echo, &ensemble.percent_good].map(Vec::len);
    counts.into_iter().fold(ensemble.velocity_mm_s.len(), usize::max)
}

/// Along a beam, counted from 0, if it found the bottom.
pub fn bottom_range_m(ensemble: &Ensemble, beam: usize) -> Option<f64> {
    hundredths(Some(ensemble.bottom_track.as_ref()?.range_cm[beam]).filter(|&cm| cm != 0)?)
}

pub fn bottom_speed_m_s(ensemble: &Ensemble, component: usize) -> Option<f64> {
    speed_m_s(ensemble.bottom_track.as_ref()?.velocity_mm_s[component])
}
