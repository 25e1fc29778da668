//! `backup` and `restore`, and the reports of the other commands that look after a station.

use std::fs;

use sbdshore_tests::*;
use serde_json::json;

use super::{attempt, dives_in, ok, report, their_file};
use crate::mail_forms::watching;

#[test]
fn a_restore_keeps_what_it_replaces_and_the_mailbox_gives_the_rest() {
    let mail = emails(&glider_dives(4));
    let (station, mailbox) = watching(mail[..2].to_vec(), "");
    ok(&station, "run --once");
    let backup = report(&station, "backup newdir/")["file"].as_str().unwrap().to_owned();
    assert!(backup.contains("/newdir/sbdshore-"), "{backup}");
    ok(&station, "redeploy 12 next --start 2025-01-01T10:00");
    mailbox.deliver(mail[2..].to_vec());
    let daemon = station.start();
    station.wait_for_sessions("archive/next/0012.txt", 1);
    station.run(&["restore", &backup]).failed_saying(&["the daemon is at work"]);
    daemon.stop();

    let ran = station.ok(&["restore", &backup, "--json"]);
    let restored: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!(json!([restored["sessions"], restored["old_sessions"], ran.log]), json!([2, 4, ""]));
    let dives = || ["m/0012", "next/0012"].map(|file| dives_in(&station, file));
    assert_eq!(dives(), ["1 2", ""]);
    ok(&station, "run --once");
    assert_eq!(
        (dives(), station.count("SELECT count(*) FROM inherited")),
        (["1 2 3", "4"].map(String::from), 0)
    );

    // The store that was replaced is a backup like any other.
    station.ok(&["restore", &backup]);
    station.ok(&["restore", restored["old_store"].as_str().unwrap()]);
    assert_eq!(dives(), ["1 2 3", "4"]);
    ok(&station, "verify");
}

#[test]
fn a_backup_and_the_missions_are_enough_on_a_new_machine() {
    let (old, theirs) =
        (Station::new(&glider_table()), their_file(&glider_table(), &glider_dives(1)));
    old.write("archive/m/0012.txt", &theirs);
    old.import(&emails(&glider_dives(2)));
    ok(&old, "backup copy.sqlite");
    let copy = fs::read(old.path("copy.sqlite")).unwrap();
    for (place, command) in
        [("copy.sqlite", "restore copy.sqlite"), ("data/store.sqlite", "rebuild")]
    {
        let station = Station::new(&glider_table());
        station.write(place, &copy);
        assert_eq!(ok(&station, command).log, "");
        assert_eq!(station.glider_file(), old.glider_file());
    }
}

#[test]
fn a_ruined_store_is_replaced_and_a_file_of_unknown_origin_is_named() {
    let station = Station::new(&glider_table());
    station.import(&emails(&glider_dives(1)));
    ok(&station, "backup copy.sqlite");
    ok(&station, "redeploy 12 next --start 2025-01-01T04:00");
    station.import(&emails(&glider_dives(2)));
    station.write("data/store.sqlite", [7; 5000]);
    let ran = ok(&station, "restore copy.sqlite");
    assert!(
        ran.out.contains("which cannot be read")
            && ran.log.contains("next/0012.txt is not in the backup")
    );
    station.import(&emails(&glider_dives(3)));
    assert_eq!(["m/0012", "next/0012"].map(|file| dives_in(&station, file)), ["1", "2 3"]);
}

#[test]
fn what_is_no_whole_backup_is_refused_and_changes_nothing() {
    let station = Station::new(&glider_table());
    station.import(&emails(&glider_dives(2)));
    ok(&station, "backup copy.sqlite");
    let (copy, before) =
        (fs::read(station.path("copy.sqlite")).unwrap(), files_in(&station.path("data")));
    let other = rusqlite::Connection::open(station.path("other.sqlite")).unwrap();
    other.execute_batch("CREATE TABLE t (x); PRAGMA user_version = 1").unwrap();
    let other = fs::read(station.path("other.sqlite")).unwrap();
    for bytes in [&b""[..], b"some text", &copy[..copy.len() / 2], &other] {
        station.write("bad", bytes);
        attempt(&station, "restore bad").failed_saying(&["is not restored", "no backup"]);
    }
    attempt(&station, "restore missions").failed_saying(&["is no file"]);
    assert_eq!(files_in(&station.path("data")), before);
    ok(&station, "verify");
}

#[test]
fn the_commands_that_look_after_a_station_report_as_json() {
    let station = Station::new(&glider_table());
    station.import(&emails(&glider_dives(2)));
    let note = report(&station, "note 12 fouled");
    assert_eq!(json!([note["text"], note["written"]]), json!(["fouled", true]));
    assert_eq!(report(&station, "dump-mail out")["emails"], 2);
    assert_eq!(report(&station, "verify")["ok"], true);
    station.write("archive/m/0012.txt", station.glider_file() + "# theirs\r\n");
    let failed = attempt(&station, "verify --json");
    let found: serde_json::Value = serde_json::from_str(&failed.out).unwrap();
    assert!(failed.code == Some(1) && found["ok"] == false, "{found}");
    assert!(found["files"][0]["difference"].as_str().unwrap().starts_with("differs"));
    assert_eq!(report(&station, "rebuild --dry-run")["ok"], false);
    let file = &report(&station, "rebuild")["files"][0];
    assert!(
        file["outcome"] == "rebuilt"
            && file["backup"].as_str().unwrap().ends_with("0012.txt.1.bak")
    );
    let latest = &report(&station, "where 12")["fixes"][0];
    assert_eq!(latest["time"], "2025-01-01T05:58:00Z");
    assert!((1.0..4.0).contains(&latest["drift"]["distance_km"].as_f64().unwrap()), "{latest}");
}
