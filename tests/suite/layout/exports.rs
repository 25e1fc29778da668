//! A layout's records as tables, netCDF and tracks.

use std::process::Command;

use sbdshore_tests::{Station, own, run};
use serde_json::{Value, json};

use super::{BUOY, csv, report, send, station};

fn buoy() -> Station {
    let station = station(BUOY, "");
    let mut unplaced = report(7, 5, 3800);
    unplaced[5..13].fill(0);
    send(
        &station,
        &[
            report(9, 150, 3700),
            b"W=1+1,\x01\xff\x03".to_vec(),
            report(8, -75, 3900),
            b"W,\x04".to_vec(),
            unplaced,
        ],
    );
    station
}

#[test]
fn a_message_is_a_table_in_order_of_time() {
    let station = buoy();
    assert_eq!(
        csv(&station, "waves").out,
        "time,serial,energy_1,energy_2,energy_3,serial_,mission\n\
         2025-01-01T11:00:00Z,'=1+1,1,,3,7,m\n\
         2025-01-01T13:00:00Z,,4,,,7,m\n"
    );
    let main = station.ok(&[
        "export",
        "archive/m/0007.txt",
        "--format=csv",
        "--out=-",
        "--from=2025-01-01T08:00:00Z",
    ]);
    assert_eq!(
        main.out,
        "time,latitude,longitude,temperature,battery,serial,mission\n\
         2025-01-01T08:00:00Z,66.08,-31.25,-0.75,3.9,7,m\n\
         2025-01-01T09:00:00Z,66.09,-31.25,1.5,3.7,7,m\n"
    );
    assert!(main.log.contains("--table also takes waves"), "{main:?}");
    for format in ["--format=csv", "--format=netcdf"] {
        station
            .run(&["export", "--serial=7", format, "--table=wave", "--out=x"])
            .failed_saying(&["report, waves"]);
    }
}

#[test]
fn the_track_has_each_fix() {
    let track: Value =
        buoy().ok(&["export", "--serial=7", "--format=geojson", "--out=-"]).out.parse().unwrap();
    assert_eq!(
        track["features"][0]["geometry"]["coordinates"],
        json!([[-31.25, 66.08], [-31.25, 66.09]])
    );
}

#[test]
#[ignore = "needs ncdump and .ci/python"]
fn netcdf_follows_cf() {
    let station = buoy();
    let judged = |table: &str| {
        station.ok(&["export", "--serial=7", "--format=netcdf", "--table", table, "--out=out.nc"]);
        let mut reader = Command::new(own("../target/python/bin/python"));
        let read: Value = run(reader.arg(own("tools/read_netcdf.py")).arg(station.path("out.nc")))
            .succeeded()
            .out
            .parse()
            .unwrap();
        assert_eq!(read["cf_findings"], json!([]));
        (read, run(Command::new("ncdump").arg(station.path("out.nc"))).succeeded().out)
    };
    let (read, dump) = judged("report");
    assert_eq!(read["attributes"]["featureType"], "trajectory");
    assert_eq!(read["values"]["latitude"], json!([null, 66.08, 66.09]));
    assert_eq!(read["values"]["temperature"], json!([0.05, -0.75, 1.5]));
    assert_eq!(read["values"]["time"][2], "2025-01-01T09:00:00.000");
    assert!(dump.contains("temperature:units = \"degC\""), "{dump}");
    let (read, dump) = judged("waves");
    assert_eq!(read["values"]["energy"], json!([[1.0, null, 3.0], [4.0, null, null]]));
    assert_eq!(read["values"]["serial"], json!(["=1+1", ""]));
    assert!(dump.contains("energy:units_label = \"blips\""), "{dump}");
}
