//! Commands to vehicles. Every route here ends on loopback.

mod checks;
mod copies;
mod evidence;
mod forms;
mod kills;
mod routes;
mod whole_way;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::{block, frame};
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_sim::uplink::{PracticeGateway, Queued};
use sbdshore_station::now;
use sbdshore_tests::*;
use serde_json::Value;

const WAYPOINT: &str = "3 1 33.6254 -118.5118;";

fn mission() -> String {
    glider_table() + "unconfirmed_command_frame = true\n"
}

/// So many minutes from now.
fn minute(minutes: i64) -> DateTime<Utc> {
    now() + TimeDelta::minutes(minutes)
}

fn commands(station: &Station) -> Vec<Value> {
    serde_json::from_str(&station.ok(&["commands", "--json"]).out).unwrap()
}

fn words(list: &[Value], key: &str) -> String {
    Vec::from_iter(list.iter().map(|each| each[key].as_str().unwrap())).join(" ")
}

fn states(station: &Station) -> String {
    words(&commands(station), "state")
}

/// The kinds of the concerns about commands.
fn concerns(station: &Station) -> String {
    let mut concerns = station.status()["concerns"].as_array().unwrap().clone();
    concerns.retain(|concern| concern["kind"].as_str().unwrap().starts_with("command_"));
    words(&concerns, "kind")
}

fn send(station: &Station, text: &str) -> Ran {
    station.run(&["send", "12", "--text", text, "--yes"])
}

/// A station with glider 12, and its gateway.
struct Shore {
    station: Station,
    gateway: PracticeGateway,
    modem: Modem,
}

impl Shore {
    fn new() -> Self {
        Self::with(&mission(), PracticeGateway::start().unwrap())
    }

    fn with(mission: &str, gateway: PracticeGateway) -> Self {
        let station = Station::new(mission).with(&gateway.tables());
        Self { station, gateway, modem: Modem::new(imei_of(12)) }
    }

    /// Sends a command that must leave at once.
    #[track_caller]
    fn post(&self, text: &str) -> Queued {
        let before = self.gateway.received().len();
        send(&self.station, text).succeeded();
        self.gateway.received().remove(before)
    }

    fn session(&mut self, time: DateTime<Utc>, mtmsn: u16, status: u8) -> Vec<u8> {
        Session { mtmsn, status, ..self.modem.send(time, Vec::new()) }.email()
    }

    fn echo(&mut self, time: DateTime<Utc>, text: &str) -> Vec<u8> {
        let dive = self.modem.next_momsn.cast_signed();
        self.modem.send(time, frame(12, dive, 1, &[block(0xde, text.as_bytes())])).email()
    }

    /// Imports an email, and gives the states that follow.
    #[track_caller]
    fn after(&self, email: Vec<u8>) -> String {
        self.station.import(&[email]);
        states(&self.station)
    }
}
