//! What the user has not changed stays in force, in a file that another program began.

use sbdshore_sim::fleet::float::Float;
use sbdshore_sim::fleet::{Glider, Vehicle, imei_of};
use sbdshore_tests::*;

use super::{dives_in, dives_of, ok, report, their_file, values};

const FILE: &str = "archive/m/0012.txt";
const THEIRS: &str = "firmware = 707\ncalibration.salinity = { gain = 0.0011, lab_offset = 0.05 }\n\
    calibration.optical = { sensor = 'OBS', units_per_volt = 7.0 }\n";

fn plain_table() -> String {
    format!("[[vehicle]]\nserial = 12\nplatform = 'spray'\nimei = {}\n", imei_of(12))
}

/// A station that has taken over dives 1 and 2, with a header of their own.
fn taken_over(keys: &str) -> (Station, String) {
    let theirs = their_file(&(plain_table() + THEIRS), &glider_dives(2));
    let station = Station::new(&(plain_table() + keys));
    station.write(FILE, &theirs);
    station.import(&emails(&glider_dives(3)));
    (station, theirs)
}

fn last_dive(station: &Station, number: u8) -> String {
    ok(station, &format!("export --serial 12 --dive {number} --format csv --out -")).out
}

/// The dive, as a station gives it whose mission file has all of these keys.
fn expected(keys: &str, number: u8) -> String {
    let station = Station::new(&(plain_table() + keys));
    station.import(&emails(&glider_dives(number.into())));
    last_dive(&station, number)
}

#[test]
fn one_key_changes_one_value_whether_it_is_set_before_the_takeover_or_after() {
    for lab_offset in ["-0.2", "0.0"] {
        let key = format!("calibration.salinity.lab_offset = {lab_offset}");
        let right = expected(&THEIRS.replace("0.05", lab_offset), 4);
        for keys_at_first in [&key[..], ""] {
            let (station, theirs) = taken_over(keys_at_first);
            station.write("missions/m.toml", plain_table() + &key);
            station.import(&emails(&glider_dives(4)));
            assert_eq!(last_dive(&station, 4), right, "{key}");
            assert_eq!(column(&station.glider_file(), "VN", 4), ["0707"; 2]);
            assert_eq!(column(&station.glider_file(), "VO", 1), ["OBS"; 2]);
            ok(&station, "rebuild");
            assert_eq!(last_dive(&station, 4), right, "{key}");
            assert!(station.glider_file().starts_with(&theirs));
        }
    }
}

#[test]
fn a_key_that_is_removed_gives_the_inherited_value_back() {
    let (station, _) = taken_over("calibration.salinity.lab_offset = 0.0");
    station.write("missions/m.toml", plain_table());
    station.import(&emails(&glider_dives(4)));
    assert_eq!(last_dive(&station, 4), expected(THEIRS, 4));
}

#[test]
fn a_rebuild_says_that_a_correction_cannot_reach_the_inherited_lines() {
    let words = "cannot apply to the lines that another program wrote";
    let (station, _) = taken_over("");
    assert!(!ok(&station, "rebuild").out.contains(words));
    station.write("missions/m.toml", plain_table() + "calibration.salinity.lab_offset = -0.2");
    for command in ["rebuild --dry-run", "rebuild"] {
        assert!(ok(&station, command).out.contains(words), "{command}");
        assert!(report(&station, command)["files"][0]["remark"].as_str().unwrap().contains(words));
    }
}

#[test]
fn an_inherited_calibration_goes_along_on_a_redeployment_or_its_loss_is_named() {
    let (station, _) = taken_over("");
    station.write("missions/next.toml", format!("start = 2025-01-01T10:00:00Z\n{}", plain_table()));
    assert!(ok(&station, "check").log.contains("calibration.salinity.lab_offset = 0.05"));

    std::fs::remove_file(station.path("missions/next.toml")).unwrap();
    assert_eq!(ok(&station, "redeploy 12 next --start 2025-01-01T10:00").log, "");
    station.import(&emails(&glider_dives(4)));
    let (found, right) = (last_dive(&station, 4), expected(THEIRS, 4));
    for name in ["salinity", "optical"] {
        assert_eq!(values(&found, name), values(&right, name));
    }
    assert_eq!(column(&station.read("archive/next/0012.txt"), "VN", 4), ["0707"]);
}

#[test]
fn a_message_is_printed_once_whichever_of_its_pieces_are_inherited() {
    let glider = || Glider::new(12, [33.0, -118.0], 1).in_parcels().with_scans(80);
    let (table, dives) = (glider().table(), dives_of(glider(), 2));
    let (first, second) = (&dives[0], &dives[1]);
    assert!(first.len() >= 3);
    for lacking in 0..first.len() {
        let mut had = first.clone();
        let late = had.remove(lacking);
        had.extend(second.clone());
        let theirs = their_file(&table, &had);
        for imports in [vec![dives.concat()], vec![had.clone(), vec![late]]] {
            let station = Station::new(&table);
            station.write(FILE, &theirs);
            imports.iter().for_each(|sessions| _ = station.import(&emails(sessions)));
            for _ in 0..2 {
                let ours = station.glider_file().split_off(theirs.len());
                assert_eq!(column(&ours, "D", 1), ["1"], "{lacking}");
                assert_eq!(lines(&ours, "SBD").len(), 1);
                ok(&station, "rebuild");
            }
        }
    }
}

#[test]
fn a_floats_dive_is_whole_and_in_one_file_whether_the_file_or_the_store_lacks_a_packet() {
    let mut float = Float::new(8123, [32.0, -120.0], 1);
    let (table, mail) = (float.table(), float.dive(hour(3)));
    let export = "export --mission m --format csv --out -";
    let calm = Station::new(&table);
    calm.import(&emails(&mail));
    let part = [&mail[..1], &mail[2..]].concat();
    for (inherited, stored) in [(&part, &mail), (&mail, &part)] {
        let station = Station::new(&table);
        station.write("archive/m/8123.txt", their_file(&table, inherited));
        station.import(&emails(stored));
        for command in ["reload", "rebuild", "redeploy 8123 next --start 2025-01-01", "rebuild"] {
            ok(&station, command);
            assert_eq!(ok(&station, export).out, ok(&calm, export).out, "{command}");
        }
        assert_eq!(dives_in(&station, "next/8123"), "");
    }
}

#[test]
fn a_mission_that_starts_within_the_inherited_dives_does_not_get_them_again() {
    let (mail, theirs) = (glider_dives(12), their_file(&glider_table(), &glider_dives(10)));
    for mail_comes_first in [true, false] {
        let station = Station::new(&glider_table());
        station.write(FILE, &theirs);
        if mail_comes_first {
            station.import(&emails(&mail));
        }
        ok(&station, "redeploy 12 next --start 2025-01-01T17:00");
        station.import(&emails(if mail_comes_first { &mail } else { &mail[5..] }));
        ok(&station, "rebuild");
        assert!(station.glider_file().starts_with(&theirs));
        let dives = ["m/0012", "next/0012"].map(|file| dives_in(&station, file));
        assert_eq!(dives, ["1 2 3 4 5 6 7 8 9 10", "11 12"]);
    }
}
