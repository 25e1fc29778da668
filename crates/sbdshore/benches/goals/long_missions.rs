//! Stations and files that are far larger than usual, from the simulator.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::lines::{Reception, Session};
use sbdshore_archive::{Codec, Platform, Record, Settings};
use sbdshore_decode::layout::{BuiltIn, Layout};
use sbdshore_sim::fleet::{ROUND, Vehicle};
use sbdshore_sim::pd0::Ensemble;
use sbdshore_tests::{Station, own, time};

/// A long mission's archive.
pub(crate) const MISSION_BYTES: u64 = 20_000_000;
const PD0_BYTES: usize = 1_000_000_000;
pub(crate) const PLACE_DEG: [f64; 2] = [33.0, -118.0];

pub(crate) fn archive_of(serial: u16) -> String {
    format!("archive/m/{serial:04}.txt")
}

/// It has the metadata that data centres ask for.
pub(crate) fn station_for(tables: &str) -> Station {
    let mission = tables.replace("\nplatform =", "\nwmo_id = 4900012\nplatform =");
    Station::new(&mission).with(&fs::read_to_string(own("../config/metadata.toml")).unwrap())
}

/// A vehicle that dives on and on.
pub(crate) struct Mission<V> {
    vehicle: V,
    serial: u16,
    clock: DateTime<Utc>,
    interval: TimeDelta,
}

impl<V: Vehicle> Mission<V> {
    pub(crate) fn new(vehicle: V, serial: u16) -> Self {
        Self { vehicle, serial, clock: time("2005-01-01T00:00:00Z"), interval: ROUND }
    }

    pub(crate) fn every(self, interval: TimeDelta) -> Self {
        Self { interval, ..self }
    }

    pub(crate) fn station(&self) -> Station {
        station_for(&self.vehicle.table())
    }

    fn next_dive(&mut self) -> Vec<sbdshore_sim::gateway::Session> {
        self.clock += self.interval;
        self.vehicle.dive(self.clock)
    }

    pub(crate) fn import_dives(&mut self, station: &Station, dives: u64) {
        let mut mbox = BufWriter::new(File::create(station.path("mail.mbox")).unwrap());
        for session in (0..dives).flat_map(|_| self.next_dive()) {
            let postmark = b"From gateway Wed Jan  1 00:00:00 2025\n";
            mbox.write_all(&[postmark, &session.email()[..], b"\n"].concat()).unwrap();
        }
        mbox.flush().unwrap();
        station.ok(&["import", "mail.mbox"]);
        fs::remove_file(station.path("mail.mbox")).unwrap();
    }

    /// From its first dive, until its archive has about so many bytes.
    pub(crate) fn import_up_to(&mut self, station: &Station, bytes: u64) {
        const TRIAL_DIVES: u64 = 200;
        let path = station.path(&archive_of(self.serial));
        self.import_dives(station, TRIAL_DIVES);
        let so_far = path.metadata().unwrap().len();
        self.import_dives(station, (bytes - so_far) * TRIAL_DIVES / so_far);
    }

    /// The same lines with no store, for whole messages that are so many that mail takes too long.
    pub(crate) fn write_up_to(&mut self, station: &Station, platform: Platform, bytes: u64) {
        let mut settings = Settings::default();
        settings.layout = Layout::parse(BuiltIn::named("dbcp").unwrap().text).ok();
        let codec = Codec::new(platform, &settings);
        let mut text = String::new();
        while (text.len() as u64) < bytes {
            for sent in self.next_dive() {
                let mut line = Session::default();
                (line.serial, line.imei) = (self.serial.into(), sent.imei.to_string().into());
                (line.valid, line.momsn, line.bytes) = (true, sent.momsn, sent.payload.len());
                line.year_day = Session::year_day_of(sent.time);
                let envelope =
                    [Record::Reception(Reception::new(0, sent.time)), Record::Session(line)];
                let records = codec.decode(&sent.payload, sent.time, None).unwrap().records;
                envelope.iter().chain(&records).for_each(|record| record.write(&mut text));
            }
        }
        station.write(&archive_of(self.serial), text);
    }
}

/// Its clock starts again half way, so that netCDF must sort the ensembles.
pub(crate) fn write_pd0(station: &Station, name: &str, cells: usize) {
    let mut file = BufWriter::new(File::create(station.path(name)).unwrap());
    let start = time("2020-01-01T00:00:00Z");
    let ensemble = |number: usize| {
        let velocities = (0..cells).map(|cell| [(number % 900) as i16, cell as i16, -7, 3]);
        Ensemble::new(
            number as u32,
            start + TimeDelta::seconds(number as i64),
            velocities.collect(),
        )
        .bytes()
    };
    let half = PD0_BYTES / 2 / ensemble(0).len();
    (0..half).chain(0..half).for_each(|number| file.write_all(&ensemble(number)).unwrap());
    file.flush().unwrap();
}
