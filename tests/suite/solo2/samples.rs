//! The constructed V1.6 station, and real bytes beside what other decoders make of them.

use sbdshore_archive::lines::solo2::Scale;
use sbdshore_decode::solo2::{self as wire, Content, Gains};
use sbdshore_sim::frame::frame;
use sbdshore_tests::{
    Station, column, emails_in, files_in, json_file, lines, outside_sample, own, program, run,
};
use serde_json::{Value, json};

use super::*;

fn assert_expected_dives(archive: &str) {
    let records = read(archive);
    let expected = json_file(&own("samples/solo2-v1.6/expected/dives.json"));
    for number in 1..=3 {
        let dive = &expected[number.to_string()];
        assert_eq!(json!(profiles(&records, number).last()), dive["rows"], "dive {number}");
        let fix = records.iter().rev().find_map(|record| match record {
            Record::Fix(fix) if fix.dive == number => Some(fix),
            _ => None,
        });
        let fix = fix.unwrap();
        assert_eq!(fix.time.format("%d %b %Y %H:%M").to_string(), dive["time"]);
        for (degrees, key) in [(fix.latitude_deg, "lat"), (fix.longitude_deg, "lon")] {
            assert_eq!(format!("{degrees:.4}"), format!("{:.4}", dive[key].as_f64().unwrap()));
        }
    }
}

#[test]
fn the_sample_gives_its_dives_at_once_and_with_a_restart_after_every_email() {
    let sample = own("samples/solo2-v1.6");
    let file = |station: &Station| station.read("archive/line90/8123.txt");
    let (at_once, one_by_one) = (Station::like(&sample), Station::like(&sample));
    at_once.import_path(&sample.join("mail"));
    assert_expected_dives(&file(&at_once));
    assert_eq!(column(&file(&at_once), "D", 1), ["1", "2", "3", "2"]);
    assert!(file(&at_once).contains("dive 2 lacks packets 8-9 of 11"));

    for email in emails_in(&sample.join("mail")) {
        one_by_one.import(&[email]);
    }
    assert_expected_dives(&file(&one_by_one));
    one_by_one.ok(&["rebuild"]);
    assert!(file(&one_by_one).ends_with(&file(&at_once)));
}

#[test]
fn decode_needs_no_station_and_a_dive_that_lacks_packets_is_no_failure() {
    let mail = files_in(&own("samples/solo2-v1.6/mail"));
    let decode = |options: &[&str], files: &[_]| {
        run(program().args(["decode", "--platform", "solo2"]).args(options).args(files)).succeeded()
    };
    assert_expected_dives(&decode(&[], &mail).out);
    let part = decode(&["--json"], &mail[20..29]);
    assert!(part.log.contains("dive 2 lacks packets 8-9 of 11"), "{}", part.log);
    let objects: Vec<Value> = part.out.lines().map(|line| line.parse().unwrap()).collect();
    let of_kind = |kind: &str| objects.iter().find(|object| object["kind"] == kind).unwrap();
    assert_eq!(of_kind("float_gains")["pressure"], json!({"gain": 25, "offset": 10}));
    assert_eq!(of_kind("profile")["scans"][350]["salinity_counts"], 0);
}

/// The first record that has these fields, as JSON.
fn find(records: &[Record], fields: Value) -> Value {
    let has_fields = |record: &Value| {
        fields.as_object().unwrap().iter().all(|(key, value)| record[key] == *value)
    };
    records.iter().map(|record| json!(record)).find(has_fields).unwrap()
}

/// Compares a `field` of each row, once converted, with a peer's numbers.
#[track_caller]
fn assert_column(rows: &Value, field: &str, convert: impl Fn(f64) -> Option<f64>, peer: &Value) {
    let (rows, peer) = (rows.as_array().unwrap(), peer.as_array().unwrap());
    assert_eq!(rows.len(), peer.len(), "{field}");
    for (row, peer) in rows.iter().zip(peer) {
        let own = convert(row[field].as_f64().unwrap());
        let rounded = |value: Option<f64>| value.map(|value| (value * 1e6).round());
        assert_eq!(rounded(own), rounded(peer.as_f64()), "{field} of {row}");
    }
}

