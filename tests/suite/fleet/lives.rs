//! Whole lives of a fleet, played in a seeded random order against a simple model.
//!
//! `SBDSHORE_SEEDS=200 cargo test --test suite lives` plays more of them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_observations::Dives;
use sbdshore_sim::fleet::float::Float;
use sbdshore_sim::fleet::{Glider, Vehicle, imei_of};
use sbdshore_sim::gateway::Session;
use sbdshore_station::format::stamp;
use sbdshore_tests::*;

use super::{ok, report, their_file};

const STEPS: usize = 30;

struct Deployment {
    mission: String,
    start: Option<DateTime<Utc>>,
    end: Option<DateTime<Utc>>,
}

/// One vehicle, as the model has it.
struct Life {
    serial: u16,
    /// For `vehicle add`.
    flags: &'static str,
    vehicle: Box<dyn Vehicle>,
    /// The sessions of each dive, from dive 1 on.
    dives: Vec<Vec<Session>>,
    deployments: Vec<Deployment>,
    /// The MOMSNs that another program's file has.
    inherited: BTreeSet<u16>,
}

impl Life {
    fn is_claimed_at(&self, time: DateTime<Utc>) -> bool {
        let begun = self.deployments.iter().filter(|it| it.start <= Some(time));
        begun.max_by_key(|it| it.start).is_some_and(|it| it.end.is_none_or(|end| time <= end))
    }

    fn file(&self, mission: &str) -> String {
        format!("archive/{mission}/{:04}.txt", self.serial)
    }
}

struct World {
    random: fastrand::Rng,
    station: Station,
    lives: Vec<Life>,
    rounds: i64,
    /// Sent, but not yet at the station.
    late: Vec<Session>,
    stored: Vec<Session>,
    /// A backup's file, and how much of `stored` it has.
    backup: Option<(String, Vec<Session>)>,
    /// What other programs wrote, by path.
    taken_over: BTreeMap<String, String>,
    /// Whether a date has changed since the last rebuild, so that mail may be in the wrong file.
    awaits_rebuild: bool,
    story: Vec<String>,
}

impl World {
    fn new(seed: u64) -> Self {
        let glider = |serial| Glider::new(serial, [33.0, -118.0], seed);
        let vehicles: [(_, _, Box<dyn Vehicle>); 3] = [
            (12, "--platform spray", Box::new(glider(12).with_scans(6))),
            (13, "--platform spray --framing parcel", Box::new(glider(13).in_parcels())),
            (8123, "--platform solo2", Box::new(Float::new(8123, [32.0, -120.0], seed))),
        ];
        let life = |(serial, flags, vehicle)| {
            let (dives, deployments, inherited) = Default::default();
            Life { serial, flags, vehicle, dives, deployments, inherited }
        };
        let (late, stored, backup, taken_over, story) = Default::default();
        Self {
            random: fastrand::Rng::with_seed(seed),
            station: Station::empty(),
            lives: vehicles.map(life).into(),
            rounds: 0,
            late,
            stored,
            backup,
            taken_over,
            awaits_rebuild: false,
            story,
        }
    }

    fn run(&mut self, command: String) -> Ran {
        self.story.push(command.clone());
        ok(&self.station, &command)
    }

    fn step(&mut self) {
        let which = self.random.usize(..self.lives.len());
        match self.random.u8(..16) {
            0..=5 => self.surface(),
            6..=10 if self.lives[which].deployments.is_empty() => self.add(which),
            6 | 7 => self.redeploy(which),
            8 => self.end(which),
            9 | 10 => self.recalibrate(which),
            11..=13 => self.rebuild(),
            _ => self.back_up_or_restore(),
        }
    }

    /// Each vehicle dives. Some mail is late, and some comes twice.
    fn surface(&mut self) {
        self.rounds += 1;
        for life in &mut self.lives {
            life.dives.push(life.vehicle.dive(hour(3 * self.rounds)));
            self.late.extend(life.dives.last().unwrap().clone());
        }
        let mut mail: Vec<Session> =
            self.late.extract_if(.., |_| self.random.u8(..5) > 0).collect();
        let new = mail.clone();
        mail.extend(self.stored.iter().filter(|_| self.random.u8(..10) == 0).cloned());
        let numbers: Vec<_> = mail.iter().map(|it| (it.imei % 100_000 / 10, it.momsn)).collect();
        self.story.push(format!("import {numbers:?}"));
        self.stored.extend(new);
        if !mail.is_empty() {
            self.station.import(&emails(&mail));
        }
    }

