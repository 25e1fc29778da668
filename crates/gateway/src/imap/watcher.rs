//! Drains a mailbox, waits for more, and reconnects for ever.

use std::time::Duration;

use tokio::time::Instant;

use super::fetcher::Fetcher;
use super::session::Session;
use super::setbacks::Setbacks;
use super::{Error, Mailbox};
use crate::{Checkpoint, Mode, Shortfall, SourceEvent};

const FIRST_RETRY: Duration = Duration::from_secs(1);
/// For a moment, a server may count an email that it does not list yet.
const UNLISTED_IS_NEWS_AFTER: Duration = Duration::from_secs(5);
const MOST_NAMED: usize = 5;

/// When to ask again for the emails that are set aside, or counted and not listed.
struct Retry {
    due: Instant,
    pause: Duration,
    /// How many of each kind there were at the last try.
    set_aside: usize,
    unlisted: u32,
    unlisted_since: Option<Instant>,
}

/// `send` waits while the receiver is behind, which leaves the mail queued on the server.
pub struct Watcher<F> {
    mailbox: Mailbox,
    fetcher: Fetcher<F>,
    setbacks: Setbacks,
    retry: Retry,
}

impl<F: Fn(SourceEvent) -> Sent, Sent: Future<Output = ()>> Watcher<F> {
    /// With no checkpoint that can be read, all mail is read again, and the station drops repeats.
    pub fn new(mailbox: Mailbox, checkpoint: Option<Checkpoint>, send: F) -> Self {
        Self {
            fetcher: Fetcher::new(mailbox.to_string(), checkpoint, send),
            mailbox,
            setbacks: Setbacks::default(),
            retry: Retry {
                due: Instant::now(),
                pause: FIRST_RETRY,
                set_aside: 0,
                unlisted: 0,
                unlisted_since: None,
            },
        }
    }

    /// Returns only under [`Mode::DrainOnce`].
    pub async fn run(mut self, mode: Mode) -> Result<(), Error> {
        let mailbox = self.mailbox.clone();
        let mut session = None;
        loop {
            let fetched_before = self.fetcher.fetched;
            let Err(error) = self.watch(&mailbox, &mut session, mode).await else { break };
            let is_throttled = matches!(error, Error::Throttled { .. });
            session = session.filter(|session| is_throttled && !session.is_closing());
            if self.fetcher.fetched > fetched_before {
                self.setbacks = Setbacks::default();
            }
            self.outlast(error, mode).await?;
        }
        let withheld = self.describe_set_aside();
        withheld.map_or(Ok(()), |cause| Err(Error::Withheld(cause)))
    }

    /// Tells of a failure if it is news, and then pauses or gives up.
    async fn outlast(&mut self, error: Error, mode: Mode) -> Result<(), Error> {
        let mut verdict = self.setbacks.add(&error);
        match mode {
            Mode::DrainOnce if verdict.ends_drain => {
                verdict.trouble.login_refused = error.is_login();
                self.fetcher.tell(SourceEvent::Failed(verdict.trouble)).await;
                return Err(error);
            }
            Mode::Watch if verdict.is_news => {
                self.fetcher.tell(SourceEvent::Failed(verdict.trouble)).await;
            }
            _ if verdict.is_news && matches!(error, Error::Throttled { .. }) => {
                tracing::info!("mailbox {}: {error}", self.mailbox);
            }
            _ => tracing::debug!("mailbox {}: {error}; trying again", self.mailbox),
        }
        tokio::time::sleep(verdict.pause).await;
        Ok(())
    }

    /// Goes on in `session` if there is one.
    async fn watch<'a>(
        &mut self,
        mailbox: &'a Mailbox,
        session: &mut Option<Session<'a>>,
        mode: Mode,
    ) -> Result<(), Error> {
        let session = match session {
            Some(session) => session,
            None => session.insert(Session::open(mailbox).await?),
        };
        self.fetcher.follow(mailbox, session.uid_validity()?);
        loop {
            self.fetcher.drain(session).await?;
            self.ask_again_if_due(session, mode).await?;
            if session.has_news() {
                continue;
            }
            let shortfall = self.shortfall(mode);
            self.fetcher
                .tell(shortfall.map_or(SourceEvent::Drained, SourceEvent::Incomplete))
                .await;
            if mode == Mode::DrainOnce {
                session.log_out().await;
                return Ok(());
            }
            let is_complete = self.retry.set_aside == 0 && self.retry.unlisted == 0;
            let limit = if is_complete { Duration::MAX } else { self.retry.due - Instant::now() };
            session.wait(limit).await?;
            self.setbacks = Setbacks::default();
        }
    }

    /// Asks at once for what is newly missing, and then ever less often.
    async fn ask_again_if_due(
        &mut self,
        session: &mut Session<'_>,
        mode: Mode,
    ) -> Result<(), Error> {
        let retry = &mut self.retry;
        let set_aside = self.fetcher.set_aside().count();
        if set_aside > retry.set_aside {
            retry.due = Instant::now();
            retry.pause = FIRST_RETRY;
        }
        retry.set_aside = set_aside;
        let is_due = Instant::now() >= retry.due;
        if is_due {
            let longest = self.mailbox.renew_idle_every;
            let pause = if mode == Mode::Watch { retry.pause.min(longest) } else { longest };
            retry.due = Instant::now() + pause;
            retry.pause = pause * 2;
        }
        if session.unlisted() > 0 && (is_due || session.unlisted() != retry.unlisted) {
            self.fetcher.reconcile(session).await?;
        }
        if session.unlisted() > retry.unlisted {
            retry.due = retry.due.min(Instant::now() + FIRST_RETRY);
            retry.pause = FIRST_RETRY;
        }
        retry.unlisted = session.unlisted();
        let since = retry.unlisted_since.unwrap_or_else(Instant::now);
        retry.unlisted_since = (retry.unlisted > 0).then_some(since);
        if is_due {
            self.fetcher.retry_set_aside(session).await?;
        }
        retry.set_aside = self.fetcher.set_aside().count();
        Ok(())
    }

    fn shortfall(&self, mode: Mode) -> Option<Shortfall> {
        let patience = UNLISTED_IS_NEWS_AFTER.min(self.mailbox.renew_idle_every);
        let is_news = |since: Instant| mode == Mode::DrainOnce || since.elapsed() >= patience;
        let unlisted =
            if self.retry.unlisted_since.is_some_and(is_news) { self.retry.unlisted } else { 0 };
        let of_unlisted = (unlisted > 0)
            .then(|| format!("the server counts {unlisted} email(s) that it does not list"));
        let causes = Vec::from_iter(self.describe_set_aside().into_iter().chain(of_unlisted));
        let newest = self.fetcher.set_aside().next_back().map_or(0, |(uid, _)| uid);
        (!causes.is_empty())
            .then(|| Shortfall { id: format!("{newest}+{unlisted}"), cause: causes.join("; ") })
    }

    fn describe_set_aside(&self) -> Option<String> {
        let name = |(uid, subject): (u32, Option<&String>)| match subject {
            Some(subject) => format!("UID {uid} \"{subject}\""),
            None => format!("UID {uid}"),
        };
        let count = self.fetcher.set_aside().count();
        let newest: Vec<String> =
            self.fetcher.set_aside().rev().take(MOST_NAMED).map(name).collect();
        let more = if count > MOST_NAMED { " and older ones" } else { "" };
        (count > 0).then(|| {
            format!(
                "the server lists {count} email(s) that it does not hand over: {}{more}",
                newest.join(", ")
            )
        })
    }
}
