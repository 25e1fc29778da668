//! Any device's messages, by a description in TOML. `docs/platforms/layout.md` has the language.
//!
//! A layout is checked and compiled once. Reading then takes time and memory in proportion to the
//! payload, whatever counts the payload claims.
//!
//! ```
//! use sbdshore_decode::layout::{Layout, Value};
//!
//! let layout = Layout::parse(
//!     r#"
//!     byte_order = "little"
//!     [[message]]
//!     name = "water"
//!     fields = [{ name = "temperature", type = "i16", divide = 100 }]
//!     "#,
//! )?;
//! let reading = layout.read(b"\x37\x07", "2026-03-01T12:00:00Z".parse()?)?;
//! assert_eq!(reading.records[0].get("temperature"), Some(&Value::Number(18.47)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod built_in;
mod checksum;
mod clock;
mod column;
mod compile;
mod cursor;
mod explain;
mod extent;
mod measure;
mod misfit;
mod plan;
mod record;
mod run;
mod scaling;

use std::sync::Arc;

use chrono::{DateTime, Utc};

pub use self::built_in::BuiltIn;
pub use self::compile::LayoutError;
pub use self::misfit::Misfit;
use self::misfit::Stop;
use self::plan::Message;
pub use self::record::{Record, Value};
use self::run::Run;

/// A device's messages. It is cheap to clone.
#[derive(Debug, Clone)]
pub struct Layout {
    messages: Arc<[Message]>,
    digest: u32,
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

/// A value that a layout's records hold besides their time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field<'a> {
    /// The name of its message.
    pub message: &'a str,
    /// Its own name.
    pub name: &'a str,
    /// The layout's label for its unit.
    pub unit: Option<&'a str>,
    /// Whether it is text, and not numbers.
    pub is_text: bool,
}

/// What a payload holds.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// In the payload's order.
    pub records: Vec<Record>,
    /// Why records have the session's time in place of the one that they give.
    pub note: Option<String>,
}

impl Layout {
    /// The size of the longest text that [`Self::parse`] takes.
    pub const MAX_BYTES: usize = 256 << 10;

    /// Checks and compiles the text of a layout file.
    ///
    /// # Errors
    /// At the first breach of the language's rules.
    pub fn parse(text: &str) -> Result<Self, LayoutError> {
        compile::layout(text)
    }

    /// A checksum of what the layout says. Comments, spacing and the order of keys play no part.
    pub fn digest(&self) -> u32 {
        self.digest
    }

    /// The fields of each message in turn.
    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.messages.iter().flat_map(|message| {
            message.slots.iter().filter(|slot| slot.is_kept()).map(|slot| Field {
                message: &message.name,
                name: &slot.name,
                unit: slot.unit.as_deref(),
                is_text: slot.is_text(),
            })
        })
    }

    /// The records of the first message that fits the whole payload. An empty payload has none.
    ///
    /// # Errors
    /// If no message fits.
    pub fn read(&self, payload: &[u8], session_time: DateTime<Utc>) -> Result<Reading, Misfit> {
        if payload.is_empty() {
            return Ok(Reading::default());
        }
        let mut furthest: Option<Stop<'_>> = None;
        for message in self.messages.iter() {
            let mut run = Run::new(message, payload);
            match run.fit() {
                Ok(()) => return Ok(run.into_reading(session_time)),
                Err(stop) if furthest.as_ref().is_none_or(|old| old.bit < stop.bit) => {
                    furthest = Some(stop);
                }
                Err(_) => {}
            }
        }
        furthest.map_or_else(|| Ok(Reading::default()), |stop| Err(stop.into()))
    }
}
