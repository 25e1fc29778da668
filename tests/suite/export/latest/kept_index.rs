//! An archive that is read again and again while it grows.

use std::cell::Cell;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_archive::Platform;
use sbdshore_observations::{Coverage, KeptIndex, KnownVehicle};
use sbdshore_sim::fleet::arvor::Profiler;
use sbdshore_sim::fleet::float::Float;
use sbdshore_sim::fleet::ship::Ship;
use sbdshore_sim::fleet::{Glider, Vehicle};
use sbdshore_tests::{Station, files_in, glider_table, hour, seeded};

use super::eventful::{Event, archive, event};
use super::{glider, read_and_compare};

const ARCHIVE: &str = "archive/m/0012.txt";
const DIVES: usize = 70;
const PLACE_DEG: [f64; 2] = [33.0, -118.0];

/// A station with one archive, and the index that a reader keeps of it.
struct Followed {
    station: Station,
    vehicle: KnownVehicle,
    index: Option<KeptIndex>,
}

impl Followed {
    fn new(vehicle: KnownVehicle, text: &str) -> Self {
        let station = Station::new(&glider_table());
        station.write(ARCHIVE, text);
        Self { station, vehicle, index: None }
    }

    fn path(&self) -> PathBuf {
        self.station.path(ARCHIVE)
    }

    fn append(&self, text: &str) {
        let mut file = OpenOptions::new().append(true).open(self.path()).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }

    /// In place, as some editors save.
    fn overwrite(&self, old: &str, new: &str) {
        let offset = self.station.read(ARCHIVE).find(old).unwrap();
        let file = OpenOptions::new().write(true).open(self.path()).unwrap();
        file.write_all_at(new.as_bytes(), offset as u64).unwrap();
    }

    /// Fails unless it gives the dives of a full reading.
    #[track_caller]
    fn read(&mut self) -> Coverage {
        let latest = read_and_compare(&self.path(), &self.vehicle, self.index.as_ref());
        if let Some(index) = latest.new_index {
            self.index = Some(postcard::from_bytes(&postcard::to_stdvec(&index).unwrap()).unwrap());
        }
        latest.coverage
    }

    /// Appends each part in turn, and counts the readings that the index served.
    fn follow<'a>(&mut self, parts: impl IntoIterator<Item = &'a str>) -> usize {
        let is_served = |part: &&str| {
            self.append(part);
            self.read() == Coverage::Indexed
        };
        parts.into_iter().filter(is_served).count()
    }
}

/// Cut where each of these dives begins.
fn parts<'a>(text: &'a str, dives: &[usize]) -> Vec<&'a str> {
    let dive_ends: Vec<_> = text.match_indices("filler ").map(|(at, _)| at).collect();
    let cuts = dives.iter().map(|&dive| dive_ends[dive - 1]);
    let cuts: Vec<_> = [0].into_iter().chain(cuts).chain([text.len()]).collect();
    cuts.windows(2).map(|ends| &text[ends[0]..ends[1]]).collect()
}

#[test]
fn a_gliders_latest_dives_are_right_whatever_its_new_mail_brings() {
    let place = prop_oneof![0..DIVES, DIVES - 30..DIVES];
    let bad_dives = prop::option::of((1..70, prop::option::of(35..70)));
    let served = Cell::new(0);
    proptest!(seeded(30), |(events in vec((place, event()), 0..4), bad in bad_dives)| {
        let text = archive(DIVES, &events, 0);
        let parts = parts(&text, &[DIVES - 30, DIVES - 20, DIVES - 15]);
        let mut followed = Followed::new(glider(bad), parts[0]);
        followed.read();
        served.set(served.get() + followed.follow(parts[1..].iter().copied()));
    });
    assert!((45..90).contains(&served.get()), "the index served {served:?} of 90");
}

#[test]
fn a_skim_leaves_an_index_that_knows_the_restarts_and_calibrations_before_it() {
    let text = archive(360, &[(60, Event::Restart(true)), (150, Event::Calibration)], 18_000);
    let parts = parts(&text, &[359]);
    let mut followed = Followed::new(glider(None), parts[0]);
    assert_eq!(followed.read(), Coverage::Skimmed);
    assert_eq!(followed.follow(["", parts[1], ""]), 3);
}

