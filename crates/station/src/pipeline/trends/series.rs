//! One quantity's readings, dive by dive.

use chrono::TimeDelta;
use sbdshore_archive::vitals::Vitals;

use crate::pipeline::vitals::{DiveVitals, median};

/// The noise is that of so many of the latest readings.
const NOISE_AMONG: usize = 40;
/// The small size of the steps, and of their changes, in standard deviations of normal noise.
const MEAN_SMALL_STEP: f64 = 0.633;
const MEAN_SMALL_BEND: f64 = 1.096;
/// The changes of step are the less sure measure, so they count only if they are far smaller.
const BEND_DOUBT: f64 = 1.7;
/// Fewer steps say nothing of the noise.
const FEWEST_STEPS: usize = 3;
const FEWEST_STEPS_FOR_BENDS: usize = 6;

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
    let latest = &readings[readings.len().saturating_sub(NOISE_AMONG)..];
    let steps: Vec<f64> = latest.windows(2).map(|pair| pair[1].value - pair[0].value).collect();
    let slope = median(steps.iter().copied()).filter(|_| steps.len() >= FEWEST_STEPS);
    let Some(slope) = slope else { return 0.0 };
    let by_steps = small_size(steps.iter().map(|step| step - slope)) / MEAN_SMALL_STEP;
    if steps.len() < FEWEST_STEPS_FOR_BENDS {
        return by_steps;
    }
    // A slope that begins midway would pass for noise, but it is only one change of step.
    let by_bends = small_size(steps.windows(2).map(|pair| pair[1] - pair[0])) / MEAN_SMALL_BEND;
    by_steps.min(BEND_DOUBT * by_bends)
}

/// The mean size of the smaller two thirds.
fn small_size(values: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<f64> = values.map(f64::abs).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.truncate((2 * sizes.len()).div_ceil(3));
    sizes.iter().sum::<f64>() / sizes.len() as f64
}

pub(super) fn days(span: TimeDelta) -> f64 {
    span.as_seconds_f64() / 86_400.0
}
