//! The PD0 output of Teledyne RDI current profilers: ensembles, and the packets of a Waves burst.
//!
//! A [`Reader`] takes bytes as they come, in binary, hex text or PD15, and gives [`Reading`]s.
//! Values are the integers that the instrument stored, with the unit in the field's name: `cdeg`
//! is 0.01 degree, `cdegc` 0.01 degree Celsius, `dapa` 10 Pa and `cs` 0.01 s.
//!
//! ```
//! use sbdshore_decode::pd0::{Reader, Reading};
//!
//! let mut reader = Reader::new();
//! let mut readings = reader.push(b"12:00:01 7F7912000001080003042823\n");
//! readings.extend(reader.push(b"12:00:02 6400CEFF00009603\n"));
//! let ending = reader.finish();
//! readings.extend(ending.readings);
//! assert!(matches!(&readings[..], [Reading::WaveAttitude(it)] if it.heading_cdeg == 9000));
//! assert_eq!(ending.tally.skipped_bytes, 0);
//! ```

mod block;
mod bottom_track;
mod clock;
mod encoding;
mod ensemble;
mod leaders;
mod measure;
mod navigation;
mod nmea;
mod reader;
mod scanner;
mod vertical;
mod waves;

pub use bottom_track::BottomTrack;
pub use ensemble::{Ensemble, Fix};
pub use leaders::{CoordinateSystem, FixedLeader, VariableLeader};
pub use measure::Messages;
pub use navigation::Navigation;
pub use nmea::{Dbt, Gga, Hdt, Nmea, Sentence, Vtg};
pub use reader::{Ending, Reader, Tally};
pub use vertical::VerticalBeam;
pub use waves::{WaveAttitude, WaveFirstLeader, WaveLastLeader, WavePing};

/// What stands in place of a velocity that could not be measured.
pub const BAD_VELOCITY: i16 = i16::MIN;

/// What a frame holds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Reading {
    /// A current profile.
    Ensemble(Box<Ensemble>),
    /// The start of a Waves burst.
    WaveFirstLeader(WaveFirstLeader),
    /// One sample of a burst.
    WavePing(WavePing),
    /// Attitude that came in a frame with no ping.
    WaveAttitude(WaveAttitude),
    /// The end of a burst.
    WaveLastLeader(WaveLastLeader),
}
