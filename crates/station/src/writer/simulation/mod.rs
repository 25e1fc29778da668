//! The real writer and store on a disk that fails, against a model: each file must end up with
//! the lines of its mail, once and in order, and must never show anything else on the way.
//!
//! `SBDSHORE_SEEDS` sets how many histories are tried. SQLite's own commits are taken as durable.

mod disk;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use chrono::{DateTime, TimeDelta};
use sbdshore_gateway::{Checkpoint, Delivery, Receipt, Session};

use super::{Parts, Step, SyncJob, SyncReport, Writer};
use crate::config::Config;
use crate::error::Result;
use crate::store::{Store, Tally};
use disk::{FaultyDisk, Killed};

const VEHICLES: u32 = 2;
const STEPS: u32 = 60;

/// The same fleet under two descriptions, so that a rebuild has something to change.
fn configs() -> [Arc<Config>; 2] {
    let fleet: String = (0..VEHICLES)
        .map(|serial| {
            format!(
                "[[vehicle]]\nserial = {serial}\nplatform = 'raw'\nimei = 30000000000000{serial}\n"
            )
        })
        .collect();
    let station = "data_dir = '/dev/null/data'\narchive_dir = '/dev/null/archive'\n[[mailbox]]\nhost = 'h'\nuser = 'u'\npassword_env = 'P'\nsenders = '*'";
    ["one", "another"].map(|text| {
        crate::config::tests::load(station, &[("m", &format!("description = '{text}'\n{fleet}"))])
            .unwrap()
            .into()
    })
}

/// A fault to put in the recovery, to show that the simulation finds it.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Sabotage {
    None,
    /// A start takes the tail for synced.
    ForgetTail,
    /// A start does not finish a rebuild's rename.
    ForgetRename,
}

struct World<'a> {
    random: fastrand::Rng,
    disk: Arc<FaultyDisk>,
    configs: &'a [Arc<Config>; 2],
    config: usize,
    writer: Writer,
    job: Option<SyncJob>,
    report: Option<SyncReport>,
    mailbox: Vec<Receipt>,
    /// The model: each vehicle's lines after the header.
    expected: Vec<String>,
}

impl World<'_> {
    fn send_mail(&mut self) {
        let (serial, momsn) = (self.random.u32(..VEHICLES), self.mailbox.len() as u16);
        let (time, payload) = (
            DateTime::UNIX_EPOCH + TimeDelta::days(momsn.into()),
            vec![momsn as u8; self.random.usize(1..60)],
        );
        let (imei, hex) = (
            300_000_000_000_000 + i64::from(serial),
            format!("{:02x}", payload[0]).repeat(payload.len()),
        );
        self.expected[serial as usize] += &format!(
            "!dive    0        999 {} 00:00:00\r\nSBD    0 {serial:3} {imei} {:8.4} 1 {momsn:4} {:4}        NaN        NaN NaN\r\nRAW {hex}\r\n",
            time.format("%d%b%Y"),
            f64::from(momsn + 1),
            payload.len()
        );
        let session = Session::bare(imei.try_into().unwrap(), momsn, time, payload);
        self.mailbox.push(Receipt { sessions: vec![session], ..Receipt::default() });
    }

    /// Hands over what lies past the stored cursor, as the watcher does.
    fn fetch(&mut self) -> Result<()> {
        let name = self.writer.config().mailboxes[0].name();
        let checkpoint = self.writer.store().checkpoint(&name)?;
        let read = checkpoint.map_or(0, |Checkpoint(count)| count.parse().unwrap());
        let delivery = Delivery {
            source: Some(name),
            receipts: self.mailbox[read..].to_vec(),
            checkpoint: Some(Checkpoint(self.mailbox.len().to_string())),
            reply: None,
        };
        self.writer.ingest(&[delivery], &mut Tally::default())
    }

    fn path(&self, serial: u32) -> PathBuf {
        self.configs[0].archive_dir.join(format!("m/{serial:04}.txt"))
    }

    fn step(&mut self) -> Result<()> {
        match self.random.u8(..20) {
            0..=6 => {
                (0..self.random.u8(1..4)).for_each(|_| self.send_mail());
                self.fetch()?;
            }
            // A sync has three stages, and anything may happen between them.
            7..=11 => match (self.job.take(), self.report.take()) {
                (Some(job), _) => self.report = Some(job.run(|| true)),
                (_, Some(report)) => self.writer.finish_sync(report)?,
                _ => self.job = Some(self.writer.sync_job()),
            },
            12 | 13 => self.writer.retry_blocked()?,
            14 => {
                self.config = self.random.usize(..2);
                self.writer.set_config(self.configs[self.config].clone())?;
                self.writer.recover_and_follow_config()?;
                self.writer.store().ask_for_rebuild()?;
            }
            15..=18 => {
                if self.writer.work()? == Step::RebuildAsked {
                    self.writer.begin_rebuild()?;
                }
            }
            _ => {
                let (path, mut state) =
                    (self.path(self.random.clone().u32(..VEHICLES)), self.disk.state());
                match self.random.u8(..3) {
                    0 => state.delete(&path),
                    1 => state.full = !state.full,
                    _ => state.unmounted = !state.unmounted,
                }
            }
        }
        Ok(())
    }

    /// Keeps the store and the disk, and nothing that was in memory.
    fn restart(&mut self, sabotage: Sabotage) -> Result<()> {
        (self.job, self.report, self.writer.appender, self.writer.rebuilt_up_to) =
            Default::default();
        let store = self.writer.store();
        for mut row in store.files()? {
            match sabotage {
                Sabotage::None => {}
                Sabotage::ForgetTail => store.mark_synced(row.id, row.content.length)?,
                Sabotage::ForgetRename => {
                    row.renaming = None;
                    store.save_file(&row)?;
                }
            }
        }
        self.writer.set_config(self.configs[self.config].clone())?;
        self.writer.recover_and_follow_config()
    }

    /// Each file against the model: `whole`, or else a start of it with zeros where power failed.
    fn check(&self, whole: bool) -> Result<(), String> {
        let state = self.disk.state();
        for (expected, serial) in
            self.expected.iter().zip(0..).filter(|(expected, _)| !expected.is_empty())
        {
            let found = state.content(&self.path(serial)).unwrap_or_default();
            let stamps = [String::new(), crate::writer::replay::rebuild_stamp()];
            let mut forms = stamps.iter().flat_map(|stamp| {
                ["one", "another"]
                    .map(|text| format!("{stamp}MD 00/00:00 m        {text}\r\n{expected}"))
            });
            let agrees = |form: String| match whole {
                true => found == form.as_bytes(),
                false => {
                    found.len() <= form.len()
                        && found
                            .iter()
                            .zip(form.bytes())
                            .all(|(&found, byte)| found == byte || found == 0)
                }
            };
            if !forms.any(agrees) {
                return Err(format!(
                    "file {serial} has:\n{}\nand not:\n{expected}",
                    String::from_utf8_lossy(found)
                ));
            }
        }
        Ok(())
    }
}

