//! What each block decodes to.

use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_archive::{Context, Fact, Platform, Position, Settings};
use sbdshore_decode::pd0::Reader;
use sbdshore_sim::pd0::{self as sim, block, words};
use sbdshore_tests::{hour, seeded, time};
use serde_json::json;

use super::*;

fn facts(bytes: &[u8]) -> Vec<Fact> {
    Platform::Pd0.decode(bytes, &Context::new(&Settings::default(), hour(0))).unwrap().facts
}

fn at(when: &str, latitude_deg: f64, longitude_deg: f64) -> [Fact; 1] {
    [Fact::Position(Position { time: time(when), latitude_deg, longitude_deg })]
}

fn packed(kind: i16, body: &[&[u8]]) -> Vec<u8> {
    let body = body.concat();
    let head = words(&[kind, body.len() as i16]);
    block(0x2022, 14 + body.len(), &[(2, &head), (6, &0.25f64.to_le_bytes()), (14, &body)])
}

fn packed_gga(quality: u8) -> Vec<u8> {
    let (north, east) = (33.25f64.to_le_bytes(), 118.5f64.to_le_bytes());
    let (hdop, altitude) = (0.9f32.to_le_bytes(), f32::NAN.to_le_bytes());
    packed(
        104,
        &[
            b"$GPGGA\x00235958.40\0",
            &north,
            b"S",
            &east,
            b"W",
            &[quality, 9],
            &hdop,
            &altitude,
            &[0; 12],
        ],
    )
}

#[test]
fn the_tail_shows_time_heading_depth_and_currents() {
    let text = records(&sent(7, 2).bytes())[0].to_string();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(
        lines[0],
        "PE      7 2025-01-01T07:00:00.00 200.58   1.27  -0.60    5.2    5.230 16.50 earth down   4"
    );
    assert_eq!(
        lines[4],
        "v   2   10.10 32638    -1     7   NaN  126 127 128 129  175 176 177 178    0   0   0 100 -"
    );
}

#[test]
fn leaders_and_bottom_track_at_every_firmwares_lengths() {
    let firmwares = [
        [52, 65, 81],
        [53, 65, 81],
        [59, 65, 85],
        [59, 46, 81],
        [60, 60, 81],
        [58, 60, 81],
        [60, 66, 81],
        [59, 66, 89],
    ];
    for [fixed, variable, bottom] in firmwares {
        let mut blocks = sim::Ensemble { leader_bytes: [fixed, variable], ..sent(1, 1) }.blocks();
        blocks.push(sim::bottom_track(bottom, [0, 40_000, 70_000, 5], [-3, 4, 5, i16::MIN]));
        blocks.push(block(0x0500, 6, &[(2, &[0, 1, 0, 1])]));
        for reserved in [&[][..], &[0xff, 0xff]] {
            assert_holds(
                &json(&sim::frame(0x7f, &blocks, reserved))[0],
                json!({
                    "kind": "ensemble", "time": "2025-01-01T01:00:00.00", "beam_angle_deg": 20, "frequency_khz": 300,
                    "serial": (fixed >= 58).then_some(12_345),
                    "pressure_dapa": (variable >= 52).then_some(5230),
                    "time_y2k_clock": (variable >= 65).then_some("2025-01-01T01:00:00.00"),
                    "velocity_mm_s": [[0x7f7f, 0, 1, -32_768]], "status": [[0, 1, 0, 1]],
                    "bt_range_cm": [0, 40_000, 70_000, 5], "bt_velocity_mm_s": [-3, 4, 5, -32_768],
                }),
            );
        }
    }
}

#[test]
fn vmdas_navigation_gives_a_position_only_where_it_is_marked_valid() {
    let mut navigation = sim::navigation(time("2025-01-01T08:00:05Z"), [-33.25, 151.5]);
    assert_eq!(
        facts(&with_blocks(&[navigation.clone()])),
        at("2025-01-01T08:00:05Z", -33.25, 151.5)
    );
    navigation[62..68].copy_from_slice(&words(&[-0x800, 0x400, -0x4000]));
    navigation[46..48].copy_from_slice(&words(&[0x180]));
    let bytes = with_blocks(&[navigation]);
    assert_eq!(facts(&bytes), []);
    assert_holds(
        &json(&bytes)[0],
        json!({
            "nav_last_lat_lon_deg": null, "nav_pitch_cdeg": -1125, "nav_roll_cdeg": 563, "nav_heading_cdeg": 27_000,
        }),
    );
    assert_eq!(
        json(&with_blocks(&[block(0x2000, 54, &[])]))[0]["other_block_ids"],
        json!([0x2000])
    );
}

