//! QARTOD's tests.

use std::process::Command;

use chrono::TimeDelta;
use sbdshore_observations::quality::qartod::{Settings, Thresholds};
use sbdshore_tests::{Station, hour, own, run};
use serde_json::{Value, json};

use super::*;
use crate::export::{column, export};

/// Each test's flags and the primary ones, as a digit a value.
fn digits(thresholds: &Thresholds, values: &[Option<f64>], seconds: &[i64]) -> [String; 5] {
    let times: Vec<_> = seconds.iter().map(|&it| Some(hour(0) + TimeDelta::seconds(it))).collect();
    let flags = thresholds.test(values, &times);
    [0, 1, 2, 3, 4].map(|test| flags.iter().map(|it| it.all()[test].code().to_string()).collect())
}

#[test]
fn a_vehicles_thresholds_count_before_its_missions() {
    let station = Station::new(
        "[qartod.temperature]\nsuspect_outside = [0, 20]\nfail_outside = [0, '21']\n\
         [[vehicle]]\nserial = 12\nplatform = 'spray'\nqartod.temperature.fail_outside = [0, 30]\n",
    );
    let levels = [[10.0, 30.001, 35.0], [20.0, 30.0, 38.001], [30.0, 20.0, -1.0]];
    station.write("archive/m/0012.txt", cast(1, &levels));
    let csv = export(&station, "--format csv --serial 12 --table qartod").succeeded().out;
    // Pressure, temperature and salinity.
    let flags = ["gross_range", "spike", "flat_line"].map(|it| column(&csv, it)[..9].concat());
    assert_eq!(flags, ["111431139", "212232229", "222222229"]);
}

#[test]
fn tests_in_time_need_samples_that_are_close_enough() {
    let thresholds =
        Thresholds { rate_suspect_per_s: Some(0.001), ..Settings::default().temperature };
    let values = [5.0, 5.0, 5.0, 5.0, 5.0, 5.0, 6.0, 7.001].map(Some);
    let every = |seconds: i64| {
        digits(&thresholds, &values, &[0, 1, 2, 3, 4, 5, 6, 7].map(|it| it * seconds))
    };
    assert_eq!(every(1000)[2..4], ["11111113", "11133411"]);
    assert_eq!(every(10_000)[3], "22222222");
}

#[test]
#[ignore = "needs .ci/python"]
fn flags_agree_with_ioos_qc() {
    let mut random = fastrand::Rng::with_seed(17);
    let (mut cases, mut ours) = (Vec::new(), Vec::new());
    for _ in 0..200 {
        let (mut values, mut seconds, mut value) = (Vec::new(), vec![0], 0.0);
        for _ in 0..random.usize(20..60) {
            if random.u8(..4) == 0 {
                value = random.f64() * 50.0 - 5.0;
            }
            values.push((random.u8(..20) > 0).then_some(value));
            seconds.push(seconds[seconds.len() - 1] + random.i64(500..1500));
        }
        seconds.pop();
        ours.push(digits(&Settings::default().temperature, &values, &seconds));
        cases.push(json!({ "values": values, "seconds": seconds }));
    }
    assert!("12349".chars().all(|flag| ours.iter().any(|case| case[1].contains(flag))));
    let station = Station::empty();
    station.write("cases.json", json!(cases).to_string());
    let mut python = Command::new(own("../target/python/bin/python"));
    let ran = run(python.arg(own("tools/qartod_flags.py")).arg(station.path("cases.json")));
    let theirs: Vec<Value> = serde_json::from_str(&ran.succeeded().out).unwrap();
    assert_eq!(theirs.len(), ours.len());
    for ((ours, theirs), case) in ours.iter().zip(theirs).zip(cases) {
        assert_eq!(json!(ours), theirs, "{case}");
    }
}