fn simulate(seed: u64, configs: &[Arc<Config>; 2], sabotage: Sabotage) -> Result<(), String> {
    let (disk, mut random) = (Arc::new(FaultyDisk::new(seed)), fastrand::Rng::with_seed(!seed));
    disk.state().fail_one_in = [0, 30, 6][random.usize(..3)];
    let parts = Parts {
        store: Store::in_memory().unwrap(),
        config: configs[0].clone(),
        disk: disk.clone(),
    };
    let (writer, expected) =
        (Writer::start(parts, None).unwrap(), vec![String::new(); VEHICLES as usize]);
    let mut world = World {
        random,
        disk: disk.clone(),
        configs,
        config: 0,
        writer,
        job: None,
        report: None,
        mailbox: Vec::new(),
        expected,
    };
    let mut running = true;
    for _ in 0..STEPS {
        if world.random.u8(..5) == 0 {
            disk.state().calls_to_live = Some(world.random.u32(..24));
        }
        running = match catch_unwind(AssertUnwindSafe(|| {
            if running { world.step() } else { world.restart(sabotage) }
        })) {
            Ok(outcome) => outcome
                .map(|()| true)
                .map_err(|error| format!("a failing archive stopped the writer: {error}"))?,
            Err(cause) if cause.is::<Killed>() => false,
            Err(cause) => resume_unwind(cause),
        };
        if !running && world.random.bool() {
            disk.state().cut_power();
        }
        world.check(false)?;
    }

    let mut state = disk.state();
    (state.fail_one_in, state.full, state.unmounted, state.calls_to_live) = (0, false, false, None);
    drop(state);
    world
        .restart(sabotage)
        .and_then(|()| world.fetch())
        .and_then(|()| world.writer.finish(true))
        .map_err(|error| error.to_string())?;
    // All that the writer now takes for durable must be so.
    disk.state().cut_power();
    world.check(true)?;
    let rows = world.writer.store().files().unwrap();
    match rows.iter().find(|row| row.diverged || row.synced < row.content.length) {
        Some(row) => Err(format!("not at rest: {row:?}")),
        None => Ok(()),
    }
}

#[test]
fn no_history_of_faults_loses_or_doubles_a_line() {
    let (seeds, configs) =
        (std::env::var("SBDSHORE_SEEDS").map_or(150, |count| count.parse().unwrap()), configs());
    for seed in 0..seeds {
        simulate(seed, &configs, Sabotage::None)
            .unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
    }
}

#[test]
fn the_simulation_catches_a_broken_recovery() {
    let configs = configs();
    for sabotage in [Sabotage::ForgetTail, Sabotage::ForgetRename] {
        assert!((0..1000).any(|seed| simulate(seed, &configs, sabotage).is_err()), "{sabotage:?}");
    }
}
