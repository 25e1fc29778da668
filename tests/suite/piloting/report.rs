//! `report`.

use sbdshore_sim::fleet::{Vehicle, arvor, buoy, float};

use super::*;

const DAY: i64 = 1440;

/// Dives 1 to 12, three hours apart, the last an hour ago. Each goes a mile to the north.
pub(super) fn flight(serial: u16, engineering: impl Fn(i16) -> Engineering) -> Vec<Session> {
    let mut modem = Modem::new(imei_of(serial));
    let dive = |dive: i16| {
        let minutes = 60 + 180 * i64::from(12 - dive);
        let fix = Fix::new(2, ago(minutes), [33.0 + f64::from(dive) / 60.0, -118.0]);
        modem.send(
            ago(minutes - 1),
            frame(serial, dive, 0, &[fix.block(), engineering(dive).block()]),
        )
    };
    (1..=12).map(dive).collect()
}

fn serials(report: &Value) -> Value {
    report["vehicles"].as_array().unwrap().iter().map(|it| it["serial"].clone()).collect()
}

#[test]
fn a_day_of_dives_is_summed_up() {
    let station = Station::new(&spray_table(12));
    let mut dives = flight(12, |dive| Engineering {
        battery_cv: 1450 - dive,
        vacuum_cinhg: -1030 + 2 * dive,
        max_depth_dbar: 500 + dive % 5,
        exceptions: u16::from([2, 6, 7].contains(&dive)),
        ..Engineering::new(dive)
    });
    dives.retain(|dive| ![3, 9].contains(&dive.momsn));
    station.import(&emails(&dives));

    let glider = &json_of(&station, &["report"])["vehicles"][0];
    let counts = ["dives", "first_dive", "last_dive", "older_gaps"].map(|key| &glider[key]);
    assert_eq!(json!(counts), json!([7, 5, 12, 1]));
    assert_eq!(glider["depth_dbar"], json!({"least": 500.0, "greatest": 503.0, "latest": 502.0}));
    assert_near(&glider["made_good"]["distance_km"], 8.0 * 1.853, 0.02);
    assert_near(&glider["battery_v"]["slope_per_day"], -0.08, 1e-6);
    assert_near(&glider["vacuum_inhg"]["slope_per_day"], -0.16, 1e-6);
    assert_eq!(glider["exceptions"], json!([{"name": "pump recovery needed", "dives": [6, 7]}]));
    assert_says(
        &station.ok(&["report"]).out,
        &[
            "  Exception: pump recovery needed, in dives 6, 7\n  Missing mail: MOMSN 9; dive 9\n",
            "  7 dives: 5 to 12\n  Depth 500 to 503 dbar, last 502\n",
            "  Made good 15 km toward 000 in 24 h\n  Battery 14.38 V, -0.08 a day over 21 h\n",
            "  Still missing: 1 older gap",
        ],
    );
    for since in ["2d", "48 H", " 2 days", "2020-01-01", "2020-01-01 08:30"] {
        assert_eq!(json_of(&station, &["report", "--since", since])["vehicles"][0]["dives"], 10);
    }
    for since in ["24", "0h", "2999-01-01", "yesterday", "99999y", ""] {
        assert_eq!(station.run(&["report", "--since", since]).code, Some(2), "{since}");
    }
}

#[test]
fn the_urgent_come_first_and_the_long_quiet_are_only_named() {
    let station = Station::new(&(1..=12).map(spray_table).collect::<String>());
    station.write("missions/old.toml", format!("end = 2020-01-01\n{}", spray_table(99)));
    let long_ago = Modem::new(imei_of(1)).send(ago(90 * DAY), frame(1, 1, 0, &[]));
    let mut aborted = flight(12, Engineering::new);
    let mut modem = Modem { imei: imei_of(12), next_momsn: 13 };
    aborted.push(crate::alerts::abort_fix(&mut modem, ago(5), 33.0));
    let in_trouble =
        |dive| Engineering { exceptions: u16::from(dive == 12), ..Engineering::new(dive) };
    let sessions = [vec![long_ago], flight(2, Engineering::new), flight(3, in_trouble), aborted];
    station.import(&emails(&sessions.concat()));

    let report = json_of(&station, &["report"]);
    assert_eq!(serials(&report), json!([12, 3, 2, 1, 4, 5, 6, 7, 8, 9, 10, 11]));
    let text = station.ok(&["report"]).out;
    assert!(text.starts_with("CRITICAL: ") && text.contains("; 1 older concern.\n"), "{text}");
    let quiet = "No message in this period from 9 vehicles: 0001, 0004,";
    assert_says(&text, &["\n\nCRITICAL 0012 (m) has ", "0012 (m): CRITICAL\n  It has ", quiet]);
}

