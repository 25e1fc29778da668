//! Metadata, and the files that data centres take.

mod judged;
mod metadata;

use std::collections::BTreeMap;

use chrono::TimeDelta;
use sbdshore_sim::arvor::{Cycle, Float, Sample};
use sbdshore_sim::fleet::Fleet;
use sbdshore_sim::gateway::Modem;
use sbdshore_tests::{Ran, Station, emails, files_in, hour, own};

const FORMATS: [&str; 4] = ["ioos-dac", "og1", "argo", "bufr"];
const FLOAT_IMEI: u64 = 300_000_000_000_070;

fn example_metadata() -> String {
    std::fs::read_to_string(own("../config/metadata.toml")).unwrap()
}

/// Gives each vehicle a WMO number that ends in its serial number.
fn with_wmo_ids(mission: &str) -> String {
    let line = |line: &str| match line.strip_prefix("serial = ") {
        Some(serial) => format!("{line}\nwmo_id = 490{serial:0>4}\n"),
        None => format!("{line}\n"),
    };
    mission.lines().map(line).collect()
}

fn described(mission: &str) -> Station {
    Station::new(&with_wmo_ids(mission)).with(&example_metadata())
}

/// The demo's fleet, after three dives.
fn demo() -> Station {
    let mut fleet = Fleet::new(1);
    let station = described(&fleet.mission_file());
    let sessions = Vec::from_iter((1..=3).flat_map(|round| fleet.round(hour(3 * round))));
    station.import(&emails(&sessions));
    station
}

fn arvor(imei: u64) -> Station {
    described(&format!("[[vehicle]]\nserial = 7\nplatform = 'arvor'\nimei = {imei}\n"))
}

/// On the date line: a cycle with a descent and unpumped levels, one with no fix, an empty one, and
/// after a restart a cycle 1 again.
fn awkward_float() -> Station {
    let level = |pressure_dbar: f64| Sample {
        pressure_dbar,
        temperature_degc: 20.0 - pressure_dbar / 100.0,
        salinity_psu: 35.0 + pressure_dbar / 1000.0,
        optode: None,
    };
    let cycle = |number, day: i64| Cycle {
        ascent: [900.0 + day as f64, 500.0, 6.0].map(level).to_vec(),
        place_deg: Some([-0.05, -179.99999]),
        ..Cycle::new(number, hour(24 * day - 23), hour(24 * day))
    };
    let first = Cycle {
        descent: vec![level(10.0), level(20.0)],
        ascent: [900.0, 6.0, 5.0, -0.2].map(level).to_vec(),
        last_pumped: Some(level(5.0)),
        ..cycle(1, 1)
    };
    let cycles = [
        (0, 1, first),
        (0, 2, Cycle { place_deg: None, ..cycle(2, 2) }),
        (0, 3, Cycle { ascent: Vec::new(), ..cycle(3, 3) }),
        (4, 5, cycle(1, 5)),
    ];
    let (mut modem, mut sessions) = (Modem::new(FLOAT_IMEI), Vec::new());
    for (reset_day, day, cycle) in cycles {
        let float = Float::new(hour(24 * reset_day));
        let sent = hour(24 * day) + TimeDelta::minutes(1);
        sessions.extend(modem.send_all(sent, [0.0, 179.9], float.payloads(&float.packets(&cycle))));
    }
    let station = arvor(FLOAT_IMEI);
    station.import(&emails(&sessions));
    station
}

/// Dive 1 crosses the date line, 2 has no end fix, 3 no start fix, 4 no level, 5 one level, and 6 no fix.
fn awkward_glider() -> Station {
    let fix = |dive: i32, phase: u8, time: &str, longitude: &str| {
        format!(
            "G {dive} {phase} 21 Sep 2006 {time} 1 +32 0.00 {longitude} 50 4 22 37 48 2.4 0 0\n"
        )
    };
    let levels = [[2750, 15_000, 35_400], [1500, 17_000, 35_200], [500, 19_000, 35_000]];
    let profile = |dive, count: usize| {
        let levels = levels.map(|[p, t, s]| [p, t + 100 * dive, s]);
        super::profile(dive, 0, &levels[..count])
    };
    let (east, west) = ("+179 59.40", "-179 59.40");
    let lines = [
        super::USUAL_CALIBRATION.to_owned(),
        fix(1, 1, "00:00", east) + &fix(1, 2, "02:00", west) + &profile(1, 3),
        fix(2, 1, "03:00", west) + &profile(2, 3),
        fix(3, 2, "08:00", west) + &profile(3, 3),
        fix(4, 1, "09:00", west) + &fix(4, 2, "10:00", west),
        fix(5, 1, "11:00", west) + &fix(5, 2, "12:00", west) + &profile(5, 1),
        profile(6, 3),
    ];
    let station = described("[[vehicle]]\nserial = 12\nplatform = 'spray'\n");
    station.write("archive/m/0012.txt", lines.concat());
    station
}