    /// A time between two surfacings, which may be long past.
    fn some_time_after(&mut self, start: Option<DateTime<Utc>>) -> DateTime<Utc> {
        let time = hour(3 * self.random.i64(0..=self.rounds + 1) + 1);
        start.map_or(time, |start| time.max(start + TimeDelta::minutes(1)))
    }

    /// Half of the vehicles come with another program's file, which lacks some sessions.
    fn add(&mut self, which: usize) {
        let life = &mut self.lives[which];
        let mut theirs: Vec<Session> = life.dives.concat();
        theirs.retain(|_| self.random.u8(..6) > 0);
        if !theirs.is_empty() && self.random.bool() {
            let own_keys = if life.serial < 100 { "calibration.pressure.gain = 0.05" } else { "" };
            let text = their_file(&(life.vehicle.table() + own_keys), &theirs);
            life.inherited = theirs.iter().map(|session| session.momsn).collect();
            self.story.push(format!("take over {} with {:?}", life.serial, life.inherited));
            self.station.write(&life.file("first"), &text);
            self.taken_over.insert(life.file("first"), text);
        }
        life.deployments.push(Deployment { mission: "first".to_owned(), start: None, end: None });
        let Life { serial, flags, .. } = *life;
        self.run(format!("vehicle add first --serial {serial} --imei {} {flags}", imei_of(serial)));
    }

    fn redeploy(&mut self, which: usize) {
        let start = self.some_time_after(self.lives[which].deployments.last().unwrap().start);
        let life = &mut self.lives[which];
        let (serial, mission) = (life.serial, format!("leg{}", life.deployments.len()));
        life.deployments.push(Deployment {
            mission: mission.clone(),
            start: Some(start),
            end: None,
        });
        self.run(format!("redeploy {serial} {mission} --start {}", stamp(start)));
        self.awaits_rebuild = true;
    }

    fn end(&mut self, which: usize) {
        let end = self.some_time_after(self.lives[which].deployments.last().unwrap().start);
        self.lives[which].deployments.last_mut().unwrap().end = Some(end);
        self.run(format!("vehicle end {} --at {}", self.lives[which].serial, stamp(end)));
        self.awaits_rebuild = true;
    }

    fn recalibrate(&mut self, which: usize) {
        let life = &self.lives[which];
        if life.serial > 100 {
            return;
        }
        let deployment = &life.deployments[self.random.usize(..life.deployments.len())];
        let path = format!("missions/{}.toml", deployment.mission);
        let key = "calibration.salinity.lab_offset";
        let (serial, value) = (format!("serial = {}\n", life.serial), self.random.i8(-2..=2));
        let edit = |table: &str| {
            let lines = table.split_inclusive('\n').filter(|line| !line.starts_with(key));
            let edited =
                lines.collect::<String>().replace(&serial, &format!("{serial}{key} = {value}\n"));
            if table.contains(&serial) { edited } else { table.to_owned() }
        };
        let tables: Vec<String> = self.station.read(&path).split("[[vehicle]]").map(edit).collect();
        self.station.write(&path, tables.join("[[vehicle]]"));
        self.story.push(format!("{path}: {} gets {key} = {value}", life.serial));
        self.run("reload".to_owned());
    }

    fn back_up_or_restore(&mut self) {
        match self.backup.take() {
            Some((file, stored)) => {
                self.run(format!("restore {file}"));
                // The server still has the later mail.
                let all = std::mem::replace(&mut self.stored, stored);
                self.late.extend(all.into_iter().filter(|it| !self.stored.contains(it)));
                self.compare_with_fresh_station();
            }
            None if self.stored.is_empty() => {}
            None => {
                let file = format!("backup-{}", self.story.len());
                self.run(format!("backup {file}"));
                self.backup = Some((file, self.stored.clone()));
            }
        }
    }

    fn rebuild(&mut self) {
        let mut dropped: Vec<_> = self.exported().into_keys().collect();
        let out = self.run("rebuild".to_owned()).out;
        let after = self.exported();
        dropped.retain(|dive| !after.contains_key(dive));
        assert!(dropped.is_empty() || out.contains("are now on no mission"), "{dropped:?}\n{out}");
        self.compare_with_fresh_station();
    }

