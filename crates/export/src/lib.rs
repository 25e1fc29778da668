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
mod notes;
mod pd0_file;
mod request;
mod source;
mod table;
mod text;
mod track;
mod upgrade;
pub mod xbt;

pub use catalogue::tables_of;
pub use centres::{MissingMetadata, NamedFile};
pub use error::Error;
pub use exporter::{EXPORTERS, ExportFlag, Exporter};
pub use netcdf::classic::Error as NetcdfError;
pub use notes::Notes;
pub use pd0_file::Pd0File;
pub use request::Request;
pub use sbdshore_observations::SESSIONS;
pub use source::Source;
pub use text::for_spreadsheet;
pub use upgrade::{OldArchive, Upgraded};
pub use xbt::drops::DropText;

const VERSION: &str = env!("CARGO_PKG_VERSION");
