//! Taking emails in, and telling the new from the seen.

use chrono::{DateTime, Utc};
use rusqlite::params;
use sbdshore_gateway::{ProblemKind, Receipt, ReceiptKind, Route, download};
use sha2::{Digest, Sha256};

use super::Store;
use super::sessions::{Arrival, Outcome};
use super::sql::{self, Seconds, row_id, words};
use crate::error::Result;

row_id!(MailId);

words! {
    /// Why an email, or some of it, gave no session.
    Problem {
        Notice = "notice",
        Unrecognised = "unrecognised",
        Refused = "refused",
        /// A vendor's test message.
        Test = "test",
        /// Not SBD mail, and not from an admitted sender.
        Other = "other",
    }
}

/// Where an email came from.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin<'a> {
    /// `None` for an import.
    pub(crate) source: Option<&'a str>,
    /// Why its sessions must be held.
    pub(crate) objection: Option<String>,
}

/// What became of some emails.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
pub struct Tally {
    pub emails: u64,
    /// New sessions, the damaged included.
    pub sessions: u64,
    pub damaged: u64,
    pub repeats: u64,
    pub held: u64,
    /// Emails with no readable session.
    pub unrecognised: u64,
    /// Emails that are past a limit.
    pub refused: u64,
}

/// A stored email, as it reads today.
#[derive(Debug, Clone)]
pub(crate) struct StoredMail {
    pub(crate) id: MailId,
    pub(crate) stored_at: DateTime<Utc>,
    pub(crate) source: Option<String>,
    pub(crate) receipt: Receipt,
}

/// A bare attachment's row has no modem, number or time but its session's.
const STORED_MAIL: &str =
    "SELECT mail.id, stored_at, mailbox, raw, imei, momsn, time, route, mail.received
    FROM mail LEFT JOIN session ON mail.bare AND mail_id = mail.id WHERE raw IS NOT NULL";

fn stored_mail(row: &rusqlite::Row<'_>) -> rusqlite::Result<StoredMail> {
    let source: Option<String> = row.get(2)?;
    let raw: Vec<u8> = row.get(3)?;
    let kind = match (sql::route(row, 7)?, sql::optional_time(row, 6)?) {
        (Some(route), _) => ReceiptKind::Direct { route, received: sql::optional_time(row, 8)? },
        (None, Some(time)) => {
            ReceiptKind::Attachment { imei: sql::imei(row, 4)?, momsn: row.get(5)?, time }
        }
        _ if source.is_none() && download::is_stored(&raw) => ReceiptKind::Download,
        _ => ReceiptKind::Email,
    };
    Ok(StoredMail {
        id: row.get(0)?,
        stored_at: sql::time(row, 1)?,
        source,
        receipt: Receipt::read(kind, raw),
    })
}

impl Store {
    /// Stores an email and its sessions, unless this very email is stored already.
    pub(crate) fn add_mail(
        &self,
        email: &Receipt,
        origin: &Origin<'_>,
        now: DateTime<Utc>,
        tally: &mut Tally,
    ) -> Result<()> {
        tally.emails += 1;
        let problem = email.problem.as_ref().map(|problem| match problem.kind {
            ProblemKind::Refused => Problem::Refused,
            ProblemKind::Test => Problem::Test,
            ProblemKind::QueueNotice | ProblemKind::Unrecognised
                if origin.objection.is_some() && email.sessions.is_empty() =>
            {
                Problem::Other
            }
            ProblemKind::QueueNotice => Problem::Notice,
            ProblemKind::Unrecognised => Problem::Unrecognised,
        });
        let reason = email.problem.as_ref().map(|problem| problem.reason.as_str());
        let digest = problem.map(|_| Sha256::digest(&email.raw).to_vec());
        let insert = || {
            let raw = Some(&email.raw)
                .filter(|_| !matches!(problem, Some(Problem::Other | Problem::Refused)));
            let values = params![
                Seconds(now),
                Seconds(email.received.map_or(now, |time| time.min(now))),
                origin.source,
                email.sender,
                email.subject,
                problem,
                reason,
                digest,
                email.is_bare(),
                email.kind.route().map(Route::name),
                raw
            ];
            let sql = "INSERT INTO mail (stored_at, received, mailbox, sender, subject, problem, reason, digest, bare, route, raw)
                VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
            self.insert(sql, values).map(MailId)
        };
        let mut id = None;
        if let Some(problem) = problem {
            match problem {
                Problem::Notice | Problem::Test => {}
                Problem::Refused => tally.refused += 1,
                Problem::Unrecognised | Problem::Other => tally.unrecognised += 1,
            }
            id = self.optional(
                "SELECT id FROM mail WHERE problem = ? AND digest = ?",
                params![problem, digest],
                |row| row.get(0),
            )?;
            if id.is_none() {
                log_problem(email, problem);
                id = Some(insert()?);
            }
        }
        if origin.objection.is_none() {
            self.add_notices(email, now)?;
        }
        self.add_sessions(email, origin, now, tally, || match id {
            Some(id) => Ok(id),
            None => Ok(*id.insert(insert()?)),
        })
    }

