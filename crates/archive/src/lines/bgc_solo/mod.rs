//! The lines that a BGC-SOLO gives besides those of [any SOLO float](super::solo2). Their tags
//! start with `B`, and those of their rows with `b`.

mod engineering;
mod sensors;

pub use engineering::*;
pub use sensors::*;

records! {
    /// A line of BGC-SOLO floats.
    BgcRecord {
        /// `BH`
        BgcEngineering(Engineering),
        /// `BC`
        BgcCycle(Cycle),
        /// `BO` and `bo`
        BgcOxygen(Oxygen),
        /// `BP` and `bp`
        BgcPh(Ph),
        /// `BE` and `be`
        BgcOptics(Optics),
        /// `BR` and `br`
        BgcRadiometer(Radiometer),
        /// `BN` and `bn`
        BgcNitrate(Nitrate),
        /// `BT` and `bt`
        BgcTimed(Timed),
        /// `BU` and `bu`
        BgcPump(PumpRuns),
    }
}
