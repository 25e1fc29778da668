//! What a listener turns away, and what it keeps though it cannot read it.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use base64::Engine;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::*;

fn resident_kb(daemon: &Daemon) -> u64 {
    let status = daemon.proc_file("status");
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

/// Requests to RockBLOCK's listener, each with the status that it must get.
fn bad_requests(dive: &Session) -> Vec<(Vec<u8>, u16)> {
    let form = dive.rockblock_form();
    let good: Value = signed_json(dive, "RS256").parse().unwrap();
    let other: Value =
        signed_json(&Session { momsn: 99, ..dive.clone() }, "RS256").parse().unwrap();
    let with = |json: &Value, key: &str, value: Value| {
        let mut json = json.clone();
        json[key] = value;
        json.to_string()
    };
    let [header, claims, signature] = [(&good, 0), (&other, 1), (&good, 2)]
        .map(|(json, part)| json["JWT"].as_str().unwrap().split('.').nth(part).unwrap());
    let no_algorithm = base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(r#"{"alg":"none"}"#);
    let badly_signed = [
        with(&good, "data", "00".into()),
        with(&good, "JWT", Value::Null),
        with(&other, "JWT", format!("{header}.{claims}.{signature}").into()),
        with(&other, "JWT", format!("{no_algorithm}.{claims}.").into()),
        signed_json(dive, "HS256"),
    ];
    let padded = format!("{form}&more={}", "x".repeat(256 << 10));
    let chunked = format!(
        "POST /{SECRET} HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n{:x}\r\n{padded}\r\n0\r\n\r\n",
        padded.len()
    );
    let mut requests = vec![
        (post_request("", form.as_bytes()), 404),
        (post_request(&SECRET[..20], form.as_bytes()), 404),
        (post_request(&format!("{SECRET}x"), form.as_bytes()), 404),
        (format!("GET /{SECRET} HTTP/1.1\r\n\r\n").into(), 405),
        (format!("POST /{SECRET} HTTP/1.1\r\nMore: {}\r\n\r\n", "x".repeat(64 << 10)).into(), 431),
        (post_request(SECRET, padded.as_bytes()), 413),
        (chunked.into(), 413),
        // It is refused before any of its body is sent.
        (format!("POST /{SECRET} HTTP/1.1\r\nContent-Length: 999999999\r\n\r\n").into(), 413),
    ];
    requests.extend(badly_signed.map(|body| (post_request(SECRET, body.as_bytes()), 403)));
    requests
}

#[test]
fn bad_requests_store_nothing_leave_memory_level_and_never_show_the_secret() {
    let station = Station::new(&glider_table());
    let ports = Ports::add_to(&station);
    let daemon = station.spawn(station.command(&["run"]).env("RUST_LOG", "trace"));
    wait_until("it listens", || daemon.log().matches("is open on port").count() == 3);
    let dive = glider_dives(1).remove(0);
    let requests = bad_requests(&dive);
    let too_long = Session { payload: vec![0; 5000], ..dive.clone() }.directip(0);
    let resident_after_rounds = || {
        for _ in 0..20 {
            for (place, (request, status)) in requests.iter().enumerate() {
                let answer = exchange(ports.rockblock, request).unwrap();
                assert_eq!(status_of(&answer), *status, "request {place}");
            }
            assert_eq!(exchange(ports.directip, &too_long).unwrap(), NOT_STORED);
        }
        resident_kb(&daemon)
    };
    let (first, second) = (resident_after_rounds(), resident_after_rounds());
    assert!(second < first + 3000, "{first} kB, then {second} kB");
    assert_eq!(station.count("SELECT count(*) FROM mail"), 0);
    assert_eq!(post(ports.rockblock, &signed_json(&dive, "RS256")), 200);
    assert_eq!(lines(&station.glider_file(), "SBD").len(), 1);

    let all = 40 * requests.len();
    wait_until("all are counted", || listener(&station, "rockblock")["refused"]["count"] == all);
    assert!(concerns(&station, "turned_away")[1].contains("only RS256"));
    let said = [station.ok(&["status"]).out, station.ok(&["check"]).out, daemon.stop()].concat();
    assert!(!said.contains(&SECRET[..8]), "{said}");
}

#[test]
fn an_address_outside_allow_is_not_heard_and_raises_no_alert() {
    let station = Station::new(&glider_table());
    let ports = Ports::add_to(&station);
    let elsewhere = station.read("station.toml").replace("127.0.0.0/8", "192.0.2.0/24");
    let station = station.with(&(elsewhere + "allow = '192.0.2.7'"));
    let daemon = start_listening(&station);
    let dive = glider_dives(1).remove(0);
    assert!(exchange(ports.directip, &dive.directip(0)).unwrap_or_default().is_empty());
    assert_eq!(post(ports.cloudloop, &dive.lingo(0)), 0);
    wait_until("it is shown", || {
        station.ok(&["status"]).out.matches("not in `allow`").count() == 2
    });
    assert!(concerns(&station, "turned_away").is_empty());
    assert_eq!(station.count("SELECT count(*) FROM mail"), 0);
    daemon.stop();
}

#[test]
fn a_thousand_idle_connections_hold_up_no_message() {
    let limit = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit }).unwrap();
    let (station, ports, daemon) = listening("");
    let dives = glider_dives(3);
    send_directip(ports, &dives[0], 0);
    let before_kb = resident_kb(&daemon);
    let posted = post_request(SECRET, dives[2].lingo(0).as_bytes());
    for (address, request) in [(ports.directip, dives[1].directip(0)), (ports.cloudloop, posted)] {
        // One message is under way before they come, and another follows them.
        let mut slow = connect(address).unwrap();
        slow.write_all(&request[..50]).unwrap();
        let idle: Vec<TcpStream> = (0..1000).map(|_| connect(address).unwrap()).collect();
        let answer = exchange(address, &request).unwrap();
        assert!(answer == STORED || status_of(&answer) == 200);
        slow.write_all(&request[50..]).unwrap();
        let mut start = [0; 7];
        slow.read_exact(&mut start).unwrap();
        assert_eq!(start, answer[..7]);

        // Neither has waited for the idle ones to run out of time.
        let mut last = idle.last().unwrap();
        last.set_nonblocking(true).unwrap();
        assert_eq!(last.read(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
        let open_files = std::fs::read_dir(format!("/proc/{}/fd", daemon.id())).unwrap().count();
        assert!(open_files < 250, "{open_files}");
        let now_kb = resident_kb(&daemon);
        assert!(now_kb < before_kb + 4000, "{before_kb} kB, then {now_kb} kB");
    }
    assert_eq!(lines(&station.glider_file(), "SBD").len(), 3);
    daemon.stop();
}

#[test]
fn what_is_admitted_but_unreadable_is_kept_and_shown_and_so_is_a_test() {
    let (station, ports, daemon) = listening("");
    assert_eq!(exchange(ports.directip, &[1, 0, 3, 9, 0, 0]).unwrap(), STORED);
    assert_eq!(exchange(ports.directip, b"another protocol").unwrap(), STORED);
    assert_eq!(post(ports.rockblock, "imei=1"), 200);
    assert_eq!(post(ports.rockblock, "{\"JWT\":"), 200);
    assert_eq!(post(ports.cloudloop, ""), 200);
    assert_eq!(post(ports.cloudloop, r#"{"receivedAt":{},"message":"VGVzdA=="}"#), 200);

    // Only a whole message is confirmed.
    let mut cut = connect(ports.directip).unwrap();
    cut.write_all(&glider_dives(1)[0].directip(0)[..60]).unwrap();
    cut.shutdown(Shutdown::Write).unwrap();
    let mut answer = [0; 7];
    cut.read_exact(&mut answer).unwrap();
    assert_eq!(answer, NOT_STORED);

    assert_eq!(station.status()["unrecognised"]["count"], 6);
    assert!(station.ok(&["status"]).out.contains("1 sent as a test"));
    assert_eq!(station.count("SELECT count(*) FROM mail WHERE raw IS NOT NULL"), 7);
    assert_eq!(station.count("SELECT count(*) FROM session"), 0);
    daemon.stop();
}
