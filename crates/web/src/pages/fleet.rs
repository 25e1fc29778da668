//! The whole fleet: a table with the most urgent first, and a map.

use std::cmp::Reverse;

use maud::{Markup, html};
use sbdshore_station::format::degrees_and_minutes;
use sbdshore_station::status::{Level, Status, VehicleStatus};
use serde::{Deserialize, Serialize};

use super::{
    Data, ago, badge, class_of, concerns, dive_of, encoded, layout, missing_count, or_dash,
    reading, state_of, url_of, with_code,
};
use crate::assets::fingerprint;
use crate::plots::{Place, place};

/// Nobody reads more rows than this. The filter finds the others.
const ROWS: usize = 100;
const STATION_ITEMS: usize = 10;

#[derive(Deserialize)]
pub(crate) struct Filter {
    #[serde(default)]
    q: String,
}

impl Filter {
    /// The vehicles that have each word somewhere in their names or state, the most urgent first.
    pub(crate) fn apply<'a>(&self, status: &'a Status) -> Vec<&'a VehicleStatus> {
        let query = self.q.to_lowercase();
        let matches = |vehicle: &&VehicleStatus| {
            let VehicleStatus { serial, mission, mission_name, platform, imei, .. } = vehicle;
            let (imei, [_, state]) = (imei.map(|imei| imei.to_string()), state_of(vehicle));
            let text =
                format!("{serial:04} {mission} {mission_name} {platform} {state}").to_lowercase();
            // Any short number is a part of many IMEIs.
            let in_imei = |word: &str| {
                word.len() > 5 && imei.as_ref().is_some_and(|imei| imei.contains(word))
            };
            query.split_whitespace().all(|word| text.contains(word) || in_imei(word))
        };
        let mut found: Vec<_> = status.vehicles.iter().filter(matches).collect();
        found.sort_by_key(|each| (Reverse((each.active, each.level)), &each.mission, each.serial));
        found
    }
}

#[derive(Serialize)]
pub(crate) struct Marker {
    url: String,
    name: String,
    level: &'static str,
    trail: Vec<Place>,
}

/// Past missions are on the map only when none of the `vehicles` is out.
pub(crate) fn markers(vehicles: &[&VehicleStatus]) -> Vec<Marker> {
    let any_out = vehicles.iter().any(|vehicle| vehicle.active);
    let marker = |vehicle: &&VehicleStatus| {
        let (name, trail) = match &vehicle.fixes[..] {
            [] => (format!("{:04} est.", vehicle.serial), vec![place(&vehicle.last_estimate?)]),
            fixes => (format!("{:04}", vehicle.serial), fixes.iter().map(place).collect()),
        };
        Some(Marker { url: url_of(vehicle), name, level: state_of(vehicle)[0], trail })
    };
    vehicles.iter().filter(|vehicle| vehicle.active == any_out).filter_map(marker).collect()
}

pub(crate) fn page(status: &Status, filter: &Filter) -> Markup {
    let vehicles = filter.apply(status);
    let states =
        vehicles.iter().map(|each| (&each.mission, each.serial, each.sessions, state_of(each)));
    let data = Data {
        url: format!("/api/fleet?q={}", encoded(&filter.q)),
        version: fingerprint(states.collect::<Vec<_>>()),
    };
    let content = html! {
        (station(status))
        div #map role="region" aria-label="Map of the fleet" {}
        section {
            div.bar {
                h2 { "Vehicles" }
                form role="search" {
                    input type="search" name="q" value=(filter.q) aria-label="Filter"
                        placeholder="serial, mission, state" autocomplete="off";
                }
            }
            div #vehicles data-live { (table(status, &vehicles)) }
        }
    };
    let title = match status.level {
        Level::Ok => "Fleet".to_owned(),
        level => format!("{} Fleet", level.word()),
    };
    layout(&title, "fleet", status, &data, content)
}

fn station(status: &Status) -> Markup {
    let out = || status.vehicles.iter().filter(|vehicle| vehicle.active);
    let (total, troubled) = (out().count(), out().filter(|each| each.level > Level::Ok).count());
    let more = |count: usize, what: &str| {
        html! {
            @if count > STATION_ITEMS {
                p.muted { "and " (count - STATION_ITEMS) " more " (what) (with_code("; `sbdshore status` lists all")) }
            }
        }
    };
    html! {
        section #station .wide data-live {
            div.bar {
                h1 { "Station" }
                (badge([class_of(status.level), status.level.word()]))
                span { (total) " out" @if troubled > 0 { ", " (troubled) " in need of a look" } }
                @for mailbox in &status.mailboxes {
                    span.muted {
                        (mailbox.name) ": "
                        @match mailbox.last_contact {
                            Some(time) => { "read " (ago(status, time)) }
                            None => "never read",
                        }
                        @if let Some(trouble) = &mailbox.trouble { "; " (trouble) }
                    }
                }
                @for listener in &status.listeners {
                    span.muted {
                        (listener.name) ": "
                        @match listener.last_message {
                            Some(time) => { "last message " (ago(status, time)) }
                            None => "no message yet",
                        }
                        @if !listener.listening { "; not open" }
                    }
                }
            }
            (concerns(status.concerns.iter().take(STATION_ITEMS)))
            (more(status.concerns.len(), "concerns"))
            @for modem in status.unassigned.iter().take(STATION_ITEMS) {
                p.muted {
                    "Unassigned: " (modem.imei) ", " (modem.sessions) " session(s). To claim it: "
                    code { (modem.claim_with) }
                }
            }
            (more(status.unassigned.len(), "unassigned modems"))
        }
    }
}

fn table(status: &Status, vehicles: &[&VehicleStatus]) -> Markup {
    html! {
        @if vehicles.is_empty() {
            p.muted {
                @if status.vehicles.is_empty() {
                    (with_code("No mission has a vehicle yet. `sbdshore mission add` adds one."))
                }
                @else { "No vehicle matches." }
            }
        } @else {
            table {
                thead { tr {
                    @for name in ["Vehicle", "State", "Heard", "Dive", "Last fix", "Battery"] { th { (name) } }
                } }
                tbody { @for vehicle in vehicles.iter().take(ROWS) { (row(status, vehicle)) } }
            }
        }
        @if vehicles.len() > ROWS {
            p.muted { "The " (ROWS) " most urgent of " (vehicles.len()) ". The filter finds the others." }
        }
    }
}

fn row(status: &Status, vehicle: &VehicleStatus) -> Markup {
    let missing = missing_count(vehicle);
    html! {
        tr {
            td {
                a href=(url_of(vehicle)) { (format!("{:04}", vehicle.serial)) }
                small { (vehicle.mission_name) " · " (vehicle.platform) }
            }
            td.state {
                (badge(state_of(vehicle)))
                @for flag in &vehicle.flags { small { (flag) } }
                @for command in status.commands_to(vehicle) { small { "command " (command.id) " " (command.state) } }
                @if missing > 0 { small { (missing) " missing" } }
                @if !vehicle.waiting.is_empty() { small { (vehicle.waiting.len()) " incomplete" } }
            }
            td data-label="Heard" { (or_dash(vehicle.last_message.map(|time| ago(status, time)))) }
            td data-label="Dive" { (or_dash(dive_of(vehicle))) }
            td.fix {
                @if let Some(fix) = &vehicle.last_fix {
                    (degrees_and_minutes(fix)) small { (ago(status, fix.time)) }
                } @else { small { "no fix" } }
            }
            td data-label="Battery" { (or_dash(reading(vehicle.battery_v, "V"))) }
        }
    }
}
