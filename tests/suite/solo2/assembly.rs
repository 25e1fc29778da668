//! Dives through a real station: late packets, restarts and limits.

use sbdshore_sim::fleet::float::Float;
use sbdshore_sim::fleet::{Vehicle, imei_of};
use sbdshore_sim::frame::{block, frame, parcels};
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_tests::{Station, column, emails, lines};
use serde_json::Value;

use super::*;

struct Shore {
    station: Station,
    modem: Modem,
}

impl Shore {
    fn new() -> Self {
        Self::with("")
    }

    fn with(keys: &str) -> Self {
        let station = Station::new(&(Float::new(SERIAL, [0.0; 2], 0).table() + keys));
        Self { station, modem: Modem::new(imei_of(SERIAL)) }
    }

    fn send(&mut self, hours: i64, packets: &[Vec<u8>]) -> Vec<Session> {
        self.modem.send_all(hour(hours), [33.0, -120.0], packets.to_vec())
    }

    /// Each call is a run of the program of its own, and ends with what waits being settled.
    fn receive(&mut self, hours: i64, packets: &[Vec<u8>]) {
        let sessions = self.send(hours, packets);
        self.station.import(&emails(&sessions));
    }

    fn file(&self) -> String {
        self.station.read("archive/m/8123.txt")
    }

    fn profiles(&self, number: i32) -> Vec<Vec<Row>> {
        profiles(&read(&self.file()), number)
    }

    fn summary(&self) -> Value {
        let store = self.station.store();
        let text: String =
            store.query_row("SELECT state FROM summary", [], |row| row.get(0)).unwrap();
        text.parse().unwrap()
    }

    fn assert_rebuild_changes_nothing(&self) {
        let live = self.file();
        self.station.ok(&["rebuild"]);
        assert_eq!(self.file(), live);
    }
}

/// Packet 0 is engineering, 1-2 pressure, 3-4 temperature and 5-6 salinity.
fn packets(number: i16, seed: i32) -> Vec<Vec<u8>> {
    dive(number, &parts(0x10, &rows(30, seed), Packing::FirstDifference(1)))
}

fn start_up(number: i16, hours: i64) -> [Vec<u8>; 1] {
    [frame(SERIAL, number, 0, &[solo2::fix(5, hour(hours), [33.0, -120.0])])]
}

#[test]
fn a_dive_waits_names_what_it_lacks_and_prints_again_when_whole() {
    let (mut shore, packets) = (Shore::new(), packets(3, 0));
    shore.receive(0, &[&packets[..3], &packets[4..6]].concat());
    let waiting = &shore.summary()["waiting"][0];
    assert_eq!(waiting["missing"], "dive 3 lacks packets 3, 6 of 7");
    assert_eq!((&waiting["pieces"], &waiting["settled"]), (&5.into(), &true.into()));
    assert_eq!(shore.profiles(3)[0][24..26], [[1500, 0, 33_480], [1550, 0, 0]]);

    shore.receive(100, &packets[..2]);
    assert_eq!(shore.profiles(3).len(), 1, "a repeat is no news");
    shore.receive(59 * 24, &[packets[6].clone(), packets[3].clone()]);
    assert_eq!(shore.profiles(3)[1..], [rows(30, 0)]);
    assert_eq!(shore.summary()["waiting"], Value::Array(Vec::new()));
    shore.assert_rebuild_changes_nothing();
}

#[test]
fn a_dive_closes_after_sixty_days() {
    let mut shore = Shore::new();
    shore.receive(0, &packets(3, 0)[..6]);
    shore.receive(61 * 24, &packets(3, 1)[6..]);
    assert_eq!(shore.profiles(3).len(), 1);
    assert_eq!(
        shore.summary()["waiting"][0]["missing"],
        "dive 3 lacks packets 0-5, and any after 6"
    );
}

#[test]
fn a_changed_gain_applies_to_its_own_dive_whenever_it_comes() {
    let with_gain = |number, gain| {
        let mut blocks = parts(0x10, &rows(3, 0), Packing::FirstDifference(1));
        blocks.push(solo2::mission([gain, 10, 1000, 5, 5000, -25]));
        dive(number, &blocks)
    };
    let mut shore = Shore::new();
    shore.receive(0, &with_gain(1, 50));
    shore.receive(10, &Vec::from_iter(with_gain(2, 100).into_iter().rev()));
    shore.receive(20, &with_gain(3, 10)[..4]);
    shore.receive(30, &packets(4, 0));
    shore.receive(31, &with_gain(3, 10)[4..]);
    let file = shore.file();
    assert_eq!(column(&file, "D", 1), ["1", "2", "3", "4", "3"]);
    assert_eq!(column(&file, "FG", 2), ["f0", "f0", "assumed", "usual", "f0"]);
    assert_eq!(column(&file, "FG", 3), ["50", "100", "25", "25", "10"]);
    assert_eq!(column(&file, "FG", 8), ["-25", "-25", "1", "1", "-25"]);
}

#[test]
fn after_a_restart_a_number_is_a_new_dive_and_a_resent_packet_counts() {
    for first_heard in [-1, 0] {
        let mut shore = Shore::new();
        shore.receive(0, &packets(1, 0)[..5]);
        shore.receive(50, &start_up(first_heard, 50));
        // These would fill the old dive's gap, and packet 0 has the old one's bytes.
        shore.receive(60, &packets(1, 1)[5..]);
        shore.receive(61, &packets(1, 1)[..5]);
        let printed = shore.profiles(1);
        assert!(printed.len() == 2 && is_part_of(&printed[0], &rows(30, 0)));
        assert_eq!(printed[1], rows(30, 1));
        shore.assert_rebuild_changes_nothing();
    }
}

