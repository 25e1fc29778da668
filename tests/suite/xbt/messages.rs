//! Whole messages.

use chrono::TimeDelta;
use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_archive::{Fact, Platform, Position, Reader, Record};
use sbdshore_decode::join::{Length, Measure};
use sbdshore_decode::xbt::{self, Message};
use sbdshore_sim::xbt::TxData;
use sbdshore_tests::{column, hour, seeded, time};

use super::{decode, drop_of};

fn text(message: &[u8], session_time: &str) -> String {
    decode(message, time(session_time)).unwrap().records.iter().map(Record::to_string).collect()
}

#[test]
fn the_specifications_footnote_numbers() {
    let bytes = hex::decode("42331385600627989423cf831c2ac7b07b").unwrap();
    assert_eq!(
        text(&bytes, "2008-06-12T01:00:00Z"),
        "XB   19 2008-06-12T00:06Z    3.5555   55.9259 -         042 71 1    1\r\nt   61.5  28.950\r\n"
    );
}

#[test]
fn the_year_is_the_latest_that_puts_the_drop_at_most_a_day_after_its_session() {
    let year = |session| column(&text(&drop_of(1, 1).bytes(), session), "XB", 2)[0][..4].to_owned();
    assert_eq!(year("2024-12-31T00:00:00Z"), "2025");
    assert_eq!(year("2024-12-30T23:59:59Z"), "2009");
    assert_eq!(year("2040-12-30T00:00:00Z"), "2025");
}

#[test]
fn a_drop_gives_its_number_and_place_and_text_gives_neither() {
    let bytes = drop_of(200, 3).bytes();
    let place = Position { time: hour(0), latitude_deg: 33.0, longitude_deg: -118.0 };
    assert_eq!(decode(&bytes, hour(1)).unwrap().facts, [Fact::Position(place)]);
    assert_eq!(Platform::Xbt.identify(&bytes).unwrap().dive, 200);
    let words = "C2 probes are used up, 4 \u{b0}C\r\nG 1 2\r\n\0".as_bytes();
    assert_eq!(Platform::Xbt.identify(words), None);
    assert_eq!(
        text(words, "2025-01-01T00:00:00Z"),
        "XT C2 probes are used up, 4 \\xc2\\xb0C\\x0d\\x0aG 1 2\r\n"
    );
}

#[test]
fn a_test_drop_is_kept_and_flagged() {
    let drop = TxData { call_sign: "TEST  ".into(), gts: false, ..drop_of(7, 0) };
    let text = text(&drop.bytes(), "2025-01-01T00:00:00Z");
    assert!(text.contains(" TEST      052 72 0    0\r\n# drop 7 is a test"), "{text}");
}

#[test]
fn each_fault_gets_a_named_cause() {
    let sound = drop_of(1, 10).bytes();
    let with = |offset: usize, bytes: &[u8]| {
        [&sound[..offset], bytes, sound.get(offset + bytes.len()..).unwrap_or_default()].concat()
    };
    for (bytes, cause) in [
        (sound[..53].to_vec(), "profile at byte 24 is cut short: it needs 30 bytes and has 29"),
        (sound[..20].to_vec(), "drop header at byte 0 is cut short"),
        (with(1, b"4"), "a drop starts with the letters B2, B3, C2 or C3"),
        (with(3, &[0x9c]), "month (from 0) at byte 3 is 12"),
        (with(3, &[0x91, 29 << 3]), "day at byte 4 is 29, but that month has no such date"),
        (with(4, &[0]), "day at byte 4 is 0"),
        (with(4, &[1 << 3 | 6]), "hour at byte 4 is 24"),
        (with(5, &[60]), "minute at byte 5 is 60"),
        (with(6, &[0xff]), "longitude at byte 6"),
        (with(8, &[0x08]), "latitude at byte 8"),
        (with(54, &[0, 9]), "padding at byte 55 is 9"),
    ] {
        let error = decode(&bytes, hour(1)).unwrap_err();
        assert!(error.contains(cause), "{cause} in {error}");
    }
    assert_eq!(decode(&with(54, &[0; 62]), hour(1)), decode(&sound, hour(1)));
}

prop_compose! {
    fn any_drop()(
        id in prop::sample::select(vec![*b"B2", *b"B3", *b"C2", *b"C3"]),
        (number, gts) in any::<(u8, bool)>(),
        minute in -9_000_000..9_000_000i64,
        (north, east) in (-261_000..=261_000, -521_999..=522_000),
        (recorder, probe) in (0..128u8, 0..1024u16),
        mut call_sign in "[!-~]{0,9}",
        mut points in vec((0..2048, -600..7592), 0..600),
    ) -> TxData {
        if id[0] == b'B' {
            points.truncate(points.len() % 64);
            call_sign.clear();
        }
        let points = points.iter().map(|&(depth, warmth)| [f64::from(depth) / 2.0, f64::from(warmth) / 200.0]).collect();
        let place_deg = [north, east].map(|counts| f64::from(counts) / 2900.0);
        TxData { id, number, time: hour(0) + TimeDelta::minutes(minute), place_deg, gts, recorder, probe, call_sign, points }
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn drops_come_back_from_bytes_and_from_lines(sent in any_drop(), delay_days in 0..5800i64) {
        let (bytes, session_time) = (sent.bytes(), sent.time + TimeDelta::days(delay_days));
        let Ok(Message::Drop(got)) = xbt::decode(&bytes, session_time) else { panic!("{sent:?}") };
        prop_assert_eq!(Platform::Xbt.length(&bytes[..24.min(bytes.len())]), Length::Exactly(bytes.len()));
        prop_assert_eq!(sent, TxData {
            id: format!("{:?}", got.format).as_bytes().try_into().unwrap(),
            number: got.drop_number,
            time: got.time,
            place_deg: [got.latitude_deg, got.longitude_deg],
            gts: got.gts,
            recorder: got.recorder_code,
            probe: got.probe_code,
            call_sign: String::from_utf8(got.call_sign).unwrap(),
            points: got.points.iter().map(|point| [point.depth_m, point.temperature_degc]).collect(),
        });
        let records = decode(&bytes, session_time).unwrap().records;
        let text: String = records.iter().map(Record::to_string).collect();
        prop_assert_eq!(Reader::new(text.as_bytes()).collect::<Result<Vec<_>, _>>().unwrap(), records);
    }

    #[test]
    fn no_part_of_a_drop_passes_for_a_drop(sent in any_drop(), cut: prop::sample::Index) {
        let bytes = sent.bytes();
        let outcome = xbt::decode(&bytes[..cut.index(bytes.len())], sent.time);
        prop_assert!(!matches!(outcome, Ok(Message::Drop(_))));
    }

    #[test]
    fn arbitrary_bytes_are_refused_or_give_lines_that_read_back(head in "([BC][23])?[ -~\r\n]{0,3}", tail in vec(any::<u8>(), 0..60)) {
        let bytes = [head.as_bytes(), &tail].concat();
        let _ = (Platform::Xbt.length(&bytes), Platform::Xbt.proves_itself(&bytes));
        let records = decode(&bytes, hour(0)).unwrap_or_default().records;
        let text: String = records.iter().map(Record::to_string).collect();
        prop_assert_eq!(Reader::new(text.as_bytes()).collect::<Result<Vec<_>, _>>().unwrap(), records);
    }
}
