//! A SOLO float's engineering lines as readings.

use sbdshore_archive::lines::solo2::Solo2Record;
use serde_json::Value;

use super::gains::Gains;
use crate::Reading;

/// A float's lines are in physical units already, so their fields' names serve as they are.
pub(super) fn readings(line: &Solo2Record, gains: Gains) -> Vec<Reading> {
    let prefix = match line {
        Solo2Record::FloatEngineering(_) | Solo2Record::FloatNormalDive(_) => "",
        Solo2Record::FloatCommunications(_) => "sbd_",
        Solo2Record::FloatTestDive(_) => "test_dive_",
        Solo2Record::FloatAbort(_) => "abort_",
        Solo2Record::FloatSelfTest(_) => "self_test_",
        Solo2Record::FloatMission(_) => "set_",
        Solo2Record::FloatSamples(line) => {
            let spots = line.samples.iter().flat_map(|at| {
                let values =
                    gains.values([at.pressure_counts, at.temperature_counts, at.salinity_counts]);
                values.map(|(name, value)| {
                    Some(Reading::new(format!("{}_{name}", at.spot.word()), value?))
                })
            });
            return spots.flatten().collect();
        }
        _ => return Vec::new(),
    };
    numbers_in(serde_json::to_value(line).unwrap_or_default(), prefix)
}

/// The fields of a line that are numbers, each under its name with `prefix` before it.
pub(crate) fn numbers_in(line: Value, prefix: &str) -> Vec<Reading> {
    let Value::Object(fields) = line else { return Vec::new() };
    let reading = |(name, value): (String, Value)| {
        let value = value.as_f64().or(value.as_bool().map(f64::from))?;
        match name.as_str() {
            "dive" | "version" => None,
            "exceptions" => Some(Reading::new("exception_bits", value)),
            name => Some(Reading::new(format!("{prefix}{name}"), value)),
        }
    };
    fields.into_iter().filter_map(reading).collect()
}
