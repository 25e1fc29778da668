//! The HTML. `maud` escapes every value, so text from a mission file or a vehicle stays text.
//!
//! The script fetches its page again and takes over each element that is marked `data-live`.

pub(crate) mod fleet;
pub(crate) mod vehicle;

use chrono::{DateTime, Utc};
use maud::{DOCTYPE, Markup, html};
use sbdshore_archive::Platform;
use sbdshore_station::format::{self, stamp};
use sbdshore_station::status::{Concern, Level, Status, VehicleStatus};

/// Where a page's map and plots get their data, and a text that changes when that does.
struct Data {
    url: String,
    version: String,
}

fn layout(title: &str, class: &str, status: &Status, data: &Data, content: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · sbdshore" }
                link rel="icon" href="/assets/icon.svg";
                @for sheet in ["vendor/leaflet/leaflet.css", "vendor/uplot/uPlot.min.css", "page.css"] {
                    link rel="stylesheet" href={ "/assets/" (sheet) };
                }
                script defer src="/assets/vendor/leaflet/leaflet.js" {}
                script defer src="/assets/vendor/uplot/uPlot.iife.min.js" {}
                script type="module" src="/assets/page.js" {}
            }
            body {
                header {
                    a href="/" { "Fleet" }
                    span #clock data-live { "as of " (status.time.format("%Y-%m-%d %H:%M:%S")) " UTC" }
                }
                p #offline role="alert" hidden {
                    "The station does not answer, so this page may be out of date. "
                    span #offline-cause {}
                }
                main class=(class) { (content) }
                div #data data-live data-url=(data.url) data-version=(data.version) hidden {}
            }
        }
    }
}

fn class_of(level: Level) -> &'static str {
    match level {
        Level::Ok => "ok",
        Level::Warning => "warning",
        Level::Critical => "critical",
    }
}

/// A vehicle's state as a class of the style sheet, and as a word.
fn state_of(vehicle: &VehicleStatus) -> [&'static str; 2] {
    match vehicle.level {
        _ if !vehicle.active => ["idle", "not out"],
        Level::Ok if vehicle.sessions == 0 => ["idle", "no mail yet"],
        level => [class_of(level), level.word()],
    }
}

fn badge([class, word]: [&str; 2]) -> Markup {
    html! { span class={ "badge " (class) } { (word) } }
}

fn concerns<'a>(concerns: impl Iterator<Item = &'a Concern>) -> Markup {
    html! {
        ul.concerns {
            @for concern in concerns {
                li class=(class_of(concern.level)) {
                    (concern.summary)
                    @if concern.acknowledged { " (acknowledged)" }
                    small { (with_code(concern.advice)) }
                }
            }
        }
    }
}

/// Sets what stands between backticks as code.
fn with_code(text: &str) -> Markup {
    html! {
        @for (place, piece) in text.split('`').enumerate() {
            @if place % 2 == 1 { code { (piece) } } @else { (piece) }
        }
    }
}

fn ago(status: &Status, time: DateTime<Utc>) -> Markup {
    html! { time title=(stamp(time)) { (format::age(status.time - time)) " ago" } }
}

fn or_dash(value: Option<impl maud::Render>) -> Markup {
    html! { @if let Some(value) = value { (value) } @else { "–" } }
}

fn reading(value: Option<f64>, unit: &str) -> Option<Markup> {
    value.map(|value| html! { (format!("{value:.2} {unit}")) })
}

/// An ADCP and a raw modem make no dives, and have 0 in that place.
fn dive_of(vehicle: &VehicleStatus) -> Option<i32> {
    let diveless = [Platform::Pd0, Platform::Raw].map(Platform::name);
    vehicle.last_dive.filter(|_| !diveless.contains(&vehicle.platform))
}

pub(crate) fn missing_count(vehicle: &VehicleStatus) -> u32 {
    vehicle.missing_momsn.iter().map(|[first, last]| u32::from(last.wrapping_sub(*first)) + 1).sum()
}

fn url_of(vehicle: &VehicleStatus) -> String {
    format!("/vehicle/{}/{}", encoded(&vehicle.mission), vehicle.serial)
}

/// `text` as one segment of a path, or one value of a query.
fn encoded(text: &str) -> String {
    let each = |byte: u8| match byte {
        b'-' | b'_' | b'.' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(each).collect()
}
