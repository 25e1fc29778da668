//! The small pieces that several pages have.

use chrono::{DateTime, Utc};
use maud::{Markup, Render, html};
use sbdshore_archive::Platform;
use sbdshore_observations::Deployment;
use sbdshore_station::format::{self, stamp};
use sbdshore_station::status::{Level, Status, VehicleStatus};

/// A class of the style sheet, and the word for it.
#[derive(Clone, Copy, Hash)]
pub(crate) struct State {
    pub(crate) class: &'static str,
    pub(crate) word: &'static str,
}

impl From<Level> for State {
    fn from(level: Level) -> Self {
        let class = match level {
            Level::Ok => "ok",
            Level::Warning => "warning",
            Level::Critical => "critical",
        };
        Self { class, word: level.word() }
    }
}

impl Render for State {
    fn render(&self) -> Markup {
        html! { span class={ "badge " (self.class) } { (self.word) } }
    }
}

pub(crate) fn state_of(vehicle: &VehicleStatus) -> State {
    match vehicle.level {
        _ if !vehicle.active => State { class: "idle", word: "not out" },
        Level::Ok if vehicle.sessions == 0 => State { class: "idle", word: "no mail yet" },
        level => level.into(),
    }
}

/// Its state, and a mark if it is being recovered.
pub(super) fn badges(vehicle: &VehicleStatus) -> Markup {
    html! {
        (state_of(vehicle))
        @if vehicle.recovery { " " (State { class: "recovering", word: "recovery" }) }
    }
}

/// The links between the pages of one vehicle.
pub(super) fn vehicle_links(vehicle: &VehicleStatus) -> Markup {
    let url = url_of(vehicle);
    html! {
        nav.vehicle-links aria-label="This vehicle" {
            a href=(url) { (name_of(vehicle)) }
            @if let Some(noun) = noun_of(vehicle) { a href={ (url) "/dive" } { "Latest " (noun) } }
            a href={ (url) "/recovery" } { "Recovery" }
        }
    }
}

pub(super) fn name_of(vehicle: &VehicleStatus) -> String {
    format!("{:04}", vehicle.serial)
}

/// A mission with no `name` has the first eight letters of its file's, which a page has room for.
pub(super) fn mission_of(vehicle: &VehicleStatus) -> &str {
    let VehicleStatus { mission, mission_name, .. } = vehicle;
    let is_cut = mission_name.chars().eq(mission.chars().take(8));
    if is_cut { mission } else { mission_name }
}

/// Sets what stands between backticks as code.
pub(super) fn with_code(text: &str) -> Markup {
    html! {
        @for (place, piece) in text.split('`').enumerate() {
            @if place % 2 == 1 { code { (piece) } } @else { (piece) }
        }
    }
}

pub(super) fn ago(status: &Status, time: DateTime<Utc>) -> Markup {
    html! { time datetime=(stamp(time)) title=(stamp(time)) { (format::age(status.time - time)) " ago" } }
}

pub(super) fn minute(time: DateTime<Utc>) -> String {
    time.format("%Y-%m-%d %H:%MZ").to_string()
}

/// One entry of a list of facts, if it has a value.
pub(super) fn fact(name: &str, value: Option<impl Render>) -> Markup {
    html! { @if let Some(value) = value { div { dt { (name) } dd { (value) } } } }
}

pub(super) fn or_dash(value: Option<impl Render>) -> Markup {
    html! { @if let Some(value) = value { (value) } @else { "–" } }
}

pub(super) fn reading(value: Option<f64>, unit: &str) -> Option<String> {
    value.map(|value| format!("{value:.2} {unit}"))
}

/// What it calls a dive. An ADCP, a device with a layout and a raw modem make none.
pub(super) fn noun_of(vehicle: &VehicleStatus) -> Option<&'static str> {
    let platform: Platform = vehicle.platform.parse().ok()?;
    let is_diveless = matches!(platform, Platform::Pd0 | Platform::Raw | Platform::Layout);
    let deployment = Deployment { platform: Some(platform), ..Deployment::default() };
    (!is_diveless).then(|| deployment.noun())
}

/// The number of its last dive, as a link to that.
pub(super) fn last_dive(vehicle: &VehicleStatus) -> Option<Markup> {
    let number = noun_of(vehicle).and(vehicle.last_dive)?;
    Some(html! { a href={ (url_of(vehicle)) "/dive?number=" (number) } { (number) } })
}

pub(crate) fn missing_count(vehicle: &VehicleStatus) -> u32 {
    vehicle.missing_momsn.iter().map(|[first, last]| u32::from(last.wrapping_sub(*first)) + 1).sum()
}

pub(crate) fn url_of(vehicle: &VehicleStatus) -> String {
    vehicle_url(&vehicle.mission, vehicle.serial)
}

pub(super) fn vehicle_url(mission: &str, serial: u32) -> String {
    format!("/vehicle/{}/{serial}", encoded(mission))
}

/// `text` as one segment of a path, or one value of a query.
pub(crate) fn encoded(text: &str) -> String {
    let each = |byte: u8| match byte {
        b'-' | b'_' | b'.' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(each).collect()
}
