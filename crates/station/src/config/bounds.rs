//! `[alerts.bounds]`: the range in which a field of a layout should stay.

use std::collections::{BTreeMap, BTreeSet};

use sbdshore_gateway::printable;
use serde::Deserialize;
use toml::Spanned;

use super::Vehicle;
use super::source::Source;
use super::values::{Given, Plain};
use crate::error::ConfigError;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Bound {
    pub(crate) field: String,
    pub(crate) min: Option<f64>,
    pub(crate) max: Option<f64>,
    line: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a range such as { min = -2, max = 30 }")]
struct Range {
    min: Option<Plain<f64>>,
    max: Option<Plain<f64>>,
}

#[derive(Default, Deserialize)]
#[serde(transparent)]
pub(super) struct BoundsTable(BTreeMap<Spanned<String>, Range>);

impl BoundsTable {
    pub(super) fn build(self, source: &Source) -> Vec<Bound> {
        let bound = |(field, range): (Spanned<String>, Range)| Bound {
            line: source.line_of(&field.span()),
            field: field.into_inner(),
            min: range.min.get(),
            max: range.max.get(),
        };
        self.0.into_iter().map(bound).collect()
    }
}

/// A bound that could never be passed would give a false sense of safety.
pub(super) fn check(
    bounds: &[Bound],
    vehicles: &[Vehicle],
    source: &Source,
) -> Result<(), ConfigError> {
    for Bound { field, min, max, line } in bounds {
        let layouts = vehicles.iter().filter_map(|vehicle| vehicle.settings.layout.as_ref());
        let numbers = layouts.flat_map(|layout| layout.fields()).filter(|field| !field.is_text);
        let names: BTreeSet<&str> = numbers.map(|field| field.name).collect();
        let likeness = |name: &&str| (strsim::jaro_winkler(field, name) * 1000.0) as u32;
        let fault = match names.iter().copied().max_by_key(likeness) {
            None => "no vehicle of this mission has a layout with numbers; remove it".to_owned(),
            Some(nearest) if !names.contains(field.as_str()) => {
                format!("no layout of this mission has such a number; did you mean `{nearest}`?")
            }
            _ if min.is_none() && max.is_none() => {
                "it has no end; give it `min` or `max`".to_owned()
            }
            _ if min.zip(*max).is_some_and(|(min, max)| min > max) => {
                "its `min` is above its `max`; swap them".to_owned()
            }
            _ => continue,
        };
        let message = format!("`{}` is bounded, but {fault}", printable(field));
        return Err(ConfigError::new(&source.path, Some(*line), message));
    }
    Ok(())
}
