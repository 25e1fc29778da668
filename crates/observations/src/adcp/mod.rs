//! What an ADCP has measured.

mod raw;
mod sensors;

use chrono::{DateTime, NaiveDateTime, TimeDelta, Utc};
use sbdshore_archive::Position;
use sbdshore_archive::lines::pd0::Pd0Record;
use sbdshore_decode::pd0::{BAD_VELOCITY, Ensemble, VerticalBeam, WaveFirstLeader, WavePing};

pub use self::raw::RawEnsembles;
pub use self::sensors::{GEOMETRY, SENSORS, Sensor};
use crate::Period;

/// One sample of a Waves burst. If the burst's first leader was lost, so are its number and time.
#[derive(Debug, Clone, PartialEq)]
pub struct Ping {
    pub burst: Option<u32>,
    pub time: Option<NaiveDateTime>,
    pub sample: WavePing,
}

impl Ping {
    pub fn lies_in(&self, period: Period) -> bool {
        period.contains(self.time.map(|time| time.and_utc()))
    }
}

/// Gives each Waves ping its burst.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Bursts {
    /// Of the burst under way.
    leader: Option<WaveFirstLeader>,
    last_ping: u16,
}

impl Bursts {
    pub fn take(&mut self, record: Pd0Record) -> Option<Ping> {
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
    Some(Position { time: fix.time, latitude_deg, longitude_deg }).filter(|fix| !fix.is_null())
}

pub fn speed_m_s(mm_s: i16) -> Option<f64> {
    (mm_s != BAD_VELOCITY).then(|| f64::from(mm_s) / 1000.0)
}

/// Turns the times of one instrument's ensembles, taken in order, into UTC.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clock {
    /// The latest that VmDas has given, which holds while its GPS is out.
    offset: Option<TimeDelta>,
}

impl Clock {
    /// The clock as this ensemble has it, if it gives an offset. Ensembles before the first such
    /// one can start from that.
    pub fn of(ensemble: &Ensemble) -> Option<Self> {
        clock_offset(ensemble).map(|offset| Self { offset: Some(offset) })
    }

    /// `None` while nothing has tied the instrument's clock to UTC.
    pub fn utc(&mut self, ensemble: &Ensemble) -> Option<DateTime<Utc>> {
        self.offset = clock_offset(ensemble).or(self.offset);
        ensemble.variable.time.and_utc().checked_sub_signed(self.offset?)
    }

    /// Failing that, the instrument's clock is taken as UTC.
    pub fn best_time(&mut self, ensemble: &Ensemble) -> DateTime<Utc> {
        self.utc(ensemble).unwrap_or(ensemble.variable.time.and_utc())
    }
}

fn clock_offset(ensemble: &Ensemble) -> Option<TimeDelta> {
    ensemble.navigation.as_ref()?.clock_offset()
}

/// An Ocean Surveyor's profile 1 or 2, if the ensemble has it. Others have only the first.
pub fn profile_of(ensemble: &Ensemble, number: u8) -> Option<&Ensemble> {
    match (number, ensemble.is_second_profile) {
        (1, false) | (2, true) => Some(ensemble),
        (2, false) => ensemble.second_profile.as_deref(),
        _ => None,
    }
}

/// A quantity that the fifth beam has for each of its cells.
pub struct VerticalValue {
    pub column: &'static str,
    pub description: &'static str,
    value: fn(&VerticalBeam, usize) -> Option<f64>,
}

impl VerticalValue {
    pub fn at(&self, ensemble: &Ensemble, cell: usize) -> Option<f64> {
        (self.value)(ensemble.vertical_beam.as_ref()?, cell)
    }
}

pub const VERTICAL_VALUES: [VerticalValue; 5] = [
    VerticalValue {
        column: "range_5_m",
        description: "distance from the transducer to the middle of the cell of beam 5",
        value: |it, cell| (cell < it.cells_sent()).then(|| it.range_cm(cell) as f64 / 100.0),
    },
    VerticalValue {
        column: "velocity_5_m_s",
        description: "water velocity past the instrument along beam 5",
        value: |it, cell| speed_m_s(*it.velocity_mm_s.get(cell)?),
    },
    VerticalValue {
        column: "correlation_5_counts",
        description: "correlation of beam 5",
        value: |it, cell| it.correlation.get(cell).copied().map(f64::from),
    },
    VerticalValue {
        column: "echo_5_counts",
        description: "echo intensity of beam 5",
        value: |it, cell| it.echo.get(cell).copied().map(f64::from),
    },
    VerticalValue {
        column: "percent_good_5",
        description: "percent good of beam 5",
        value: |it, cell| it.percent_good.get(cell).copied().map(f64::from),
    },
];

/// The cells of a profile, or of its fifth beam if that has more.
pub fn most_cells(ensemble: &Ensemble) -> usize {
    cells_of(ensemble).max(ensemble.vertical_beam.as_ref().map_or(0, VerticalBeam::cells_sent))
}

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
    let cm = ensemble.bottom_track.as_ref()?.range_cm[beam];
    (cm != 0).then(|| f64::from(cm) / 100.0)
}

pub fn bottom_speed_m_s(ensemble: &Ensemble, component: usize) -> Option<f64> {
    speed_m_s(ensemble.bottom_track.as_ref()?.velocity_mm_s[component])
}
