//! From archives, drop files and PD0 files to the files that science wants.

mod adcp;
pub(crate) mod adcp_extras;
mod bufr;
mod centres;
mod command;
mod drop_files;
mod gaps;
mod latest;
mod mailed_drops;
mod model;
mod netcdf;
mod observed;
mod pinned;
mod quality;
mod reader;
mod selection;
mod size;
mod tables;
mod tracks;
mod upgrade;

use std::path::Path;

use sbdshore_tests::{Ran, Station, own};

/// A station with a sample's mail imported.
fn imported(sample: &str) -> Station {
    let sample = own(&format!("samples/{sample}"));
    let station = Station::like(&sample);
    station.import_path(&sample.join("mail"));
    station
}

/// Runs `export` with these words in the station's folder, to standard output.
fn export(station: &Station, words: &str) -> Ran {
    station.run(&["export", "--out", "-"].into_iter().chain(words.split(' ')).collect::<Vec<_>>())
}

/// The same, of a file with this content.
fn export_bytes(content: impl AsRef<[u8]>, words: &str) -> Ran {
    let station = Station::empty();
    station.write("input", content);
    export(&station, &format!("input {words}"))
}

fn export_file(path: &Path, words: &str) -> Ran {
    export_bytes(std::fs::read(path).unwrap(), words)
}

fn spray_archive() -> String {
    std::fs::read_to_string(own("samples/spray/expected/0012.txt")).unwrap()
}

/// The cells under a CSV's heading. No cell to their left may hold a comma.
fn column<'a>(csv: &'a str, name: &str) -> Vec<&'a str> {
    let heading = csv.lines().next().unwrap();
    let place = heading.split(',').position(|found| found == name).expect(heading);
    csv.lines().skip(1).map(|row| row.split(',').nth(place).unwrap()).collect()
}

fn numbers(csv: &str, name: &str) -> Vec<Option<f64>> {
    let cells = column(csv, name).into_iter().map(str::trim);
    cells.map(|cell| (!cell.is_empty()).then(|| cell.parse().unwrap())).collect()
}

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
