//! The BGC-SOLO, from mail to export.

mod losses;
pub(crate) mod real;
mod values;

use std::collections::BTreeMap;

use chrono::TimeDelta;
use sbdshore_sim::bgc_solo::{
    self, Channel, DRIFT, IN_AIR, NITRATE, OPTICS, OXYGEN, PH, PROFILE, RADIOMETER,
};
use sbdshore_sim::gateway::Session;
use sbdshore_sim::solo2::{Engineering, USUAL_GAINS, filled};
use sbdshore_tests::{Ran, Station, emails, hour};

const SERIAL: u16 = 4007;
const IMEI: u64 = 300_000_000_040_070;
const FILE: &str = "archive/m/4007.txt";

type Row = BTreeMap<String, String>;

pub(crate) fn mission(platform: &str) -> String {
    format!("[[vehicle]]\nserial = {SERIAL}\nplatform = '{platform}'\nimei = '{IMEI}'\n")
}

fn station() -> Station {
    Station::new(&mission("bgc-solo"))
}

/// Sent 20 seconds apart, from so many hours into 2025.
pub(crate) fn sessions(hours: i64, messages: &[Vec<u8>]) -> Vec<Session> {
    let session = |(message, place): (&Vec<u8>, u16)| {
        let time = hour(hours) + TimeDelta::seconds(20 * i64::from(place));
        Session::new(IMEI, (hours % 600) as u16 * 100 + place, time, message.clone())
    };
    messages.iter().zip(0..).map(session).collect()
}

fn receive(station: &Station, hours: i64, messages: &[Vec<u8>]) {
    station.import(&emails(&sessions(hours, messages)));
}

fn export(station: &Station, table: &str) -> Ran {
    station.run(&["export", "--serial", "4007", "--format", "csv", "--table", table, "--out", "-"])
}

fn rows(station: &Station, table: &str) -> Vec<Row> {
    sbdshore_tests::csv_rows(&export(station, table).succeeded().out)
}

/// The cells of these columns in a row, joined by spaces.
fn cells(row: &Row, columns: &str) -> String {
    Vec::from_iter(columns.split(' ').map(|name| &*row[name])).join(" ")
}

/// The kind and text of each concern, but for the silence since the test's old mail.
fn concerns(station: &Station) -> Vec<String> {
    let status = station.status();
    let concerns =
        status["concerns"].as_array().unwrap().iter().filter(|it| it["kind"] != "silent");
    concerns.map(|it| format!("{}: {}", it["kind"].as_str().unwrap(), it["summary"])).collect()
}

/// A series whose values start at `first` and bend, in parts of 32.
fn series(id: u8, kind: u8, number: u8, length: u16, first: u16) -> Vec<Vec<u8>> {
    let scale = match (id, number) {
        (PH, 1 | 2) => Some([86, 2]),
        (PH, 3..) => Some([1, 1]),
        (RADIOMETER, 1..) => Some([13, 3]),
        _ => None,
    };
    let value = |at: u16| if number == 0 { first - 100 * at } else { first + at * at % 97 };
    let values: Vec<_> = (0..length).map(value).map(Some).collect();
    Channel { id, kind, number, scale }.blocks(&values, 2)
}

/// A dive with every sensor, each with its own number of levels. As a real float does, it sends
/// two packets more than it counts.
pub(crate) fn dive(number: i16, engineering: &Engineering) -> Vec<Vec<u8>> {
    let surfaced = hour(i64::from(number) * 10);
    let ramp = |first: i32, step: i32| Vec::from_iter((0..100).map(|at| first + step * at));
    let mut blocks = vec![
        bgc_solo::fix(2, surfaced, [30.25, -64.5]),
        bgc_solo::timed(0, 1, surfaced - TimeDelta::hours(9), &[[0, 250], [600, 2750]]),
        bgc_solo::pump(None, 2750),
    ];
    for (channel, counts) in (0..).zip([ramp(275, 250), ramp(25_000, -150), ramp(37_000, -10)]) {
        blocks.extend(bgc_solo::ctd(0x00, channel, &counts, 3));
        blocks.extend(bgc_solo::ctd(0x20, channel, &counts[..3], 3));
        blocks.extend(bgc_solo::ctd(0x33, channel, &counts[98..], 3));
    }
    let sensors = [
        (OXYGEN, PROFILE, 4, 70),
        (PH, PROFILE, 4, 60),
        (OPTICS, PROFILE, 3, 50),
        (RADIOMETER, PROFILE, 4, 40),
        (NITRATE, PROFILE, 5, 35),
        (PH, DRIFT, 4, 5),
    ];
    for (id, kind, readings, length) in sensors {
        blocks.extend(series(id, kind, 0, length, 25_000 + length));
        for channel in 1..=readings {
            blocks.extend(series(id, kind, channel, length, 6000 + 1000 * u16::from(channel)));
        }
    }
    for pixel in 1..=3 {
        blocks.extend(series(NITRATE, pixel, 15, 35, 10_000 * u16::from(pixel)));
    }
    let mut packets = filled(blocks);
    let queued = packets.len() as u16 + 1;
    packets.insert(
        0,
        [bgc_solo::mission(USUAL_GAINS), bgc_solo::engineering(engineering, queued)].concat(),
    );
    packets.push(
        [series(OXYGEN, IN_AIR, 0, 1, 266), series(OXYGEN, IN_AIR, 1, 1, 21_677)].concat().concat(),
    );
    packets.push(bgc_solo::echo("4S 5 2;"));
    bgc_solo::dive(SERIAL, number, &packets)
}

fn usual_dive(number: i16) -> Vec<Vec<u8>> {
    dive(number, &Engineering::default())
}
