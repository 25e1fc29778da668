//! The empty panels that the script fills with plots. One that gets none stays hidden.

use maud::{Markup, html};

/// `id` is the name that the script knows it by.
pub(super) fn panel(id: &str, heading: &str) -> Markup {
    html! {
        section.wide.panel id={ (id) "-panel" } hidden {
            div.bar {
                h2 { (heading) }
                span.muted id={ (id) "-caption" } {}
                button id={ "all-" (id) } hidden {}
            }
            div.figures id=(id) {}
        }
    }
}

pub(super) fn map() -> Markup {
    html! { div #map role="region" aria-label="Map of the track" {} }
}
