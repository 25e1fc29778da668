//! A layout's vehicle in the archive, in `status` and over a rebuild.

use sbdshore_tests::{Station, emails, hour, lines, without_notes};
use serde_json::json;

use super::{BUOY, IMEI, csv, file, report, send, sessions, station};

fn concerns(station: &Station, kind: &str) -> Vec<String> {
    let status = station.status();
    let own = status["concerns"].as_array().unwrap().iter().filter(|it| it["kind"] == kind);
    own.map(|concern| concern["summary"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn records_reach_the_archive_status_show_and_where() {
    let station = station(BUOY, "");
    assert_eq!(station.ok(&["check"]).log, "");
    send(
        &station,
        &[
            report(9, 150, 3700),
            Vec::new(),
            b"Wab,\x01\xff".to_vec(),
            b"R123".to_vec(),
            report(8, -75, 3900),
        ],
    );
    let text = file(&station);
    assert_eq!(lines(&text, "UNIT")[0], r"UNIT report temperature \xc2\xb0C");
    assert_eq!(
        lines(&text, "REC")[..2],
        [
            "REC report 2025-01-01T09:00:00Z latitude=66.09 longitude=-31.25 temperature=1.5 battery=3.7",
            r#"REC waves 2025-01-01T12:00:00Z serial="ab" energy=[1,NaN]"#
        ]
    );
    assert_eq!(lines(&text, "RAW"), ["RAW 52313233"]);
    assert!(text.contains("`report` read furthest: time at byte 1 is cut short"), "{text}");

    // The last message is from the backlog.
    let vehicle = &station.status()["vehicles"][0];
    assert_eq!([&vehicle["battery_v"], &vehicle["last_fix"]["latitude_deg"]], [3.7, 66.09]);
    assert_eq!(vehicle["values"]["temperature"], 1.5);
    assert_eq!(vehicle["last_dive"], json!(null));
    assert!(station.ok(&["where", "7"]).out.contains("2025-01-01 09:00"));
    let shown = station.ok(&["show", "7"]).out;
    assert!(
        shown.contains("temperature 1.5 °C") && shown.contains("energy [1, -] blips"),
        "{shown}"
    );
    let shown: serde_json::Value = station.ok(&["show", "7", "--json"]).out.parse().unwrap();
    assert_eq!(shown["records"][1]["energy"], json!([1, null]));
    station.ok(&["verify"]);
}

#[test]
fn the_same_bytes_are_a_repeat_only_if_they_hold_their_time() {
    let station = station(BUOY, "");
    let waves = b"Wa,\x01".to_vec();
    send(&station, &[report(9, 1, 1), report(9, 1, 1), waves.clone(), waves]);
    assert_eq!(sbdshore_tests::column(&file(&station), "REC", 1), ["report", "waves", "waves"]);
}

#[test]
fn a_changed_layout_is_noticed_and_a_rebuild_applies_it() {
    let wrong =
        BUOY.replace("divide = 100, unit = \"°C\"", "unit = \"counts\"").replace("\"W\"", "\"V\"");
    let station = station(&wrong, "");
    let mail = emails(&sessions((10..).map(hour).zip([
        report(8, 150, 3700),
        b"Wa,\x01".to_vec(),
        report(9, 250, 3700),
    ])));
    station.import(&mail[..2]);
    station.write("missions/buoy.toml", format!("# Only a comment.\n{wrong}"));
    assert_eq!(station.status()["rebuild_may_change"], json!([]));

    station.write("missions/buoy.toml", BUOY);
    assert_ne!(station.status()["rebuild_may_change"], json!([]));
    station.import(&mail[2..]);
    assert_eq!(lines(&file(&station), "LAYOUT").len(), 2);
    assert!(csv(&station, "report").log.contains("temperature of report has had several units"));

    station.ok(&["rebuild"]);
    let fresh = super::station(BUOY, "");
    fresh.import(&mail);
    let rebuilt = without_notes(&file(&station));
    let (_stamp, after_stamp) = rebuilt.split_once('\n').unwrap();
    assert_eq!(after_stamp, without_notes(&file(&fresh)));
    assert_eq!(station.status()["rebuild_may_change"], json!([]));
    assert_eq!(csv(&station, "report").log, "");
}

#[test]
fn a_bound_holds_for_the_newest_record_of_a_field_and_needs_no_rebuild() {
    let bounds = "[alerts]\nmin_battery_v = 3.5\n[alerts.bounds]\ntemperature = { min = -1.5, max = 30 }\nenergy.max = 9\n";
    let station = station(BUOY, "");
    let payloads = [
        report(9, -175, 3400),
        b"Wa,\x01\x0a\x02".to_vec(),
        report(8, 0, 3700),
        report(13, -150, 3700),
    ];
    let mail = emails(&sessions((10..).map(hour).zip(payloads)));
    station.import(&mail[..3]);
    station.write("missions/m.toml", super::mission("buoy.toml") + bounds);
    assert_eq!(
        concerns(&station, "bound"),
        [
            "0007 (m) has energy at 10 blips, over 9",
            "0007 (m) has temperature at -1.75 °C, under -1.5"
        ]
    );
    assert_eq!(concerns(&station, "battery").len(), 1);
    station.import(&mail[3..]);
    assert_eq!([concerns(&station, "bound").len(), concerns(&station, "battery").len()], [1, 0]);
}

#[test]
fn a_bound_that_could_never_be_passed_is_refused() {
    for (bound, words) in [
        ("temprature.max = 3", "did you mean `temperature`?"),
        ("serial.max = 3", "has such a number"),
        ("temperature = {}", "give it `min` or `max`"),
        ("temperature = { min = 3, max = 2 }", "swap them"),
        ("temperature = 3", "{ min = -2, max = 30 }"),
    ] {
        let station = station(BUOY, &format!("[alerts.bounds]\n{bound}\n"));
        station.run(&["check"]).failed_saying(&["m.toml, line 7", words]);
    }
}

#[test]
fn a_mission_is_added_with_a_layout_and_decodes_the_stored_mail() {
    let station = Station::empty();
    // A draft that no vehicle has is no mission, and stops nothing.
    station.write("missions/draft.toml", "[[message]]\nname = ");
    station.write("buoy.toml", BUOY.replace('\n', "\r\n"));
    send(&station, &[report(9, 150, 3700)]);
    station.ok(&[
        "mission",
        "add",
        "m",
        "--serial=7",
        "--layout=buoy.toml",
        &format!("--imei={IMEI}"),
    ]);
    assert!(station.read("missions/m.toml").contains("layout = \"../buoy.toml\""));
    assert_eq!(lines(&file(&station), "REC").len(), 1);
    station.ok(&["vehicle", "add", "m", "--serial=8", "--layout=dbcp", "--imei=300000000000080"]);
    assert!(station.read("missions/m.toml").contains("platform = \"layout\"\nlayout = \"dbcp\""));
}
