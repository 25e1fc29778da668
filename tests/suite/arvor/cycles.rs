//! Cycles from packets that are shuffled, repeated, late or lost.

use sbdshore_sim::mailbox::PracticeMailbox;
use sbdshore_tests::{column, plain_mailbox};

use super::*;

const TABLES: [&str; 5] = ["profiles", "fixes", "engineering", "hydraulics", "reports"];

/// Each profile's restarts, number, temperature and count of levels.
fn profiles(station: &Station) -> Vec<String> {
    let levels = cells(station, "profiles", "restarts dive temperature_degc");
    levels.chunk_by(|a, b| a == b).map(|same| format!("{} x{}", same[0], same.len())).collect()
}

#[test]
fn any_order_of_packets_within_a_surfacing_gives_the_same_tables() {
    for model in ["arvor", "deep"] {
        let tables = |seed: Option<u64>| {
            let mut sender = Sender::new();
            for reset in [hour(0), hour(240)] {
                let float = Float { is_deep: model == "deep", ..Float::new(reset) };
                for first in (0..3).map(|number| cycle(&float, number)) {
                    let surfaced = first.surfaced + TimeDelta::minutes(20);
                    let second = Cycle { is_later_session: true, surfaced, ..first.clone() };
                    let mut packets = [float.packets(&first), float.packets(&second)].concat();
                    if let Some(seed) = seed {
                        packets.extend(packets.clone());
                        fastrand::Rng::with_seed(seed + u64::from(first.number))
                            .shuffle(&mut packets);
                    }
                    sender.send(&float, &second, &packets);
                }
            }
            let station = station(model);
            sender.deliver(&station);
            assert_eq!(concerns(&station), [""; 0], "{model} {seed:?}");
            let expected = ["0 1 1 x40", "0 2 2 x40", "1 1 1.01 x40", "1 2 2.01 x40"];
            assert_eq!(profiles(&station), expected);
            let exports = TABLES.map(|table| export(&station, table));
            assert!(exports.iter().all(|ran| !ran.log.contains("warning")), "{model} {seed:?}");
            exports.map(|ran| ran.out)
        };
        let in_order = tables(None);
        (0..4).for_each(|seed| assert_eq!(tables(Some(10 * seed)), in_order, "{model} {seed}"));
    }
}

#[test]
fn a_cycle_that_lacks_a_packet_is_named_everywhere_until_that_comes_weeks_later() {
    let float = Float::new(hour(0));
    let (station, mut sender) = (station("arvor"), Sender::new());
    let mut packets = float.packets(&cycle(&float, 1));
    let late = packets.remove(4);
    sender.send(&float, &cycle(&float, 1), &packets);
    sender.send_cycle(&float, &cycle(&float, 2));
    sender.deliver(&station);
    let lack = "1 of 3 ascent packets";
    assert!(file(&station).contains(&format!("incomplete it lacks {lack}")));
    assert!(station.ok(&["status"]).out.contains(&format!("cycle 1 lacks {lack}")));
    let warnings = export(&station, "profiles").log;
    assert!(warnings.contains(&format!("cycle 1 is incomplete: it lacks {lack}")), "{warnings}");
    assert_eq!(profiles(&station), ["0 1 1 x25", "0 2 2 x40"]);

    let later = cycle(&float, 30);
    sender.send(&float, &later, &[float.packets(&later), vec![late]].concat());
    sender.deliver(&station);
    for _ in ["as it came", "rebuilt"] {
        assert_eq!(profiles(&station), ["0 1 1 x40", "0 2 2 x40", "0 30 30 x40"]);
        assert!(!export(&station, "profiles").log.contains("warning"));
        assert!(!station.ok(&["status"]).out.contains("lacks"));
        assert_eq!(station.status()["vehicles"][0]["last_dive"], 30);
        station.ok(&["rebuild"]);
    }
}

#[test]
fn a_cycle_whose_counts_are_lost_is_printed_as_it_stands() {
    let float = Float::new(hour(0));
    let (station, mut sender) = (station("arvor"), Sender::new());
    sender.send_cycle(&float, &cycle(&float, 1));
    sender.send(&float, &cycle(&float, 2), &float.packets(&cycle(&float, 2))[3..]);
    sender.deliver(&station);
    assert_eq!(profiles(&station), ["0 1 1 x40", "0 2 2 x40"]);
    let warnings = export(&station, "profiles").log;
    assert!(warnings.contains("cycle 2 is incomplete: it lacks its report"), "{warnings}");
}

