//! Single values, read alike with or without quotes.

use std::time::Duration;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use sbdshore_archive::{Dialect, Platform};
use sbdshore_decode::join::Framing;
use sbdshore_gateway::oauth::Provider;
use sbdshore_gateway::{Imei, Security, printable};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

/// A value that can be typed as text, in a file or on the command line.
pub trait FromText: Sized {
    /// The error says what to write.
    fn from_text(text: &str) -> Result<Self, String>;
}

/// A value that is read through its text.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Plain<T>(pub(super) T);

impl<'de, T: FromText> Deserialize<'de> for Plain<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            toml::Value::Integer(number) => number.to_string(),
            toml::Value::Float(number) => number.to_string(),
            toml::Value::Boolean(flag) => flag.to_string(),
            toml::Value::Datetime(time) => time.to_string(),
            other => {
                return Err(D::Error::custom(format!(
                    "write a single value here, not this {}",
                    other.type_str()
                )));
            }
        };
        T::from_text(text.trim()).map(Plain).map_err(D::Error::custom)
    }
}

pub(super) trait Given<T> {
    fn get(self) -> Option<T>;
    fn or_use(self, default: T) -> T;
}

impl<T> Given<T> for Option<Plain<T>> {
    fn get(self) -> Option<T> {
        self.map(|plain| plain.0)
    }

    fn or_use(self, default: T) -> T {
        self.get().unwrap_or(default)
    }
}

/// A list, or its only item.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "write text in quotes, or a list of such in brackets")]
pub(super) enum OneOrMore {
    One(String),
    More(Vec<String>),
}

impl OneOrMore {
    pub(super) fn into_list(self) -> Vec<String> {
        match self {
            Self::One(item) => vec![item],
            Self::More(items) => items,
        }
    }

    /// A program and its arguments. Text is split as a shell would, but no shell runs it.
    pub(super) fn into_command(self) -> Option<(String, Vec<String>)> {
        let mut words = match self {
            Self::One(line) => shlex::split(&line)?.into_iter(),
            Self::More(words) => words.into_iter(),
        };
        Some((words.next().filter(|program| !program.is_empty())?, words.collect()))
    }
}

macro_rules! whole_numbers {
    ($($type:ty),*) => {$(
        impl FromText for $type {
            fn from_text(text: &str) -> Result<Self, String> {
                text.parse().map_err(|_| format!("`{}` is not a whole number from 0 to {}", printable(text), Self::MAX))
            }
        }
    )*};
}

whole_numbers!(u8, u16, u32);

impl FromText for f64 {
    fn from_text(text: &str) -> Result<Self, String> {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| {
            format!("`{}` is not a number; write one such as -10.5", printable(text))
        })
    }
}

impl FromText for String {
    fn from_text(text: &str) -> Result<Self, String> {
        Ok(text.to_owned())
    }
}

impl FromText for std::net::SocketAddr {
    fn from_text(text: &str) -> Result<Self, String> {
        let address = text.replace("localhost:", "127.0.0.1:").parse();
        address.map_err(|_| {
            format!(
                "`{}` is not an address and port; write one such as \"127.0.0.1:8080\"",
                printable(text)
            )
        })
    }
}

impl FromText for Imei {
    fn from_text(text: &str) -> Result<Self, String> {
        text.parse().map_err(|error: sbdshore_gateway::BadImei| error.to_string())
    }
}

impl FromText for Platform {
    fn from_text(text: &str) -> Result<Self, String> {
        text.parse().map_err(|error: sbdshore_archive::UnknownPlatform| error.to_string())
    }
}

pub(super) fn choice<T: Copy>(what: &str, text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    choices
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(text))
        .map(|&(_, value)| value)
        .ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
            format!(
                "unknown {what} `{}`, expected one of `{}`",
                printable(text),
                names.join("`, `")
            )
        })
}

impl FromText for bool {
    fn from_text(text: &str) -> Result<Self, String> {
        choice("value", text, &[("true", true), ("false", false)])
    }
}

impl FromText for Framing {
    fn from_text(text: &str) -> Result<Self, String> {
        choice(
            "framing",
            text,
            &[("single", Self::Single), ("parcel", Self::Parcel), ("momsn", Self::Momsn)],
        )
    }
}

