//! Turo's netCDF drop files.

use std::collections::BTreeMap;

use proptest::prelude::*;
use sbdshore_export::xbt::{DropFile, State, sound_speed_m_s};
use sbdshore_export::{EXPORTERS, Request, Source};
use sbdshore_tests::{Station, hour, json_file, outside_sample, own, run, seeded};
use serde_json::json;

use super::{column, export_bytes, export_file, numbers};

/// `drop.cdl`, as `ncgen` writes it.
pub(super) fn made_up() -> Vec<u8> {
    std::fs::read(own("fixtures/turo/drop.nc")).unwrap()
}

fn text(words: &str) -> String {
    export_bytes(made_up(), &format!("--format {words}")).succeeded().out
}

/// `drop.cdl` with some words changed, in one of `ncgen`'s kinds.
fn generated(kind: &str, changes: &[(&str, &str)]) -> Vec<u8> {
    let (station, cdl) =
        (Station::empty(), std::fs::read_to_string(own("fixtures/turo/drop.cdl")).unwrap());
    station.write("drop.cdl", changes.iter().fold(cdl, |cdl, (from, to)| cdl.replace(from, to)));
    let mut ncgen = std::process::Command::new("ncgen");
    run(ncgen.args(["-k", kind, "-o", "drop.nc", "drop.cdl"]).current_dir(station.path("")))
        .succeeded();
    std::fs::read(station.path("drop.nc")).unwrap()
}

#[test]
fn the_listings_have_every_sample_as_measured() {
    let rows = [
        "    0.000,   0.67, 4703.500, 27.10",
        "    0.110,   4.01, 4703.400, 26.40",
        "    0.219,  50.00, 4702.900, 26.43",
        "    0.329,  99.60, 4703.200, 31.00",
        "    0.438, 150.00, 9000.000, 12.25",
        "    0.548, 201.00,         ,      ",
        "    0.657, 250.00, 1000.000, 36.27",
    ];
    let listed = |prefix: &str| rows.map(|row| format!("{prefix}{row}\n")).concat();
    assert_eq!(text("csv"), format!("Time,Depth,Resistance,Temperature\n{}", listed("")));
    let header = "HShip  Petrel\nHCruise  V7\nHLineNo  \nHDrop number  8\nHLatitude  49:00.00S\nHLongitude  170:50.00W\n\
                  HBottom depth unknown\nHProbe type  DeepBlue\nHHardware version  5.3.3\nHHardware serial no.  031\n\
                  HFirmware version  \nHHardware calibration  \nS Probe launched,10-May-2007,00:09:30\n\
                  DDate  10-May-2007\nDTime (UTC)  00:09:30\nDLast header record\n";
    assert_eq!(text("csiro"), header.to_owned() + &listed("D"));
}

#[test]
fn the_products_take_processed_values_and_no_bad_one() {
    assert_eq!(
        text("jjvv"),
        "JJVV 10057 0009/ 549000 170833 88888 05272 04264 99901 00264 50123 TEST1=\n"
    );
    let sage = text("sage");
    assert!(
        sage.ends_with(
            "/input\n49 00 S\n170 50 W\n150\n4\nDepth Temp\n0 26.4\n4 26.4\n100 26.4\n150 12.3\n"
        ),
        "{sage}"
    );
    let calc = text("calc");
    let depths = calc.lines().skip(5).map(|row| row.split(' ').next().unwrap());
    assert_eq!(depths.collect::<Vec<_>>(), ["0.7", "4.0", "50.0", "99.6", "150.0", "0"]);
    assert!(calc.starts_with("CALC, 904181, "));
    let meta = text("meta");
    assert!(meta.ends_with("Post drop comments: Wire broke. Spike removed.\nDrop time: 10/05/2007 00:09 +0000\nDrop position: 49 00.000S 170 50.000W\n"), "{meta}");
}

#[test]
fn turos_flags_come_through() {
    assert_eq!(
        column(&text("csv --table samples"), "turo_qc"),
        ["79", "0", "0", "26", "0", "192", "137"]
    );
    assert_eq!(
        column(&text("csv --table profiles"), "temperature_qc"),
        ["3", "1", "1", "1", "1", "9", "4"]
    );
}

