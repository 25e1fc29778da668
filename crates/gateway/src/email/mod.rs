//! From an email to the sessions that it reports.

mod base64;
mod cloudloop;
mod gateway;
mod letter;
mod mime;
mod notice;
mod report;
mod rockblock;
mod tnef;

use crate::{Notice, Problem, ProblemKind, Receipt, Session, printable};
use letter::{Letter, Limit};
pub(crate) use mime::{in_charset, is_utf16};
pub(crate) use report::FieldError;
use report::Report;

/// A gateway's email has 1 to 15 kB. This leaves room for hundreds of them forwarded in one.
pub const MAX_EMAIL_BYTES: usize = 4 << 20;

const MOST_FAULTS_NAMED: usize = 5;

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
        if raw.len() > MAX_EMAIL_BYTES { Err(Limit::Size) } else { letter::letters(&outer) };
    match letters {
        Ok(letters) => {
            let mut findings = Findings::default();
            letters.into_iter().for_each(|letter| findings.read(letter));
            receipt.problem = findings.problem();
            receipt.sessions = findings.sessions;
            receipt.notices = findings.notices;
        }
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
            text: String::from_utf8_lossy(&outer.content().bytes).into_owned(),
        }
    }
}

impl Receipt {
    /// Whether the mail server named `authserv_id` vouches for the From address.
    pub fn is_authenticated_by(&self, authserv_id: &str) -> bool {
        let outer = mime::Entity::parse(mime::without_postmark(&self.raw));
        crate::authentication::vouches(outer.authentication_results(), authserv_id, &self.sender)
    }
}

/// What the letters of one email have given so far.
#[derive(Default)]
struct Findings {
    sessions: Vec<Session>,
    faults: Vec<String>,
    notices: Vec<Notice>,
    has_queue_notice: bool,
}

impl Findings {
    fn add(&mut self, session: Result<Session, FieldError>) {
        match session {
            Ok(session) => self.sessions.push(session),
            Err(fault) => self.faults.push(fault.to_string()),
        }
    }

    fn read(&mut self, mut letter: Letter) {
        let (text, report) = body(&mut letter);
        let subject = Report::new(&letter.subject);
        if notice::is_subject(&subject) {
            self.has_queue_notice = true;
            notice::read(&subject, &report, &mut self.notices);
        }
        cloudloop::take_reports(&mut letter, &text, self);
        let rest = rockblock::take_reports(report, self);
        gateway::sessions(&letter, &rest, self);
        self.faults.append(&mut letter.faults);
    }

    fn problem(&self) -> Option<Problem> {
        let mut faults: Vec<&str> = self.faults.iter().map(String::as_str).collect();
        faults.dedup();
        let (kind, reason) = match (&faults[..], self.sessions.is_empty()) {
            (_, true) if self.has_queue_notice => (
                ProblemKind::QueueNotice,
                "the gateway's notice about a message to a vehicle".to_owned(),
            ),
            ([], false) => return None,
            ([], true) => (ProblemKind::Unrecognised, "it reports no SBD session".to_owned()),
            _ => {
                let named = faults[..faults.len().min(MOST_FAULTS_NAMED)].join("; ");
                let more = faults.len().saturating_sub(MOST_FAULTS_NAMED);
                let rest = if more > 0 { format!("; and {more} more") } else { String::new() };
                (ProblemKind::Unrecognised, named + &rest)
            }
        };
        Some(Problem { kind, reason })
    }
}

/// A letter's forms usually say the same, so another is read only where plain text says nothing.
fn body(letter: &mut Letter) -> (String, Report) {
    let plain = std::mem::take(&mut letter.plain);
    let report = Report::new(&plain);
    if has_report(&report) {
        return (plain, report);
    }
    let html = mime::html_as_text(&letter.html);
    let other = if has_report(&Report::new(&html)) { html } else { html + &letter.packed_text };
    let text = other + "\n\n" + &plain;
    let report = Report::new(&text);
    (text, report)
}

fn has_report(text: &Report) -> bool {
    ["time of session", "transmit time", "sbd.momsn"].iter().any(|label| text.has(label))
}

#[cfg(test)]
mod tests;
