//! The `[[publish]]` tables that fail, as the publisher last reported.

use std::collections::BTreeMap;

use super::{Concern, Kind, Status};
use crate::config::Config;
use crate::error::Result;
use crate::store::Store;

/// Where the store has the [`PublishFaults`].
pub(crate) const PUBLISH_FAULTS: &str = "publish faults";

/// Each cause, by the key of its publication.
pub(crate) type PublishFaults = BTreeMap<String, String>;

pub(super) fn add_concerns(status: &mut Status, store: &Store, config: &Config) -> Result<()> {
    let faults: PublishFaults = store.json_setting(PUBLISH_FAULTS)?;
    for publication in config.publications() {
        let key = publication.key();
        let Some(cause) = faults.get(&key) else { continue };
        let (mission, format) = (&publication.mission, &publication.format);
        let summary = format!("{mission} is not published as {format}: {cause}");
        let concern = Concern::new(Kind::Publish, &key, summary);
        status.raise(Concern { mission: Some(mission.clone()), ..concern }, None);
    }
    Ok(())
}