#[test]
fn new_mail_that_bears_on_earlier_dives_is_not_left_to_the_index() {
    let first_new = DIVES - 3;
    let cases = [
        (first_new, Event::Restart(false)),
        (first_new, Event::ClockGoesBack),
        (first_new - 9, Event::Late(false, 10)),
        (first_new - 30, Event::Late(true, 31)),
        (first_new, Event::DamagedCalibration),
    ];
    for case in cases {
        let text = archive(DIVES, &[case], 0);
        let parts = parts(&text, &[first_new]);
        let mut followed = Followed::new(glider(None), parts[0]);
        followed.read();
        assert!(followed.index.is_some(), "{case:?}");
        assert_eq!(followed.follow([parts[1]]), 0, "{case:?}");
    }
}

#[test]
fn a_vehicle_whose_gps_has_long_failed_is_indexed_until_a_fix_comes() {
    let text = archive(DIVES, &[(20, Event::NoFixes(DIVES - 22))], 0);
    let parts = parts(&text, &[DIVES - 3, DIVES - 1]);
    let mut followed = Followed::new(glider(None), parts[0]);
    followed.read();
    assert_eq!([followed.follow([parts[1]]), followed.follow([parts[2]])], [1, 0]);
}

#[test]
fn a_late_profile_from_before_a_restart_is_not_the_latest_for_its_high_number() {
    let text = archive(DIVES, &[(44, Event::Restart(true)), (40, Event::Late(false, 28))], 0);
    let parts = parts(&text, &[DIVES - 3]);
    let mut followed = Followed::new(glider(None), parts[0]);
    followed.read();
    assert_eq!(followed.follow(["", parts[1]]), 1);
}

/// The messages of its archive, after 30 dives of each in turn. The second counts from 1 again.
fn messages_of(lives: [impl Vehicle; 2]) -> Vec<String> {
    let station = Station::new(&lives[0].table());
    let mut sessions = Vec::new();
    for (mut life, start) in lives.into_iter().zip([24, 144]) {
        sessions.extend((0..30).flat_map(|dive| life.dive(hour(start + 3 * dive))));
    }
    station.import(&Vec::from_iter(sessions.iter().map(|session| session.email())));
    let text = station.read(ARCHIVE).replace("\n!dive ", "\n\0!dive ");
    text.split('\0').map(str::to_owned).collect()
}

fn assert_follows(platform: Platform, messages: &[String]) {
    let served = Cell::new(0);
    let count = messages.len();
    let delays = vec((1..count, 1..count / 2), 0..3);
    proptest!(seeded(4), |(delays in delays)| {
        let mut messages = messages.to_vec();
        for (place, by) in delays {
            messages[place..count.min(place + by)].rotate_left(1);
        }
        let parts: Vec<String> = messages.chunks(count / 7).map(<[_]>::concat).collect();
        let mut followed = Followed::new(KnownVehicle { platform, ..glider(None) }, "");
        served.set(served.get() + followed.follow(parts.iter().map(String::as_str)));
    });
    assert!(served.get() >= 4, "the index served {served:?} readings");
}

#[test]
fn a_spray_in_parcels_is_followed_through_late_mail_and_a_restart() {
    let life = |seed| Glider::new(12, PLACE_DEG, seed).with_scans(8).in_parcels();
    assert_follows(Platform::Spray, &messages_of([1, 2].map(life)));
}

#[test]
fn a_solo_is_followed_through_late_mail_and_a_restart() {
    let life = |seed| Float::new(12, PLACE_DEG, seed);
    assert_follows(Platform::Solo2, &messages_of([1, 2].map(life)));
}

#[test]
fn an_arvor_is_followed_through_late_mail_and_a_restart() {
    let life = |seed| Profiler::new(12, PLACE_DEG, seed);
    assert_follows(Platform::Arvor, &messages_of([1, 2].map(life)));
}

#[test]
fn a_ships_drops_are_followed_through_late_mail_and_a_restart() {
    let life = |seed| Ship::new(12, PLACE_DEG, seed);
    assert_follows(Platform::Xbt, &messages_of([1, 2].map(life)));
}

