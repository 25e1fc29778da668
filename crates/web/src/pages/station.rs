//! The station's own state, at the head of the fleet's page.

use maud::{Markup, html};
use sbdshore_station::status::{Level, Status};

use super::concerns;
use super::parts::{State, ago, with_code};

const UNASSIGNED_MODEMS: usize = 10;

pub(super) fn panel(status: &Status) -> Markup {
    let out = || status.vehicles.iter().filter(|vehicle| vehicle.active);
    let (total, troubled) = (out().count(), out().filter(|each| each.level > Level::Ok).count());
    let unlisted = status.unassigned.len().saturating_sub(UNASSIGNED_MODEMS);
    html! {
        section #station .wide data-live {
            div.bar {
                h1 { "Station" }
                (State::from(status.level))
                span { (total) " out" @if troubled > 0 { ", " (troubled) " in need of a look" } }
                (sources(status))
            }
            (concerns::first_screen(status))
            @for modem in status.unassigned.iter().take(UNASSIGNED_MODEMS) {
                p.muted id={ "unassigned-" (modem.imei) } {
                    "Unassigned: " (modem.imei) ", " (modem.sessions) " session(s). To claim it: "
                    code { (modem.claim_with) }
                }
            }
            @if unlisted > 0 {
                p.muted { "and " (unlisted) (with_code(" more unassigned modems; `sbdshore status --all` lists them")) }
            }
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
