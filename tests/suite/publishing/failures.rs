//! Each failure is shown and tried again, and holds up nothing else.

use rustix::process::Signal;
use sbdshore_sim::fleet::ship::Ship;
use sbdshore_sim::fleet::{Glider, Vehicle};

use super::*;
use crate::mail_forms::watching;

const WAIT_FOR_GO: &str = r#"timeout 60 sh -c "until [ -e go ]; do sleep 0.05; done""#;

#[track_caller]
fn fails_with(station: &Station, words: &[&str]) {
    station.run(&["run", "--once"]).failed_saying(&[words, &["error:"]].concat());
    let concerns = concerns(station);
    assert!(concerns.len() == 1 && words.iter().all(|it| concerns[0].contains(it)), "{concerns:?}");
}

#[test]
fn a_file_that_the_command_refuses_is_shown_and_retried_and_the_others_go() {
    let (station, _mailbox) = watching(emails(&glider_dives(3)), "");
    let script = format!(
        r#"[ -e first ] || echo "$1" > first; [ -e go ] || [ "$1" != "$(cat first)" ] || exit 3; {RECORD}"#
    );
    station.write("missions/m.toml", glider_mission(&table("ioos-dac", &script)));
    let daemon = station.start();
    wait_until("the others are sent", || calls(&station).len() == 2);
    wait_until("the failure is shown", || !concerns(&station).is_empty());
    let files = sums(&published(&station, "ioos-dac"));
    let cause = format!("the command failed on {}: it ended with exit status: 3", files[0].name);
    assert_eq!(concerns(&station), [format!("m is not published as ioos-dac: {cause}")]);

    station.write("missions/go", "");
    wait_until("the concern clears", || concerns(&station).is_empty());
    daemon.stop();
    assert_eq!(calls(&station), [&files[1..], &files[..1]].concat());
    assert_eq!(publish_once(&station), []);
}

#[test]
fn a_command_that_hangs_delays_no_mail_and_no_file_and_gets_what_changed_meanwhile() {
    let mail = emails(&glider_dives(2));
    let (station, mailbox) = watching(mail[..1].to_vec(), "");
    let tables = table("csv", &format!("{RECORD}; {WAIT_FOR_GO}")) + &table("kml", RECORD);
    station.write("missions/m.toml", glider_mission(&tables));
    let daemon = station.start();
    wait_until("both commands have run", || calls(&station).len() == 2);
    mailbox.deliver(mail[1..].to_vec());
    wait_until("the other command has run again", || calls(&station).len() == 3);
    let newest = sums(&fresh_export(&station, "csv"));
    wait_until("the file is rewritten", || sums(&published(&station, "csv")) == newest);

    station.write("missions/go", "");
    wait_until("it is sent again", || calls(&station).len() == 4);
    assert_eq!(calls(&station)[3..], newest);
    daemon.stop();
}

#[test]
fn a_single_run_can_be_stopped_while_it_publishes_and_its_call_is_made_again() {
    let station = Station::new(&glider_mission(&table("csv", &format!("{RECORD}; {WAIT_FOR_GO}"))));
    station.import(&emails(&glider_dives(1)));
    let mut running = station.spawn(&mut station.command(&["run", "--once"]));
    wait_until("the command runs", || calls(&station).len() == 1);
    running.signal(Signal::INT);
    wait_until("it stops", || running.exit_status().is_some());
    station.write("missions/go", "");
    assert_eq!(publish_once(&station), sums(&fresh_export(&station, "csv")));
}

#[test]
fn missing_metadata_is_named_and_takes_no_file_away() {
    let whole = glider_mission(&table("ioos-dac", RECORD));
    let lacking = whole.replace("wmo_id =", "# ").replace("\ninstitution =", "\n# ");
    let station = Station::new(&lacking);
    station.import(&emails(&glider_dives(2)));
    fails_with(&station, &["the metadata lacks", "wmo_id", "institution"]);

    station.write("missions/m.toml", &whole);
    assert_eq!(publish_once(&station).len(), 2);
    assert_eq!(concerns(&station), [""; 0]);

    station.write("missions/m.toml", &lacking);
    fails_with(&station, &["the metadata lacks"]);
    assert_eq!(published(&station, "ioos-dac").len(), 2);
    station.write("missions/m.toml", glider_table());
    assert_eq!(concerns(&station), [""; 0]);
}

#[test]
fn a_format_that_mail_cannot_give_is_no_silent_failure() {
    let mut ship = Ship::new(201, [33.0, -118.0], 1);
    let station = Station::new(&(ship.table() + &table("csiro", RECORD)));
    station.import(&emails(&ship.dive(hour(3))));
    fails_with(&station, &["vehicle 201", "not sent by mail"]);
}

#[test]
fn a_folder_that_cannot_be_made_is_tried_until_it_can() {
    let station = Station::new(&glider_mission(&table("csv", RECORD)));
    station.import(&emails(&glider_dives(1)));
    station.write("out", "a file");
    fails_with(&station, &["cannot make the folder", "a file is in the way"]);
    let daemon = station.start();
    daemon.wait_for_log("cannot make the folder");
    fs::remove_file(station.path("out")).unwrap();
    wait_until("the concern clears", || concerns(&station).is_empty());
    assert_eq!(calls(&station), sums(&fresh_export(&station, "csv")));
    daemon.stop();
}

#[test]
fn an_archive_that_is_not_mounted_takes_no_file_away() {
    let station = Station::new(&glider_mission(&table("csv", RECORD)));
    station.import(&emails(&glider_dives(1)));
    let sent = publish_once(&station);
    fs::rename(station.path("archive/m"), station.path("away")).unwrap();
    station.run(&["run", "--once"]).failed_saying(&["is not published", "0012.txt is gone"]);
    assert_eq!(sums(&published(&station, "csv")), sent);
}

#[test]
fn two_vehicles_never_share_a_file() {
    let mut twin = Glider::new(13, [33.0, -118.0], 1).with_scans(8);
    let mission = glider_mission(&table("ioos-dac", RECORD)) + &twin.table() + "wmo_id = '4801235'";
    let station =
        Station::new(&mission.replace("[metadata]\n", "[metadata]\nplatform_name = 'a'\n"));
    station.import(&emails(&[glider_dives(1), twin.dive(hour(3))].concat()));
    fails_with(&station, &["vehicle 13", "is already published from m/0012.txt"]);
    assert_eq!(calls(&station), sums(&published(&station, "ioos-dac")));
}

#[test]
fn a_fault_in_a_table_is_told_with_its_line() {
    let table = "[[publish]]\nformat = 'csv'\nfolder = 'out'\n";
    for (mission, words) in [
        (table.replace("csv", "dac"), ["line 1", "unknown format `dac`; write one of `csv`"]),
        (table.replace("'out'", "''"), ["line 1", "`folder` is empty"]),
        (table.replace("folder = 'out'", ""), ["line 1", "needs the key `folder`"]),
        (table.replace("[[publish]]", "[publish]"), ["line 1", "double brackets"]),
        (format!("{table}command = []"), ["line 1", "`command` names no program"]),
        (table.repeat(2), ["line 4", "line 1 publishes the same format to the same folder"]),
        (table.replace("'out'", "'m.toml/out'"), ["cannot write in", "is a file"]),
    ] {
        Station::new(&mission).run(&["check"]).failed_saying(&words);
    }
}
