//! Properties of seawater by TEOS-10.
//!
//! Absolute salinity needs a world atlas, so reference salinity stands in for it. That leaves
//! density up to about 0.02 kg/m³ low, in the deep North Pacific.

use gsw::conversions::{ct_from_pt, sr_from_sp, t68_from_t90, t90_from_t68, z_from_p};

/// Below the surface.
pub fn depth_m(pressure_dbar: f64, latitude_deg: f64) -> Option<f64> {
    finite(-z_from_p(pressure_dbar, latitude_deg, 0.0, 0.0))
}

/// What a CTD reports at one level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    pub pressure_dbar: f64,
    /// In situ, on ITS-90.
    pub temperature_degc: f64,
    pub salinity_psu: f64,
}

/// Water, by what stays the same when it is moved up or down.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Water {
    pub reference_salinity_g_kg: f64,
    pub conservative_temperature_degc: f64,
}

impl Sample {
    /// `None` outside the practical salinity scale, which runs from 0 to 42.
    pub fn conductivity_s_m(self) -> Option<f64> {
        let Self { pressure_dbar, temperature_degc, salinity_psu } = self;
        let ms_cm =
            gsw::practical_salinity::c_from_sp(salinity_psu, temperature_degc, pressure_dbar);
        finite(ms_cm.ok()? / 10.0)
    }

    /// `None` for a negative salinity.
    #[inline]
    pub fn water(self) -> Option<Water> {
        let reference_salinity_g_kg = sr_from_sp(self.salinity_psu);
        let degc = ct_from_pt(reference_salinity_g_kg, self.potential_temperature_degc()).ok()?;
        Some(Water { reference_salinity_g_kg, conservative_temperature_degc: finite(degc)? })
    }

    /// By Bryden (1973), since the `gsw` crate lacks this step.
    fn potential_temperature_degc(self) -> f64 {
        let t = t68_from_t90(self.temperature_degc);
        let bar = self.pressure_dbar / 10.0;
        let s = self.salinity_psu - 35.0;
        let linear = 3.6504e-4
            + t * (8.3198e-5 + t * (-5.4065e-7 + t * 4.0274e-9))
            + s * (1.7439e-5 - 2.9778e-7 * t);
        let square = 8.9309e-7 + t * (-3.1628e-8 + t * 2.1987e-10) - 4.1057e-9 * s;
        let cube = -1.6056e-10 + 5.0484e-12 * t;
        t90_from_t68(t - bar * (linear + bar * (square + bar * cube)))
    }
}

impl Water {
    /// What it would be at this pressure.
    pub fn density_kg_m3(self, pressure_dbar: f64) -> Option<f64> {
        let Self { reference_salinity_g_kg: salinity, conservative_temperature_degc: degc } = self;
        finite(gsw::volume::rho(salinity, degc, pressure_dbar).ok()?)
    }

    /// Its density at the surface, less 1000.
    pub fn sigma0_kg_m3(self) -> Option<f64> {
        let Self { reference_salinity_g_kg: salinity, conservative_temperature_degc: degc } = self;
        finite(gsw::volume::sigma0(salinity, degc).ok()?)
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
