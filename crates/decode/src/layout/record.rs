//! Named values at a time.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde::ser::{Serialize, SerializeMap, Serializer};

/// What a field holds.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// No value.
    #[default]
    Missing,
    /// A whole number, with every digit.
    Integer(i128),
    /// A finite number.
    Number(f64),
    /// Printable ASCII.
    Text(String),
    /// The values of a repeat. None of them is a list.
    List(Vec<Value>),
}

impl Value {
    /// The value as a float, if it is a single number.
    #[inline]
    pub fn number(&self) -> Option<f64> {
        match *self {
            // The processor has an instruction for the narrower conversion.
            Self::Integer(whole) => {
                Some(i64::try_from(whole).map_or_else(|_| wide(whole), |it| it as f64))
            }
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The items of a list, or else the value alone.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    pub(super) fn of_float(number: f64) -> Self {
        // Adding 0 turns -0 into 0.
        if number.is_finite() { Self::Number(number + 0.0) } else { Self::Missing }
    }
}

#[cold]
fn wide(whole: i128) -> f64 {
    whole as f64
}

/// For people. A missing value is `-`.
impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Missing => f.write_str("-"),
            Self::Integer(whole) => write!(f, "{whole}"),
            Self::Number(number) if *number == 0.0 || (1e-6..1e16).contains(&number.abs()) => {
                write!(f, "{number}")
            }
            Self::Number(number) => write!(f, "{number:e}"),
            Self::Text(text) => f.write_str(text),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
        }
    }
}

/// What all the records of one kind share.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Names {
    pub(super) message: String,
    pub(super) fields: Vec<Arc<str>>,
}

/// The values of a message, or of one pass of its group.
///
/// It serialises as one flat map, with `kind`, `message`, `time` and each value under its name. A
/// field that is named `kind` or `message` has that key to itself.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub(super) names: Arc<Names>,
    pub(super) time: DateTime<Utc>,
    pub(super) values: Vec<Value>,
}

impl Record {
    /// A record of `message` with these values, as when one is read back from text.
    pub fn new<'a>(
        message: &str,
        time: DateTime<Utc>,
        values: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Self {
        let (fields, values) =
            values.into_iter().map(|(name, value)| (Arc::from(name), value)).unzip();
        Self { names: Arc::new(Names { message: message.to_owned(), fields }), time, values }
    }

    /// The name of its message.
    pub fn message(&self) -> &str {
        &self.names.message
    }

    /// Its own time, or else its session's.
    pub fn time(&self) -> DateTime<Utc> {
        self.time
    }

    /// Each value with its name, in the layout's order. The time is not among them.
    pub fn values(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.names.fields.iter().map(|name| &**name).zip(&self.values)
    }

    /// The value of that name.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.values().find(|&(own, _)| own == name).map(|(_, value)| value)
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (key, value) in [("kind", "record"), ("message", self.message())] {
            if self.get(key).is_none() {
                map.serialize_entry(key, value)?;
            }
        }
        map.serialize_entry("time", &self.time)?;
        self.values().try_for_each(|(name, value)| map.serialize_entry(name, value))?;
        map.end()
    }
}
