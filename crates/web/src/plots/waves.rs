//! An ADCP's Waves bursts: the samples of the latest, and the mean and spread of each.
//!
//! These are the values as measured. A wave height needs corrections that are not made here.

use std::collections::BTreeMap;

use chrono::{NaiveDateTime, TimeDelta};
use sbdshore_decode::pd0::WavePing;
use sbdshore_observations::adcp::{Ping, speed_m_s};
use sbdshore_observations::{Dives, Error, Reading};
use serde::Serialize;

use super::series::Series;
use super::trends::Trends;
use super::{Quantity, Stamp, TREND_POINTS, rounded};

/// Twice the usual burst, which is 20 minutes at 2 Hz.
const MOST_PINGS: usize = 4800;

/// A value that each ping has.
struct Signal {
    name: &'static str,
    value: fn(&WavePing) -> Option<f64>,
    /// The names of its mean and its standard deviation over a burst.
    statistics: [&'static str; 2],
}

const SIGNALS: [Signal; 3] = [
    Signal {
        name: "pressure_dbar",
        // An instrument with no pressure sensor sends 0.
        value: |ping| (ping.pressure_dapa != 0).then(|| f64::from(ping.pressure_dapa) / 1000.0),
        statistics: ["mean_pressure_dbar", "pressure_deviation_dbar"],
    },
    Signal {
        name: "beam_1_surface_range_m",
        value: |ping| (ping.surface_mm[0] >= 0).then(|| f64::from(ping.surface_mm[0]) / 1000.0),
        statistics: ["mean_surface_range_m", "surface_range_deviation_m"],
    },
    Signal {
        name: "beam_1_velocity_m_s",
        value: |ping| speed_m_s(ping.velocity_mm_s.last()?[0]),
        statistics: ["mean_velocity_m_s", "velocity_deviation_m_s"],
    },
];

#[derive(Serialize)]
pub(super) struct Waves {
    latest: Stamp,
    series: Vec<Series>,
    #[serde(flatten)]
    trends: Trends,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Burst {
    start: NaiveDateTime,
    number: u32,
}

/// One ping of the latest burst.
struct Sample {
    elapsed_s: f64,
    values: [Option<f64>; SIGNALS.len()],
}

#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    values: f64,
    squares: f64,
}

impl Waves {
    /// `None` if the archive has no burst whose start is known.
    pub(super) fn of(dives: &mut Dives, notes: &mut Vec<String>) -> Result<Option<Self>, Error> {
        let mut bursts: BTreeMap<Burst, [Sums; SIGNALS.len()]> = BTreeMap::new();
        let mut samples: BTreeMap<u16, Sample> = BTreeMap::new();
        let mut undated = 0;
        for ping in dives.pings() {
            let ping = ping?;
            let Some(burst) = Burst::of(&ping) else {
                undated += 1;
                continue;
            };
            let values = SIGNALS.map(|signal| (signal.value)(&ping.sample));
            let latest = bursts.keys().next_back().copied();
            if latest < Some(burst) {
                samples.clear();
            }
            if latest <= Some(burst) && samples.len() < MOST_PINGS {
                let elapsed_s = f64::from(ping.sample.since_start_cs) / 100.0;
                samples.insert(ping.sample.ping, Sample { elapsed_s, values });
            }
            for (sums, value) in bursts.entry(burst).or_default().iter_mut().zip(values) {
                sums.add(value);
            }
            if bursts.len() > TREND_POINTS {
                bursts.pop_first();
            }
        }
        if undated > 0 {
            notes.push(format!(
                "Waves pings that are not drawn, as their burst's start was lost: {undated}."
            ));
        }
        let latest = bursts.keys().next_back().map(|burst| Stamp {
            dive: burst.number.into(),
            time: Some(burst.start.and_utc().timestamp()),
        });
        Ok(latest.map(|latest| Self { latest, series: series(&samples), trends: trends(&bursts) }))
    }
}

impl Burst {
    fn of(ping: &Ping) -> Option<Self> {
        let since_start = TimeDelta::milliseconds(10 * i64::from(ping.sample.since_start_cs));
        Some(Self { start: ping.time?.checked_sub_signed(since_start)?, number: ping.burst? })
    }
}

impl Sums {
    fn add(&mut self, value: Option<f64>) {
        let Some(value) = value else { return };
        self.count += 1.0;
        self.values += value;
        self.squares += value * value;
    }

    fn mean_and_deviation(self) -> Option<[f64; 2]> {
        let mean = (self.count > 1.0).then(|| self.values / self.count)?;
        let variance = (self.squares / self.count - mean * mean).max(0.0);
        Some([mean, variance.sqrt()].map(rounded))
    }
}

fn series(samples: &BTreeMap<u16, Sample>) -> Vec<Series> {
    let of_signal = |(place, signal): (usize, &Signal)| {
        let mut rows = Vec::new();
        for (&ping, sample) in samples {
            rows.push((sample.elapsed_s, sample.values[place]));
            // Lost pings must show as a gap.
            let is_next_lost =
                samples.range(ping..).nth(1).is_some_and(|(&next, _)| next - ping > 1);
            rows.extend(is_next_lost.then_some((sample.elapsed_s, None)));
        }
        rows.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (steps, values) = rows.into_iter().unzip();
        let along = Quantity::named("elapsed_s");
        Series { quantity: Quantity::named(signal.name), along, steps, values }
    };
    let all = SIGNALS.iter().enumerate().map(of_signal);
    all.filter(|series| series.values.iter().any(Option::is_some)).collect()
}

fn trends(bursts: &BTreeMap<Burst, [Sums; SIGNALS.len()]>) -> Trends {
    let mut trends = Trends::default();
    for (burst, all_sums) in bursts {
        let mut readings = Vec::new();
        for (signal, sums) in SIGNALS.iter().zip(all_sums) {
            let values = sums.mean_and_deviation().into_iter().flatten();
            readings.extend(
                signal
                    .statistics
                    .into_iter()
                    .zip(values)
                    .map(|(name, value)| Reading::new(name, value)),
            );
        }
        trends.add(burst.number.into(), burst.start.and_utc().timestamp(), &readings);
    }
    trends
}
