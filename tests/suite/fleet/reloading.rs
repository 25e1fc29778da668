//! How an edit comes into force, with a daemon and without.

use sbdshore_sim::fleet::imei_of;
use sbdshore_tests::*;

use super::{attempt, concerns, dives_in, ok, report};
use crate::mail_forms::watching;

#[test]
fn mail_from_before_a_hand_written_vehicle_is_named_with_the_command_that_decodes_it() {
    let by_serial = "[[vehicle]]\nserial = 12\nplatform = 'spray'\n".to_owned();
    let ended = glider_table() + "end = 2025-01-01T07:00:00Z";
    for (table, dives) in [(glider_table(), "1 2 3"), (by_serial, "1 2 3"), (ended, "1 2")] {
        let station = Station::empty();
        station.import(&emails(&glider_dives(3)));
        station.write("missions/m.toml", &table);
        let screen = ok(&station, "status").out;
        assert!(
            screen.contains("is not decoded yet") && screen.contains("`sbdshore reload`"),
            "{screen}"
        );
        assert_eq!(report(&station, "reload")["followed_by"], "command");
        assert_eq!(dives_in(&station, "m/0012"), dives);
        assert!(!concerns(&station).contains(&"m/12 unprocessed".to_owned()));
    }
}

#[test]
fn the_commands_tell_a_running_daemon_and_status_shows_an_edit_that_it_lacks() {
    let (station, mailbox) = watching(emails(&glider_dives(2)), "");
    station.write("missions/m.toml", "");
    let daemon = station.start();
    station.wait_for_sessions(&format!("archive/unassigned/{}.txt", imei_of(12)), 2);
    let added = report(
        &station,
        &format!("vehicle add m --serial 12 --platform spray --imei {}", imei_of(12)),
    );
    assert!(added["followed_by"] == "daemon" && added["moves"][0]["sessions"] == 2, "{added}");
    assert_eq!(dives_in(&station, "m/0012"), "1 2");
    ok(&station, "redeploy 12 next --start 2025-01-01T08:00");
    mailbox.deliver(emails(&glider_dives(3)[2..]));
    station.wait_for_sessions("archive/next/0012.txt", 1);

    let is_loaded = || !concerns(&station).contains(&"not_loaded".to_owned());
    assert!(is_loaded());
    station.write("missions/next.toml", station.read("missions/next.toml") + "firmware = 707\n");
    assert!(!is_loaded());
    ok(&station, "reload");
    assert!(is_loaded());
    assert_eq!(column(&station.read("archive/next/0012.txt"), "VN", 4), ["0610", "0707"]);
    station.write("missions/next.toml", "[");
    attempt(&station, "reload").failed_saying(&["next.toml, line 1"]);
    daemon.stop();
}

#[test]
fn a_reload_that_the_store_fails_is_reported_and_tried_again() {
    let (station, _mailbox) = watching(emails(&glider_dives(2)), "senders = 'other@lab.example'");
    let daemon = station.start();
    daemon.wait_for_log("is read up to date");
    let store = station.store();
    let fail =
        "CREATE TRIGGER fail BEFORE UPDATE ON session BEGIN SELECT RAISE(FAIL, 'worn out'); END";
    store.execute_batch(fail).unwrap();
    station.write("station.toml", station.read("station.toml").replace("senders", "# senders"));
    attempt(&station, "reload").failed_saying(&["not finished", "worn out"]);
    wait_until("status has the fault", || concerns(&station).contains(&"write".to_owned()));
    assert!(!daemon.log().contains("is reloaded"));
    store.execute_batch("DROP TRIGGER fail").unwrap();
    station.wait_for_sessions("archive/m/0012.txt", 2);
    assert!(daemon.stop().contains("is reloaded"));
}

#[test]
fn an_on_append_call_that_a_crash_cuts_off_is_made_at_the_next_start() {
    let (station, _mailbox) = watching(emails(&glider_dives(1)), "");
    let script = r#"echo call >> calls; timeout 60 sh -c "until [ -e go ]; do sleep 0.05; done""#;
    station.write(
        "missions/m.toml",
        format!("on_append = ['sh', '-c', '{script}']\n{}", glider_table()),
    );
    let daemon = station.start();
    wait_until("the command runs", || !station.read("missions/calls").is_empty());
    drop(daemon);
    station.write("missions/go", "");
    for _ in 0..2 {
        ok(&station, "run --once");
        assert_eq!(station.read("missions/calls"), "call\ncall\n");
    }

    // This is how release 0.1.0 kept a call over a stop.
    let listed = r#"INSERT INTO setting VALUES ('on_append due', '[{"mission":"m","serial":12}]')"#;
    station.store().execute_batch(listed).unwrap();
    ok(&station, "run --once");
    assert_eq!(station.read("missions/calls"), "call\ncall\ncall\n");
}

#[test]
fn check_ack_and_the_alert_test_report_as_json() {
    let station = Station::new(&glider_table()).with("[alerts]\ncommand = 'true'");
    station.import(&emails(&glider_dives(1)));
    assert_eq!(report(&station, "check")["checked"][0], "mission m: 1 vehicle");
    assert_eq!(report(&station, "ack")["acknowledged"][0]["kind"], "silent");
    assert_eq!(report(&station, "alert test")["channels"][0]["channel"], "command true");
    station.write("missions/m.toml", "[");
    let failed = attempt(&station, "check --json").failed_saying(&["m.toml, line 1"]);
    let found: serde_json::Value = serde_json::from_str(&failed.out).unwrap();
    assert!(found["ok"] == false && found["faults"][0].as_str().unwrap().contains("m.toml"));
}
