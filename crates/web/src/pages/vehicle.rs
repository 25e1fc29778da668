//! One vehicle on one mission.

use std::io;

use maud::{Markup, html};
use sbdshore_archive::Platform;
use sbdshore_observations::geo::Drift;
use sbdshore_station::config::Vehicle;
use sbdshore_station::format::degrees_and_minutes;
use sbdshore_station::status::{Level, Status, VehicleStatus};

use super::{Data, ago, badge, concerns, dive_of, layout, reading, state_of, url_of};
use crate::download::Download;
use crate::site::Archive;

const GAPS: usize = 30;
const WAITING: usize = 8;

/// `None` if a reload has just removed the vehicle.
pub(crate) fn page(
    status: &Status,
    settings: &Vehicle,
    archive: &Archive,
    tail: io::Result<String>,
) -> Option<Markup> {
    let mission = settings.mission.as_deref()?;
    let is_it =
        |each: &&VehicleStatus| each.serial == settings.serial() && each.mission == mission.key;
    let vehicle = status.vehicles.iter().find(is_it)?;
    let (url, name) = (url_of(vehicle), format!("{:04}", vehicle.serial));
    let own_concerns = (status.concerns.iter()).filter(|concern| match &concern.mission {
        Some(key) => *key == mission.key && concern.serial == Some(vehicle.serial),
        // While mail is not read, all that this page says may be old.
        None => concern.level == Level::Critical,
    });
    let (lists, trends) = match archive.platform {
        Platform::Layout => ("Latest lists", "Values"),
        _ => ("Latest profiles", "Engineering"),
    };
    let content = html! {
        section {
            div #summary data-live {
                div.bar {
                    h1 { (name) }
                    (badge(state_of(vehicle)))
                    span.muted {
                        (vehicle.platform) " on " (mission.name)
                        @if let Some(imei) = vehicle.imei { " · IMEI " (imei) }
                    }
                }
                p #description { (mission.description) }
                (concerns(own_concerns))
                (facts(status, vehicle))
                (commands(status, vehicle))
                (missing(status, vehicle))
            }
            h2 { "Download" }
            div #downloads .downloads data-live {
                @for download in Download::all().filter(|each| tail.is_ok() && each.suits(archive.platform)) {
                    a href={ (url) "/" (download.extension) } download { (download.label) }
                }
            }
            ul #notes .muted {}
        }
        div #map role="region" aria-label="Map of the track" {}
        section.wide hidden {
            div.bar { h2 { (lists) } span #latest .muted {} }
            div #profiles {}
        }
        section.wide hidden { h2 { "Sections" } div #sections {} }
        section.wide hidden {
            div.bar { h2 { (trends) } button #all-trends hidden {} }
            div #trends {}
        }
        section.wide {
            h2 { "The end of " (archive.key.file_name()) }
            div #tail tabindex="0" {
                pre #lines data-live {
                    @match &tail {
                        Ok(lines) => (lines),
                        Err(error) if error.kind() == io::ErrorKind::NotFound => "There is no file yet.",
                        Err(error) => { "The file cannot be read: " (error) }
                    }
                }
            }
        }
    };

    let data = Data { url: format!("/api{url}"), version: archive.version() };
    let title = format!("{name} {}", state_of(vehicle)[1]);
    Some(layout(&title, "vehicle", status, &data, content))
}

fn facts(status: &Status, vehicle: &VehicleStatus) -> Markup {
    let fact = |name: &str, value: Option<Markup>| {
        html! { @if let Some(value) = value { div { dt { (name) } dd { (value) } } } }
    };
    let place = vehicle.last_fix.map(|fix| ("Last fix", fix));
    let place = place.or(vehicle.last_estimate.map(|estimate| ("Network's estimate", estimate)));
    let moved = vehicle.fixes.last_chunk().and_then(|[from, to]| Drift::between(from, to));
    html! {
        dl {
            @if let Some((source, place)) = place {
                div.wide {
                    dt { (source) ", " (ago(status, place.time)) }
                    dd {
                        (degrees_and_minutes(&place))
                        small {
                            (format!("{:.4}, {:.4}", place.latitude_deg, place.longitude_deg))
                            " at " (place.time.format("%Y-%m-%d %H:%MZ"))
                            @if let Some(Drift { distance_km, toward_deg, speed_knots }) = moved {
                                br;
                                (format!("{distance_km:.1} km toward {toward_deg:03.0}° at {speed_knots:.2} kn"))
                                " from the fix before"
                            }
                        }
                    }
                }
            }
            (fact("Heard", vehicle.last_message.map(|time| ago(status, time))))
            (fact("Dive", dive_of(vehicle).map(|dive| html! { (dive) })))
            (fact("Battery", reading(vehicle.battery_v, "V")))
            (fact("Vacuum", reading(vehicle.vacuum_inhg, "inHg")))
        }
    }
}

fn commands(status: &Status, vehicle: &VehicleStatus) -> Markup {
    html! {
        @if status.commands_to(vehicle).next().is_some() {
            h2 { "Commands under way" }
            ul #commands {
                @for command in status.commands_to(vehicle) {
                    li {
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
