//! The metadata that an export lacks, told all at once.

use std::collections::BTreeSet;
use std::fmt;

use sbdshore_observations::Deployment;
use sbdshore_observations::metadata::Key;

#[derive(Debug, Default)]
pub struct MissingMetadata {
    keys: BTreeSet<Key>,
    /// The vehicles that lack any key of `keys`.
    lacking_keys: Vec<String>,
    lacking_wmo_id: Vec<String>,
}

impl MissingMetadata {
    pub(super) fn note(&mut self, deployment: &Deployment, needed: &[Key]) {
        let lacking = needed.iter().filter(|&&key| deployment.metadata.get(key).is_none());
        let (wmo_id, keys): (Vec<Key>, Vec<Key>) = lacking.partition(|&&key| key == Key::WmoId);
        self.lacking_wmo_id.extend((!wmo_id.is_empty()).then(|| deployment.vehicle_name()));
        self.lacking_keys.extend((!keys.is_empty()).then(|| deployment.vehicle_name()));
        self.keys.extend(keys);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.lacking_wmo_id.is_empty()
    }

    /// The keys with empty values, which count as not given until they are filled in.
    pub fn to_toml(&self) -> String {
        let mut toml = String::new();
        if !self.lacking_wmo_id.is_empty() {
            let vehicles = self.lacking_wmo_id.join(", ");
            toml +=
                &format!("\n# Under `serial`, in the [[vehicle]] of: {vehicles}\nwmo_id = \"\"\n");
        }
        if !self.keys.is_empty() {
            let vehicles = self.lacking_keys.join(", ");
            toml += &format!(
                "\n# In the one [metadata] of the station's file or the mission's, for: {vehicles}\n[metadata]\n"
            );
        }
        for key in &self.keys {
            toml += &format!("{} = \"\"  # {}\n", key.name(), key.meaning());
        }
        toml
    }
}

impl fmt::Display for MissingMetadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wmo_ids = self.lacking_wmo_id.iter().map(|vehicle| format!("the wmo_id of {vehicle}"));
        let keys = self.keys.iter().map(|key| key.name().to_owned());
        write!(f, "the metadata lacks {}", wmo_ids.chain(keys).collect::<Vec<_>>().join(", "))
    }
}
