//! Archives in physical units, and the files that science wants of them.
//!
//! [`Deployment::read`] turns an archive's bytes into dives. A [`Request`] writes any
//! [`Source`] in any [`Format`]; the writers in [`table`], [`track`] and [`netcdf`] take
//! deployments directly.
//!
//! ```
//! let archive = "G 7 2 21 Sep 2006 22:53 1 +32 51.00 -117 17.40 50 4 22 37 48 2.4 0 0\n\
//!                D 7 1 npts\n\
//!                p 7 0 12742 11069 35279 0\n";
//! let deployment = sbdshore_export::Deployment::read(archive.as_bytes());
//! let dive = &deployment.dives[0];
//! assert_eq!(dive.position.map(|position| position.latitude_deg), Some(32.85));
//! assert_eq!(dive.samples[0].temperature_degc, Some(6.069));
//! ```

mod error;
mod format;
mod geo;
mod model;
pub mod netcdf;
mod request;
mod source;
pub mod table;
mod text;
pub mod track;
mod upgrade;
pub mod xbt;

pub use error::Error;
pub use format::Format;
pub use geo::Displacement;
pub use model::*;
pub use request::{DropText, Request};
pub use source::Source;
pub use upgrade::{Upgraded, upgrade};

const VERSION: &str = env!("CARGO_PKG_VERSION");
