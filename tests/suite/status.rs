//! `status`, `show`, `where` and `mission add`.

use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::frame;
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_sim::spray::Engineering;
use sbdshore_tests::*;
use serde_json::json;

use crate::alerts::{abort_fix, ago, dive};
use crate::mail_forms::watching;

#[test]
fn json_has_each_vehicles_last_dive_and_missing_numbers() {
    let station = Station::like(&own("samples/spray"));
    assert_eq!(station.status()["vehicles"][0]["last_dive"], json!(null));
    let mut mail = emails_in(&own("samples/spray/mail"));
    let late: Vec<_> = mail.drain(27..29).collect();
    station.import(&mail);
    let brief = |vehicle: &serde_json::Value| {
        json!(
            ["serial", "mission", "platform", "last_dive", "missing_momsn"]
                .map(|key| &vehicle[key])
        )
    };
    let status = station.status();
    // Glider 12's counter jumps from 1953 to 65535, which is no loss.
    assert_eq!(brief(&status["vehicles"][0]), json!([12, "line90", "spray", 138, []]));
    assert_eq!(
        brief(&status["vehicles"][1]),
        json!([13, "line90", "spray", 8, [[65_531, 65_532]]])
    );
    assert_eq!(
        (&status["damaged"]["count"], &status["vehicles"][1]["waiting"][0]["pieces"]),
        (&json!(1), &json!(1))
    );

    station.import(&late);
    let status = station.status();
    assert_eq!(brief(&status["vehicles"][1]), json!([13, "line90", "spray", 8, []]));
    assert_eq!(status["rebuild_may_change"][0]["reason"], "some mail came out of order");
}

#[test]
fn check_exits_as_a_monitoring_plugin_does() {
    let mut modem = Modem::new(imei_of(12));
    let (station, mailbox) =
        watching(emails(&[dive(&mut modem, ago(30), Engineering::new(1))]), "");
    let check = || {
        let ran = station.run(&["status", "--check"]);
        (ran.code.unwrap(), ran.out.trim().strip_prefix("SBDSHORE ").unwrap().to_owned())
    };
    assert_eq!(check(), (2, "CRITICAL - the daemon is not running".to_owned()));
    let daemon = station.start();
    daemon.wait_for_log("is read up to date");
    assert_eq!(check(), (0, "OK - all is well".to_owned()));
    mailbox.deliver(emails(&[dive(
        &mut modem,
        ago(20),
        Engineering { exceptions: 1, ..Engineering::new(2) },
    )]));
    station.wait_for_sessions("archive/m/0012.txt", 2);
    assert_eq!(
        check(),
        (1, "WARNING - 0012 (m) reports an exception: pump recovery needed".to_owned())
    );
    station.ok(&["ack"]);
    assert_eq!(check().0, 0);
    mailbox.deliver(emails(&[abort_fix(&mut modem, ago(10), 33.0)]));
    station.wait_for_sessions("archive/m/0012.txt", 3);
    let screen = station.ok(&["status"]).out;
    for words in [
        "CRITICAL: ",
        "is running",
        "Plan its recovery",
        "last contact",
        "33 00.00N 117 24.00W",
        "14.29 V",
        "flags: abort (drop weight released)",
    ] {
        assert!(screen.contains(words), "{words} in:\n{screen}");
    }
    station.write("missions/m.toml", "[");
    assert_eq!(check().0, 3);
}

#[test]
fn where_gives_the_latest_fix_first_with_its_drift() {
    let (station, mut modem) = (Station::new(&glider_table()), Modem::new(imei_of(12)));
    let time = ago(200);
    station.import(&emails(&[
        abort_fix(&mut modem, time, 33.0),
        abort_fix(&mut modem, time + chrono::TimeDelta::hours(1), 33.0 - 1.0 / 60.0),
    ]));
    let out = station.ok(&["where", "12"]).out;
    let latest = out.lines().nth(1).unwrap();
    assert!(
        ["2 h ago", "32 59.00N 117 24.00W", "1.85 km toward 180 true at 1.00 kn"]
            .iter()
            .all(|words| latest.contains(words)),
        "{out}"
    );
    station.run(&["where", "7"]).failed_saying(&["there is no vehicle 7"]);
}

#[test]
fn status_shows_the_mission_add_command_that_claims_an_unknown_modem() {
    let station = Station::empty();
    station.import(&emails(&[Session::new(imei_of(7), 1, ago(5), frame(7, 4, 0, &[]))]));
    let command = station.status()["unassigned"][0]["claim_with"]
        .as_str()
        .unwrap()
        .replace("PLATFORM", "spray");
    assert!(station.ok(&["status"]).out.contains("it says serial 7, dive 4"));
    station.ok(&command.split(' ').skip(1).collect::<Vec<_>>());
    station.ok(&["run", "--once"]);
    assert_eq!(
        (
            station.status()["unassigned"].clone(),
            column(&station.read("archive/NAME/0007.txt"), "SBD", 1)
        ),
        (json!([]), vec!["4"])
    );

    let add = |name: &str, more: &[&str]| {
        station.run(
            &[&["mission", "add", name, "--serial", "7", "--platform", "spray"], more].concat(),
        )
    };
    add("again", &[]).failed_saying(&["not written", "same start"]);
    add("../up", &[]).failed_saying(&["cannot name a mission"]);
    add("NAME", &["--start", "2030-01-01"]).failed_saying(&["exists already"]);
    add("again", &["--start", "2030-01-01"]).succeeded();
    assert_eq!(files_in(&station.path("missions")).len(), 2);
}

#[test]
fn show_gives_a_dive_in_physical_units_with_its_flags_in_words() {
    let station = Station::like(&own("samples/spray"));
    station.import_path(&own("samples/spray/mail"));
    let out = station
        .ok(&["show", "12", "--dive", "137"])
        .out
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    // The first row has the counts 12749, 11092 and 35272, and the surface has 241.
    for words in [
        "dive 137",
        "32 48.60N 117 21.60W",
        "battery 14.29 V",
        "500.32 6.092 34.274",
        "GPS antenna fault",
        "a bad sub-command",
    ] {
        assert!(out.contains(words), "{words} in:\n{out}");
    }
    let latest = station.ok(&["show", "12"]).out;
    assert!(latest.contains("dive 138") && latest.contains("drop weight released"), "{latest}");
    station.run(&["show", "12", "--dive", "5"]).failed_saying(&["no dive 5", "1 to 138"]);
}
