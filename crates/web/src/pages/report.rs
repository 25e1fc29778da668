//! What each vehicle has done in a period, in the words of `sbdshore report`.

use maud::{Markup, html};
use sbdshore_station::piloting::{Report, VehicleReport};
use sbdshore_station::status::{Level, Status};

use super::concerns;
use super::layout::{Kind, Page};
use super::parts::{State, minute, vehicle_url, with_code};
use crate::assets::fingerprint;

const PERIODS: [&str; 4] = ["12h", "24h", "3d", "7d"];
const MOST_VEHICLES: usize = 100;

/// `since` is the period as it was asked for.
pub(crate) fn page(status: &Status, report: &Report, since: &str) -> Markup {
    let (quiet, told): (Vec<_>, Vec<_>) = report.vehicles.iter().partition(|it| it.is_quiet());
    let more = |count: usize| {
        html! {
            @if count > MOST_VEHICLES {
                p.muted.wide { "and " (count - MOST_VEHICLES) (with_code(" more; `sbdshore report --json` has all")) }
            }
        }
    };
    let title = "Report".to_owned();
    let page =
        Page { kind: Kind::Report, title, time: Some(report.time), links: html! {}, data: None };
    page.around(html! {
        section #verdict data-live {
            div.bar {
                h1 { (report.summary) }
                span.muted { "from " (minute(report.since)) " to " (minute(report.time)) }
                nav.buttons aria-label="Period" {
                    @for period in PERIODS {
                        a.button href={ "/report?since=" (period) } aria-current=[(period == since).then_some("page")] { (period) }
                    }
                }
            }
            (concerns::first_screen(status))
        }
        div #vehicles data-live {
            @for vehicle in told.iter().take(MOST_VEHICLES) { (card(report, vehicle)) }
            (more(told.len()))
            @if !quiet.is_empty() {
                section #quiet .wide {
                    h2 { "No message in this period" }
                    p { @for vehicle in quiet.iter().take(MOST_VEHICLES) { (link(vehicle)) " " } }
                    (more(quiet.len()))
                }
            }
        }
    })
}

fn link(VehicleReport { serial, mission, .. }: &VehicleReport) -> Markup {
    html! { a href=(vehicle_url(mission, *serial)) { (format!("{serial:04} ({mission})")) } }
}

fn card(report: &Report, vehicle: &VehicleReport) -> Markup {
    let lines = vehicle.lines(report.time);
    let (trouble, others) = lines.split_at(vehicle.trouble().len());
    let mark = State::from(vehicle.level.max(Level::Warning));
    html! {
        section id={ "vehicle-" (fingerprint((&vehicle.mission, vehicle.serial))) } {
            div.bar { h2 { (link(vehicle)) } (State::from(vehicle.level)) span.muted { (vehicle.platform) } }
            ul.concerns { @for line in trouble { li class=(mark.class) { (line) } } }
            ul.lines { @for line in others { li { (line) } } }
        }
    }
}
