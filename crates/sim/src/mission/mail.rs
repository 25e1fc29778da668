//! A mission as the mail of a Spray, or of a SOLO-II.

use chrono::TimeDelta;

use super::{Dive, Mission, Salinity};
use crate::fleet::imei_of;
use crate::frame::{block, frame};
use crate::gateway::{Modem, Session};
use crate::ocean::{bearing_rad, moved};
use crate::solo2::{self, Packing, USUAL_GAINS};
use crate::spray;

const LEVELS: u8 = 8;
const BEFORE_SENDING: TimeDelta = TimeDelta::minutes(2);

/// Where a dive begins and ends.
type Places = [[f64; 2]; 2];

impl Mission {
    /// Its `[[vehicle]]` table, as a vehicle of that `platform`.
    pub fn table(&self, platform: &str) -> String {
        let (serial, imei) = (self.serial, imei_of(self.serial));
        format!("[[vehicle]]\nserial = {serial}\nplatform = \"{platform}\"\nimei = \"{imei}\"\n")
    }

    /// The sessions of each dive that is not lost.
    pub fn as_spray(&self) -> Vec<Vec<Session>> {
        self.sessions(|dive, places| self.spray_messages(dive, places))
    }

    /// The same from a SOLO-II, which goes twice as deep.
    pub fn as_solo2(&self) -> Vec<Vec<Session>> {
        self.sessions(|dive, places| self.solo2_messages(dive, places))
    }

    fn sessions(&self, messages: impl Fn(&Dive, Places) -> Vec<Vec<u8>>) -> Vec<Vec<Session>> {
        let (mut modem, mut place) = (Modem::new(imei_of(self.serial)), self.start_deg);
        let mut all = Vec::new();
        for dive in &self.dives {
            let (start, (east, north)) = (place, bearing_rad(place, dive.waypoint_deg).sin_cos());
            place = moved(place, [east * dive.headway_m, north * dive.headway_m]);
            place = moved(place, dive.tide_m);
            if !dive.is_lost {
                let payloads = messages(dive, [start, place]);
                all.push(modem.send_all(dive.surfaced + BEFORE_SENDING, place, payloads));
            }
        }
        all
    }

    fn spray_messages(&self, dive: &Dive, places: Places) -> Vec<Vec<u8>> {
        let times = [dive.surfaced - self.interval + TimeDelta::minutes(20), dive.surfaced];
        let fix = |place: usize| {
            let (valid, took_s) = (dive.fixes_s[place].is_some(), dive.fixes_s[place]);
            let sound = spray::Fix::new(place as u8 + 1, times[place], places[place]);
            spray::Fix { valid, took_s: took_s.unwrap_or(900.0) as u16, ..sound }.block()
        };
        let mut blocks = vec![fix(0), fix(1)];
        blocks.extend(profile(dive, 1.0).iter().map(|(id, counts)| spray::series(*id, counts)));
        let sound = spray::Engineering::new(dive.number);
        // A pump works harder and longer at depth.
        let load = 0.3 + 0.7 * dive.depth_dbar / 505.0;
        let engineering = spray::Engineering {
            max_depth_dbar: dive.depth_dbar.round() as i16,
            battery_cv: (dive.battery_v * 100.0).round() as i16,
            vacuum_cinhg: (dive.vacuum_inhg * -100.0).round() as i16,
            pump_current_ca: (105.0 * dive.pump_current * load).round() as i16,
            pump_10s: [15.0, 25.0].map(|tens| (tens * dive.pump_time * load).round() as u8),
            waypoint_deg: dive.waypoint_deg,
            heading_deg: bearing_rad(places[0], dive.waypoint_deg).to_degrees().rem_euclid(360.0)
                as i16,
            exceptions: sound.exceptions | dive.exceptions,
            ..sound
        };
        blocks.extend(dive.has_engineering.then(|| engineering.block()));
        let echo =
            |text: &String| frame(self.serial, dive.number, 1, &[block(0xde, text.as_bytes())]);
        let message = frame(self.serial, dive.number, 0, &blocks);
        [message].into_iter().chain(dive.echo.iter().map(echo)).collect()
    }

    fn solo2_messages(&self, dive: &Dive, [_, end]: Places) -> Vec<Vec<u8>> {
        let mut fix = solo2::fix(2, dive.surfaced, end);
        match dive.fixes_s[1] {
            Some(took_s) => fix[17] = (took_s / 10.0) as u8,
            None => fix[3] = 0,
        }
        let engineering = solo2::Engineering {
            battery_cv: (dive.battery_v * 100.0).round() as i32,
            vacuum_cinhg: (dive.vacuum_inhg * 100.0).round() as i32,
            exceptions: dive.exceptions,
            pump_current_ma: (640.0 * dive.pump_current) as i32,
            ascent_pump_s: (405.0 * dive.pump_time) as i32 - 95,
            ascent_start_counts: ((2.0 * dive.depth_dbar + 10.0) * 25.0) as i32,
        };
        let mut packets = vec![[fix, solo2::mission(USUAL_GAINS)].concat()];
        for (id, counts) in profile(dive, 2.0) {
            packets.extend(Packing::Curvature(4).blocks(id, &counts));
        }
        let mut messages = solo2::dive(self.serial, dive.number, &engineering, &packets);
        if !dive.has_engineering {
            messages.remove(0);
        }
        messages.reverse();
        messages
    }
}

/// The ID and the counts of each sensor's series, shallowest first.
fn profile(dive: &Dive, times_as_deep: f64) -> Vec<(u8, Vec<i32>)> {
    let series = |counts: &dyn Fn(f64) -> f64| -> Vec<i32> {
        let shares = (0..LEVELS).map(|level| f64::from(level) / f64::from(LEVELS - 1));
        shares.map(|share| counts(share * dive.depth_dbar * times_as_deep).round() as i32).collect()
    };
    let mut all = vec![
        (0x10, series(&|dbar| (dbar + 10.0) * 25.0)),
        (0x20, series(&|dbar| (9.0 + (dive.surface_degc - 4.0) * (-dbar / 300.0).exp()) * 1000.0)),
    ];
    match dive.salinity {
        Salinity::Measured => all.push((0x30, series(&|dbar| 34_400.0 + dbar))),
        Salinity::Stuck => all.push((0x30, series(&|_| 34_400.0))),
        Salinity::Absent => {}
    }
    all
}
