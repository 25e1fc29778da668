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

/// As [`age`], but to the nearest of its unit, for a span that a rate may be worked out from.
pub fn duration(span: TimeDelta) -> String {
    let half_unit = match span.num_seconds() {
        ..120 => TimeDelta::zero(),
        120..7200 => TimeDelta::seconds(30),
        7200..172_800 => TimeDelta::minutes(30),
        _ => TimeDelta::hours(12),
    };
    age(span.checked_add(&half_unit).unwrap_or(span))
}

/// `1 dive`, or `3 dives`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    match number.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        number => format!("{number} {noun}s"),
    }
}

/// `450 m`, `4.5 km` or `45 km`.
pub fn distance(km: f64) -> String {
    match km {
        ..0.995 => format!("{:.0} m", (km * 100.0).round() * 10.0),
        ..9.95 => format!("{km:.1} km"),
        _ => format!("{km:.0} km"),
    }
}

/// `7`, or `7 to 9`.
pub fn momsn_range(first: u16, last: u16) -> String {
    if first == last { first.to_string() } else { format!("{first} to {last}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fix(latitude_deg: f64, longitude_deg: f64) -> Position {
        Position { time: DateTime::UNIX_EPOCH, latitude_deg, longitude_deg }
    }

    #[test]
    fn minutes_carry_into_degrees_and_keep_their_hemisphere() {
        assert_eq!(degrees_and_minutes(&fix(-0.05, 117.999_99)), "0 03.00S 118 00.00E");
    }
}
