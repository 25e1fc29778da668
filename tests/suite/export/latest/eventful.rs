//! A glider's archive, with whatever may happen on a mission.

use std::fmt::Write as _;

use chrono::{DateTime, TimeDelta, Utc};
use proptest::prelude::*;
use sbdshore_tests::hour;

use crate::export::USUAL_CALIBRATION;

#[derive(Debug, Clone, Copy)]
pub(super) enum Event {
    Calibration,
    /// With or without a start-of-mission fix.
    Restart(bool),
    /// A dive's fixes, or else its profile, come so many dives late.
    Late(bool, usize),
    /// From here on for so many dives.
    Shallow(usize),
    NoFixes(usize),
    Warm(usize),
    Frozen,
    WildFix,
    ClockGoesBack,
    StrayNumber,
    DamagedCalibration,
}

pub(super) fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        2 => Just(Event::Calibration),
        2 => any::<bool>().prop_map(Event::Restart),
        3 => (any::<bool>(), 1..40_usize).prop_map(|(has_fixes, by)| Event::Late(has_fixes, by)),
        1 => (1..120_usize).prop_map(Event::Shallow),
        1 => (1..120_usize).prop_map(Event::NoFixes),
        2 => (1..120_usize).prop_map(Event::Warm),
        1 => Just(Event::Frozen),
        1 => Just(Event::WildFix),
        1 => Just(Event::ClockGoesBack),
        1 => Just(Event::StrayNumber),
        1 => Just(Event::DamagedCalibration),
    ]
}

/// What one dive is like.
#[derive(Clone, Default)]
struct Plan {
    before: String,
    restarts: Option<bool>,
    fixes_late_by: usize,
    profile_late_by: usize,
    is_shallow: bool,
    lacks_fixes: bool,
    is_warm: bool,
    is_frozen: bool,
    is_wild: bool,
    hours_back: i64,
}

fn plans(dives: usize, events: &[(usize, Event)]) -> Vec<Plan> {
    let mut plans = vec![Plan::default(); dives];
    for &(at, event) in events {
        let (plan, rest) = plans[at..].split_first_mut().unwrap();
        let mut span =
            |length, change: fn(&mut Plan)| rest.iter_mut().take(length).for_each(change);
        match event {
            Event::Calibration => plan.before += &format!("CT22 -5 0.001 0.{at:03} 1\n"),
            Event::DamagedCalibration => plan.before += "CS32 -1 0.0o1 0 1\n",
            Event::StrayNumber => plan.before += "S 9999 R 1;\n",
            Event::Restart(has_fix) => plan.restarts = Some(has_fix),
            Event::Late(true, by) => plan.fixes_late_by = by,
            Event::Late(false, by) => plan.profile_late_by = by,
            Event::Shallow(length) => span(length, |plan| plan.is_shallow = true),
            Event::NoFixes(length) => span(length, |plan| plan.lacks_fixes = true),
            Event::Warm(length) => span(length, |plan| plan.is_warm = true),
            Event::Frozen => span(2, |plan| plan.is_frozen = true),
            Event::WildFix => plan.is_wild = true,
            Event::ClockGoesBack => plan.hours_back = 200,
        }
    }
    plans
}

fn message(dive: i32, time: DateTime<Utc>, lines: &str) -> String {
    let (received, year_day) = (time.format("%d%b%Y %H:%M:%S"), time.format("%j.9"));
    format!(
        "!dive {dive} 999 {received}\nSBD {dive} 12 300000000000120 {year_day} 1 7 90 32 -117 4\n{lines}"
    )
}

fn fixes(plan: &Plan, dive: i32, end: DateTime<Utc>) -> String {
    let phases = if plan.restarts == Some(true) { 0..3 } else { 1..3 };
    let fix = |phase: i64| {
        let time = end - TimeDelta::hours(2 - phase + plan.hours_back);
        let (time, valid) = (time.format("%d %b %Y %H:%M"), u8::from(!plan.lacks_fixes));
        let north = if plan.is_wild { 40 } else { 32 };
        format!("G {dive} {phase} {time} {valid} +{north} 0.00 -117 0.00 50 4 22 37 48 2.4 0 0\n")
    };
    phases.map(fix).collect()
}

fn profile(plan: &Plan, dive: i32) -> String {
    let step = if plan.is_shallow { 1000 } else { 3500 };
    let change =
        if plan.is_frozen { 0 } else { 20 * (1 + dive % 5) + 3000 * i32::from(plan.is_warm) };
    let level = |at| [250 + step * at, 18_000 - 1500 * at + change, 35_000 + 100 * at];
    crate::export::profile(dive, 0, &Vec::from_iter((0..5).rev().map(level)))
}

/// An unknown line of `filler_bytes` in each dive makes the file long, and its reading stays quick.
pub(super) fn archive(dives: usize, events: &[(usize, Event)], filler_bytes: usize) -> String {
    let mut text = USUAL_CALIBRATION.to_owned();
    let mut waiting: Vec<(usize, i32, DateTime<Utc>, String)> = Vec::new();
    let mut dive = 0;
    for (place, plan) in plans(dives, events).iter().enumerate() {
        let end = hour(24 + 6 * place as i64);
        dive = if plan.restarts.is_some() { 1 } else { dive + 1 };
        waiting.push((place + plan.fixes_late_by, dive, end, fixes(plan, dive, end)));
        waiting.push((place + plan.profile_late_by, dive, end, profile(plan, dive)));
        text += &plan.before;
        for (_, dive, sent, lines) in waiting.extract_if(.., |(due, ..)| *due == place) {
            text += &message(dive, sent, &lines);
        }
        writeln!(text, "filler {}", "-".repeat(filler_bytes)).unwrap();
    }
    text
}
