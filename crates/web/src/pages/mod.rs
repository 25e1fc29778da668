//! The HTML. `maud` escapes every value, so text from a mission file or a vehicle stays text.
//!
//! The script fetches its page again, and makes each element that is marked `data-live` equal to
//! its new self. An element with an `id` is then kept as it moves, with any selection or focus in
//! it, so whatever a list holds has one.

mod concerns;
pub(crate) mod dive;
pub(crate) mod downloads;
pub(crate) mod fleet;
mod layout;
mod panels;
mod parts;
mod places;
pub(crate) mod recovery;
pub(crate) mod report;
mod sketch;
mod station;
pub(crate) mod vehicle;

use maud::{Markup, html};

use self::layout::{Kind, Page};
pub(crate) use self::parts::{encoded, missing_count, state_of, url_of};

/// For a person who followed a link that leads nowhere.
pub(crate) fn failure(reason: &str) -> Markup {
    let title = "Nothing to show".to_owned();
    let page = Page { kind: Kind::Failure, title, time: None, links: html! {}, data: None };
    page.around(html! {
        section {
            h1 { "Nothing to show" }
            p #reason { (parts::with_code(reason)) "." }
            p { a href="/" { "Back to the fleet" } }
        }
    })
}
