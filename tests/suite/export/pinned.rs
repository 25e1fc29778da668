//! What release 0.1.0 exported, showed and plotted, which later versions must give too.
//!
//! Each file of `tests/pinned/exports` has a command's exit code, the size and digest of its
//! output, and its log. That release made them.

use std::fs;
use std::path::Path;
use std::process::Command;

use sbdshore_tests::{Station, files_in, own, run};
use sha2::{Digest, Sha256};

use super::imported;
use crate::web::{WEB, address_in, request};

const FORMATS: [&str; 9] =
    ["csv", "netcdf", "geojson", "kml", "jjvv", "csiro", "meta", "sage", "calc"];
const TABLES: &str = "profiles fixes engineering currents waypoints commands doppler flight fall \
    rise surface drift pump valve high-resolution second-temperature ensembles waves samples";

/// The answers of one station.
struct Transcript {
    station: Station,
    text: String,
}

impl Transcript {
    fn of(station: Station) -> Self {
        Self { station, text: String::new() }
    }

    fn run(&mut self, words: &str) {
        let output = self.station.command(&Vec::from_iter(words.split(' '))).output().unwrap();
        self.text += &format!("{words}: exit {}, ", output.status.code().unwrap());
        self.add_digest(output.stdout);
        let log = String::from_utf8(self.without_folder(output.stderr)).unwrap();
        self.text.extend(log.lines().map(|line| format!("    {line}\n")));
    }

    fn add_digest(&mut self, bytes: Vec<u8>) {
        let bytes = without_creation_time(self.without_folder(bytes));
        let digest = hex::encode(&Sha256::digest(&bytes)[..8]);
        self.text += &format!("{} bytes, {digest}\n", bytes.len());
    }

    fn without_folder(&self, bytes: Vec<u8>) -> Vec<u8> {
        let folder = self.station.path("").display().to_string();
        match String::from_utf8(bytes) {
            Ok(text) => text.replace(&folder, "").into_bytes(),
            Err(binary) => binary.into_bytes(),
        }
    }

    /// Every format and every table.
    fn export(&mut self, source: &str) {
        for format in FORMATS {
            self.run(&format!("export {source} --out - --format {format}"));
        }
        for table in TABLES.split_whitespace() {
            self.run(&format!("export {source} --out - --format csv --table {table}"));
        }
        for table in ["profiles", "ensembles", "fixes"] {
            self.run(&format!("export {source} --out - --format netcdf --table {table}"));
        }
    }

    /// The formats that give a file for each drop.
    fn export_drops(&mut self, source: &str) {
        self.run(&format!("export {source} --out - --format jjvv --call-sign SHIP"));
        for format in ["meta", "sage", "calc"] {
            self.run(&format!("export {source} --out {format}/ --format {format}"));
            for file in files_in(&self.station.path(format)) {
                self.text += &format!("{format}/{}: ", file.file_name().unwrap().display());
                self.add_digest(fs::read(file).unwrap());
            }
        }
    }

    fn show(&mut self, serial: u32, dives: impl IntoIterator<Item = i32>) {
        self.run(&format!("show {serial}"));
        dives.into_iter().for_each(|dive| self.run(&format!("show {serial} --dive {dive}")));
    }

    fn plot(&mut self, mission: &str, serials: &[u32]) {
        self.station.write("station.toml", WEB);
        let daemon = self.station.start();
        let address = address_in(&daemon, 0);
        for serial in serials {
            let plots = format!("/api/vehicle/{mission}/{serial}");
            let downloads =
                ["csv", "geojson", "kml"].map(|it| format!("/vehicle/{mission}/{serial}/{it}"));
            for path in [plots].into_iter().chain(downloads) {
                let answer = request(&address, &format!("GET {path}"), &address);
                let media_type = answer.head.lines().find(|it| it.starts_with("content-type"));
                self.text += &format!("GET {path}: {}, {}, ", answer.code, media_type.unwrap());
                self.add_digest(answer.body.into_bytes());
            }
        }
    }

