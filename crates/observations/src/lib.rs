//! An archive as dives in physical units, for exports, `show` and the page.
//!
//! [`Dives`] indexes an archive and then builds one [`Dive`] at a time. What a platform's lines
//! mean is known only to its [`platform::Interpreter`].
//!
//! ```
//! use sbdshore_observations::{Dives, variable::TEMPERATURE};
//!
//! let archive = "G 7 2 21 Sep 2006 22:53 1 +32 51.00 -117 17.40 50 4 22 37 48 2.4 0 0\n\
//!                D 7 1 npts\n\
//!                p 7 0 12742 11069 35279 0\n";
//! let dive = Dives::open(std::io::Cursor::new(archive), None)?.get(0)?;
//! assert_eq!(dive.at.place.map(|place| place.latitude_deg), Some(32.85));
//! assert_eq!(dive.profiles[0].value(&TEMPERATURE, 0), Some(6.069));
//! # Ok::<(), sbdshore_observations::Error>(())
//! ```

pub mod adcp;
mod ascent;
mod calibration;
mod contents;
mod current;
mod deployment;
mod derived;
mod dive;
mod dives;
pub mod geo;
mod index;
mod messages;
pub mod metadata;
mod numbering;
pub mod platform;
mod problem;
pub mod quality;
pub mod seawater;
mod selection;
mod session;
mod table;
pub mod variable;

pub use ascent::Ascent;
pub use calibration::AppliedScale;
pub use contents::{Contents, DiveSummary, Schema};
pub use current::Current;
pub use deployment::{Deployment, KnownVehicle, Mission};
pub use dive::{Dive, Launch, Place, Reading, TimeAndPlace, phase_of, position_of};
pub use dives::Dives;
pub use messages::{MessageField, MessageTable};
pub use problem::{Error, FixFault, Problem};
pub use quality::Flag;
pub use selection::{Period, Selection};
pub use session::{Estimate, Session};
pub use table::{Column, PROFILES, Table};
pub use variable::Variable;

/// Rids a computed value of the noise of binary fractions, far below any sensor's resolution.
pub fn tidy(value: f64) -> f64 {
    // Adding 0 turns -0 into 0.
    (value * 1e6).round() / 1e6 + 0.0
}

fn plain(text: &sbdshore_archive::Text) -> String {
    str::from_utf8(text.as_bytes()).map_or_else(|_| text.to_string(), str::to_owned)
}
