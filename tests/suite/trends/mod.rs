//! Each dive's vitals, and the trends that follow from them.

mod status;
mod vitals;

use chrono::{DateTime, TimeDelta};
use sbdshore_sim::gateway::Session;
use sbdshore_sim::mission::{Fault, Mission};
use sbdshore_station::config::Config;
use sbdshore_station::{DiveVitals, Inspector, RecentDives};
use sbdshore_tests::*;

/// Vehicle 12, which dives every three hours from the start of 2025.
fn mission(dives: i16) -> Mission {
    Mission::healthy(12, 7, hour(0), TimeDelta::hours(3), dives).without_losses()
}

fn import(station: &Station, dives: &[Vec<Session>]) {
    station.import(&emails(&dives.concat()));
}

fn dives_since(station: &Station, serial: u32, since: DateTime<chrono::Utc>) -> RecentDives {
    let config = Config::load(&station.path("station.toml")).unwrap();
    let vehicle = config.find_vehicle(serial, Some("m")).unwrap();
    Inspector::open(&config).unwrap().dives_since(vehicle, since).unwrap()
}

fn all_dives(station: &Station, serial: u32) -> Vec<DiveVitals> {
    dives_since(station, serial, DateTime::UNIX_EPOCH).dives
}
