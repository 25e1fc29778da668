//! The files that science wants of an archive, a Turo drop file or a PD0 file.
//!
//! A [`Request`] writes any [`Source`] with one of the [`EXPORTERS`]. To add a format, write it in
//! a module here and list it there.

mod attribution;
pub mod bufr;
mod catalogue;
mod centres;
mod error;
mod exporter;
mod left_out;
mod messages;
mod netcdf;
mod request;
mod source;
mod table;
mod text;
mod track;
mod upgrade;
pub mod xbt;

pub use catalogue::{SESSIONS, tables_of};
pub use centres::{MissingMetadata, NamedFile};
pub use error::Error;
pub use exporter::{EXPORTERS, ExportFlag, Exporter, Notes};
pub use netcdf::classic::Error as NetcdfError;
pub use request::Request;
pub use source::{Pd0File, Source};
pub use text::for_spreadsheet;
pub use upgrade::{Upgraded, read_archive, upgrade};
pub use xbt::drops::DropText;

const VERSION: &str = env!("CARGO_PKG_VERSION");
