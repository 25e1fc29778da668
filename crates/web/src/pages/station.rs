//! The station's own state, at the head of the fleet's page.

use maud::{Markup, html};
use sbdshore_station::status::{Level, Status};

use super::concerns;
use super::parts::{State, ago, with_code};

const STATION_ITEMS: usize = 10;
/// A vehicle's row gives its reasons too, so only the gravest stand here.
const VEHICLE_ITEMS: usize = 4;

pub(super) fn panel(status: &Status) -> Markup {
    let out = || status.vehicles.iter().filter(|vehicle| vehicle.active);
    let (total, troubled) = (out().count(), out().filter(|each| each.level > Level::Ok).count());
    let (of_vehicles, own): (Vec<_>, Vec<_>) =
        status.concerns.iter().partition(|concern| concern.serial.is_some());
    let shown = own.iter().take(STATION_ITEMS).chain(of_vehicles.iter().take(VEHICLE_ITEMS));
    let more = |count: usize, most: usize, rest: &str| {
        html! { @if count > most { p.muted { "and " (count - most) " more " (with_code(rest)) } } }
    };
    html! {
        section #station .wide data-live {
            div.bar {
                h1 { "Station" }
                (State::from(status.level))
                span { (total) " out" @if troubled > 0 { ", " (troubled) " in need of a look" } }
                (sources(status))
            }
            (concerns::linked(shown.copied()))
            (more(of_vehicles.len(), VEHICLE_ITEMS, "about vehicles, in their rows below"))
            (more(own.len(), STATION_ITEMS, "about the station; `sbdshore status` lists all"))
            @for modem in status.unassigned.iter().take(STATION_ITEMS) {
                p.muted id={ "unassigned-" (modem.imei) } {
                    "Unassigned: " (modem.imei) ", " (modem.sessions) " session(s). To claim it: "
                    code { (modem.claim_with) }
                }
            }
            (more(status.unassigned.len(), STATION_ITEMS, "unassigned modems; `sbdshore status` lists all"))
        }
    }
}

fn sources(status: &Status) -> Markup {
    html! {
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
}
