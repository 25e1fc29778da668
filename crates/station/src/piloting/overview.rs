//! What of a status goes on the first screen, and what is only counted there.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;

use chrono::{DateTime, TimeDelta, Utc};

use crate::status::{Concern, Kind, Level, Status, VehicleStatus};

/// Long enough to last over a weekend.
const NEWS_FOR: TimeDelta = TimeDelta::days(3);
/// Longer than a float's cycle.
const QUIET_AFTER: TimeDelta = TimeDelta::days(14);
/// Of those that are new. Each takes two lines.
const MOST_CONCERNS: usize = 8;
const MOST_ROWS: usize = 15;
/// So few take no more room than a count of them would.
pub(super) const FEW: usize = 3;
const MOST_NAMED: usize = 6;

/// Whether no mail has shown a concern for some days. What the station sees for itself is never old.
pub fn is_old(concern: &Concern, now: DateTime<Utc>) -> bool {
    concern.as_of.is_some_and(|time| now - time > NEWS_FOR)
}

/// The first few serial numbers, such as `0012, 0013 and 40 more`.
pub(super) fn some_serials(serials: impl IntoIterator<Item = u32>) -> String {
    let mut seen = HashSet::new();
    let serials: Vec<u32> = serials.into_iter().filter(|&serial| seen.insert(serial)).collect();
    let named: Vec<String> = serials.iter().take(MOST_NAMED).map(|it| format!("{it:04}")).collect();
    match serials.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// Concerns of one kind that are not listed one by one, the latest first.
#[derive(Debug, Clone)]
pub struct CountedConcerns<'a> {
    pub kind: Kind,
    pub are_old: bool,
    pub concerns: Vec<&'a Concern>,
}

/// Such as `40 silent, over 3 days old: 0012, 0013`.
impl fmt::Display for CountedConcerns<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, kind) = (self.concerns.len(), self.kind.name());
        if self.are_old {
            write!(f, "{count} of kind {kind}, over {} days old", NEWS_FOR.num_days())?;
        } else {
            write!(f, "{count} more of kind {kind}")?;
        }
        match some_serials(self.concerns.iter().filter_map(|it| it.serial)).as_str() {
            "" => Ok(()),
            serials => write!(f, ": {serials}"),
        }
    }
}

/// How many vehicles are not listed, by why.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CountedVehicles {
    pub in_trouble: usize,
    pub well: usize,
    /// Out, but not heard for a long time, or never.
    pub quiet: usize,
    pub not_out: usize,
}

impl CountedVehicles {
    /// Such as `40 that are well` and `3 not out now`.
    pub fn phrases(&self) -> Vec<String> {
        let quiet = format!("not heard in the last {} days", QUIET_AFTER.num_days());
        let counts = [
            (self.in_trouble, "more to look at"),
            (self.well, "with nothing to look at"),
            (self.quiet, &quiet),
            (self.not_out, "not out now"),
        ];
        let counts = counts.into_iter().filter(|(count, _)| *count > 0);
        counts.map(|(count, words)| format!("{count} {words}")).collect()
    }
}

#[derive(Debug, Clone)]
pub struct Overview<'a> {
    /// Today's come before the old, and then the worst and the latest come first.
    pub concerns: Vec<&'a Concern>,
    pub counted_concerns: Vec<CountedConcerns<'a>>,
    /// In the order of their concerns.
    pub vehicles: Vec<&'a VehicleStatus>,
    pub counted_vehicles: CountedVehicles,
}

