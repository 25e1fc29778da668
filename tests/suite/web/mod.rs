//! The fleet page, served by the real daemon.

mod adcp;
mod browser;
mod dives;
mod layout;
mod routes;
mod scenery;

use std::io::{Read, Write};
use std::net::TcpStream;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_sim::fleet::float::Float;
use sbdshore_sim::fleet::mooring::Mooring;
use sbdshore_sim::fleet::ship::Ship;
use sbdshore_sim::fleet::{Glider, ROUND, Vehicle, imei_of};
use sbdshore_sim::frame::{block, frame};
use sbdshore_sim::gateway::Session;
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_tests::{Daemon, Station, emails, plain_mailbox, wait_until};
use serde_json::Value;

pub(crate) const WEB: &str = "[web]\nlisten = '127.0.0.1:0'\n";
const MARKUP: &str = "<img src=x onerror=alert(1)>";

/// A running station with a mailbox, on mission `m`.
struct Site {
    /// First, so that it is dropped while its log is still there.
    daemon: Daemon,
    station: Station,
    mailbox: PracticeMailbox,
    address: String,
}

pub(crate) struct Answer {
    pub(crate) code: u16,
    pub(crate) head: String,
    pub(crate) body: String,
}

impl Site {
    fn start(mission: &str, sessions: &[Session]) -> Self {
        let mailbox = PracticeMailbox::start().unwrap();
        mailbox.deliver(emails(sessions));
        let station = Station::new(mission).with(&(plain_mailbox(mailbox.port()) + WEB));
        station.write("password", PASSWORD);
        station.ok(&["run", "--once"]);
        let daemon = station.start();
        Self { address: address_in(&daemon, 0), station, mailbox, daemon }
    }

    /// The float's last dive lacks a packet, and the mooring has three Waves bursts. The sessions
    /// are those of one more round.
    fn with_every_plot(dives: i32) -> (Self, Vec<Session>) {
        let (fleet, mut sessions) = Fleet::after(dives);
        let lost = sessions.iter().rposition(|session| session.imei == imei_of(8123)).unwrap() - 1;
        sessions.remove(lost);
        let last = sessions.iter().rfind(|session| session.imei == imei_of(50)).unwrap();
        let (imei, momsn, time) = (last.imei, last.momsn, last.time);
        let burst = |number| adcp::burst(number, time - TimeDelta::hours(4 - i64::from(number)));
        let messages = (1..=3).flat_map(burst).zip(momsn + 1..);
        sessions.extend(messages.map(|(message, momsn)| Session::new(imei, momsn, time, message)));
        let site = Self::start(&fleet.mission(), &sessions);
        let mut later = fleet.round_with_markup();
        later.retain(|session| session.imei != imei);
        (site, later)
    }

    fn get(&self, path: &str) -> Answer {
        request(&self.address, &format!("GET {path}"), &self.address)
    }

    #[track_caller]
    fn text(&self, path: &str) -> String {
        let answer = self.get(path);
        assert_eq!(answer.code, 200, "{path}: {}", answer.body);
        answer.body
    }

    fn json(&self, path: &str) -> Value {
        self.text(path).parse().unwrap()
    }
}

/// Where a program has said that its page is, for the `nth` time.
pub(crate) fn address_in(daemon: &Daemon, nth: usize) -> String {
    let find = || Some(daemon.log().split("http://").nth(nth + 1)?.split_once('/')?.0.to_owned());
    wait_until("the page listens", || find().is_some());
    find().unwrap()
}

/// By hand, so that the path and the host go as they are written.
pub(crate) fn request(address: &str, line: &str, host: &str) -> Answer {
    let (mut stream, mut bytes) = (TcpStream::connect(address).unwrap(), Vec::new());
    write!(stream, "{line} HTTP/1.0\r\nHost: {host}\r\n\r\n").unwrap();
    stream.read_to_end(&mut bytes).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    let (head, body) = text.split_once("\r\n\r\n").unwrap();
    Answer { code: head[9..12].parse().unwrap(), head: head.to_owned(), body: body.to_owned() }
}

/// Two gliders, a float, a ship and a mooring, whose last dives were a round ago.
struct Fleet {
    vehicles: [Box<dyn Vehicle>; 5],
    time: DateTime<Utc>,
}

impl Fleet {
    fn mission(&self) -> String {
        let tables: String = self.vehicles.iter().map(|vehicle| vehicle.table()).collect();
        format!("name = 'LINE90'\ndescription = 'CalCOFI <script>alert(1)</script>'\n{tables}")
    }

    fn after(dives: i32) -> (Self, Vec<Session>) {
        let vehicles: [Box<dyn Vehicle>; 5] = [
            Box::new(Glider::new(12, [33.35, -117.85], 1)),
            Box::new(Glider::new(13, [32.65, -119.35], 2).in_parcels()),
            Box::new(Float::new(8123, [33.2, -120.6], 3)),
            Box::new(Ship::new(40, [33.6, -118.4], 4)),
            Box::new(Mooring::new(50, [33.5, -119.0], 5)),
        ];
        let time = sbdshore_station::now() - ROUND * (dives + 1) - TimeDelta::minutes(10);
        let mut fleet = Self { vehicles, time };
        let sessions = (0..dives).flat_map(|_| fleet.round()).collect();
        (fleet, sessions)
    }

    fn round(&mut self) -> Vec<Session> {
        self.time += ROUND;
        self.vehicles.iter_mut().flat_map(|vehicle| vehicle.dive(self.time)).collect()
    }

    /// A last round, in which glider 12 also echoes a command that holds markup.
    fn round_with_markup(mut self) -> Vec<Session> {
        let mut sessions = self.round();
        let Session { imei, momsn, time, ref payload, .. } = sessions[0];
        let dive = i16::from_be_bytes([payload[5], payload[6]]);
        let echo = frame(12, dive, 1, &[block(0xde, MARKUP.as_bytes())]);
        sessions.push(Session::new(imei, momsn + 1, time, echo));
        sessions
    }
}
