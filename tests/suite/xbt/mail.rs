//! Drops by mail.

use sbdshore_sim::fleet::Vehicle;
use sbdshore_sim::fleet::ship::Ship;
use sbdshore_sim::frame::parcels;
use sbdshore_sim::gateway::Modem;
use sbdshore_tests::*;

use super::{decode, drop_of};

/// Each drop's lines, sorted.
fn drops(archive: &str) -> Vec<String> {
    let data = archive.split_inclusive('\n').filter(|line| line.starts_with(['X', 't']));
    let mut drops: Vec<_> = data.collect::<String>().split("XB").map(str::to_owned).collect();
    drops.sort();
    drops
}

/// The file after these attachments are sent in order, and their emails come in `arrival`.
fn file_after(framing: &str, attachments: Vec<Vec<u8>>, arrival: &[usize]) -> String {
    let station = Station::new(&format!(
        "[[vehicle]]\nserial = 12\nplatform = 'xbt'\nimei = '300000000000001'\nframing = '{framing}'"
    ));
    let sessions = Modem::new(300_000_000_000_001).send_all(hour(1), [33.0, -118.0], attachments);
    for &place in arrival {
        station.import(&[sessions[place].email()]);
    }
    station.read("archive/m/0012.txt")
}

fn lines_of(message: &[u8]) -> String {
    decode(message, hour(1)).unwrap().records[0].to_string()
}

#[test]
fn the_parcel_sample_gives_its_five_drops() {
    let station = Station::like(&own("samples/xbt-parcels"));
    station.import_path(&own("samples/xbt-parcels/mail"));
    let expected = std::fs::read_to_string(own("samples/xbt-parcels/expected/drops.txt")).unwrap();
    assert_eq!(lines(&expected, "XB").len(), 5);
    assert_eq!(drops(&station.read("archive/line90/0201.txt")), drops(&expected));
}

#[test]
fn headerless_pieces_join_around_text_and_a_mailbox_check() {
    let bytes = drop_of(9, 250).bytes();
    let sent =
        [&bytes[..340], b"All well", &bytes[340..680], b"", &bytes[680..]].map(<[u8]>::to_vec);
    for arrival in [[0, 1, 2, 3, 4], [4, 2, 0, 3, 1]] {
        let file = file_after("momsn", sent.to_vec(), &arrival);
        assert!(file.contains(&lines_of(&bytes)), "{file}");
        assert_eq!((lines(&file, "XB").len(), lines(&file, "XT")), (1, vec!["XT All well"]));
    }
}

#[test]
fn a_last_piece_that_reads_as_text_still_ends_its_drop() {
    let mut drop = drop_of(9, 106);
    drop.points[105] = [160.5, 13.04];
    let bytes = drop.bytes();
    assert_eq!(&bytes[340..], b"AA");
    let sent = vec![bytes[..340].to_vec(), bytes[340..].to_vec()];
    let in_order = file_after("momsn", sent.clone(), &[0, 1]);
    assert!(in_order.contains(&lines_of(&bytes)) && lines(&in_order, "XT").is_empty());
    assert!(file_after("momsn", sent, &[1, 0]).contains(&lines_of(&bytes)));
}

#[test]
fn text_of_just_the_missing_length_does_not_end_a_drop() {
    let bytes = drop_of(9, 110).bytes();
    let file =
        file_after("momsn", vec![bytes[..340].to_vec(), b"Modem restart.".to_vec()], &[0, 1]);
    assert_eq!(bytes.len(), 340 + "Modem restart.".len());
    assert_eq!((lines(&file, "XB"), lines(&file, "XT")), (vec![], vec!["XT Modem restart."]));
}

