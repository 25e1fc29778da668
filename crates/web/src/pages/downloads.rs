//! The links to a vehicle's downloads. What would be empty is not offered.

use maud::{Markup, html};
use sbdshore_export::{ExportFlag, Exporter, tables_of};
use sbdshore_observations::geo::is_on_earth;
use sbdshore_observations::{Contents, Dives, PROFILES};

use super::parts::encoded;
use crate::download::Download;

/// For the time in which the archive has not been read yet. A download that fails says why.
pub(crate) fn of_unread(url: &str) -> Markup {
    buttons(url, Download::all())
}

pub(crate) fn of(url: &str, dives: &Dives) -> Markup {
    let contents = dives.contents();
    // The download of a table that is not named would hold only one of a layout's messages.
    let has_main_table = contents.messages.len() == 1
        || !contents.ensembles.is_empty()
        || contents.profiles.iter().any(|schema| schema.name == PROFILES);
    let has_content = |download: &Download| match download.exporter {
        None => true,
        Some(exporter) if takes_table(exporter) => has_main_table,
        Some(_) => has_position(contents),
    };
    let by_table = Download::all().filter_map(|download| {
        let tables = tables_of(dives, download.exporter.filter(|it| takes_table(it))?);
        (tables.len() > usize::from(has_main_table)).then_some((download, tables))
    });
    html! {
        (buttons(url, Download::all().filter(has_content)))
        @for (Download { label, extension, .. }, tables) in by_table {
            p.tables {
                "Each table as " (label) ": "
                @for table in tables {
                    a href={ (url) "/" (extension) "?table=" (encoded(&table)) } { (table) } " "
                }
            }
        }
    }
}

/// They have no `download` attribute, with which a browser would hide the reason for a failure.
fn buttons(url: &str, downloads: impl Iterator<Item = Download>) -> Markup {
    html! {
        p.buttons {
            @for Download { label, extension, .. } in downloads {
                a.button id={ "download-" (extension) } href={ (url) "/" (extension) } { (label) }
            }
        }
    }
}

fn takes_table(exporter: &Exporter) -> bool {
    exporter.flags.contains(&ExportFlag::Table)
}

fn has_position(contents: &Contents) -> bool {
    let has_waypoint =
        contents.waypoints.iter().any(|at| is_on_earth(at.latitude_deg, at.longitude_deg));
    has_waypoint || !contents.track.is_empty() || !contents.estimated_track.is_empty()
}
