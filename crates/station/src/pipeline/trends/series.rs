//! One quantity's readings, dive by dive.

use chrono::TimeDelta;
use sbdshore_archive::vitals::Vitals;

use crate::pipeline::vitals::{DiveVitals, median};

/// The noise is that of so many of the latest readings.
const NOISE_AMONG: usize = 40;

#[derive(Debug, Clone, Copy)]
pub(super) struct Reading<'a> {
    pub(super) dive: &'a DiveVitals,
    pub(super) value: f64,
}

/// Those of the real dives that have one. A reading of 0 or less was not measured.
pub(super) fn readings<'a>(
    dives: &'a [DiveVitals],
    read: impl Fn(&Vitals) -> Option<f64>,
) -> Vec<Reading<'a>> {
    let reading = |dive: &'a DiveVitals| {
        Some(Reading { dive, value: read(&dive.vitals).filter(|&value| value > 0.0)? })
    };
    dives.iter().filter(|dive| dive.is_dive()).filter_map(reading).collect()
}

/// Their median, or 0 if there are none.
pub(super) fn level(readings: &[Reading<'_>]) -> f64 {
    median(readings.iter().map(|reading| reading.value)).unwrap_or_default()
}

/// The standard deviation of the latest readings. It goes by the steps between them, without the
/// largest third, so that a slope, a jump or a stray reading hardly adds to it.
pub(super) fn noise(readings: &[Reading<'_>]) -> f64 {
    /// The mean of the smaller two thirds of the steps, in standard deviations of normal noise.
    const MEAN_SMALL_STEP: f64 = 0.633;
    let latest = &readings[readings.len().saturating_sub(NOISE_AMONG)..];
    let steps = || latest.windows(2).map(|pair| pair[1].value - pair[0].value);
    let Some(slope) = median(steps()) else { return 0.0 };
    let mut sizes: Vec<f64> = steps().map(|step| (step - slope).abs()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.truncate((2 * sizes.len()).div_ceil(3));
    sizes.iter().sum::<f64>() / sizes.len() as f64 / MEAN_SMALL_STEP
}

pub(super) fn days(span: TimeDelta) -> f64 {
    span.as_seconds_f64() / 86_400.0
}
