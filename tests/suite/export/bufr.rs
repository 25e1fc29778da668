//! BUFR, as ecCodes reads it.

use std::process::Command;

use chrono::TimeDelta;
use sbdshore_export::bufr::{self, Identity, Message};
use sbdshore_sim::arvor::{Cycle, Float, Sample};
use sbdshore_sim::gateway::Modem;
use sbdshore_tests::{Station, emails, hour, own, run};
use serde_json::{Value, json};

use super::observed::Observed;
use super::{export_bytes, fix, imported, numbers, profile, spray_archive};

fn messages(archive: &str) -> (Vec<Message>, Vec<String>) {
    let identity = Identity {
        centre: 7,
        wmo_id: Some(4_902_337),
        model: Some("Model".to_owned()),
        instrument_type: Some(853),
        name: Some("Thé name".to_owned()),
        ..Identity::default()
    };
    let Observed { deployment, dives, .. } = Observed::read(archive.as_bytes());
    let mut notes = Vec::new();
    let all =
        dives.iter().flat_map(|dive| bufr::messages(&deployment, dive, &identity, &mut notes));
    (all.collect(), notes)
}

/// In the order of the files' names, which is that of time.
fn read_back(archive: &str) -> Vec<Value> {
    let station = Station::empty();
    for Message { file_name, bytes } in messages(archive).0 {
        station.write(&format!("bufr/{file_name}"), bytes);
    }
    let mut python = Command::new(own("../target/python/bin/python"));
    let ran = run(python.arg(own("tools/read_bufr.py")).arg(station.path("bufr")));
    let read: Vec<Value> = serde_json::from_str(&ran.succeeded().out).unwrap();
    assert!(read.iter().all(|it| it["spare_bytes"] == 0 && it["bufrHeaderCentre"] == json!([7])));
    read
}

/// A key, its CSV column, the gain and offset from that, and the step in the key's own unit.
struct Pair(&'static str, &'static str, f64, f64, f64);

const PRESSURE: Pair = Pair("waterPressure", "pressure_dbar", 1e4, 0.0, 1000.0);
const TEMPERATURE: Pair =
    Pair("oceanographicWaterTemperature", "temperature_degc", 1.0, 273.15, 0.001);
const SALINITY: Pair = Pair("salinity", "salinity_psu", 1.0, 0.0, 0.001);

/// The levels may run either way, so both sides are sorted.
#[track_caller]
fn assert_has_the_csvs_values(archive: &str, read: &[Value], pairs: &[Pair]) {
    let csv = export_bytes(archive, "--format csv").succeeded().out;
    for &Pair(key, column, gain, offset, step) in pairs {
        let mut ours: Vec<_> = numbers(&csv, column).into_iter().flatten().collect();
        let lists = read.iter().flat_map(|message| message[key].as_array().expect(key));
        let mut theirs: Vec<_> = lists.filter_map(Value::as_f64).collect();
        ours.sort_by(f64::total_cmp);
        theirs.sort_by(f64::total_cmp);
        assert!(!ours.is_empty() && ours.len() == theirs.len(), "{key}: {} values", theirs.len());
        for (ours, theirs) in ours.into_iter().zip(theirs) {
            assert!(
                (ours * gain + offset - theirs).abs() <= step * 0.501,
                "{key}: {ours}, {theirs}"
            );
        }
    }
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-6, "{value}");
}

#[test]
fn a_dive_with_no_levels_has_no_message_and_one_with_no_time_is_named() {
    let level = [[500, 15_000, 35_000]];
    let archive = fix(1, 2, "21 12:00", 0.0) + &fix(2, 2, "21 15:00", 0.0) + &profile(2, 0, &level);
    let (messages, notes) = messages(&(archive + &profile(3, 0, &level)));
    let [Message { file_name, bytes }] = &messages[..] else { panic!("{messages:?}") };
    assert_eq!(file_name, "20060921T1500Z-dive002.bufr");
    assert_eq!(bytes[..8], [b'B', b'U', b'F', b'R', 0, 0, bytes.len() as u8, 4]);
    assert!(notes.len() == 1 && notes[0].starts_with("dive 3 ") && notes[0].contains("no time"));
}

