//! The few things that reading asks of an open folder.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::time::Duration;

use base64::Engine;

use super::connection::{Connection, Reply};
use super::login::{can_be_quoted, log_in, quoted};
use super::{Error, Mailbox};
use crate::MAX_EMAIL_BYTES;

/// RFC 7162 asks clients to keep a line under 8,192 bytes.
const MAX_UID_SET_BYTES: usize = 4000;

/// A large folder is searched in parts, so that its first emails need not wait for the whole list.
const FIRST_SEARCH_WINDOW: u32 = 10_000;

const ID: &str =
    concat!(r#"ID ("name" "sbdshore" "version" ""#, env!("CARGO_PKG_VERSION"), r#"")"#);

/// A connection with the folder open, read-only.
pub(super) struct Session<'a> {
    connection: Connection<'a>,
    can_idle: bool,
}

impl<'a> Session<'a> {
    pub(super) async fn open(mailbox: &'a Mailbox) -> Result<Self, Error> {
        let mut connection = log_in(mailbox).await?;
        connection.try_run("CAPABILITY").await?;
        // Some servers open no folder for a client that has not named itself.
        if connection.offers("ID") {
            connection.try_run(ID).await?;
        }
        let mut opened = examine(&mut connection, &modified_utf7(&mailbox.folder)).await;
        let is_rev2 = connection.offers("IMAP4REV2");
        // IMAP4rev2 has names in UTF-8.
        if is_rev2
            && matches!(opened, Err(Error::Folder(_)))
            && !mailbox.folder.contains(char::is_control)
        {
            opened = examine(&mut connection, &mailbox.folder).await;
        }
        opened?;
        Ok(Self { can_idle: is_rev2 || connection.offers("IDLE"), connection })
    }

    pub(super) fn emails(&self) -> u32 {
        self.connection.folder.emails
    }

    /// How many emails the server has counted, and no search has listed.
    pub(super) fn unlisted(&self) -> u32 {
        self.connection.folder.unlisted
    }

    pub(super) fn has_news(&self) -> bool {
        self.connection.folder.has_news
    }

    pub(super) fn is_closing(&self) -> bool {
        self.connection.is_closing()
    }

    pub(super) fn uid_validity(&self) -> Result<u64, Error> {
        let value = self.connection.folder.uid_validity;
        value.ok_or_else(|| Error::Folder("the server gives no UIDVALIDITY".to_owned()))
    }

    /// The next UIDs above `uid`, in order: none only if there are no more.
    pub(super) async fn uids_after(&mut self, mut uid: u32) -> Result<Vec<u32>, Error> {
        self.connection.folder.has_news = false;
        let mut window = FIRST_SEARCH_WINDOW;
        loop {
            let is_large = self.emails() > FIRST_SEARCH_WINDOW;
            let uid_next = self.connection.folder.uid_next;
            let last = uid.checked_add(window).filter(|&last| is_large && last < uid_next);
            let end = last.map_or("*".to_owned(), |last| last.to_string());
            // `n:*` takes in the last email even where that is below n.
            let set = format!("{}:{end}", uid.saturating_add(1));
            let uids = self.search_new(&set, |found| found > uid).await?;
            match last {
                Some(last) if uids.is_empty() => uid = last,
                _ => return Ok(uids),
            }
            window = window.saturating_mul(2);
        }
    }

    /// The UIDs within `ranges`, which are in order.
    pub(super) async fn uids_within(
        &mut self,
        mut ranges: &[RangeInclusive<u32>],
    ) -> Result<Vec<u32>, Error> {
        let mut uids = Vec::new();
        while !ranges.is_empty() {
            let (set, count) = uid_set(ranges);
            let asked;
            (asked, ranges) = ranges.split_at(count);
            let is_asked = |uid| asked.iter().any(|range| range.contains(&uid));
            uids.extend(self.search_new(&set, is_asked).await?);
        }
        Ok(uids)
    }

    /// Every UID in the folder, whatever `since` says. It brings [`Self::unlisted`] up to date.
    pub(super) async fn all_uids(&mut self) -> Result<Vec<u32>, Error> {
        self.catch_up().await?;
        let mut uids = self.search("1:*").await?;
        if uids.len() < self.emails() as usize {
            // Some servers make nothing of a `*`.
            let highest = self.connection.folder.uid_next.max(uids.last().copied().unwrap_or(0));
            let again =
                self.search(&format!("1:{}", highest.saturating_add(self.emails()))).await?;
            uids = std::cmp::max_by_key(uids, again, Vec::len);
        }
        self.connection.folder.unlisted = self.emails().saturating_sub(uids.len() as u32);
        Ok(uids)
    }

    pub(super) async fn holds(&mut self, uid: u32) -> Result<bool, Error> {
        self.catch_up().await?;
        Ok(self.search(&uid.to_string()).await?.contains(&uid))
    }

    /// A server goes on counting and listing an expunged email until it has had the chance to say so.
    async fn catch_up(&mut self) -> Result<(), Error> {
        self.connection.run("answer NOOP", "NOOP").await.map(drop)
    }

