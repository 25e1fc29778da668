//! Seeded missions, judged after every dive.

use std::ops::Range;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::Platform;
use sbdshore_gateway::{Receipt, ReceiptKind};
use sbdshore_sim::mission::{Fault, Mission, TURNED_BY_ALTIMETER};

use super::Trends;
use crate::config::{Trend, Vehicle};
use crate::pipeline::vitals::{Report, gather};

const INTERVALS_MIN: [i64; 4] = [180, 90, 360, 240];

fn healthy(seed: u64, dives: i16) -> Mission {
    let launch = DateTime::UNIX_EPOCH + TimeDelta::days(20_000);
    let interval = TimeDelta::minutes(INTERVALS_MIN[seed as usize % INTERVALS_MIN.len()]);
    Mission::healthy(12, seed, launch, interval, dives)
}

fn reports_in(vehicle: &Vehicle, payload: &[u8], sent: DateTime<Utc>) -> Vec<Report> {
    let decoded = vehicle.codec().decode(payload, sent, None).unwrap_or_default();
    decoded.vitals.into_iter().map(|vitals| Report { sent, vitals }).collect()
}

/// The number of each dive that came, and what was found after it.
fn course(vehicle: &Vehicle, mission: &Mission) -> Vec<(i32, Trends)> {
    let mail = if vehicle.platform.is_float() { mission.as_solo2() } else { mission.as_spray() };
    let reports = mail.iter().flatten().flat_map(|it| reports_in(vehicle, &it.payload, it.time));
    let dives = gather(reports.collect());
    let after =
        |place: usize| (dives[place].vitals.dive.unwrap(), Trends::of(vehicle, &dives[..=place]));
    (0..dives.len()).map(after).collect()
}

fn glider() -> Vehicle {
    Vehicle::stand_in(Platform::Spray)
}

/// The first finding of a mission, in words.
fn first_finding(vehicle: &Vehicle, mission: &Mission) -> Option<String> {
    let mut course = course(vehicle, mission).into_iter();
    course.find_map(|(dive, it)| Some(format!("dive {dive} {}", it.findings.first()?.evidence)))
}

/// The dives after which `trend` held, which must be one unbroken run.
fn flagged(vehicle: &Vehicle, mission: &Mission, trend: Trend) -> Option<Range<i32>> {
    let course = course(vehicle, mission);
    let holds = |(_, trends): &(i32, Trends)| trends.findings.iter().any(|it| it.trend == trend);
    let (first, last) = (course.iter().position(holds)?, course.iter().rposition(holds)?);
    assert!(course[first..=last].iter().all(holds), "{trend:?} flaps");
    Some(course[first].0..course[last].0 + 1)
}

