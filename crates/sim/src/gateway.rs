//! Emails as Iridium's gateway writes them.

use base64::Engine;
use chrono::{DateTime, TimeDelta, Utc};

/// One radio session.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    pub imei: u64,
    pub momsn: u16,
    /// Of the message that the modem was given, or 0.
    pub mtmsn: u16,
    pub time: DateTime<Utc>,
    pub status: u8,
    /// Latitude and longitude.
    pub place_deg: Option<[f64; 2]>,
    pub payload: Vec<u8>,
}

impl Session {
    /// A successful session with no position.
    pub fn new(imei: u64, momsn: u16, time: DateTime<Utc>, payload: Vec<u8>) -> Self {
        Self { imei, momsn, mtmsn: 0, time, status: 0, place_deg: None, payload }
    }

    pub fn email(&self) -> Vec<u8> {
        let Self { imei, momsn, mtmsn, time, status, payload, .. } = self;
        let date = (*time + TimeDelta::seconds(3)).to_rfc2822();
        let outcome = if *status == 0 { "Transfer OK" } else { "Incomplete Transfer" };
        let place = self.place_deg.map(|[north, east]| {
            format!("Unit Location: Lat = {north:.5} Long = {east:.5}\nCEPradius = 4\n")
        });
        let mut text = format!(
            "Received: from gateway.example by station.example; {date}\nFrom: sbdservice@sbd.iridium.com\n\
             To: sbd@station.example\nSubject: SBD Msg From Unit: {imei}\nDate: {date}\nMIME-Version: 1.0\n\
             Content-Type: multipart/mixed;boundary=\"SBD.Boundary.1\"\n\n--SBD.Boundary.1\n\
             Content-Type: text/plain;charset=US-ASCII\n\nMOMSN: {momsn}\nMTMSN: {mtmsn}\nTime of Session (UTC): {}\n\
             Session Status: {status:02} - {outcome}\nMessage Size (bytes): {}\n\n{}\n",
            time.format("%a %b %e %H:%M:%S %Y"),
            payload.len(),
            place.unwrap_or_default(),
        );
        if !payload.is_empty() {
            text += &format!(
                "--SBD.Boundary.1\nContent-Type: application/x-zip-compressed; name=\"SBMmessage.sbd\"\n\
                 Content-Disposition: attachment; filename=\"{imei}_{momsn:06}.sbd\"\nContent-Transfer-Encoding: base64\n\n"
            );
            text.extend(
                payload
                    .chunks(57)
                    .map(|line| base64::engine::general_purpose::STANDARD.encode(line) + "\n"),
            );
        }
        (text + "--SBD.Boundary.1--\n").replace('\n', "\r\n").into_bytes()
    }
}

/// A modem, which numbers its sessions.
#[derive(Debug, Clone)]
pub struct Modem {
    pub imei: u64,
    pub next_momsn: u16,
}

impl Modem {
    pub fn new(imei: u64) -> Self {
        Self { imei, next_momsn: 1 }
    }

    pub fn send(&mut self, time: DateTime<Utc>, payload: Vec<u8>) -> Session {
        let momsn = self.next_momsn;
        self.next_momsn = momsn.wrapping_add(1);
        Session::new(self.imei, momsn, time, payload)
    }

    /// Sends attachments 20 seconds apart, from one place.
    pub fn send_all(
        &mut self,
        time: DateTime<Utc>,
        place_deg: [f64; 2],
        payloads: Vec<Vec<u8>>,
    ) -> Vec<Session> {
        let send = |(payload, place): (_, i64)| Session {
            place_deg: Some(place_deg),
            ..self.send(time + TimeDelta::seconds(20 * place), payload)
        };
        payloads.into_iter().zip(0..).map(send).collect()
    }
}