    async fn search_new(
        &mut self,
        set: &str,
        is_new: impl Fn(u32) -> bool,
    ) -> Result<Vec<u32>, Error> {
        let since =
            self.connection.mailbox.since.map(|day| day.format(" SINCE %d-%b-%Y").to_string());
        let mut uids = self.search(&format!("{set}{}", since.unwrap_or_default())).await?;
        uids.retain(|&uid| is_new(uid));
        self.connection.folder.unlisted = self.unlisted().saturating_sub(uids.len() as u32);
        Ok(uids)
    }

    async fn search(&mut self, criteria: &str) -> Result<Vec<u32>, Error> {
        let mut uids = self.connection.run("search", &format!("UID SEARCH UID {criteria}")).await?;
        uids.sort_unstable();
        uids.dedup();
        Ok(uids)
    }

    /// Asks for as many of `uids`, from the first on, as one command can name. Returns how many.
    pub(super) async fn start_fetch(&mut self, uids: &[u32]) -> Result<usize, Error> {
        let runs: Vec<&[u32]> = uids.chunk_by(|earlier, later| earlier + 1 == *later).collect();
        let ranges: Vec<_> = runs.iter().map(|run| run[0]..=run[run.len() - 1]).collect();
        let (set, count) = uid_set(&ranges);
        // One byte more than the limit shows that an email is over it.
        let command = format!("UID FETCH {set} (UID BODY.PEEK[]<0.{}>)", MAX_EMAIL_BYTES + 1);
        self.connection.send("hand over mail", &command).await?;
        Ok(runs[..count].iter().map(|run| run.len()).sum())
    }

    /// The next UID and its email, or `None` once the server has ended the FETCH with OK.
    pub(super) async fn next_body(&mut self) -> Result<Option<(u32, Vec<u8>)>, Error> {
        loop {
            match self.connection.reply().await? {
                Reply::Body { uid, raw } => return Ok(Some((uid, raw))),
                Reply::Done(outcome) => return outcome.map(|()| None),
                _ => {}
            }
        }
    }

    /// Returns when mail is announced, when it is time to look in any case, or after `limit`.
    pub(super) async fn wait(&mut self, limit: Duration) -> Result<(), Error> {
        let mailbox = self.connection.mailbox;
        if self.can_idle {
            self.connection.send("idle", "IDLE").await?;
            match self.connection.is_asked_for_more().await {
                Ok(true) => return self.idle(limit.min(mailbox.renew_idle_every)).await,
                Ok(false) | Err(Error::Refused(..)) => self.can_idle = false,
                Err(error) => return Err(error),
            }
        }
        self.listen(limit.min(mailbox.poll_every)).await?;
        self.catch_up().await
    }

    async fn idle(&mut self, time: Duration) -> Result<(), Error> {
        let has_ended = self.listen(time).await?;
        if has_ended {
            // A server that ends IDLE by itself may do so at once, and every time.
            return self.listen(time.min(self.connection.mailbox.poll_every)).await.map(drop);
        }
        self.connection.send_line("DONE").await?;
        self.connection.finish().await.map(drop)
    }

    pub(super) async fn log_out(&mut self) {
        // Nothing is lost if this fails, and its answer is not worth a round trip.
        let _ = self.connection.send("log out", "LOGOUT").await;
    }

    /// Reads until there is news or `time` has passed, which keepalives do not prolong. Returns
    /// true, and early, if the server ends the latest command.
    async fn listen(&mut self, time: Duration) -> Result<bool, Error> {
        let until_news = async {
            while !self.has_news() {
                if let Reply::Done(_) = self.connection.read().await? {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        tokio::time::timeout(time, until_news).await.unwrap_or(Ok(false))
    }
}

async fn examine(connection: &mut Connection<'_>, name: &str) -> Result<(), Error> {
    match connection.run("open the folder", &format!("EXAMINE {}", quoted(name))).await {
        Err(Error::Refused(_, words)) => Err(Error::Folder(words)),
        outcome => outcome.map(drop),
    }
}

/// As many of `ranges`, from the first on, as one command can name, and how many that is.
fn uid_set(ranges: &[RangeInclusive<u32>]) -> (String, usize) {
    let mut set = String::new();
    let mut count = 0;
    while let Some(range) = ranges.get(count).filter(|_| set.len() < MAX_UID_SET_BYTES) {
        let _ = match (range.start(), range.end()) {
            (first, last) if first == last => write!(set, "{first},"),
            (first, last) => write!(set, "{first}:{last},"),
        };
        count += 1;
    }
    set.pop();
    (set, count)
}

/// A folder's name as IMAP4rev1 spells it.
fn modified_utf7(name: &str) -> String {
    let characters: Vec<char> = name.chars().collect();
    let is_plain = |character: &char| (' '..='~').contains(character);
    let encode = |run: &[char]| {
        let text = String::from_iter(run);
        if can_be_quoted(&text) {
            return text.replace('&', "&-");
        }
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let digits = base64::engine::general_purpose::STANDARD_NO_PAD.encode(bytes);
        format!("&{}-", digits.replace('/', ","))
    };
    characters.chunk_by(|one, next| is_plain(one) == is_plain(next)).map(encode).collect()
}

#[cfg(test)]
mod tests {
    use super::{modified_utf7, quoted};

    #[test]
    fn a_folders_name_stays_one_argument() {
        assert_eq!(modified_utf7("R&D/台北"), "R&-D/&U,BTFw-");
        assert_eq!(quoted(&modified_utf7("a\"\\\r\nb")), r#""a\"\\&AA0ACg-b""#);
    }
}
