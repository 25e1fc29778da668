//! `where`, `gaps` and `report`, and the first screen of `status`.

mod coverage;
mod daily;
mod first_screen;
mod gaps;
mod places;
mod report;
mod whereabouts;

use chrono::{DateTime, TimeDelta, Timelike, Utc};
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::frame;
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_sim::spray::{Engineering, Fix};
use sbdshore_tests::*;
use serde_json::{Value, json};

/// On the minute, as a glider dates its fixes.
fn ago(minutes: i64) -> DateTime<Utc> {
    static START: std::sync::LazyLock<DateTime<Utc>> =
        std::sync::LazyLock::new(|| sbdshore_station::now().with_second(0).unwrap());
    *START - TimeDelta::minutes(minutes)
}

fn spray_table(serial: u16) -> String {
    format!("[[vehicle]]\nserial = {serial}\nplatform = 'spray'\nimei = '{}'\n", imei_of(serial))
}

fn kept_station(schema: u32) -> Station {
    let (station, kept) = (Station::empty(), own(&format!("fixtures/stores/{schema}/.")));
    run(std::process::Command::new("cp").arg("-R").arg(kept).arg(station.path(""))).succeeded();
    station
}

fn json_of(station: &Station, args: &[&str]) -> Value {
    station.ok(&[args, &["--json"]].concat()).out.parse().unwrap()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, within: f64) {
    let is_near = value.as_f64().is_some_and(|value| (value - expected).abs() <= within);
    assert!(is_near, "{value} is not {expected}");
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

#[test]
fn a_store_of_the_first_release_answers_as_it_does_after_a_rebuild() {
    let station = kept_station(1);
    let answers = || {
        let report = json_of(&station, &["report", "--since", "2000-01-01"]);
        let glider = report["vehicles"].as_array().unwrap().iter().find(|it| it["serial"] == 13);
        let glider = ["dives", "battery_v", "missing_mail"].map(|key| &glider.unwrap()[key]);
        json!([
            glider,
            json_of(&station, &["gaps"]),
            json_of(&station, &["where", "13"])["dive_travel"]
        ])
    };
    let before = answers();
    assert_eq!([&before[0][0], &before[0][2][0]["first_momsn"]], [1, 3], "{before}");
    assert!(before[2].is_object(), "{before}");
    station.ok(&["rebuild"]);
    assert_eq!(answers(), before);
}
