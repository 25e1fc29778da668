//! From archives, drop files and PD0 files to the files that science wants.

mod model;
mod quality;

/// A valid fix on a day of September 2006, so many minutes north of 32 N.
fn fix(dive: i32, phase: u8, day_and_time: &str, minutes_north: f64) -> String {
    let (day, time) = day_and_time.split_once(' ').unwrap();
    format!(
        "G {dive} {phase} {day} Sep 2006 {time} 1 +32 {minutes_north:.2} -117 0.00 50 4 22 37 48 2.4 0 0\n"
    )
}

/// A packet's `D` line and rows, from counts of pressure, temperature and salinity.
fn profile(dive: i32, packet: u8, rows: &[[i32; 3]]) -> String {
    let row = |[p, t, s]: &[i32; 3]| format!("p {dive} {packet} {p} {t} {s} 0\n");
    format!("D {dive} {} npts\n{}", rows.len(), rows.iter().map(row).collect::<String>())
}

const USUAL_CALIBRATION: &str =
    "VN 12 3 2 0612\nCP12 -10 0.04 0 1\nCT22 -5 0.001 0 1\nCS32 -1 0.001 0 1\n";