#[test]
fn damage_gets_a_named_cause() {
    let bytes = made_up();
    let csv = |bytes: &[u8]| export_bytes(bytes, "--format csv");
    let replaced = |from: i32, to: i32| {
        let place = bytes.windows(4).rposition(|four| four == from.to_be_bytes()).unwrap();
        [&bytes[..place], &to.to_be_bytes(), &bytes[place + 4..]].concat()
    };
    csv(&bytes[..bytes.len() - 4]).failed_saying(&["truncated", "sampleQC"]);
    csv(&bytes[..100]).failed_saying(&["truncated", "header"]);
    csv(&replaced(20_070_510, 20_070_230)).failed_saying(&[
        "woce_date",
        "20070230",
        "impossible date",
    ]);
    csv(&replaced(930, 970)).failed_saying(&["woce_time", "970", "impossible time"]);
    csv(b"\x89HDF\r\n\x1a\n\0\0\0\0").failed_saying(&["netCDF-4", "nccopy"]);
}

#[test]
fn no_length_or_count_in_a_header_is_trusted() {
    let bytes = made_up();
    for place in (4..bytes.len() - 4).step_by(4) {
        let mut damaged = bytes.clone();
        damaged[place..place + 4].copy_from_slice(&i32::MAX.to_be_bytes());
        assert!(DropFile::read(&damaged).ok().is_none_or(|file| file.samples.len() <= 7));
        assert!(DropFile::read(&bytes[..place]).is_err());
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn changed_bytes_never_panic_any_format(edits in proptest::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut bytes = made_up();
        edits.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        for (file, exporter) in DropFile::read(&bytes).iter().cycle().zip(EXPORTERS) {
            let mut out = Vec::new();
            let written = Request::new(exporter, hour(0)).write(Source::DropFile(file.clone()), &mut out, &mut Vec::new());
            prop_assert_eq!(written.is_ok(), !out.is_empty());
        }
    }
}

#[test]
#[ignore = "needs ncgen"]
fn other_kinds_of_netcdf_are_read_or_named() {
    let original = DropFile::read(&made_up()).unwrap();
    assert_eq!(DropFile::read(&generated("classic", &[])).unwrap(), original);
    assert_eq!(
        DropFile::read(&generated("64-bit offset", &[("time = 1 ;", "time = UNLIMITED ;")]))
            .unwrap(),
        original
    );
    export_bytes(generated("netCDF-4", &[]), "--format csv").failed_saying(&["netCDF-4"]);
    export_bytes(generated("cdf5", &[]), "--format csv").failed_saying(&["CDF-5"]);
    export_bytes(generated("classic", &[("woce_date", "day")]), "--format csv")
        .failed_saying(&["no Turo drop file", "woce_date"]);
}

#[test]
#[ignore = "needs ncgen"]
fn a_drop_with_no_quality_control_is_told_of() {
    let ran =
        export_bytes(generated("classic", &[("sampleQC", "other")]), "--format jjvv").succeeded();
    assert!(ran.out.ends_with(" 99902 50363 TEST1=\n") && ran.log.contains("no quality control"));
}

#[test]
#[ignore = "needs ncgen"]
fn an_xsv_gives_the_speeds_that_it_measured() {
    let changes = [
        ("\"XBT\"", "\"XSV\""),
        ("procTemperature", "procSoundSpeed"),
        ("temperature", "soundSpeed"),
        ("27.1,", "1500.25,"),
    ];
    let xsv = generated("classic", &changes);
    let ran = export_bytes(&xsv, "--format calc --salinity 30").succeeded();
    assert!(
        ran.out.contains("S/N:8.0.8\n") && ran.out.contains("\n0.7 1500.250 NaN\n"),
        "{}",
        ran.out
    );
    assert!(ran.log.contains("as the XSV measured it"));
    assert_eq!(
        numbers(
            &export_bytes(&xsv, "--format csv --table samples").succeeded().out,
            "sound_speed_m_s"
        )[0],
        Some(1500.25)
    );
    for format in ["jjvv", "csv", "netcdf"] {
        export_bytes(&xsv, &format!("--format {format}")).failed_saying(&["no temperature"]);
    }
}

fn real(name: &str) -> DropFile {
    DropFile::read(&std::fs::read(outside_sample(&format!("xbt-real/{name}"))).unwrap()).unwrap()
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn real_files_agree_with_their_summaries() {
    let summaries = json_file(&outside_sample("xbt-real/drop-summaries.json"));
    assert_eq!(summaries.as_object().unwrap().len(), 4);
    for (name, summary) in summaries.as_object().unwrap() {
        let file = real(name);
        let (at, mut flags) = (file.position, BTreeMap::new());
        file.samples
            .iter()
            .for_each(|sample| *flags.entry(sample.quality.0.to_string()).or_insert(0) += 1);
        let number = |format: &str| at.time.format(format).to_string().parse::<u32>().unwrap();
        let [first, last] = [file.samples[0], *file.samples.last().unwrap()].map(|it| {
            [it.depth_m, it.resistance_ohm.unwrap(), it.temperature_degc.unwrap()]
                .map(|value| (value as f32).to_string().parse::<f64>().unwrap())
        });
        let found = json!({
            "samples": file.samples.len(), "woce_date": number("%Y%m%d"), "woce_time": number("%H%M%S"),
            "first_depth_res_temp": first, "last_depth_res_temp": last, "qc_unsigned_counts": flags,
        });
        found
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(value, &summary[key], "{key} of {name}"));
        for (key, degrees) in [("latitude", at.latitude_deg), ("longitude", at.longitude_deg)] {
            assert!((degrees - summary[key].as_f64().unwrap()).abs() < 1e-12);
        }
        for (key, value) in summary["attributes"].as_object().unwrap() {
            assert_eq!(file.attribute(key), value.as_str().unwrap().trim(), "{key} of {name}");
        }
        let path = outside_sample(&format!("xbt-real/{name}"));
        assert_eq!(
            column(&export_file(&path, "--format csv").succeeded().out, "Depth").len(),
            file.samples.len()
        );
    }
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn sound_speed_is_turos_own_to_a_millimetre_a_second() {
    for name in ["_drop001.nc", "drop002.nc"] {
        let file = real(name);
        let errors = file.samples.iter().map(|at| {
            let speed = sound_speed_m_s(
                at.processed_temperature_degc.unwrap(),
                33.5,
                at.depth_m,
                file.position.latitude_deg,
            );
            (speed - at.sound_speed_m_s.unwrap()).abs()
        });
        let worst = errors.fold(0.0, f64::max);
        println!("{name}: {} samples, at worst {worst:.5} m/s", file.samples.len());
        assert!(worst < 0.001);

        // With no flag, the ship's salinity is found again.
        let ran =
            export_file(&outside_sample(&format!("xbt-real/{name}")), "--format calc").succeeded();
        assert!(ran.log.contains("salinity of 33.5;"), "{}", ran.log);
        let kept: Vec<_> =
            file.samples.iter().filter(|at| at.quality.state() != State::Bad).collect();
        assert_eq!(ran.out.lines().count(), 5 + kept.len() + 1);
        for (row, sample) in ran.out.lines().skip(5).zip(kept) {
            let speed: f64 = row.split(' ').nth(1).unwrap().parse().unwrap();
            assert!((speed - sample.sound_speed_m_s.unwrap()).abs() < 0.001, "{row}");
        }
    }
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn a_thinned_real_profile_stays_close_to_every_good_sample() {
    let sage = export_file(&outside_sample("xbt-real/drop002.nc"), "--format sage").succeeded().out;
    let pair = |row: &str| {
        <[f64; 2]>::try_from(row.split(' ').map(|it| it.parse().unwrap()).collect::<Vec<_>>())
            .unwrap()
    };
    let points: Vec<_> = sage.lines().skip(9).map(pair).collect();
    assert!((10..100).contains(&points.len()));
    for at in real("drop002.nc").samples.iter().filter(|at| at.quality.state() == State::Good) {
        let below =
            points.partition_point(|[depth_m, _]| *depth_m < at.depth_m).min(points.len() - 1);
        let ([z0, t0], [z1, t1]) = (points[below - 1], points[below]);
        let slope = (t1 - t0) / (z1 - z0);
        // The tolerance, and the rounding of temperature and depth.
        let allowed = 0.1 + 0.05 + 0.5 * slope.abs();
        assert!(
            (t0 + slope * (at.depth_m - z0) - at.temperature_degc.unwrap()).abs() <= allowed,
            "{at:?}"
        );
    }
}

#[test]
#[ignore = "needs ncgen"]
fn a_missing_value_of_any_type_is_a_gap() {
    let expected = text("csv --table samples");
    assert!(column(&expected, "processed_temperature_degc").contains(&""));
    for marks in ["-99.9f", "-99.9", "-999.f, -99.9f", "\"-99.9\""] {
        let attribute = format!("missing_value = {marks}");
        let file = generated(
            "classic",
            &[("_FillValue = -99.f", &attribute), ("26.38, 12.25, _,", "26.38, 12.25, -99.9,")],
        );
        assert_eq!(
            export_bytes(file, "--format csv --table samples").succeeded().out,
            expected,
            "{marks}"
        );
    }
}
