//! The end of a long archive gives what the whole of it does.

use std::fmt::Write as _;
use std::fs::File;

use chrono::{DateTime, TimeDelta, Utc};
use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_archive::Platform;
use sbdshore_observations::quality::{BadSensor, QualitySettings};
use sbdshore_observations::{Dive, Dives, Flag, KnownVehicle, LatestDives};
use sbdshore_tests::{Station, glider_table, hour, seeded};

use super::USUAL_CALIBRATION;

const DIVES: usize = 360;
/// An unknown line of this length in each dive makes the file long, and its reading stays quick.
const FILLER_BYTES: usize = 9000;

#[derive(Debug, Clone, Copy)]
enum Event {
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

fn event() -> impl Strategy<Value = Event> {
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

fn plans(events: &[(usize, Event)]) -> Vec<Plan> {
    let mut plans = vec![Plan::default(); DIVES];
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
    super::profile(dive, 0, &Vec::from_iter((0..5).rev().map(level)))
}

fn archive(events: &[(usize, Event)]) -> String {
    let mut text = USUAL_CALIBRATION.to_owned();
    let mut waiting: Vec<(usize, i32, DateTime<Utc>, String)> = Vec::new();
    let mut dive = 0;
    for (place, plan) in plans(events).iter().enumerate() {
        let end = hour(24 + 6 * place as i64);
        dive = if plan.restarts.is_some() { 1 } else { dive + 1 };
        waiting.push((place + plan.fixes_late_by, dive, end, fixes(plan, dive, end)));
        waiting.push((place + plan.profile_late_by, dive, end, profile(plan, dive)));
        text += &plan.before;
        for (_, dive, sent, lines) in waiting.extract_if(.., |(due, ..)| *due == place) {
            text += &message(dive, sent, &lines);
        }
        writeln!(text, "filler {}", "-".repeat(FILLER_BYTES)).unwrap();
    }
    text
}

fn glider(bad_dives: Option<(i32, Option<i32>)>) -> KnownVehicle {
    let bad = bad_dives.map(|(from_dive, to_dive)| BadSensor {
        sensor: "salinity".to_owned(),
        from_dive,
        to_dive,
        restarts: 0,
        flag: Flag::Bad,
    });
    let quality =
        QualitySettings { bad_sensors: Vec::from_iter(bad), ..QualitySettings::default() };
    let (quality, metadata) = (quality.into(), Default::default());
    KnownVehicle { serial: 12, platform: Platform::Spray, quality, model: None, metadata }
}

/// Returns whether parts of it were only skimmed.
fn assert_ends_alike(text: &str, vehicle: &KnownVehicle, count: usize) -> bool {
    let station = Station::empty();
    station.write("0012.txt", text);
    let open = || File::open(station.path("0012.txt")).unwrap();
    let latest = LatestDives::read(open(), vehicle, count).unwrap();
    let mut whole = Dives::open(open(), Some(vehicle.clone())).unwrap();
    let all: Vec<Dive> = whole.iter().map(Result::unwrap).collect();
    assert_eq!(latest.dives, all[all.len() - count..]);
    for place in [all.len() - 1, 7, 200, 199] {
        assert_eq!(whole.get(place).unwrap(), all[place]);
    }
    latest.is_abridged
}

#[test]
fn the_latest_dives_are_those_of_a_full_reading_whatever_happened_on_the_way() {
    let place = prop_oneof![0..DIVES, DIVES - 70..DIVES, DIVES - 4..DIVES];
    let bad_dives = prop::option::of((1..400, prop::option::of(200..400)));
    let abridged = std::cell::Cell::new(0);
    proptest!(seeded(40), |(events in vec((place, event()), 0..5), bad in bad_dives, count in 1..4_usize)| {
        let is_abridged = assert_ends_alike(&archive(&events), &glider(bad), count);
        abridged.set(abridged.get() + usize::from(is_abridged));
    });
    assert!((20..40).contains(&abridged.get()), "{abridged:?} were abridged");
}

#[test]
fn a_calibration_a_restart_or_late_mail_in_the_middle_needs_no_full_reading() {
    for event in [Event::Calibration, Event::Restart(false), Event::Late(true, 9)] {
        assert!(assert_ends_alike(&archive(&[(150, event)]), &glider(None), 1), "{event:?}");
    }
}

#[test]
fn a_test_that_needs_a_dive_from_long_ago_gets_it() {
    let events = [(100, Event::Shallow(DIVES - 102)), (DIVES - 2, Event::Warm(1))];
    assert!(!assert_ends_alike(&archive(&events), &glider(None), 1));
    assert!(!assert_ends_alike(&archive(&[(100, Event::NoFixes(DIVES - 102))]), &glider(None), 1));
}

#[test]
fn show_prints_the_same_with_and_without_the_dives_number() {
    let station = Station::new(&glider_table());
    station.write(
        "archive/m/0012.txt",
        archive(&[(60, Event::Restart(true)), (150, Event::Calibration)]),
    );
    let latest = station.ok(&["show", "12", "--json"]).out;
    assert_eq!(latest, station.ok(&["show", "12", "--json", "--dive", "300"]).out);
    assert!(latest.contains(r#""restarts": 1"#), "{latest}");
}
