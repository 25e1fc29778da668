//! A feature collection, in which each feature has a `kind`.

use std::io::{self, Write};

use sbdshore_observations::{Deployment, DiveStream};
use serde_json::{Value, json};

use super::{Point, Stroke, Track, charts, point, waypoint_name};
use crate::text::iso;
use crate::{Error, Notes};

pub(crate) fn write_geojson(
    vehicles: &[DiveStream],
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let charts = charts(vehicles, notes)?;
    write!(out, r#"{{"features":["#)?;
    let mut features = Features { out, separator: "" };
    for chart in charts {
        for track in chart.tracks()? {
            features.add_track(chart.deployment, &track)?;
        }
        for at in chart.waypoints {
            let about = json!({ "kind": "waypoint", "name": waypoint_name(at), "index": at.index });
            features.add_point(chart.deployment, [at.longitude_deg, at.latitude_deg], about)?;
        }
    }
    Ok(writeln!(out, r#"],"type":"FeatureCollection"}}"#)?)
}

/// They are written piece by piece, since a track may be longer than memory allows.
struct Features<'a> {
    out: &'a mut dyn Write,
    separator: &'static str,
}

impl Features<'_> {
    fn add_track(&mut self, deployment: &Deployment, track: &Track<'_>) -> io::Result<()> {
        let Track { origin, first, last, .. } = track;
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
        let mut lines = 0;
        track.draw(|stroke| {
            lines += usize::from(matches!(stroke, Stroke::Start(_)));
            Ok(())
        })?;
        match lines {
            0 => {}
            1 => self.add(deployment, "LineString", about, |out| write_lines(track, out))?,
            _ => self.add(deployment, "MultiLineString", about, |out| {
                write!(out, "[")?;
                write_lines(track, out)?;
                write!(out, "]")
            })?,
        }
        self.add_point(deployment, point(last), about_end)
    }

    fn add_point(&mut self, deployment: &Deployment, at: Point, about: Value) -> io::Result<()> {
        self.add(deployment, "Point", about, |out| write!(out, "{}", json!(at)))
    }

    fn add(
        &mut self,
        deployment: &Deployment,
        shape: &str,
        mut about: Value,
        write_coordinates: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        about["serial"] = json!(deployment.serial);
        about["mission"] = json!(deployment.mission_name());
        write!(self.out, r#"{}{{"geometry":{{"coordinates":"#, self.separator)?;
        self.separator = ",";
        write_coordinates(self.out)?;
        write!(self.out, r#","type":"{shape}"}},"properties":{about},"type":"Feature"}}"#)
    }
}

fn write_lines(track: &Track<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut opening = "[";
    track.draw(|stroke| match stroke {
        Stroke::Start(at) => write!(out, "{}{}", std::mem::replace(&mut opening, "],["), json!(at)),
        Stroke::To(at) => write!(out, ",{}", json!(at)),
    })?;
    write!(out, "]")
}
