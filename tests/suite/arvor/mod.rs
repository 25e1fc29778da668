//! NKE's floats, from mail to export.

mod cycles;
mod health;
mod real;
mod refusals;
mod values;

use std::collections::BTreeMap;

use chrono::TimeDelta;
use sbdshore_sim::arvor::{Cycle, Float, Packet, Sample};
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_tests::{Ran, Station, csv_rows as rows, emails, hour};

const IMEI: u64 = 300_000_000_000_070;

type Row = BTreeMap<String, String>;

fn mission(imei: u64, model: &str) -> String {
    format!("[[vehicle]]\nserial = 7\nplatform = 'arvor'\nmodel = '{model}'\nimei = '{imei}'\n")
}

fn station(model: &str) -> Station {
    Station::new(&mission(IMEI, model))
}

fn file(station: &Station) -> String {
    station.read("archive/m/0007.txt")
}

fn export(station: &Station, table: &str) -> Ran {
    station.ok(&["export", "--serial", "7", "--format", "csv", "--table", table, "--out", "-"])
}

/// The cells of these columns, joined by spaces, for each row of a table.
fn cells(station: &Station, table: &str, columns: &str) -> Vec<String> {
    let joined = |row: &Row| Vec::from_iter(columns.split(' ').map(|name| &*row[name])).join(" ");
    rows(&export(station, table).out).iter().map(joined).collect()
}

/// The kind and text of each concern, but for the silence since the test's old mail.
fn concerns(station: &Station) -> Vec<String> {
    let status = station.status();
    let concerns =
        status["concerns"].as_array().unwrap().iter().filter(|it| it["kind"] != "silent");
    let words = |it: &serde_json::Value, key: &str| it[key].as_str().unwrap().to_owned();
    concerns
        .map(|it| {
            format!("{}: {}", words(it, "kind"), words(it, "summary").replace("0007 (m) ", ""))
        })
        .collect()
}

fn sample(pressure_dbar: f64, temperature_degc: f64) -> Sample {
    Sample { pressure_dbar, temperature_degc, salinity_psu: 35.5, optode: None }
}

/// A cycle of a day, with 40 levels in three packets. Its temperatures tell its reset and number.
fn cycle(float: &Float, number: u16) -> Cycle {
    let start = float.reset + TimeDelta::days(number.into()) - TimeDelta::hours(23);
    let degc = f64::from(number) + (float.reset - hour(0)).num_days() as f64 / 1000.0;
    let levels = (1..=40).rev().filter(|_| number > 0);
    Cycle {
        ascent: levels.map(|level| sample(f64::from(level) * 25.0, degc)).collect(),
        ..Cycle::new(number, start, start + TimeDelta::hours(23) + TimeDelta::minutes(30))
    }
}

/// A float's modem, and all that it has sent.
struct Sender {
    modem: Modem,
    sessions: Vec<Session>,
}

impl Sender {
    fn new() -> Self {
        Self { modem: Modem::new(IMEI), sessions: Vec::new() }
    }

    fn send_cycle(&mut self, float: &Float, cycle: &Cycle) {
        self.send(float, cycle, &float.packets(cycle));
    }

    /// Sends packets of any cycle when `cycle` is at the surface.
    fn send(&mut self, float: &Float, cycle: &Cycle, packets: &[Packet]) {
        let last = self.sessions.last().map(|last| last.time + TimeDelta::seconds(20));
        let time = last.unwrap_or_default().max(cycle.surfaced + TimeDelta::seconds(20));
        self.sessions.extend(self.modem.send_all(time, [43.2, 7.7], float.payloads(packets)));
    }

    /// Imports what has been sent since the last time.
    fn deliver(&mut self, station: &Station) {
        station.import(&emails(&std::mem::take(&mut self.sessions)));
    }
}
