use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, Utc};

/// A modem's 15 digits. Real ones fail the Luhn check, so none is made.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(into = "String", try_from = "String")]
pub struct Imei(i64);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not an IMEI: write the modem's 15 digits, as in the subject of its emails")]
pub struct BadImei(String);

impl FromStr for Imei {
    type Err = BadImei;

    fn from_str(text: &str) -> Result<Self, BadImei> {
        let digits = Some(text)
            .filter(|text| text.len() == 15 && text.bytes().all(|byte| byte.is_ascii_digit()));
        digits
            .and_then(|digits| digits.parse().ok())
            .map(Self)
            .ok_or_else(|| BadImei(crate::printable(text)))
    }
}

impl TryFrom<String> for Imei {
    type Error = BadImei;

    fn try_from(text: String) -> Result<Self, BadImei> {
        text.parse()
    }
}

impl TryFrom<i64> for Imei {
    type Error = BadImei;

    fn try_from(number: i64) -> Result<Self, BadImei> {
        if (0..10_i64.pow(15)).contains(&number) {
            Ok(Self(number))
        } else {
            Err(BadImei(number.to_string()))
        }
    }
}

impl From<Imei> for i64 {
    fn from(imei: Imei) -> Self {
        imei.0
    }
}

impl From<Imei> for String {
    fn from(imei: Imei) -> Self {
        imei.to_string()
    }
}

impl fmt::Display for Imei {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:015}", self.0)
    }
}

/// Where the network puts the modem. It is no GPS fix.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    pub cep_radius_km: Option<u32>,
}

impl Estimate {
    /// `None` if there is no such place.
    pub(crate) fn if_possible(
        latitude_deg: f64,
        longitude_deg: f64,
        cep_radius_km: Option<f64>,
    ) -> Option<Self> {
        let cep_radius_km = cep_radius_km.filter(|km| km.abs() <= 1e6).map(|km| km.round() as u32);
        let is_possible = latitude_deg.abs() <= 90.0 && longitude_deg.abs() <= 180.0;
        is_possible.then_some(Self { latitude_deg, longitude_deg, cep_radius_km })
    }
}

/// One radio session of a modem.
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    pub imei: Imei,
    pub momsn: u16,
    pub mtmsn: u16,
    pub time: DateTime<Utc>,
    pub status: u8,
    pub estimate: Option<Estimate>,
    /// As much of the attachment as could be read. A mailbox check has none.
    pub payload: Vec<u8>,
    /// Why the payload cannot be trusted, although the session succeeded.
    pub damage: Option<String>,
}

impl Session {
    /// A session known only from a file named `<IMEI>_<MOMSN>.sbd`.
    pub fn bare(imei: Imei, momsn: u16, time: DateTime<Utc>, payload: Vec<u8>) -> Self {
        Self { imei, momsn, mtmsn: 0, time, status: 0, estimate: None, payload, damage: None }
    }

    /// Whether the modem's message reached the gateway.
    pub fn succeeded(&self) -> bool {
        self.status <= 2
    }

    /// The message from shore that the modem took. With status 1 it was too large, and stays queued.
    pub fn delivered_mtmsn(&self) -> Option<u16> {
        Some(self.mtmsn).filter(|&mtmsn| mtmsn != 0 && matches!(self.status, 0 | 2))
    }

    /// Whether the payload is the modem's whole message.
    pub fn is_sound(&self) -> bool {
        self.succeeded() && self.damage.is_none()
    }

    /// Why the session is not sound, in words.
    pub fn fault(&self) -> Option<String> {
        let cause = match self.status {
            0..=2 => return self.damage.as_ref().map(|damage| format!("damaged email: {damage}")),
            10 => "it timed out",
            12 => "the message was too big",
            13 => "the radio link was lost",
            14 => "the modem broke the protocol",
            15 => "the modem is barred",
            _ => "the gateway gives no known cause",
        };
        Some(format!("failed session, status {}: {cause}", self.status))
    }
}