#[test]
fn start_up_and_test_dives_are_ordinary_even_when_mixed() {
    let (mut shore, first, second) = (Shore::new(), packets(-1, 0), packets(0, 1));
    shore.receive(0, &first.into_iter().zip(second).flat_map(<[_; 2]>::from).collect::<Vec<_>>());
    assert_eq!([shore.profiles(-1), shore.profiles(0)], [[rows(30, 0)], [rows(30, 1)]]);
}

#[test]
fn late_mail_stays_on_its_side_of_a_restart() {
    let mut shore = Shore::new();
    let old = shore.send(0, &packets(1, 0));
    shore.station.import(&emails(&old[..5]));
    shore.receive(50, &start_up(-1, 50));
    shore.receive(60, &packets(1, 1)[..5]);
    shore.station.import(&emails(&old[5..]));
    assert_eq!(shore.profiles(1).last(), Some(&rows(30, 0)));
    assert!(shore.file().contains("this dive 1 is from before a restart"));
    shore.receive(70, &packets(1, 1)[5..]);
    assert_eq!(shore.profiles(1).last(), Some(&rows(30, 1)));
}

#[test]
fn a_restart_whose_mail_is_late_parts_what_grew_across_it() {
    let mut shore = Shore::new();
    shore.receive(0, &packets(1, 0)[..5]);
    let restart = shore.send(50, &start_up(-1, 50));
    shore.receive(60, &packets(1, 1)[6..]);
    shore.station.import(&emails(&restart));
    shore.receive(61, &packets(1, 1)[..6]);
    assert_eq!(shore.profiles(1).last(), Some(&rows(30, 1)));
}

#[test]
fn other_bytes_under_a_packets_number_begin_a_new_dive() {
    let mut shore = Shore::new();
    shore.receive(0, &packets(1, 0)[..5]);
    shore.receive(60, &packets(1, 1));
    assert_eq!(shore.profiles(1)[1..], [rows(30, 1)]);
    shore.assert_rebuild_changes_nothing();
}

#[test]
fn a_dump_on_top_of_a_whole_dive_prints_once_and_alone() {
    let mut shore = Shore::new();
    let part = |number: u8| frame(SERIAL, 1, 7 + number, &[block(0xd0 + number, b"Zpro= 900|")]);
    shore.receive(0, &[packets(1, 0), (0..4).map(part).collect()].concat());
    assert_eq!((shore.profiles(1).len(), lines(&shore.file(), "FX")), (1, vec!["FX    1   4"]));
}

#[test]
fn packets_may_come_in_parcels() {
    let mut shore = Shore::with("framing = 'parcel'\n");
    let packets = dive(1, &parts(0x10, &rows(400, 0), Packing::FirstDifference(16)));
    let pieces: Vec<_> = packets.iter().zip(1..).flat_map(|(each, id)| parcels(id, each)).collect();
    assert_eq!(pieces.len(), 7);
    shore.receive(0, &pieces[..4]);
    shore.receive(5, &pieces[4..]);
    assert_eq!(shore.profiles(1).last(), Some(&rows(400, 0)));
}

#[test]
fn a_bgc_float_is_kept_raw_before_and_after_it_shows_itself() {
    let like_temperature = |number| frame(SERIAL, number, 1, &[block(0x20, &[1, 0x70, 0, 1])]);
    let mut other_start = frame(SERIAL, 2, 0, &[block(0xc0, &[40])]);
    (other_start[0], other_start[11]) = (b'0', 80);
    for proof in [frame(SERIAL, 2, 0, &[block(0x02, &[0; 23])]), other_start] {
        let mut shore = Shore::new();
        shore.receive(0, &[like_temperature(1)]);
        shore.receive(10, &[like_temperature(2), proof]);
        shore.receive(20, &packets(3, 0)[1..3]);
        let file = shore.file();
        assert!(file.contains("serial 8123 is a BGC-SOLO"), "{file}");
        assert_eq!((lines(&file, "RAW").len(), lines(&file, "D").len()), (5, 0));
        shore.assert_rebuild_changes_nothing();
    }
}

#[test]
fn what_is_kept_stays_bounded_and_an_old_repeat_prints_nothing() {
    let mut shore = Shore::new();
    let mut sessions = Vec::new();
    for number in 1..=90 {
        let count = if number <= 10 { 7 } else { 2 };
        sessions.extend(shore.send(number.into(), &packets(number, 0)[..count]));
    }
    shore.station.import(&emails(&sessions));
    let summary = shore.summary();
    assert_eq!(summary["waiting"].as_array().unwrap().len(), 64);
    assert_eq!(summary["groups"]["kept"].as_array().unwrap().len(), 68);
    shore.receive(100, &packets(1, 0)[..3]);
    assert_eq!(lines(&shore.file(), "D").len(), 90);
}

#[test]
fn the_simulated_float_gives_whole_dives_and_health() {
    let (shore, mut float) = (Shore::new(), Float::new(SERIAL, [33.0, -120.0], 1));
    let sessions: Vec<_> = (1..=3).flat_map(|dive| float.dive(hour(3 * dive))).collect();
    shore.station.import(&emails(&sessions));
    assert_eq!(column(&shore.file(), "D", 2), ["180"; 3]);
    assert_eq!(lines(&shore.file(), "#"), [""; 0]);
    let health = &shore.summary()["health"];
    assert_eq!(health["dive"]["value"], 3);
    assert!((health["battery_v"]["value"].as_f64().unwrap() - 14.5).abs() < 0.03);
}
