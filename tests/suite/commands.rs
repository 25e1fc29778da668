//! `init`, `check` and `decode`, and what is said when something is wrong.

use std::net::TcpListener;

use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_tests::*;

#[test]
fn init_writes_a_station_that_checks_also_with_every_example_line_in_use() {
    let station = Station::empty();
    station.ok(&["init", "new"]);
    station.ok(&["check", "--config", "new/station.toml"]);
    station.run(&["init", "new"]).failed_saying(&["exists already"]);
    let is_example = |line: &&str| line.starts_with('[') || line.split(' ').nth(1) == Some("=");
    for name in ["new/station.toml", "new/missions/line90.toml"] {
        let text = station.read(name);
        let live =
            text.lines().map(|line| line.strip_prefix("# ").filter(is_example).unwrap_or(line));
        station.write(
            name,
            live.filter(|line| !line.starts_with("password_file")).collect::<Vec<_>>().join("\n"),
        );
    }
    let config = sbdshore_station::config::Config::load(&station.path("new/station.toml")).unwrap();
    assert!(config.mailboxes.len() == 1 && config.vehicles()[0].settings.backscatter.is_some());
}

#[test]
fn decode_prints_the_data_lines_or_json() {
    let (station, dive) = (Station::new(&glider_table()), glider_dives(1).remove(0));
    station.import(&[dive.email()]);
    station.write("dive.bin", &dive.payload);
    station.write("dive.eml", dive.email());
    let file = station.glider_file();
    let data_lines = &file[file.find("\nG ").unwrap() + 1..];
    assert_eq!(station.ok(&["decode", "--platform", "spray", "dive.eml"]).out, data_lines);
    assert_eq!(
        station.ok(&["decode", "--platform", "Spray", "--time", "2025-01-02", "dive.bin"]).out,
        data_lines
    );
    let json = station.ok(&["decode", "--platform", "spray", "--json", "dive.eml"]).out;
    let records: Vec<serde_json::Value> =
        json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let kinds: Vec<_> = records.iter().map(|record| record["kind"].as_str().unwrap()).collect();
    assert_eq!(
        kinds,
        [
            "fix",
            "fix",
            "communications",
            "flight",
            "navigation",
            "pump",
            "profile",
            "waypoints",
            "route"
        ]
    );
    assert_eq!(
        (&records[0]["latitude_deg"], &records[0]["time"]),
        (&33.0.into(), &"2025-01-01T00:12:00Z".into())
    );
}

#[test]
fn decode_joins_parcels_and_fails_on_what_it_cannot_decode() {
    let station = Station::empty();
    let message = glider_dives(1).remove(0).payload;
    station.write("1", [&[0, 1, 1, 2, 0], &message[..100]].concat());
    station.write("2", [&[0, 1, 2, 2, 0], &message[100..]].concat());
    let decode = |args: &[&str]| {
        station.run(&[&["decode", "--platform", "spray", "--time", "2025-01-02"], args].concat())
    };
    assert_eq!(lines(&decode(&["--framing", "parcel", "2", "1"]).succeeded().out, "D").len(), 1);
    decode(&["--framing", "parcel", "2"]).failed_saying(&["missing parcel 1 of 2"]);
    decode(&["1"]).failed_saying(&["frame start at byte 0 is 0x00, not 0x58"]);
}

#[test]
fn a_wrong_password_and_an_unreachable_server_say_what_to_check() {
    let station = Station::empty().with(&plain_mailbox(PracticeMailbox::start().unwrap().port()));
    for command in [["run", "--once"], ["check", "--connect"]] {
        station.run(&command).failed_saying(&[
            "sbd@127.0.0.1",
            "login was refused",
            "check `user` and the password",
        ]);
    }
    station.write("password", format!("\u{feff}{PASSWORD}\r\n"));
    assert!(station.ok(&["check", "--connect"]).out.contains("logged in"));

    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let station = station.with(&plain_mailbox(closed));
    station.run(&["run", "--once"]).failed_saying(&["cannot connect", "check `host` and `port`"]);
}

#[test]
fn a_bad_configuration_stops_every_command_with_its_file_and_line() {
    let station = Station::new("[[vehicle]]\nserial = 1\nplatform = 'raw'\nimei = '123'")
        .with("archiv_dir = 'a'");
    station.run(&["run"]).failed_saying(&["station.toml, line 1", "did you mean `archive_dir`?"]);
    station.with("").run(&["check"]).failed_saying(&["m.toml, line 4", "15 digits"]);
}

#[test]
fn an_unwritable_folder_is_named() {
    for key in ["archive_dir", "data_dir"] {
        let station = Station::empty().with(&format!("{key} = 'password/inside'"));
        for command in ["run", "check"] {
            station.run(&[command]).failed_saying(&["password/inside", "name another folder"]);
        }
    }
}

#[test]
fn a_second_daemon_is_refused_and_an_import_goes_through_the_first() {
    let station = Station::new(&glider_table());
    let daemon = station.start();
    wait_until("the store is made", || station.path("archive").exists());
    station.run(&["run"]).failed_saying(&["already running", "stop it first"]);
    station.import(&emails(&glider_dives(3)));
    assert_eq!(column(&station.glider_file(), "D", 1), ["1", "2", "3"]);
    daemon.stop();
}
