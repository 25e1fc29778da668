//! What the data centres' checkers say of the files, and what xarray reads in them.

use std::process::Command;

use sbdshore_tests::{csv_rows, outside_sample, real_mail, run};
use serde_json::{Value, json};

use super::*;

const CSV_COLUMNS: [&str; 6] = [
    "pressure_dbar",
    "temperature_degc",
    "salinity_psu",
    "depth_m",
    "conductivity_s_m",
    "density_kg_m3",
];
const DAC: [&str; 6] = ["pressure", "temperature", "salinity", "depth", "conductivity", "density"];
const OG1: [&str; 6] = ["PRES", "TEMP", "PSAL", "DEPTH", "CNDC", "DENSITY"];
const ARGO: [&str; 3] = ["PRES", "TEMP", "PSAL"];

/// By the files' names.
type Read = BTreeMap<String, Value>;

/// Exports, and has every file accepted.
fn judge(station: &Station, format: &str) {
    export(station, format).succeeded();
    let mut judge = Command::new(outside_sample("../tools/judge"));
    judge.arg(format.replace("ioos-dac", "gliderdac")).args(files_in(&station.path(format)));
    run(&mut judge).succeeded();
}

fn read(station: &Station, format: &str, variables: &[&str]) -> Read {
    let mut python = Command::new(own("../target/python/bin/python"));
    python.arg(own("tools/read_centre_files.py")).arg(station.path(format)).args(variables);
    serde_json::from_str(&run(&mut python).succeeded().out).unwrap()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().filter_map(Value::as_f64).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    assert!(!found.is_empty() && found.len() == expected.len(), "{found:?}, not {expected:?}");
    for (found, expected) in found.iter().zip(expected) {
        // As near as a 32-bit float can be.
        assert!((found - expected).abs() <= expected.abs() * 1e-7, "{found}, not {expected}");
    }
}

