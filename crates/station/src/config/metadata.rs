//! `[metadata]` and `wmo_id`. They change no archive line, so no fingerprint has them.

use std::collections::BTreeMap;
use std::sync::Arc;

use sbdshore_gateway::printable;
use sbdshore_observations::metadata::{Form, Key, Metadata, SAMPLING_KINDS};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::source::Source;
use super::values::{FromText, Moment, Plain};
use crate::error::ConfigError;

/// A netCDF-4 attribute holds 64 KiB, and a character may take four bytes.
const MOST_CHARACTERS: usize = 10_000;

pub(super) type Value = Spanned<Plain<String>>;

#[derive(Clone, Default, Deserialize)]
pub(super) struct MetadataTable(BTreeMap<TableKey, Value>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TableKey(Key);

impl<'de> Deserialize<'de> for TableKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        match Key::named(&name) {
            Some(Key::WmoId) => Err(D::Error::custom(
                "this belongs to one vehicle; write it under that vehicle's `serial`",
            )),
            Some(key) => Ok(Self(key)),
            None => Err(D::Error::unknown_field(&name, Key::NAMES)),
        }
    }
}

impl MetadataTable {
    pub(super) fn with_wmo_id(mut self, wmo_id: Option<Value>) -> Self {
        self.0.extend(wmo_id.map(|value| (TableKey(Key::WmoId), value)));
        self
    }

    /// What it leaves out, or leaves empty, is as in `outer`.
    pub(super) fn build(
        self,
        outer: &Arc<Metadata>,
        source: &Source,
    ) -> Result<Arc<Metadata>, ConfigError> {
        // A large fleet's vehicles share one copy.
        let mut metadata = outer.clone();
        for (TableKey(key), value) in self.0 {
            if value.get_ref().0.is_empty() {
                continue;
            }
            let typed = source.text.get(value.span()).unwrap_or_default();
            // Read as a number, the firmware 1.10 would become 1.1.
            let is_bare_text =
                key.form() == Form::Text && typed.starts_with(|it: char| it.is_ascii_digit());
            let value = source.build(value, |Plain(text)| {
                checked(key.form(), if is_bare_text { typed } else { &text })
                    .map_err(|fault| format!("`{}`: {fault}", key.name()))
            })?;
            Arc::make_mut(&mut metadata).set(key, value);
        }
        Ok(metadata)
    }
}

/// Takes from a `[[vehicle]]` table what must not follow the vehicle to its next mission.
pub(super) fn forget_launch(vehicle: &mut toml_edit::Table) {
    let Some(own) = vehicle.get_mut("metadata").and_then(|it| it.as_table_like_mut()) else {
        return;
    };
    for key in [Key::DeploymentTime, Key::DeploymentLatitude, Key::DeploymentLongitude] {
        own.remove(key.name());
    }
}

/// The value as it is kept.
fn checked(form: Form, text: &str) -> Result<String, String> {
    if text.chars().count() > MOST_CHARACTERS {
        return Err(format!("this is over the limit of {MOST_CHARACTERS} characters"));
    }
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_all = |is_allowed: fn(&u8) -> bool| text.as_bytes().iter().all(is_allowed);
    let (value, wanted) = match form {
        Form::Text => return Ok(text),
        Form::Switch => return Ok(bool::from_text(&text)?.to_string()),
        Form::Time => return Ok(crate::format::stamp(Moment::from_text(&text)?.start())),
        Form::FileStem => {
            let fits = is_all(|it| it.is_ascii_alphanumeric() || b"-_".contains(it))
                && !text.starts_with('-')
                && text.len() <= 64;
            (fits.then(|| text.clone()), "a name of up to 64 letters, digits, - and _".to_owned())
        }
        Form::Degrees(most) => {
            let fits = f64::from_text(&text)?.abs() <= most.into();
            (fits.then(|| text.clone()), format!("from -{most} to {most}"))
        }
        Form::Code(most) => {
            let code = text.parse::<u32>().ok().filter(|&code| code <= most);
            (code.map(|code| code.to_string()), format!("a whole number from 0 to {most}"))
        }
        Form::TwoLetters => {
            let fits = text.len() == 2 && is_all(u8::is_ascii_alphabetic);
            (fits.then(|| text.to_uppercase()), "two letters".to_owned())
        }
        Form::SamplingScheme => {
            let wanted = "averaged, discrete or mixed, with any details after it in [ ]";
            (sampling_scheme(&text), wanted.to_owned())
        }
        Form::WmoId => {
            let fits = [5, 7].contains(&text.len())
                && is_all(u8::is_ascii_digit)
                && !text.starts_with('0');
            (fits.then(|| text.clone()), "a WMO number of five or seven digits".to_owned())
        }
    };
    value.ok_or_else(|| format!("`{}` is not {wanted}", printable(&text)))
}

/// It may be copied whole from an Argo file, where it has 256 characters at most.
fn sampling_scheme(text: &str) -> Option<String> {
    let scheme = text.trim_start_matches("Primary sampling:").trim_start();
    let details = SAMPLING_KINDS.iter().find_map(|kind| scheme.strip_prefix(kind))?.trim_start();
    let is_bracketed = details.starts_with('[') && details.ends_with(']');
    (details.is_empty() || is_bracketed && scheme.len() <= 238).then(|| scheme.to_owned())
}
