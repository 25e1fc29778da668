//! One dive, with the way to those before and after it.

use maud::{Markup, html};
use sbdshore_observations::{Current, Dive, DiveSummary, Dives, Problem, phase_of, position_of};
use sbdshore_station::status::{Status, VehicleStatus};

use super::layout::{Data, Kind, Page};
use super::panels::{map, panel};
use super::parts::{fact, minute, name_of, noun_of, url_of, vehicle_links};
use super::places::position;
use crate::archive::Archive;
use crate::dive_address::{DiveAddress, places_of};
use crate::error::Failure;

/// How many other dives of the same number are linked. A vehicle may restart before every dive.
const NAMESAKES: usize = 6;

pub(crate) fn page(
    status: &Status,
    vehicle: &VehicleStatus,
    archive: &Archive,
    address: DiveAddress,
    content: Markup,
) -> Markup {
    let noun = noun_of(vehicle).unwrap_or("dive");
    let url = format!("/api{}/dive/{address}", url_of(vehicle));
    let page = Page {
        kind: Kind::Vehicle,
        title: format!("{} {noun} {}", name_of(vehicle), address.number),
        time: Some(status.time),
        links: vehicle_links(vehicle),
        data: Some(Data { url, version: archive.version() }),
    };
    page.around(content)
}

/// All of the page that follows from the archive. `url` is the vehicle's.
pub(crate) fn content(
    url: &str,
    dives: &mut Dives,
    address: DiveAddress,
) -> Result<Markup, Failure> {
    let place = address.place(dives)?;
    let dive = dives.get(place)?;
    let (all, noun) = (&dives.contents().dives, dives.deployment().noun());
    // A problem names its dive only by number.
    let is_only = places_of(all, dive.number).count() == 1;
    let problems = dives.problems().iter().filter(|it| is_only && dive_of(it) == Some(dive.number));
    Ok(html! {
        section {
            div.bar {
                h1 { (noun) " " (dive.number) }
                span.muted { "of " a href=(url) { (dives.deployment().vehicle_name()) } }
                form action={ (url) "/dive" } {
                    input type="number" name="number" required placeholder="number"
                        aria-label={ "Number of the " (noun) };
                    " " button { "Go" }
                }
            }
            div #summary data-live {
                (steps(url, all, place))
                (namesakes(url, all, place, noun))
                (troubles(&dive, problems))
                (places(&dive))
                (facts(&dive))
                @for command in &dive.commands { p { "Command echoed: " code { (command) } } }
            }
            ul #notes .muted {}
        }
        (map())
        (panel("profiles", "Profiles"))
        (panel("doppler", "Doppler profiles"))
        (panel("series", "Series"))
        section #engineering .wide data-live hidden[dive.engineering.is_empty()] {
            h2 { "Engineering" }
            dl.readings {
                @for reading in dive.engineering_for_people() {
                    (fact(&reading.variable.label(), Some(reading.with_unit())))
                }
            }
        }
    })
}

fn steps(url: &str, all: &[DiveSummary], place: usize) -> Markup {
    let step = |rel: &str, words: &str, to: Option<usize>| {
        let address = to.filter(|&to| to != place).and_then(|to| DiveAddress::at(all, to));
        let href = address.map(|address| format!("{url}/dive/{address}"));
        html! { a.button id=(rel) rel=(rel) href=[href] { (words) } }
    };
    html! {
        nav.buttons {
            (step("first", "First", Some(0)))
            (step("prev", "← Previous", place.checked_sub(1)))
            (step("next", "Next →", Some(place + 1)))
            (step("last", "Latest", all.len().checked_sub(1)))
        }
    }
}

/// The other dives of the same number, the latest first.
fn namesakes(url: &str, all: &[DiveSummary], place: usize, noun: &str) -> Markup {
    let places: Vec<usize> = places_of(all, all[place].number).collect();
    let others = places.iter().rev().filter(|&&other| other != place).take(NAMESAKES);
    let others = others.filter_map(|&other| Some((DiveAddress::at(all, other)?, all[other])));
    html! {
        @if places.len() > 1 {
            p #namesakes .muted {
                "The numbers started again, so " (places.len()) " " (noun) "s have this one. See also: "
                @for (address, other) in others {
                    a href={ (url) "/dive/" (address) } {
                        (other.time.or(other.received).map_or(address.to_string(), minute))
                    } " "
                }
            }
        }
    }
}

fn dive_of(problem: &Problem) -> Option<i32> {
    match *problem {
        Problem::Incomplete { dive, .. }
        | Problem::WrongFix { dive, .. }
        | Problem::AssumedGains(dive)
        | Problem::DropWithoutFix(dive) => Some(dive),
        _ => None,
    }
}

fn troubles<'a>(dive: &Dive, problems: impl Iterator<Item = &'a Problem>) -> Markup {
    html! {
        ul.concerns {
            @for words in &dive.exceptions { li.warning { (words) } }
            @for problem in problems { li.warning { (problem) } }
            @for table in &dive.profiles {
                @for outcome in table.quality.failures() {
                    li.idle {
                        "The table " code { (table.name) } " fails Argo's test " (outcome.test.number())
                        " (" (outcome.test.words()) ") at " (outcome.failed_levels) " level(s)."
                    }
                }
            }
        }
    }
}

fn places(dive: &Dive) -> Markup {
    let has_fix = dive.fixes.iter().any(|fix| position_of(fix).is_some());
    let launch = dive.at.position().filter(|at| dive.fixes.is_empty() && !at.is_null());
    let estimate = dive.session.position().filter(|_| !has_fix && launch.is_none());
    let fixes = dive.fixes.iter().map(|fix| (phase_of(fix), position_of(fix)));
    let others = [("position", launch), ("network's estimate", estimate)];
    html! {
        table #fixes {
            @for (name, place) in fixes.chain(others.into_iter().filter(|(_, it)| it.is_some())) {
                tr {
                    th { (name) }
                    @match place {
                        Some(place) => { td { (minute(place.time)) } td { (position(&place)) } }
                        None => td.muted colspan="2" { "no valid fix" },
                    }
                }
            }
        }
    }
}

fn facts(dive: &Dive) -> Markup {
    let current = dive.current.map(|Current { east_m_s, north_m_s, .. }| {
        let toward_deg = east_m_s.atan2(north_m_s).to_degrees().round().rem_euclid(360.0) + 0.0;
        html! {
            (format!("{:.2} m/s toward {toward_deg:03.0}°", east_m_s.hypot(north_m_s)))
            small { "by a method not checked on real dives" }
        }
    });
    html! {
        dl.facts.long {
            (fact("Mail received", dive.received.map(minute)))
            (fact("Mean current", current))
        }
    }
}