#[test]
fn winriver_messages_packed_and_as_text() {
    let single = |value: f32| value.to_le_bytes();
    let blocks = [
        packed_gga(2),
        packed(
            105,
            &[
                b"$GPVTG\0",
                &single(96.5),
                b"T",
                &single(84.25),
                b"M",
                &single(4.0),
                b"N",
                &single(7.5),
                b"KD",
            ],
        ),
        packed(106, &[b"$SDDBT\0", &single(9.0), b"f", &single(2.75), b"M", &single(1.5), b"F"]),
        packed(107, &[b"$HEHDT\0", &200.5f64.to_le_bytes(), b"T"]),
        packed(5, &[b"$GPVTG,,,,,,,,,N\r\n\0"]),
        packed(104, &[b"too short"]),
    ];
    assert_holds(
        &json(&with_blocks(&blocks))[0],
        json!({"other_block_ids": [0x2022], "nmea": [
            {"type": "gga", "delta_s": 0.25, "time_utc": "23:59:58.400", "lat_lon_deg": [-33.25, -118.5], "quality": 2, "satellites": 9, "hdop": 0.9, "altitude_m": null},
            {"type": "vtg", "delta_s": 0.25, "true_course_deg": 96.5, "magnetic_course_deg": 84.25, "speed_km_h": 7.5},
            {"type": "dbt", "delta_s": 0.25, "depth_m": 2.75},
            {"type": "hdt", "delta_s": 0.25, "heading_deg": 200.5},
            {"type": "sentence", "delta_s": 0.25, "text": "$GPVTG,,,,,,,,,N"},
        ]}),
    );
    assert_eq!(facts(&with_blocks(&blocks)), at("2024-12-31T23:59:58.4Z", -33.25, -118.5));
    assert_eq!(facts(&with_blocks(&[packed_gga(0)])), []);

    let text = |sentence: &str| facts(&with_blocks(&[packed(4, &[sentence.as_bytes()])]));
    let sentence = "GPGGA,010203,3315.00,N,11830.00,W,1,08,0.9,4.5,M,,,,";
    let sum = sentence.bytes().fold(0, |sum, byte| sum ^ byte);
    assert_eq!(text(&format!("${sentence}*{sum:02X}")), at("2025-01-01T01:02:03Z", 33.25, -118.5));
    assert_eq!(text(&format!("${sentence}*{:02X}", sum ^ 1)), []);
}

#[test]
fn a_waves_burst() {
    let burst = [
        sim::wave_first_leader(70_000, hour(1), 2400, &[1, 10, 128]),
        sim::wave_ping(1, -155, &[[1, 2, 3, i16::MIN]; 3], None),
        sim::wave_ping(2, 900, &[[5, 6, 7, 8]; 3], Some([9000, -50, 60])),
        sim::frame(0x79, &[block(0x0403, 8, &[(2, &words(&[1, -2, 3]))])], &[0, 0]),
        sim::wave_last_leader([201, 1500, -120, 18_000, 5, -6, 7, -8, 9]),
    ];
    let expected = [
        json!({"kind": "wave_first_leader", "burst_number": 70_000, "start": "2025-01-01T01:00:00.00", "cells_out": 3,
            "dws_cells": [1, 10, 128], "cpu_serial_hex": "01020304050607f8", "temperature_cdegc": -150}),
        json!({"kind": "wave_ping", "ping": 1, "pressure_dapa": -155, "surface_mm": [-155, -145, -165, -1], "heading_cdeg": null}),
        json!({"kind": "wave_ping", "since_start_cs": 50, "velocity_mm_s": vec![[5, 6, 7, 8]; 3], "heading_cdeg": 9000, "pitch_cdeg": -50}),
        json!({"kind": "wave_attitude", "heading_cdeg": 1, "pitch_cdeg": -2, "roll_cdeg": 3}),
        json!({"kind": "wave_last_leader", "depth_dm": 201, "sound_speed_m_s": 1500, "temperature_cdegc": -120, "heading_cdeg": 18_000,
            "heading_std_cdeg": 5, "pitch_cdeg": -6, "pitch_std_cdeg": 7, "roll_cdeg": -8, "roll_std_cdeg": 9}),
    ];
    let found = json(&burst.concat());
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(found, expected)| assert_holds(found, expected));
}

#[test]
fn a_sound_frame_with_impossible_content_is_refused_by_name() {
    let changed = |change: &dyn Fn(&mut Vec<Vec<u8>>)| {
        let mut blocks = sent(1, 3).blocks();
        change(&mut blocks);
        sim::ensemble_frame(&blocks)
    };
    for (bytes, cause) in [
        (changed(&|blocks| blocks[1][5] = 13), "month at byte 82 is 13"),
        (changed(&|blocks| blocks[1][5..7].copy_from_slice(&[2, 30])), "no such date"),
        (changed(&|blocks| blocks[1][19] = 0xff), "heading at byte 95"),
        (changed(&|blocks| blocks[0][9] = 4), "velocity at byte 142 is cut short"),
        (changed(&|blocks| blocks[0][8..10].copy_from_slice(&[5, 2])), "number of beams"),
        (changed(&|blocks| blocks[0].truncate(20)), "fixed leader at byte 18 is cut short"),
        (changed(&|blocks| drop(blocks.remove(1))), "needs both its leaders"),
        (sim::frame(0x79, &[block(0x0903, 4, &[])], &[]), "known Waves block"),
    ] {
        let tally = Reader::read_all(&bytes).tally;
        assert_eq!(
            (tally.decoded_frames, tally.refused_frames, tally.skipped_bytes),
            (0, 1, 0),
            "{cause}"
        );
        assert!(tally.failure().unwrap().to_string().contains(cause), "{cause} in {tally}");
        assert_eq!(numbers(&[bytes, sent(2, 1).bytes()].concat()), [2]);
    }
}

