//! From a Spray's bytes to its lines.

use chrono::TimeDelta;
use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_archive::{Context, Dialect, Platform, Position, Reader, Record, Settings};
use sbdshore_decode::spray as wire;
use sbdshore_sim::frame::{block, first_differences, frame};
use sbdshore_sim::spray::{self, Engineering, Fix};
use sbdshore_tests::{column, hour, lines, seeded, time, without_notes};

fn records(settings: &Settings, dive: i16, blocks: &[Vec<u8>]) -> Vec<Record> {
    let context = Context::new(settings, time("2006-09-21T19:37:00Z"));
    Platform::Spray.decode(&frame(12, dive, 0, blocks), &context).unwrap().records
}

fn text_with(settings: &Settings, dive: i16, blocks: &[Vec<u8>]) -> String {
    records(settings, dive, blocks)
        .iter()
        .map(|record| record.to_string().replace("\r\n", "\n"))
        .collect()
}

fn text(dive: i16, blocks: &[Vec<u8>]) -> String {
    text_with(&Settings::default(), dive, blocks)
}

fn bytes(digits: &str) -> Vec<u8> {
    hex::decode(digits.replace(' ', "")).unwrap()
}

/// Worked out by hand from the specification's struct, to give its example lines.
const ENGINEERING: &str = "e5 0034 01fa 0063 0595 0069 00f1 0011 00eb f708 f9b8 001f 0054 ff86 0296 00 05 0f19 fbf8 0087 0711 003b \
                           fc 1a 02 01 11 00 4000 0a1d 3b";

#[test]
fn the_specifications_example_lines() {
    let gps = bytes("00 0017 ff 20 34 12 75 0f 03 00 0171 04 13 23 05 04 16 25 30 18 3b");
    assert_eq!(
        text(1, &[gps]),
        "G    1 0 21 Sep 2006 19:35 1 +32 52.18 -117 15.03   50  4  22  37  48  2.4  0  0   32.8697 -117.2505\n"
    );
    assert_eq!(
        text(0, &[bytes(ENGINEERING)]),
        "EC01  135  2  1  1  00  26  1\nEF01  135  5 241  506 17  99   0  -2.1 4000\n\
         EN01  135 -2296 -1608    31.084  -122.662 290 100   0 235 T\nEP01  135  506 14.29 1.05  0   0 1.18 10.32  15  25\n"
    );
    let sensors =
        ["10 0007 01 0b70 3b", "20 0007 01 3615 3b", "30 0007 01 8891 3b", "40 0007 01 002e 3b"]
            .map(bytes);
    assert_eq!(text(1, &sensors), "D    1    1 npts\np    1 0  2928 13845 34961    46\n");
    assert_eq!(
        text(1, &[bytes("d2 0015 02 0020 0363 ff8b 0101 0022 0145 ff88 030e 3b")]),
        "W    1  2\nw  0  +32.867 -117.257\nw  1  +34.325 -120.782\n"
    );
    let route = bytes(&format!(
        "d1 0037 06 06 02 01 01 0000 0000 ffff 0000 0000 0000 ffff 0001 {} 3b",
        "01 01 03 0000".repeat(6)
    ));
    assert!(text(1, &[route]).starts_with(
        "R    1  6  6  2  1       1     0    0    -1    0     0    0    -1    1\nr  1  1   3    0\n"
    ));
    assert_eq!(text(1, &[bytes("d3 0009 0260 1c 0258 3b")]), "X    1 0608   1\nx  28    600\n");
    assert_eq!(
        text(1, &[block(0xde, b"3 1 33.6254 -118.5118;\r\n\0")]),
        "S    1 3 1 33.6254 -118.5118;\n"
    );
    assert_eq!(
        text(289, &[bytes("57 0015 01 020b 23 20 11 ec ec e2 d4 e9 c6 dd e1 06 32 1a 3b")]),
        "AT07  289   15   12    0\na  523  558  590  607  587  567  537  493  470  412  377  346\na  352  402  428\n"
    );
}

