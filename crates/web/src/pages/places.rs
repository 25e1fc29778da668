//! Where a vehicle was, and how it moves.

use maud::{Markup, html};
use sbdshore_archive::Position;
use sbdshore_station::format::{degrees_and_minutes, distance, duration};
use sbdshore_station::piloting::{Activity, Basis, Movement, Whereabouts};
use sbdshore_station::status::Status;

use super::parts::{ago, fact, minute};

/// In degrees and minutes. A narrow page breaks the line between the two halves, and nowhere else.
pub(super) fn position(place: &Position) -> Markup {
    let text = degrees_and_minutes(place);
    let halves = text.split_inclusive(['N', 'S']).map(str::trim);
    html! {
        span.position {
            @for (at, half) in halves.enumerate() { @if at > 0 { " " } span { (half) } }
        }
    }
}

pub(super) fn decimal_degrees(place: &Position) -> String {
    format!("{:.4}, {:.4}", place.latitude_deg, place.longitude_deg)
}

/// The network's last estimate if it is newer than the last fix, and that fix.
pub(super) fn measured_places(found: &Whereabouts) -> impl Iterator<Item = (Basis, Position)> {
    let estimate = found.estimates.first().map(|&place| (Basis::Estimate, place));
    estimate.into_iter().chain(found.fixes.first().map(|it| (Basis::Fix, it.fix)))
}

pub(super) fn last_places(status: &Status, found: &Whereabouts) -> Markup {
    html! {
        @for (basis, place) in measured_places(found) {
            div.place id=(if basis == Basis::Fix { "last-fix" } else { "estimate" }) {
                h2 { (basis.words()) ", " (ago(status, place.time)) }
                (position(&place))
                small { span { (decimal_degrees(&place)) } " at " (minute(place.time)) }
                @if basis == Basis::Estimate { small { "This is no GPS fix, and may be many km off." } }
            }
        }
    }
}

/// Its drift at the surface and its travel in a dive, as facts.
pub(super) fn movements(status: &Status, found: &Whereabouts) -> Markup {
    let words = |Movement { from, to, distance_km, toward_deg, speed_knots }| {
        html! {
            (format!("{speed_knots:.2} kn"))
            @if distance_km > 0.0 { (format!(" toward {toward_deg:03.0}°")) }
            small { (distance(distance_km)) " in " (duration(to - from)) ", " (ago(status, to)) }
        }
    };
    let dive_travel = found.dive_travel.filter(|_| found.activity == Activity::Diving);
    html! {
        (fact("Surface drift", found.surface_drift.map(words)))
        (fact("Travel in its last dive", dive_travel.map(words)))
    }
}
