//! Frames by mail.

use proptest::prelude::*;
use sbdshore_archive::Platform;
use sbdshore_decode::join::{Framing, Joined, Joiner, Piece};
use sbdshore_sim::fleet::mooring::Mooring;
use sbdshore_sim::fleet::{Vehicle, imei_of};
use sbdshore_sim::frame::parcels;
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_tests::{Station, column, emails, lines, seeded};

use super::*;

pub(super) fn station(framing: &str) -> Station {
    Station::new(&Mooring::new(12, [0.0; 2], 0).table().replace("momsn", framing))
}

pub(super) fn sessions(attachments: Vec<Vec<u8>>) -> Vec<Session> {
    Modem::new(imei_of(12)).send_all(hour(0), [33.0, -118.0], attachments)
}

pub(super) fn cut(message: &[u8]) -> Vec<Vec<u8>> {
    message.chunks(340).map(<[u8]>::to_vec).collect()
}

fn file_of(station: &Station) -> String {
    station.read("archive/m/0012.txt")
}

/// A mailbox check, late enough to end the wait for pieces.
fn much_later() -> Vec<u8> {
    Session::new(imei_of(12), 999, hour(5), Vec::new()).email()
}

#[test]
fn one_frame_or_several_in_each_encoding_under_each_framing() {
    let messages = ENCODINGS.iter().zip([1, 4, 7]).flat_map(|(encode, first)| {
        let frame = |number| encode(&sent(number, 20).bytes());
        [frame(first), [frame(first + 1), frame(first + 2)].concat()]
    });
    let messages: Vec<_> = messages.collect();
    let in_parcels =
        messages.iter().zip(1..).flat_map(|(message, sequence)| parcels(sequence, message));
    for (framing, attachments) in [
        ("single", messages.clone()),
        ("parcel", in_parcels.collect()),
        ("momsn", messages.iter().flat_map(|message| cut(message)).collect()),
    ] {
        let station = station(framing);
        station.import(&emails(&sessions(attachments)));
        let file = file_of(&station);
        assert_eq!(column(&file, "PE", 1).concat(), "123456789", "{framing}");
        assert!(!file.contains('#') && column(&file, "SBD", 1).iter().all(|&dive| dive == "0"));
    }
}

#[test]
fn a_damaged_frame_gives_its_cause_and_its_bytes_and_spares_the_next() {
    let (station, mut damaged) = (station("momsn"), sent(1, 20).bytes());
    damaged[400] ^= 4;
    station.import(&emails(&sessions([cut(&damaged), cut(&sent(2, 20).bytes())].concat())));
    let file = file_of(&station);
    assert!(file.contains("# not decoded: checksum at byte 552 is"), "{file}");
    assert_eq!(column(&file, "RAW", 1), [hex::encode(damaged)]);
    assert_eq!(column(&file, "PE", 1), ["2"]);
}

#[test]
fn the_whole_frames_of_an_incomplete_message_print_and_a_late_piece_prints_all() {
    let message: Vec<u8> = (1..=4).flat_map(|number| sent(number, 20).bytes()).collect();
    for (framing, attachments) in [("parcel", parcels(1, &message)), ("momsn", cut(&message))] {
        let (station, mut mail) = (station(framing), emails(&sessions(attachments)));
        let late = std::mem::replace(&mut mail[2], much_later());
        station.import(&mail);
        assert_eq!(column(&file_of(&station), "PE", 1).concat(), "134", "{framing}");
        assert!(file_of(&station).contains("# incomplete message"));
        station.import(&[late]);
        assert_eq!(column(&file_of(&station), "PE", 1).concat(), "1341234", "{framing}");
    }
}

#[test]
fn the_demos_mooring_gives_an_ensemble_each_hour() {
    let (station, mut mooring) = (station("momsn"), Mooring::new(12, [33.0, -118.0], 1));
    let sessions: Vec<_> = (1..=4).flat_map(|round| mooring.dive(hour(3 * round))).collect();
    station.import(&emails(&sessions));
    let file = file_of(&station);
    assert_eq!((lines(&file, "PE").len(), file.contains('#')), (12, false));
    assert_eq!(column(&file, "PE", 2)[11], "2025-01-01T11:00:00.00");
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn headerless_pieces_in_any_order_lose_no_frame(encoding in 0..4usize, cells in 0..30i16, size in 40..400usize, seed: Option<u64>) {
        let stamped: Encode = |frame| [&b"2025/01/01 00:00:01.003 "[..], &sim::hex_text(frame)].concat();
        let encode = ENCODINGS.get(encoding).unwrap_or(&stamped);
        let message: Vec<u8> = (1..=5).flat_map(|number| encode(&sent(number, cells).bytes())).collect();
        let mut pieces: Vec<_> = message.chunks(size).zip(0..).collect();
        seed.into_iter().for_each(|seed| fastrand::Rng::with_seed(seed).shuffle(&mut pieces));
        let (mut joiner, mut found) = (Joiner::new(Framing::Momsn, chrono::TimeDelta::hours(1)), Vec::new());
        for (bytes, momsn) in pieces {
            for joined in joiner.push(Piece::new(momsn.into(), momsn, hour(0), bytes.to_vec()), &Platform::Pd0) {
                let Joined::Message(whole) = joined else { panic!("{joined:?}") };
                found.extend(numbers(&whole.bytes));
            }
        }
        // A piece that starts inside a stamp can overtake, and leave earlier frames for `settle`.
        if encoding == 3 && seed.is_some() {
            let waiting = joiner.incomplete(&Platform::Pd0).into_iter().flat_map(|it| it.stretches);
            found.extend(waiting.flat_map(|stretch| numbers(&stretch)));
        }
        found.sort_unstable();
        prop_assert_eq!(found, [1, 2, 3, 4, 5]);
    }
}

#[test]
fn a_fix_in_a_salvaged_frame_reaches_the_status() {
    let first = with_blocks(&[sim::navigation(hour(0), [45.0, -90.0])]);
    let (station, message) = (station("parcel"), [first, sent(2, 40).bytes()].concat());
    station.import(&[sessions(parcels(1, &message))[0].email(), much_later()]);
    assert_eq!(station.status()["vehicles"][0]["last_fix"]["latitude_deg"], 45.0);
}

#[test]
fn what_is_salvaged_and_then_printed_whole_is_exported_once() {
    let pings = (1..=12).map(|number| sim::wave_ping(number, 5230, &[[1, 2, 3, 4]], None));
    let mut frames = vec![sim::wave_first_leader(4, hour(1), 12, &[1])];
    frames.extend(pings.chain((1..=3).map(|number| sent(number, 1).bytes())));
    let (station, mut mail) = (station("parcel"), emails(&sessions(parcels(1, &frames.concat()))));
    let late = std::mem::replace(&mut mail[0], much_later());
    station.import(&mail);
    station.import(&[late]);
    assert_eq!(column(&file_of(&station), "PE", 1).concat(), "123123");
    let first_cells = |table| {
        let csv = station.ok(&["export", "--serial=12", "--format=csv", "--out=-", table]).out;
        csv.lines().skip(1).map(|row| row.split(',').next().unwrap()).collect::<String>()
    };
    assert_eq!(first_cells("--table=ensembles"), "123");
    assert_eq!(first_cells("--table=waves"), "4".repeat(12));
}