fn scaled(scale: Scale, correction: f64) -> impl Fn(f64) -> Option<f64> + Copy {
    move |counts| (counts != 0.0).then(|| scale.value(counts as i32) - correction)
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn a_real_alamo_dive_has_the_values_of_whois_decoder() {
    let folder = outside_sample("solo-real/alamo_9303_0440");
    let peer = json_file(&folder.join("expected_xmtps.json"));
    let mut files = files_in(&folder);
    files.retain(|path| path.extension().unwrap() == "sbd");
    let ran = run(program().args(["decode", "--platform", "solo2"]).args(&files)).succeeded();
    assert!(ran.log.contains("dive 440 lacks packets 6-10, and any after 11"), "{}", ran.log);
    assert_eq!(ran.log.matches("is not decoded (its layout is not known)").count(), 5);
    let records = read(&ran.out);
    let of_kind = |kind: &str| find(&records, json!({"kind": kind}));

    let scales = |kind: &str, key: &str| {
        let line = of_kind(kind);
        let pairs = ["pressure", "temperature", "salinity"]
            .map(|sensor| ["gain", "offset"].map(|field| line[sensor][field].as_i64().unwrap()));
        assert_eq!(json!(pairs.as_flattened()), peer["f0"][key]);
        pairs.map(|[gain, offset]| Scale::new(gain as u16, offset as i16).unwrap())
    };
    let [p, t, s] = scales("float_gains", "gains");
    // The peer takes a surface offset from an engineering block that is not public.
    let p = scaled(p, peer["pressure_correction_dbar"].as_f64().unwrap());
    let ctd = [p, scaled(t, 0.0), scaled(s, 0.0)];
    let assert_ctd = |rows: &Value, ctd: [_; 3], peer: &Value| {
        let fields = ["pressure_counts", "temperature_counts", "salinity_counts"];
        for ((field, convert), key) in fields.into_iter().zip(ctd).zip(["pres", "temp", "psal"]) {
            assert_column(rows, field, convert, &peer[key]);
        }
    };
    assert_ctd(&of_kind("profile")["scans"], ctd, &peer["profile"]);
    let second = &of_kind("float_second_temperature")["bins"];
    assert_column(second, "pressure_counts", p, &peer["profile"]["pres"]);
    assert_column(second, "temperature_counts", ctd[1], &peer["profile"]["temp_aux"]);
    let drift = of_kind("float_drift");
    assert_ctd(&drift["samples"], ctd, &peer["drift"]);
    assert_column(&drift["samples"], "seconds", Some, &peer["drift"]["dt"]);
    assert_eq!(drift["start"], peer["f0"]["times"][1]);

    for leg in ["fall", "rise", "surface"] {
        let (own, peer) = (find(&records, json!({"leg": leg})), &peer[leg]);
        assert_eq!(own["start"], peer["start"]);
        assert_column(&own["readings"], "seconds", Some, &peer["dt"]);
        if leg == "surface" {
            let ctd = scales("float_surface_gains", "surface_gains").map(|each| scaled(each, 0.0));
            let rows = &own["readings"];
            assert_column(rows, "pressure_counts", ctd[0], &peer["pres"]);
            assert_column(rows, "temperature_counts", ctd[1], &peer["temp"]);
            // The peer blanks the readings of a cell that is out of the water.
            let wet = |counts| ctd[2](counts).filter(|&salinity| salinity > 1.0);
            assert_column(rows, "salinity_counts", wet, &peer["psal"]);
        } else {
            assert_column(&own["readings"], "pressure_counts", p, &peer["pres"]);
            assert_column(&own["readings"], "phase", Some, &peer["phase"]);
        }
    }
    let (runs, openings) = (&of_kind("float_pump")["runs"], &of_kind("float_valve")["openings"]);
    for (rows, peer) in [(runs, &peer["pump"]), (openings, &peer["valve"])] {
        assert_column(rows, "pressure_counts", p, &peer["pres"]);
        assert_column(rows, "duration_s", Some, &peer["secs"]);
        assert_column(rows, "vacuum_inhg", Some, &peer["vac"]);
    }
    assert_column(runs, "battery_v", Some, &peer["pump"]["volt"]);
    assert_column(runs, "current_ma", |ma| Some(ma / 1000.0), &peer["pump"]["amp"]);

    let (f0, target) = (&peer["f0"], &peer["f0"]["targets"]);
    let version = f0["version"].as_str().unwrap().replace('.', " ");
    let drift_min = target[5].as_u64().unwrap() * 5;
    assert_eq!(
        lines(&ran.out, "FM")[0].split_whitespace().collect::<Vec<_>>().join(" "),
        format!(
            "FM 440 {} {version} {} {} {} {} {} {drift_min} {} {} {} {}",
            f0["float_type"],
            target[0],
            target[1],
            target[2],
            target[3],
            target[4],
            f0["ascent_rate"],
            f0["seeks"],
            f0["max_surface"],
            f0["seek_interval"]
        )
    );
    assert_eq!(json!([3, 4, 5, 6].map(|place| column(&ran.out, "FL", place)[0])), f0["times"]);
    for peer in peer["gps"].as_array().unwrap() {
        let fix = find(&records, json!({"kind": "fix", "phase": peer["id"]}));
        assert_fix(&fix, peer);
        assert_eq!(json!([fix["signal_min"], fix["signal_mean"], fix["signal_max"]]), peer["snr"]);
    }
}

fn assert_fix(fix: &Value, peer: &Value) {
    let same =
        [("time", "time"), ("time_to_fix_s", "ttf_s"), ("satellites", "nsat"), ("hdop", "hdop")];
    same.iter().for_each(|(own, key)| assert_eq!(fix[own], peer[key], "{own}"));
    for (own, key) in [("latitude_deg", "lat"), ("longitude_deg", "lon")] {
        assert!((fix[own].as_f64().unwrap() - peer[key].as_f64().unwrap()).abs() < 5.6e-5);
    }
}

fn message_of(hex: &Value) -> Vec<u8> {
    frame(SERIAL, 1, 0, &[hex::decode(hex.as_str().unwrap()).unwrap()])
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn real_fixes_are_as_the_peers_read_them_but_for_csiros_wrong_byte() {
    let blocks = json_file(&outside_sample("solo-real/gps-blocks.json"));
    let whoi = &records(&[message_of(&blocks[1]["hex"])])[0];
    assert_fix(&json!(whoi), &blocks[1]["peer_output"]);

    let (message, peer) =
        (wire::decode(&message_of(&blocks[0]["hex"])).unwrap(), &blocks[0]["peer_output"]);
    let [Content::Fix(fix)] = message.blocks[..] else { panic!("{message:?}") };
    assert_eq!(fix.latitude_deg(), blocks[0]["correct_lat"]);
    let [first, second, third, _] = fix.latitude_e7.to_be_bytes();
    let [least, mean, greatest] = fix.signal;
    let own = json!({
        "ValidFix": fix.valid,
        "Latitude": f64::from(i32::from_be_bytes([first, second, third, third])) / 1e7,
        "Longitude": fix.longitude_deg(),
        "Date": fix.time.format("%d/%m/%Y").to_string(),
        "DayOfWeek": chrono::Datelike::weekday(&fix.time).num_days_from_sunday(),
        "Time": fix.time.format("%T").to_string(),
        "AquisitionTime": fix.time_to_fix_s,
        "NumberOfSatellites": fix.satellites,
        "PowerLevelMindB": least, "PowerLevelAvedB": mean, "PowerLevelMaxdB": greatest,
        "HorizonalDilution": fix.hdop_tenths / 10,
    });
    assert_eq!(&own, peer);
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn v1_blocks_have_the_values_of_csiros_decoder() {
    let sample = json_file(&outside_sample("solo-real/v1-blocks-read-by-csiro.json"));
    let peer = &sample["csiro_output"];
    let messages: Vec<_> =
        sample["blocks_hex"].as_object().unwrap().values().map(message_of).collect();
    let records = records(&messages);
    let p = scaled(Gains::USUAL.pressure, 0.0);
    let scans = &find(&records, json!({"kind": "profile"}))["scans"];
    assert_column(scans, "pressure_counts", p, &peer["P"]);
    assert_column(scans, "temperature_counts", scaled(Gains::USUAL.temperature, 0.0), &peer["T"]);
    assert_column(scans, "salinity_counts", scaled(Gains::USUAL.salinity, 0.0), &peer["S"]);
    for leg in ["fall", "rise"] {
        let (own, peer) = (find(&records, json!({"leg": leg})), &peer[leg]);
        let start = sbdshore_tests::time(own["start"].as_str().unwrap());
        assert_eq!(start.format("%d/%m/%Y %T").to_string(), peer["StartTimeDate"]);
        assert_column(&own["readings"], "seconds", Some, &peer["TimeSeconds"]);
        assert_column(&own["readings"], "pressure_counts", p, &peer["Pressure"]);
    }
    let (runs, peer) = (&find(&records, json!({"kind": "float_pump"}))["runs"], &peer["pump"]);
    assert_column(runs, "pressure_counts", p, &peer["Pressure"]);
    for (field, key) in [
        ("duration_s", "TimeSeconds"),
        ("battery_v", "Voltage"),
        ("current_ma", "CurrentmA"),
        // After the pump starts, and before it stops.
        ("start_vacuum_counts", "VacuumAfter"),
        ("end_vacuum_counts", "VacuumBefore"),
    ] {
        assert_column(runs, field, Some, &peer[key]);
    }
}
