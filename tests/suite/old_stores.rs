//! A store of each released schema, which every later version must open whole.
//! A fixture is never changed.

use std::process::Command;

use sbdshore_tests::*;
use serde_json::json;

#[test]
fn each_kept_store_opens_whole_and_goes_on() {
    for fixture in files_in(&own("fixtures/stores")) {
        let station = Station::empty();
        run(Command::new("cp").arg("-R").arg(fixture.join(".")).arg(station.path(""))).succeeded();
        station.ok(&["verify"]);

        station.ok(&["dump-mail", "out"]);
        let mail: Vec<u8> = files_in(&station.path("out"))
            .iter()
            .flat_map(|month| emails_in(month))
            .flatten()
            .collect();
        assert!(mail == std::fs::read(fixture.join("all-mail")).unwrap());

        let status = station.status();
        let counts = json!([
            status["held"]["count"],
            status["unrecognised"]["count"],
            status["unassigned"][0]["sessions"],
            status["unsent_alerts"]
        ]);
        assert_eq!(counts, json!([1, 1, 1, 1]));
        let glider = &status["vehicles"][1];
        assert_eq!(
            json!([
                glider["serial"],
                glider["last_dive"],
                glider["missing_momsn"],
                glider["waiting"][0]["pieces"]
            ]),
            json!([13, 1, [[3, 3]], 1])
        );

        // What waited joins what comes now, and nothing is written twice.
        let inherited = station.glider_file();
        let has_pressures = || {
            column(&station.read("archive/m/8123.txt"), "p", 3)
                .iter()
                .rev()
                .take(10)
                .all(|&counts| counts != "0")
        };
        station.ok(&["import", "late"]);
        assert_eq!(column(&station.read("archive/m/0013.txt"), "D", 1), ["1", "2"]);
        assert!(
            has_pressures()
                && station.status()["vehicles"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .all(|vehicle| vehicle["waiting"] == json!([]))
        );
        station.ok(&["rebuild"]);
        assert_eq!(column(&station.glider_file(), "SBD", 6), column(&inherited, "SBD", 6));
        assert!(station.read("archive/m/0013.txt").contains("kept for ever"));
    }
}

#[test]
fn a_kept_command_has_its_steps() {
    let station = Station::empty();
    run(Command::new("cp").arg("-R").arg(own("fixtures/stores/2/.")).arg(station.path("")))
        .succeeded();
    let commands: serde_json::Value =
        serde_json::from_str(&station.ok(&["commands", "--json"]).out).unwrap();
    let command = &commands[0];
    assert_eq!(
        json!([command["serial"], command["state"], command["mtmsn"]]),
        json!([301, "delivered", 1])
    );
    station.ok(&["rebuild"]);
    let file = station.read("archive/m/0301.txt");
    assert_eq!(
        lines(&file, "#").iter().filter(|note| note.contains("command 1")).count(),
        4,
        "{file}"
    );
}

#[test]
fn todays_schema_has_a_fixture() {
    let station = Station::empty();
    station.ok(&["run", "--once"]);
    assert!(own(&format!("fixtures/stores/{}", station.count("PRAGMA user_version"))).exists());
}
