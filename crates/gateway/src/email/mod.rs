//! From an email to the sessions that it reports.

mod gateway;
mod mime;
mod report;
mod rockblock;

use crate::{Problem, ProblemKind, Receipt, printable};
use report::Report;

/// A gateway's email has 1 to 15 kB. This leaves room for hundreds of them forwarded in one.
pub const MAX_EMAIL_BYTES: usize = 4 << 20;

const MAX_SESSIONS: usize = 1000;

/// Nothing is an error: what cannot be read is in the receipt's `problem`.
pub(crate) fn read(raw: Vec<u8>) -> Receipt {
    let outer = mime::Entity::parse(mime::without_postmark(&raw));
    let mut receipt = Receipt {
        sender: printable(&outer.sender().to_lowercase()),
        subject: printable(outer.subject()),
        received: outer.received(),
        ..Receipt::default()
    };
    let letters =
        if raw.len() > MAX_EMAIL_BYTES { Err(mime::Limit::Size) } else { outer.letters() };
    match letters {
        Ok(letters) => receipt.read_letters(&letters),
        Err(limit) => {
            receipt.problem =
                Some(Problem { kind: ProblemKind::Refused, reason: limit.to_string() })
        }
    }
    Receipt { raw, ..receipt }
}

/// What tells an email that a server wrote itself from one that it was sent.
pub(crate) struct Origin {
    /// The whole From header, which may hold no address.
    pub(crate) from: String,
    pub(crate) is_stamped: bool,
    pub(crate) text: String,
}

impl Origin {
    pub(crate) fn of(raw: &[u8]) -> Self {
        let outer = mime::Entity::parse(mime::without_postmark(raw));
        Self {
            from: outer.raw_headers("From").collect(),
            is_stamped: outer.raw_headers("Received").next().is_some(),
            text: String::from_utf8_lossy(&outer.content().0).into_owned(),
        }
    }
}

impl Receipt {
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
