//! Messages by DirectIP and webhook.

mod bursts;
mod copies;
mod failures;
mod formats;
mod journal;
mod operating;
mod real;
mod refusals;

use sbdshore_gateway::{Receipt, ReceiptKind, Route};
use sbdshore_sim::gateway::Session;
use sbdshore_tests::senders::*;
use sbdshore_tests::*;
use serde_json::Value;

const FILE: &str = "archive/m/0012.txt";
const STORE: &str = "data/store.sqlite";
const JOURNAL: &str = "data/journal";

fn change_store(station: &Station, sql: &str) {
    station.store().execute_batch(sql).unwrap();
}

/// Glider 12's station, with `more` in its file and a listener of each kind.
fn listening(more: &str) -> (Station, Ports, Daemon) {
    let station = Station::new(&glider_table()).with(more);
    let ports = Ports::add_to(&station);
    let daemon = start_listening(&station);
    (station, ports, daemon)
}

#[track_caller]
fn send_directip(ports: Ports, session: &Session, mtmsn: u16) {
    assert_eq!(exchange(ports.directip, &session.directip(mtmsn)).unwrap(), STORED);
}

fn read(route: Route, raw: impl Into<Vec<u8>>) -> Receipt {
    Receipt::read(ReceiptKind::Direct { route, received: None }, raw.into())
}

/// The summaries of the station's concerns of one kind.
fn concerns(station: &Station, kind: &str) -> Vec<String> {
    let status = station.status();
    let of_kind = status["concerns"].as_array().unwrap().iter().filter(|it| it["kind"] == kind);
    of_kind.map(|concern| concern["summary"].as_str().unwrap().to_owned()).collect()
}

fn listener(station: &Station, kind: &str) -> Value {
    let status = station.status();
    status["listeners"].as_array().unwrap().iter().find(|it| it["kind"] == kind).unwrap().clone()
}
