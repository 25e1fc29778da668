//! A document with a folder for each vehicle.

use std::io::{self, Write};

use sbdshore_observations::DiveStream;

use super::{Chart, ESTIMATES, Origin, Point, Stroke, Track, charts, point, waypoint_name};
use crate::text::{for_markup, iso, on_one_line};
use crate::{Error, Notes};

pub(crate) fn write_kml(
    vehicles: &[DiveStream],
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let charts = charts(vehicles, notes)?;
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<kml xmlns="http://www.opengis.net/kml/2.2"><Document>"#)?;
    writeln!(
        out,
        r#"<Style id="track"><LineStyle><color>ff00a5ff</color><width>2</width></LineStyle></Style>"#
    )?;
    if charts.iter().any(|chart| !chart.estimates.is_empty()) {
        let line = "<LineStyle><color>ffb0b0b0</color><width>1</width></LineStyle>";
        writeln!(out, r#"<Style id="{}">{line}</Style>"#, ESTIMATES.track_kind)?;
    }
    for chart in charts {
        write_folder(&chart, out)?;
    }
    Ok(writeln!(out, "</Document></kml>")?)
}

/// Users' text goes only into descriptions, since a viewer may or may not take a name for HTML.
fn write_folder(chart: &Chart<'_>, out: &mut dyn Write) -> Result<(), Error> {
    let name = chart.deployment.vehicle_name();
    writeln!(out, "<Folder><name>{name}</name>")?;
    if let Some(mission) = &chart.deployment.mission {
        let about = format!("{} {}", mission.name, mission.description);
        writeln!(out, "{}", description(about.trim()))?;
    }
    for track in chart.tracks()? {
        write_lines(&track, out)?;
        let Track { origin, last, .. } = &track;
        let echo = chart.last_commands.map(|echo| format!(". Last commands: {echo}"));
        let about = format!("{}, {}{}", origin.end_name, iso(last.time), echo.unwrap_or_default());
        write_mark(&format!("{name}{}", origin.mark), &description(&about), point(last), out)?;
    }
    for at in &chart.waypoints {
        write_mark(&waypoint_name(at), "", [at.longitude_deg, at.latitude_deg], out)?;
    }
    Ok(writeln!(out, "</Folder>")?)
}

fn write_lines(track: &Track<'_>, out: &mut dyn Write) -> io::Result<()> {
    const START: &str = "<LineString><tessellate>1</tessellate><coordinates>";
    const END: &str = "</coordinates></LineString>\n";
    if track.positions.len() < 2 {
        return Ok(());
    }
    let Origin { track_name: name, track_kind: style, .. } = track.origin;
    writeln!(out, "<Placemark><name>{name}</name><styleUrl>#{style}</styleUrl><MultiGeometry>")?;
    let mut end_of_last = "";
    track.draw(|stroke| match stroke {
        Stroke::Start([east, north]) => {
            write!(out, "{}{START}{east},{north}", std::mem::replace(&mut end_of_last, END))
        }
        Stroke::To([east, north]) => write!(out, " {east},{north}"),
    })?;
    writeln!(out, "{END}</MultiGeometry></Placemark>")
}

fn write_mark(
    name: &str,
    about: &str,
    [east, north]: Point,
    out: &mut dyn Write,
) -> io::Result<()> {
    let place = format!("<coordinates>{east},{north}</coordinates>");
    writeln!(out, "<Placemark><name>{name}</name>{about}<Point>{place}</Point></Placemark>")
}

/// A viewer reads a description as XML and what comes of that as HTML, so it is escaped twice.
fn description(text: &str) -> String {
    format!("<description>{}</description>", for_markup(&for_markup(&on_one_line(text))))
}
