//! Gliders whose troubles a test can order one at a time.

use chrono::{DateTime, TimeDelta, Utc};
use rustix::process::Signal;
use sbdshore_sim::fleet::imei_of;
use sbdshore_sim::frame::frame;
use sbdshore_sim::gateway::{Modem, Session};
use sbdshore_sim::spray::{Engineering, Fix, series};
use sbdshore_tests::{emails, wait_until};

use super::Site;

const DIVE_LENGTH: TimeDelta = TimeDelta::hours(2);
const LEVELS_DBAR: [f64; 8] = [500.0, 400.0, 300.0, 200.0, 150.0, 100.0, 50.0, 5.0];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fault {
    None,
    NoSalinity,
    NoFix,
}

/// A Spray that flies south, and surfaces every two hours.
pub(super) struct Spray {
    serial: u16,
    modem: Modem,
    pub(super) dive: i16,
    /// Of its last surfacing.
    time: DateTime<Utc>,
    place_deg: [f64; 2],
}

impl Spray {
    pub(super) fn new(serial: u16, time: DateTime<Utc>, place_deg: [f64; 2]) -> Self {
        Self { serial, modem: Modem::new(imei_of(serial)), dive: 0, time, place_deg }
    }

    pub(super) fn table(serial: u16) -> String {
        let imei = imei_of(serial);
        format!("[[vehicle]]\nserial = {serial}\nplatform = 'spray'\nimei = '{imei}'\n")
    }

    pub(super) fn dive(&mut self, fault: Fault) -> Vec<Session> {
        let start = Fix::new(1, self.time + TimeDelta::minutes(10), self.place_deg);
        self.dive += 1;
        self.time += DIVE_LENGTH;
        self.place_deg[0] -= 0.02;
        let fixes = [start, Fix::new(2, self.time, self.place_deg)];
        let mut blocks =
            Vec::from(fixes.map(|fix| Fix { valid: fault != Fault::NoFix, ..fix }.block()));
        let sensor = |id, counts: &dyn Fn(f64) -> f64| {
            series(id, &LEVELS_DBAR.map(|dbar| counts(dbar) as i32 + i32::from(self.dive)))
        };
        blocks.push(sensor(0x10, &|dbar| (dbar + 10.0) / 0.04));
        blocks.push(sensor(0x20, &|dbar| (5.0 + 6.0 + 12.0 * (-dbar / 150.0).exp()) * 1000.0));
        if fault != Fault::NoSalinity {
            blocks.push(sensor(0x30, &|dbar| (1.0 + 33.4 + dbar / 550.0) * 1000.0));
        }
        let engineering =
            Engineering { dead_reckoning_m: [-400, -2000], ..Engineering::new(self.dive) };
        blocks.push(engineering.block());
        self.send(&blocks)
    }

    pub(super) fn dives(&mut self, count: usize) -> Vec<Session> {
        (0..count).flat_map(|_| self.dive(Fault::None)).collect()
    }

    fn abort_fix(&mut self, time: DateTime<Utc>, place_deg: [f64; 2]) -> Vec<Session> {
        (self.time, self.place_deg) = (time, place_deg);
        self.send(&[Fix { health: 2, ..Fix::new(3, time, place_deg) }.block()])
    }

    fn send(&mut self, blocks: &[Vec<u8>]) -> Vec<Session> {
        let message = frame(self.serial, self.dive, 0, blocks);
        self.modem.send_all(self.time + TimeDelta::minutes(2), self.place_deg, vec![message])
    }
}

/// 12 and 13 are well, 15 has a low battery, 16 is being recovered, 17 has sent no position, and
/// 20 to 31 are silent.
pub(super) struct Scenery {
    pub(super) site: Site,
    twelve: Spray,
    thirteen: Spray,
    began: DateTime<Utc>,
}

impl Scenery {
    pub(super) fn start() -> Self {
        let began = sbdshore_station::now();
        // Eight dives leave time for three more before now.
        let launch = began - DIVE_LENGTH * 11 - TimeDelta::minutes(5);
        let mut twelve = Spray::new(12, launch, [33.2, -118.2]);
        let mut thirteen = Spray::new(13, launch, [32.7, -119.0]);
        let mut sessions = [twelve.dives(8), thirteen.dives(8)].concat();
        for serial in [15, 16].into_iter().chain(20..=31) {
            let hours_ago = if serial < 20 { 3 } else { 60 };
            let place_deg = [30.0 + f64::from(serial % 4), -127.0 + f64::from(serial / 4)];
            let launch = began - TimeDelta::hours(hours_ago);
            sessions.extend(Spray::new(serial, launch, place_deg).dives(1));
        }
        let placeless = frame(17, 1, 0, &[Engineering::new(1).block()]);
        sessions.push(Session::new(imei_of(17), 1, began - TimeDelta::hours(1), placeless));
        let site = Site::start(&mission(&[12, 13, 17]), &sessions);
        Self { site, twelve, thirteen, began }
    }

    /// Returns once the station has dealt with it.
    pub(super) fn take_step(&mut self, step: &str) {
        let minutes_ago = |minutes| self.began - TimeDelta::minutes(minutes);
        let sessions = match step {
            "12 dives" => self.twelve.dive(Fault::None),
            "12 dives with no salinity" => self.twelve.dive(Fault::NoSalinity),
            "12 dives with no valid fix" => self.twelve.dive(Fault::NoFix),
            "12 restarts and dives twice" => {
                self.twelve.dive = 0;
                self.twelve.dives(2)
            }
            // It drifts south at half a knot.
            "13 aborts" => [(135, 1.0), (75, 0.5), (15, 0.0)]
                .map(|(ago, north)| {
                    self.thirteen.abort_fix(minutes_ago(ago), [32.5 + north / 60.0, -119.0])
                })
                .concat(),
            "13 drifts on" => self.thirteen.abort_fix(minutes_ago(3), [32.5 - 0.1 / 60.0, -119.0]),
            "the daemon hangs" => return self.site.daemon.signal(Signal::STOP),
            "the daemon goes on" => return self.site.daemon.signal(Signal::CONT),
            "a reload removes 12" => {
                self.site.station.write("missions/m.toml", mission(&[13, 17]));
                return self.site.daemon.signal(Signal::HUP);
            }
            _ => panic!("there is no step {step:?}"),
        };
        let wanted = self.sessions() + sessions.len() as u64;
        self.site.mailbox.deliver(emails(&sessions));
        wait_until("the mail is in", || self.sessions() == wanted);
    }

    fn sessions(&self) -> u64 {
        let status = self.site.json("/api/status");
        status["vehicles"].as_array().unwrap().iter().filter_map(|it| it["sessions"].as_u64()).sum()
    }
}

fn mission(plain: &[u16]) -> String {
    let plain: String = plain.iter().copied().chain(20..=31).map(Spray::table).collect();
    let (low, wanted) = (Spray::table(15), Spray::table(16));
    format!("name = 'SOCAL-26'\n{plain}{low}min_battery_v = 14.5\n{wanted}recovery = true\n")
}
