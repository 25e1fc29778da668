//! Single values, dive by dive.

use sbdshore_observations::Reading;
use serde::Serialize;

use super::Quantity;

/// The trends that a pilot looks at first, a glider's and a float's.
const VITAL: [&str; 12] = [
    "battery_v",
    "pump_battery_v",
    "vacuum_inhg",
    "surface_vacuum_inhg",
    "max_pressure_dbar",
    "ascent_start_pressure_dbar",
    "pump_current_a",
    "mean_current_ma",
    "altimeter_m",
    "ascent_pump_s",
    "sbd_tries",
    "cpu_battery_v",
];

/// The values of each trend line up with `dives` and `times`.
#[derive(Default, Serialize)]
pub(super) struct Trends {
    pub(super) dives: Vec<i64>,
    /// Unix seconds, rising.
    pub(super) times: Vec<i64>,
    pub(super) trends: Vec<Trend>,
}

#[derive(Serialize)]
pub(super) struct Trend {
    #[serde(flatten)]
    pub(super) quantity: Quantity,
    pub(super) values: Vec<Option<f64>>,
}

impl Trends {
    /// Takes the dives in order of time.
    pub(super) fn add(&mut self, dive: i64, time: i64, readings: &[Reading]) {
        for Reading { variable, .. } in readings {
            let is_new = self.trends.iter().all(|trend| trend.quantity.name != variable.name);
            if is_new && variable.unit.symbol != "bits" {
                let values = vec![None; self.dives.len()];
                self.trends.push(Trend { quantity: Quantity::of(variable), values });
            }
        }
        for Trend { quantity, values } in &mut self.trends {
            let own = readings.iter().find(|reading| reading.variable.name == quantity.name);
            values.push(own.map(|reading| reading.value));
        }
        self.dives.push(dive);
        self.times.push(time);
    }

    pub(super) fn put_vital_first(&mut self) {
        let rank = |trend: &Trend| VITAL.iter().position(|&vital| vital == trend.quantity.name);
        self.trends.sort_by_key(|trend| rank(trend).unwrap_or(VITAL.len()));
    }
}
