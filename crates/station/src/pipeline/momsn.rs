//! Follows a modem's message counter, to tell which messages never came.

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

/// A step this long is a loss however soon it comes. Beyond it, a modem needs time for each message.
const ALWAYS_PLAUSIBLE: u16 = 1000;
const SECONDS_PER_MESSAGE: i64 = 60;
const LONGEST_LOSS: u16 = 20_000;
/// A counter that is reset looks like one that lost all up to its wrap, so little is believed there.
const LONGEST_LOSS_OVER_WRAP: u16 = 100;
const GAPS_KEPT: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Seen {
    pub(crate) momsn: u16,
    #[serde(with = "chrono::serde::ts_seconds")]
    pub(crate) time: DateTime<Utc>,
    /// The time is only that of a file, and says nothing of order.
    pub(crate) bare: bool,
}

/// Numbers that no successful session has had. A gap over the wrap is kept as two.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Gap {
    pub(crate) first: u16,
    pub(crate) last: u16,
    /// The session that showed it. It stays the same as the gap shrinks.
    pub(crate) shown_by: Seen,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Counter {
    earliest: Option<Seen>,
    latest: Option<Seen>,
    pub(crate) gaps: Vec<Gap>,
}

impl Counter {
    /// Takes a successful session, in any order.
    pub(crate) fn see(&mut self, seen: Seen) {
        self.see_without_limit(seen);
        self.gaps.drain(..self.gaps.len().saturating_sub(GAPS_KEPT));
    }

    /// Like [`Self::see`], for a counter that is not stored and so can keep every gap.
    pub(crate) fn see_without_limit(&mut self, seen: Seen) {
        let (earliest, latest) =
            (*self.earliest.get_or_insert(seen), *self.latest.get_or_insert(seen));
        // After a reset the numbers come again, and close no gap of long before.
        let fills = |gap: &Gap| {
            (gap.first..=gap.last).contains(&seen.momsn)
                && (seen.bare || seen.time <= gap.shown_by.time + TimeDelta::days(1))
        };
        if let Some(place) = self.gaps.iter().position(fills) {
            let gap = self.gaps[place];
            let below = (gap.first < seen.momsn).then(|| Gap { last: seen.momsn - 1, ..gap });
            let above = (seen.momsn < gap.last).then(|| Gap { first: seen.momsn + 1, ..gap });
            self.gaps.splice(place..=place, below.into_iter().chain(above));
        } else if let Some(gaps) = gaps_between(latest, seen) {
            self.gaps.extend(gaps);
            self.latest = Some(seen);
        } else if let Some(gaps) = gaps_between(seen, earliest) {
            self.gaps.splice(..0, gaps);
            self.earliest = Some(seen);
        } else if seen.bare && !latest.bare {
            // Only a session's own time can show a reset.
        } else if seen.time > latest.time {
            self.latest = Some(seen);
        } else if seen.time < earliest.time {
            self.earliest = Some(seen);
        }
    }
}

/// `None` unless the counter can have gone on from `before` to `after`.
fn gaps_between(before: Seen, after: Seen) -> Option<Vec<Gap>> {
    let (lost, elapsed) = (
        after.momsn.wrapping_sub(before.momsn).checked_sub(1)?,
        if before.bare || after.bare { 0 } else { (after.time - before.time).num_seconds() },
    );
    let wraps = after.momsn < before.momsn;
    let in_time = lost <= ALWAYS_PLAUSIBLE || i64::from(lost) * SECONDS_PER_MESSAGE <= elapsed;
    if elapsed < 0 || !in_time || lost > if wraps { LONGEST_LOSS_OVER_WRAP } else { LONGEST_LOSS } {
        return None;
    }
    let gap = |first: Option<u16>, last: Option<u16>| {
        Some(Gap { first: first?, last: last?, shown_by: after })
            .filter(|gap| gap.first <= gap.last)
    };
    let (first, last) = (before.momsn.checked_add(1), after.momsn.checked_sub(1));
    let gaps = if wraps {
        [gap(first, Some(u16::MAX)), gap(Some(0), last)]
    } else {
        [gap(first, last), None]
    };
    Some(gaps.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each session is its MOMSN and its hour.
    fn missing(sessions: &[(u16, i64)]) -> Vec<[u16; 2]> {
        let mut counter = Counter::default();
        for &(momsn, hour) in sessions {
            counter.see(Seen {
                momsn,
                time: DateTime::UNIX_EPOCH + TimeDelta::hours(hour),
                bare: false,
            });
        }
        counter.gaps.iter().map(|gap| [gap.first, gap.last]).collect()
    }

    #[test]
    fn gaps_open_split_and_close() {
        assert_eq!(missing(&[(1, 1), (2, 2), (2, 2), (8, 8)]), [[3, 7]]);
        assert_eq!(missing(&[(2, 2), (8, 8), (5, 5), (3, 3)]), [[4, 4], [6, 7]]);
        assert_eq!(missing(&[(65_533, 1), (2, 2)]), [[65_534, 65_535], [0, 1]]);
        assert_eq!(missing(&[(65_535, 1), (0, 2), (1, 3)]), [[0; 2]; 0]);
        assert_eq!(missing(&[(1, 0), (5001, 2000)]), [[2, 5000]]);
    }

    #[test]
    fn a_reset_is_no_loss_and_closes_no_old_gap() {
        for before in [5, 5000, 40_000, 65_000] {
            assert_eq!(
                missing(&[(before, 1), (0, 5000), (1, 5001), (3, 5002)]),
                [[2, 2]],
                "{before}"
            );
        }
        assert_eq!(missing(&[(7, 1), (60_007, 5000)]), [[0; 2]; 0]);
        assert_eq!(missing(&[(0, 1), (2, 2), (0, 100), (1, 101), (2, 102)]), [[1, 1]]);
    }

    #[test]
    fn the_order_of_arrival_does_not_matter() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut sessions: Vec<_> = (0..40)
                .filter(|step| ![7, 8, 30].contains(step))
                .map(|step| (65_520u16.wrapping_add(step), step.into()))
                .collect();
            random.shuffle(&mut sessions);
            assert_eq!(missing(&sessions), [[65_527, 65_528], [14, 14]]);
        }
    }
}