/// Into a folder with the format's name.
fn export(station: &Station, format: &str) -> Ran {
    station.run(&["export", "--mission", "m", "--format", format, "--out", format])
}

fn files(station: &Station, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let named = |path: std::path::PathBuf| {
        (path.file_name().unwrap().display().to_string(), std::fs::read(path).unwrap())
    };
    files_in(&station.path(folder)).into_iter().map(named).collect()
}

fn names(station: &Station, folder: &str) -> Vec<String> {
    files(station, folder).into_keys().collect()
}

#[test]
fn the_example_serves_every_format_and_a_dives_file_is_the_same_whenever_it_is_written() {
    let station = demo();
    for format in FORMATS {
        export(&station, format).succeeded();
    }
    assert_eq!([names(&station, "ioos-dac").len(), names(&station, "og1").len()], [6, 2]);
    assert!(names(&station, "argo").contains(&"R4908123_002.nc".to_owned()));

    std::thread::sleep(std::time::Duration::from_secs(1));
    for (format, dives) in FORMATS.into_iter().zip(["2", "0-", "2", "2"]) {
        let (whole, folder) = (files(&station, format), format!("{format}-again"));
        station.ok(&["export", "--all", "--dive", dives, "--format", format, "--out", &folder]);
        assert!(files(&station, &folder).iter().all(|(name, it)| whole[name] == *it), "{format}");
    }
}

#[test]
fn a_restart_overwrites_no_cycle() {
    let station = awkward_float();
    let ran = export(&station, "argo").succeeded();
    let cycles = ["001", "001D", "002", "003"].map(|cycle| format!("R4900007_{cycle}.nc"));
    assert_eq!(names(&station, "argo"), cycles);
    assert!(ran.log.contains("its cycle 1 is Argo's 3"), "{}", ran.log);
}

#[test]
fn a_gliders_files_are_named_by_their_ascents_and_what_is_left_out_is_told() {
    let station = awkward_glider();
    let log = export(&station, "ioos-dac").succeeded().log;
    let starts = ["010000", "031640", "074320"].map(|time| format!("sp012_20060921T{time}Z.nc"));
    assert_eq!(names(&station, "ioos-dac"), starts);
    assert!(log.contains("dive 5 of Spray 12 is left out") && log.contains("dive 6 of"), "{log}");

    export(&station, "argo").failed_saying(&["Spray 12 is left out", "profiles of floats"]);
    assert!(!station.path("argo").exists());
    let one = |dives| ["export", "--all", "--format", "ioos-dac", "--out", "x.nc", "--dive", dives];
    station.run(&one("1-2")).failed_saying(&["name a folder"]);
    station.ok(&one("1"));
    assert_eq!(
        std::fs::read(station.path("x.nc")).unwrap(),
        files(&station, "ioos-dac")[&starts[0]]
    );
}

#[test]
fn floats_that_share_a_wmo_id_or_have_a_gliders_are_refused() {
    let station = demo();
    let mission = station.read("missions/m.toml");
    for (wmo_id, words) in [("4906901", "two vehicles"), ("4801921", "not a float's")] {
        station.write("missions/m.toml", mission.replace("4908123", wmo_id));
        export(&station, "argo").failed_saying(&[words]);
        assert!(station.path("argo").read_dir().map_or(true, |mut files| files.next().is_none()));
    }
}

#[test]
fn a_drop_file_takes_the_stations_metadata() {
    let station = Station::empty();
    station.write("drop.nc", super::drop_files::made_up());
    let words = ["export", "drop.nc", "--out", "drop.bufr"];
    station.run(&words).failed_saying(&["lacks bufr_centre, bufr_agency, ship_name, ship_line;"]);
    station.write("station.toml", example_metadata());
    station.ok(&words);
    let bytes = std::fs::read(station.path("drop.bufr")).unwrap();
    assert_eq!((&bytes[..4], &bytes[12..14]), (&b"BUFR"[..], &[0xff; 2][..]));
}

#[test]
fn an_ascent_with_no_end_fix_ends_by_its_session() {
    let start = super::fix(1, 1, "21 00:00", 0.0);
    let archive = start + &super::profile(1, 0, &[[25_250, 9000, 35_000], [500, 19_000, 35_000]]);
    let mut dive = super::observed::Observed::read(archive.as_bytes()).dives.remove(0);
    let began = dive.at.time.unwrap();
    for (sent_s, end_s) in [(9000, 9000), (50_000, 20_000)] {
        dive.session.time = Some(began + TimeDelta::seconds(sent_s));
        let ascent = sbdshore_observations::Ascent::of(&dive, &dive.profiles[0]).unwrap();
        let found = [ascent.start, ascent.end].map(|time| (time - began).num_seconds());
        assert_eq!(found, [end_s / 2, end_s]);
    }
}
