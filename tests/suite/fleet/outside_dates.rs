//! A vehicle that still talks is never silenced by the configuration.

use chrono::{DateTime, Utc};
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::{frame, parcels};
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_sim::spray::{Engineering, Fix};
use sbdshore_station::format::stamp;
use sbdshore_tests::*;

use super::{concerns, ok, report};
use crate::alerts::{abort_fix, ago, dive};

const TELL: &str = r#"[alerts]
command = ['sh', '-c', 'echo "$SBDSHORE_SUBJECT" >> ../told']
"#;

/// The subjects of the alerts that are due.
fn told(station: &Station) -> String {
    station.write("told", "");
    ok(station, "run --once");
    station.read("told")
}

fn table(serial: u16) -> String {
    format!("[[vehicle]]\nserial = {serial}\nplatform = 'spray'\nimei = {}\n", imei_of(serial))
}

#[test]
fn a_missions_end_names_the_gliders_still_out_and_a_later_abort_is_critical() {
    let (fleet, mut modem) = ([TELL, &table(12), &table(13)].concat(), Modem::new(imei_of(12)));
    let station = Station::new(&fleet);
    let recovered = Session::new(imei_of(13), 1, ago(3000), frame(13, 1, 0, &[]));
    station.import(&emails(&[recovered, dive(&mut modem, ago(120), Engineering::new(8))]));
    station.write("missions/m.toml", format!("end = {}\n{fleet}", stamp(ago(60))));
    for command in ["check", "reload"] {
        let log = ok(&station, command).log;
        assert!(log.contains("0012 (m) is still heard from") && !log.contains("0013"), "{log}");
    }

    station.import(&emails(&[abort_fix(&mut modem, ago(10), 32.8)]));
    assert_eq!(concerns(&station), ["m/12 abort", "m/12 weight", "m/12 outside_mission"]);
    let alerts = told(&station);
    assert!(alerts.contains("CRITICAL: 0012 (m) has aborted"), "{alerts}");
    assert!(alerts.contains("0012 32 48.00N 117 24.00W"), "{alerts}");
    assert!(ok(&station, "where 12").out.contains("32 48.00N"));
    assert!(ok(&station, "check").log.contains("0012 (m) is still heard from, after its end"));
    ok(&station, "rebuild");
    assert_eq!(concerns(&station)[0], "m/12 abort");

    // It is recovered and switched off.
    ok(&station, "vehicle end 12");
    assert_eq!(concerns(&station), [""; 0]);
    assert_eq!(column(&station.glider_file(), "SBD", 1), ["8", "9"]);
}

#[test]
fn an_abort_is_heard_whatever_leaves_it_out() {
    let (end, start) =
        (format!("end = {}", stamp(ago(60))), format!("start = {}", stamp(ago(-600))));
    let abort = |time| Fix { health: 2, ..Fix::new(3, time, [33.0, -117.0]) }.block();
    let long = frame(12, 9, 0, &[abort(ago(12)), sbdshore_sim::spray::series(0x10, &[300; 900])]);
    let whole = vec![frame(12, 9, 0, &[abort(ago(12))])];
    let by_serial = "[[vehicle]]\nserial = 12\nplatform = 'spray'\n".to_owned();
    for (station_file, mission, payloads) in [
        ("", table(12) + &end, whole.clone()),
        ("", table(12) + &start, whole.clone()),
        ("", by_serial + &end, whole.clone()),
        ("", table(12) + &end + "\nframing = 'parcel'", parcels(9, &long)),
        ("max_unassigned_modems = 0", table(12) + &end, whole),
    ] {
        let station = Station::new(&mission).with(station_file);
        station.import(&emails(&Modem::new(imei_of(12)).send_all(ago(10), [33.0; 2], payloads)));
        let expected = ["m/12 abort", "m/12 weight", "m/12 outside_mission"];
        assert_eq!(concerns(&station), expected, "{mission}");
    }
}

