//! The few commands that reading needs, each checked down to its tagged status.

use std::fmt::Write;
use std::time::Duration;

use async_imap::imap_proto::{
    AttributeValue, Capability, MailboxDatum, RequestId, Response, ResponseCode, Status,
};
use base64::Engine;

use super::link::Link;
use super::transport::{log_in, within};
use super::{Error, Mailbox};
use crate::{MAX_EMAIL_BYTES, printable};

/// RFC 7162 asks clients to keep a line under 8,192 bytes.
const MAX_UID_SET_BYTES: usize = 4000;

/// async-imap parses a long reply anew for every 4 kB of it, so a large folder is searched in parts.
const FIRST_SEARCH_WINDOW: u32 = 10_000;

/// What matters of one reply.
enum Reply {
    Done { tag: RequestId, refusal: Option<String> },
    Continue,
    Uids(Vec<u32>),
    Body { uid: u32, raw: Vec<u8> },
    Other,
}

/// A connection with the folder open, read-only.
pub(super) struct Session<'a> {
    mailbox: &'a Mailbox,
    imap: async_imap::Session<Link>,
    can_idle: bool,
    uid_validity: Option<u32>,
    /// As it was when the folder was opened, or 0 if the server does not say.
    uid_next: u32,
    emails: u32,
    /// Whether the server has announced mail since the last search began.
    news: bool,
    farewell: Option<String>,
}

/// A FETCH whose replies are still coming.
pub(super) struct Fetch {
    tag: RequestId,
    /// How many of the UIDs that were offered it asks for.
    pub(super) count: usize,
}

impl<'a> Session<'a> {
    pub(super) async fn open(mailbox: &'a Mailbox) -> Result<Self, Error> {
        let imap = log_in(mailbox).await?;
        let mut this = Self {
            mailbox,
            imap,
            can_idle: false,
            uid_validity: None,
            uid_next: 0,
            emails: 0,
            news: false,
            farewell: None,
        };
        this.run("list its capabilities", "CAPABILITY").await?;
        match this
            .run("open the folder", &format!("EXAMINE {}", quoted_folder(&mailbox.folder)))
            .await
        {
            Err(Error::Refused(_, words)) => Err(Error::Folder(words)),
            outcome => outcome.map(|_| this),
        }
    }

    pub(super) fn emails(&self) -> u32 {
        self.emails
    }

    pub(super) fn has_news(&self) -> bool {
        self.news
    }

    pub(super) fn uid_validity(&self) -> Result<u32, Error> {
        self.uid_validity.ok_or_else(|| Error::Folder("the server gives no UIDVALIDITY".to_owned()))
    }

    /// The next UIDs above `uid`, in order: none only if there are no more.
    pub(super) async fn uids_after(&mut self, mut uid: u32) -> Result<Vec<u32>, Error> {
        self.news = false;
        let since = self
            .mailbox
            .since
            .map(|day| day.format(" SINCE %d-%b-%Y").to_string())
            .unwrap_or_default();
        let mut window = FIRST_SEARCH_WINDOW;
        loop {
            let last = uid
                .checked_add(window)
                .filter(|&last| last < self.uid_next && self.emails > FIRST_SEARCH_WINDOW);
            let range = format!(
                "{}:{}",
                uid.saturating_add(1),
                last.map_or("*".to_owned(), |last| last.to_string())
            );
            let mut uids = self.run("search", &format!("UID SEARCH UID {range}{since}")).await?;
            // `n:*` takes in the last email even where that is below n.
            uids.retain(|&found| found > uid);
            uids.sort_unstable();
            uids.dedup();
            match last {
                Some(last) if uids.is_empty() => (uid, window) = (last, window.saturating_mul(2)),
                _ => return Ok(uids),
            }
        }
    }

    pub(super) async fn holds(&mut self, uid: u32) -> Result<bool, Error> {
        // A server keeps listing an expunged email until it has had the chance to say so.
        self.run("answer NOOP", "NOOP").await?;
        Ok(self.run("search", &format!("UID SEARCH UID {uid}")).await?.contains(&uid))
    }

