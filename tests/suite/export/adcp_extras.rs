//! What ships' and five-beam ADCPs have besides one profile, and what they lack.

use chrono::TimeDelta;
use sbdshore_sim::pd0::{self, Ensemble, block, words};
use sbdshore_tests::{Station, hour, outside_sample};
use serde_json::{Value, json};

use super::{column, export, export_bytes, export_file};

fn blocks(number: u32, east_mm_s: &[i16]) -> Vec<Vec<u8>> {
    Ensemble::new(number, hour(17), east_mm_s.iter().map(|&east| [east, 0, 0, 0]).collect())
        .blocks()
}

fn as_second(mut blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    blocks.iter_mut().for_each(|block| block[0] |= 1);
    blocks
}

/// One ensemble with two profiles and a fifth beam, and one with a second profile alone.
pub(crate) fn frames() -> Vec<u8> {
    let fifth = [
        block(0x0f01, 40, &[(2, &words(&[3, 1, 100, 188]))]),
        block(0x0a00, 8, &[(2, &words(&[-50, i16::MIN, 70]))]),
        block(0x0c00, 5, &[(2, &[90, 80, 70])]),
    ];
    let both = [blocks(1, &[100, 200]), as_second(blocks(1, &[700])), fifth.to_vec()].concat();
    [pd0::ensemble_frame(&both), pd0::ensemble_frame(&as_second(blocks(2, &[800])))].concat()
}

/// The CSV of a PD0 file, which its archive lines must give too.
fn csv_of(frames: &[u8]) -> String {
    let station = Station::empty();
    station.write("a.000", frames);
    station.write("a.txt", station.ok(&["decode", "--platform=pd0", "a.000"]).out);
    let [direct, archived] = ["a.000", "a.txt"]
        .map(|file| export(&station, &format!("{file} --format csv")).succeeded());
    assert_eq!(direct.out, archived.out);
    direct.out
}

#[test]
fn a_second_profile_has_rows_and_a_fifth_beam_has_columns() {
    let csv = csv_of(&frames());
    for (name, cells) in [
        ("ensemble", ["1", "1", "1", "1", "2"]),
        ("profile", ["1", "1", "1", "2", "2"]),
        ("cell", ["1", "2", "3", "1", "1"]),
        ("velocity_1_m_s", ["0.1", "0.2", "", "0.7", "0.8"]),
        ("range_5_m", ["1.88", "2.88", "3.88", "", ""]),
        ("velocity_5_m_s", ["-0.05", "", "0.07", "", ""]),
        ("echo_5_counts", ["90", "80", "70", "", ""]),
        ("correlation_5_counts", [""; 5]),
    ] {
        assert_eq!(column(&csv, name), cells, "{name}");
    }
}

#[test]
fn a_block_that_is_not_decoded_is_named_and_costs_no_other() {
    let mut second = as_second(blocks(1, &[700, 700]));
    second[2].truncate(6);
    let frame =
        pd0::ensemble_frame(&[blocks(1, &[100]), second, vec![block(0x3200, 9, &[])]].concat());
    let ran = export_bytes(frame, "--format csv").succeeded();
    assert_eq!(column(&ran.out, "velocity_1_m_s"), ["0.1"]);
    assert!(ran.log.contains("0x0101") && ran.log.contains("0x3200"), "{}", ran.log);
}

#[test]
fn zero_is_a_value_only_where_there_is_a_sensor() {
    let level = Ensemble {
        attitude_cdeg: [0; 3],
        depth_dm: 0,
        pressure_dapa: 0,
        ..Ensemble::new(1, hour(1), vec![[1; 4]])
    };
    let mut ship = pd0::navigation(hour(1), [45.0, -90.0]);
    ship[47] |= 1;
    ship[66..68].copy_from_slice(&words(&[0x4000]));
    for (firmware, sources, available, [heading, pitch, pressure]) in [
        (50, 0x7d, 0x3d, ["0", "0", "0"]),
        (50, 0x7d, 0x1d, ["0", "0", ""]),
        (50, 0x41, 0x1d, ["90", "", ""]),
        (23, 0x5d, 0x1d, ["90", "", ""]),
    ] {
        let mut blocks = [level.blocks(), vec![ship.clone()]].concat();
        blocks[0][2] = firmware;
        blocks[0][30..32].copy_from_slice(&[sources, available]);
        let csv = csv_of(&pd0::ensemble_frame(&blocks));
        let names =
            ["heading_deg", "pitch_deg", "pressure_dbar", "ship_heading_deg", "beam_angle_deg"];
        assert_eq!(names.map(|name| column(&csv, name)[0]), [heading, pitch, pressure, "90", "20"]);
    }
}

#[test]
fn a_computer_on_local_time_gives_true_utc_across_midnight() {
    // Seven hours behind UTC, which VmDas may also state as seventeen ahead.
    for offset_ms in [-25_200_000_i32, 61_200_000] {
        let frame = |step: i32| {
            let clock = hour(17) + TimeDelta::seconds((5 * step).into());
            let mut ship =
                pd0::navigation(clock + TimeDelta::hours(7), [47.0 + f64::from(step), -125.0]);
            ship[2] = 1;
            ship[10..14].copy_from_slice(&offset_ms.to_le_bytes());
            ship[47] |= 4;
            pd0::ensemble_frame(
                &[Ensemble::new(1, clock, vec![[1; 4]]).blocks(), vec![ship]].concat(),
            )
        };
        let frames = [frame(-1), frame(1)].concat();
        let utc = ["2025-01-01T23:59:55Z", "2025-01-02T00:00:05Z"];
        assert_eq!(column(&csv_of(&frames), "time_utc"), utc);
        let track = export_bytes(frames, "--format geojson").succeeded().out;
        let track = &serde_json::from_str::<Value>(&track).unwrap()["features"][0];
        assert_eq!(track["geometry"]["coordinates"], json!([[-125.0, 46.0], [-125.0, 48.0]]));
        assert_eq!(track["properties"]["end"], utc[1]);
    }
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn real_instruments_give_the_ships_heading_and_the_fifth_beam() {
    let csv = |name| export_file(&outside_sample(name), "--format csv").succeeded().out;
    let surveyor = csv("faults/real-ocean-surveyor.ENS");
    let first = ["heading_deg", "pressure_dbar", "beam_angle_deg", "time_utc"];
    let first = first.map(|name| column(&surveyor, name)[0]);
    assert_eq!(first, ["26.6", "", "30", "2019-08-18T06:48:09.330Z"]);
    let sentinel = csv("faults/real-sentinel-v.pd0");
    assert_eq!(column(&sentinel, "velocity_5_m_s")[..2], ["-1.104", "-1.105"]);
    assert_eq!(column(&sentinel, "range_5_m")[..2], ["1.88", "2.88"]);
}
