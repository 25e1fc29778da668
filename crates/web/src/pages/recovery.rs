//! For a phone on a boat: where the vehicle is, and what to steer. It is whole without scripts.

use maud::{Markup, html};
use sbdshore_archive::Position;
use sbdshore_station::format::distance;
use sbdshore_station::piloting::{Place, RangeAndBearing, Whereabouts};
use sbdshore_station::status::{Level, Status, VehicleStatus};

use super::layout::{Kind, Page};
use super::parts::{ago, badges, name_of, url_of, vehicle_links};
use super::places::{decimal_degrees, last_places, measured_places, movements, position};
use super::{concerns, sketch};
use crate::assets::fingerprint;

const EXPECTED: &str = "expected position";

/// `from` is the boat's position as someone has typed it, or nothing.
pub(crate) fn page(
    status: &Status,
    vehicle: &VehicleStatus,
    found: &Whereabouts,
    from: &str,
) -> Markup {
    let typed = (!from.trim().is_empty()).then(|| from.parse::<Place>());
    let boat = typed.clone().and_then(Result::ok).map(|place| place.at(found.time));
    let grave = concerns::of(status, vehicle).filter(|it| it.level == Level::Critical);
    let page = Page {
        kind: Kind::Recovery,
        title: format!("{} recovery", name_of(vehicle)),
        time: Some(status.time),
        links: vehicle_links(vehicle),
        data: None,
    };
    page.around(html! {
        section #known data-live {
            div.bar {
                h1 { (name_of(vehicle)) }
                span { (badges(vehicle)) }
                @if let Some(time) = vehicle.last_message { span.muted { "heard " (ago(status, time)) } }
            }
            (last_places(status, found))
            @if found.fixes.is_empty() { p { "It has sent no valid fix." } }
            dl.facts.long { (movements(status, found)) }
            (concerns::without_advice(grave))
        }
        section #expected data-live { (expected(found)) }
        section {
            h2 { "From the boat" }
            div #steer data-live {
                @if let Some(boat) = &boat { (steer(found, boat)) }
                @if let Some(Err(fault)) = &typed {
                    p.fault { "That is not a position: " (fault) ". Write it as 32.8,-117.4 or as 32 48.0N 117 24.0W." }
                }
            }
            form #boat action={ (url_of(vehicle)) "/recovery" } {
                input name="from" value=(from) aria-label="The boat's position" autocomplete="off"
                    autocapitalize="characters" spellcheck="false" placeholder="latitude, longitude";
                button { "Update" }
            }
            button #locate hidden { "Follow this phone's position" }
            p #located .muted role="status" {}
        }
        section #sketch data-live hidden[found.last_known().is_none()] {
            (sketch::of(found, boat.as_ref()))
            (earlier_fixes(status, found))
        }
    })
}

fn expected(found: &Whereabouts) -> Markup {
    html! {
        div.place {
            h2 { "Expected at " (found.time.format("%H:%MZ")) }
            @match &found.expected {
                Ok(expected) => {
                    (position(&expected.place))
                    p { "within " b { (distance(expected.radius_km)) } ", 19 times in 20" }
                    small { (found.grounds(expected)) }
                }
                Err(reason) => p { "Not known. " (reason) },
            }
        }
    }
}

fn steer(found: &Whereabouts, boat: &Position) -> Markup {
    let expected = found.expected.iter().map(|it| (EXPECTED, it.place));
    let mut ways = (expected.chain(measured_places(found).map(|(basis, at)| (basis.words(), at))))
        .map(|(name, target)| (name, RangeAndBearing::between(boat, &target)));
    html! {
        @match ways.next() {
            Some((name, RangeAndBearing { range_km, range_nm, bearing_deg })) => {
                p.course { span { (format!("{bearing_deg:03.0}°")) } " " span { (format!("{range_nm:.2} nm")) } }
                p { "true bearing and range (" (distance(range_km)) ") to the " (name) }
            }
            None => p { "There is no position to steer to." },
        }
        @for (name, way) in ways { small { (way) " to the " (name) } }
        small { "The boat is taken to be at " (position(boat)) "." }
    }
}

fn earlier_fixes(status: &Status, found: &Whereabouts) -> Markup {
    html! {
        table {
            @for tracked in &found.fixes {
                tr id={ "fix-" (fingerprint((tracked.fix.time, decimal_degrees(&tracked.fix)))) } {
                    td { (position(&tracked.fix)) }
                    td.muted { (ago(status, tracked.fix.time)) }
                }
            }
        }
    }
}
