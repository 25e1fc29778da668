use chrono::{DateTime, Utc};

use crate::Imei;

/// The gateway's answer to an email that held a message for a modem.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    pub imei: Option<Imei>,
    /// By the gateway's clock.
    pub time: Option<DateTime<Utc>>,
    /// The attachment's, in lower case.
    pub file_name: Option<String>,
    pub verdict: Verdict,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Queued { mtmsn: u16, place: Option<u16> },
    Refused { reason: String },
}
