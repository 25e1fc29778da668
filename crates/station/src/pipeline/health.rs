//! A vehicle's latest state. Late mail never moves it backwards.

use chrono::{DateTime, Utc};
use sbdshore_archive::{Fact, Position};
use serde::{Deserialize, Serialize};

use super::Readings;

/// Enough to show a drift, and to send each fix of a recovery.
const FIXES_KEPT: usize = 8;

/// With no threshold given, these shares of the mission's best reading are the least.
pub(crate) const BATTERY_SHARE: f64 = 0.8;
pub(crate) const VACUUM_SHARE: f64 = 0.7;

/// A value, and the session that told it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Dated<T> {
    #[serde(with = "chrono::serde::ts_seconds")]
    pub(crate) at: DateTime<Utc>,
    pub(crate) value: T,
}

pub(super) fn update<T>(slot: &mut Option<Dated<T>>, at: DateTime<Utc>, value: T) {
    if slot.as_ref().is_none_or(|old| old.at <= at) {
        *slot = Some(Dated { at, value });
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Health {
    pub(crate) dive: Option<Dated<i32>>,
    /// The latest valid fixes, oldest first.
    pub(crate) fixes: Vec<Position>,
    pub(crate) battery_v: Option<Dated<f64>>,
    pub(crate) vacuum_inhg: Option<Dated<f64>>,
    pub(crate) best_battery_v: f64,
    pub(crate) best_vacuum_inhg: f64,
    pub(crate) exceptions: Option<Dated<Vec<String>>>,
    /// The reason, while it is in abort.
    pub(crate) abort: Option<Dated<Option<String>>>,
    /// The time of the abort's first fix.
    pub(crate) abort_began: Option<DateTime<Utc>>,
    pub(crate) weight_dropped: Option<Dated<bool>>,
    pub(crate) self_test_failed: Option<Dated<bool>>,
    /// The reason, if it rejected the last shore command.
    pub(crate) rejected_command: Option<Dated<Option<String>>>,
    pub(crate) mission_id: Option<Dated<String>>,
    /// Where its last dive touched the bottom.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) grounded: Option<Dated<Option<String>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) emergency_ascent: Option<Dated<Option<String>>>,
    /// Why its settings cannot decode it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unreadable: Option<Dated<String>>,
    /// The numbers that a layout gives.
    #[serde(skip_serializing_if = "Readings::is_empty")]
    pub(crate) readings: Readings,
}

impl Health {
    /// Takes in what a message about `dive` says, sent `at` that time.
    pub(super) fn absorb(&mut self, at: DateTime<Utc>, dive: i32, facts: Vec<Fact>) {
        let latest_fix = self.fixes.last().map(|fix| fix.time);
        let own_fix = self.add_fixes(at, &facts);
        // A float sends old dives after new ones. A lower number is a restart only with a newer fix.
        let current = self.dive.as_ref().is_none_or(|latest| latest.value <= dive)
            || self.fixes.last().map(|fix| fix.time) > latest_fix;
        // The packets that a float queued before its abort may follow it, with the same dive number.
        let before_abort = self.dive.as_ref().is_some_and(|latest| latest.value == dive)
            && self.abort_began.is_some_and(|began| own_fix.is_none_or(|fix| fix <= began));
        if current {
            update(&mut self.dive, at, dive);
        }
        for fact in facts {
            let counts = match fact {
                Fact::Aborted(_) | Fact::WeightDropped(true) | Fact::SelfTestFailed(_) => true,
                Fact::Diving => current && !before_abort,
                _ => current,
            };
            if counts {
                self.take(at, fact);
            }
        }
        self.conclude(at, own_fix);
    }

    /// Like [`Self::absorb`], where the packets themselves tell whether this `is_newest`.
    pub(super) fn absorb_in_order(
        &mut self,
        at: DateTime<Utc>,
        dive: i32,
        facts: Vec<Fact>,
        is_newest: bool,
    ) {
        let own_fix = self.add_fixes(at, &facts);
        let tells_whether_readable = facts.iter().any(|fact| matches!(fact, Fact::Unreadable(_)));
        if !is_newest || self.unreadable.is_some() && !tells_whether_readable {
            return;
        }
        // An older packet may have been sent after this one.
        let at = self.dive.as_ref().map_or(at, |latest| latest.at.max(at));
        update(&mut self.dive, at, dive);
        for fact in facts {
            self.take(at, fact);
        }
        self.conclude(at, own_fix);
    }

    /// Returns the time of the latest of them.
    fn add_fixes(&mut self, at: DateTime<Utc>, facts: &[Fact]) -> Option<DateTime<Utc>> {
        let mut latest = None;
        for fact in facts {
            // A fix from the future would stay the latest for ever.
            if let Fact::Position(fix) = fact
                && !fix.is_from_the_future(at)
            {
                self.add_fix(*fix);
                latest = latest.max(Some(fix.time));
            }
        }
        latest
    }

    fn take(&mut self, at: DateTime<Utc>, fact: Fact) {
        match fact {
            Fact::Aborted(reason) => update(&mut self.abort, at, Some(reason)),
            Fact::Diving => update(&mut self.abort, at, None),
            Fact::WeightDropped(dropped) => update(&mut self.weight_dropped, at, dropped),
            Fact::SelfTestFailed(failed) => update(&mut self.self_test_failed, at, failed),
            Fact::BatteryV(volts) => update(&mut self.battery_v, at, volts),
            Fact::VacuumInHg(inches) => update(&mut self.vacuum_inhg, at, inches),
            Fact::Exceptions(names) => update(&mut self.exceptions, at, names),
            Fact::Exception { name, holds } => {
                let mut names = self.exceptions.clone().map(|old| old.value).unwrap_or_default();
                names.retain(|other| other != name);
                names.extend(holds.then(|| name.to_owned()));
                update(&mut self.exceptions, at, names);
            }
            Fact::CommandAccepted => update(&mut self.rejected_command, at, None),
            Fact::CommandRejected(reason) => update(&mut self.rejected_command, at, Some(reason)),
            Fact::MissionId(id) => update(&mut self.mission_id, at, id),
            Fact::Grounded(place) => update(&mut self.grounded, at, place),
            Fact::EmergencyAscent(place) => update(&mut self.emergency_ascent, at, place),
            Fact::Unreadable(cause) => self.unreadable = cause.map(|value| Dated { at, value }),
            _ => {}
        }
    }

    /// Brings up to date what follows from several facts.
    fn conclude(&mut self, at: DateTime<Utc>, own_fix: Option<DateTime<Utc>>) {
        let in_abort = self.abort.as_ref().is_some_and(|abort| abort.value.is_some());
        self.abort_began = self.abort_began.or(own_fix).or(Some(at)).filter(|_| in_abort);
        self.best_battery_v = self
            .battery_v
            .iter()
            .fold(self.best_battery_v, |best, reading| best.max(reading.value));
        self.best_vacuum_inhg = self
            .vacuum_inhg
            .iter()
            .fold(self.best_vacuum_inhg, |best, reading| best.max(reading.value));
    }

    /// All that is amiss, in words.
    pub(crate) fn flags(&self) -> Vec<String> {
        let reason = |slot: &Option<Dated<Option<String>>>, what: &str| {
            Some(format!("{what} ({})", slot.as_ref()?.value.as_ref()?))
        };
        let flag =
            |slot: &Option<Dated<bool>>, what: &str| slot.as_ref()?.value.then(|| what.to_owned());
        let states = [
            reason(&self.abort, "abort"),
            flag(&self.weight_dropped, "drop weight released"),
            flag(&self.self_test_failed, "self-test failed"),
            reason(&self.rejected_command, "shore command rejected"),
            reason(&self.grounded, "grounded"),
            reason(&self.emergency_ascent, "emergency ascent"),
        ];
        states
            .into_iter()
            .flatten()
            .chain(self.exceptions.iter().flat_map(|names| names.value.clone()))
            .collect()
    }

    fn add_fix(&mut self, fix: Position) {
        if !self.fixes.contains(&fix) {
            self.fixes.insert(self.fixes.partition_point(|other| other.time <= fix.time), fix);
            self.fixes.drain(..self.fixes.len().saturating_sub(FIXES_KEPT));
        }
    }
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;

    fn hour(hour: i64) -> DateTime<Utc> {
        DateTime::UNIX_EPOCH + TimeDelta::hours(hour)
    }

    fn dive(fix_hour: i64, volts: f64) -> Vec<Fact> {
        vec![
            Fact::Position(Position {
                time: hour(fix_hour),
                latitude_deg: 0.0,
                longitude_deg: 0.0,
            }),
            Fact::BatteryV(volts),
        ]
    }

    fn latest(health: &Health) -> (i32, f64, DateTime<Utc>) {
        (
            health.dive.as_ref().unwrap().value,
            health.battery_v.as_ref().unwrap().value,
            health.fixes.last().unwrap().time,
        )
    }

    #[test]
    fn only_newer_news_moves_the_state() {
        let mut health = Health::default();
        health.absorb(hour(30), 3, dive(30, 13.0));
        // Late mail, and then an old dive in a new session.
        health.absorb(hour(10), 1, dive(10, 15.0));
        health.absorb(hour(31), 2, dive(20, 14.0));
        assert_eq!(latest(&health), (3, 13.0, hour(30)));
        // A restart, and then a fix with a wrong date.
        health.absorb(hour(40), 0, dive(40, 12.0));
        health.absorb(hour(50), 1, dive(5000, 11.0));
        assert_eq!(latest(&health), (1, 11.0, hour(40)));
    }

    #[test]
    fn an_abort_ends_with_a_later_fix_or_dive_and_not_with_older_packets() {
        let with = |fix_hour, fact| [dive(fix_hour, 13.0), vec![fact]].concat();
        for (next_dive, news) in [(3, with(40, Fact::Diving)), (4, vec![Fact::Diving])] {
            let mut health = Health::default();
            health.absorb(hour(30), 3, with(30, Fact::Aborted("leak".to_owned())));
            health.absorb(hour(31), 3, with(20, Fact::Diving));
            health.absorb(hour(32), 3, vec![Fact::Diving]);
            assert_eq!(health.flags(), ["abort (leak)"]);
            health.absorb(hour(40), next_dive, news);
            assert_eq!(health.flags(), [""; 0]);
        }
    }
}
