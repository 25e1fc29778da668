//! The lines of SOLO floats. Their tags start with `F`, and those of their rows with `f`.
//!
//! A count of 0 is no value. [`Gains`] turn the other counts of their dive into values.

mod engineering;
mod mission;
mod series;

pub use engineering::*;
pub use mission::*;
pub use series::*;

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
