//! Real messages, against the values that an independent reader found in them.

use std::io::{Read, Write};
use std::net::SocketAddr;

use super::*;

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(outside_sample(&format!("routes/{name}"))).unwrap()
}

fn trickle(address: SocketAddr, request: &[u8]) -> Vec<u8> {
    let mut stream = connect(address).unwrap();
    for byte in request {
        stream.write_all(&[*byte]).unwrap();
        std::thread::sleep(std::time::Duration::from_micros(200));
    }
    let mut answer = Vec::new();
    stream.read_to_end(&mut answer).unwrap();
    answer
}

#[track_caller]
fn assert_stored(station: &Station, name: &str) {
    let expected = json_file(&outside_sample(&format!("routes/{name}.expected.json")));
    let text = |key: &str| expected[key].as_str().unwrap();
    let number = |key: &str| expected[key].as_u64().unwrap_or(0);
    let place = match &expected["location"] {
        Value::Null => "latitude_deg IS NULL".to_owned(),
        place => format!(
            "abs(latitude_deg - ({})) < 1e-6 AND abs(longitude_deg - ({})) < 1e-6 AND cep_radius_km = {}",
            place["latitude"], place["longitude"], place["cep_km"]
        ),
    };
    let sql = format!(
        "SELECT count(*) FROM session WHERE outcome = 'archived' AND imei = {} AND momsn = {}
         AND mtmsn = {} AND status = {} AND time = {} AND payload = x'{}' AND {place}",
        text("imei"),
        number("momsn"),
        number("mtmsn"),
        number("session_status"),
        time(text("session_time")).timestamp(),
        text("payload_hex"),
    );
    assert_eq!(station.count(&sql), 1, "{name}");
}

const SESSIONS: [&str; 5] = [
    "directip/mo-2015-no-location.isbd",
    "directip/mo-2015-north-east.isbd",
    "directip/mo-2025-south-east.isbd",
    "webhooks/rock7-2020.json",
    "webhooks/lingo-2024-sbd.json",
];
const TEST_FORM: &str = "webhooks/rock7-2022-test.form";

#[test]
#[ignore = "needs outside samples"]
fn each_gives_its_values_whole_and_a_byte_at_a_time() {
    let whole = |address, request: &[u8]| exchange(address, request).unwrap();
    for send in [whole, trickle] {
        let station = Station::empty();
        let ports = Ports::add_to(&station);
        let with_vendors_key = station.read("station.toml").replace("public_key_file", "#");
        let station = station.with(&with_vendors_key);
        let daemon = start_listening(&station);
        let post = |address, body: &[u8]| status_of(&send(address, &post_request(SECRET, body)));
        for name in &SESSIONS[..3] {
            assert_eq!(send(ports.directip, &sample(name)), STORED);
        }
        assert_eq!(post(ports.rockblock, &sample(SESSIONS[3])), 200);
        assert_eq!(post(ports.cloudloop, &sample(SESSIONS[4])), 200);
        SESSIONS.iter().for_each(|name| assert_stored(&station, name));

        assert_eq!(post(ports.rockblock, &sample(TEST_FORM)), 200);
        assert_eq!(send(ports.directip, &sample("directip/mt-confirmation.isbd")), STORED);
        let status = station.status();
        assert!(status["test_messages"]["count"] == 1 && status["unrecognised"]["count"] == 1);
        assert_eq!(station.count("SELECT count(*) FROM session"), 5);

        // With a status it is no test, which shows that its fields are read.
        let form = [&sample(TEST_FORM)[..], b"&iridium_session_status=0"].concat();
        assert_eq!(post(ports.rockblock, &form), 200);
        assert_stored(&station, TEST_FORM);
        daemon.stop();
    }
}

#[test]
#[ignore = "needs outside samples"]
fn import_and_decode_know_each_by_its_content() {
    let station = Station::empty();
    for name in SESSIONS {
        let path = outside_sample(&format!("routes/{name}"));
        station.import_path(&path);
        assert_stored(&station, name);
        let decoded = station.ok(&["decode", "--platform", "raw", path.to_str().unwrap()]).out;
        let expected = json_file(&outside_sample(&format!("routes/{name}.expected.json")));
        let payload = expected["payload_hex"].as_str().unwrap();
        assert!(decoded.to_lowercase().trim_end().ends_with(&format!(" {payload}")), "{decoded}");
    }
}
