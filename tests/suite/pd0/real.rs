//! Field files, against values that other readers confirm.

use sbdshore_sim::frame::parcels;
use sbdshore_tests::{emails, files_in, json_file, outside_sample, program, run};
use serde_json::json;

use super::*;

fn of_kind<'a>(records: &'a [Value], kind: &str) -> Vec<&'a Value> {
    records.iter().filter(|record| record["kind"] == kind).collect()
}

/// The sum and the count of the valid velocities.
fn velocity_totals(records: &[&Value]) -> Value {
    let cells = records.iter().flat_map(|record| record["velocity_mm_s"].as_array().unwrap());
    let values =
        cells.flat_map(|cell| cell.as_array().unwrap()).map(|value| value.as_i64().unwrap());
    let valid: Vec<_> = values.filter(|&value| value != -32_768).collect();
    json!({"velocity_sum_mm_s": valid.iter().sum::<i64>(), "velocity_valid_count": valid.len()})
}

fn check_ensembles(found: &[&Value], expected: &Value) {
    assert_holds(expected, velocity_totals(found));
    assert_eq!(expected["ensemble_count"], found.len());
    for key in ["cells", "beams", "coordinate_system"] {
        assert_eq!(found[0][key], expected[key]);
    }
    for (key, ensemble) in [("first", found[0]), ("last", found[found.len() - 1])] {
        let mut three_cells = ensemble.clone();
        for profile in ["velocity_mm_s", "correlation", "echo", "percent_good", "status"] {
            three_cells[profile].as_array_mut().into_iter().for_each(|cells| cells.truncate(3));
        }
        assert_holds(&three_cells, expected[key].clone());
    }
}

fn check_waves(records: &[Value], expected: &Value) {
    let pings = of_kind(records, "wave_ping");
    assert_holds(of_kind(records, "wave_first_leader")[0], expected["first_leader"].clone());
    assert_holds(pings[0], expected["first_ping"].clone());
    assert_holds(pings[pings.len() - 1], expected["last_ping"].clone());
    assert_holds(expected, velocity_totals(&pings));
    assert_holds(
        expected,
        json!({
            "ping_count": pings.len(),
            "last_leader_count": of_kind(records, "wave_last_leader").len(),
            "pressure_sum_dapa": pings.iter().map(|ping| ping["pressure_dapa"].as_i64().unwrap()).sum::<i64>(),
        }),
    );
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn all_thirteen_files_agree_with_their_expected_values_and_read_back_from_lines() {
    let mut files = files_in(&outside_sample("pd0-real"));
    files.retain(|path| path.extension().unwrap() != "json");
    assert_eq!(files.len(), 13);
    for path in files {
        println!("{}", path.display());
        let twin = path.display().to_string().replace(".PD15", ".PD0");
        let expected = json_file((twin + ".expected.json").as_ref());
        let ran =
            run(program().args(["decode", "--platform", "pd0", "--json"]).arg(&path)).succeeded();
        let found: Vec<Value> =
            ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        check_ensembles(&of_kind(&found, "ensemble"), &expected["expected"]);
        expected.get("waves").into_iter().for_each(|waves| check_waves(&found, waves));

        let bytes = std::fs::read(&path).unwrap();
        assert_eq!(records(&bytes).len(), found.len());
        let spans = expected["framing"]["unframed_spans_offset_len"].as_array().unwrap();
        let unframed: u64 = spans.iter().map(|span| span[1].as_u64().unwrap()).sum();
        // In PD15 one of the two bytes after the frame is its padding, and the other is not sent.
        let unframed = if path.extension().unwrap() == "PD15" { 0 } else { unframed };
        assert_eq!(Reader::read_all(&bytes).tally.skipped_bytes, unframed);
    }
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn a_file_in_shuffled_pieces_gives_the_same_ensembles() {
    for (name, framing, count) in [
        ("glider_dvl_status.PD0", "parcel", 38),
        ("glider_dvl_status.PD0", "momsn", 38),
        ("logger_hex_20140424.log", "parcel", 15),
        ("goes_1407E0CA.PD15", "momsn", 1),
    ] {
        let bytes = std::fs::read(outside_sample(&format!("pd0-real/{name}"))).unwrap();
        let mut random = fastrand::Rng::with_seed(5);
        let mut pieces = if framing == "parcel" { parcels(7, &bytes) } else { mail::cut(&bytes) };
        // Parcels may be sent in any order, while headerless pieces may only arrive so.
        if framing == "parcel" {
            random.shuffle(&mut pieces);
        }
        let (station, mut mail) = (mail::station(framing), emails(&mail::sessions(pieces)));
        random.shuffle(&mut mail);
        mail.chunks(30).for_each(|batch| drop(station.import(batch)));
        let file = station.read("archive/m/0012.txt");
        let archived = sbdshore_archive::Reader::new(file.as_bytes()).map(Result::unwrap);
        let mut archived: Vec<_> =
            archived.filter(|record| matches!(record, Record::Pd0(_))).collect();
        // A late piece prints again what had been saved from its message.
        let archived = archived.split_off(archived.len() - count);
        assert!(archived == records(&bytes), "{name} by {framing}");
    }
}
