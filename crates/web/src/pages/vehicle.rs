//! One vehicle on one mission.

use std::io;

use maud::{Markup, html};
use sbdshore_archive::Platform;
use sbdshore_station::piloting::Whereabouts;
use sbdshore_station::status::{Status, VehicleStatus};

use super::concerns;
use super::layout::{Data, Kind, Page};
use super::panels::{map, panel};
use super::parts::{
    ago, badges, fact, last_dive, mission_of, name_of, noun_of, reading, state_of, url_of,
    vehicle_links,
};
use super::places::{last_places, movements};
use crate::archive::Archive;
use crate::excerpt::Line;

const GAPS: usize = 30;
const WAITING: usize = 8;

/// What the page needs besides the status.
pub(crate) struct Parts<'a> {
    /// The mission's.
    pub(crate) description: &'a str,
    pub(crate) whereabouts: Whereabouts,
    pub(crate) downloads: Markup,
    pub(crate) tail: io::Result<Vec<Line>>,
}

pub(crate) fn page(
    status: &Status,
    vehicle: &VehicleStatus,
    archive: &Archive,
    Parts { description, whereabouts, downloads, tail }: Parts,
) -> Markup {
    let (lists, trends) = if vehicle.platform == Platform::Layout.name() {
        ("Latest lists", "Values")
    } else {
        ("Latest profiles", "Engineering")
    };
    let page = Page {
        kind: Kind::Vehicle,
        title: format!("{} {}", name_of(vehicle), state_of(vehicle).word),
        time: Some(status.time),
        links: vehicle_links(vehicle),
        data: Some(Data { url: format!("/api{}", url_of(vehicle)), version: archive.version() }),
    };
    page.around(html! {
        section {
            div #summary data-live {
                div.bar {
                    h1 { (name_of(vehicle)) }
                    span { (badges(vehicle)) }
                    span.muted {
                        (vehicle.platform) " on " (mission_of(vehicle))
                        @if let Some(imei) = vehicle.imei { " · IMEI " (imei) }
                    }
                }
                p #description { (description) }
                (concerns::with_advice(concerns::of(status, vehicle)))
                (last_places(status, &whereabouts))
                dl.facts #facts { (facts(status, vehicle)) }
                dl.facts.long #movements { (movements(status, &whereabouts)) }
                (commands(status, vehicle))
                (missing(status, vehicle))
            }
            ul #notes .muted {}
        }
        (map())
        (panel("profiles", lists))
        (panel("sections", "Sections"))
        (panel("doppler", "Doppler profiles"))
        (panel("waves", "Waves"))
        (panel("trends", trends))
        section.wide #downloads data-live hidden[tail.is_err()] {
            h2 { "Download" }
            @if tail.is_ok() { (downloads) }
        }
        section.wide {
            h2 { "The end of " (archive.key.file_name()) }
            div #tail tabindex="0" { pre #lines data-live { (lines(&tail)) } }
        }
    })
}

fn lines(tail: &io::Result<Vec<Line>>) -> Markup {
    html! {
        @match tail {
            Ok(lines) => @for line in lines { span id={ "line-" (line.offset) } { (line.text) "\n" } },
            Err(error) if error.kind() == io::ErrorKind::NotFound => "There is no file yet.",
            Err(error) => { "The file cannot be read: " (error) }
        }
    }
}

fn facts(status: &Status, vehicle: &VehicleStatus) -> Markup {
    html! {
        (fact("Heard", vehicle.last_message.map(|time| ago(status, time))))
        (fact(noun_of(vehicle).unwrap_or_default(), last_dive(vehicle)))
        (fact("Battery", reading(vehicle.battery_v, "V")))
        (fact("Vacuum", reading(vehicle.vacuum_inhg, "inHg")))
    }
}

fn commands(status: &Status, vehicle: &VehicleStatus) -> Markup {
    html! {
        @if status.commands_to(vehicle).next().is_some() {
            h2 { "Commands under way" }
            ul #commands {
                @for command in status.commands_to(vehicle) {
                    li id={ "command-" (command.id) } {
                        code { (command.content) } " is " (command.state) " "
                        small { "(command " (command.id) ", from " (command.sent_by) ", " (ago(status, command.latest.time)) ")" }
                    }
                }
            }
        }
    }
}

fn missing(status: &Status, vehicle: &VehicleStatus) -> Markup {
    let VehicleStatus { missing_momsn, waiting, sessions, .. } = vehicle;
    let gaps = missing_momsn.iter().rev().take(GAPS).map(|&[first, last]| {
        if first == last { first.to_string() } else { format!("{first}–{last}") }
    });
    let older =
        |count: usize, shown: usize| html! { @if count > shown { "and " (count - shown) " more" } };
    html! {
        h2 { "Missing messages" }
        ul #missing {
            @if !missing_momsn.is_empty() {
                li { "MOMSN " (gaps.collect::<Vec<_>>().join(", ")) " " (older(missing_momsn.len(), GAPS)) }
            }
            @for each in waiting.iter().rev().take(WAITING) {
                li {
                    (each.missing) " "
                    small { "(" (each.pieces) " here, the last " (ago(status, each.last_session)) ")" }
                }
            }
            @if waiting.len() > WAITING { li { (older(waiting.len(), WAITING)) } }
            @if missing_momsn.is_empty() && waiting.is_empty() {
                li.muted { "None, in " (sessions) @if *sessions == 1 { " session." } @else { " sessions." } }
            }
        }
    }
}
