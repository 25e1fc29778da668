//! QARTOD's tests, as IOOS's `ioos_qc` runs them.
//!
//! They have a scale of their own, and take no part in a value's [`Flag`](crate::Flag). Only the
//! writers that carry them run them.

use std::ops::RangeInclusive;

use chrono::{DateTime, TimeDelta, Utc};

use crate::Variable;
use crate::variable::{CONDUCTIVITY, DENSITY, PRESSURE, SALINITY, TEMPERATURE};

/// From the least telling to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flag {
    Missing,
    NotTested,
    Pass,
    Suspect,
    Fail,
}

impl Flag {
    /// In the order of their codes.
    pub const ALL: [Self; 5] =
        [Self::Pass, Self::NotTested, Self::Suspect, Self::Fail, Self::Missing];

    pub fn code(self) -> u8 {
        match self {
            Self::Pass => 1,
            Self::NotTested => 2,
            Self::Suspect => 3,
            Self::Fail => 4,
            Self::Missing => 9,
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::NotTested => "not tested",
            Self::Suspect => "suspect",
            Self::Fail => "fail",
            Self::Missing => "missing",
        }
    }

    fn of(is_suspect: bool, fails: bool) -> Self {
        match (is_suspect, fails) {
            (_, true) => Self::Fail,
            (true, false) => Self::Suspect,
            (false, false) => Self::Pass,
        }
    }
}

/// One variable's thresholds, in its own unit.
#[derive(Debug, Clone, PartialEq)]
pub struct Thresholds {
    pub suspect_outside: Option<RangeInclusive<f64>>,
    pub fail_outside: RangeInclusive<f64>,
    /// By default, the values' standard deviation.
    pub spike_suspect: Option<f64>,
    /// By default, twice their standard deviation.
    pub spike_fail: Option<f64>,
    /// By default, the greatest among the values within a standard deviation of the mean.
    pub rate_suspect_per_s: Option<f64>,
    pub flat_tolerance: f64,
    pub flat_suspect_after: TimeDelta,
    pub flat_fail_after: TimeDelta,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub pressure: Thresholds,
    pub temperature: Thresholds,
    pub salinity: Thresholds,
    pub conductivity: Thresholds,
    pub density: Thresholds,
}

/// Those of the IOOS Glider DAC.
impl Default for Settings {
    fn default() -> Self {
        let usual = |suspect_outside, fail_outside| Thresholds {
            suspect_outside,
            fail_outside,
            spike_suspect: None,
            spike_fail: None,
            rate_suspect_per_s: None,
            flat_tolerance: 0.001,
            flat_suspect_after: TimeDelta::seconds(3000),
            flat_fail_after: TimeDelta::seconds(5000),
        };
        Self {
            pressure: usual(Some(0.0..=1000.0), 0.0..=6000.0),
            temperature: usual(Some(0.0..=35.0), -2.0..=40.0),
            salinity: usual(Some(10.0..=38.0), 0.0..=42.0),
            conductivity: usual(Some(0.0..=6.0), 0.0..=9.0),
            density: usual(None, 1000.0..=1100.0),
        }
    }
}

impl Settings {
    /// `None` for a variable that is not tested.
    pub fn of(&self, variable: &Variable) -> Option<&Thresholds> {
        let tested = [
            (&PRESSURE, &self.pressure),
            (&TEMPERATURE, &self.temperature),
            (&SALINITY, &self.salinity),
            (&CONDUCTIVITY, &self.conductivity),
            (&DENSITY, &self.density),
        ];
        tested.into_iter().find(|(known, _)| known.name == variable.name).map(|(_, it)| it)
    }
}

/// What each test makes of one value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Flags {
    pub gross_range: Flag,
    pub spike: Flag,
    pub rate_of_change: Flag,
    pub flat_line: Flag,
}

impl Flags {
    pub const MISSING: Self = Self {
        gross_range: Flag::Missing,
        spike: Flag::Missing,
        rate_of_change: Flag::Missing,
        flat_line: Flag::Missing,
    };

    /// The tests, and then the primary flag.
    pub const NAMES: [&str; 5] = ["gross_range", "spike", "rate_of_change", "flat_line", "primary"];

    /// In the order of [`Self::NAMES`].
    pub fn all(self) -> [Flag; 5] {
        [self.gross_range, self.spike, self.rate_of_change, self.flat_line, self.primary()]
    }

    /// The worst of them.
    pub fn primary(self) -> Flag {
        self.gross_range.max(self.spike).max(self.rate_of_change).max(self.flat_line)
    }
}

