use sbdshore_decode::layout::Layout;

use crate::Model;
use crate::lines::{BackscatterCalibration, Calibration, DopplerSettings, OpticalCalibration};

/// Which reader the lines are written for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The lines as Scripps specified them in 2007.
    #[default]
    Scripps2007,
    /// For Scripps' `readsat.m` of 2019 and later: two more fields on `SBD`, and the longitude of
    /// an invalid fix as east, since that reader negates it.
    Scripps2019,
}

impl Dialect {
    /// The longitude that a `G` line gives for a fix.
    pub(crate) fn longitude_deg(self, degrees: f64, is_valid: bool) -> f64 {
        if self == Self::Scripps2019 && !is_valid { degrees.abs() } else { degrees }
    }
}

/// A Spray's optical sensor.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Optical {
    /// Its kind, such as `FLUOR` or `OBS`.
    pub sensor: String,
    /// Its calibration.
    pub calibration: OpticalCalibration,
}

impl Default for Optical {
    fn default() -> Self {
        Self { sensor: "FLUOR".to_owned(), calibration: OpticalCalibration::default() }
    }
}

/// What a vehicle's lines depend on besides its messages. A platform ignores what is not its own.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the types say it all")]
pub struct Settings {
    pub serial: u32,
    pub dialect: Dialect,
    /// A Spray's firmware as year and month, such as 610.
    pub firmware: u16,
    pub argos_id: Option<u32>,
    pub pressure: Calibration<'P'>,
    pub temperature: Calibration<'T'>,
    pub salinity: Calibration<'S'>,
    pub optical: Option<Optical>,
    pub backscatter: Option<BackscatterCalibration>,
    /// Printed as `B1` before a dive's Doppler series, since the glider's own block is not public.
    pub doppler: Option<DopplerSettings>,
    /// The first of the seven block IDs that print as `ET00` to `ET06`.
    pub engineering_series: Option<u8>,
    /// `None` is the platform's first.
    pub model: Option<Model>,
    /// What the messages of the platform `layout` hold.
    pub layout: Option<Layout>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            serial: 0,
            dialect: Dialect::default(),
            firmware: 610,
            argos_id: None,
            pressure: Calibration::default(),
            temperature: Calibration::default(),
            salinity: Calibration::default(),
            optical: None,
            backscatter: None,
            doppler: None,
            engineering_series: None,
            model: None,
            layout: None,
        }
    }
}
