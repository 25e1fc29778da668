//! Fetches the emails that the store lacks, and hands them over with the cursor.
//!
//! The cursor takes a UID only when its email is in the same or an earlier [`Delivery`], or when it
//! is set aside to be asked for again. Any other UID that it passes stays a gap. The receiver
//! commits each delivery's emails and cursor together, so a crash can repeat mail but not lose it.

use std::collections::{BTreeMap, BTreeSet};

use super::cursor::Cursor;
use super::session::Session;
use super::{Error, Mailbox, stand_in};
use crate::{Checkpoint, Delivery, Receipt, ReceiptKind, SourceEvent};

const UIDS_PER_FETCH: usize = 2000;
const EMAILS_PER_DELIVERY: usize = 256;
const BYTES_PER_DELIVERY: usize = 1 << 20;
/// Fetches that may fail at one email before it is set aside.
pub(super) const FAILURES_PER_EMAIL: u32 = 3;
/// Past this many the server itself is at fault, and the cursor waits for it.
const MAX_SET_ASIDE: usize = 1000;

/// What the server answers when it is asked for one UID.
enum Answer {
    Email(Box<Receipt>),
    /// With the subject of the email, if a stand-in gives it.
    Withheld(Option<String>),
    Gone,
}

impl Answer {
    fn of(raw: Vec<u8>) -> Self {
        let receipt = Receipt::read(ReceiptKind::Email, raw);
        match stand_in::stands_for(&receipt) {
            Some(subject) => Self::Withheld(Some(subject)),
            None => Self::Email(Box::new(receipt)),
        }
    }
}

/// The UID that was next when a fetch last failed, and how often it has been.
#[derive(Default)]
struct Stuck {
    uid: u32,
    failures: u32,
}

impl Stuck {
    fn failures_at(&self, uid: u32) -> u32 {
        if self.uid == uid { self.failures } else { 0 }
    }

    fn blame(&mut self, uid: u32) {
        *self = Self { uid, failures: self.failures_at(uid) + 1 };
    }
}

pub(super) struct Fetcher<F> {
    source: String,
    send: F,
    cursor: Cursor,
    /// Emails that the cursor has taken, and that go with it at the next hand-over.
    unsent: Vec<Receipt>,
    unsent_bytes: usize,
    cursor_has_moved: bool,
    stuck: Stuck,
    subjects_set_aside: BTreeMap<u32, String>,
    /// How many emails have come since the start.
    pub(super) fetched: u64,
}

impl<F: Fn(SourceEvent) -> Sent, Sent: Future<Output = ()>> Fetcher<F> {
    pub(super) fn new(source: String, checkpoint: Option<Checkpoint>, send: F) -> Self {
        let cursor = checkpoint.and_then(|Checkpoint(json)| Cursor::from_json(&json));
        Self {
            source,
            send,
            cursor: cursor.unwrap_or_default(),
            unsent: Vec::new(),
            unsent_bytes: 0,
            cursor_has_moved: false,
            stuck: Stuck::default(),
            subjects_set_aside: BTreeMap::new(),
            fetched: 0,
        }
    }

    pub(super) fn tell(&self, event: SourceEvent) -> Sent {
        (self.send)(event)
    }

    /// The UIDs that are set aside, each with its subject if that is known.
    pub(super) fn set_aside(&self) -> impl DoubleEndedIterator<Item = (u32, Option<&String>)> {
        self.cursor.set_aside.iter().map(|uid| (*uid, self.subjects_set_aside.get(uid)))
    }

    /// Starts afresh if the cursor does not fit the folder that has just been opened.
    pub(super) fn follow(&mut self, mailbox: &Mailbox, uid_validity: u64) {
        if uid_validity != self.cursor.uid_validity || mailbox.since < self.cursor.since {
            if self.cursor.uid > 0 {
                tracing::info!(
                    "mailbox {mailbox} has a new UIDVALIDITY or an earlier `since`: reading it all again"
                );
            }
            self.cursor = Cursor::new(uid_validity);
            self.stuck = Stuck::default();
            self.subjects_set_aside.clear();
        }
        self.cursor.since = mailbox.since;
    }

    /// Fetches whatever has turned up in the cursor's gaps, and then all above it.
    pub(super) async fn drain(&mut self, session: &mut Session<'_>) -> Result<(), Error> {
        loop {
            let late = match session.uids_within(&self.cursor.gaps()).await {
                // A server that dislikes this search must still give its new mail.
                // What is late then shows in its count.
                Err(Error::Refused(..)) => Vec::new(),
                found => found?,
            };
            self.fetch_all(session, &late).await?;
            self.drain_new(session).await?;
            if !self.cursor.reopen_unchecked() {
                self.hand_over().await;
                return Ok(());
            }
            self.cursor_has_moved = true;
        }
    }

    /// Asks until the answer is "nothing new": a server may announce mail in place of sending it.
    async fn drain_new(&mut self, session: &mut Session<'_>) -> Result<(), Error> {
        loop {
            let uids = session.uids_after(self.cursor.uid).await?;
            if uids.is_empty() && !session.has_news() {
                return Ok(());
            }
            for part in uids.chunks(UIDS_PER_FETCH) {
                self.fetch_all(session, part).await?;
                self.cursor.forget_oldest_gaps();
            }
        }
    }

    /// Compares the folder's whole list with the cursor, and fetches what the store lacks.
    pub(super) async fn reconcile(&mut self, session: &mut Session<'_>) -> Result<(), Error> {
        let mut uids = session.all_uids().await?;
        // Under `since`, the list also has the mail that is to stay on the server.
        uids.retain(|&uid| self.cursor.since.is_none() && self.cursor.lacks(uid));
        self.fetch_all(session, &uids).await
    }

