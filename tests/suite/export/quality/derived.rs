//! Depth and the other values of TEOS-10.

use sbdshore_tests::outside_sample;
use sha2::{Digest, Sha256};

use super::*;
use crate::export::{column, export, export_bytes, imported, numbers};

/// Our columns, those of the check values, and how far they may differ.
const BOUNDS: [(&str, &str, f64); 5] = [
    ("depth_m", "depth_m", 0.0001),
    ("conductivity_s_m", "conductivity_s_m", 0.000_002),
    ("conservative_temperature_degc", "conservative_temperature", 0.004),
    ("density_kg_m3", "density_from_reference_salinity", 0.0004),
    // The check value is of absolute salinity.
    ("sigma0_kg_m3", "sigma0", 0.019),
];

fn assert_agrees_with(expected: &str) {
    let value = |name: &str, row: usize| numbers(expected, name)[row].unwrap();
    for row in 0..expected.lines().count() - 1 {
        let level =
            ["pressure_dbar", "temperature_degc", "practical_salinity"].map(|it| value(it, row));
        let fix = fix_at(1, "21 Sep 2006 12:00", [value("latitude", row) as i32, 150], 0.0);
        let csv = export_bytes(fix + &cast(1, &[level]), "--format csv").succeeded().out;
        for (ours, theirs, bound) in BOUNDS {
            let error = numbers(&csv, ours)[0].unwrap() - value(theirs, row);
            assert!(error.abs() <= bound, "{ours} of {level:?} is off by {error}");
        }
    }
}

#[test]
fn values_agree_with_pythons_gsw() {
    assert_agrees_with(
        "practical_salinity,temperature_degc,pressure_dbar,latitude,depth_m,conductivity_s_m,\
         conservative_temperature,sigma0,density_from_reference_salinity\n\
         36.5,28,10,0,9.944839,5.836364,27.941599,23.524142,1023.565973\n\
         34.6,2,2000,-55,1972.544150,3.132087,1.863781,27.668212,1036.875810\n",
    );
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn values_agree_with_all_the_check_values() {
    let path = outside_sample("data-centres/constructed/teos10.csv");
    assert_agrees_with(&std::fs::read_to_string(path).unwrap());
}

#[test]
fn a_derived_value_has_the_worst_flag_of_its_inputs_and_is_missing_with_one() {
    let levels = [[-3.0, 12.0, 34.0], [10.0, 11.0, 41.5], [20.0, 10.0, -1.0], [30.0, 9.0, 34.2]];
    let fixed = fix_at(1, "21 Sep 2006 12:00", [32, -117], 0.0) + &cast(1, &levels);
    let csv = export_bytes(fixed + &cast(2, &levels[3..]), "--format csv").succeeded().out;
    let is_there = |name| Vec::from_iter(numbers(&csv, name).iter().map(Option::is_some));
    assert_eq!(column(&csv, "depth_qc").concat(), "31119");
    assert_eq!(is_there("depth_m"), [true, true, true, true, false]);
    for name in ["conductivity_qc", "density_qc", "sigma0_qc", "conservative_temperature_qc"] {
        assert_eq!(column(&csv, name).concat(), "34911", "{name}");
    }
    assert_eq!(is_there("density_kg_m3"), [true, true, false, true, true]);
}

/// The digests are of what release 0.1.0 exported, which had a depth only for XBTs.
#[test]
fn the_released_columns_are_otherwise_as_they_were() {
    for (sample, digest) in [
        ("spray", "72b776c4d782c661"),
        ("solo2-v1.6", "84ca098adb1730a6"),
        ("xbt-parcels", "eb92457a1f709840"),
    ] {
        let csv = export(&imported(sample), "--format csv --mission line90").succeeded().out;
        let mut released = String::new();
        for (row, line) in csv.lines().enumerate() {
            let mut cells: Vec<_> = line.split(',').take(16).collect();
            if row > 0 && !cells[4].is_empty() {
                (cells[8], cells[12]) = ("", "9");
            }
            released += &(cells.join(",") + "\n");
        }
        assert_eq!(hex::encode(&Sha256::digest(released)[..8]), digest, "{sample}");
    }
}
