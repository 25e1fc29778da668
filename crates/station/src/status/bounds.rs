//! The fields of a layout that have left their bounds.

use chrono::{DateTime, Utc};

use crate::config::Vehicle;
use crate::pipeline::Readings;

/// Each field, when its value was sent, and the breach in words.
pub(super) fn breaches<'a>(
    vehicle: &'a Vehicle,
    readings: &Readings,
) -> Vec<(&'a str, DateTime<Utc>, String)> {
    let (Some(mission), Some(layout)) = (&vehicle.mission, &vehicle.settings.layout) else {
        return Vec::new();
    };
    let breaches = mission.alerts.bounds.iter().filter_map(|bound| {
        let name = &bound.field;
        let field = layout.fields().find(|field| field.name == name)?;
        let reading = readings.get(name)?;
        let (value, side, limit) = match (bound.min, bound.max) {
            (Some(min), _) if reading.least < min => (reading.least, "under", min),
            (_, Some(max)) if reading.greatest > max => (reading.greatest, "over", max),
            _ => return None,
        };
        let unit = field.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
        let text = format!("has {name} at {value}{unit}, {side} {limit}");
        Some((name.as_str(), reading.sent, text))
    });
    breaches.collect()
}