/// `SBDSHORE_SEEDS` tries more.
fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("SBDSHORE_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn a_hundred_healthy_missions_raise_nothing_after_any_dive() {
    let float = Vehicle::stand_in(Platform::Solo2);
    let false_trend = |seed: u64| {
        let finding = if seed % 5 == 4 {
            let period = TimeDelta::days(1 + seed as i64 % 7);
            let launch = DateTime::UNIX_EPOCH + TimeDelta::days(20_000);
            first_finding(&float, &Mission::healthy(12, seed, launch, period, 60))
        } else {
            first_finding(&glider(), &healthy(seed, 80))
        };
        finding.map(|finding| format!("seed {seed}: {finding}"))
    };
    assert_eq!(seeds(100).filter_map(false_trend).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn each_fault_is_flagged_within_three_dives_of_being_clear_and_until_it_ends() {
    // With the number of faulty dives after which it is clear, in the noisiest of these missions.
    let faults = [
        (Fault::Leak { inhg_per_dive: 0.45 }, Trend::Vacuum, 2),
        (Fault::Leak { inhg_per_dive: 0.08 }, Trend::Vacuum, 11),
        (Fault::VacuumLoss { inhg: 1.2 }, Trend::Vacuum, 1),
        (Fault::BatteryDrain { volts_per_dive: 0.1 }, Trend::Battery, 8),
        (Fault::TurnsAt { dbar: 60.0 }, Trend::Shallow, 1),
        (Fault::TurnsAt { dbar: 350.0 }, Trend::Shallow, 1),
        (Fault::Shoaling { dbar_per_dive: 10.0 }, Trend::Shallow, 10),
        (Fault::PumpCurrent { times: 1.5 }, Trend::Pump, 1),
        (Fault::PumpWear { share_per_dive: 0.03 }, Trend::Pump, 10),
        (Fault::PumpTime { times: 1.6 }, Trend::Pump, 1),
        (Fault::SlowFixes { seconds: 200.0 }, Trend::Gps, 1),
        (Fault::DeadGps, Trend::Gps, 1),
        (Fault::NoSalinity, Trend::Sensor, 1),
        (Fault::StuckSalinity, Trend::Sensor, 1),
        (Fault::Headway { share: -0.1 }, Trend::NoProgress, 8),
    ];
    let mut misses = Vec::new();
    for (fault, trend, clear_after) in faults {
        for seed in seeds(4) {
            let onset = [6, 30, 14, 55][seed as usize % 4];
            let mission = healthy(seed, onset + 40).without_losses().with(fault, onset..onset + 25);
            let (onset, dives) = (i32::from(onset), flagged(&glider(), &mission, trend));
            let is_right = dives.as_ref().is_some_and(|dives| {
                (onset..onset + clear_after + 3).contains(&dives.start)
                    && (onset + 25..=onset + 25 + clear_after + 2).contains(&dives.end)
            });
            misses.extend((!is_right).then(|| format!("{fault:?} {seed} from {onset}: {dives:?}")));
        }
    }
    assert_eq!(misses, [""; 0]);
}

#[test]
fn a_long_fault_never_becomes_the_usual_even_with_lost_dives() {
    for (fault, trend) in [
        (Fault::VacuumLoss { inhg: 1.5 }, Trend::Vacuum),
        (Fault::TurnsAt { dbar: 60.0 }, Trend::Shallow),
        (Fault::PumpCurrent { times: 1.5 }, Trend::Pump),
        (Fault::SlowFixes { seconds: 250.0 }, Trend::Gps),
        (Fault::NoSalinity, Trend::Sensor),
    ] {
        for vehicle in [glider(), Vehicle::stand_in(Platform::Solo2)] {
            let dives = flagged(&vehicle, &healthy(1, 120).with(fault, 8..121), trend);
            assert!(
                dives.as_ref().is_some_and(|it| it.start < 14 && it.end > 119),
                "{fault:?} {dives:?}"
            );
        }
    }
}

#[test]
fn a_fault_from_the_launch_on_is_flagged() {
    let from_launch = |fault, trend| {
        let mission = healthy(0, 30).without_losses().with(fault, 2..31);
        flagged(&glider(), &mission, trend).map_or(99, |dives| dives.start)
    };
    assert!(from_launch(Fault::Leak { inhg_per_dive: 0.45 }, Trend::Vacuum) <= 6);
    assert!(from_launch(Fault::BatteryDrain { volts_per_dive: 0.1 }, Trend::Battery) <= 16);
    assert!(from_launch(Fault::DeadGps, Trend::Gps) <= 4);
    assert!(from_launch(Fault::Headway { share: -0.1 }, Trend::NoProgress) <= 8);
}

/// Its battery and its vacuum never change.
fn steady(interval: TimeDelta, dives: i16) -> Mission {
    let launch = DateTime::UNIX_EPOCH + TimeDelta::days(20_000);
    let mut mission = Mission::healthy(12, 0, launch, interval, dives).without_losses();
    for dive in &mut mission.dives {
        (dive.battery_v, dive.vacuum_inhg, dive.surface_degc) = (14.5, 10.3, 17.0);
    }
    mission
}

#[test]
fn a_fast_leak_is_told_whole_however_few_dives_it_takes() {
    for (sound, leaking) in [(1, 2), (1, 3), (1, 6), (1, 18), (12, 2), (6, 6)] {
        let leak = Fault::Leak { inhg_per_dive: 2.7 / f64::from(leaking) };
        let mission = steady(TimeDelta::hours(18) / leaking.into(), sound + leaking);
        let (_, trends) = course(&glider(), &mission.with(leak, sound + 1..99)).pop().unwrap();
        let told: Vec<_> = trends.findings.iter().map(|it| &it.evidence).collect();
        assert_eq!(told, ["has a falling vacuum: from 10.3 to 7.6 inHg in 18 h"], "{leaking}");
    }
    let mut uneven = steady(TimeDelta::hours(9), 3);
    (uneven.dives[1].vacuum_inhg, uneven.dives[2].vacuum_inhg) = (9.2, 7.6);
    assert_eq!(flagged(&glider(), &uneven, Trend::Vacuum), Some(3..4));
}

#[test]
fn a_stray_first_vacuum_or_two_strays_in_a_row_are_no_leak() {
    for (inhg, dives) in [(-1.0, 1..2), (2.0, 9..11)] {
        let mission = steady(TimeDelta::hours(3), 20).with(Fault::VacuumLoss { inhg }, dives);
        assert_eq!(first_finding(&glider(), &mission), None);
    }
}

#[test]
fn a_battery_that_falls_straight_from_the_launch_is_not_taken_for_a_fresh_one() {
    for (volts_per_dive, by_dive, date) in [(0.06, 12, "2024-10-10"), (0.03, 20, "2024-10-16")] {
        let drain = Fault::BatteryDrain { volts_per_dive };
        let mission = steady(TimeDelta::hours(3), 40).with(drain, 1..41);
        let dives = flagged(&glider(), &mission, Trend::Battery).unwrap();
        assert!(dives.start <= by_dive && dives.end == 41, "{dives:?}");
        let evidence = first_finding(&glider(), &mission).unwrap();
        assert!(evidence.contains(date), "{evidence}");
    }
    for settling_dives in [3.0, 10.0, 25.0] {
        let mut mission = steady(TimeDelta::hours(3), 24);
        for dive in &mut mission.dives {
            dive.battery_v += 0.8 * (-f64::from(dive.number) / settling_dives).exp();
        }
        assert_eq!(first_finding(&glider(), &mission), None);
    }
}

#[test]
fn a_fall_that_fills_half_of_a_short_mission_is_not_taken_for_noise() {
    let drain = Fault::BatteryDrain { volts_per_dive: 0.25 };
    let mission = steady(TimeDelta::days(10), 14).with(drain, 7..15);
    let dives = flagged(&Vehicle::stand_in(Platform::Solo2), &mission, Trend::Battery).unwrap();
    assert!(dives.start <= 12 && dives.end == 15, "{dives:?}");
}

#[test]
fn no_fix_on_every_other_dive_is_a_failing_gps() {
    let mut mission = steady(TimeDelta::hours(3), 30);
    mission.numbered(10..31).step_by(2).for_each(|dive| dive.fixes_s = [None; 2]);
    assert_eq!(flagged(&glider(), &mission, Trend::Gps), Some(20..31));
}

#[test]
fn what_a_pilot_does_on_purpose_raises_nothing() {
    let changed = |change: &dyn Fn(Mission) -> Mission| {
        first_finding(&glider(), &change(healthy(4, 60).without_losses()))
    };
    let shallow = |mission: Mission, dbar, dives| mission.with(Fault::TurnsAt { dbar }, dives);
    let ordered = |mut mission: Mission, text: &str| {
        mission.dives[18].echo = Some(text.to_owned());
        mission
    };
    assert_eq!(changed(&|it| shallow(shallow(it, 50.0, 1..5), 200.0, 5..9)), None);
    assert_eq!(changed(&|it| shallow(ordered(it, "8 200 5;"), 200.0, 20..61)), None);
    assert_eq!(changed(&|it| shallow(ordered(it, "8 1000 5;"), 1000.0, 20..61)), None);
    let over_a_shelf = |mut mission: Mission| {
        mission.numbered(20..40).for_each(|dive| dive.exceptions = TURNED_BY_ALTIMETER);
        shallow(mission, 80.0, 20..40)
    };
    assert_eq!(changed(&over_a_shelf), None);
    let holds_station_and_goes_back = |mut mission: Mission| {
        mission.numbered(1..40).for_each(|dive| dive.waypoint_deg = [32.7, -118.7]);
        mission.numbered(40..61).for_each(|dive| dive.waypoint_deg = [34.0, -117.0]);
        mission
    };
    assert_eq!(changed(&holds_station_and_goes_back), None);

    let disobeys = changed(&|it| shallow(ordered(it, "8 400 5;"), 60.0, 20..61)).unwrap();
    assert!(
        disobeys.starts_with("dive 22") && disobeys.ends_with("commanded 400 dbar"),
        "{disobeys}"
    );
}

#[test]
fn a_battery_is_held_against_the_end_of_its_mission() {
    let mission = healthy(0, 150).with(Fault::BatteryDrain { volts_per_dive: 0.004 }, 1..151);
    let last_finding = |end_after_days: Option<i64>| {
        let mut vehicle = glider();
        vehicle.end = end_after_days.map(|days| mission.dives[0].surfaced + TimeDelta::days(days));
        course(&vehicle, &mission).pop().unwrap().1.findings.pop().map(|it| it.evidence)
    };
    assert_eq!([last_finding(None), last_finding(Some(35))], [None, None]);
    let evidence = last_finding(Some(100)).unwrap();
    assert!(evidence.ends_with("its mission ends on 2025-01-12"), "{evidence}");
}

#[test]
fn a_restart_after_a_service_forgets_the_past_and_one_at_sea_does_not() {
    for (ashore_days, is_flagged) in [(0, true), (30, false)] {
        let mut mission = healthy(0, 40).with(Fault::VacuumLoss { inhg: 1.5 }, 21..41);
        for dive in mission.numbered(21..41) {
            dive.number -= 20;
            dive.surfaced += TimeDelta::days(ashore_days);
        }
        assert_eq!(first_finding(&glider(), &mission).is_some(), is_flagged);
    }
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn a_real_float_shows_no_trend_after_any_surfacing_and_is_never_late() {
    let samples = std::env::var("SBDSHORE_SAMPLES").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut tar = std::process::Command::new("tar");
    tar.arg("xf").arg(samples + "/real-mail/float-300234068508780.tar.xz");
    assert!(tar.arg("-C").arg(folder.path()).status().unwrap().success());
    let emails = folder.path().join("300234068508780").read_dir().unwrap();
    let emails = emails.map(|entry| std::fs::read(entry.unwrap().path()).unwrap());
    let mut sessions: Vec<_> =
        emails.flat_map(|email| Receipt::read(ReceiptKind::Email, email).sessions).collect();
    sessions.sort_by_key(|session| session.time);

    let (float, mut reports) = (Vehicle::stand_in(Platform::Arvor), Vec::new());
    let (mut due, mut in_time) = (None, 0);
    for surfacing in sessions.chunk_by(|one, next| next.time - one.time < TimeDelta::minutes(30)) {
        reports.extend(surfacing.iter().flat_map(|it| reports_in(&float, &it.payload, it.time)));
        let dives = gather(reports.clone());
        let (trends, time) = (Trends::of(&float, &dives), surfacing[0].time);
        assert_eq!(trends.findings, [], "{time}");
        // Between its missions it is in its end of life, or switched off.
        let ends_dive =
            dives.last().unwrap().end_fix().is_some_and(|it| time - it.time < TimeDelta::hours(1));
        if let Some(due) = due.filter(|_| ends_dive) {
            assert!(time <= due, "{time}");
            in_time += 1;
        }
        due = trends.rhythm.map(|rhythm| time + rhythm.late_after());
    }
    assert!(in_time > 240, "{in_time}");
}