#[test]
fn b1_and_et_come_from_the_vehicles_settings() {
    let mut settings = Settings::default();
    (settings.doppler, settings.engineering_series) = (Some(Default::default()), Some(0x70));
    let blocks = [
        spray::series(0x73, &[-170, -168]),
        spray::series(0x70, &[40_000]),
        spray::series(0x51, &[-5]),
    ];
    let text = text_with(&settings, 17, &blocks);
    assert!(text.starts_with("# B1 comes from the mission file"));
    assert_eq!(
        without_notes(&text),
        "B1   17 5 4 8 255   8.0  0  1  4\nAT01   17    1   12    0\na   -5\nET03   17    2   12    0\ne -170 -168\nET00   17    1   12    0\ne 40000\n"
    );
}

#[test]
fn an_engineering_block_may_count_its_padding_or_have_the_older_id() {
    let expected = text(0, &[bytes(ENGINEERING)]);
    for head in ["e5 0036", "e0 0034", "e0 0036"] {
        assert_eq!(text(0, &[bytes(&ENGINEERING.replace("e5 0034", head))]), expected, "{head}");
    }
}

#[test]
fn a_bad_block_gives_a_note_and_spares_the_others() {
    let mut impossible = Fix::new(2, time("2006-09-21T19:00:00Z"), [32.0, -117.0]).block();
    impossible[5] = 60;
    let text = text(
        3,
        &[
            block(0x5f, &[1, 2]),
            block(0x02, &[0; 5]),
            impossible,
            block(0xf1, &[2, 0, 2, 5]),
            block(0xde, b"ok"),
        ],
    );
    assert_eq!(without_notes(&text), "S    3 ok\n");
    for words in [
        "0x5f",
        "5f000601023b",
        "a GPS block has 23 bytes",
        "minutes of arc at byte 28 is 60",
        "1 of 3 bytes are wrong",
    ] {
        assert!(text.contains(words), "{words} in {text}");
    }
}

#[test]
fn signs_that_the_bytes_lack_come_from_the_emails_position() {
    let lost = Fix { valid: false, ..Fix::new(1, hour(0), [-0.4, -117.5]) };
    let place = |dialect, near: Option<f64>| {
        let mut settings = Settings::default();
        settings.dialect = dialect;
        let mut context = Context::new(&settings, hour(1));
        context.near = near.map(|degrees| Position {
            time: hour(1),
            latitude_deg: degrees,
            longitude_deg: degrees,
        });
        Platform::Spray.decode(&frame(1, 1, 0, &[lost.block()]), &context).unwrap().records[0]
            .to_string()[29..49]
            .to_owned()
    };
    assert_eq!(place(Dialect::Scripps2007, Some(-1.0)), " -0 24.00 -117 30.00");
    assert_eq!(place(Dialect::Scripps2007, None), " +0 24.00 +117 30.00");
    assert_eq!(place(Dialect::Scripps2019, Some(-1.0)), " -0 24.00 +117 30.00");
}

#[test]
fn each_engineering_block_names_the_dive_of_the_blocks_before_it() {
    let pressure = |counts: i32| spray::series(0x10, &[counts]);
    let text = text(
        9,
        &[
            pressure(1),
            Engineering::new(7).block(),
            pressure(2),
            Engineering::new(8).block(),
            pressure(3),
            pressure(4),
        ],
    );
    assert_eq!(column(&text, "D", 1), ["7", "8", "9", "9"]);
    assert_eq!(lines(&text, "p")[3], "p    9 0     4     0     0     0");
}

fn walk(start: std::ops::Range<i32>) -> impl Strategy<Value = Vec<i32>> {
    (start, vec(-127..=127, 0..90), 1..3).prop_map(|(start, steps, stretch)| {
        std::iter::once(0)
            .chain(steps)
            .scan(start, |value, step| {
                *value += step * stretch;
                Some(*value)
            })
            .collect()
    })
}

