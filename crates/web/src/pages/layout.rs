//! What every page has around its own content.

use chrono::{DateTime, Utc};
use maud::{DOCTYPE, Markup, html};
use sbdshore_station::format::stamp;

const MAP_SHEETS: [&str; 2] = ["vendor/leaflet/leaflet.css", "styles/map.css"];
const PLOT_SHEETS: [&str; 2] = ["vendor/uplot/uPlot.min.css", "styles/plots.css"];

/// Which page it is. Each loads only what it needs, as the recovery view must be light.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Fleet,
    Vehicle,
    Recovery,
    Report,
    Failure,
}

impl Kind {
    /// The class of `main`, by which `page.js` picks the page's own script.
    fn name(self) -> &'static str {
        match self {
            Self::Fleet => "fleet",
            Self::Vehicle => "vehicle",
            Self::Recovery => "recovery",
            Self::Report => "report",
            Self::Failure => "failure",
        }
    }

    fn has_map(self) -> bool {
        matches!(self, Self::Fleet | Self::Vehicle)
    }

    fn has_plots(self) -> bool {
        self == Self::Vehicle
    }
}

pub(super) struct Page {
    pub(super) kind: Kind,
    pub(super) title: String,
    /// When what it says was true. A page without a time is not kept up to date.
    pub(super) time: Option<DateTime<Utc>>,
    /// Links that follow those of every page.
    pub(super) links: Markup,
    pub(super) data: Option<Data>,
}

/// Where a page's map and plots get their data, and a text that changes when that does.
pub(super) struct Data {
    pub(super) url: String,
    pub(super) version: String,
}

impl Page {
    pub(super) fn around(self, content: Markup) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" {
                (self.head())
                body {
                    header {
                        nav { a href="/" { "Fleet" } a href="/report" { "Report" } }
                        (self.links)
                        @if let Some(time) = self.time {
                            span #clock data-live data-time=(stamp(time)) { "as of " (time.format("%Y-%m-%d %H:%M:%S")) " UTC" }
                        }
                    }
                    p #offline role="alert" hidden {
                        span #offline-cause {} " " a href="/" { "Back to the fleet" }
                    }
                    main class=(self.kind.name()) { (content) }
                    @if let Some(Data { url, version }) = &self.data {
                        div #data data-live data-url=(url) data-version=(version) hidden {}
                    }
                }
            }
        }
    }

    fn head(&self) -> Markup {
        let sheet = |path: &str| html! { link rel="stylesheet" href={ "/assets/" (path) }; };
        let library = |path: &str| html! { script defer src={ "/assets/vendor/" (path) } {} };
        html! {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (self.title) " · sbdshore" }
                link rel="icon" href="/assets/icon.svg";
                (sheet("page.css"))
                @if self.kind.has_map() {
                    @for path in MAP_SHEETS { (sheet(path)) }
                    (library("leaflet/leaflet.js"))
                }
                @if self.kind.has_plots() {
                    @for path in PLOT_SHEETS { (sheet(path)) }
                    (library("uplot/uPlot.iife.min.js"))
                }
                @if self.time.is_some() {
                    (sheet(&format!("styles/{}.css", self.kind.name())))
                    (library("idiomorph/idiomorph.min.js"))
                    script type="module" src="/assets/page.js" {}
                }
            }
        }
    }
}
