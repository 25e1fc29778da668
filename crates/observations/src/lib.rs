//! An archive as dives in physical units, for exports, `show` and the page.
//!
//! A [`DiveStream`] indexes an archive and then builds each [`Dive`] in turn. [`Dives`] can build
//! any one of them, and [`LatestDives`] reads only as much as the last few need. What a platform's
//! lines mean is known only to its [`platform::Interpreter`].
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
mod current;
mod deployment;
mod derived;
mod dive;
mod dives;
pub mod geo;
mod index;
mod latest;
mod messages;
pub mod metadata;
mod numbering;
pub mod platform;
mod problem;
pub mod quality;
pub mod scratch;
pub mod seawater;
mod selection;
mod session;
mod stream;
mod summary;
mod survey;
mod table;
pub mod variable;

pub use ascent::Ascent;
pub use calibration::AppliedScale;
pub use current::Current;
pub use deployment::{Deployment, KnownVehicle, Mission};
pub use dive::{Dive, Launch, Place, Reading, TimeAndPlace, phase_of, position_of};
pub use dives::{Contents, DiveSummary, Dives};
pub use index::StoredSessions;
pub use latest::{Coverage, KeptIndex, LatestDives};
pub use messages::{MessageField, MessageTable};
pub use problem::{Error, FixFault, Problem};
pub use quality::Flag;
pub use selection::{Period, Selection, Wanted};
pub use session::{Estimate, SESSIONS, Session};
pub use stream::DiveStream;
pub use summary::{ProfileSize, Schema, Summary};
pub use table::{Column, PROFILES, Table};
pub use variable::Variable;

/// Rids a computed value of the noise of binary fractions, far below any sensor's resolution.
#[inline]
pub fn tidy(value: f64) -> f64 {
    round(value * 1e6) / 1e6
}

/// As `f64::round`, but never -0. That is a call into the C library, which costs more than the
/// rest of a value's calibration.
#[inline]
fn round(value: f64) -> f64 {
    const FIRST_WITH_NO_FRACTION: f64 = (1_u64 << 52) as f64;
    let size = value.abs();
    // The sum has no room for a fraction, and so is rounded, with halves to the even side.
    let nearest = size + FIRST_WITH_NO_FRACTION - FIRST_WITH_NO_FRACTION;
    let rounded = if size - nearest == 0.5 { nearest + 1.0 } else { nearest };
    if size < FIRST_WITH_NO_FRACTION { rounded.copysign(value) + 0.0 } else { value }
}

fn plain(text: &sbdshore_archive::Text) -> String {
    str::from_utf8(text.as_bytes()).map_or_else(|_| text.to_string(), str::to_owned)
}

#[cfg(test)]
mod tests {
    #[test]
    fn rounding_is_that_of_the_standard_library() {
        let halves = (0..4000).map(|step| f64::from(step) / 2.0).chain([4.5e15, 4.6e15, 1e300]);
        for size in halves.flat_map(|half| [half.next_down(), half, half.next_up()]) {
            for value in [size, -size] {
                assert_eq!(super::round(value).to_bits(), (value.round() + 0.0).to_bits());
            }
        }
    }
}
