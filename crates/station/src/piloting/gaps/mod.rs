//! The mail to ask a provider for.

mod dives;
mod holes;

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use sbdshore_gateway::Imei;
use serde::Serialize;

pub use dives::AffectedDives;
pub use holes::GapCause;

use crate::config::Config;
use crate::error::Result;
use crate::file_key::FileKey;
use crate::format::momsn_range;
use crate::inspect::Inspector;
use crate::store::{FileId, Heard, Store};

/// A run of MOMSNs that the station lacks. One that crosses the counter's wrap is given as two.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct MailGap {
    pub imei: Imei,
    pub first_momsn: u16,
    pub last_momsn: u16,
    pub count: u32,
    /// The sessions on either side of it, where their times are known.
    pub from: Option<DateTime<Utc>>,
    pub to: Option<DateTime<Utc>>,
    /// `None` for a modem that no mission claims.
    pub serial: Option<u32>,
    pub mission: Option<String>,
    pub dives: Option<AffectedDives>,
    pub cause: GapCause,
    /// How many of them are here, but from a sender that is not admitted.
    pub held: usize,
    /// How many sessions of that time are here without a MOMSN.
    pub unnumbered: usize,
}

impl MailGap {
    /// `7`, or `7 to 9`.
    pub fn momsns(&self) -> String {
        momsn_range(self.first_momsn, self.last_momsn)
    }

    /// What else there is to say of it, its dives first.
    pub fn remarks(&self) -> Vec<String> {
        let remarks = [
            self.dives.map(|dives| dives.to_string()),
            (self.cause == GapCause::Damaged).then(|| "its email came damaged".to_owned()),
            (self.held > 0).then(|| format!("{} held here for the sender's address", self.held)),
            (self.unnumbered > 0).then(|| format!("{} here without a MOMSN", self.unnumbered)),
        ];
        remarks.into_iter().flatten().collect()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct MailGaps {
    /// By modem, and oldest first.
    pub gaps: Vec<MailGap>,
    /// How many more are left out, because sessions without a MOMSN fill them.
    pub filled_without_momsn: usize,
}

impl Inspector<'_> {
    /// All the mail that is known to be missing, of every modem.
    pub fn mail_gaps(&self) -> Result<MailGaps> {
        self.store.snapshot(|| MailGaps::read(&self.store, self.config, DateTime::<Utc>::MIN_UTC))
    }
}

impl MailGaps {
    /// Those that end at `since` or later.
    pub(super) fn read(store: &Store, config: &Config, since: DateTime<Utc>) -> Result<Self> {
        let (mut found, modems) = (Self::default(), store.modems_in_doubt(since)?);
        if modems.is_empty() {
            return Ok(found);
        }
        let keys: HashMap<FileId, FileKey> =
            store.files()?.into_iter().map(|row| (row.id, row.key)).collect();
        let (files, mut unfiled) = (store.files_by_modem()?, store.heard_unfiled()?);
        for imei in modems {
            let mut heard = unfiled.remove(&imei).unwrap_or_default();
            for &file in files.get(&imei).into_iter().flatten() {
                heard.extend(store.heard_in(file, imei)?);
            }
            heard.sort_by_key(|it| (it.time, it.momsn));
            let modem = Modem { store, config, keys: &keys, imei, heard: &heard };
            found.add(&modem, since)?;
        }
        Ok(found)
    }

    fn add(&mut self, modem: &Modem<'_>, since: DateTime<Utc>) -> Result<()> {
        let Modem { store, config, keys, imei, heard } = *modem;
        let vehicle_of = |index: usize| {
            let file = heard[index].file?;
            let vehicle = config.vehicle_of(keys.get(&file)?)?;
            vehicle.mission.as_ref().map(|_| (file, vehicle))
        };
        for hole in holes::find(heard).into_iter().filter(|hole| since <= heard[hole.above].time) {
            if hole.unnumbered >= hole.count() {
                self.filled_without_momsn += 1;
                continue;
            }
            let owner = vehicle_of(hole.above).or(vehicle_of(hole.below));
            // Between two missions, nothing says whose dives were lost.
            let is_in_one_file = heard[hole.below].file == heard[hole.above].file;
            let dives = match owner.filter(|_| is_in_one_file) {
                Some((file, vehicle)) => dives::affected(store, file, vehicle, heard, &hole)?,
                None => None,
            };
            self.gaps.extend(hole.ranges().map(|[first_momsn, last_momsn]| MailGap {
                imei,
                first_momsn,
                last_momsn,
                count: u32::from(last_momsn - first_momsn) + 1,
                from: hole.from,
                to: hole.to,
                serial: owner.map(|(_, vehicle)| vehicle.serial()),
                mission: owner.map(|(_, vehicle)| vehicle.mission_key().to_owned()),
                dives,
                cause: hole.cause,
                held: hole.held.iter().filter(|it| (first_momsn..=last_momsn).contains(it)).count(),
                unnumbered: hole.unnumbered,
            }));
        }
        Ok(())
    }
}

/// One modem's sessions in order of time, and what it takes to say whose they are.
#[derive(Clone, Copy)]
struct Modem<'a> {
    store: &'a Store,
    config: &'a Config,
    keys: &'a HashMap<FileId, FileKey>,
    imei: Imei,
    heard: &'a [Heard],
}