fn decode(blocks: &[Vec<u8>], session_hour: i64) -> wire::Dive {
    wire::decode(&frame(12, 1, 0, blocks), &wire::Context::new(hour(session_hour)))
        .unwrap()
        .dives
        .remove(0)
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn series_come_back(temperature in walk(24_000..40_000), east in walk(-8000..8000)) {
        let dive = decode(&[spray::series(0x20, &temperature), spray::series(0x51, &east)], 0);
        prop_assert_eq!(&dive.profiles[0].temperature_counts, &first_differences(&temperature, 20).1);
        prop_assert_eq!(&dive.doppler[0].counts, &first_differences(&east, 20).1);
        prop_assert!(dive.profiles[0].temperature_counts.iter().zip(&temperature).all(|(sent, true_value)| (sent - true_value).abs() <= 2));
    }

    #[test]
    fn fixes_come_back_in_any_gps_era(north in 1.0..89.9f64, south: bool, east in -179.9..179.9f64, session_hour in -200_000..400_000i64, age_min in -40_000..9_000_000i64) {
        let place = [if south { -north } else { north }, east];
        let time = hour(session_hour) - TimeDelta::minutes(age_min);
        let fix = decode(&[Fix::new(2, time, place).block()], session_hour).fixes[0];
        prop_assert_eq!(fix.time, time);
        prop_assert!((fix.latitude.decimal_degrees() - place[0]).abs() < 1e-4 && (fix.longitude.decimal_degrees() - east).abs() < 1e-4);
    }

    #[test]
    fn engineering_and_lists_come_back(shorts: [i16; 5], exceptions: u16, entries in vec(any::<(u8, i16)>(), 0..40), legs in vec(any::<u8>(), 0..20)) {
        let [dive, battery_cv, vacuum_cinhg, east_m, north_m] = shorts;
        let sent = Engineering { battery_cv, vacuum_cinhg, dead_reckoning_m: [east_m, north_m], exceptions, ..Engineering::new(dive) };
        let got = decode(&[spray::parameters(610, &entries), spray::route(&legs), sent.block()], 0);
        let block = got.engineering.unwrap();
        prop_assert_eq!([got.number, block.battery_cv, block.vacuum_cinhg, block.dead_reckoning_east_m, block.dead_reckoning_north_m], shorts);
        prop_assert_eq!(block.exceptions, exceptions);
        prop_assert_eq!(got.parameters[0].entries.iter().map(|entry| (entry.address, entry.value)).collect::<Vec<_>>(), entries);
        prop_assert_eq!(got.routes[0].entries.iter().map(|entry| entry.waypoint).collect::<Vec<_>>(), legs);
    }

    /// Sound frames around arbitrary blocks reach far deeper than arbitrary bytes alone.
    #[test]
    fn arbitrary_blocks_give_clean_lines_that_read_back(blocks in vec((any::<u8>(), prop_oneof![vec(any::<u8>(), 0..60), vec(any::<u8>(), 48), vec(0..2u8, 19)]), 0..8)) {
        const IDS: [u8; 12] = [0x00, 0x03, 0x10, 0x40, 0x51, 0xd1, 0xd2, 0xd3, 0xde, 0xe5, 0xf0, 0x77];
        let blocks: Vec<_> = blocks.iter().filter(|(_, payload)| payload.len() != 50).map(|(id, payload)| block(IDS[usize::from(*id) % 12], payload)).collect();
        let records = records(&Settings::default(), 1, &blocks);
        let text: String = records.iter().map(Record::to_string).collect();
        prop_assert!(text.split_terminator("\r\n").all(|line| !line.is_empty() && line.bytes().all(|byte| (0x20..0x7f).contains(&byte))));
        prop_assert_eq!(Reader::new(text.as_bytes()).collect::<Result<Vec<_>, _>>().unwrap().len(), records.len());
    }

    #[test]
    fn arbitrary_bytes_are_refused_without_a_panic(mut bytes in vec(any::<u8>(), 0..400)) {
        let settings = Settings::default();
        let context = Context::new(&settings, hour(0));
        let _ = Platform::Spray.decode(&frame(1, 1, 0, std::slice::from_ref(&bytes)), &context);
        bytes.insert(0, b'X');
        prop_assert!(Platform::Spray.decode(&bytes, &context).is_err());
    }
}