    /// Asks for as many of `uids`, from the first on, as one command can name.
    pub(super) async fn start_fetch(&mut self, uids: &[u32]) -> Result<Fetch, Error> {
        let (mut set, mut count) = (String::new(), 0);
        for run in uids.chunk_by(|earlier, later| earlier + 1 == *later) {
            if let ([first, ..], [.., last], true) = (run, run, set.len() < MAX_UID_SET_BYTES) {
                let _ = if first == last {
                    write!(set, "{first},")
                } else {
                    write!(set, "{first}:{last},")
                };
                count += run.len();
            }
        }
        // One byte more than the limit shows that an email is over it.
        let command = format!(
            "UID FETCH {} (UID BODY.PEEK[]<0.{}>)",
            set.trim_end_matches(','),
            MAX_EMAIL_BYTES + 1
        );
        Ok(Fetch { tag: self.send(&command).await?, count })
    }

    /// The next UID and its email, or `None` once the server has ended the FETCH with OK.
    pub(super) async fn next_body(
        &mut self,
        fetch: &Fetch,
    ) -> Result<Option<(u32, Vec<u8>)>, Error> {
        loop {
            match self.reply().await? {
                Reply::Body { uid, raw } => return Ok(Some((uid, raw))),
                Reply::Done { tag, refusal } if tag == fetch.tag => {
                    return refusal
                        .map_or(Ok(None), |words| Err(Error::Refused("hand over mail", words)));
                }
                _ => {}
            }
        }
    }

    /// Returns when mail is announced, or when it is time to look in any case.
    pub(super) async fn wait(&mut self) -> Result<(), Error> {
        if !self.can_idle {
            self.listen(self.mailbox.poll_every).await?;
            return self.run("answer NOOP", "NOOP").await.map(drop);
        }
        let idle = self.send("IDLE").await?;
        loop {
            match self.reply().await? {
                Reply::Continue => break,
                Reply::Done { tag, .. } if tag == idle => {
                    self.can_idle = false;
                    return Ok(());
                }
                _ => {}
            }
        }
        self.listen(self.mailbox.renew_idle_every).await?;
        within(self.mailbox, "at the end of IDLE", self.imap.run_command_untagged("DONE"))
            .await?
            .map_err(broken)?;
        self.finish("end IDLE", &idle).await.map(drop)
    }

    pub(super) async fn log_out(&mut self) {
        // Nothing is lost if this fails, and its answer is not worth a round trip.
        let _ = self.send("LOGOUT").await;
    }

    /// Reads until there is news or `time` has passed. Keepalives do not prolong it.
    async fn listen(&mut self, time: Duration) -> Result<(), Error> {
        let until_news = async {
            while !self.news {
                self.read().await?;
            }
            Ok(())
        };
        tokio::time::timeout(time, until_news).await.unwrap_or(Ok(()))
    }

    async fn send(&mut self, command: &str) -> Result<RequestId, Error> {
        within(self.mailbox, "to a command", self.imap.run_command(command)).await?.map_err(broken)
    }

    /// Runs a command to its end, and returns the UIDs of its SEARCH replies.
    async fn run(&mut self, purpose: &'static str, command: &str) -> Result<Vec<u32>, Error> {
        let tag = self.send(command).await?;
        self.finish(purpose, &tag).await
    }

    async fn finish(
        &mut self,
        purpose: &'static str,
        command: &RequestId,
    ) -> Result<Vec<u32>, Error> {
        let mut uids = Vec::new();
        loop {
            match self.reply().await? {
                Reply::Uids(found) => uids.extend(found),
                Reply::Done { tag, refusal } if tag == *command => {
                    return refusal.map_or(Ok(uids), |words| Err(Error::Refused(purpose, words)));
                }
                _ => {}
            }
        }
    }