#[test]
fn packets_that_wait_through_a_reset_join_their_own_mission() {
    let (old, new) = (Float::new(hour(0)), Float::new(hour(24 * 20)));
    let (station, mut sender) = (station("arvor"), Sender::new());
    sender.send_cycle(&old, &cycle(&old, 1));
    let waited = old.packets(&Cycle { is_end_of_life: true, ..cycle(&old, 12) });
    sender.send(&new, &cycle(&new, 0), &[new.packets(&cycle(&new, 0)), waited].concat());
    sender.deliver(&station);
    assert_eq!(concerns(&station), [""; 0], "the end of life is of the old mission");

    sender.send_cycle(&new, &cycle(&new, 1));
    sender.send_cycle(&new, &cycle(&new, 12));
    sender.deliver(&station);
    assert_eq!(profiles(&station), ["0 1 1 x40", "0 12 12 x40", "1 1 1.02 x40", "1 12 12.02 x40"]);
}

#[test]
fn show_does_not_call_a_cycle_incomplete_for_its_namesake_before_a_reset() {
    let (old, new) = (Float::new(hour(0)), Float::new(hour(24 * 20)));
    let (station, mut sender) = (station("arvor"), Sender::new());
    let mut packets = old.packets(&cycle(&old, 1));
    packets.remove(4);
    sender.send(&old, &cycle(&old, 1), &packets);
    sender.deliver(&station);
    assert!(station.ok(&["show", "7"]).out.contains("cycle 1 is incomplete"));

    sender.send_cycle(&new, &cycle(&new, 1));
    sender.deliver(&station);
    let shown = station.ok(&["show", "7"]).out;
    assert!(shown.contains("dive 1\n") && !shown.contains("incomplete"), "{shown}");
}

#[test]
fn a_reset_whose_prelude_is_lost_still_parts_cycles_of_one_number() {
    let (old, new) = (Float::new(hour(0)), Float::new(hour(24 * 20)));
    let (station, mut sender) = (station("arvor"), Sender::new());
    sender.send_cycle(&old, &cycle(&old, 1));
    let mut packets = new.packets(&cycle(&new, 1));
    packets.reverse();
    packets.swap(5, 6);
    packets.iter().for_each(|&packet| sender.send(&new, &cycle(&new, 1), &[packet]));
    sender.deliver(&station);
    assert_eq!(profiles(&station), ["0 1 1 x40", "1 1 1.02 x40"]);
    assert!(!export(&station, "profiles").log.contains("warning"));
}

#[test]
fn a_cycle_that_is_still_coming_is_named_by_the_export_and_survives_a_restart() {
    let now = chrono::DateTime::from(std::time::SystemTime::now());
    let float = Float::new(now - TimeDelta::hours(48) - TimeDelta::minutes(35));
    let mailbox = PracticeMailbox::start().unwrap();
    let station = station("arvor").with(&plain_mailbox(mailbox.port()));
    station.write("password", sbdshore_sim::mailbox::PASSWORD);
    let mut sender = Sender::new();
    sender.send_cycle(&float, &cycle(&float, 1));
    sender.send_cycle(&float, &cycle(&float, 2));
    let last = sender.sessions.split_off(4);
    mailbox.deliver(emails(&sender.sessions));
    station.ok(&["run", "--once"]);
    assert_eq!(column(&file(&station), "G", 1), ["1", "2"], "a fix does not wait");
    let warnings = export(&station, "profiles").log;
    assert!(warnings.contains("cycle 2 is incomplete"), "{warnings}");

    mailbox.deliver(emails(&last));
    station.ok(&["run", "--once"]);
    assert_eq!(column(&file(&station), "D", 1), ["1", "2"]);
}

#[test]
fn mail_that_came_before_its_mission_is_decoded_when_that_is_added() {
    let float = Float { is_deep: true, ..Float::new(hour(0)) };
    let (station, mut sender) = (Station::empty(), Sender::new());
    sender.send_cycle(&float, &cycle(&float, 1));
    sender.deliver(&station);
    let add = format!("mission add m --serial 7 --platform arvor --model deep --imei {IMEI}");
    station.ok(&add.split(' ').collect::<Vec<_>>());
    assert_eq!(profiles(&station), ["0 1 1 x40"]);
}
