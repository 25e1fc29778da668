//! What the station was sent, by whichever route, and the sessions in it.

use chrono::{DateTime, Utc};

use crate::{Imei, Notice, Route, Session, email};

/// How a receipt's bytes are to be read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ReceiptKind {
    #[default]
    Email,
    /// A payload alone, with what its file's name and date tell.
    Attachment { imei: Imei, momsn: u16, time: DateTime<Utc> },
    /// A row of [RockBLOCK's table](crate::download). Its session has 0 for a MOMSN.
    Download,
    /// A message that was sent straight to a listener, and when it came if that is known.
    Direct { route: Route, received: Option<DateTime<Utc>> },
}

impl ReceiptKind {
    pub fn route(self) -> Option<Route> {
        match self {
            Self::Direct { route, .. } => Some(route),
            _ => None,
        }
    }
}

/// Bytes as they came, and what they hold.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Receipt {
    pub kind: ReceiptKind,
    pub raw: Vec<u8>,
    /// The outermost From address, in lower case.
    pub sender: String,
    /// For an attachment, its file's name.
    pub subject: String,
    /// The topmost `Received` stamp, or else the `Date`.
    pub received: Option<DateTime<Utc>>,
    pub sessions: Vec<Session>,
    /// Cloudloop's ID, if its session is a Certus message. That has 0 for a MOMSN.
    pub certus_id: Option<String>,
    pub notices: Vec<Notice>,
    /// Why there is no session, or why some of the bytes are in none.
    pub problem: Option<Problem>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub reason: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProblemKind {
    /// The gateway says whether it has queued a message for a vehicle.
    QueueNotice,
    Unrecognised,
    /// It is past a limit, and was not looked into.
    Refused,
    /// It is from the test button of a vendor's portal, and not from a modem.
    Test,
}

impl Receipt {
    /// Reads bytes, new or stored. Nothing is an error: what cannot be read is in `problem`.
    pub fn read(kind: ReceiptKind, raw: Vec<u8>) -> Self {
        match kind {
            ReceiptKind::Email => email::read(raw),
            ReceiptKind::Direct { route, received } => route.read(received, raw),
            ReceiptKind::Download => crate::download::read_stored(raw),
            ReceiptKind::Attachment { imei, momsn, time } => Self {
                kind,
                subject: format!("{imei}_{momsn:06}.sbd"),
                sessions: vec![Session::bare(imei, momsn, time, raw.clone())],
                raw,
                ..Self::default()
            },
        }
    }

    /// Whether its sessions came without a MOMSN.
    pub fn is_unnumbered(&self) -> bool {
        self.kind == ReceiptKind::Download || self.certus_id.is_some()
    }

    /// Whether it is a payload alone, whose time is only that of a file.
    pub fn is_bare(&self) -> bool {
        matches!(self.kind, ReceiptKind::Attachment { .. })
    }
}
