//! Drains a mailbox, waits for more, and reconnects for ever.
//!
//! The cursor passes a UID only when its email is in the same or an earlier [`Delivery`], when
//! the server has confirmed it gone, or when it is set aside to be asked for again. The receiver
//! commits each delivery's emails and cursor together, so a crash can repeat mail but not lose it.

use std::collections::BTreeSet;
use std::time::Duration;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use tokio::time::Instant;

use super::session::Session;
use super::{Error, Mailbox};
use crate::{Checkpoint, Delivery, Mode, Receipt, ReceiptKind, SourceEvent};

const UIDS_PER_FETCH: usize = 2000;
const EMAILS_PER_EVENT: usize = 256;
const BYTES_PER_EVENT: usize = 1 << 20;
/// Links that may break at one email before it is set aside.
const BREAKS_PER_EMAIL: u32 = 3;
/// Past this many the server itself is at fault, and the cursor waits for it.
const MAX_SET_ASIDE: usize = 1000;
/// Failures without progress after which a single drain gives up.
const FAILURES_PER_DRAIN: u32 = BREAKS_PER_EMAIL + 2;

/// How far a mailbox has been read.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Cursor {
    uid_validity: u32,
    uid: u32,
    /// UIDs at or below `uid` that the server lists but has not handed over.
    set_aside: BTreeSet<u32>,
    /// The `since` under which it was read: an earlier one has more mail to give.
    since: Option<NaiveDate>,
}

/// `send` waits while the receiver is behind, which leaves the mail queued on the server.
pub struct Watcher<F> {
    mailbox: Mailbox,
    cursor: Cursor,
    send: F,
    failures: u32,
    /// The UID that was next when the link last broke, and how often it has been.
    stuck: Option<(u32, u32)>,
    next_retry_of_set_aside: Instant,
}

impl<F: Fn(SourceEvent) -> Sent, Sent: Future<Output = ()>> Watcher<F> {
    /// With no checkpoint that can be read, all mail is read again, and the station drops repeats.
    pub fn new(mailbox: Mailbox, checkpoint: Option<Checkpoint>, send: F) -> Self {
        let cursor = checkpoint.and_then(|Checkpoint(json)| serde_json::from_str(&json).ok());
        Self {
            mailbox,
            cursor: cursor.unwrap_or_default(),
            send,
            failures: 0,
            stuck: None,
            next_retry_of_set_aside: Instant::now(),
        }
    }

    /// Returns only under [`Mode::DrainOnce`].
    pub async fn run(mut self, mode: Mode) -> Result<(), Error> {
        let mailbox = self.mailbox.clone();
        loop {
            let Err(error) = self.connected(&mailbox, mode).await else { return Ok(()) };
            self.failures += 1;
            let passing =
                matches!(error, Error::Broken(_) | Error::Refused(..) | Error::Silent(..));
            let allowed = if matches!(error, Error::Silent(..)) { 2 } else { FAILURES_PER_DRAIN };
            // Servers end sessions as a matter of routine, so one broken link is no news.
            let give_up = mode == Mode::DrainOnce && (!passing || self.failures >= allowed);
            if give_up || mode == Mode::Watch && (!passing || self.failures > 1) {
                (self.send)(SourceEvent::Failed(error.trouble())).await;
            } else {
                tracing::debug!("mailbox {mailbox}: {error}; connecting again");
            }
            if give_up {
                return Err(error);
            }
            tokio::time::sleep(back_off(self.failures, &error)).await;
        }
    }

    async fn connected(&mut self, mailbox: &Mailbox, mode: Mode) -> Result<(), Error> {
        let mut session = Session::open(mailbox).await?;
        let uid_validity = session.uid_validity()?;
        if uid_validity != self.cursor.uid_validity || mailbox.since < self.cursor.since {
            if self.cursor.uid > 0 {
                tracing::info!(
                    "mailbox {mailbox} has a new UIDVALIDITY or an earlier `since`: reading it all again"
                );
            }
            self.cursor = Cursor { uid_validity, ..Cursor::default() };
            self.stuck = None;
        }
        self.cursor.since = mailbox.since;
        loop {
            self.drain(&mut session).await?;
            if Instant::now() >= self.next_retry_of_set_aside {
                self.retry_set_aside(&mut session).await?;
            }
            if session.has_news() {
                continue;
            }
            let withheld = self.cursor.set_aside.first().map(|&first_uid| Error::Withheld {
                count: self.cursor.set_aside.len(),
                first_uid,
            });
            match (mode, withheld) {
                (Mode::DrainOnce, Some(error)) => return Err(error),
                (_, Some(error)) => (self.send)(SourceEvent::Failed(error.trouble())).await,
                (_, None) => (self.send)(SourceEvent::Drained).await,
            }
            if mode == Mode::DrainOnce {
                session.log_out().await;
                return Ok(());
            }
            session.wait().await?;
            self.failures = 0;
        }
    }

    /// Asks until the answer is "nothing new": a server may announce mail in place of sending it.
    async fn drain(&mut self, session: &mut Session<'_>) -> Result<(), Error> {
        loop {
            let uids = session.uids_after(self.cursor.uid).await?;
            if uids.is_empty() && !session.has_news() {
                return Ok(());
            }
            let mut rest = &uids[..];
            while let Some(&first) = rest.first() {
                let breaks =
                    self.stuck.filter(|&(uid, _)| uid == first).map_or(0, |(_, breaks)| breaks);
                if breaks >= BREAKS_PER_EMAIL {
                    self.set_aside(first).await?;
                    rest = &rest[1..];
                    continue;
                }
                // After a break the next email goes alone, so that the blame falls where it should.
                let asked = self
                    .fetch(
                        session,
                        &rest[..rest.len().min(if breaks > 0 { 1 } else { UIDS_PER_FETCH })],
                    )
                    .await?;
                rest = &rest[asked..];
            }
        }
    }

