//! Tracks, last fixes and waypoints, as GeoJSON and KML. Where the fixes end, the network's
//! estimates go on, in a track of their own.

use std::io::{self, Write};

use chrono::TimeDelta;
use sbdshore_archive::Position;
use sbdshore_archive::lines::Waypoint;
use sbdshore_observations::geo::{is_on_earth, wrap_longitude};
use sbdshore_observations::{Contents, Deployment, Dives, tidy};
use serde_json::{Value, json};

use crate::text::{for_markup, iso, on_one_line};
use crate::{Error, Notes, catalogue};

/// Longitude and then latitude, as both formats have it.
type Point = [f64; 2];

/// Where the positions of a track come from, and so what it and its end are called.
struct Origin {
    is_estimate: bool,
    /// The `kind` in GeoJSON, and the style in KML.
    track_kind: &'static str,
    end_kind: &'static str,
    track_name: &'static str,
    end_name: &'static str,
    /// It follows the vehicle's name.
    mark: &'static str,
}

const FIXES: Origin = Origin {
    is_estimate: false,
    track_kind: "track",
    end_kind: "last_fix",
    track_name: "Track",
    end_name: "Last fix",
    mark: "",
};

const ESTIMATES: Origin = Origin {
    is_estimate: true,
    track_kind: "estimated_track",
    end_kind: "last_estimate",
    track_name: "Track by the network's estimates",
    end_name: "The network's last estimate, which may be many km off",
    mark: " (network's estimate)",
};

/// What is drawn for one vehicle.
struct Chart<'a> {
    deployment: &'a Deployment,
    tracks: [(&'static Origin, &'a [Position]); 2],
    waypoints: Vec<&'a Waypoint>,
    last_commands: Option<&'a str>,
}

fn charts<'a>(vehicles: &'a [Dives], notes: &mut Notes) -> Result<Vec<Chart<'a>>, Error> {
    let charts = vehicles.iter().map(|dives| {
        let contents = dives.contents();
        let on_earth = |at: &&Waypoint| is_on_earth(at.latitude_deg, at.longitude_deg);
        Chart {
            deployment: dives.deployment(),
            tracks: [(&FIXES, &contents.track), (&ESTIMATES, wanted_estimates(contents))],
            waypoints: contents.waypoints.iter().filter(on_earth).collect(),
            last_commands: contents.last_commands.as_deref(),
        }
    });
    let (blank, charts): (Vec<_>, Vec<_>) = charts.partition(|chart| {
        chart.tracks.iter().all(|(_, track)| track.is_empty()) && chart.waypoints.is_empty()
    });
    if charts.is_empty() {
        return Err(catalogue::nothing("valid fix or waypoint", vehicles));
    }
    let names = blank.iter().map(|chart| chart.deployment.vehicle_name());
    notes.extend(names.map(|name| format!("{name} has no valid fix or waypoint")));
    Ok(charts)
}

/// One missed fix is no reason to add to a vehicle's own track.
fn wanted_estimates(contents: &Contents) -> &[Position] {
    const GPS_HAS_FAILED_AFTER: TimeDelta = TimeDelta::hours(6);
    match (contents.track.last(), contents.estimated_track.last()) {
        (Some(fix), Some(estimate)) if estimate.time - fix.time <= GPS_HAS_FAILED_AFTER => &[],
        _ => &contents.estimated_track,
    }
}

/// A track as lines that each stay on one side of the date line, and meet on it.
fn lines(track: &[Position]) -> Vec<Vec<Point>> {
    let (mut lines, mut line) = (Vec::new(), Vec::<Point>::new());
    for [longitude, latitude] in track.iter().map(point) {
        if let Some(&[from_longitude, from_latitude]) = line.last()
            && (longitude - from_longitude).abs() > 180.0
        {
            let edge = 180.0_f64.copysign(from_longitude);
            let step = wrap_longitude(longitude - from_longitude);
            let share = if step == 0.0 { 0.0 } else { (edge - from_longitude) / step };
            let crossing = tidy(from_latitude + share * (latitude - from_latitude));
            line.push([edge, crossing]);
            lines.push(std::mem::replace(&mut line, vec![[-edge, crossing]]));
        }
        line.push([longitude, latitude]);
    }
    lines.push(line);
    lines.retain(|line| line.len() > 1);
    lines
}