impl<'a> Overview<'a> {
    /// With everything listed.
    pub fn whole(status: &'a Status) -> Self {
        let mut concerns: Vec<&Concern> = status.concerns.iter().collect();
        concerns.sort_by_key(|it| {
            let as_of = it.as_of.unwrap_or(status.time);
            (
                is_old(it, status.time),
                !it.is_open(),
                Reverse(it.level),
                it.acknowledged,
                Reverse(as_of),
            )
        });
        let mut ranks = HashMap::new();
        for (rank, concern) in concerns.iter().enumerate().filter(|(_, it)| it.is_open()) {
            ranks.entry((concern.mission.as_deref(), concern.serial)).or_insert(rank);
        }
        let mut vehicles: Vec<&VehicleStatus> = status.vehicles.iter().collect();
        vehicles.sort_by_cached_key(|it| {
            let rank = ranks.get(&(Some(it.mission.as_str()), Some(it.serial)));
            (rank.copied().unwrap_or(usize::MAX), !it.active)
        });
        let (counted_concerns, counted_vehicles) = Default::default();
        Self { concerns, counted_concerns, vehicles, counted_vehicles }
    }

    pub fn first_screen(status: &'a Status) -> Self {
        let mut overview = Self::whole(status);
        overview.count_vehicles(status.time);
        overview.count_concerns(status.time);
        overview
    }

    fn count_concerns(&mut self, now: DateTime<Utc>) {
        let (old, mut listed): (Vec<&Concern>, Vec<_>) =
            self.concerns.iter().partition(|it| is_old(it, now));
        let of_vehicles = listed.iter().filter(|it| it.serial.is_some()).count();
        let lists_old = are_listed(old.len(), of_vehicles);
        // Each kind takes its turn, so that a hundred of one do not hide the first of another.
        let mut seen = HashMap::<&str, usize>::new();
        let turn = |concern: &'a Concern| {
            let earlier = seen.entry(concern.kind.name()).or_default();
            *earlier += 1;
            (!concern.is_open(), *earlier, concern)
        };
        let mut turns: Vec<_> = listed.iter().copied().map(turn).collect();
        turns.sort_by_key(|&(is_closed, turn, _)| (is_closed, turn));
        listed = turns.into_iter().take(MOST_CONCERNS).map(|(_, _, concern)| concern).collect();
        listed.extend(old.into_iter().filter(|_| lists_old));

        let mut counted = BTreeMap::new();
        self.concerns.retain(|&concern| {
            let is_listed = listed.iter().any(|it| std::ptr::eq(*it, concern));
            if !is_listed {
                let (kind, are_old) = (concern.kind, is_old(concern, now));
                let alike = counted.entry((are_old, Reverse(concern.level), kind.name()));
                let alike =
                    alike.or_insert(CountedConcerns { kind, are_old, concerns: Vec::new() });
                alike.concerns.push(concern);
            }
            is_listed
        });
        self.counted_concerns = counted.into_values().collect();
    }

    fn count_vehicles(&mut self, now: DateTime<Utc>) {
        let news = self.concerns.iter().filter(|it| it.is_open() && !is_old(it, now));
        let with_news: HashSet<_> = news.map(|it| (it.mission.as_deref(), it.serial)).collect();
        let has_news =
            |it: &VehicleStatus| with_news.contains(&(Some(&*it.mission), Some(it.serial)));
        let is_quiet = |it: &VehicleStatus| {
            !has_news(it) && it.last_message.is_none_or(|heard| now - heard > QUIET_AFTER)
        };
        let (out, not_out): (Vec<&VehicleStatus>, Vec<_>) =
            self.vehicles.iter().partition(|it| it.active || has_news(it));
        let (quiet, mut listed): (Vec<&VehicleStatus>, Vec<_>) =
            out.iter().partition(|it| is_quiet(it));
        let counted = &mut self.counted_vehicles;
        let beyond = listed.split_off(listed.len().min(MOST_ROWS));
        counted.well = beyond.iter().filter(|it| it.level == Level::Ok).count();
        counted.in_trouble = beyond.len() - counted.well;
        if are_listed(quiet.len(), listed.len()) {
            listed.extend(quiet);
        } else {
            counted.quiet = quiet.len();
        }
        if out.is_empty() && not_out.len() <= MOST_ROWS {
            listed = not_out;
        } else {
            counted.not_out = not_out.len();
        }
        self.vehicles = listed;
    }
}

/// Whether old things have room beside the `new` ones.
fn are_listed(old: usize, new: usize) -> bool {
    old + new <= MOST_ROWS && (old <= FEW || new == 0)
}
