//! Choosing vehicles, dives, times, formats and files.

use std::collections::BTreeSet;

use sbdshore_tests::{Station, emails, files_in, glider_dives, glider_table, own, run};
use serde_json::{Value, json};

use super::{adcp, column, export, export_bytes, imported};

fn distinct(station: &Station, words: &str, name: &str) -> String {
    let csv = export(station, &format!("--format csv {words}")).succeeded().out;
    Vec::from_iter(BTreeSet::from_iter(column(&csv, name))).join(" ")
}

fn names_in(station: &Station, folder: &str) -> Vec<String> {
    let files = files_in(&station.path(folder));
    files.iter().map(|path| path.file_name().unwrap().display().to_string()).collect()
}

#[test]
fn several_vehicles_and_missions_are_each_exported_once() {
    let station = imported("spray");
    station.write(
        "missions/old.toml",
        "end = 2001-01-01\n[[vehicle]]\nserial = 14\nplatform = 'spray'\n",
    );
    station.write("archive/old/0014.txt", station.read("archive/line90/0012.txt"));
    for (words, serials) in [
        ("--all", "12 13 14"),
        ("--all --serial 14", "14"),
        ("--serial 12 --serial 14", "12 14"),
        ("--serial 13,14", "13 14"),
        ("--mission old --mission line90", "12 13 14"),
        ("--mission old --mission line90 --serial 13,14", "13 14"),
    ] {
        assert_eq!(distinct(&station, words, "serial"), serials, "{words}");
    }
    let csv = |words| export(&station, words).succeeded().out;
    assert_eq!(csv("--format csv --serial 12,12"), csv("--format csv --serial 12"));
    export(&station, "--format csv --mission old --serial 12").failed_saying(&["no vehicle 12"]);
}

#[test]
fn dives_are_chosen_by_number_and_by_time() {
    let station = Station::new(&glider_table());
    station.import(&emails(&glider_dives(9)));
    for (words, dives) in [
        ("--dive 3-5", "3 4 5"),
        ("--dive -1-2", "1 2"),
        ("--dive 1,8-", "1 8 9"),
        ("--from 2025-01-01T20:00 --dive 1-8", "7 8"),
        ("--from 2025-01-01T05:00 --to 2025-01-01T10:00", "2 3"),
        ("--to 2025-01-01 --dive 7,9", "7"),
    ] {
        assert_eq!(distinct(&station, &format!("--serial 12 {words}"), "dive"), dives, "{words}");
    }
    let run = |words: &str| export(&station, &format!("--format csv --all {words}"));
    run("--dive 20-30").failed_saying(&["no dive or drop 20 to 30"]);
    run("--from 2026-01-01").failed_saying(&["no data in that period"]);
    run("--from 2025-01-02 --to 2025-01-01").failed_saying(&["later than"]);
    assert_eq!([run("--dive 5-3").code, run("--dive x").code], [Some(2); 2]);
}

#[test]
fn a_dive_with_no_fix_goes_by_its_session() {
    let words = "--serial 12 --from 2006-09-21 --to 2006-09-23";
    assert_eq!(distinct(&imported("spray"), words, "dive"), "135 136 137");
}

#[test]
fn ensembles_are_chosen_by_time_in_a_file_and_in_an_archive() {
    let ran =
        export_bytes(adcp::frames().concat(), "--format csv --from 2025-01-01T02:00").succeeded();
    assert_eq!(column(&ran.out, "ensemble"), ["8"]);
    let words = "--serial 301 --from 2025-01-01T04:00 --to 2025-01-01T05:00";
    let times = distinct(&adcp::mooring(), words, "time");
    assert_eq!(times, "2025-01-01T04:00:00.000 2025-01-01T05:00:00.000");
}

#[test]
fn the_format_follows_the_ending_unless_it_is_given() {
    let station = imported("spray");
    for (words, start) in [
        (["--out=a.CSV", "--all"], "dive,"),
        (["--out=a.nc", "--all"], "CDF"),
        (["--out=a.geojson", "--all"], "{"),
        (["--out=a.kml", "--all"], "<?xml"),
    ] {
        station.ok(&["export", words[0], words[1]]);
        let written = std::fs::read(station.path(&words[0]["--out=".len()..])).unwrap();
        assert!(written.starts_with(start.as_bytes()), "{words:?}");
    }
    station.ok(&["export", "--all", "--out=b.kml", "--format=csv"]);
    assert_eq!(station.read("b.kml"), station.read("a.CSV"));
    for out in ["--out=a.xls", "--out=-", "--out=new/"] {
        let ran = station.run(&["export", "--all", out]);
        assert!(ran.code == Some(2) && ran.log.contains("give --format"), "{}", ran.log);
    }
}

#[test]
fn a_folder_gets_a_file_for_each_vehicle_and_the_others_are_named() {
    let station = Station::empty();
    run(std::process::Command::new("cp")
        .arg("-R")
        .arg(own("fixtures/stores/1/."))
        .arg(station.path("")))
    .succeeded();
    station.ok(&["export", "--all", "--format=kml", "--out=tracks/"]);
    assert_eq!(
        names_in(&station, "tracks"),
        ["m-0012.kml", "m-0013.kml", "m-0201.kml", "m-0301.kml", "m-8123.kml"]
    );
    let log = station.ok(&["export", "--all", "--format=csv", "--table=fixes", "--out=fixes/"]).log;
    assert!(log.contains("vehicle 301 on m"), "{log}");
    station.ok(&["export", "--serial=12,301", "--format=csv", "--out=tables/"]);
    station.ok(&["export", "--serial=12", "--format=csv", "--table=fixes", "--out=tables"]);
    assert_eq!(names_in(&station, "tables"), ["m-0012-fixes.csv", "m-0012.csv", "m-0301.csv"]);
    assert_eq!(
        station.read("tables/m-0301.csv"),
        export(&station, "--serial 301 --format csv").out
    );
}

#[test]
fn show_gives_as_json_what_the_csv_has() {
    let station = imported("spray");
    let shown: Value =
        serde_json::from_str(&station.ok(&["show", "12", "--dive=135", "--json"]).out).unwrap();
    let csv = export(&station, "--serial 12 --dive 135 --format csv").succeeded().out;
    let profile = &shown["profiles"]["profiles"];
    assert_eq!(profile["salinity_psu"], json!(super::numbers(&csv, "salinity_psu")));
    assert_eq!(profile["pressure_qc"][0], 1);
    assert_eq!(
        [&shown["dive"], &shown["latitude_deg"], &shown["flags"]],
        [&json!(135), &json!(32.85), &json!([])]
    );
    assert_eq!(shown["engineering"]["exception_bits"], 16_384.0);
    let text = station.ok(&["show", "12", "--dive=135"]).out;
    assert!(text.contains("Flags: none") && !text.contains("exception"), "{text}");
}
