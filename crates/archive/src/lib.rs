//! The lines of a vehicle's `XXXX.txt` archive.
//!
//! A [`Platform`] turns a whole message into [`Record`]s. A record displays as its lines, and a
//! [`Reader`] turns lines back into records. The crate has no I/O, clock or randomness.
//!
//! ```
//! use sbdshore_archive::{Context, Platform, Reader, Settings};
//!
//! let bytes = b"X\x00\x0d\x00\x0c\x00\x8a\x01\xde\x00\x08R 1;;$?;>";
//! let settings = Settings::default();
//! let context = Context::new(&settings, "2006-09-22T08:58:00Z".parse()?);
//! let records = Platform::Spray.decode(bytes, &context)?.records;
//! let text = records[0].to_string();
//! assert_eq!(text, "S  138 R 1;\r\n");
//! assert_eq!(Reader::new(text.as_bytes()).collect::<Result<Vec<_>, _>>()?, records);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

#[macro_use]
mod line;
mod columns;
mod fact;
pub mod lines;
mod platform;
mod reader;
mod record;
mod settings;
mod text;
pub mod vitals;

pub use fact::{Fact, Position};
pub use platform::command::{Command, CommandError, Confirmation, instructions};
pub use platform::{
    Codec, Context, Cycle, CycleCodec, CycleState, Dating, Decoded, Identity, Limits, Membership,
    Model, PacketPlace, Platform, Progress, Role, UnknownModel, UnknownPlatform,
};
pub use reader::{ChunkedReader, Entries, Entry, ReadError, Reader};
pub use record::Record;
pub use settings::{Dialect, Optical, Settings};
pub use text::Text;
