//! CSV tables of gliders and floats.

use sbdshore_tests::{json_file, own};

use super::{column, export, export_bytes, imported, numbers, profile, spray_archive};

fn spray_table(table: &str) -> String {
    export_bytes(spray_archive(), &format!("--format csv --table {table}")).succeeded().out
}

#[test]
fn profiles_have_their_values_and_flags_and_nothing_for_what_is_absent() {
    let ran = export_bytes(spray_archive(), "--format csv").succeeded();
    let rows: Vec<&str> = ran.out.lines().collect();
    assert_eq!(
        [rows[0], rows[1], rows[50]],
        [
            "dive,time,latitude,longitude,pressure_dbar,temperature_degc,salinity_psu,optical,depth_m,\
             pressure_qc,temperature_qc,salinity_qc,depth_qc,serial,mission,restarts,\
             conductivity_s_m,density_kg_m3,sigma0_kg_m3,conservative_temperature_degc,\
             conductivity_qc,density_qc,sigma0_qc,conservative_temperature_qc,\
             time_qc,position_qc,tests_failed",
            "135,2006-09-21T22:53:00Z,32.85,-117.29,500.04,6.069,34.281,0.126,495.9217,1,1,1,1,12,LINE90,0,\
             3.401457,1029.2712,26.9822,6.0273,1,1,1,1,1,1,",
            "136,,,,500.16,6.039,34.285,,,1,1,1,9,12,LINE90,0,\
             3.399125,1029.279,26.9891,5.9973,1,1,1,1,9,9,",
        ]
    );
    assert_eq!(rows.len(), 1 + 49 + 21 + 20);
    assert!(ran.log.lines().count() == 1 && ran.log.ends_with("as RAW lines: 1\n"), "{}", ran.log);
}

#[test]
fn a_flag_never_takes_the_place_of_its_value() {
    let csv = export_bytes(profile(1, 0, &[[500, 60_000, 35_000]]), "--format csv").succeeded().out;
    assert_eq!([column(&csv, "temperature_degc"), column(&csv, "temperature_qc")], [["55"], ["4"]]);
}

#[test]
fn a_gliders_other_tables() {
    let fixes = spray_table("fixes");
    assert_eq!(column(&fixes, "valid"), ["1", "1", "1", "0", "1", "1"]);
    assert!(fixes.contains("\n136,2006-09-21T23:01:00Z,,,1,0,50,"), "{fixes}");

    let engineering = spray_table("engineering");
    assert_eq!(column(&engineering, "altimeter_m"), ["99", "44", "42"]);
    assert_eq!(column(&engineering, "vacuum_inhg"), ["10.32"; 3]);
    assert_eq!(column(&spray_table("doppler"), "east_m_s")[..3], ["0.176", "-0.264", "-0.054"]);
    assert_eq!(column(&spray_table("waypoints"), "waypoint_longitude")[1], "-120.782");

    // In 11,520 s it made 3,697 m west and 2,185 m south, and reckoned on 2,296 and 1,608.
    let currents = spray_table("currents");
    assert_eq!(
        [numbers(&currents, "east_m_s"), numbers(&currents, "north_m_s")],
        [[Some(-0.1216)], [Some(-0.0501)]]
    );
    assert!(currents.contains("not checked on real dives"));
}

#[test]
fn a_table_with_no_row_is_refused_and_the_others_are_named() {
    export_bytes(spray_archive(), "--format csv --table rise")
        .failed_saying(&["\"rise\"", "fixes", "doppler"]);
}

