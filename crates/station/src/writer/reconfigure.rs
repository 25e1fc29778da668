//! What follows from a changed configuration without being asked. Nothing written is altered.

use std::collections::{BTreeSet, HashSet};

use super::{Parts, Writer, admission, replay};
use crate::config::Config;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::os::now;
use crate::store::{FileRow, Outcome, Stale, Store};

const ROUTING: &str = "routing";
const WRITTEN_KEYS: &str = "written keys";

/// Whether the stored mail has been routed by this configuration.
pub(crate) fn has_followed(store: &Store, config: &Config) -> Result<bool> {
    Ok(store.setting(ROUTING)? == Some(config.routing_fingerprint()))
}

impl Writer {
    pub(super) fn follow_config(&mut self) -> Result<()> {
        let Parts { store, config, .. } = &self.parts;
        store.write(|| {
            admission::admit_held(store, config)?;
            if !has_followed(store, config)? {
                claim_unassigned(store, config)?;
                store.set_setting(ROUTING, &config.routing_fingerprint())?;
            }
            Ok(())
        })?;
        let mut rows = store.files()?;
        rows.retain(|row| {
            let own_folder = |vehicle: &crate::config::Vehicle| {
                vehicle.mission.as_ref().and_then(|mission| mission.archive_dir.clone())
            };
            config.vehicle_of(&row.key).is_some_and(|vehicle| {
                vehicle.fingerprint() != row.fingerprint || own_folder(vehicle) != row.own_folder
            })
        });
        if !rows.is_empty() {
            self.commit(now(), |_, batch| {
                rows.iter().try_for_each(|row| batch.open(&row.key).map(drop))
            })?;
        }
        self.follow_written_keys()?;
        self.follow_trend_settings()?;
        let serials: BTreeSet<u32> =
            self.parts.config.vehicles().iter().map(|vehicle| vehicle.serial()).collect();
        serials.into_iter().try_for_each(|serial| super::current::link(&self.parts, serial))
    }

    /// A key that is written with its default value changes no fingerprint, but it does take the
    /// place of an inherited value.
    fn follow_written_keys(&mut self) -> Result<()> {
        let fingerprint = self.parts.config.written_keys_fingerprint();
        if self.parts.store.setting(WRITTEN_KEYS)?.as_ref() == Some(&fingerprint) {
            return Ok(());
        }
        self.commit(now(), |Parts { store, config, .. }, batch| {
            for row in store.files()? {
                if config.vehicle_of(&row.key).is_some() && store.has_inherited(row.id)? {
                    batch.follow_calibration(&row.key)?;
                }
            }
            store.set_setting(WRITTEN_KEYS, &fingerprint)
        })
    }
}

/// Unassigned mail that a mission now claims is taken again. Other mail waits for a rebuild.
fn claim_unassigned(store: &Store, config: &Config) -> Result<()> {
    store.each_unfiled(Outcome::Parked, |parked| {
        store.set_outcome(parked.stored.id, Outcome::Pending, None, None)
    })?;
    let rows = store.files()?;
    let unassigned: HashSet<_> = rows
        .iter()
        .filter(|row| matches!(row.key, FileKey::Unassigned(_)))
        .map(|row| row.id)
        .collect();
    let mut stale = HashSet::new();
    for (to, moves) in replay::moves(store, config)? {
        for each in &moves {
            stale.insert(each.from);
            if unassigned.contains(&each.from) {
                store.set_outcome(each.session, Outcome::Pending, None, None)?;
            }
        }
        if moves.iter().any(|each| !unassigned.contains(&each.from)) {
            stale.extend(store.file(&to)?.map(|row| row.id));
        }
    }
    let mut stale_rows = rows.into_iter().filter(|row| stale.contains(&row.id));
    stale_rows.try_for_each(|row| store.save_file(&FileRow { stale: Some(Stale::Routing), ..row }))
}
