use sbdshore_archive::lines::solo2::Scale;

use crate::tidy;

const CTD: [&str; 3] = ["pressure_dbar", "temperature_degc", "salinity_psu"];

/// The scales of pressure, temperature and salinity, if their line could be read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gains(pub(super) Option<[Scale; 3]>);

impl Gains {
    pub(crate) fn pressure(self, counts: i32) -> (&'static str, Option<f64>) {
        self.values([counts, 0, 0])[0]
    }

    pub(crate) fn values(self, counts: [i32; 3]) -> [(&'static str, Option<f64>); 3] {
        [0, 1, 2].map(|sensor| {
            let scales = self.0.filter(|_| counts[sensor] != 0);
            (CTD[sensor], scales.map(|scales| tidy(scales[sensor].value(counts[sensor]))))
        })
    }
}