    /// The next reply that is more than chatter. The deadline is put off while a long one flows.
    async fn reply(&mut self) -> Result<Reply, Error> {
        let mailbox = self.mailbox;
        loop {
            let mut received = self.imap.get_ref().bytes_received;
            let next = async {
                loop {
                    match self.read().await? {
                        // Keepalives from a server that never answers are no progress.
                        Reply::Other => received = self.imap.get_ref().bytes_received,
                        reply => return Ok(reply),
                    }
                }
            };
            match within(mailbox, "when it owed an answer", next).await {
                Err(_) if self.imap.get_ref().bytes_received > received => {}
                outcome => return outcome?,
            }
        }
    }

    async fn read(&mut self) -> Result<Reply, Error> {
        let Some(response) = self.imap.read_response().await.map_err(broken)? else {
            return Err(Error::Broken(
                self.farewell.take().unwrap_or_else(|| "closed by the server".to_owned()),
            ));
        };
        let words = |text: Option<&str>| printable(text.unwrap_or("no reason given"));
        match response.parsed() {
            Response::Done { tag, status, outcome } => {
                let refusal =
                    (*status != Status::Ok).then(|| words(outcome.information.as_deref()));
                return Ok(Reply::Done { tag: tag.clone(), refusal });
            }
            Response::Continue(_) => return Ok(Reply::Continue),
            Response::MailboxData(MailboxDatum::Search(uids)) => {
                return Ok(Reply::Uids(uids.clone()));
            }
            Response::Fetch(_, attributes) => return Ok(body(attributes).unwrap_or(Reply::Other)),
            Response::MailboxData(MailboxDatum::Exists(count)) => {
                (self.emails, self.news) = (*count, true)
            }
            Response::Capabilities(list) => {
                self.can_idle = list.iter().any(|each| matches!(each, Capability::Atom(name) if name.eq_ignore_ascii_case("IDLE")));
            }
            Response::Data { status: Status::Bye, outcome } => {
                self.farewell = Some(words(outcome.information.as_deref()))
            }
            Response::Data { outcome, .. } => {
                if let Some(ResponseCode::UidNext(value)) = outcome.code {
                    self.uid_next = value;
                }
                if let Some(ResponseCode::UidValidity(value)) = outcome.code
                    && self.uid_validity.replace(value).is_some_and(|old| old != value)
                {
                    return Err(Error::Broken("the folder was made anew".to_owned()));
                }
            }
            _ => {}
        }
        Ok(Reply::Other)
    }
}

fn broken(error: impl ToString) -> Error {
    Error::Broken(printable(&error.to_string()))
}

/// A flag change has no body, and an email that was just expunged has an empty one.
fn body(attributes: &[AttributeValue<'_>]) -> Option<Reply> {
    let (mut uid, mut raw) = (None, None);
    for attribute in attributes {
        match attribute {
            AttributeValue::Uid(value) => uid = Some(*value),
            AttributeValue::BodySection { data: Some(data), .. } if !data.is_empty() => {
                raw = Some(data.to_vec())
            }
            _ => {}
        }
    }
    Some(Reply::Body { uid: uid?, raw: raw? })
}

/// The folder's name as a quoted string in IMAP's modified UTF-7.
fn quoted_folder(name: &str) -> String {
    let characters: Vec<char> = name.chars().collect();
    let plain = |character: &char| (' '..='~').contains(character);
    let encode = |run: &[char]| {
        let text = String::from_iter(run);
        if run.iter().all(plain) {
            return text.replace('&', "&-").replace('\\', "\\\\").replace('"', "\\\"");
        }
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        format!(
            "&{}-",
            base64::engine::general_purpose::STANDARD_NO_PAD.encode(bytes).replace('/', ",")
        )
    };
    format!(
        "\"{}\"",
        characters.chunk_by(|one, next| plain(one) == plain(next)).map(encode).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::quoted_folder;

    #[test]
    fn a_folders_name_stays_one_argument() {
        assert_eq!(quoted_folder("R&D/台北"), "\"R&-D/&U,BTFw-\"");
        assert_eq!(quoted_folder("a\"\\\r\nb"), r#""a\"\\&AA0ACg-b""#);
    }
}
