//! What an export leaves out is named, and what is doubtful is flagged.

use sbdshore_observations::geo::longitude_bounds;
use sbdshore_sim::fleet::float::Float;
use sbdshore_sim::fleet::ship::Ship;
use sbdshore_sim::fleet::{Vehicle, imei_of};
use sbdshore_sim::frame::parcels;
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_sim::xbt::TxData;
use sbdshore_tests::{Station, emails, hour};
use serde_json::{Value, json};

use super::{USUAL_CALIBRATION, column, export, export_bytes, fix, profile};

#[test]
fn a_dive_that_lacks_packets_is_named_before_and_after_its_time_is_up() {
    let mut float = Float::new(12, [33.0, -118.0], 1);
    let station = Station::new(&float.table());
    // Its last session is too recent for the wall clock to end the wait.
    let now = chrono::DateTime::<chrono::Utc>::from(std::time::SystemTime::now());
    let first = float.dive(now - chrono::TimeDelta::days(10));
    let mut second = float.dive(now);
    let late = second.remove(1);
    station.import(&emails(&[first, second.clone()].concat()));
    let dive = sbdshore_archive::Identity::of_x_frame(&late.payload).unwrap().dive.to_string();
    let logs = || {
        let show = station.run(&["show", "12", "--dive", &dive]);
        assert!(!show.log.contains("another mission"), "{}", show.log);
        let [vehicle, file] = ["--serial 12", "archive/m/0012.txt"]
            .map(|source| export(&station, &format!("{source} --format csv")).succeeded().log);
        [show.log, vehicle, file]
    };
    let names = |log: &str, lack: &str| {
        let found: Vec<_> =
            log.lines().filter(|line| line.contains(&format!("dive {dive} "))).collect();
        assert!(found.iter().any(|line| line.contains(lack)), "{log}");
    };

    let [show, vehicle, file] = logs();
    names(&show, "lacks packet ");
    names(&vehicle, "lacks packet ");
    names(&file, "not printed yet");
    let much_later = Session::new(late.imei, 999, now + chrono::TimeDelta::hours(20), Vec::new());
    station.import(&[much_later.email()]);
    logs().iter().for_each(|log| names(log, "lacks packet "));
    station.import(&[late.email()]);
    assert_eq!(logs(), [""; 3]);
}

#[test]
fn a_drop_that_lacks_a_parcel_and_one_with_no_position_are_named() {
    let station = Station::new(&Ship::new(12, [33.0, -118.0], 1).table());
    let drop = |number: u8, place| {
        let points = (0..150).map(|depth| [f64::from(depth), 20.0]).collect();
        parcels(number.into(), &TxData::new(number, hour(number.into()), place, points).bytes())
    };
    let sent = [drop(1, [33.0, -118.0]), drop(2, [0.0, 0.0]), drop(3, [34.0, -118.0])].concat();
    let sessions = Modem::new(imei_of(12)).send_all(hour(4), [33.0, -118.0], sent);
    station.import(&emails(&sessions[..5]));
    let ran = export(&station, "--serial 12 --format geojson").succeeded();
    assert!(
        ran.log.contains("missing parcel 2 of 2") && ran.log.contains("drop 2 is at exactly 0, 0")
    );
    let features = &serde_json::from_str::<Value>(&ran.out).unwrap()["features"];
    assert_eq!(features[0]["geometry"]["coordinates"], json!([-118.0, 33.0]));
    assert_eq!(station.status()["vehicles"][0]["last_fix"]["latitude_deg"], 33.0);
    let log = export(&station, "archive/m/0012.txt --format csv").succeeded().log;
    assert!(log.contains("drop 3 is incomplete"), "{log}");
}

/// A dive's email of that day of September 2006, from 32.5 N by the network.
fn email(dive: i32, day: u8, lines: &str) -> String {
    let year_day = 243 + u16::from(day);
    format!(
        "!dive {dive} 999 {day:02}Sep2006 12:00:05\n\
         SBD {dive} 12 300124010600070 {year_day}.5000 1 {dive} 100 32.5000 -117.5000 3\n{lines}{}",
        profile(dive, 0, &[[500, 15_000, 35_000]])
    )
}

/// Dive 2 has a fix from the future, and dive 3 one at 0, 0.
pub(super) fn wrong_fixes() -> String {
    let null = "G 3 2 03 Sep 2006 11:00 1 +0 0.00 +0 0.00 50 4 22 37 48 2.4 0 0\n";
    let emails = [
        email(1, 1, &fix(1, 2, "01 11:00", 6.0)),
        email(2, 2, &fix(2, 2, "29 11:00", 12.0)),
        email(3, 3, null),
        email(4, 4, &fix(4, 2, "04 11:00", 18.0)),
    ];
    USUAL_CALIBRATION.to_owned() + &emails.concat()
}

#[test]
fn a_fix_from_the_future_or_at_zero_is_flagged_and_makes_no_restart() {
    let ran = export_bytes(wrong_fixes(), "--format csv --table fixes").succeeded();
    assert_eq!(column(&ran.out, "valid"), ["1", "0", "0", "1"]);
    assert_eq!(column(&ran.out, "latitude"), ["32.1", "", "", "32.3"]);
    assert_eq!(column(&ran.out, "restarts"), ["0"; 4]);
    assert!(
        ran.log.contains("over a day after") && ran.log.contains("exactly 0, 0"),
        "{}",
        ran.log
    );
    let track: Value =
        serde_json::from_str(&export_bytes(wrong_fixes(), "--format geojson").out).unwrap();
    assert_eq!(
        track["features"][0]["geometry"]["coordinates"],
        json!([[-117.0, 32.1], [-117.0, 32.3]])
    );
}

#[test]
fn a_missing_optical_calibration_is_told_only_where_it_matters() {
    let archive = format!(
        "{USUAL_CALIBRATION}{}D 1 1 npts\np 1 0 500 15000 35000 9\n",
        fix(1, 2, "01 11:00", 6.0)
    );
    let log = |words| export_bytes(&archive, words).succeeded().log;
    assert!(log("--format csv").contains("`optical` in the vehicle's mission file"));
    assert_eq!([log("--format kml"), log("--format csv --table fixes")], [""; 2]);
}

#[test]
fn longitudes_are_bounded_the_short_way_round() {
    let bounds = |longitudes: &[f64]| longitude_bounds(longitudes.iter().copied());
    assert_eq!(bounds(&[179.95, 179.995, -179.995, -179.95]), Some([179.95, -179.95]));
    assert_eq!(bounds(&[10.0, -20.0, 10.0]), Some([-20.0, 10.0]));
    assert_eq!((bounds(&[5.0, 5.0]), bounds(&[])), (Some([5.0, 5.0]), None));
}

#[test]
fn upgrade_keeps_its_summary_out_of_its_output_and_refuses_an_endless_line() {
    let station = Station::empty();
    station.write("0012.txt", wrong_fixes());
    let [dash, device] =
        ["-", "/dev/stdout"].map(|out| station.ok(&["upgrade", "0012.txt", "--out", out]).out);
    assert!(dash == device && !dash.contains("replaced"));
    let file = std::fs::File::options().append(true).open(station.path("0012.txt")).unwrap();
    file.set_len(100 << 20).unwrap();
    station.run_capped(&["upgrade", "0012.txt"]).failed_saying(&["line 25", "limit of 16 MiB"]);
}
