//! CF-1.8 netCDF files with ACDD attributes.

pub mod classic;
mod dataset;
mod ensembles;
mod profiles;

pub use ensembles::write_ensembles;
pub use profiles::write_profiles;
