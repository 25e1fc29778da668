//! ADCP ensembles and Waves pings as CSV.

use std::path::Path;

use sbdshore_sim::fleet::Vehicle;
use sbdshore_sim::fleet::mooring::Mooring;
use sbdshore_sim::pd0::{self, Ensemble};
use sbdshore_tests::{Station, emails, files_in, hour, json_file, outside_sample};
use serde_json::Value;

use super::{column, export, export_bytes, export_file, numbers};

/// A station with some hours of mooring 301's mail.
pub(super) fn mooring() -> Station {
    let mut mooring = Mooring::new(301, [33.0, -118.0], 1);
    let station = Station::new(&mooring.table());
    station.import(&emails(
        &(1..=4).flat_map(|round| mooring.dive(hour(3 * round))).collect::<Vec<_>>(),
    ));
    station
}

/// Two ensembles from a ship: of two cells and with bottom track, and of one.
pub(super) fn frames() -> [Vec<u8>; 2] {
    let mut first = Ensemble::new(7, hour(1), vec![[1234, -5, 0, 12], [i16::MIN; 4]]).blocks();
    first.push(pd0::bottom_track(85, [1050, 0, 1100, 1075], [-250, i16::MIN, 1, 2]));
    first.push(pd0::navigation(hour(1), [45.0, -90.0]));
    [pd0::ensemble_frame(&first), Ensemble::new(8, hour(2), vec![[1, 2, 3, 4]]).bytes()]
}

#[test]
fn ensembles_are_in_physical_units_with_bad_values_empty() {
    let csv = export_bytes(frames().concat(), "--format csv").succeeded().out;
    for (name, cells) in [
        ("ensemble", ["7", "7", "8"]),
        ("cell", ["1", "2", "1"]),
        ("coordinate_system", ["earth"; 3]),
        ("velocity_1_m_s", ["1.234", "", "0.001"]),
        ("velocity_2_m_s", ["-0.005", "", "0.002"]),
        ("bottom_velocity_1_m_s", ["-0.25", "-0.25", ""]),
        ("bottom_velocity_2_m_s", [""; 3]),
        ("bottom_range_1_m", ["10.5", "10.5", ""]),
        ("bottom_range_2_m", [""; 3]),
        ("longitude", ["-90", "-90", ""]),
    ] {
        assert_eq!(column(&csv, name), cells, "{name}");
    }
    assert_eq!(column(&csv, "time")[2], "2025-01-01T02:00:00.000");
    for encode in [pd0::hex_text, pd0::pd15] {
        let text = frames().map(|frame| encode(&frame)).concat();
        assert_eq!(export_bytes(text, "--format csv").succeeded().out, csv);
    }
}

#[test]
fn a_damaged_frame_is_left_out_and_told_of() {
    let mut frames = frames();
    frames[0][60] ^= 1;
    let ran = export_bytes(frames.concat(), "--format csv").succeeded();
    assert!(column(&ran.out, "ensemble") == ["8"] && ran.log.contains("skipped"));
    export_bytes(&frames[1], "--format csv --table waves")
        .failed_saying(&["\"waves\"", "ensembles"]);
}

#[test]
fn a_moorings_archive_gives_its_ensembles() {
    let station = mooring();
    let csv = export(&station, "--serial 301 --format csv").succeeded().out;
    let archive = station.read("archive/m/0301.txt");
    let cells = archive.lines().filter_map(|line| {
        let words: Vec<&str> = line.strip_prefix("v ")?.split_whitespace().collect();
        words[0]
            .parse::<u8>()
            .ok()
            .map(|_| words[2].parse::<i16>().ok().map(|mm_s| f64::from(mm_s) / 1e3))
    });
    let cells: Vec<_> = cells.collect();
    assert!(cells.len() > 10);
    assert_eq!(numbers(&csv, "velocity_1_m_s"), cells);
}

#[test]
fn a_ping_has_its_bursts_time_or_none() {
    let ping = |number| pd0::wave_ping(number, 5230, &[[1, 2, 3, i16::MIN]], None);
    // The second burst has lost its first leader.
    let frames = [pd0::wave_first_leader(4, hour(1), 2, &[1]), ping(1), ping(2), ping(1)];
    let csv = export_bytes(frames.concat(), "--format csv --table waves").succeeded().out;
    let values = "1,beam,0.001,0.002,0.003,,5.23,5.23,5.24,5.22,,,";
    assert_eq!(
        csv.lines().skip(1).collect::<Vec<_>>(),
        ["4,2025-01-01T01:00:00.000,1", "4,2025-01-01T01:00:00.500,2", ",,1"]
            .map(|start| format!("{start},{values}"))
    );
}

/// The table's good velocities must be as many as expected, and have the same sum.
fn checked_table(path: &Path, table: &str, expected: &Value) -> String {
    let csv = export_file(path, &format!("--format csv --table {table}")).succeeded().out;
    let speeds = (1..=4).flat_map(|at| numbers(&csv, &format!("velocity_{at}_m_s"))).flatten();
    let mm_s: Vec<i64> = speeds.map(|m_s| (m_s * 1e3).round() as i64).collect();
    assert_eq!(expected["velocity_valid_count"], mm_s.len(), "{path:?}");
    assert_eq!(expected["velocity_sum_mm_s"], mm_s.iter().sum::<i64>(), "{path:?}");
    csv
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn real_files_give_their_expected_velocities() {
    let mut files = files_in(&outside_sample("pd0-real"));
    files.retain(|path| path.extension().unwrap() != "json");
    let mut with_waves = 0;
    for path in &files {
        let twin = path.to_str().unwrap().replace(".PD15", ".PD0");
        let summary = json_file(format!("{twin}.expected.json").as_ref());
        let expected = &summary["expected"];
        let csv = checked_table(path, "ensembles", expected);
        assert_eq!(column(&csv, "coordinate_system")[0], expected["coordinate_system"], "{path:?}");
        for (name, key) in
            [("heading_deg", "heading_cdeg"), ("temperature_degc", "temperature_cdegc")]
        {
            let hundredths = expected["first"][key].as_f64().unwrap();
            // The one heading of 0 is from an instrument with no compass.
            let expected = (hundredths != 0.0).then_some(hundredths / 100.0);
            assert_eq!(numbers(&csv, name)[0], expected, "{path:?}");
        }
        if let Some(waves) = summary.get("waves") {
            checked_table(path, "waves", waves);
            with_waves += 1;
        }
    }
    assert!(files.len() == 13 && with_waves > 0);
}
