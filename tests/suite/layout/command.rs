//! Trying a layout with no station, and the manual's walk through that.

use sbdshore_tests::{Ran, Station, emails, hour};
use serde_json::{Value, json};

use super::{BUOY, report, sessions, text_of};

#[track_caller]
fn is_misuse(ran: Ran, words: &str) {
    assert!(ran.code == Some(2) && ran.log.contains(words), "{ran:?}");
}

#[test]
fn mail_payloads_and_hex_give_the_same_record() {
    let station = Station::empty();
    let payload = report(9, 150, 3700);
    station.write("buoy.toml", BUOY);
    station.write("payload.sbd", &payload);
    station.write("mail.eml", &emails(&sessions([(hour(10), payload.clone())]))[0]);
    let spaced: String = payload.iter().map(|byte| format!("0x{byte:02X}, ")).collect();
    for input in [
        "payload.sbd",
        "mail.eml",
        &format!("--hex={}", hex::encode(&payload)),
        &format!("--hex={spaced}"),
    ] {
        let record: Value =
            station.ok(&["decode", "--layout=buoy.toml", "--json", input]).out.parse().unwrap();
        let expected = json!({
            "kind": "record", "message": "report", "time": "2025-01-01T09:00:00Z",
            "latitude": 66.09, "longitude": -31.25, "temperature": 1.5, "battery": 3.7,
        });
        assert_eq!(record, expected);
    }
    is_misuse(station.run(&["decode", "--layout=buoy.toml", "--hex=5"]), "two hex digits");
    is_misuse(station.run(&["decode", "--platform=layout", "--hex=52"]), "--layout");
    station.write("kind.toml", text_of("{name='kind',type='u8'}"));
    assert_eq!(
        station
            .ok(&["decode", "--layout=kind.toml", "--json", "--hex=07"])
            .out
            .matches("kind")
            .count(),
        1
    );
}

#[test]
fn an_explanation_has_bytes_or_bits_and_says_where_it_stopped() {
    let station = Station::empty();
    station.write("l.toml", text_of("{name='a',type='u16',divide=10,unit='m'},{type='u3'},{name='b',type='i5'},{equals='E'}"));
    let ran = station.run(&[
        "decode",
        "--layout=l.toml",
        "--explain",
        "--hex=0201f945",
        "--hex=0201f946",
    ]);
    let words = ran.out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(ran.code, Some(1));
    for part in [
        "`m` fits",
        "0 02 01 a 25.8 m (raw 258)",
        "2.3 0b11111 b -1",
        "3 46 ^ stopped here: (equals) is \"F\", not \"E\"",
    ] {
        assert!(words.contains(part), "{part} in\n{}", ran.out);
    }
}

#[test]
fn a_built_in_layout_is_listed_and_can_be_started_from() {
    let station = Station::empty();
    let list = station.ok(&["layout", "list"]).out;
    assert_eq!([list.lines().count(), list.matches("real message").count()], [7, 3]);
    station.write("mine.toml", station.ok(&["layout", "show", "openmetbuoy"]).out);
    for layout in ["--layout=mine.toml", "--layout=openmetbuoy"] {
        assert_eq!(
            station
                .ok(&[
                    "decode",
                    layout,
                    "--time=2026-03-02",
                    "--hex=470746402aa4694018a327e0a05fed45"
                ])
                .out,
            "REC gps 2026-03-01T12:00:00Z fix_count=7 latitude=66.5 longitude=-31.25\r\n"
        );
    }
    is_misuse(station.run(&["layout", "show", "swift"]), "microswift");
}
