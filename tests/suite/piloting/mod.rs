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
