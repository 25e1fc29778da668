//! What a vehicle's dives of a period add up to.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_archive::vitals::{FixPhase, Vitals};
use serde::Serialize;

use crate::config::Vehicle;
use crate::inspect::RecentDives;
use crate::piloting::Movement;
use crate::pipeline::vitals::{DiveVitals, slope_per_day};

/// A period with fewer readings than this borrows some from before it for a slope, as a float's must.
const READINGS_FOR_A_SLOPE: usize = 4;

/// What the period has no data for is `None`, and never zero.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Progress {
    /// How many have come. `None` for a vehicle that was not heard, or never dives.
    pub dives: Option<usize>,
    pub first_dive: Option<i32>,
    pub last_dive: Option<i32>,
    pub depth_dbar: Option<Depths>,
    /// In a straight line, from its last fix before the period if it has one.
    pub made_good: Option<Movement>,
    pub battery_v: Option<Reading>,
    pub vacuum_inhg: Option<Reading>,
    pub exceptions: Vec<Exception>,
    /// Whether dives may be uncounted, because they are in lines that another program wrote.
    pub taken_over: bool,
}

/// Of the greatest pressures of the dives.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Depths {
    pub least: f64,
    pub greatest: f64,
    pub latest: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Reading {
    pub latest: f64,
    /// `None` with fewer than three readings.
    pub slope_per_day: Option<f64>,
    /// The times of the first and the last reading that the slope is from.
    pub from: DateTime<Utc>,
    pub to: DateTime<Utc>,
}

/// An exception, an abort or the like, and the dives that reported it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Exception {
    pub name: String,
    pub dives: Vec<i32>,
}

impl Progress {
    pub(super) fn of(vehicle: &Vehicle, recent: &RecentDives, since: DateTime<Utc>) -> Self {
        let all: Vec<&DiveVitals> = recent.before.iter().chain(&recent.dives).collect();
        let is_told = |dive: &DiveVitals| since <= dive.time.max(dive.last_message);
        // A dive that is sent late is news, but not one whose number an abort goes on using.
        let is_new = |dive: &DiveVitals| {
            since <= dive.time || is_told(dive) && dive.fixes().all(|fix| fix.time < since)
        };
        let dives: Vec<&DiveVitals> =
            all.iter().copied().filter(|dive| is_new(dive) && went_down(dive)).collect();
        let depths = || dives.iter().filter_map(|dive| dive.vitals.depth_dbar);
        Self {
            dives: vehicle.platform.dives().then_some(dives.len()),
            first_dive: dives.first().and_then(|dive| dive.vitals.dive),
            last_dive: dives.last().and_then(|dive| dive.vitals.dive),
            depth_dbar: depths().next_back().map(|latest| Depths {
                least: depths().fold(latest, f64::min),
                greatest: depths().fold(latest, f64::max),
                latest,
            }),
            made_good: made_good(&all, since),
            battery_v: reading(&all, is_new, |vitals| vitals.battery_v),
            vacuum_inhg: reading(&all, is_new, |vitals| vitals.vacuum_inhg),
            exceptions: exceptions(all.iter().copied().filter(|dive| is_told(dive))),
            taken_over: recent.is_taken_over && recent.before.is_empty(),
        }
    }
}

/// False for the fixes of an abort that have a number of their own.
fn went_down(dive: &DiveVitals) -> bool {
    let Vitals { fixes, depth_dbar, sensors, .. } = &dive.vitals;
    let only_drifted = !fixes.is_empty() && fixes.iter().all(|fix| fix.phase == FixPhase::Other);
    dive.is_dive() && (!only_drifted || depth_dbar.is_some() || !sensors.is_empty())
}

fn made_good(dives: &[&DiveVitals], since: DateTime<Utc>) -> Option<Movement> {
    let mut fixes: Vec<Position> = dives.iter().flat_map(|dive| dive.fixes()).collect();
    fixes.sort_by_key(|fix| fix.time);
    let earlier = fixes.partition_point(|fix| fix.time < since);
    let (first, last) = (fixes.get(earlier.saturating_sub(1))?, fixes[earlier..].last()?);
    Movement::between(first, last)
}

fn reading(
    dives: &[&DiveVitals],
    is_new: impl Fn(&DiveVitals) -> bool,
    value: impl Fn(&Vitals) -> Option<f64>,
) -> Option<Reading> {
    let mut readings: Vec<(DateTime<Utc>, f64)> = Vec::new();
    let mut new = 0;
    for dive in dives {
        let Some(value) = value(&dive.vitals) else { continue };
        readings.push((dive.time, value));
        new += usize::from(is_new(dive));
    }
    let used = &readings[readings.len().saturating_sub(new.max(READINGS_FOR_A_SLOPE))..];
    let (&(from, _), &(to, latest)) = used.first().zip(used.last()).filter(|_| new > 0)?;
    Some(Reading { latest, slope_per_day: slope_per_day(used.iter().copied()), from, to })
}

fn exceptions<'a>(dives: impl Iterator<Item = &'a DiveVitals>) -> Vec<Exception> {
    let mut by_name = BTreeMap::<&String, Vec<i32>>::new();
    for DiveVitals { vitals, .. } in dives {
        for name in vitals.incidents.union(&vitals.exceptions) {
            by_name.entry(name).or_default().extend(vitals.dive);
        }
    }
    by_name.into_iter().map(|(name, dives)| Exception { name: name.clone(), dives }).collect()
}
