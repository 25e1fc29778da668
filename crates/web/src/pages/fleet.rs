//! The whole fleet: a table with the most urgent first, and a map.

use maud::{Markup, html};
use sbdshore_station::status::{Level, Status};

use super::layout::{Data, Kind, Page};
use super::parts::{
    State, ago, badges, encoded, last_dive, missing_count, mission_of, name_of, noun_of, or_dash,
    reading, state_of, url_of, with_code,
};
use super::places::position;
use super::station;
use crate::assets::fingerprint;
use crate::fleet::{Filter, Listed};

/// Nobody reads more rows than this. The filter finds the others.
const ROWS: usize = 100;
const REASONS: usize = 3;

pub(crate) fn page(status: &Status, filter: &Filter) -> Markup {
    let listed = filter.apply(status);
    let states = listed.iter().map(|&Listed { vehicle: it, .. }| {
        let times = [it.last_fix, it.last_estimate].map(|place| place.map(|place| place.time));
        (&it.mission, it.serial, it.sessions, times, state_of(it))
    });
    let data = Data {
        url: format!("/api/fleet?q={}", encoded(&filter.q)),
        version: fingerprint(states.collect::<Vec<_>>()),
    };
    let title = match status.level {
        Level::Ok => "Fleet".to_owned(),
        level => format!("{} Fleet", level.word()),
    };
    let (time, links) = (Some(status.time), html! {});
    Page { kind: Kind::Fleet, title, time, links, data: Some(data) }.around(html! {
        (station::panel(status))
        div #map role="region" aria-label="Map of the fleet" {}
        section #list {
            div.bar {
                h2 { "Vehicles" }
                form role="search" {
                    input type="search" name="q" value=(filter.q) aria-label="Filter"
                        placeholder="serial, mission or trouble" autocomplete="off";
                }
            }
            div #vehicles data-live { (table(status, &listed)) }
        }
    })
}

fn table(status: &Status, listed: &[Listed]) -> Markup {
    html! {
        @if listed.is_empty() {
            p.muted {
                @if status.vehicles.is_empty() {
                    (with_code("No mission has a vehicle yet. `sbdshore mission add` adds one."))
                }
                @else { "No vehicle matches." }
            }
        } @else {
            table {
                thead { tr {
                    @for name in ["Vehicle", "State", "Heard", "Dive", "Position", "Battery"] { th { (name) } }
                } }
                tbody { @for each in listed.iter().take(ROWS) { (row(status, each)) } }
            }
        }
        @if listed.len() > ROWS {
            p.muted { "The " (ROWS) " most urgent of " (listed.len()) ". The filter finds the others." }
        }
    }
}

fn row(status: &Status, listed: &Listed) -> Markup {
    let vehicle = listed.vehicle;
    let url = url_of(vehicle);
    let id = format!("row-{}", fingerprint(&url));
    let noun = noun_of(vehicle).unwrap_or("dive");
    html! {
        tr id=(id) {
            td.name {
                a href=(url) { (name_of(vehicle)) }
                small { (mission_of(vehicle)) " · " (vehicle.platform) }
            }
            td.state { (badges(vehicle)) }
            td data-label="heard" { (or_dash(vehicle.last_message.map(|time| ago(status, time)))) }
            td data-label=(noun) { (or_dash(last_dive(vehicle))) }
            td.fix {
                @if let Some(estimate) = vehicle.estimate_past_fix() {
                    div.estimate id={ (id) "-estimate" } {
                        (position(&estimate)) small { "network's estimate, " (ago(status, estimate.time)) }
                    }
                }
                @if let Some(fix) = &vehicle.last_fix {
                    div id={ (id) "-fix" } { (position(fix)) small { "fix, " (ago(status, fix.time)) } }
                } @else { small { "no fix" } }
            }
            td data-label="battery" { (or_dash(reading(vehicle.battery_v, "V"))) }
            td.reasons { (reasons(status, listed)) }
        }
    }
}

/// Why its state is what it is, and what else is under way.
fn reasons(status: &Status, listed: &Listed) -> Markup {
    let Listed { vehicle, concerns } = listed;
    let is_untold = |flag: &&String| {
        !concerns.iter().any(|it| it.summary.contains(*flag) || flag.starts_with(it.kind.name()))
    };
    let mut marks: Vec<String> = vehicle.flags.iter().filter(is_untold).cloned().collect();
    marks.extend(status.commands_to(vehicle).map(|it| format!("command {} {}", it.id, it.state)));
    let counts = [
        (missing_count(vehicle) as usize, "missing"),
        (vehicle.waiting.len(), "incomplete"),
        (concerns.len().saturating_sub(REASONS), "more on its page"),
    ];
    let told = counts.iter().filter(|(count, _)| *count > 0);
    marks.extend(told.map(|(count, what)| format!("{count} {what}")));
    html! {
        @for (concern, reason) in listed.reasons().take(REASONS) {
            p class=(if concern.is_open() { State::from(concern.level).class } else { "idle" }) {
                (reason) @if concern.acknowledged { " (acknowledged)" }
            }
        }
        @if !marks.is_empty() { small { (marks.join(" · ")) } }
    }
}