    #[track_caller]
    fn assert_pinned(self, name: &str) {
        let pinned = own(&format!("pinned/exports/{name}.txt"));
        let found = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("exports-{name}.txt"));
        fs::write(&found, self.text).unwrap();
        run(Command::new("diff").arg(pinned).arg(found)).succeeded();
    }
}

/// Blanks the time in a netCDF file's `date_created` and `history`, and the date of a CALC file.
fn without_creation_time(mut bytes: Vec<u8>) -> Vec<u8> {
    const TIME_BYTES: usize = "2006-09-21T22:53:00Z".len();
    const DATE_BYTES: usize = "21/09/06".len();
    // A netCDF attribute's name is padded to four bytes, and followed by its type and length.
    let spans = if bytes.starts_with(b"CDF") {
        let starts = [offset_of("date_created", &bytes) + 20, offset_of("history", &bytes) + 16];
        starts.map(|start| start..start + TIME_BYTES).to_vec()
    } else if bytes.starts_with(b"CALC") {
        let end = offset_of(", 0, meters", &bytes);
        Vec::from_iter(Some(end - DATE_BYTES..end))
    } else {
        Vec::new()
    };
    spans.into_iter().for_each(|span| bytes[span].fill(b'-'));
    bytes
}

fn offset_of(text: &str, bytes: &[u8]) -> usize {
    bytes.windows(text.len()).position(|window| window == text.as_bytes()).unwrap()
}

#[test]
fn gliders_are_as_released() {
    let mut transcript = Transcript::of(imported("spray"));
    for source in ["--serial 12", "--serial 13", "--mission line90", "--serial 12 --dive 136"] {
        transcript.export(source);
    }
    transcript.show(12, 133..=139);
    transcript.show(13, 0..=4);
    transcript.plot("line90", &[12, 13]);
    transcript.assert_pinned("spray");
}

#[test]
fn a_float_is_as_released() {
    let mut transcript = Transcript::of(imported("solo2-v1.6"));
    transcript.export("--serial 8123");
    transcript.export("archive/line90/8123.txt --dive 2");
    transcript.show(8123, -1..=4);
    transcript.plot("line90", &[8123]);
    transcript.assert_pinned("solo2-v1.6");
}

#[test]
fn mailed_drops_are_as_released() {
    let mut transcript = Transcript::of(imported("xbt-parcels"));
    transcript.export("--serial 201");
    transcript.export_drops("--serial 201");
    transcript.show(201, 1..=5);
    transcript.plot("line90", &[201]);
    transcript.assert_pinned("xbt-parcels");
}

#[test]
fn a_mission_of_every_platform_is_as_released() {
    let station = Station::empty();
    run(Command::new("cp").arg("-R").arg(own("fixtures/stores/1/.")).arg(station.path("")))
        .succeeded();
    let mut transcript = Transcript::of(station);
    let serials = [12, 13, 201, 301, 8123];
    for serial in serials {
        transcript.export(&format!("archive/m/{serial:04}.txt"));
        transcript.show(serial, 0..=2);
    }
    transcript.export("--mission m");
    transcript.export("--mission m --dive 1");
    transcript.export_drops("--mission m");
    transcript.plot("m", &serials);
    transcript.assert_pinned("store-1");
}

#[test]
fn an_old_and_damaged_archive_is_as_released() {
    let station = Station::like(&own("samples/spray"));
    station.write("archive/line90/0012.txt", fs::read(own("pinned/exports/old-archive")).unwrap());
    let mut transcript = Transcript::of(station);
    transcript.export("archive/line90/0012.txt");
    transcript.run("upgrade archive/line90/0012.txt --out -");
    transcript.show(12, 1..=4);
    transcript.plot("line90", &[12, 13]);
    transcript.assert_pinned("damaged");
}

#[test]
fn a_drop_file_and_a_pd0_file_are_as_released() {
    let station = Station::empty();
    station.write("drop.nc", fs::read(own("fixtures/turo/drop.nc")).unwrap());
    station.write("ship.000", super::adcp::frames().concat());
    let mut transcript = Transcript::of(station);
    transcript.export("drop.nc");
    transcript.export("ship.000");
    transcript.assert_pinned("files");
}
