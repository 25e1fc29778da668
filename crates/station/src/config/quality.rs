//! The settings of quality control. They change no archive line, so no fingerprint has them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use chrono::TimeDelta;
use sbdshore_gateway::printable;
use sbdshore_observations::quality::{BadSensor, QualitySettings, qartod};
use sbdshore_observations::{Flag, KnownVehicle};
use serde::Deserialize;

use super::Vehicle;
use super::values::{FromText, Given, Plain};

/// The sensors that are named often enough to be mistyped.
const USUAL_SENSORS: [&str; 5] = ["pressure", "temperature", "salinity", "conductivity", "optical"];

impl Vehicle {
    /// What a reader of its archive is told of it.
    pub fn known(&self) -> KnownVehicle {
        KnownVehicle {
            serial: self.serial(),
            platform: self.platform,
            quality: self.quality.clone(),
            model: self.settings.model.map(|model| model.name()),
            metadata: self.metadata.clone(),
        }
    }
}

/// The keys of a mission or a vehicle.
#[derive(Default)]
pub(super) struct QualityKeys {
    pub(super) qartod: Option<Box<QartodTable>>,
    pub(super) bad_sensors: Vec<BadSensorTable>,
    pub(super) profile_pressure_dbar: Option<Plain<Positive>>,
}

impl QualityKeys {
    /// What they leave out is as in `defaults`.
    pub(super) fn build(
        self,
        defaults: &Arc<QualitySettings>,
    ) -> Result<Arc<QualitySettings>, String> {
        let mut settings = QualitySettings::clone(defaults);
        if let Some(table) = self.qartod {
            table.apply(&mut settings.qartod);
        }
        settings.profile_pressure_dbar = self.profile_pressure_dbar.get().map(|it| it.0);
        for table in self.bad_sensors {
            settings.bad_sensors.push(table.build()?);
        }
        // A large fleet's vehicles share one copy.
        Ok(if settings == **defaults { defaults.clone() } else { Arc::new(settings) })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BadSensorTable {
    sensor: Plain<SensorName>,
    from_dive: Plain<DiveNumber>,
    to_dive: Option<Plain<DiveNumber>>,
    restarts: Option<Plain<u32>>,
    flag: Option<Plain<Flag>>,
}

impl BadSensorTable {
    fn build(self) -> Result<BadSensor, String> {
        let (SensorName(sensor), DiveNumber(from_dive)) = (self.sensor.0, self.from_dive.0);
        let to_dive = self.to_dive.get().map(|number| number.0);
        if to_dive.is_some_and(|last| last < from_dive) {
            return Err(format!(
                "the bad sensor `{sensor}` has its `to_dive` before its `from_dive`"
            ));
        }
        let (restarts, flag) = (self.restarts.or_use(0), self.flag.or_use(Flag::Bad));
        Ok(BadSensor { sensor, from_dive, to_dive, restarts, flag })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct QartodTable {
    pressure: Option<ThresholdsTable>,
    temperature: Option<ThresholdsTable>,
    salinity: Option<ThresholdsTable>,
    conductivity: Option<ThresholdsTable>,
    density: Option<ThresholdsTable>,
}

impl QartodTable {
    fn apply(self, settings: &mut qartod::Settings) {
        let tables = [
            (self.pressure, &mut settings.pressure),
            (self.temperature, &mut settings.temperature),
            (self.salinity, &mut settings.salinity),
            (self.conductivity, &mut settings.conductivity),
            (self.density, &mut settings.density),
        ];
        for (table, thresholds) in tables {
            if let Some(table) = table {
                *thresholds = table.over(thresholds.clone());
            }
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ThresholdsTable {
    suspect_outside: Option<Span>,
    fail_outside: Option<Span>,
    spike_suspect: Option<Plain<Positive>>,
    spike_fail: Option<Plain<Positive>>,
    rate_suspect_per_s: Option<Plain<Positive>>,
    flat_tolerance: Option<Plain<Positive>>,
    flat_suspect_after: Option<Plain<TimeDelta>>,
    flat_fail_after: Option<Plain<TimeDelta>>,
}

impl ThresholdsTable {
    fn over(self, usual: qartod::Thresholds) -> qartod::Thresholds {
        let number = |given: Option<Plain<Positive>>| given.get().map(|it| it.0);
        qartod::Thresholds {
            suspect_outside: self.suspect_outside.map(|span| span.0).or(usual.suspect_outside),
            fail_outside: self.fail_outside.map_or(usual.fail_outside, |span| span.0),
            spike_suspect: number(self.spike_suspect).or(usual.spike_suspect),
            spike_fail: number(self.spike_fail).or(usual.spike_fail),
            rate_suspect_per_s: number(self.rate_suspect_per_s).or(usual.rate_suspect_per_s),
            flat_tolerance: number(self.flat_tolerance).unwrap_or(usual.flat_tolerance),
            flat_suspect_after: self.flat_suspect_after.or_use(usual.flat_suspect_after),
            flat_fail_after: self.flat_fail_after.or_use(usual.flat_fail_after),
        }
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Vec<Plain<f64>>")]
struct Span(RangeInclusive<f64>);

impl TryFrom<Vec<Plain<f64>>> for Span {
    type Error = &'static str;

    fn try_from(ends: Vec<Plain<f64>>) -> Result<Self, Self::Error> {
        match ends[..] {
            [Plain(least), Plain(greatest)] if least < greatest => Ok(Self(least..=greatest)),
            _ => Err("write the least value and then the greatest, such as [0, 35]"),
        }
    }
}

pub(super) struct Positive(f64);

impl FromText for Positive {
    fn from_text(text: &str) -> Result<Self, String> {
        let number = Some(f64::from_text(text)?).filter(|&number| number > 0.0);
        number.map(Self).ok_or_else(|| format!("`{text}` is not a number above 0"))
    }
}

struct DiveNumber(i32);

impl FromText for DiveNumber {
    fn from_text(text: &str) -> Result<Self, String> {
        text.parse().map(Self).map_err(|_| format!("`{}` is not a dive's number", printable(text)))
    }
}

/// Which sensors there are depends on the vehicle, so only what cannot be one is refused here.
struct SensorName(String);

impl FromText for SensorName {
    fn from_text(text: &str) -> Result<Self, String> {
        let name = text.to_lowercase().replace(' ', "_");
        let is_a_word =
            !name.is_empty() && name.chars().all(|it| it.is_alphanumeric() || it == '_');
        let is_mistyped = |usual: &&str| {
            !name.starts_with(&format!("{usual}_"))
                && name != *usual
                && strsim::jaro_winkler(&name, usual) > 0.85
        };
        match USUAL_SENSORS.into_iter().find(is_mistyped) {
            Some(usual) => Err(format!("unknown sensor `{}`, meaning `{usual}`", printable(text))),
            None if is_a_word => Ok(Self(name)),
            None => {
                Err(format!("`{}` is not one sensor's name, such as \"salinity\"", printable(text)))
            }
        }
    }
}

impl FromText for Flag {
    fn from_text(text: &str) -> Result<Self, String> {
        let is_meant = |flag: &Self| {
            text == flag.code().to_string() || text.eq_ignore_ascii_case(flag.words())
        };
        let flag = [Self::ProbablyBad, Self::Bad].into_iter().find(is_meant);
        flag.ok_or_else(|| format!("`{}` is not 3 (probably bad) or 4 (bad)", printable(text)))
    }
}
