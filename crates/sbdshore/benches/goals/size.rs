//! Exports, `show` and the page on archives ten times a long mission, and on 1 GB of PD0.

use std::process::{Command, Stdio};
use std::{fs, io};

use chrono::TimeDelta;
use sbdshore_archive::Platform;
use sbdshore_sim::fleet::buoy::Buoy;
use sbdshore_sim::fleet::float::Float;
use sbdshore_sim::fleet::mooring::Mooring;
use sbdshore_sim::fleet::ship::Ship;
use sbdshore_sim::fleet::{Glider, Vehicle};
use sbdshore_tests::*;

use crate::long_missions::{MISSION_BYTES, Mission, PLACE_DEG, archive_of, station_for, write_pd0};
use crate::usage::Usage;
use crate::{Spread, get, proc_number, row, seconds};

const MOST_MB: f64 = 64.0;
const LARGE_BYTES: u64 = 10 * MISSION_BYTES;

fn glider(serial: u16) -> Glider {
    Glider::new(serial, PLACE_DEG, serial.into()).with_scans(200).holding_station()
}

fn imported(mut mission: Mission<impl Vehicle>, bytes: u64) -> Station {
    let station = mission.station();
    mission.import_up_to(&station, bytes);
    station
}

fn written(mut mission: Mission<impl Vehicle>, platform: Platform) -> Station {
    let station = mission.station();
    mission.write_up_to(&station, platform, LARGE_BYTES);
    station
}

/// The greatest peak among these commands, in words.
fn greatest_peak(station: &Station, commands: &[&str]) -> (f64, String) {
    let peak = |&words: &&str| {
        (Usage::of(station, &Vec::from_iter(words.split(' '))).peak_mb, words.to_owned())
    };
    commands.iter().map(peak).max_by(|one, other| one.0.total_cmp(&other.0)).unwrap()
}

fn memory_row(work: &str, peaks: &[(&str, (f64, String))]) {
    let each: Vec<_> = peaks.iter().map(|(input, (mb, _))| format!("{input} {mb:.0} MB")).collect();
    let over = peaks.iter().filter(|(_, (mb, _))| *mb > MOST_MB);
    let over: String = over.map(|(_, (_, command))| format!("; over in `{command}`")).collect();
    row(work, "64 MB resident", &format!("at most: {}{over}", each.join(", ")), over.is_empty());
}

pub(crate) fn archives() {
    const USUAL: [&str; 3] = [
        "export --serial=12 --format=csv --out=-",
        "export --serial=12 --out=12.nc",
        "export archive/m/0012.txt --format=geojson --out=-",
    ];
    const OF_GLIDERS: [&str; 4] = [
        "export --serial=12 --format=og1 --out=-",
        "export --serial=12 --format=netcdf --table=engineering --out=-",
        "export --serial=12 --table=sessions --out=12.csv",
        "upgrade archive/m/0012.txt --out=-",
    ];
    let peak = |station: Station, more: &[&str]| greatest_peak(&station, &[&USUAL, more].concat());
    let doppler = Mission::new(glider(12).in_parcels(), 12);
    let short = Mission::new(glider(12).with_scans(8), 12);
    let float = Mission::new(Float::new(12, PLACE_DEG, 1), 12);
    let ship = Mission::new(Ship::new(12, PLACE_DEG, 1), 12).every(TimeDelta::hours(1));
    let mooring = Mission::new(Mooring::new(12, PLACE_DEG, 1), 12);
    let buoy = Mission::new(Buoy::new(12, PLACE_DEG, 1), 12).every(TimeDelta::minutes(10));
    memory_row(
        "Export archives of 200 MB",
        &[
            ("a Spray with Doppler", peak(imported(doppler, LARGE_BYTES), &OF_GLIDERS)),
            ("one with dives of 8 scans", peak(written(short, Platform::Spray), &OF_GLIDERS)),
            ("a float", peak(imported(float, LARGE_BYTES), &[])),
            (
                "XBTs",
                peak(imported(ship, LARGE_BYTES), &["export --serial=12 --format=jjvv --out=-"]),
            ),
            ("an ADCP", peak(imported(mooring, LARGE_BYTES), &[])),
            ("a layout", peak(written(buoy, Platform::Layout), &[])),
        ],
    );
}

pub(crate) fn pd0() {
    const COMMANDS: [&str; 3] = [
        "export ship.000 --format=csv --out=-",
        "export ship.000 --format=netcdf --out=-",
        "decode --platform=pd0 ship.000",
    ];
    let peak = |cells| {
        let station = Station::empty();
        write_pd0(&station, "ship.000", cells);
        greatest_peak(&station, &COMMANDS)
    };
    memory_row(
        "Export and decode 1 GB of PD0",
        &[("ensembles of 128 cells", peak(128)), ("of 4 cells", peak(4))],
    );
}