/// Compares whole levels, in any order. `sources` are the words that choose each CSV.
#[track_caller]
fn assert_has_the_csvs_levels(
    station: &Station,
    format: &str,
    variables: &[&str],
    sources: &[&str],
) {
    let mut ours = Vec::new();
    for source in sources {
        let csv = super::super::export(station, &format!("--format csv {source}")).succeeded().out;
        let columns = &CSV_COLUMNS[..variables.len()];
        let level = |row: BTreeMap<String, String>| -> Vec<f64> {
            columns.iter().filter_map(|&name| row[name].parse().ok()).collect()
        };
        ours.extend(csv_rows(&csv).into_iter().map(level));
    }
    let mut theirs = Vec::new();
    for file in read(station, format, variables).values() {
        let level = |row| Vec::from_iter(variables.iter().filter_map(|it| file[it][row].as_f64()));
        theirs.extend((0..file[variables[0]].as_array().unwrap().len()).map(level));
    }
    for levels in [&mut ours, &mut theirs] {
        levels.retain(|level: &Vec<f64>| !level.is_empty());
        levels.sort_by(|one, other| one.partial_cmp(other).unwrap());
    }
    assert_eq!(theirs.len(), ours.len());
    assert_near(&theirs.concat(), &ours.concat());
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES, with the judge beside it, and .ci/python"]
fn the_demos_fleet() {
    let station = demo();
    FORMATS.into_iter().for_each(|format| judge(&station, format));
    assert_has_the_csvs_levels(&station, "ioos-dac", &DAC, &["--serial 12,13"]);
    assert_has_the_csvs_levels(&station, "og1", &OG1, &["--serial 12,13"]);
    assert_has_the_csvs_levels(&station, "argo", &ARGO, &["--serial 6901,8123"]);

    let csv = super::super::export(&station, "--format csv --serial 12,13 --table currents").out;
    let files = read(&station, "ioos-dac", &["u", "v"]);
    for (variable, column) in [("u", "east_m_s"), ("v", "north_m_s")] {
        let found = Vec::from_iter(files.values().flat_map(|file| numbers(&file[variable])));
        let expected = super::super::numbers(&csv, column);
        assert_near(&found, &Vec::from_iter(expected.into_iter().flatten()));
    }
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES, with the judge beside it, and .ci/python"]
fn the_real_floats_five_years() {
    let station = arvor(300_234_068_508_780);
    station.import_path(&real_mail(&station.path("")));
    judge(&station, "argo");
    judge(&station, "bufr");
    assert_eq!(names(&station, "argo").len(), names(&station, "bufr").len());
    assert_has_the_csvs_levels(&station, "argo", &ARGO, &["--all", "--all --table descent"]);
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES, with the judge beside it, and .ci/python"]
fn a_glider_with_missing_fixes_an_empty_dive_and_the_date_line() {
    let station = awkward_glider();
    ["ioos-dac", "og1"].into_iter().for_each(|format| judge(&station, format));
    assert_has_the_csvs_levels(&station, "og1", &OG1, &["--all --dive 1-5"]);

    let files = read(&station, "ioos-dac", &["time", "pressure", "lon", "lon_qc", "u_qc"]);
    let first = &files["sp012_20060921T010000Z.nc"];
    assert_eq!(first["pressure"], json!([100.0, 50.0, 10.0]));
    assert_eq!(first["time"], json!([1_158_800_400.0, 1_158_801_600.0, 1_158_802_800.0]));
    let from_date_line = numbers(&first["lon"]).into_iter().map(|it| (180.0 - it.abs()) * 300.0);
    assert_eq!(Vec::from_iter(from_date_line.map(f64::round)), [0.0, 1.0, 2.0]);
    assert_eq!([numbers(&first["lon_qc"]), numbers(&first["u_qc"])], [vec![8.0; 3], vec![9.0]]);

    let mission =
        &read(&station, "og1", &["TIME_GPS", "WMO_IDENTIFIER"])["sp012_20060921T000000_R.nc"];
    assert_eq!(numbers(&mission["TIME_GPS"]).len(), 8);
    assert_eq!(mission["WMO_IDENTIFIER"], json!(["4900012"]));
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES, with the judge beside it, and .ci/python"]
fn a_float_with_a_missing_fix_an_empty_cycle_and_the_date_line() {
    let station = awkward_float();
    ["argo", "bufr"].into_iter().for_each(|format| judge(&station, format));
    let variables = "PRES JULD LONGITUDE POSITION_QC WMO_INST_TYPE HISTORY_ACTION HISTORY_QCTEST";
    let files = read(&station, "argo", &Vec::from_iter(variables.split(' ')));
    let (first, unfixed) = (&files["R4900007_001.nc"], &files["R4900007_002.nc"]);
    assert_near(&numbers(&first["PRES"]), &[6.0, 900.0, -0.2, 5.0]);
    assert!(numbers(&first["JULD"]).iter().all(|days| (days - 27_395.0).abs() < 0.05), "{first}");
    assert_near(&numbers(&first["LONGITUDE"]), &[-179.99999; 2]);
    assert_eq!(first["WMO_INST_TYPE"], json!(["844", "844"]));
    assert_eq!(first["HISTORY_ACTION"], json!(["QCP$", "QCP$", "QCF$", "QCF$"]));
    assert_eq!([&unfixed["LONGITUDE"], &unfixed["POSITION_QC"]], [&json!([null]), &json!(["9"])]);

    station.ok(&["export", "--all", "--out", "all.nc"]);
    station.write("plain/all.nc", std::fs::read(station.path("all.nc")).unwrap());
    let plain = &read(&station, "plain", &["tests_run", "tests_failed"])["all.nc"];
    let hex = |name: &str| format!("{:X}", plain[name][0].as_u64().unwrap());
    let (run, failed) = (hex("tests_run"), hex("tests_failed"));
    assert_eq!(first["HISTORY_QCTEST"], json!([run, run, failed, failed]));
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES, with the judge beside it, and .ci/python"]
fn the_real_bgc_solos_ctd() {
    use crate::bgc_solo::{mission, real, sessions};

    let station = described(&mission("bgc-solo"));
    station.import(&emails(&sessions(real::SURFACED_H, &real::packets())));
    ["argo", "bufr"].into_iter().for_each(|format| judge(&station, format));
    assert_has_the_csvs_levels(&station, "argo", &ARGO, &["--all"]);
    let file = &read(&station, "argo", &["WMO_INST_TYPE"])["R4904007_005.nc"];
    assert_eq!(file["WMO_INST_TYPE"], json!(["884"]));
}
