//! Our netCDF files, as `ncdump`, xarray and the IOOS compliance-checker see them.

use std::process::Command;

use sbdshore_tests::{Station, own, run};
use serde_json::{Value, json};

use super::{adcp, adcp_extras, drop_files, export, gaps, imported, numbers, spray_archive};

/// Exports `source`, and gives what xarray reads and what `ncdump` prints.
fn judged(station: &Station, source: &str) -> (Value, String) {
    let words = ["export", "--format=netcdf", "--out=out.nc"].into_iter().chain(source.split(' '));
    station.ok(&Vec::from_iter(words));
    let python = own("../target/python/bin/python");
    assert!(python.exists(), "{} is missing; .ci/python makes it", python.display());
    let ran =
        run(Command::new(python).arg(own("tools/read_netcdf.py")).arg(station.path("out.nc")));
    let read: Value = serde_json::from_str(&ran.succeeded().out).unwrap();
    assert_eq!(read["cf_findings"], json!([]));
    assert_eq!(read["attributes"]["Conventions"], "CF-1.8, ACDD-1.3");
    let dump = run(Command::new("ncdump").arg(station.path("out.nc"))).succeeded().out;
    (read, dump.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Both readers must find the CSV's values, in its order.
fn judged_against_csv(station: &Station, source: &str, columns: &[&str]) -> Value {
    let (read, dump) = judged(station, source);
    let csv = export(station, &format!("--format csv --table profiles {source}")).succeeded().out;
    for column in columns {
        let name = column.split('_').next().unwrap();
        let expected: Vec<f64> = numbers(&csv, column).into_iter().flatten().collect();
        let rows = read["values"][name].as_array().unwrap().iter();
        let found = rows.flat_map(|row| row.as_array().unwrap()).filter_map(Value::as_f64);
        assert!(!expected.is_empty() && found.eq(expected.iter().copied()), "{name} in xarray");
        let data = dump.rsplit_once(&format!("; {name} = ")).unwrap().1.split(" ;").next().unwrap();
        assert!(
            data.split(", ").filter_map(|word| word.parse::<f64>().ok()).eq(expected),
            "{name} in ncdump"
        );
    }
    read
}

const DERIVED: [&str; 4] = ["depth_m", "conductivity_s_m", "density_kg_m3", "sigma0_kg_m3"];
const CTD: [&str; 3] = ["pressure_dbar", "temperature_degc", "salinity_psu"];

#[test]
#[ignore = "needs ncdump and .ci/python"]
fn a_gliders_profiles() {
    let station = Station::empty();
    station.write("0012.txt", spray_archive());
    let read = judged_against_csv(&station, "0012.txt", &[&CTD[..], &["optical"]].concat());
    let values = &read["values"];
    assert_eq!(read["sizes"], json!({ "profile": 3, "level": 49 }));
    assert_eq!(values["dive"], json!([135, 136, 137]));
    let [times, latitudes] = ["time", "latitude"].map(|name| &values[name]);
    assert_eq!([&times[0], &times[2]], ["2006-09-21T22:53:00.000", "2006-09-22T05:32:00.000"]);
    assert_eq!([&latitudes[0], &latitudes[2]], [32.85, 32.81]);
    assert_eq!([&values["time_qc"], &values["position_qc"]], [&json!([1, 8, 1]); 2]);
    assert_eq!(values["current_east"], json!([-0.1216, null, null]));
    assert_eq!([&values["salinity_qc"][1][20], &values["salinity_qc"][1][21]], [1, 9]);
    assert_eq!(read["attributes"]["geospatial_lat_min"], "32.81");
}

#[test]
#[ignore = "needs ncdump and .ci/python"]
fn a_profile_with_no_fix_has_its_sessions_time_and_an_estimated_place() {
    let station = Station::empty();
    // The third session has no estimate, and the track crosses the date line.
    let archive = gaps::wrong_fixes().replace("1 3 100 32.5000 -117.5000", "1 3 100 0.0000 0.0000");
    station
        .write("0012.txt", archive.replace("-117 0.00", "+179 57.00").replace("-117.5", "-179.9"));
    let (read, _) = judged(&station, "0012.txt");
    assert_eq!(read["values"]["time"][1], "2006-09-02T12:00:00.000");
    assert_eq!(read["values"]["latitude"], json!([32.1, 32.5, 32.5, 32.3]));
    assert_eq!(read["values"]["position_qc"], json!([1, 8, 8, 1]));
    let bounds = ["geospatial_lon_min", "geospatial_lon_max"].map(|name| &read["attributes"][name]);
    assert_eq!(bounds, ["179.95", "-179.9"]);
}

#[test]
#[ignore = "needs ncdump and .ci/python"]
fn a_floats_profiles() {
    let read = judged_against_csv(
        &imported("solo2-v1.6"),
        "--serial=8123",
        &[&CTD[..], &DERIVED].concat(),
    );
    assert_eq!(read["values"]["dive"], json!([1, 2, 3]));
    assert_eq!(read["values"]["tests_failed"], json!([0, 0, 0]));
    let was_compared = |at: usize| read["values"]["tests_run"][at].as_u64().unwrap() & 1 << 18 != 0;
    assert_eq!([was_compared(0), was_compared(1)], [false, true]);
    assert_eq!(read["values"]["qartod_density_spike_flag"][0][0], 2);
}

#[test]
#[ignore = "needs ncdump and .ci/python"]
fn engineering_data_of_gliders_and_of_a_float() {
    for station in [imported("spray"), imported("solo2-v1.6")] {
        let source = "--mission=line90 --table=engineering";
        let (read, _) = judged(&station, source);
        let csv = export(&station, &format!("--format csv {source}")).succeeded().out;
        let names = csv.lines().next().unwrap().split(',');
        for name in names.filter(|it| !["time", "latitude", "longitude", "mission"].contains(it)) {
            let found = read["values"][name].as_array().expect(name).iter().map(Value::as_f64);
            assert!(found.eq(numbers(&csv, name)), "{name}");
        }
    }
}

#[test]
#[ignore = "needs ncdump and .ci/python"]
fn drops_by_mail_from_a_file_and_on_a_mission_with_a_glider() {
    let (station, columns) = (imported("xbt-parcels"), ["depth_m", "temperature_degc"]);
    let read = judged_against_csv(&station, "--serial=201", &columns);
    assert_eq!(read["sizes"], json!({ "profile": 5, "level": 900 }));
    assert!(read["attributes"]["summary"].as_str().unwrap().contains("thinned"));

    station.write("drop.nc", drop_files::made_up());
    let read = judged_against_csv(&station, "drop.nc", &columns);
    assert_eq!(read["values"]["time"], json!(["2007-05-10T00:09:30.000"]));

    let mission = station.read("missions/line90.toml");
    station
        .write("missions/line90.toml", mission + "[[vehicle]]\nserial = 12\nplatform = 'spray'\n");
    station.write("archive/line90/0012.txt", spray_archive());
    let read = judged_against_csv(&station, "--mission=line90", &[&CTD[..], &["depth_m"]].concat());
    assert_eq!(read["sizes"]["profile"], 8);
}

#[test]
#[ignore = "needs ncdump and .ci/python"]
fn ensembles_as_time_by_cell() {
    let station = Station::empty();
    station.write("a.000", adcp::frames().concat());
    let (read, dump) = judged(&station, "a.000");
    assert_eq!(read["sizes"], json!({ "time": 2, "cell": 2 }));
    assert_eq!(
        read["values"]["time"],
        json!(["2025-01-01T01:00:00.000", "2025-01-01T02:00:00.000"])
    );
    assert_eq!(
        read["values"]["velocity_east"],
        json!([[f64::from(1.234_f32), null], [f64::from(0.001_f32), null]])
    );
    assert_eq!(read["values"]["bottom_range_1"], json!([10.5, null]));
    assert!(dump.contains("velocity_north = -0.005, _, 0.002, _ ;"), "{dump}");

    station.write("more.000", adcp_extras::frames());
    let (_, dump) = judged(&station, "more.000");
    assert!(dump.contains("second_velocity_east = 0.7, _, _, 0.8, _, _ ;"), "{dump}");
    assert!(dump.contains("velocity_beam_5 = -0.05, _, 0.07, _, _, _ ;"), "{dump}");

    station.write("twice.000", adcp::frames().concat().repeat(2));
    assert_eq!(judged(&station, "twice.000").0["sizes"], json!({ "record": 4, "cell": 2 }));
    assert_eq!(
        judged(&adcp::mooring(), "--serial=301").0["attributes"]["coordinate_system"],
        "earth"
    );
}
