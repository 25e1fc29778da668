//! The settings of a mission file.

use sbdshore_tests::{Station, emails, glider_dives, glider_table};

use super::*;
use crate::export::{column, export, fix};
use crate::web::{WEB, address_in, request};

const GLIDER: &str = "[[vehicle]]\nserial = 12\nplatform = 'spray'\n";

fn bad(keys: &str) -> String {
    format!("[[vehicle.bad_sensor]]\n{}\n", keys.replace(", ", "\n"))
}

#[test]
fn a_bad_sensor_is_flagged_everywhere_at_once_and_leaves_the_archive_alone() {
    let station = Station::new(&glider_table()).with(WEB);
    station.import(&emails(&glider_dives(2)));
    let (archive, concerns) =
        (station.glider_file(), station.status()["concerns"].as_array().unwrap().len());
    let daemon = station.start();
    let address = address_in(&daemon, 0);
    let plotted = || {
        let plots = request(&address, "GET /api/vehicle/m/12", &address).body;
        let plots: serde_json::Value = plots.parse().unwrap();
        let sensors = plots["sensors"].as_array().unwrap();
        let density = sensors.iter().find(|sensor| sensor["name"] == "density_kg_m3").unwrap();
        density["profiles"].as_array().unwrap().len()
    };
    assert_eq!(plotted(), 2);

    station.write("missions/m.toml", glider_table() + &bad("sensor = 'Salinity', from_dive = '2'"));
    let csv = export(&station, "--format csv --serial 12").succeeded().out;
    let flags = ["temperature_qc", "salinity_qc", "density_qc"].map(|it| column(&csv, it).concat());
    assert_eq!(flags, ["1111111111111111", "1111111144444444", "1111111144444444"]);
    assert_eq!(station.ok(&["show", "12"]).out.matches("salinity bad").count(), 8);
    daemon.signal(rustix::process::Signal::HUP);
    sbdshore_tests::wait_until("the page leaves dive 2 out", || plotted() == 1);
    daemon.stop();
    assert_eq!(station.glider_file(), archive);
    assert_eq!(station.status()["concerns"].as_array().unwrap().len(), concerns);
}

#[test]
fn it_lasts_over_a_restart_unless_it_has_an_end() {
    let mut archive = "CO44 0 0.001 10 3 0 1\n".to_owned();
    for (dive, day) in [(1, 21), (2, 22), (3, 23), (1, 24), (2, 25)] {
        archive += &fix(dive, 2, &format!("{day} 12:00"), 0.0);
        archive += &format!("D {dive} 1 npts\np {dive} 0 500 15000 35000 100\n");
    }
    let flags = |keys: &str, name: &str| {
        let station = Station::new(&(GLIDER.to_owned() + &bad(keys)));
        station.write("archive/m/0012.txt", &archive);
        let ran = export(&station, "--format csv --serial 12").succeeded();
        column(&ran.out, name).concat() + if ran.log.contains("flags nothing") { "?" } else { "" }
    };
    assert_eq!(flags("sensor = 'temperature', from_dive = 2", "salinity_qc"), "14444");
    assert_eq!(flags("sensor = 'pressure', from_dive = 2, restarts = 1", "depth_qc"), "11114");
    assert_eq!(
        flags("sensor = 'conductivity', from_dive = 2, to_dive = 9", "salinity_qc"),
        "14411"
    );
    assert_eq!(flags("sensor = 'optical', from_dive = 3, flag = 3", "optical_qc"), "11333");
    assert_eq!(flags("sensor = 'oxygen', from_dive = 1", "salinity_qc"), "11111?");
}

#[test]
fn a_gliders_profile_pressure_comes_from_its_mission() {
    let station = Station::new(&format!("{GLIDER}profile_pressure_dbar = 1000\n"));
    station.write("archive/m/0012.txt", cast(1, &sea(1200, 0.0, 0.0)));
    assert!(station.ok(&["show", "12"]).out.contains("test 19 (deepest pressure) at 1 level\n"));
}

#[test]
fn a_wrong_setting_is_refused_with_its_fix() {
    for (keys, words) in [
        (bad("sensor = 'salinty', from_dive = 1"), "`salinity`"),
        (bad("sensor = 'salinity'"), "from_dive"),
        (bad("sensor = 'salinity', from_dive = 5, to_dive = 4"), "`to_dive` before"),
        (bad("sensor = 'salinity', from_dive = 5, flag = 1"), "3 (probably bad)"),
        ("qartod.salinity.fail_outside = [42, 0]".to_owned(), "least value"),
        ("qartod.salinity.spike_fail = 0".to_owned(), "above 0"),
    ] {
        let station = Station::new(&(GLIDER.to_owned() + &keys));
        station.run(&["check"]).failed_saying(&["m.toml", words]);
    }
}
