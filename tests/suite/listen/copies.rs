//! One session, however many routes bring it.

use super::*;
use crate::mail_forms::watching;

fn archived(station: &Station, column: &str) -> i64 {
    station.count(&format!("SELECT {column} FROM session WHERE outcome = 'archived'"))
}

#[test]
fn a_later_copy_adds_the_mtmsn_the_status_and_the_position() {
    let (station, ports, daemon) = listening("");
    let session = Session { status: 1, ..glider_dives(1).remove(0) };
    let form = Session { place_deg: None, ..session.clone() }.rockblock_form();
    assert_eq!(post(ports.rockblock, &form.replace("&iridium_session_status=1", "")), 200);
    // The line is there by the time that the sender is told.
    assert_eq!(column(&station.glider_file(), "SBD", 8), ["NaN"]);

    send_directip(ports, &session, 41);
    assert_eq!(post(ports.cloudloop, &session.lingo(0)), 200);
    station.import(&[session.email()]);
    let found = ["count(*)", "mtmsn", "status", "cep_radius_km"].map(|it| archived(&station, it));
    assert_eq!(found, [1, 41, 1, 4]);
    assert_eq!(station.count("SELECT count(*) FROM mail"), 4);
    daemon.stop();

    assert_eq!(station.status()["rebuild_may_change"].as_array().unwrap().len(), 1);
    station.ok(&["rebuild"]);
    assert_eq!(column(&station.glider_file(), "SBD", 10), ["4"]);
}

#[test]
fn a_failed_session_and_its_second_try_stay_two() {
    let (station, ports, daemon) = listening("");
    let good = glider_dives(1).remove(0);
    let failed =
        Session { status: 13, time: good.time - chrono::TimeDelta::seconds(30), ..good.clone() };
    send_directip(ports, &failed, 0);
    assert_eq!(post(ports.rockblock, &good.rockblock_form()), 200);
    station.import(&emails(&[failed, good]));
    assert_eq!(column(&station.glider_file(), "SBD", 5), ["0", "1"]);
    daemon.stop();
}

#[test]
fn an_untrusted_copy_neither_hides_nor_changes_a_trusted_one() {
    let dives = glider_dives(2);
    let forged = |session: &Session| {
        let email = String::from_utf8(session.email()).unwrap();
        email.replace("sbd.iridium.com", "stranger.example").replace("MTMSN: 0", "MTMSN: 9").into()
    };
    let (station, mailbox) = watching(vec![forged(&dives[0])], "");
    let ports = Ports::add_to(&station);
    let daemon = start_listening(&station);
    wait_until("the mail is held", || station.status()["held"]["count"] == 1);
    dives.iter().for_each(|dive| assert_eq!(post(ports.rockblock, &dive.rockblock_form()), 200));
    mailbox.deliver([forged(&dives[1])]);
    wait_until("the mail is stored", || station.count("SELECT count(*) FROM mail") == 4);
    assert_eq!(["count(*)", "max(mtmsn)"].map(|it| archived(&station, it)), [2, 0]);
    assert_eq!(station.status()["held"]["count"], 0);

    // The true email has the times of the forged one.
    mailbox.deliver([String::from_utf8(dives[1].email())
        .unwrap()
        .replace("MTMSN: 0", "MTMSN: 5")
        .into()]);
    wait_until("the MTMSN is added", || archived(&station, "max(mtmsn)") == 5);
    daemon.stop();
}

#[test]
fn certus_messages_are_told_apart_by_their_id_and_open_no_gap() {
    let modem = "[[vehicle]]\nserial = 12\nplatform = 'raw'\nimei = '300000000000120'";
    let station = Station::new(modem);
    let ports = Ports::add_to(&station);
    let daemon = start_listening(&station);
    let message = |hours| Session::new(300_000_000_000_120, 500, hour(hours), vec![7; 100_000]);
    for (id, hours) in [("a", 1), ("b", 1), ("a", 1), ("c", 2)] {
        assert_eq!(post(ports.cloudloop, &message(hours).certus(id)), 200);
    }
    // The same bytes by SBD are another message.
    let short = Session { payload: vec![7], ..message(3) };
    assert_eq!(post(ports.cloudloop, &short.certus("d")), 200);
    send_directip(ports, &short, 0);
    daemon.stop();

    let file = station.glider_file();
    assert_eq!(column(&file, "SBD", 7), ["100000", "100000", "100000", "1", "1"]);
    assert_eq!(station.status()["vehicles"][0]["missing_momsn"], serde_json::json!([]));
    station.ok(&["rebuild"]);
    assert_eq!(station.glider_file(), file);
    let records = sbdshore_archive::Reader::new(file.as_bytes());
    assert_eq!(records.filter_map(Result::err).count(), 0);
}

#[test]
fn a_dump_of_every_route_gives_the_same_station_again() {
    let (station, ports, daemon) = listening("");
    let dives = glider_dives(4);
    send_directip(ports, &dives[0], 0);
    assert_eq!(post(ports.rockblock, &dives[1].rockblock_form()), 200);
    assert_eq!(post(ports.rockblock, &signed_json(&dives[2], "RS256")), 200);
    assert_eq!(post(ports.cloudloop, &dives[3].lingo(0)), 200);
    assert_eq!(post(ports.cloudloop, "no JSON"), 200);
    daemon.stop();
    let file = station.glider_file();
    station.ok(&["rebuild"]);
    assert_eq!(station.glider_file(), file);
    station.ok(&["dump-mail", "dump"]);

    // Until it is given the key, it holds what that key has signed.
    let other = Station::new(&glider_table());
    for _ in 0..2 {
        other.import_path(&station.path("dump"));
        assert_eq!(other.count("SELECT count(*) FROM mail"), 5);
    }
    let status = other.status();
    assert!(status["held"]["count"] == 1 && status["unrecognised"]["count"] == 1);
    Ports::add_to(&other);
    other.ok(&["rebuild"]);
    assert_eq!(other.glider_file().split_once("\r\n").unwrap().1, file, "after its MOD line");
}

#[test]
fn decode_reads_a_saved_message_unless_its_signature_is_wrong() {
    let station = Station::empty();
    let dive = glider_dives(1).remove(0);
    station.write("mailed", dive.email());
    station.write("direct", dive.directip(0));
    station.write("signed", signed_json(&dive, "RS256"));
    let decode = |name| station.run(&["decode", "--platform", "spray", name]);
    assert_eq!(decode("direct").succeeded().out, decode("mailed").succeeded().out);
    assert_eq!(decode("signed").failed_saying(&["signature"]).out, "");
}