/// Until the last byte of its output has been read from a pipe.
fn seconds_to_pipe(command: &mut Command) -> f64 {
    seconds(|| {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let output = child.stdout.take().unwrap();
        io::copy(&mut io::BufReader::with_capacity(1 << 20, output), &mut io::sink()).unwrap();
        assert!(child.wait().unwrap().success());
    })
}

/// The time of `show` with no index, and then after each of some more dives.
fn show_row<V: Vehicle>(what: &str, mission: impl Fn() -> Mission<V>) {
    let mut sizes = [MISSION_BYTES, LARGE_BYTES].map(|bytes| {
        let mut mission = mission();
        let station = mission.station();
        mission.import_up_to(&station, bytes);
        (station, mission)
    });
    let show_ms = |station: &Station| 1e3 * seconds_to_pipe(&mut station.command(&["show", "12"]));
    let mut in_turn = |runs, prepare: fn(&Station, &mut Mission<V>)| {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..runs {
            for ((station, mission), times) in sizes.iter_mut().zip(&mut times) {
                prepare(station, mission);
                times.push(show_ms(station));
            }
        }
        times.map(Spread::from_iter)
    };
    let [first_short, first_long] =
        in_turn(5, |station, _| drop(fs::remove_dir_all(station.path("cache"))));
    let [short, long] = in_turn(21, |station, mission| mission.import_dives(station, 1));
    let ratio = long.median() / short.median();
    row(
        &format!("`show` {what}, in archives of 20 and 200 MB"),
        "the second within 2 times the first",
        &format!(
            "{short:.1} and {long:.1} ms; {ratio:.1} times. With no index yet, {first_short:.0} and {first_long:.0} ms"
        ),
        ratio <= 2.0,
    );
}

pub(crate) fn show() {
    show_row("a Spray's last dive", || Mission::new(glider(12), 12));
    show_row("a float's", || Mission::new(Float::new(12, PLACE_DEG, 1), 12));
}

pub(crate) fn csv() {
    let whole = imported(Mission::new(glider(12), 12), LARGE_BYTES);
    let mut export = whole.command(&["export", "--serial=12", "--format=csv", "--out=-"]);
    let mut script = Command::new("python3");
    script.arg(outside_sample("../tools/archive-to-csv.py")).arg(whole.path(&archive_of(12)));
    let runs: Vec<_> = (0..3).map(|_| [&mut export, &mut script].map(seconds_to_pipe)).collect();
    let [ours, theirs] = [0, 1].map(|which| Spread::from_iter(runs.iter().map(|run| run[which])));
    let ratio = theirs.median() / ours.median();
    row(
        "Export a Spray's archive of 200 MB as CSV",
        "8 times faster than a Python script",
        &format!("{ours:.2} s; the script {theirs:.1} s, {ratio:.1} times"),
        ratio >= 8.0,
    );
}

pub(crate) fn page() {
    const SERIALS: [u16; 5] = [11, 12, 13, 14, 15];
    let gliders = SERIALS
        .map(|serial| if serial < 14 { glider(serial) } else { glider(serial).in_parcels() });
    let station = station_for(&gliders.iter().map(Vehicle::table).collect::<String>());
    let mut missions = Vec::from_iter(
        gliders.into_iter().zip(SERIALS).map(|(it, serial)| Mission::new(it, serial)),
    );
    missions.iter_mut().for_each(|mission| mission.import_up_to(&station, MISSION_BYTES));
    let port = free_port();
    station.write("station.toml", format!("[web]\nlisten = '127.0.0.1:{port}'"));
    let daemon = station.start();
    wait_until("the page is served", || std::net::TcpStream::connect(("127.0.0.1", port)).is_ok());

    let look_at = |serial: u16| {
        let vehicle = format!("/vehicle/m/{serial}");
        let downloads = ["txt", "csv", "nc", "geojson", "kml"].map(|it| format!("{vehicle}/{it}"));
        let pages = ["/".to_owned(), "/api/fleet".to_owned(), format!("/api{vehicle}"), vehicle];
        pages.iter().chain(&downloads).for_each(|path| get(port, path));
    };
    for _ in 0..3 {
        std::thread::scope(|scope| {
            SERIALS.into_iter().for_each(|it| drop(scope.spawn(move || look_at(it))))
        });
        missions.iter_mut().for_each(|mission| mission.import_dives(&station, 1));
    }
    let peak_mb = proc_number(&daemon.proc_file("status"), "VmHWM:").unwrap() / 1024.0;
    row(
        "The daemon, with the page open on five missions of 20 MB, and every download",
        "64 MB resident",
        &format!("{peak_mb:.0} MB"),
        peak_mb <= MOST_MB,
    );
}