#[test]
fn text_comes_with_or_without_a_parcel_header_and_leaves_the_drop_number() {
    let sent =
        [parcels(0x4332, &drop_of(9, 5).bytes()), vec![b"Bare".to_vec()], parcels(2, b"Wrapped")];
    let file = file_after("parcel", sent.concat(), &[0, 1, 2]);
    assert_eq!(lines(&file, "XT"), ["XT Bare", "XT Wrapped"]);
    assert_eq!(column(&file, "SBD", 1), ["9"; 3]);
}

#[test]
fn a_drop_that_lacks_a_parcel_is_named_and_prints_only_when_whole() {
    let station = Station::new(&Ship::new(12, [33.0, -118.0], 1).table());
    let bytes = drop_of(9, 150).bytes();
    let mut modem = Modem::new(sbdshore_sim::fleet::imei_of(12));
    let sessions = modem.send_all(hour(1), [33.0, -118.0], parcels(1, &bytes));
    station.import(&[sessions[0].email(), modem.send(hour(3), Vec::new()).email()]);
    let file = station.read("archive/m/0012.txt");
    assert!(file.contains("drop 9 is not printed") && file.contains("cut short"), "{file}");
    assert!(lines(&file, "t").is_empty());
    station.import(&[sessions[1].email()]);
    assert!(station.read("archive/m/0012.txt").contains(&lines_of(&bytes)));
}

#[test]
fn the_demos_ship_gives_a_drop_each_round() {
    let mut ship = Ship::new(12, [33.0, -118.0], 1);
    let station = Station::new(&ship.table());
    let sessions: Vec<_> = (1..=13).flat_map(|round| ship.dive(hour(3 * round))).collect();
    station.import(&emails(&sessions));
    let file = station.read("archive/m/0012.txt");
    assert_eq!(["XB", "XT", "RAW"].map(|tag| lines(&file, tag).len()), [13, 1, 0]);
}

fn ship() -> Station {
    Station::new(&Ship::new(12, [33.0, -118.0], 1).table())
}

#[test]
fn a_drop_takes_no_parcel_from_an_older_one_with_its_sequence_number() {
    let mut newer = drop_of(10, 300);
    newer.points.iter_mut().for_each(|point| point[1] -= 5.0);
    let mut modem = Modem::new(sbdshore_sim::fleet::imei_of(12));
    let old = modem.send_all(hour(1), [33.0, -118.0], parcels(7, &drop_of(9, 300).bytes()));
    let new = modem.send_all(hour(7), [33.0, -118.0], parcels(7, &newer.bytes()));
    let station = ship();
    for session in old[1..].iter().chain(&new) {
        station.import(&[session.email()]);
    }
    for _ in 0..2 {
        let file = station.read("archive/m/0012.txt");
        assert!(
            lines(&file, "XB").len() == 1 && file.contains(&lines_of(&newer.bytes())),
            "{file}"
        );
        assert!(file.contains("sequence 7 is missing parcel 1 of 3"));
        station.ok(&["rebuild"]);
    }
}

#[test]
fn the_same_text_prints_again_unless_it_follows_at_once() {
    let (station, mut modem) = (ship(), Modem::new(sbdshore_sim::fleet::imei_of(12)));
    for hours in [1, 1, 25, 745] {
        station.import(&[modem.send(hour(hours), b"All well".to_vec()).email()]);
    }
    let file = station.read("archive/m/0012.txt");
    assert_eq!((lines(&file, "XT").len(), file.matches("sent again").count()), (3, 1));
}

#[test]
fn a_wrong_framing_is_named() {
    let bytes = drop_of(9, 150).bytes();
    let headerless = || bytes.chunks(340).map(<[u8]>::to_vec).collect();
    for (set, attachments, right) in [
        ("single", parcels(2, &bytes), "parcel"),
        ("momsn", parcels(2, &bytes), "parcel"),
        ("single", headerless(), "momsn"),
        ("parcel", headerless(), "momsn"),
    ] {
        let file = file_after(set, attachments, &[0, 1]);
        assert!(file.contains(&format!("`framing = \"{right}\"`")), "{set}: {file}");
    }
}
