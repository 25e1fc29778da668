//! What `export` takes, and where it writes.

use std::collections::BTreeSet;

use sbdshore_tests::{Station, files_in};

use super::{column, export, export_bytes, imported, spray_archive};

#[test]
fn a_vehicle_a_mission_and_a_file_agree() {
    let station = imported("spray");
    let csv = |source: &str| export(&station, &format!("--format csv {source}")).succeeded().out;
    let [first, second, mission] =
        ["--serial 12", "--serial 13 --mission LINE90", "--mission line90"].map(csv);
    assert_eq!(first, csv("archive/line90/0012.txt"));
    assert_eq!(mission, first + second.split_once('\n').unwrap().1);
    assert_eq!(BTreeSet::from_iter(column(&mission, "serial")), ["12", "13"].into());
    assert_eq!(BTreeSet::from_iter(column(&mission, "restarts")), ["0"].into());

    export(&station, "--format csv --mission other").failed_saying(&["no mission named \"other\""]);
    export(&station, "--format csv --serial 14").failed_saying(&["no vehicle 14"]);
    export(&station, "--format jjvv --serial 12").failed_saying(&["no XBT drop"]);
    for wrong in ["--format csv", "--format xls --serial 12", "--format csv --serial 12 a.txt"] {
        assert_eq!(export(&station, wrong).code, Some(2), "{wrong}");
    }
}

#[test]
fn the_input_is_never_replaced_under_any_name() {
    let station = imported("spray");
    let before = ["0012", "0013"].map(|name| station.read(&format!("archive/line90/{name}.txt")));
    std::os::unix::fs::symlink("archive/line90/0012.txt", station.path("link")).unwrap();
    for (source, out) in [
        ("archive/line90/0012.txt", "archive/../archive/line90/0012.txt"),
        ("archive/line90/0012.txt", "link"),
        ("--serial=12", "archive/line90/0013.txt"),
        ("--serial=12", "data/store.sqlite"),
    ] {
        station
            .run(&["export", "--format", "csv", source, "--out", out])
            .failed_saying(&["is the input"]);
    }
    assert_eq!(
        before,
        ["0012", "0013"].map(|name| station.read(&format!("archive/line90/{name}.txt")))
    );
}

#[test]
fn a_failure_leaves_the_old_output_and_nothing_else() {
    let station = Station::empty();
    station.write("0012.txt", spray_archive());
    station.write("out/a.csv", "old");
    let run = |table| {
        station.run(&["export", "--format=csv", "--out=out/a.csv", "0012.txt", "--table", table])
    };
    run("nothing").failed_saying(&["nothing"]);
    assert_eq!(
        (station.read("out/a.csv").as_str(), files_in(&station.path("out")).len()),
        ("old", 1)
    );
    run("fixes").succeeded();
    assert!(station.read("out/a.csv").starts_with("dive,time,"));
    assert_eq!(files_in(&station.path("out")).len(), 1);
}

#[test]
fn a_file_of_no_known_kind_gets_a_cause() {
    export_bytes("", "--format csv").failed_saying(&["empty"]);
    let ran = export_bytes("Dear all,\nthe glider is back.\n", "--format csv");
    assert_eq!(ran.out, "");
    ran.failed_saying(&["no archive and no Turo drop file", "PD0"]);
}
