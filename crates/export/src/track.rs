//! Tracks, last fixes and waypoints, as GeoJSON and KML.

use std::io::Write;

use sbdshore_archive::Position;
use sbdshore_archive::lines::Waypoint;
use sbdshore_observations::geo::{is_on_earth, wrap_longitude};
use sbdshore_observations::{Deployment, Dives, tidy};
use serde_json::{Value, json};

use crate::text::{for_markup, iso, on_one_line};
use crate::{Error, Notes, catalogue};

/// Longitude and then latitude, as both formats have it.
type Point = [f64; 2];

/// What is drawn for one vehicle.
struct Chart<'a> {
    deployment: &'a Deployment,
    track: &'a [Position],
    waypoints: Vec<&'a Waypoint>,
    last_commands: Option<&'a str>,
}

fn charts<'a>(vehicles: &'a [Dives], notes: &mut Notes) -> Result<Vec<Chart<'a>>, Error> {
    let charts = vehicles.iter().map(|dives| {
        let contents = dives.contents();
        let on_earth = |at: &&Waypoint| is_on_earth(at.latitude_deg, at.longitude_deg);
        Chart {
            deployment: dives.deployment(),
            track: &contents.track,
            waypoints: contents.waypoints.iter().filter(on_earth).collect(),
            last_commands: contents.last_commands.as_deref(),
        }
    });
    let (blank, charts): (Vec<_>, Vec<_>) =
        charts.partition(|chart| chart.track.is_empty() && chart.waypoints.is_empty());
    if charts.is_empty() {
        return Err(catalogue::nothing("valid fix or waypoint", vehicles));
    }
    let names = blank.iter().map(|chart| chart.deployment.vehicle_name());
    notes.extend(names.map(|name| format!("{name} has no valid fix or waypoint")));
    Ok(charts)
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

/// Writes a feature collection. Each feature's `kind` is `track`, `last_fix` or `waypoint`.
pub(crate) fn write_geojson(
    vehicles: &[Dives],
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let mut features = Vec::new();
    for Chart { deployment, track, waypoints, .. } in charts(vehicles, notes)? {
        let mut add = |shape: &str, coordinates: Value, mut properties: Value| {
            properties["serial"] = json!(deployment.serial);
            properties["mission"] = json!(deployment.mission_name());
            let geometry = json!({ "type": shape, "coordinates": coordinates });
            features
                .push(json!({ "type": "Feature", "geometry": geometry, "properties": properties }));
        };
        if let (Some(first), Some(last)) = (track.first(), track.last()) {
            let about = json!({
                "kind": "track",
                "name": deployment.vehicle_name(),
                "start": iso(first.time),
                "end": iso(last.time),
            });
            match &lines(track)[..] {
                [] => {}
                [line] => add("LineString", json!(line), about),
                lines => add("MultiLineString", json!(lines), about),
            }
            let about = json!({ "kind": "last_fix", "name": deployment.vehicle_name(), "time": iso(last.time) });
            add("Point", json!(point(last)), about);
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
    let lines = lines(chart.track);
    if !lines.is_empty() {
        writeln!(out, "<Placemark><name>Track</name><styleUrl>#track</styleUrl><MultiGeometry>")?;
        for line in lines {
            writeln!(
                out,
                "<LineString><tessellate>1</tessellate>{}</LineString>",
                coordinates(&line)
            )?;
        }
        writeln!(out, "</MultiGeometry></Placemark>")?;
    }
    let mut mark = |name: &str, about: &str, at: Point| {
        let place = coordinates(&[at]);
        writeln!(out, "<Placemark><name>{name}</name>{about}<Point>{place}</Point></Placemark>")
    };
    if let Some(last) = chart.track.last() {
        let echo =
            chart.last_commands.map(|echo| format!(". Last commands: {echo}")).unwrap_or_default();
        mark(&name, &description(&format!("Last fix, {}{echo}", iso(last.time))), point(last))?;
    }
    for at in &chart.waypoints {
        mark(&waypoint_name(at), "", [at.longitude_deg, at.latitude_deg])?;
    }
    Ok(writeln!(out, "</Folder>")?)
}

/// A viewer reads a description as XML and what comes of that as HTML, so it is escaped twice.
fn description(text: &str) -> String {
    format!("<description>{}</description>", for_markup(&for_markup(&on_one_line(text))))
}

fn coordinates(points: &[Point]) -> String {
    let pairs: Vec<String> = points.iter().map(|[east, north]| format!("{east},{north}")).collect();
    format!("<coordinates>{}</coordinates>", pairs.join(" "))
}