fn point(position: &Position) -> Point {
    [position.longitude_deg, position.latitude_deg]
}

fn waypoint_name(waypoint: &Waypoint) -> String {
    match waypoint.index {
        0 => "HOME".to_owned(),
        index => format!("Waypoint {index}"),
    }
}

/// Writes a feature collection. Each feature has a `kind`.
pub(crate) fn write_geojson(
    vehicles: &[Dives],
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let mut features = Vec::new();
    for Chart { deployment, tracks, waypoints, .. } in charts(vehicles, notes)? {
        let mut add = |shape: &str, coordinates: Value, mut properties: Value| {
            properties["serial"] = json!(deployment.serial);
            properties["mission"] = json!(deployment.mission_name());
            let geometry = json!({ "type": shape, "coordinates": coordinates });
            features
                .push(json!({ "type": "Feature", "geometry": geometry, "properties": properties }));
        };
        for (origin, track) in tracks {
            let (Some(first), Some(last)) = (track.first(), track.last()) else { continue };
            let name = deployment.vehicle_name() + origin.mark;
            let mut about = json!({
                "kind": origin.track_kind,
                "name": name,
                "start": iso(first.time),
                "end": iso(last.time),
            });
            let mut about_end =
                json!({ "kind": origin.end_kind, "name": name, "time": iso(last.time) });
            if origin.is_estimate {
                about["estimated"] = true.into();
                about_end["estimated"] = true.into();
            }
            match &lines(track)[..] {
                [] => {}
                [line] => add("LineString", json!(line), about),
                lines => add("MultiLineString", json!(lines), about),
            }
            add("Point", json!(point(last)), about_end);
        }
        for at in waypoints {
            let about = json!({ "kind": "waypoint", "name": waypoint_name(at), "index": at.index });
            add("Point", json!([at.longitude_deg, at.latitude_deg]), about);
        }
    }
    Ok(writeln!(out, "{}", json!({ "type": "FeatureCollection", "features": features }))?)
}

/// Writes a document with a folder for each vehicle.
pub(crate) fn write_kml(
    vehicles: &[Dives],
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
    if charts
        .iter()
        .flat_map(|chart| chart.tracks)
        .any(|(origin, track)| origin.is_estimate && !track.is_empty())
    {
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
    for (origin, track) in chart.tracks {
        write_lines(origin, track, out)?;
        let Some(last) = track.last() else { continue };
        let echo = chart.last_commands.map(|echo| format!(". Last commands: {echo}"));
        let about = format!("{}, {}{}", origin.end_name, iso(last.time), echo.unwrap_or_default());
        write_mark(&format!("{name}{}", origin.mark), &description(&about), point(last), out)?;
    }
    for at in &chart.waypoints {
        write_mark(&waypoint_name(at), "", [at.longitude_deg, at.latitude_deg], out)?;
    }
    Ok(writeln!(out, "</Folder>")?)
}

fn write_lines(origin: &Origin, track: &[Position], out: &mut dyn Write) -> io::Result<()> {
    let lines = lines(track);
    if lines.is_empty() {
        return Ok(());
    }
    let Origin { track_name: name, track_kind: style, .. } = origin;
    writeln!(out, "<Placemark><name>{name}</name><styleUrl>#{style}</styleUrl><MultiGeometry>")?;
    for line in lines {
        writeln!(out, "<LineString><tessellate>1</tessellate>{}</LineString>", coordinates(&line))?;
    }
    writeln!(out, "</MultiGeometry></Placemark>")
}

fn write_mark(name: &str, about: &str, at: Point, out: &mut dyn Write) -> io::Result<()> {
    let place = coordinates(&[at]);
    writeln!(out, "<Placemark><name>{name}</name>{about}<Point>{place}</Point></Placemark>")
}

/// A viewer reads a description as XML and what comes of that as HTML, so it is escaped twice.
fn description(text: &str) -> String {
    format!("<description>{}</description>", for_markup(&for_markup(&on_one_line(text))))
}

fn coordinates(points: &[Point]) -> String {
    let pairs: Vec<String> = points.iter().map(|[east, north]| format!("{east},{north}")).collect();
    format!("<coordinates>{}</coordinates>", pairs.join(" "))
}
