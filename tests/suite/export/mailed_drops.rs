//! Turo's formats, from drops that came by mail.

use sbdshore_tests::{Station, files_in, json_file, outside_sample};

use super::{column, export, export_bytes, imported};

const DROP: &str = "\
XB 8 2015-12-31T23:59Z -62.9997 -0.0045 VLHJ 052 72 1 5
t 4.0 28.950
t 50.0 -0.025
t 99.5 -1.750
t 350.0 2.000
t 350.0 2.045
";

fn text(format: &str) -> String {
    export_bytes(DROP, &format!("--format {format}")).succeeded().out
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn every_vector_gives_its_jjvv_by_way_of_the_archive() {
    let files = files_in(&outside_sample("xbt-vectors"));
    let vectors: Vec<_> = files.iter().filter(|path| path.extension().unwrap() == "json").collect();
    assert_eq!(vectors.len(), 7);
    for path in vectors {
        let (vector, station) = (json_file(path), Station::empty());
        station.write("sent", hex::decode(vector["txdata_hex"].as_str().unwrap()).unwrap());
        let time = format!("{}-12-31T23:59:59Z", vector["year"]);
        let lines = station.ok(&["decode", "--platform", "xbt", "--time", &time, "sent"]).out;
        let jjvv = export_bytes(lines, "--format jjvv --call-sign SHIP").succeeded().out;
        assert_eq!(jjvv.trim_end(), vector["jjvv"], "{}", path.display());
    }
}

#[test]
fn jjvv_rounds_halves_away_from_zero_and_from_the_position_as_sent() {
    // 0.0045 was sent as 13/2900, which is 0.00448.
    assert_eq!(
        text("jjvv"),
        "JJVV 31125 2359/ 563000 000004 88888 05272 04290 50000 99901 00518 99903 50020 50020 VLHJ=\n"
    );
}

#[test]
fn jjvv_refuses_what_it_cannot_say() {
    let jjvv = |from: &str, to: &str| export_bytes(DROP.replace(from, to), "--format jjvv");
    jjvv("VLHJ", "-").failed_saying(&["no call sign", "--call-sign"]);
    jjvv("VLHJ", r"A\x20B=").failed_saying(&["call sign", "does not fit"]);
    jjvv(" 052 ", " 1023 ").failed_saying(&["probe code, 1023"]);
    jjvv("28.950", "50.000").failed_saying(&["temperature, 50.000"]);
    assert!(jjvv(" 72 ", " 127 ").succeeded().out.contains(" 05299 "));
    assert!(jjvv("72 1", "72 0").succeeded().log.contains("do not forward"));
}

#[test]
fn sage_starts_at_the_surface_and_names_no_file() {
    assert_eq!(
        text("sage"),
        "Sage Input File\n31/12/2015\n23:59\n\n63 00 S\n00 00 W\n350\n6\nDepth Temp\n\
         0 29.0\n4 29.0\n50 0.0\n100 -1.8\n350 2.0\n350 2.0\n"
    );
}

#[test]
fn meta_has_what_was_sent_and_leaves_the_rest_blank() {
    let meta = text("meta");
    assert_eq!(meta.lines().count(), 33);
    assert_eq!(
        meta.lines().filter(|line| !line.ends_with(": ")).collect::<Vec<_>>(),
        [
            "Data type: XBT",
            "Call sign: VLHJ",
            "Probe type: Sippican Deep Blue",
            "Probe code: 052",
            "Depth coefficients: 6.691,0.00225",
            "Interface type: Quoll",
            "Interface code: 72",
            "Drop no.: 8",
            "Drop time: 31/12/2015 23:59 +0000",
            "Drop position: 62 59.979S 00 00.269W",
        ]
    );
}

#[test]
fn calc_states_its_salinity() {
    let usual = export_bytes(DROP, "--format calc").succeeded();
    assert!(usual.log.contains("salinity of 35") && usual.out.contains("-salinity-35\n"));
    // The example of Turo's specification, which prints 1441.925.
    let example = "XB 1 2010-01-23T04:05Z -45 148 - 052 72 1 1\nt 0.4 1.735\n";
    let calc = export_bytes(example, "--format calc --salinity 23.556").succeeded().out;
    assert!(
        calc.starts_with("CALC, Unknown, ")
            && calc.contains(", 0, meters\nTURO Sound Velocity Calculator S/N:")
    );
    assert_eq!(
        calc.split_once("-salinity-23.556\n").unwrap().1,
        "DATE:10023 TIME:0405\nDEPTH OFFSET (M): 0.0\nDEPTH (M) VELOCITY (M/S) TEMP (C)\n0.4 1441.924 1.735\n0  0  0\n"
    );
}

#[test]
fn the_listings_of_resistance_cannot_be_made_and_csv_is_by_depth() {
    export_bytes(DROP, "--format csiro").failed_saying(&["resistance", "not sent"]);
    let csv = text("csv");
    assert_eq!(column(&csv, "depth_m"), ["4", "50", "99.5", "350", "350"]);
    assert_eq!([column(&csv, "pressure_dbar"), column(&csv, "depth_qc")], [[""; 5], ["1"; 5]]);
}

#[test]
fn several_drops_share_a_jjvv_file_and_otherwise_fill_a_folder() {
    let station = imported("xbt-parcels");
    let ran = export(&station, "--serial 201 --format jjvv").succeeded();
    assert!(
        ran.out.lines().count() == 4 && ran.log.contains("drop 4 of 2015-12-31 21:05 is left out")
    );
    let all = export(&station, "--serial 201 --format jjvv --call-sign SHIP").succeeded().out;
    let call_signs = all.lines().map(|message| message.rsplit(' ').next().unwrap());
    assert_eq!(call_signs.collect::<Vec<_>>(), ["VRDE7=", "VRDE7=", "VRDE7=", "SHIP=", "VRDE7="]);

    export(&station, "--serial 201 --format sage").failed_saying(&["5 drops", "--dive"]);
    station.ok(&["export", "--serial=201", "--format=sage", "--out=drops"]);
    assert_eq!(files_in(&station.path("drops")).len(), 5);
    let second = export(&station, "--serial 201 --format sage --dive 2").succeeded().out;
    assert_eq!(station.read("drops/0201-20151231T1905Z-drop002.xbt"), second);
}

#[test]
fn a_drop_replaces_only_itself() {
    let next_lap = DROP.replace("2015-12-31", "2016-03-01");
    let csv =
        export_bytes([DROP, &next_lap, &DROP.replace("28.950", "20.000")].concat(), "--format csv")
            .succeeded()
            .out;
    let temperatures = column(&csv, "temperature_degc");
    assert_eq!((temperatures.len(), temperatures[0], temperatures[5]), (10, "20", "28.95"));
}
