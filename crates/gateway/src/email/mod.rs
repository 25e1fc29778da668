//! From an email to the sessions that it reports.

mod gateway;
mod mime;
mod report;
mod rockblock;

use chrono::{DateTime, Utc};

use crate::{Session, printable};
use report::Report;

/// A gateway's email has 1 to 15 kB. This leaves room for hundreds of them forwarded in one.
pub const MAX_EMAIL_BYTES: usize = 4 << 20;

const MAX_SESSIONS: usize = 1000;

/// An email, or a bare attachment, and what it holds.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Receipt {
    pub raw: Vec<u8>,
    /// Whether `raw` is an attachment alone. `subject` is then its file's name.
    pub bare: bool,
    /// The outermost From address, in lower case.
    pub sender: String,
    pub subject: String,
    /// The topmost `Received` stamp, or else the `Date`.
    pub received: Option<DateTime<Utc>>,
    pub sessions: Vec<Session>,
    /// Why there is no session, or why some of the email is in none.
    pub problem: Option<Problem>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub reason: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProblemKind {
    /// The gateway says that it has queued a message for a vehicle.
    QueueNotice,
    Unrecognised,
    /// The email is past a limit, and was not looked into.
    Refused,
}

impl Receipt {
    /// Reads an email. Nothing is an error: what cannot be read is in `problem`.
    pub fn read(raw: Vec<u8>) -> Self {
        let outer = mime::Entity::parse(mime::without_postmark(&raw));
        let mut email = Self {
            sender: printable(&outer.sender().to_lowercase()),
            subject: printable(outer.subject()),
            received: outer.received(),
            ..Self::default()
        };
        let letters =
            if raw.len() > MAX_EMAIL_BYTES { Err(mime::Limit::Size) } else { outer.letters() };
        match letters {
            Ok(letters) => email.read_letters(&letters),
            Err(limit) => {
                email.problem =
                    Some(Problem { kind: ProblemKind::Refused, reason: limit.to_string() })
            }
        }
        Self { raw, ..email }
    }

    /// Stands for the email that a bare attachment came in.
    pub fn of_bare(session: Session) -> Self {
        let subject = format!("{}_{:06}.sbd", session.imei, session.momsn);
        Self {
            raw: session.payload.clone(),
            bare: true,
            subject,
            sessions: vec![session],
            ..Self::default()
        }
    }

    /// Whether the mail server named `authserv_id` vouches for the From address.
    pub fn is_authenticated_by(&self, authserv_id: &str) -> bool {
        let outer = mime::Entity::parse(mime::without_postmark(&self.raw));
        crate::authentication::vouches(outer.authentication_results(), authserv_id, &self.sender)
    }

    fn read_letters(&mut self, letters: &[mime::Letter]) {
        let mut faults = Vec::new();
        for letter in letters {
            // HTML is read only where plain text says nothing, since the two usually say the same.
            let plain = Report::new(&letter.plain);
            let report = if plain.has("time of session") || plain.has("transmit time") {
                plain
            } else {
                Report::new(&(letter.html_as_text() + "\n\n" + &letter.plain))
            };
            if rockblock::recognises(&report) {
                match rockblock::session(&report) {
                    Ok(session) => self.sessions.push(session),
                    Err(fault) => faults.push(fault.to_string()),
                }
            } else {
                gateway::sessions(letter, &report, &mut self.sessions, &mut faults);
            }
        }
        let queued = |letter: &mime::Letter| {
            letter.subject.to_lowercase().contains("mobile terminated message")
        };
        let (kind, reason) = match faults.into_iter().next() {
            _ if self.sessions.is_empty() && letters.iter().any(queued) => (
                ProblemKind::QueueNotice,
                "the gateway's notice about a message to a vehicle".to_owned(),
            ),
            Some(fault) => (ProblemKind::Unrecognised, fault),
            None if self.sessions.is_empty() => {
                (ProblemKind::Unrecognised, "it reports no SBD session".to_owned())
            }
            None => return,
        };
        self.problem = Some(Problem { kind, reason });
    }
}

#[cfg(test)]
mod tests;
