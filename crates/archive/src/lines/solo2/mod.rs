//! The lines of SOLO floats. Their tags start with `F`, and those of their rows with `f`.
//!
//! A count of 0 is no value. [`Gains`] turn the other counts of their dive into values.

/// Defines an enum that is written as one word.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$word_meta:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "the names say it all")]
        pub enum $name {
            $($(#[$word_meta])* #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            /// The word that stands for it in a line.
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl $crate::layout::Column<$name> for super::Named {
            fn write(&self, value: &$name, out: &mut String) {
                $crate::columns::put(out, format_args!(" {:<1$}", value.word(), self.0));
            }

            fn read(
                &self,
                name: &'static str,
                fields: &mut $crate::layout::Fields<'_>,
            ) -> Result<$name, $crate::layout::Misread> {
                fields.parse(name, |word| match word {
                    $($word => Some($name::$variant),)*
                    _ => None,
                })
            }
        }
    };
}

mod engineering;
mod mission;
mod series;

pub use engineering::*;
pub use mission::*;
pub use series::*;

use crate::columns::{OrNan, Time};

/// The column of an enum from `words!`, padded on the right to this width.
struct Named(usize);

const CLOCK: OrNan<Time> = OrNan(20, Time("%Y-%m-%dT%H:%M:%SZ"));

records! {
    /// A line of SOLO floats.
    Solo2Record {
        /// `FG`
        FloatGains(Gains),
        /// `FW`
        FloatSurfaceGains(SurfaceGains),
        /// `FM`
        FloatMission(Mission),
        /// `FL`
        FloatPhaseStarts(PhaseStarts),
        /// `FX` and `fx`
        FloatParameters(Parameters),
        /// `FY`
        FloatTestPattern(TestPattern),
        /// `FU` and `fu`
        FloatSecondTemperature(SecondTemperature),
        /// `FH` and `fh`
        FloatHighResolution(HighResolution),
        /// `FD` and `fd`
        FloatDrift(Drift),
        /// `FT` and `ft`
        FloatTimed(Timed),
        /// `FP` and `fp`
        FloatPump(PumpRuns),
        /// `FV` and `fv`
        FloatValve(ValveOpenings),
        /// `FC`
        FloatCommunications(Communications),
        /// `FE`
        FloatEngineering(Engineering),
        /// `FN`
        FloatNormalDive(NormalDive),
        /// `FI`
        FloatTestDive(TestDive),
        /// `FS` and `fs`
        FloatSamples(Samples),
        /// `FA`
        FloatAbort(Abort),
        /// `FB`
        FloatSelfTest(SelfTest),
    }
}
