//! Decoders for the binary messages that ocean instruments send by Iridium SBD.
//!
//! Bytes go in and typed records come out. The crate has no I/O, clock or randomness, and no
//! input makes it panic. Where a date in a message is ambiguous, the caller gives the time of the
//! satellite session.
//!
//! ```
//! use sbdshore_decode::spray::{self, Context};
//!
//! let bytes = b"X\x00\x0d\x00\x0c\x00\x8a\x01\xde\x00\x08R 1;;$?;>";
//! let message = spray::decode(bytes, &Context::new("2006-09-22T08:58:00Z".parse()?))?;
//! assert_eq!(message.serial, 12);
//! assert_eq!(message.dives[0].number, 138);
//! assert_eq!(message.dives[0].echoes[0], b"R 1;");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

pub mod arvor;
pub mod bgc_solo;
mod bytes;
mod differences;
mod error;
pub mod frame;
pub mod join;
pub mod layout;
mod length;
pub mod pd0;
pub mod solo2;
pub mod spray;
pub mod xbt;

pub use error::{Error, Fault};
