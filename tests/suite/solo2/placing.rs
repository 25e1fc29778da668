//! Parts of a series, put in their rows or left out.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use sbdshore_gateway::{Receipt, ReceiptKind};
use sbdshore_sim::frame::{block, frame};
use sbdshore_sim::gateway::Modem;
use sbdshore_station::OfflineDecoder;
use sbdshore_station::config::Vehicle;
use sbdshore_tests::{lines, seeded};

use super::*;

/// Walks of up to 127 counts a step, which both packings carry exactly.
fn any_profile() -> impl Strategy<Value = (Vec<Row>, Packing)> {
    let walk = vec([-127..=127, -127..=127, -127..=127], 1..220).prop_map(|steps| {
        let step = |row: &mut Row, step: Row| {
            *row = [0, 1, 2].map(|sensor| row[sensor] + step[sensor]);
            Some(*row)
        };
        steps.into_iter().scan([30_000; 3], step).collect()
    });
    let first_difference = (1..4usize).prop_map(Packing::FirstDifference);
    (walk, prop_oneof![first_difference, (1..5usize).prop_map(Packing::Curvature)])
}

/// The profiles that a station prints when each packet comes so many hours after the last.
fn printed(packets: &[(&Vec<u8>, i64)]) -> Vec<Vec<Row>> {
    let (station, mut modem, mut hours) =
        (OfflineDecoder::new().unwrap(), Modem::new(300_000_000_000_010), 0);
    for &(packet, pause) in packets {
        hours += pause;
        station
            .add(&Receipt::read(
                ReceiptKind::Email,
                modem.send(hour(hours), packet.clone()).email(),
            ))
            .unwrap();
    }
    let outcome = station.decode(&Vehicle::stand_in(Platform::Solo2)).unwrap();
    assert_eq!(outcome.failures, 0);
    profiles(&outcome.records, 7)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_order_and_repeat_of_packets_gives_the_profile_whole_once(
        (truth, packing) in any_profile(), repeats in vec(any::<Index>(), 0..8), seed: u64,
    ) {
        let (packets, mut random) = (dive(7, &parts(0x10, &truth, packing)), fastrand::Rng::with_seed(seed));
        let sent = packets.iter().chain(repeats.iter().map(|repeat| repeat.get(&packets)));
        let mut sent: Vec<_> = sent.map(|packet| (packet, i64::from(random.u8(..6) == 0) * 24)).collect();
        random.shuffle(&mut sent);
        let printed = printed(&sent);
        prop_assert_eq!(printed.last(), Some(&truth));
        prop_assert!(printed.iter().all(|each| is_part_of(each, &truth)));
    }

    #[test]
    fn with_any_packets_lost_each_value_is_true_for_its_row(
        (truth, packing) in any_profile(), seed: u64,
    ) {
        let (packets, mut random) = (dive(7, &parts(0x10, &truth, packing)), fastrand::Rng::with_seed(seed));
        // The first part of the pressure always comes, so that there is a profile to judge.
        let sent = packets.iter().filter(|&packet| *packet == packets[1] || random.u8(..4) > 0);
        let mut sent: Vec<_> = sent.map(|packet| (packet, 0)).collect();
        random.shuffle(&mut sent);
        let printed = printed(&sent);
        prop_assert_eq!(printed.len(), 1);
        prop_assert_eq!(printed[0][0][0], truth[0][0]);
        prop_assert!(is_part_of(&printed[0], &truth));
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_block_gives_a_line_or_a_note_that_reads_back(
        id in 6..=255u8, format in 0..4u8, payload in vec(prop_oneof![any::<u8>(), 0..6u8], 1..110),
    ) {
        let message = frame(SERIAL, 1, 0, &[solo2::coded_block(id, format, &payload)]);
        prop_assume!(!(0xd0..=0xd3).contains(&id));
        prop_assert!(!records(&[message]).is_empty());
    }

    #[test]
    fn a_changed_byte_in_a_curvature_part_never_panics(place: Index, byte: u8, count in 1..60usize) {
        let part = parts(0x10, &rows(count, 0), Packing::Curvature(4)).remove(0);
        let mut payload = part[3..part.len() - 1].to_vec();
        *place.get_mut(&mut payload) = byte;
        let text = text(&records(&dive(1, &[solo2::coded_block(0x10, 1, &payload)])));
        prop_assert!(text.contains("\nD ") || text.contains("block 0x10 is not decoded"));
    }
}

#[test]
fn a_thousand_bins_and_a_last_piece_of_one_or_two_values() {
    for packing in [Packing::FirstDifference(7), Packing::Curvature(32), Packing::Curvature(4)] {
        for count in [1, 2, 3, 26, 27, 66, 67, 176, 514, 515, 1000] {
            let truth = rows(count, 0);
            let printed = profiles(&records(&dive(1, &parts(0x10, &truth, packing))), 1);
            assert_eq!(printed, [truth], "{count} in {packing:?}");
        }
    }
}

/// The temperatures of 75 bins in three parts, after `change` to those parts.
fn temperatures(packing: Packing, change: impl Fn(&mut Vec<Vec<u8>>)) -> (Vec<usize>, String) {
    let truth = rows(75, 0);
    let blocks = parts(0x10, &truth, packing);
    let mut changed = blocks[3..6].to_vec();
    change(&mut changed);
    let records = records(&dive(1, &[&blocks[..3], &changed].concat()));
    let printed = profiles(&records, 1).remove(0);
    assert!(is_part_of(&printed, &truth));
    ((0..75).filter(|&row| printed[row][1] != 0).collect(), text(&records))
}

#[test]
fn after_a_lost_part_only_curvature_parts_know_their_place() {
    let (placed, text) = temperatures(Packing::FirstDifference(1), |parts| drop(parts.remove(1)));
    assert_eq!(placed, Vec::from_iter(0..25));
    assert!(text.contains("part 2 of the binned temperature cannot be placed with certainty; its counts are 27000 26980"));
    let (placed, _) = temperatures(Packing::Curvature(2), |parts| drop(parts.remove(1)));
    assert_eq!(placed, Vec::from_iter((0..34).chain(66..75)));
}

#[test]
fn parts_that_contradict_each_other_are_not_placed() {
    let other_overlap = |parts: &mut Vec<Vec<u8>>| parts[1][8] ^= 1;
    let other_index = |parts: &mut Vec<Vec<u8>>| parts[1][3] += 1;
    let other_packing = |parts: &mut Vec<Vec<u8>>| parts[1] = block(0x21, &[1, 0x70, 0]);
    let twice = |parts: &mut Vec<Vec<u8>>| {
        parts.push(parts[1].clone());
        parts[3][11] ^= 1;
    };
    for change in [other_overlap, other_index, other_packing, twice] {
        assert_eq!(temperatures(Packing::Curvature(2), change).0, Vec::from_iter(0..34));
    }
}

#[test]
fn high_resolution_drift_and_a_second_thermometer_stay_apart() {
    let packing = Packing::Curvature(1);
    let mut second = packing.blocks(0x20, &[70_000, 69_000]).remove(0);
    second[1] |= 0x30;
    let blocks = [
        parts(0x10, &rows(2, 0), packing),
        vec![second],
        parts(0x90, &rows(1, 1), Packing::FirstDifference(1)),
        parts(0x98, &rows(2, 2), packing),
        packing.blocks(0x78, &[0, 90_000]),
    ];
    let text = text(&records(&dive(1, &blocks.concat())));
    assert_eq!(lines(&text, "p")[1], "p    1 0   350 27980 33020     0");
    assert!(text.ends_with(
        "FU    1    2\nfu    300  70000\nfu    350  69000\nFH    1    1\nfh    301  28001  33001\n\
         FD    1                  NaN    2\nfd       0    302  28002  33002\nfd   90000    352  27982  33022\n"
    ), "{text}");
}

#[test]
fn the_most_negative_difference_is_flagged() {
    let mut part = Packing::Curvature(1).blocks(0x10, &[100, 100, 101]).remove(0);
    part[24] = 0x80;
    let records = records(&dive(1, &[part]));
    assert_eq!(profiles(&records, 1)[0][2][0], 92);
    assert!(text(&records).contains("read here as negative"));
}
