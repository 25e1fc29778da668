//! A vehicle's resets, and which cycles after each have been printed whole.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

/// A float on a test bench may be reset many times. Those before these count as one.
const MAX_RESETS: usize = 256;

/// The stretch from one reset to the next, by its reset. `None` is before any that is known.
pub(super) type Run = Option<DateTime<Utc>>;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Reset {
    #[serde(with = "chrono::serde::ts_seconds")]
    time: DateTime<Utc>,
    /// The first and last number of each unbroken series of whole cycles.
    whole: Vec<[i32; 2]>,
}

/// Oldest first.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Resets(Vec<Reset>);

impl Resets {
    /// Returns whether it is new.
    pub(super) fn add(&mut self, time: DateTime<Utc>) -> bool {
        let Err(place) = self.0.binary_search_by_key(&time, |reset| reset.time) else {
            return false;
        };
        self.0.insert(place, Reset { time, whole: Vec::new() });
        self.0.drain(..self.0.len().saturating_sub(MAX_RESETS));
        true
    }

    fn place_before(&self, time: DateTime<Utc>) -> Option<usize> {
        self.0.partition_point(|reset| reset.time <= time).checked_sub(1)
    }

    pub(super) fn run_at(&self, time: DateTime<Utc>) -> Run {
        self.place_before(time).map(|place| self.0[place].time)
    }

    pub(super) fn is_whole(&self, reset_by: DateTime<Utc>, cycle: i32) -> bool {
        let covers = |&[first, last]: &[i32; 2]| (first..=last).contains(&cycle);
        self.place_before(reset_by).is_some_and(|place| self.0[place].whole.iter().any(covers))
    }

    pub(super) fn mark_whole(&mut self, reset_by: DateTime<Utc>, cycle: i32) {
        let Some(place) = self.place_before(reset_by) else { return };
        let whole = &mut self.0[place].whole;
        whole.push([cycle, cycle]);
        whole.sort_unstable();
        whole.dedup_by(|[first, last], [_, last_before]| {
            let touches = *first <= last_before.saturating_add(1);
            if touches {
                *last_before = (*last).max(*last_before);
            }
            touches
        });
    }
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;

    #[test]
    fn whole_cycles_are_kept_as_ranges_for_each_reset() {
        let day = |day| DateTime::UNIX_EPOCH + TimeDelta::days(day);
        let mut resets = Resets::default();
        assert!(resets.add(day(10)) && resets.add(day(1)) && !resets.add(day(10)));
        for cycle in [3, 0, 1, 7, 2, 1] {
            resets.mark_whole(day(5), cycle);
        }
        assert_eq!(resets.0[0].whole, [[0, 3], [7, 7]]);
        assert!(resets.is_whole(day(9), 2));
        assert!(!resets.is_whole(day(9), 4) && !resets.is_whole(day(10), 2));
        assert_eq!([resets.run_at(day(0)), resets.run_at(day(10))], [None, Some(day(10))]);
    }
}