#[test]
fn a_period_with_no_data_says_so() {
    let station = Station::new(&spray_table(12));
    assert_says(
        &station.ok(&["report"]).out,
        &["No vehicle was heard", "No message has ever come"],
    );
    station.import(&emails(&flight(12, Engineering::new)));
    let figures = ["dives", "depth_dbar", "made_good", "battery_v", "vacuum_inhg"];
    let glider = || json_of(&station, &["report", "--since", "50m"])["vehicles"][0].clone();
    let unheard = glider();
    assert!(
        unheard["heard"] == false && figures.iter().all(|it| unheard[it].is_null()),
        "{unheard}"
    );
    let text = station.ok(&["report", "--since", "50m"]).out;
    assert_says(&text, &["No vehicle was heard", "No message in this period; the last was"]);

    let check = Session::new(imei_of(12), 13, ago(5), Vec::new());
    station.import(&emails(&[Session { place_deg: Some([33.5, -118.0]), ..check }]));
    assert_says(&station.ok(&["report"]).out, &["Network's estimate 33 30.00N 118 00.00W"]);
    let checked = glider();
    assert!(
        checked["dives"] == 0 && figures[1..].iter().all(|it| checked[it].is_null()),
        "{checked}"
    );
}

#[test]
fn a_glider_adrift_makes_way_but_no_dives() {
    let (station, mut modem) = (Station::new(&glider_table()), Modem::new(imei_of(12)));
    let fix = |step: i64| {
        crate::alerts::abort_fix(&mut modem, ago(30 + 60 * (30 - step)), 33.0 + step as f64 / 600.0)
    };
    station.import(&emails(&Vec::from_iter((0..=30).map(fix))));
    for (since, miles) in [("24h", 2.4), ("7d", 3.0)] {
        let glider = &json_of(&station, &["report", "--since", since])["vehicles"][0];
        assert_eq!(glider["dives"], 0);
        assert_near(&glider["made_good"]["distance_km"], miles * 1.853, 0.02);
    }
}

#[test]
fn a_floats_slope_reaches_back_and_a_buoy_has_no_dives() {
    let mut float = float::Float::new(8123, [32.0, -120.0], 1);
    let mut buoy = buoy::Buoy::new(401, [32.0, -120.0], 1);
    let station = Station::new(&(float.table() + &buoy.table()));
    let mut sessions = [30, 20, 10, 0].map(|days| float.dive(ago(days * DAY + 60))).concat();
    sessions.extend([600, 300, 60].map(|minutes| buoy.dive(ago(minutes))).concat());
    station.import(&emails(&sessions));
    let text = station.ok(&["report"]).out;
    let (float, buoy) = text.split_once("0401 (m)").unwrap();
    assert_says(float, &["1 dive: number 4", "Depth 1000 dbar", " in 10 d\n", " over 30 d\n"]);
    assert!(buoy.contains("Made good") && !buoy.contains("dive"), "{buoy}");
}

#[test]
fn commands_are_listed_with_their_state() {
    let station = kept_station(2);
    assert_says(&station.ok(&["report", "--since", "2020-01-01"]).out, &["Command 1 is delivered"]);

    let station = Station::new(&glider_table());
    let echo = frame(12, 1, 1, &[sbdshore_sim::frame::block(0xde, b"R 3;")]);
    station.import(&emails(&[Session::new(imei_of(12), 1, ago(5), echo)]));
    assert_says(&station.ok(&["report"]).out, &["Command from elsewhere: \"R 3"]);
}

#[test]
fn an_arvor_has_the_depth_that_it_reports() {
    let mut float = arvor::Profiler::new(6901, [32.0, -120.0], 1);
    let station = Station::new(&float.table());
    station.import(&emails(&float.dive(ago(60))));
    assert_eq!(json_of(&station, &["report"])["vehicles"][0]["depth_dbar"]["latest"], 1000.0);
}