    /// `mail_id` is called for each session that is worth a row.
    fn add_sessions(
        &self,
        email: &Receipt,
        origin: &Origin<'_>,
        stored_at: DateTime<Utc>,
        tally: &mut Tally,
        mut mail_id: impl FnMut() -> Result<MailId>,
    ) -> Result<()> {
        for session in &email.sessions {
            let arrival = Arrival {
                session,
                received: email.received.unwrap_or(session.time),
                bare: email.is_bare(),
                unnumbered: email.is_unnumbered(),
                route: email.kind.route(),
                stored_at,
            };
            let outcome = match email.certus_id {
                Some(_) => self.outcome_of_certus(session, &email.subject)?,
                None => self.outcome_of(&arrival, origin.objection.is_some())?,
            };
            if origin.objection.is_none() && outcome != Some(Outcome::Pending) {
                self.complete_first_copy(&arrival)?;
            }
            match (outcome, &origin.objection) {
                (Some(Outcome::Held), Some(objection)) => {
                    tally.held += 1;
                    tracing::warn!(
                        "holding MOMSN {} of {}: {objection}",
                        session.momsn,
                        session.imei
                    );
                }
                (Some(Outcome::Pending), _) => {
                    tally.sessions += 1;
                    tally.damaged += u64::from(session.damage.is_some());
                }
                _ => tally.repeats += 1,
            }
            if let Some(outcome) = outcome {
                let cause = origin.objection.as_deref().filter(|_| outcome == Outcome::Held);
                let id = self.add_session(mail_id()?, &arrival, outcome, cause)?;
                if outcome == Outcome::Repeat && origin.objection.is_none() {
                    self.complete_stand_in(&arrival, id)?;
                    // The copy that came first may have come by a route that tells no MTMSN.
                    self.add_delivery(session, stored_at)?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn mail(&self, id: MailId) -> Result<Option<StoredMail>> {
        self.optional(&format!("{STORED_MAIL} AND mail.id = ?"), [id], stored_mail)
    }

    pub(crate) fn each_mail(&self, mut visit: impl FnMut(StoredMail) -> Result<()>) -> Result<()> {
        self.each(&format!("{STORED_MAIL} ORDER BY mail.id"), [], |row| visit(stored_mail(row)?))
    }

    /// Reads unrecognised and damaged emails again, since today's reader may know them better.
    pub(crate) fn read_again(
        &self,
        objection: impl Fn(&StoredMail) -> Option<String>,
    ) -> Result<()> {
        let doubtful = "SELECT id FROM mail WHERE problem = 'unrecognised'
                        UNION SELECT mail_id FROM session WHERE damage IS NOT NULL AND outcome = 'archived'";
        for id in self.all(doubtful, [], |row| row.get(0))? {
            let Some(mut mail) = self.mail(id)? else { continue };
            mail.receipt.sessions.retain(|session| session.damage.is_none());
            let email = &mail.receipt;
            let origin = Origin { source: None, objection: objection(&mail) };
            self.add_sessions(email, &origin, mail.stored_at, &mut Tally::default(), || Ok(id))?;
            let kind = email.problem.as_ref().map(|problem| problem.kind);
            if kind == Some(ProblemKind::QueueNotice) && origin.objection.is_none() {
                self.add_notices(email, mail.stored_at)?;
                self.execute(
                    "UPDATE mail SET problem = ? WHERE id = ?",
                    params![Problem::Notice, id],
                )?;
            }
            if email.problem.is_none() {
                self.execute(
                    "UPDATE mail SET problem = NULL, reason = NULL, digest = NULL WHERE id = ?",
                    [id],
                )?;
            }
        }
        Ok(())
    }
}

fn log_problem(email: &Receipt, problem: Problem) {
    let Receipt { sender, subject, .. } = email;
    let reason = email.problem.as_ref().map_or("", |problem| &problem.reason);
    match problem {
        Problem::Notice => tracing::info!("the gateway writes \"{subject}\""),
        Problem::Other | Problem::Test => {
            tracing::info!("passing over \"{subject}\" from <{sender}>: {reason}")
        }
        Problem::Unrecognised => {
            tracing::warn!("unrecognised mail \"{subject}\" from <{sender}>: {reason}")
        }
        Problem::Refused => tracing::warn!("refused \"{subject}\" from <{sender}>: {reason}"),
    }
}
