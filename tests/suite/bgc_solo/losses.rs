//! Dives that lack packets.

use std::io::Cursor;

use sbdshore_archive::{Platform, Progress, Record};
use sbdshore_observations::{Dive, Dives};
use sbdshore_tests::column;

use super::*;

fn assembled(messages: &[&[u8]]) -> Dive {
    let text: String =
        Platform::BgcSolo.assemble(messages, 0).iter().map(Record::to_string).collect();
    Dives::open(Cursor::new(text), None).unwrap().get(0).unwrap()
}

/// Loses each packet but the last in turn, since only silence follows the last.
pub(super) fn assert_each_loss_is_named_and_moves_nothing(messages: &[Vec<u8>]) {
    let all: Vec<&[u8]> = messages.iter().map(Vec::as_slice).collect();
    assert_eq!(Platform::BgcSolo.progress(&all), Progress::Whole);
    let whole = assembled(&all);
    for lost in 0..all.len() - 1 {
        let rest = [&all[..lost], &all[lost + 1..]].concat();
        let Progress::Lacks(words) = Platform::BgcSolo.progress(&rest) else { panic!("{lost}") };
        assert!(words.contains(&format!("lacks packet {lost}")), "{words}");
        let dive = assembled(&rest);
        let mut compared = 0;
        for table in dive.profiles.iter().chain(&dive.series).filter(|it| it.name != "fall") {
            let mut originals = whole.profiles.iter().chain(&whole.series);
            let original = originals.find(|it| it.name == table.name).unwrap();
            for column in &table.columns {
                for (row, value) in column.values.iter().enumerate().filter(|it| it.1.is_some()) {
                    assert_eq!(
                        *value,
                        original.value(&column.variable, row),
                        "{} {row}",
                        table.name
                    );
                    compared += 1;
                }
            }
        }
        assert!(compared > 1000);
    }
}

#[test]
fn each_loss_is_named_and_moves_no_value() {
    assert_each_loss_is_named_and_moves_nothing(&usual_dive(1));
}

#[test]
fn a_series_own_length_shows_a_loss_that_the_count_does_not() {
    let head = [bgc_solo::mission(USUAL_GAINS), bgc_solo::engineering(&Engineering::default(), 1)];
    let pressure = series(OPTICS, DRIFT, 0, 40, 25_000);
    let readings = series(OPTICS, DRIFT, 1, 40, 600);
    let first = [&head[..], &pressure, &readings[..1]].concat().concat();
    let messages = bgc_solo::dive(SERIAL, 1, &[first, readings[1].clone()]);
    let lacks = "dive 1 lacks values of the optics drift series";
    assert_eq!(Platform::BgcSolo.progress(&[&messages[0]]), Progress::Lacks(lacks.to_owned()));
    assert_eq!(Platform::BgcSolo.progress(&[&messages[1], &messages[0]]), Progress::Whole);
}

#[test]
fn an_incomplete_dive_is_named_everywhere_until_its_late_packet_comes() {
    let (station, complete) = (station(), station());
    let mut messages = usual_dive(1);
    receive(&complete, 10, &messages);
    let late = messages.remove(3);
    receive(&station, 10, &messages);
    assert!(
        station.read(FILE).contains("BC    1 incomplete it lacks packet 3, and values of the ")
    );
    assert!(station.ok(&["status"]).out.contains("dive 1 lacks packet 3"));
    let warnings = export(&station, "oxygen").succeeded().log;
    assert!(warnings.contains("dive 1 is incomplete: it lacks packet 3"), "{warnings}");

    receive(&station, 40, &[late]);
    assert_eq!(column(&station.read(FILE), "BC", 2), ["incomplete", "whole"]);
    assert!(!station.ok(&["status"]).out.contains("lacks"));
    for _ in ["as appended", "as rebuilt"] {
        assert_eq!(export(&station, "oxygen").log, "");
        for table in ["profiles", "oxygen", "ph", "optics", "radiometer", "nitrate", "fall"] {
            assert_eq!(rows(&station, table), rows(&complete, table), "{table}");
        }
        station.ok(&["rebuild"]);
    }
}

#[test]
fn gains_that_come_late_scale_the_profile_again() {
    let station = station();
    let ctd = [0, 1, 2].map(|channel| bgc_solo::ctd(0, channel, &[20_000, 20_100], 1).concat());
    let head = [
        bgc_solo::mission([50, 10, 1000, 5, 1000, 1]),
        bgc_solo::engineering(&Engineering::default(), 2),
    ];
    let messages = bgc_solo::dive(SERIAL, 1, &[head.concat(), ctd.concat()]);
    receive(&station, 10, &messages[1..]);
    assert_eq!(cells(&rows(&station, "profiles")[0], "pressure_dbar pressure_qc"), "790 3");
    receive(&station, 40, &messages[..1]);
    assert_eq!(cells(&rows(&station, "profiles")[0], "pressure_dbar pressure_qc"), "390 1");
}
