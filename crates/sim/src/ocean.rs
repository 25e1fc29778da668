//! A made-up sea off California: a mixed layer over a thermocline that heaves from place to place.

/// One water column.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Column {
    thermocline_dbar: f64,
    surface_degc: f64,
}

impl Column {
    pub(crate) fn at([north, east]: [f64; 2]) -> Self {
        let eddy = (east * 7.0).sin() * (north * 5.0).cos();
        Self {
            thermocline_dbar: 45.0 + 22.0 * eddy + 6.0 * (east * 40.0).sin(),
            surface_degc: 17.5 + 1.5 * eddy,
        }
    }

    /// 1 in the mixed layer, falling to 0 with depth over `scale_dbar`.
    fn nearness(self, dbar: f64, scale_dbar: f64) -> f64 {
        (-(dbar - self.thermocline_dbar).max(0.0) / scale_dbar).exp()
    }

    pub(crate) fn temperature_degc(self, dbar: f64) -> f64 {
        2.0 + 8.0 * self.nearness(dbar, 650.0)
            + (self.surface_degc - 10.0) * self.nearness(dbar, 55.0)
    }

    pub(crate) fn salinity_psu(self, dbar: f64) -> f64 {
        34.65 - 0.75 * self.nearness(dbar, 600.0) - 0.55 * self.nearness(dbar, 90.0)
    }

    /// Chlorophyll peaks at the thermocline.
    pub(crate) fn fluorescence_v(self, dbar: f64) -> f64 {
        0.04 + 0.9 * (-((dbar - self.thermocline_dbar) / 20.0).powi(2)).exp()
    }
}

/// The place that lies `east_m` and `north_m` from another.
pub(crate) fn moved([north, east]: [f64; 2], [east_m, north_m]: [f64; 2]) -> [f64; 2] {
    const METRES_PER_DEGREE: f64 = 111_195.0;
    let east = east + east_m / METRES_PER_DEGREE / north.to_radians().cos();
    [north + north_m / METRES_PER_DEGREE, east - 360.0 * (east / 360.0).round()]
}

/// The true bearing from one place to another that is near it.
pub(crate) fn bearing_rad([own_north, own_east]: [f64; 2], [north, east]: [f64; 2]) -> f64 {
    ((east - own_east) * own_north.to_radians().cos()).atan2(north - own_north)
}