#[test]
#[ignore = "needs .ci/python"]
fn a_gliders_dives_also_with_no_fix() {
    let read = read_back(&spray_archive());
    let pairs = [
        Pair("oceanographicWaterPressure", "pressure_dbar", 1e4, 0.0, 1000.0),
        TEMPERATURE,
        SALINITY,
        Pair("depthBelowWaterSurface", "depth_m", 1.0, 0.0, 0.1),
        Pair("oceanographicWaterConductivity", "conductivity_s_m", 1.0, 0.0, 1e-6),
        Pair("seaWaterPotentialDensityReferencedToSeaSurface", "sigma0_kg_m3", 1.0, 0.0, 1e-5),
    ];
    assert_has_the_csvs_values(&spray_archive(), &read, &pairs);
    assert_eq!(read[0]["marineObservingPlatformIdentifier"], json!([4_902_337]));
    assert_eq!(read[0]["longStationName"][0].as_str().unwrap().trim(), "Th? name");
    assert_near(&read[0]["longitude"][0], -117.29);
    assert_eq!([&read[0]["hour"][0], &read[0]["minute"][0]], [22, 53]);
    let unfixed = read.iter().find(|it| it["profileNumber"] == json!([136])).unwrap();
    assert_eq!([&unfixed["latitude"][0], &unfixed["hour"][0]], [&Value::Null; 2]);
}

#[test]
#[ignore = "needs .ci/python"]
fn a_floats_cycles_and_a_ships_drops() {
    let archive = imported("solo2-v1.6").read("archive/line90/8123.txt");
    let read = read_back(&archive);
    assert_has_the_csvs_values(&archive, &read, &[PRESSURE, TEMPERATURE, SALINITY]);
    assert_eq!(read[2]["floatCycleNumber"], json!([3]));

    let archive = imported("xbt-parcels").read("archive/line90/0201.txt");
    let pairs = [
        Pair("depthBelowWaterSurface", "depth_m", 1.0, 0.0, 0.01),
        Pair(TEMPERATURE.0, TEMPERATURE.1, 1.0, 273.15, 0.01),
    ];
    assert_has_the_csvs_values(&archive, &read_back(&archive), &pairs);
}

#[test]
#[ignore = "needs .ci/python"]
fn a_descent_and_unpumped_levels_on_the_date_line() {
    let level = |pressure_dbar: f64| Sample {
        pressure_dbar,
        temperature_degc: 20.0 - pressure_dbar / 100.0,
        salinity_psu: 35.0 + pressure_dbar / 1000.0,
        optode: None,
    };
    let float = Float::new(hour(0));
    let cycle = Cycle {
        descent: vec![level(10.0), level(20.0)],
        ascent: [900.0, 6.0, 5.0, -0.2].map(level).to_vec(),
        last_pumped: Some(level(5.0)),
        place_deg: Some([-0.05, -179.99999]),
        ..Cycle::new(1, hour(1), hour(24))
    };
    let imei = 300_000_000_000_070;
    let payloads = float.payloads(&float.packets(&cycle));
    let sent = hour(24) + TimeDelta::minutes(1);
    let sessions = Vec::from_iter(Modem::new(imei).send_all(sent, [0.0, 179.9], payloads));
    let station =
        Station::new(&format!("[[vehicle]]\nserial = 7\nplatform = 'arvor'\nimei = {imei}\n"));
    station.import(&emails(&sessions));

    let read = read_back(&station.read("archive/m/0007.txt"));
    let ascent = read.iter().find(|it| it["directionOfProfile"] == json!([0])).unwrap();
    assert_eq!(ascent["unexpandedDescriptors"], json!([315_003, 306_018]));
    assert_eq!(ascent["waterPressure"], json!([6e4, 9e6, null, 5e4]));
    let flags = json!([1, 1, 1, 1, 1, 1, 1, null, 1, 3, 1, 1, 3]);
    assert_eq!(ascent["globalGtsppQualityFlag"], flags);
    assert_near(&ascent["longitude"][0], -179.99999);
    let descent = read.iter().find(|it| it["directionOfProfile"] == json!([1])).unwrap();
    assert_eq!(descent["waterPressure"], json!([1e5, 2e5]));
}