    /// Deals with some of `uids`, from the first on, and returns how many.
    async fn fetch(&mut self, session: &mut Session<'_>, uids: &[u32]) -> Result<usize, Error> {
        let fetch = session.start_fetch(uids).await?;
        let uids = &uids[..fetch.count];
        let mut owed: BTreeSet<u32> = uids.iter().copied().collect();
        let (mut emails, mut bytes) = (Vec::new(), 0);
        let ending = loop {
            match session.next_body(&fetch).await {
                Ok(Some((uid, raw))) if owed.remove(&uid) => {
                    bytes += raw.len();
                    emails.push(Receipt::read(ReceiptKind::Email, raw));
                    if emails.len() >= EMAILS_PER_EVENT || bytes >= BYTES_PER_EVENT {
                        self.deliver(std::mem::take(&mut emails), uids, &owed).await;
                        bytes = 0;
                    }
                }
                Ok(Some(_)) => {}
                ending => break ending,
            }
        };
        self.deliver(emails, uids, &owed).await;
        if let Err(error @ (Error::Broken(_) | Error::Silent(..))) = ending {
            self.stuck = owed.first().map(|&next| {
                (
                    next,
                    self.stuck.filter(|&(uid, _)| uid == next).map_or(0, |(_, breaks)| breaks) + 1,
                )
            });
            return Err(error);
        }
        while let Some(uid) = owed.pop_first() {
            self.stuck = Some((
                uid,
                self.stuck.filter(|&(stuck, _)| stuck == uid).map_or(0, |(_, breaks)| breaks) + 1,
            ));
            match fetch_alone(session, uid).await? {
                Single::Here(email) => self.deliver(vec![*email], uids, &owed).await,
                Single::Gone => self.deliver(Vec::new(), uids, &owed).await,
                Single::Withheld => {
                    self.set_aside(uid).await?;
                    self.deliver(Vec::new(), uids, &owed).await;
                }
            }
        }
        Ok(uids.len())
    }

    /// Sends `emails`, with the cursor just before the first of `uids` that is still `owed`.
    async fn deliver(&mut self, emails: Vec<Receipt>, uids: &[u32], owed: &BTreeSet<u32>) {
        let done = uids.partition_point(|uid| owed.first().is_none_or(|first| uid < first));
        let uid = uids[..done].last().map_or(self.cursor.uid, |&uid| uid.max(self.cursor.uid));
        if uid > self.cursor.uid {
            self.failures = 0;
        } else if emails.is_empty() {
            return;
        }
        self.cursor.uid = uid;
        self.hand_over(emails).await;
    }

    async fn hand_over(&mut self, receipts: Vec<Receipt>) {
        let checkpoint = serde_json::to_string(&self.cursor).ok().map(Checkpoint);
        let source = Some(self.mailbox.to_string());
        (self.send)(SourceEvent::Delivered(Delivery { source, receipts, checkpoint })).await;
    }

    async fn set_aside(&mut self, uid: u32) -> Result<(), Error> {
        if self.cursor.set_aside.len() >= MAX_SET_ASIDE {
            self.stuck = None;
            return Err(Error::Refused(
                "hand over mail",
                format!("the limit of {MAX_SET_ASIDE} emails set aside is reached"),
            ));
        }
        self.cursor.set_aside.insert(uid);
        self.cursor.uid = self.cursor.uid.max(uid);
        self.hand_over(Vec::new()).await;
        Ok(())
    }

    async fn retry_set_aside(&mut self, session: &mut Session<'_>) -> Result<(), Error> {
        let mut uids: Vec<u32> = self.cursor.set_aside.iter().copied().collect();
        if !uids.is_empty() {
            self.next_retry_of_set_aside = Instant::now() + self.mailbox.renew_idle_every;
        }
        // One that breaks the link every time must not hide those behind it.
        fastrand::shuffle(&mut uids);
        for uid in uids {
            let emails = match fetch_alone(session, uid).await? {
                Single::Here(email) => vec![*email],
                Single::Gone => Vec::new(),
                Single::Withheld => continue,
            };
            self.cursor.set_aside.remove(&uid);
            self.hand_over(emails).await;
        }
        Ok(())
    }
}

enum Single {
    Here(Box<Receipt>),
    Gone,
    Withheld,
}

async fn fetch_alone(session: &mut Session<'_>, wanted: u32) -> Result<Single, Error> {
    if !session.holds(wanted).await? {
        return Ok(Single::Gone);
    }
    let (fetch, mut found) = (session.start_fetch(&[wanted]).await?, Single::Withheld);
    loop {
        match session.next_body(&fetch).await {
            Ok(Some((uid, raw))) if uid == wanted => {
                found = Single::Here(Box::new(Receipt::read(ReceiptKind::Email, raw)))
            }
            Ok(Some(_)) => {}
            Ok(None) | Err(Error::Refused(..)) => return Ok(found),
            Err(error) => return Err(error),
        }
    }
}

fn back_off(failures: u32, error: &Error) -> Duration {
    let (first, longest) = if error.is_login() { (2.0, 600.0) } else { (0.1, 30.0) };
    let seconds = (first * 2f64.powi(failures.saturating_sub(1).min(16) as i32)).min(longest);
    Duration::from_secs_f64(seconds * (0.5 + fastrand::f64() / 2.0))
}
