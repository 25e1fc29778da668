//! What follows from a changed configuration without being asked. Nothing written is altered.

use std::collections::{BTreeSet, HashSet};

use sbdshore_gateway::Receipt;

use super::{BATCH_SESSIONS, Parts, Writer, replay};
use crate::config::Config;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::os::now;
use crate::store::{FileRow, Outcome, SessionId, Stale, Store, Stored};

const ROUTING: &str = "routing";

/// Why mail from `mailbox` must be held. If that mailbox is gone, any other may admit it.
pub(super) fn objection<'a>(
    config: &'a Config,
    mailbox: Option<&str>,
) -> impl Fn(&Receipt) -> Option<String> + 'a {
    let mailbox = mailbox.map(|name| config.mailbox(name));
    move |email| match mailbox? {
        Some(mailbox) => mailbox.objection(email),
        None => (config.mailboxes.iter().all(|mailbox| mailbox.objection(email).is_some()))
            .then(|| "its mailbox is no longer listed".to_owned()),
    }
}

/// Changes whenever a session might be routed elsewhere.
fn routing_fingerprint(config: &Config) -> String {
    let mut hasher = crc32fast::Hasher::new();
    for vehicle in config.vehicles() {
        let (file, imei, start, end) = (vehicle.file(), vehicle.imei, vehicle.start, vehicle.end);
        hasher.update(
            format!(
                "{file:?} {} {imei:?} {:?} {start:?} {end:?}",
                vehicle.platform, vehicle.framing
            )
            .as_bytes(),
        );
    }
    format!("{:08x} {}", hasher.finalize(), config.max_unassigned_modems)
}

impl Writer {
    pub(super) fn follow_config(&mut self) -> Result<()> {
        let Parts { store, config, .. } = &self.parts;
        store.write(|| {
            admit_held(store, config)?;
            let fingerprint = routing_fingerprint(config);
            if store.setting(ROUTING)?.as_ref() != Some(&fingerprint) {
                claim_unassigned(store, config)?;
                store.set_setting(ROUTING, &fingerprint)?;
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
        let serials: BTreeSet<u32> =
            self.parts.config.vehicles().iter().map(|vehicle| vehicle.serial()).collect();
        serials.into_iter().try_for_each(|serial| super::current::link(&self.parts, serial))
    }
}

fn each_unfiled(
    store: &Store,
    outcome: Outcome,
    mut visit: impl FnMut(&Stored) -> Result<()>,
) -> Result<()> {
    let mut after = SessionId::default();
    loop {
        let sessions = store.unfiled(outcome, after, BATCH_SESSIONS)?;
        sessions.iter().try_for_each(&mut visit)?;
        let Some(last) = sessions.last() else { return Ok(()) };
        after = last.id;
    }
}

fn admit_held(store: &Store, config: &Config) -> Result<()> {
    each_unfiled(store, Outcome::Held, |held| {
        let Some(mail) = store.mail(held.mail)? else { return Ok(()) };
        if objection(config, mail.mailbox.as_deref())(&Receipt::read(mail.raw)).is_none() {
            store.admit(held)
        } else {
            Ok(())
        }
    })
}

/// Unassigned mail that a mission now claims is taken again. Other mail waits for a rebuild.
fn claim_unassigned(store: &Store, config: &Config) -> Result<()> {
    each_unfiled(store, Outcome::Parked, |parked| {
        store.set_outcome(parked.id, Outcome::Pending, None, None)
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
