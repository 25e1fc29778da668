//! Three of Argo's real-time tests: global range, pressure order and spike.

use std::ops::RangeInclusive;

use super::Sample;

const TEMPERATURE_DEGC: RangeInclusive<f64> = -2.5..=40.0;
const SALINITY_PSU: RangeInclusive<f64> = 2.0..=41.0;
const BAD_PRESSURE_DBAR: f64 = -5.0;
const DOUBTFUL_PRESSURE_DBAR: f64 = -2.4;
/// From here down the sea is quieter, and a smaller spike is bad.
const DEEP_DBAR: f64 = 500.0;

/// A quality flag, with Argo's number for it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flag {
    Good = 1,
    ProbablyBad = 3,
    Bad = 4,
    #[default]
    Missing = 9,
}

impl Flag {
    pub fn code(self) -> u8 {
        self as u8
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::ProbablyBad => "probably bad",
            Self::Bad => "bad",
            Self::Missing => "missing",
        }
    }

    /// Whether a test found fault with the value.
    pub fn is_suspect(self) -> bool {
        matches!(self, Self::ProbablyBad | Self::Bad)
    }

    /// A value is no better than one that it depends on.
    pub(crate) fn inherit(&mut self, other: Self) {
        if other.is_suspect() {
            *self = other.max(*self);
        }
    }
}

/// The flags of one sample.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags {
    /// Of the pressure, or of an XBT's depth.
    pub level: Flag,
    pub temperature: Flag,
    pub salinity: Flag,
}

/// Sets the flags of a profile, which may run up or down.
pub(crate) fn assess(samples: &mut [Sample]) {
    let upwards = runs_upwards(samples);
    if upwards {
        samples.reverse();
    }
    test_ranges(samples);
    test_order(samples);
    for at in
        spikes(samples, |sample| (sample.temperature_degc, sample.flags.temperature), [6.0, 2.0])
    {
        samples[at].flags.temperature = Flag::Bad;
    }
    for at in spikes(samples, |sample| (sample.salinity_psu, sample.flags.salinity), [0.9, 0.3]) {
        samples[at].flags.salinity = Flag::Bad;
    }
    for Sample { flags, .. } in samples.iter_mut() {
        flags.temperature.inherit(flags.level);
        flags.salinity.inherit(flags.level);
        flags.salinity.inherit(flags.temperature);
    }
    if upwards {
        samples.reverse();
    }
}

/// By most of its steps, so that one wild end does not turn it over.
fn runs_upwards(samples: &[Sample]) -> bool {
    let levels: Vec<f64> = samples.iter().filter_map(Sample::level).collect();
    let step = |pair: &[f64]| i64::from(pair[1] > pair[0]) - i64::from(pair[1] < pair[0]);
    levels.windows(2).map(step).sum::<i64>() < 0
}

fn test_ranges(samples: &mut [Sample]) {
    let within = |value: Option<f64>, range: RangeInclusive<f64>| match value {
        None => Flag::Missing,
        Some(value) if range.contains(&value) => Flag::Good,
        Some(_) => Flag::Bad,
    };
    for sample in samples {
        sample.flags = Flags {
            level: match sample.level() {
                None => Flag::Missing,
                Some(level) if level < BAD_PRESSURE_DBAR => Flag::Bad,
                Some(level) if level <= DOUBTFUL_PRESSURE_DBAR => Flag::ProbablyBad,
                Some(_) => Flag::Good,
            },
            temperature: within(sample.temperature_degc, TEMPERATURE_DEGC),
            salinity: within(sample.salinity_psu, SALINITY_PSU),
        };
    }
}

/// Going down, a level is bad unless it is deeper than all before it. An XBT's depth comes from
/// its time of fall and is rounded when sent, so there an equal one is no fault.
fn test_order(samples: &mut [Sample]) {
    let mut deepest = f64::NEG_INFINITY;
    for sample in samples {
        match sample.level() {
            Some(level) if level < deepest || (level == deepest && sample.depth_m.is_none()) => {
                sample.flags.level = Flag::Bad;
            }
            Some(level) => deepest = level,
            None => {}
        }
    }
}

/// The places of the spikes. Values that are out of range are no one's neighbours.
fn spikes(
    samples: &[Sample],
    sensor: impl Fn(&Sample) -> (Option<f64>, Flag),
    [shallow_limit, deep_limit]: [f64; 2],
) -> Vec<usize> {
    let usable = |(at, sample)| match sensor(sample) {
        (Some(value), Flag::Good) => Some((at, value)),
        _ => None,
    };
    let values: Vec<(usize, f64)> = samples.iter().enumerate().filter_map(usable).collect();
    let spike = |three: &[(usize, f64)]| {
        let [(_, above), (at, value), (_, below)] = *three else { return None };
        let size = (value - f64::midpoint(above, below)).abs() - ((below - above) / 2.0).abs();
        let deep = samples[at].level().is_some_and(|level| level >= DEEP_DBAR);
        (super::tidy(size) > if deep { deep_limit } else { shallow_limit }).then_some(at)
    };
    values.windows(3).filter_map(spike).collect()
}