#[test]
fn no_text_becomes_a_formula() {
    let echoes = [
        "=1+1",
        "+1",
        "-1",
        "@SUM(A1)",
        r"\x20=1",
        r"\x09=1",
        r"R 1;=2;\x0d\x0a=3",
        "a,=4",
        "R -1;",
    ];
    let lines: String = echoes.iter().map(|echo| format!("S 1 {echo}\n")).collect();
    let csv = export_bytes(format!("MD - =A1 text\n{lines}"), "--format csv --table commands")
        .succeeded()
        .out;
    let cells = csv
        .lines()
        .skip(1)
        .map(|row| row.strip_prefix("1,,,,").unwrap().strip_suffix(",,'=A1,0").unwrap());
    assert_eq!(
        cells.collect::<Vec<_>>(),
        [
            "'=1+1",
            "'+1",
            "'-1",
            "'@SUM(A1)",
            "' =1",
            r"\x09=1",
            r"R 1;'=2;\x0d\x0a=3",
            "\"a,=4\"",
            "R -1;"
        ]
    );
}

#[test]
fn a_floats_profiles_are_its_final_counts_though_packets_came_late() {
    let station = imported("solo2-v1.6");
    let expected = json_file(&own("samples/solo2-v1.6/expected/dives.json"));
    for (dive, expected) in expected.as_object().unwrap() {
        let ran =
            export(&station, &format!("--serial 8123 --format csv --dive {dive}")).succeeded();
        let sensors = [
            ("pressure_dbar", 25.0, 10.0),
            ("temperature_degc", 1e3, 5.0),
            ("salinity_psu", 1e3, 1.0),
        ];
        for (place, (name, gain, offset)) in sensors.into_iter().enumerate() {
            let rows = expected["rows"].as_array().unwrap().iter();
            let values =
                rows.map(|row| Some((row[place].as_f64().unwrap() - gain * offset) / gain));
            assert_eq!(
                numbers(&ran.out, name),
                values.collect::<Vec<_>>(),
                "{name} of dive {dive}"
            );
        }
        let latitude = numbers(&ran.out, "latitude")[0].unwrap();
        assert!((latitude - expected["lat"].as_f64().unwrap()).abs() <= 5e-5);
        assert_eq!((column(&ran.out, "restarts")[0], ran.log.as_str()), ("0", ""));
    }
}

const FLOAT: &str = "\
FS 7 1
fs shallowest 150 11000 50000
FG 7 f0 10 10 500 2 5000 -25
D 7 1 npts
p 7 0 1100 6000 50000 0
FT 7 fall 0 2020-01-01T00:00:00Z 3
ft 0 NaN 100 0 0
ft 60000 NaN 10100 0 0
ft 500 NaN 0 0 0
FT 7 fall 1 2020-01-02T00:00:00Z 1
ft 5 4 10200 0 0
FC 7 3 0 00 1 42
";

#[test]
fn a_floats_own_gains_scale_its_profile_series_and_engineering() {
    let table =
        |name: &str| export_bytes(FLOAT, &format!("--format csv --table {name}")).succeeded().out;
    assert!(table("profiles").contains("\n7,,,,100,10,35,,,1,1,1,9,"));
    let engineering = table("engineering");
    assert_eq!(
        ["shallowest_pressure_dbar", "sbd_sending_s"].map(|name| column(&engineering, name)),
        [["5"], ["42"]]
    );
    let fall = table("fall");
    assert_eq!(column(&fall, "pressure_dbar"), ["0", "1000", "", "1010"]);
    // The third row's seconds have wrapped.
    assert_eq!(
        column(&fall, "row_time"),
        ["2020-01-01T00:00:00Z", "2020-01-01T16:40:00Z", "", "2020-01-02T00:00:05Z"]
    );
}

#[test]
fn gains_that_are_assumed_flag_the_profile_and_damaged_ones_give_no_value() {
    let assumed = export_bytes(FLOAT.replace("f0", "assumed"), "--format csv").succeeded();
    assert!(
        assumed.out.contains(",100,10,35,,,3,3,3,9,")
            && assumed.log.contains("lacks its own gains")
    );
    let damaged = export_bytes(FLOAT.replace("f0 10", "f0 1O"), "--format csv").succeeded();
    assert!(damaged.out.contains("\n7,,,,,,,,,9,9,9,9,") && damaged.log.contains("line 3"));
}