    pub(super) async fn retry_set_aside(&mut self, session: &mut Session<'_>) -> Result<(), Error> {
        let mut uids = Vec::from_iter(self.cursor.set_aside.iter().copied());
        // One that breaks the link every time must not hide those behind it.
        if self.cursor.set_aside.contains(&self.stuck.uid) {
            let next = uids.partition_point(|&uid| uid <= self.stuck.uid);
            uids.rotate_left(next);
        }
        for uid in uids {
            let answer = fetch_alone(session, uid).await.inspect_err(|_| self.stuck.blame(uid))?;
            self.note(uid, answer)?;
            self.hand_over().await;
        }
        Ok(())
    }

    async fn fetch_all(&mut self, session: &mut Session<'_>, uids: &[u32]) -> Result<(), Error> {
        let mut rest = uids;
        while let Some(&first) = rest.first() {
            let dealt_with = match self.stuck.failures_at(first) {
                0 => self.fetch(session, &rest[..rest.len().min(UIDS_PER_FETCH)]).await,
                // After a failure the next email goes alone, so that the blame falls where it should.
                1..FAILURES_PER_EMAIL => self.fetch(session, &rest[..1]).await,
                _ => self.note(first, Answer::Withheld(None)).map(|()| 1),
            };
            self.hand_over().await;
            rest = &rest[dealt_with?..];
        }
        Ok(())
    }

    /// Deals with some of `uids`, from the first on, and returns how many.
    async fn fetch(&mut self, session: &mut Session<'_>, uids: &[u32]) -> Result<usize, Error> {
        let count = session.start_fetch(uids).await?;
        let mut owed: BTreeSet<u32> = uids[..count].iter().copied().collect();
        let mut outcome = self.receive(session, &mut owed).await;
        if matches!(outcome, Ok(()) | Err(Error::Refused(..))) {
            outcome = self.fetch_one_by_one(session, &mut owed).await;
        }
        // A pause that the server asks for is no fault of any email.
        if let (Err(Error::Broken(_) | Error::Silent(..) | Error::Busy(_)), Some(&next)) =
            (&outcome, owed.first())
        {
            self.stuck.blame(next);
        }
        outcome.map(|()| count)
    }

    async fn receive(
        &mut self,
        session: &mut Session<'_>,
        owed: &mut BTreeSet<u32>,
    ) -> Result<(), Error> {
        while let Some((uid, raw)) = session.next_body().await? {
            let was_owed = owed.remove(&uid);
            if was_owed {
                self.note(uid, Answer::of(raw))?;
            }
            if self.unsent.len() >= EMAILS_PER_DELIVERY || self.unsent_bytes >= BYTES_PER_DELIVERY {
                self.hand_over().await;
            }
        }
        Ok(())
    }

    async fn fetch_one_by_one(
        &mut self,
        session: &mut Session<'_>,
        owed: &mut BTreeSet<u32>,
    ) -> Result<(), Error> {
        while let Some(&uid) = owed.first() {
            self.hand_over().await;
            self.note(uid, fetch_alone(session, uid).await?)?;
            owed.remove(&uid);
        }
        Ok(())
    }

    fn note(&mut self, uid: u32, answer: Answer) -> Result<(), Error> {
        match answer {
            Answer::Withheld(subject) => return self.put_aside(uid, subject),
            Answer::Gone => self.cursor.leave(uid),
            Answer::Email(receipt) => {
                self.cursor.take(uid);
                self.fetched += 1;
                self.unsent_bytes += receipt.raw.len();
                self.unsent.push(*receipt);
            }
        }
        self.cursor.set_aside.remove(&uid);
        self.subjects_set_aside.remove(&uid);
        self.cursor_has_moved = true;
        Ok(())
    }

    fn put_aside(&mut self, uid: u32, subject: Option<String>) -> Result<(), Error> {
        let is_new = !self.cursor.set_aside.contains(&uid);
        if is_new && self.cursor.set_aside.len() >= MAX_SET_ASIDE {
            self.stuck = Stuck::default();
            let fault = format!(
                "the server withholds email after email, and the limit of {MAX_SET_ASIDE} set aside is reached"
            );
            return Err(Error::Withheld(fault));
        }
        self.cursor.take(uid);
        self.cursor.set_aside.insert(uid);
        self.subjects_set_aside.extend(subject.map(|subject| (uid, subject)));
        self.cursor_has_moved |= is_new;
        Ok(())
    }

    async fn hand_over(&mut self) {
        if !self.cursor_has_moved {
            return;
        }
        self.cursor_has_moved = false;
        self.unsent_bytes = 0;
        let delivery = Delivery {
            source: Some(self.source.clone()),
            receipts: std::mem::take(&mut self.unsent),
            checkpoint: serde_json::to_string(&self.cursor).ok().map(Checkpoint),
            reply: None,
        };
        self.tell(SourceEvent::Delivered(delivery)).await;
    }
}

async fn fetch_alone(session: &mut Session<'_>, wanted: u32) -> Result<Answer, Error> {
    if !session.holds(wanted).await? {
        return Ok(Answer::Gone);
    }
    session.start_fetch(&[wanted]).await?;
    let mut answer = Answer::Withheld(None);
    loop {
        match session.next_body().await {
            Ok(Some((uid, raw))) if uid == wanted => answer = Answer::of(raw),
            Ok(Some(_)) => {}
            Err(error @ Error::Busy(_)) if session.is_closing() => return Err(error),
            Ok(None) | Err(Error::Refused(..) | Error::Busy(_)) => return Ok(answer),
            Err(error) => return Err(error),
        }
    }
}
