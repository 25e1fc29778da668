//! How often a float comes up.

use chrono::TimeDelta;
use sbdshore_archive::vitals::Order;
use serde::{Deserialize, Serialize};

use crate::pipeline::vitals::DiveVitals;

const CYCLES_KEPT: usize = 8;
const FEWEST_CYCLES: usize = 2;
const LEAST_GRACE: TimeDelta = TimeDelta::hours(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Rhythm {
    period_s: u32,
}

impl Rhythm {
    /// `None` if it has made too few dives, or has just been told something that may change it.
    pub(super) fn of(all: &[DiveVitals]) -> Option<Self> {
        let dives: Vec<_> = all.iter().filter(|dive| dive.is_dive()).collect();
        // A dive whose mail is lost has still taken its time.
        let cycle = |pair: &[&DiveVitals]| {
            let count = pair[1].vitals.dive? - pair[0].vitals.dive?;
            (count > 0).then(|| (pair[1].time - pair[0].time) / count)
        };
        let mut cycles: Vec<_> =
            dives.windows(2).rev().map_while(cycle).take(CYCLES_KEPT).collect();
        if cycles.len() < FEWEST_CYCLES || !all.last()?.is_dive() {
            return None;
        }
        // It may alternate short cycles with long ones, or have just begun longer ones.
        let latest = cycles[0];
        cycles.sort_unstable();
        let longest_but_one = cycles[cycles.len() - if cycles.len() > 4 { 2 } else { 1 }];
        let period_s = latest.max(longest_but_one).as_seconds_f64().max(ordered_s(all)?);
        Some(Self { period_s: period_s as u32 })
    }

    pub(crate) fn period(self) -> TimeDelta {
        TimeDelta::seconds(self.period_s.into())
    }

    /// How long after one surfacing the next is late.
    pub(crate) fn late_after(self) -> TimeDelta {
        self.period() + LEAST_GRACE.max(self.period() / 10)
    }
}

/// The period that it was last set to, or 0. `None` if that is new and cannot be read.
fn ordered_s(dives: &[DiveVitals]) -> Option<f64> {
    for (age, dive) in dives.iter().rev().enumerate() {
        for order in dive.vitals.orders.iter().rev() {
            match *order {
                Order::PeriodHours(Some(hours)) => return Some(hours * 3600.0),
                Order::PeriodHours(None) => return (age > 0).then_some(0.0),
                _ => {}
            }
        }
    }
    Some(0.0)
}
