//! Named values, so that one table or plot serves every platform.

use std::borrow::Cow;
use std::fmt;

use chrono::{DateTime, Utc};

/// The endings of names, and their units. A longer ending stands before one that it ends in.
const UNITS: [(&str, &str); 22] = [
    ("_mm_s", "mm/s"),
    ("_cm_s", "cm/s"),
    ("_m_s", "m/s"),
    ("_dbar", "dbar"),
    ("_degc", "°C"),
    ("_psu", "PSU"),
    ("_deg", "°"),
    ("_inhg", "inHg"),
    ("_counts", "counts"),
    ("_percent", "%"),
    ("_bits", "bits"),
    ("_ohm", "ohm"),
    ("_min", "min"),
    ("_khz", "kHz"),
    ("_ppt", "ppt"),
    ("_db", "dB"),
    ("_ma", "mA"),
    ("_km", "km"),
    ("_a", "A"),
    ("_m", "m"),
    ("_s", "s"),
    ("_v", "V"),
];

/// A quantity's name, which ends in its unit: `battery_v`. It is also the name of its CSV column.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Name(Cow<'static, str>);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// `battery` for `battery_v`.
    pub fn label(&self) -> String {
        self.split().0.replace('_', " ")
    }

    /// `V` for `battery_v`; empty for a plain number.
    pub fn unit(&self) -> &'static str {
        self.split().1
    }

    fn split(&self) -> (&str, &'static str) {
        let split = |&(ending, unit): &(&str, _)| Some((self.0.strip_suffix(ending)?, unit));
        UNITS.iter().find_map(split).unwrap_or((&self.0, ""))
    }
}

impl<T: Into<Cow<'static, str>>> From<T> for Name {
    fn from(name: T) -> Self {
        Self(name.into())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// One engineering value of a dive.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    pub name: Name,
    pub value: f64,
}

impl Reading {
    pub(crate) fn new(name: impl Into<Name>, value: impl Into<f64>) -> Self {
        Self { name: name.into(), value: super::tidy(value.into()) }
    }
}

/// Channels that were sampled together, and line up by row.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    /// Its name for `export --table`, such as `doppler`.
    pub name: &'static str,
    /// The time of each row. Empty where the rows have none.
    pub times: Vec<Option<DateTime<Utc>>>,
    pub channels: Vec<Channel>,
}

impl Series {
    /// The length of the longest channel.
    pub fn rows(&self) -> usize {
        self.channels.iter().map(|channel| channel.values.len()).max().unwrap_or(0)
    }
}

/// One quantity of a series.
#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    pub name: Name,
    pub values: Vec<Option<f64>>,
}