/// With an index, and the mail that is still to come.
fn indexed_glider() -> (Followed, String) {
    let text = archive(DIVES, &[(10, Event::Calibration)], 0);
    let parts = parts(&text, &[DIVES - 1]);
    let mut followed = Followed::new(glider(None), parts[0]);
    assert_eq!([followed.read(), followed.read()], [Coverage::Whole, Coverage::Indexed]);
    (followed, parts[1].to_owned())
}

#[test]
fn a_calibration_that_is_corrected_in_place_counts_although_mail_has_come_since() {
    let (mut followed, mail) = indexed_glider();
    followed.overwrite("CT22 -5 0.001 0.010", "CT22 -5 0.001 0.700");
    assert_eq!(followed.follow([&*mail]), 0);
}

#[test]
fn a_file_that_was_edited_cut_or_replaced_is_read_anew() {
    let (mut edited, _) = indexed_glider();
    edited.overwrite("G 20 1", "G 20 0");
    assert_eq!(edited.read(), Coverage::Whole);

    let (mut cut, _) = indexed_glider();
    let text = cut.station.read(ARCHIVE);
    cut.station.write(ARCHIVE, &text[..text.find("!dive 60").unwrap()]);
    assert_eq!(cut.read(), Coverage::Whole);

    let (mut rebuilt, mail) = indexed_glider();
    rebuilt.station.write("new", text.replace("G 20 1", "G 20 0") + &mail);
    fs::rename(rebuilt.station.path("new"), rebuilt.path()).unwrap();
    assert_eq!(rebuilt.read(), Coverage::Whole);
}

#[test]
fn a_sensor_that_is_newly_called_bad_counts_at_once() {
    let (mut followed, _) = indexed_glider();
    followed.vehicle = glider(Some((5, None)));
    assert_eq!([followed.read(), followed.read()], [Coverage::Whole, Coverage::Indexed]);
}

#[test]
fn a_file_may_be_read_in_the_middle_of_an_append() {
    let (mut followed, mail) = indexed_glider();
    let pieces = mail.as_bytes().chunks(97).map(|piece| str::from_utf8(piece).unwrap());
    followed.follow(pieces);
    assert_eq!(followed.read(), Coverage::Indexed);
}

#[test]
fn a_file_that_an_editor_has_saved_gives_the_same_dives() {
    let (mut followed, _) = indexed_glider();
    let text = format!("\u{feff}{}", followed.station.read(ARCHIVE).replace('\n', "\r\n"));
    followed.station.write(ARCHIVE, &text);
    assert_eq!([followed.read(), followed.read()], [Coverage::Whole, Coverage::Indexed]);
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    followed.station.write(ARCHIVE, utf16);
    assert_eq!([followed.read(), followed.read()], [Coverage::Whole; 2]);
}

#[test]
fn show_prints_the_same_with_an_index_a_ruined_one_or_no_room_for_one() {
    let text = archive(DIVES, &[(12, Event::Restart(true)), (20, Event::Calibration)], 15_000);
    let station = Followed::new(glider(None), &text).station;
    let show = |words: &[&str], coverage: &str| {
        let mut command = station.command(&[&["show", "12", "--json"], words].concat());
        let ran = sbdshore_tests::run(command.env("RUST_LOG", "debug")).succeeded();
        assert!(ran.log.contains(&format!("0012.txt: {coverage}")), "{}", ran.log);
        ran.out
    };
    let latest = show(&[], "Whole");
    assert!(latest.contains(r#""restarts": 1"#), "{latest}");
    assert_eq!(show(&[], "Indexed"), latest);
    assert_eq!(show(&["--dive", "58"], "Indexed"), latest);
    assert!(show(&["--dive", "20"], "Indexed").contains(r#""dive": 20,"#));

    let [index] = &files_in(&station.path("cache/sbdshore"))[..] else { panic!() };
    fs::write(index, &fs::read(index).unwrap()[..60]).unwrap();
    assert_eq!(show(&[], "Whole"), latest);
    fs::remove_dir_all(station.path("cache")).unwrap();
    station.write("cache", "not a folder");
    assert_eq!(show(&[], "Whole"), latest);
}