#[test]
fn damaged_rows_are_errors_and_never_other_numbers() {
    let text = records(&sent(7, 3).bytes())[0].to_string() + "RAW 00\r\n";
    for (sound, damaged) in [
        ("200.58", "200.5"),
        ("v   2", "v   3"),
        ("setup 3", "setup 4"),
        ("v state", "v bottom"),
        (" 100 -", " 100 - 1"),
    ] {
        let text = text.replace(sound, damaged);
        assert!(
            sbdshore_archive::Reader::new(text.as_bytes()).next().unwrap().is_err(),
            "{damaged}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn ensembles_come_back_in_each_encoding(
        number in 0..1u32 << 24,
        cs in -300_000_000_000..200_000_000_000i64,
        (heading, coordinates) in (0..36_000, 0..4u8),
        (pitch, roll, temperature_cdegc, pressure_dapa) in any::<(i16, i16, i16, i32)>(),
        velocity in vec(any::<[i16; 4]>(), 0..=255),
        encoding in 0..3usize,
    ) {
        let time = hour(0) + chrono::TimeDelta::milliseconds(10 * cs);
        let attitude_cdeg = [heading, pitch.into(), roll.into()];
        let sent = sim::Ensemble { attitude_cdeg, temperature_cdegc, pressure_dapa, coordinates, ..sim::Ensemble::new(number, time, velocity) };
        let bytes = ENCODINGS[encoding](&sent.bytes());
        prop_assert_eq!(records(&bytes).len(), 1);
        let Ensemble { variable, fixed, velocity_mm_s, .. } = ensembles(&bytes).remove(0);
        prop_assert_eq!((variable.number, variable.time.and_utc(), velocity_mm_s), (number, time, sent.velocity_mm_s));
        prop_assert_eq!([variable.heading_cdeg.into(), variable.pitch_cdeg.into(), i32::from(variable.roll_cdeg)], attitude_cdeg);
        prop_assert_eq!((variable.temperature_cdegc, variable.pressure_dapa), (temperature_cdegc, Some(pressure_dapa)));
        prop_assert_eq!(fixed.coordinate_system.name(), ["beam", "instrument", "ship", "earth"][usize::from(coordinates)]);
    }

    /// Sound frames around arbitrary blocks reach far deeper than arbitrary bytes alone.
    #[test]
    fn arbitrary_blocks_give_clean_lines_that_read_back(
        bodies in vec((0..11usize, vec(any::<u8>(), 0..100)), 1..8),
        setup in vec(any::<u8>(), 32..60),
    ) {
        const IDS: [u16; 11] = [0x0500, 0x0600, 0x2000, 0x2101, 0x0103, 0x0203, 0x0303, 0x0403, 0x0080, 0x2022, 0x2022];
        let mut blocks: Vec<_> = bodies.iter().map(|(id, body)| match IDS[*id] {
            0x2022 => packed([4, 104, 105, 106, 107][body.len() % 5], &[body]),
            id => block(id, 2 + body.len(), &[(2, body)]),
        }).collect();
        records(&sim::frame(0x79, &blocks, &[]));
        blocks.splice(..0, [block(0, 2 + setup.len(), &[(2, &setup), (8, &[4, 0])]), sent(1, 0).blocks().remove(1)]);
        let bytes = sim::ensemble_frame(&blocks);
        prop_assert_eq!(records(&bytes).len(), 1);
        prop_assert!(facts(&bytes).len() <= 1);
    }
}

#[test]
fn frequency_and_beam_angle_by_their_codes() {
    for (firmware, configuration, stated_deg, khz, deg) in [
        (23, [0x4e, 0x02], 0, 38, 30),
        (47, [0x4a, 0x57], 9, 300, 25),
        (50, [0x4a, 0x41], 9, 300, 20),
        (50, [0x4a, 0x43], 22, 300, 22),
    ] {
        let mut blocks = sent(1, 1).blocks();
        blocks[0][2] = firmware;
        blocks[0][4..6].copy_from_slice(&configuration);
        blocks[0][58] = stated_deg;
        let expected = json!({ "frequency_khz": khz, "beam_angle_deg": deg });
        assert_holds(&json(&sim::ensemble_frame(&blocks))[0], expected);
    }
}