    fn compare_with_fresh_station(&mut self) {
        self.awaits_rebuild = false;
        let fresh = Station::empty();
        for entry in self.station.path("missions").read_dir().unwrap().flatten() {
            fs::copy(entry.path(), fresh.path("missions").join(entry.file_name())).unwrap();
        }
        self.taken_over.iter().for_each(|(path, text)| fresh.write(path, text));
        if !self.stored.is_empty() {
            fresh.import(&emails(&self.stored));
        }
        let missions = self.lives.iter().flat_map(|life| &life.deployments);
        for mission in missions.map(|it| &it.mission).collect::<BTreeSet<_>>() {
            for table in ["profiles", "fixes"] {
                let args = [
                    "export",
                    "--mission",
                    mission,
                    "--table",
                    table,
                    "--format",
                    "csv",
                    "--out",
                    "-",
                ];
                let rows = |station: &Station| -> Vec<String> {
                    station.run(&args).out.lines().skip(1).map(str::to_owned).collect()
                };
                let (rebuilt, right) = (rows(&self.station), rows(&fresh));
                let differing =
                    rebuilt.iter().zip(&right).find(|(rebuilt, right)| rebuilt != right);
                assert_eq!((differing, rebuilt.len()), (None, right.len()), "{table} of {mission}");
            }
        }
    }

    /// For each serial number and dive, the missions whose exports have its profile.
    fn exported(&self) -> BTreeMap<(u16, i32), Vec<&str>> {
        let mut exported = BTreeMap::<_, Vec<_>>::new();
        for life in &self.lives {
            for Deployment { mission, .. } in &life.deployments {
                let Ok(file) = File::open(self.station.path(&life.file(mission))) else { continue };
                for dive in Dives::open(file, None).unwrap().iter().map(Result::unwrap) {
                    if !dive.profiles.is_empty() {
                        exported
                            .entry((life.serial, dive.number))
                            .or_default()
                            .push(mission.as_str());
                    }
                }
            }
        }
        exported
    }

    fn check(&self) {
        for (path, text) in &self.taken_over {
            assert!(self.station.read(path).starts_with(text), "{path} has lost inherited bytes");
        }
        let exported = self.exported();
        for life in &self.lives {
            let files = life.deployments.iter().map(|it| life.file(&it.mission));
            let unassigned = format!("archive/unassigned/{}.txt", imei_of(life.serial));
            let text: String = files.chain([unassigned]).map(|it| self.station.read(&it)).collect();
            let archived = column(&text, "SBD", 6);
            for (sessions, number) in life.dives.iter().zip(1..) {
                let stored: Vec<_> =
                    sessions.iter().filter(|it| self.stored.contains(it)).collect();
                for momsn in stored.iter().map(|it| it.momsn.to_string()) {
                    assert!(
                        archived.contains(&momsn.as_str()),
                        "{}: no MOMSN {momsn}",
                        life.serial
                    );
                }
                let missions = exported.get(&(life.serial, number)).map_or(&[][..], Vec::as_slice);
                let is_due = stored.len() == sessions.len() && life.is_claimed_at(sessions[0].time);
                if missions.len() > 1 || is_due && missions.is_empty() {
                    self.require_warning(life, format!("dive {number} is in {missions:?}"));
                }
            }
        }
    }

    /// Only late mail that meets a backdated change may part a dive, and only until the rebuild
    /// that `status` asks for.
    fn require_warning(&self, life: &Life, fault: String) {
        let stale = report(&self.station, "status")["rebuild_may_change"].to_string();
        let is_named = stale.contains(&format!("{:04}.txt", life.serial));
        assert!(self.awaits_rebuild && is_named, "{}: {fault}", life.serial);
    }
}

impl Drop for World {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.story.join("\n"));
        }
    }
}

#[test]
fn no_life_loses_a_session_or_doubles_a_dive_and_a_rebuild_equals_a_fresh_start() {
    let seeds = std::env::var("SBDSHORE_SEEDS").map_or(3, |seeds| seeds.parse().unwrap());
    for seed in (10..).take(seeds) {
        let mut world = World::new(seed);
        world.story.push(format!("seed {seed}"));
        for _ in 0..STEPS {
            world.step();
            world.check();
        }
        world.rebuild();
        world.check();
        ok(&world.station, "verify");
    }
}
