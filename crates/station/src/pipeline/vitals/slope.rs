//! The middle and the slope of readings, by measures that a stray reading does not move.

use chrono::{DateTime, Utc};

/// More readings are thinned to about this many, since each pair of them is compared.
const MOST_READINGS: usize = 100;

/// `None` if there are no values.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    let upper = *values.get(values.len() / 2)?;
    Some(f64::midpoint(values[(values.len() - 1) / 2], upper))
}

/// The median of the slopes between each two `readings`, which is Theil and Sen's estimate.
/// `None` unless there are three at different times.
pub fn slope_per_day(readings: impl IntoIterator<Item = (DateTime<Utc>, f64)>) -> Option<f64> {
    let mut readings: Vec<_> = readings.into_iter().collect();
    readings.sort_by_key(|&(time, _)| time);
    readings.dedup_by_key(|&mut (time, _)| time.timestamp());
    if readings.len() < 3 {
        return None;
    }
    let kept: Vec<_> = readings.iter().step_by(readings.len().div_ceil(MOST_READINGS)).collect();
    let slopes = kept.iter().enumerate().flat_map(|(place, &&(from, first))| {
        kept[place + 1..]
            .iter()
            .map(move |&&(to, second)| (second - first) / ((to - from).as_seconds_f64() / 86_400.0))
    });
    median(slopes)
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;

    #[test]
    fn a_stray_reading_does_not_move_the_slope() {
        let at = |hours| DateTime::UNIX_EPOCH + TimeDelta::hours(hours);
        let readings = [(0, 14.0), (6, 13.75), (12, 13.5), (18, 13.25), (24, 2.0)];
        let readings = readings.map(|(hours, volts)| (at(hours), volts));
        assert_eq!(slope_per_day(readings), Some(-1.0));
        assert_eq!(slope_per_day(readings.into_iter().take(2)), None);
    }
}
