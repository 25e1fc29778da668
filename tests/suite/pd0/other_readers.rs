//! Inputs that have broken other readers of PD0.

use sbdshore_sim::pd0::{block, words};
use sbdshore_tests::time;
use serde_json::json;

use super::*;

fn file_of(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| sent(number, 5).bytes()).collect()
}

#[test]
fn a_file_of_one_ensemble_or_one_that_ends_on_an_ensemble() {
    assert_eq!(numbers(&file_of(&[1])), [1]);
    assert_eq!(numbers(&file_of(&[1, 2, 3])), [1, 2, 3]);
    assert_eq!(Reader::new().push(&file_of(&[1, 2])).len(), 2);
}

#[test]
fn waves_packets_that_come_first_and_far_outnumber_ensembles() {
    let pings = (1..=5000).flat_map(|ping| [sim::wave_ping(ping, 0, &[[0; 4]; 5], None), vec![0]]);
    let ending = Reader::read_all(&[pings.flatten().collect(), file_of(&[1])].concat());
    assert!(matches!(ending.readings[4999..], [Reading::WavePing(_), Reading::Ensemble(_)]));
    assert_eq!(ending.tally.to_string(), "5001 frames decoded, 5000 bytes skipped in 5000 places");
}

#[test]
fn a_damaged_length_field() {
    let (sound, length) = (file_of(&[1, 2, 3, 4]), file_of(&[1]).len());
    for claimed in [0, 7, length - 3, 2 * length - 2, 0xffff] {
        let mut bytes = sound.clone();
        bytes[length + 2..][..2].copy_from_slice(&words(&[claimed as i16]));
        assert_eq!(numbers(&bytes), [1, 3, 4], "{claimed}");
    }
}

#[test]
fn ensemble_numbers_past_32767_and_65535() {
    let rising = [32_767, 32_768, 65_535, 65_536, 65_537, 16_777_215];
    assert_eq!(numbers(&file_of(&rising)), rising);
}

#[test]
fn blocks_cells_and_the_first_cells_distance_that_change_within_a_file() {
    let mut blocks = sim::Ensemble { first_cell_cm: 55, ..sent(2, 132) }.blocks();
    blocks.remove(3);
    blocks.reverse();
    let found = ensembles(&[file_of(&[1]), sim::ensemble_frame(&blocks), file_of(&[3])].concat());
    let shapes: Vec<_> = found
        .iter()
        .map(|it| (it.fixed.range_cm(0), it.velocity_mm_s.len(), it.correlation.len()))
        .collect();
    assert_eq!(shapes, [(610, 5, 5), (55, 132, 0), (610, 5, 5)]);
    assert_eq!(found[1].velocity_mm_s, sent(2, 132).velocity_mm_s);
}

#[test]
fn no_navigation_no_bottom_track_and_an_unknown_block() {
    let mut blocks = sent(1, 2).blocks();
    blocks.insert(2, block(0x7001, 33, &[(2, &[0, 6, 0x7f, 0x7f])]));
    let found = ensembles(&sim::ensemble_frame(&blocks)).remove(0);
    assert_eq!(
        (found.navigation, found.bottom_track, found.other_block_ids),
        (None, None, vec![0x7001])
    );
    assert_eq!(found.velocity_mm_s, sent(1, 2).velocity_mm_s);
}

#[test]
fn a_file_of_1996_with_a_short_leader() {
    let year = |year: &str, leader_bytes| {
        let time = time(&format!("{year}-06-01T00:00:00Z"));
        let ensemble = sim::Ensemble { time, leader_bytes, ..sent(1, 1) };
        json(&ensemble.bytes())[0]["time"].as_str().unwrap()[..4].to_owned()
    };
    assert_eq!(["1996", "1980", "2079"].map(|it| year(it, [42, 42])), ["1996", "1980", "2079"]);
    assert_eq!([year("2085", [59, 60]), year("2085", [59, 65])], ["1985", "2085"]);
}

#[test]
fn negative_pressure_and_a_nul_inside_nmea_text() {
    let mut blocks = sim::Ensemble { pressure_dapa: -2111, ..sent(1, 1) }.blocks();
    blocks.push(block(0x2102, 16, &[(2, &[12, 0]), (4, b"$GPVTG,\0,N\r\n")]));
    assert_holds(
        &json(&sim::ensemble_frame(&blocks))[0],
        json!({"pressure_dapa": -2111, "nmea": [{"type": "sentence", "delta_s": null, "text": "$GPVTG,\0,N"}]}),
    );
}
