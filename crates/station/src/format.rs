//! Times, places, spans of time and gaps, as a pilot reads them.

use chrono::{DateTime, SecondsFormat, TimeDelta, Utc};
use sbdshore_archive::Position;

/// A time as the station writes it for people: `2026-01-15T08:30:00Z`.
pub fn stamp(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// Degrees and minutes, as a boat's plotter takes them: `32 48.00N 117 24.00W`.
pub fn degrees_and_minutes(place: &Position) -> String {
    let angle = |degrees: f64, [positive, negative]: [char; 2]| {
        let hundredths = (degrees.abs() * 6000.0).round() as u32;
        format!(
            "{} {:02}.{:02}{}",
            hundredths / 6000,
            hundredths % 6000 / 100,
            hundredths % 100,
            if degrees < 0.0 { negative } else { positive }
        )
    };
    format!("{} {}", angle(place.latitude_deg, ['N', 'S']), angle(place.longitude_deg, ['E', 'W']))
}

/// In the largest unit that leaves two or more of it.
pub fn age(span: TimeDelta) -> String {
    match span.num_seconds().max(0) {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7200 => format!("{} min", seconds / 60),
        seconds @ ..172_800 => format!("{} h", seconds / 3600),
        seconds => format!("{} d", seconds / 86_400),
    }
}

/// `7`, or `7 to 9`.
pub fn momsn_range(first: u16, last: u16) -> String {
    if first == last { first.to_string() } else { format!("{first} to {last}") }
}

/// The way from one fix to a later one, along the great circle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Drift {
    pub distance_km: f64,
    /// True.
    pub toward_deg: f64,
    pub speed_knots: f64,
}

impl Drift {
    /// `None` unless time has passed between them.
    pub fn between(from: &Position, to: &Position) -> Option<Self> {
        const EARTH_RADIUS_KM: f64 = 6371.0;
        let hours = Some((to.time - from.time).num_seconds()).filter(|&seconds| seconds > 0)?
            as f64
            / 3600.0;
        let ((sin_from, cos_from), (sin_to, cos_to)) =
            (from.latitude_deg.to_radians().sin_cos(), to.latitude_deg.to_radians().sin_cos());
        let (sin_east, cos_east) = (to.longitude_deg - from.longitude_deg).to_radians().sin_cos();
        let (east, north) = (cos_to * sin_east, cos_from * sin_to - sin_from * cos_to * cos_east);
        let distance_km = EARTH_RADIUS_KM
            * east.hypot(north).atan2(sin_from * sin_to + cos_from * cos_to * cos_east);
        Some(Self {
            distance_km,
            toward_deg: east.atan2(north).to_degrees().round().rem_euclid(360.0),
            speed_knots: distance_km / 1.852 / hours,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fix(hour: i64, latitude_deg: f64, longitude_deg: f64) -> Position {
        Position {
            time: chrono::DateTime::UNIX_EPOCH + TimeDelta::hours(hour),
            latitude_deg,
            longitude_deg,
        }
    }

    #[test]
    fn minutes_carry_into_degrees_and_keep_their_hemisphere() {
        assert_eq!(degrees_and_minutes(&fix(0, -0.05, 117.999_99)), "0 03.00S 118 00.00E");
    }

    #[test]
    fn a_minute_of_arc_in_an_hour_is_a_knot_also_over_the_date_line() {
        let drift =
            Drift::between(&fix(0, 0.0, -179.99), &fix(1, 0.0, 180.01 - 1.0 / 60.0)).unwrap();
        assert!(drift.toward_deg == 270.0 && (drift.speed_knots - 1.0).abs() < 0.001, "{drift:?}");
    }
}