#[test]
fn an_abort_stands_through_a_backdated_end_a_backdated_redeployment_and_a_rename() {
    let aborted = || {
        let (station, mut modem) = (Station::new(&table(12)), Modem::new(imei_of(12)));
        let first = dive(&mut modem, ago(2000), Engineering::new(8));
        station.import(&emails(&[first, abort_fix(&mut modem, ago(10), 32.8)]));
        station
    };
    let station = aborted();
    ok(&station, &format!("vehicle end 12 --at {}", stamp(ago(60))));
    assert_eq!(concerns(&station), ["m/12 abort", "m/12 weight", "m/12 outside_mission"]);

    let station = aborted();
    ok(&station, &format!("redeploy 12 next --start {}", stamp(ago(1500))));
    assert_eq!(concerns(&station), ["next/12 abort", "next/12 weight"]);

    let station = aborted();
    std::fs::rename(station.path("missions/m.toml"), station.path("missions/n.toml")).unwrap();
    assert_eq!(concerns(&station), ["n/12 abort", "n/12 weight"]);

    let station = Station::empty().with("default_platform = 'spray'");
    station.import(&emails(&[abort_fix(&mut Modem::new(imei_of(12)), ago(10), 32.8)]));
    assert_eq!(concerns(&station)[0], format!("abort {}", imei_of(12)));
}

#[test]
fn a_test_on_deck_long_ago_is_no_concern() {
    let station = Station::new(&format!("end = {}\n{}", stamp(ago(90_000)), table(12)));
    station.import(&emails(&[abort_fix(&mut Modem::new(imei_of(12)), ago(45_000), 32.8)]));
    assert_eq!((concerns(&station), ok(&station, "check").log), (Vec::new(), String::new()));
}

fn blind(modem: &mut Modem, phase: u8, time: DateTime<Utc>, north_deg: f64) -> Session {
    let fix = Fix { valid: false, ..Fix::new(phase, time, [10.0, -10.0]) };
    let session = modem.send(time, frame(12, 9, 0, &[fix.block()]));
    Session { place_deg: Some([north_deg, -117.5]), ..session }
}

#[test]
fn an_abort_with_dead_gps_sends_the_networks_estimate_marked_as_such() {
    let (station, mut modem) =
        (Station::new(&(TELL.to_owned() + &table(12))), Modem::new(imei_of(12)));
    let good = dive(&mut modem, ago(50), Engineering::new(8));
    station.import(&emails(&[good, blind(&mut modem, 3, ago(40), 32.25)]));
    let places = |alerts: String| -> Vec<String> {
        let places = alerts.lines().filter(|line| line.starts_with("0012"));
        places.map(|line| [&line[..25], &line[38..]].concat()).collect()
    };
    assert_eq!(places(told(&station)), ["0012 32 15.00N 117 30.00W network estimate, no GPS"]);
    assert_eq!(told(&station), "");
    station.import(&emails(&[blind(&mut modem, 3, ago(30), 32.5)]));
    assert_eq!(places(told(&station)), ["0012 32 30.00N 117 30.00W network estimate, no GPS"]);
    let with_gps = Session { place_deg: Some([1.0; 2]), ..abort_fix(&mut modem, ago(20), 32.8) };
    station.import(&emails(&[with_gps]));
    assert_eq!(places(told(&station)), ["0012 32 48.00N 117 24.00W"]);
}

#[test]
fn a_planned_recovery_with_dead_gps_sends_the_estimate_too() {
    let station = Station::new(&[TELL, &table(12), "recovery = true"].concat());
    station.import(&emails(&[blind(&mut Modem::new(imei_of(12)), 2, ago(5), 32.25)]));
    assert!(told(&station).contains("0012 32 15.00N 117 30.00W"));
    let place = report(&station, "where 12");
    assert!(place["estimate"]["latitude_deg"] == 32.25 && place["fixes"][0].is_null(), "{place}");
}
