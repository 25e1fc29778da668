//! Rebuilding Spray archives, and decoding PD0.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use sbdshore_decode::pd0::Reader;
use sbdshore_sim::fleet::{Glider, Vehicle};
use sbdshore_tests::*;

use crate::{Spread, row, seconds};

pub(crate) fn rebuild() {
    const DIVES: i64 = 2000;
    let mut gliders: Vec<_> = (1..=10)
        .map(|serial| Glider::new(serial, [33.0, -118.0], serial.into()).with_scans(200))
        .collect();
    let mission: String = gliders.iter().map(Vehicle::table).collect();
    let sessions: Vec<_> = (0..DIVES)
        .flat_map(|dive| {
            gliders.iter_mut().flat_map(|glider| glider.dive(hour(3 * dive))).collect::<Vec<_>>()
        })
        .collect();
    let station = Station::new(&mission);
    station.import(&emails(&sessions));
    let rate = |run: i32| {
        // A new description makes each rebuild write, sync and rename every file.
        station.write("missions/m.toml", format!("description = '{run}'\n{mission}"));
        let took =
            seconds(|| assert_eq!(station.ok(&["rebuild"]).out.matches("rebuilt;").count(), 10));
        files_in(&station.path("archive/m"))
            .iter()
            .filter(|path| path.extension().unwrap() == "bak")
            .for_each(|path| std::fs::remove_file(path).unwrap());
        sessions.len() as f64 / took
    };
    let rates: Spread = (0..5).map(rate).collect();
    let (message_bytes, line_bytes) = (
        sessions[20].payload.len(),
        station.path("archive/m/0001.txt").metadata().unwrap().len() / DIVES as u64,
    );
    row(
        &format!(
            "Rebuild 20,000 full Spray messages (200 scans; {message_bytes} bytes give {line_bytes} of lines)"
        ),
        "20,000 a second",
        &format!("{rates:.0} a second"),
        rates.median() >= 20_000.0,
    );
}

/// Prints the seconds of each of five reads, after the imports.
const MHKIT: &str = "import contextlib, sys, timeit
from mhkit.dolfyn.io.rdi import read_rdi
with contextlib.redirect_stdout(sys.stderr):
    times = timeit.repeat(lambda: read_rdi(sys.argv[1]), number=1, repeat=5)
print(*times)";

pub(crate) fn pd0() {
    let path = outside_sample("pd0-real/wh600_bottomtrack.000");
    let bytes = std::fs::read(&path).unwrap();
    let megabytes = bytes.len() as f64 / 1e6;
    let decode = || {
        let mut reader = Reader::new();
        let readings: usize =
            bytes.chunks(64 << 10).map(|chunk| black_box(reader.push(chunk)).len()).sum();
        assert!(readings + reader.finish().readings.len() > 1000);
    };
    let ours: Spread =
        (0..9).map(|_| 100.0 * megabytes / seconds(|| (0..100).for_each(|_| decode()))).collect();

    let environment = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("mhkit");
    if !environment.join("bin/pip").exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment)).succeeded();
    }
    run(Command::new(environment.join("bin/pip")).args([
        "install",
        "--quiet",
        "mhkit[dolfyn]==1.1.2",
    ]))
    .succeeded();
    let times = run(Command::new(environment.join("bin/python")).args(["-c", MHKIT]).arg(&path))
        .succeeded()
        .out;
    let theirs: Spread =
        times.split_whitespace().map(|time| megabytes / time.parse::<f64>().unwrap()).collect();
    row(
        "PD0 to records, on a real WorkHorse file",
        "500 MB a second",
        &format!("{ours:.0} MB/s; MHKiT 1.1.2 {theirs:.2} MB/s"),
        ours.median() >= 500.0,
    );
}