impl FromText for Dialect {
    fn from_text(text: &str) -> Result<Self, String> {
        choice("dialect", text, &[("2007", Self::Scripps2007), ("scripps-2019", Self::Scripps2019)])
    }
}

impl FromText for Security {
    fn from_text(text: &str) -> Result<Self, String> {
        choice(
            "security",
            text,
            &[("tls", Self::Tls), ("starttls", Self::StartTls), ("plain", Self::Plain)],
        )
    }
}

impl FromText for Provider {
    fn from_text(text: &str) -> Result<Self, String> {
        choice("provider", text, &[("microsoft", Self::Microsoft), ("gmail", Self::Gmail)])
    }
}

impl FromText for Duration {
    fn from_text(text: &str) -> Result<Self, String> {
        const LONGEST: Duration = Duration::from_secs(10 * 366 * 86_400);
        // To the parser `M` is a month, which whoever writes "30M" does not mean.
        let duration = humantime::parse_duration(&text.to_lowercase())
            .ok()
            .filter(|duration| *duration <= LONGEST);
        duration.ok_or_else(|| format!("`{}` is not a duration of up to ten years; write one such as \"30s\", \"30m\", \"24h\" or \"7d\"", printable(text)))
    }
}

impl FromText for TimeDelta {
    fn from_text(text: &str) -> Result<Self, String> {
        Self::from_std(Duration::from_text(text)?).map_err(|error| error.to_string())
    }
}

impl FromText for NaiveTime {
    fn from_text(text: &str) -> Result<Self, String> {
        let upper = text.to_uppercase();
        let time = upper.trim_end_matches("UTC").trim_end_matches('Z').trim();
        // With three digits, 123 could be 1:23 or 12:03.
        let formats = ["%H:%M", "%H:%M:%S"].into_iter().chain((time.len() == 4).then_some("%H%M"));
        formats.filter_map(|format| Self::parse_from_str(time, format).ok()).next().ok_or_else(
            || {
                format!(
                    "`{}` is not a UTC time of day; write one such as \"06:00\"",
                    printable(text)
                )
            },
        )
    }
}

/// A UTC date, which stands for its whole day, or a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    Day(NaiveDate),
    Time(DateTime<Utc>),
}

impl Moment {
    pub fn start(self) -> DateTime<Utc> {
        match self {
            Self::Day(day) => day.and_time(NaiveTime::MIN).and_utc(),
            Self::Time(time) => time,
        }
    }

    /// Its last second.
    pub fn end(self) -> DateTime<Utc> {
        self.start() + TimeDelta::seconds(if matches!(self, Self::Day(_)) { 86_399 } else { 0 })
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Day(day) => write!(f, "{day}"),
            Self::Time(time) => f.write_str(&crate::format::stamp(*time)),
        }
    }
}

impl FromText for Moment {
    fn from_text(text: &str) -> Result<Self, String> {
        let iso = text.to_uppercase().trim_end_matches("UTC").trim().replacen(' ', "T", 1);
        let zoned = |format| DateTime::parse_from_str(&iso, format).ok().map(|time| time.to_utc());
        let unzoned =
            |format| NaiveDateTime::parse_from_str(&iso, format).ok().map(|time| time.and_utc());
        let time = (zoned("%Y-%m-%dT%H:%M:%S%.f%#z").or_else(|| zoned("%Y-%m-%dT%H:%M%#z")))
            .or_else(|| unzoned("%Y-%m-%dT%H:%M:%S%.f").or_else(|| unzoned("%Y-%m-%dT%H:%M")));
        let moment = time
            .map(Self::Time)
            .or_else(|| NaiveDate::parse_from_str(&iso, "%Y-%m-%d").ok().map(Self::Day));
        // With fewer digits, 15-01-07 would pass for a day of the year 15.
        let has_year = iso.split('-').next().is_some_and(|year| year.len() == 4);
        moment.filter(|_| has_year).ok_or_else(|| {
            format!("`{}` is not a UTC date or time; write one such as 2026-01-15 or 2026-01-15T08:30:00Z", printable(text))
        })
    }
}
