//! The lines of NKE's floats. Their tags start with `N`, and those of their rows with `n`.

mod engineering;
mod samples;
mod values;

pub use engineering::*;
pub use samples::*;
pub use values::Values;

records! {
    /// A line of NKE's floats.
    ArvorRecord {
        /// `NR` and `nv`
        ArvorReport(Report),
        /// `NC`
        ArvorCycle(Cycle),
        /// `NS` and `nv`
        ArvorSummary(Summary),
        /// `NI`
        ArvorIncident(Incident),
        /// `NT` and `nt`
        ArvorTimes(Times),
        /// `NX` and `nv`
        ArvorParameters(Parameters),
        /// `NP`
        ArvorPumpStop(PumpStop),
        /// `NO` and `no`
        ArvorOxygen(Oxygen),
        /// `ND` and `nd`
        ArvorSeries(Series),
        /// `NH` and `nh`
        ArvorHydraulics(Hydraulics),
    }
}