impl Thresholds {
    /// Flags each value. `times` may be empty: what needs a time is then not tested.
    pub fn test(&self, values: &[Option<f64>], times: &[Option<DateTime<Utc>>]) -> Vec<Flags> {
        let series = Series { values, times };
        let spread = Spread::of(values);
        let rate_limit = self.rate_suspect_per_s.or_else(|| series.greatest_usual_rate(spread));
        let interval_s = series.usual_interval_s();
        let flags = |(row, value): (usize, &Option<f64>)| {
            value.map_or(Flags::MISSING, |value| Flags {
                gross_range: self.gross_range(value),
                spike: self.spike(series, row, spread).unwrap_or(Flag::NotTested),
                rate_of_change: series.rate_of_change(row, rate_limit).unwrap_or(Flag::NotTested),
                flat_line: self.flat_line(series, row, interval_s).unwrap_or(Flag::NotTested),
            })
        };
        values.iter().enumerate().map(flags).collect()
    }

    fn gross_range(&self, value: f64) -> Flag {
        let is_suspect = self.suspect_outside.as_ref().is_some_and(|it| !it.contains(&value));
        Flag::of(is_suspect, !self.fail_outside.contains(&value))
    }

    fn spike(&self, series: Series<'_>, row: usize, spread: Spread) -> Option<Flag> {
        let between = (series.value(row.checked_sub(1)?)? + series.value(row + 1)?) / 2.0;
        let size = (series.value(row)? - between).abs();
        let is_suspect = size > self.spike_suspect.unwrap_or(spread.deviation);
        Some(Flag::of(is_suspect, size > self.spike_fail.unwrap_or(2.0 * spread.deviation)))
    }

    /// `ioos_qc` fails every value of a series that is sampled less often than the thresholds,
    /// since a value alone is flat. Here such a series is not tested.
    fn flat_line(&self, series: Series<'_>, row: usize, interval_s: Option<i64>) -> Option<Flag> {
        let interval_s = interval_s?;
        let is_flat_for = |time: TimeDelta| {
            let steps =
                usize::try_from(time.num_seconds() / interval_s).ok().filter(|&it| it > 0)?;
            let window = row.checked_sub(steps).map(|first| &series.values[first..=row]);
            Some(window.is_some_and(|window| is_flat(window, self.flat_tolerance)))
        };
        match [self.flat_suspect_after, self.flat_fail_after].map(is_flat_for) {
            [None, None] => None,
            [is_suspect, fails] => Some(Flag::of(is_suspect == Some(true), fails == Some(true))),
        }
    }
}

fn is_flat(window: &[Option<f64>], tolerance: f64) -> bool {
    let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
    for &value in window.iter().flatten() {
        least = least.min(value);
        greatest = greatest.max(value);
        if greatest - least >= tolerance {
            return false;
        }
    }
    true
}

#[derive(Clone, Copy)]
struct Spread {
    mean: f64,
    deviation: f64,
}

impl Spread {
    fn of(values: &[Option<f64>]) -> Self {
        let values = values.iter().flatten();
        let count = values.clone().count().max(1) as f64;
        let mean = values.clone().sum::<f64>() / count;
        let variance = values.map(|value| (value - mean).powi(2)).sum::<f64>() / count;
        Self { mean, deviation: variance.sqrt() }
    }
}

#[derive(Clone, Copy)]
struct Series<'a> {
    values: &'a [Option<f64>],
    times: &'a [Option<DateTime<Utc>>],
}

impl Series<'_> {
    fn value(self, row: usize) -> Option<f64> {
        *self.values.get(row)?
    }

    fn time(self, row: usize) -> Option<DateTime<Utc>> {
        *self.times.get(row)?
    }

    fn seconds_between(self, row: usize, later: usize) -> Option<i64> {
        Some((self.time(later)? - self.time(row)?).num_seconds().abs())
    }

    fn rate_per_s(self, row: usize, later: usize) -> Option<f64> {
        let seconds = self.seconds_between(row, later).filter(|&seconds| seconds > 0)?;
        Some((self.value(later)? - self.value(row)?).abs() / seconds as f64)
    }

    fn greatest_usual_rate(self, spread: Spread) -> Option<f64> {
        let is_usual = |&row: &usize| {
            self.value(row).is_some_and(|value| (value - spread.mean).abs() <= spread.deviation)
        };
        let rows: Vec<_> = (0..self.times.len()).filter(is_usual).collect();
        rows.windows(2).filter_map(|two| self.rate_per_s(two[0], two[1])).reduce(f64::max)
    }

    /// A value with none before it passes.
    fn rate_of_change(self, row: usize, limit_per_s: Option<f64>) -> Option<Flag> {
        let limit_per_s = self.time(row).and(limit_per_s)?;
        let Some(before) = row.checked_sub(1).filter(|&it| self.value(it).is_some()) else {
            return Some(Flag::Pass);
        };
        Some(Flag::of(self.rate_per_s(before, row)? > limit_per_s, false))
    }

    /// The median, if every row has a time.
    fn usual_interval_s(self) -> Option<i64> {
        let intervals = (1..self.values.len()).map(|row| self.seconds_between(row - 1, row));
        let mut intervals: Vec<_> = intervals.collect::<Option<_>>()?;
        intervals.sort_unstable();
        let lower = intervals[intervals.len().checked_sub(1)? / 2];
        Some(i64::midpoint(lower, intervals[intervals.len() / 2])).filter(|&seconds| seconds > 0)
    }
}
