//! What `status` finds wrong, as lists.

use maud::{Markup, html};
use sbdshore_station::piloting::Overview;
use sbdshore_station::status::{Concern, Level, Status, VehicleStatus};

use super::parts::{State, vehicle_url, with_code};
use crate::assets::fingerprint;

/// Those that bear on one vehicle's pages.
pub(super) fn of<'a>(
    status: &'a Status,
    vehicle: &VehicleStatus,
) -> impl Iterator<Item = &'a Concern> {
    status.concerns.iter().filter(|concern| match &concern.mission {
        Some(key) => *key == vehicle.mission && concern.serial == Some(vehicle.serial),
        // While mail is not read, all that a page says may be old.
        None => concern.level == Level::Critical,
    })
}

/// Those on the first screen of `status`. The others are counted, with a link to their vehicles.
pub(super) fn first_screen(status: &Status) -> Markup {
    let Overview { concerns, counted_concerns, .. } = Overview::first_screen(status);
    html! {
        (linked(concerns.into_iter()))
        @for counted in counted_concerns {
            p.muted {
                @if counted.concerns.iter().any(|concern| concern.serial.is_some()) {
                    a href={ "/?q=" (counted.kind.name()) } { (counted) }
                } @else { (counted) (with_code("; `sbdshore status --all` lists them")) }
            }
        }
    }
}

/// Each with its advice. That of a vehicle is a link to its page.
fn linked<'a>(concerns: impl Iterator<Item = &'a Concern>) -> Markup {
    list(concerns, |concern| match concern.mission.as_deref().zip(concern.serial) {
        Some((mission, serial)) => html! {
            a href=(vehicle_url(mission, serial)) { (summary(concern)) } " " (advice(concern))
        },
        None => html! { (summary(concern)) " " (advice(concern)) },
    })
}

pub(super) fn with_advice<'a>(concerns: impl Iterator<Item = &'a Concern>) -> Markup {
    list(concerns, |concern| html! { (summary(concern)) " " (advice(concern)) })
}

pub(super) fn without_advice<'a>(concerns: impl Iterator<Item = &'a Concern>) -> Markup {
    list(concerns, summary)
}

fn summary(concern: &Concern) -> Markup {
    html! { span { (concern.summary) @if concern.acknowledged { " (acknowledged)" } } }
}

fn advice(concern: &Concern) -> Markup {
    html! { small { (with_code(concern.advice)) } }
}

fn list<'a>(concerns: impl Iterator<Item = &'a Concern>, item: fn(&Concern) -> Markup) -> Markup {
    html! {
        ul.concerns {
            @for concern in concerns {
                li id={ "concern-" (fingerprint(&concern.key)) } class=(State::from(concern.level).class) {
                    (item(concern))
                }
            }
        }
    }
}
