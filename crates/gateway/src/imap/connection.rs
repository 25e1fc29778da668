//! Commands and their replies, each command checked down to its tagged status.

use async_imap::Client;
use async_imap::imap_proto::{
    AttributeValue, Capability, MailboxDatum, Outcome, Response, ResponseCode, Status,
};
use tokio::io::AsyncWriteExt;

use super::link::Link;
use super::transport::{self, within};
use super::{Error, Mailbox};
use crate::secret::scrub_all;
use crate::{Secret, printable};

/// What matters of one reply.
pub(super) enum Reply {
    /// The end of the latest command.
    Done(Result<(), Error>),
    Continue,
    Uids(Vec<u32>),
    Body {
        uid: u32,
        raw: Vec<u8>,
    },
    /// An untagged status, and its words.
    Status(Untagged, String),
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Untagged {
    Ok,
    PreAuth,
    ByeOrBad,
}

/// What the server has said of the open folder.
#[derive(Default)]
pub(super) struct Folder {
    pub(super) uid_validity: Option<u64>,
    /// 0 if the server does not say.
    pub(super) uid_next: u32,
    pub(super) emails: u32,
    /// How many of them have been counted, and not yet listed in a search.
    pub(super) unlisted: u32,
    /// Whether the count has changed since the last search began.
    pub(super) has_news: bool,
}

pub(super) struct Connection<'a> {
    pub(super) mailbox: &'a Mailbox,
    pub(super) folder: Folder,
    /// What the server may echo, and no error may repeat.
    pub(super) secrets: Vec<Secret>,
    imap: Client<Link>,
    commands_sent: u64,
    tag: String,
    /// What the latest command is for.
    purpose: &'static str,
    /// In upper case.
    capabilities: Option<Vec<String>>,
    farewell: Option<Error>,
}

impl<'a> Connection<'a> {
    pub(super) fn new(mailbox: &'a Mailbox, link: Link) -> Self {
        Self {
            mailbox,
            folder: Folder::default(),
            secrets: Vec::new(),
            imap: Client::new(link),
            commands_sent: 0,
            tag: String::new(),
            purpose: "greet",
            capabilities: None,
            farewell: None,
        }
    }

    /// Forgets all that was said in the clear.
    pub(super) async fn encrypt(self) -> Result<Self, Error> {
        let link = transport::encrypt(self.mailbox, self.imap.into_inner().into_inner()).await?;
        Ok(Self::new(self.mailbox, link))
    }

    pub(super) fn knows_capabilities(&self) -> bool {
        self.capabilities.is_some()
    }

    pub(super) fn offers(&self, capability: &str) -> bool {
        self.capabilities.iter().flatten().any(|name| name == capability)
    }

    /// Starts a command. `purpose` completes "the server refused to".
    pub(super) async fn send(&mut self, purpose: &'static str, command: &str) -> Result<(), Error> {
        self.commands_sent += 1;
        self.tag = format!("A{:04}", self.commands_sent);
        self.purpose = purpose;
        self.send_line(&format!("{} {command}", self.tag)).await
    }

    pub(super) async fn send_line(&mut self, line: &str) -> Result<(), Error> {
        let link = self.imap.get_mut();
        let write = async {
            link.write_all(line.as_bytes()).await?;
            link.write_all(b"\r\n").await?;
            link.flush().await
        };
        let written = within(self.mailbox, "to a command", write).await?;
        written.map_err(|error| Error::Broken(printable(&error.to_string())))
    }

    /// Runs a command to its end, and returns the UIDs of its SEARCH replies.
    pub(super) async fn run(
        &mut self,
        purpose: &'static str,
        command: &str,
    ) -> Result<Vec<u32>, Error> {
        self.send(purpose, command).await?;
        self.finish().await
    }

    /// Runs a command that reading can do without.
    pub(super) async fn try_run(&mut self, command: &str) -> Result<(), Error> {
        match self.run("answer", command).await {
            Ok(_) | Err(Error::Refused(..) | Error::Busy(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    pub(super) async fn finish(&mut self) -> Result<Vec<u32>, Error> {
        let mut uids = Vec::new();
        loop {
            match self.reply().await? {
                Reply::Uids(found) => uids.extend(found),
                Reply::Done(outcome) => return outcome.map(|()| uids),
                _ => {}
            }
        }
    }

    /// Whether the server asks for more of the command. If not, it has ended it with OK.
    pub(super) async fn is_asked_for_more(&mut self) -> Result<bool, Error> {
        loop {
            match self.reply().await? {
                Reply::Continue => return Ok(true),
                Reply::Done(outcome) => return outcome.map(|()| false),
                _ => {}
            }
        }
    }

    /// The next reply that is more than chatter. The deadline is put off while a long one flows.
    pub(super) async fn reply(&mut self) -> Result<Reply, Error> {
        let mailbox = self.mailbox;
        loop {
            let mut received = self.imap.get_ref().bytes_received;
            let next = async {
                loop {
                    match self.read().await? {
                        // Keepalives from a server that never answers are no progress.
                        Reply::Other | Reply::Status(..) => {
                            received = self.imap.get_ref().bytes_received
                        }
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

    /// The next reply, with no deadline. Giving up the wait loses nothing.
    pub(super) async fn read(&mut self) -> Result<Reply, Error> {
        let response = match self.imap.read_response().await {
            Ok(Some(response)) => response,
            Ok(None) => return Err(self.broken("closed by the server")),
            Err(error) => return Err(self.broken(&error.to_string())),
        };
        match response.parsed() {
            Response::Done { tag, status, outcome } if tag.0 == self.tag => {
                self.note_code(outcome)?;
                let verdict =
                    if *status == Status::Ok { Ok(()) } else { Err(self.refusal(outcome)) };
                return Ok(Reply::Done(verdict));
            }
            Response::Data { status, outcome } => return self.untagged(status, outcome),
            Response::Continue(_) => return Ok(Reply::Continue),
            Response::MailboxData(MailboxDatum::Search(uids)) => {
                return Ok(Reply::Uids(uids.clone()));
            }
            Response::Fetch(_, attributes) => {
                if let [
                    AttributeValue::Uid(uid),
                    AttributeValue::BodySection { data: Some(raw), .. },
                ] = &attributes[..]
                {
                    return Ok(Reply::Body { uid: *uid, raw: raw.to_vec() });
                }
            }
            Response::MailboxData(MailboxDatum::Exists(count)) => self.folder.note_count(*count),
            Response::Expunge(_) => self.folder.emails = self.folder.emails.saturating_sub(1),
            Response::Capabilities(list) => self.note_capabilities(list),
            _ => {}
        }
        Ok(Reply::Other)
    }

    fn untagged(&mut self, status: &Status, outcome: &Outcome<'_>) -> Result<Reply, Error> {
        self.note_code(outcome)?;
        let shown = scrub_all(words_of(outcome), &self.secrets);
        if *status == Status::Bye {
            let meaning = Error::of_any_refusal(words_of(outcome), &shown);
            self.farewell = Some(meaning.unwrap_or_else(|| Error::Broken(shown.clone())));
        }
        Ok(match status {
            Status::Ok => Reply::Status(Untagged::Ok, shown),
            Status::PreAuth => Reply::Status(Untagged::PreAuth, shown),
            Status::Bye | Status::Bad => Reply::Status(Untagged::ByeOrBad, shown),
            Status::No => Reply::Other,
        })
    }

    /// Whether the server has said that it is closing the link.
    pub(super) fn is_closing(&self) -> bool {
        self.farewell.is_some()
    }

    fn broken(&self, cause: &str) -> Error {
        self.farewell.clone().unwrap_or_else(|| Error::Broken(scrub_all(cause, &self.secrets)))
    }

    fn refusal(&self, outcome: &Outcome<'_>) -> Error {
        let shown = scrub_all(words_of(outcome), &self.secrets);
        Error::of_any_refusal(words_of(outcome), &shown)
            .unwrap_or(Error::Refused(self.purpose, shown))
    }

    fn note_code(&mut self, outcome: &Outcome<'_>) -> Result<(), Error> {
        let uid_validity = match &outcome.code {
            Some(ResponseCode::UidValidity(value)) => Some(u64::from(*value)),
            Some(ResponseCode::UidNext(value)) => {
                self.folder.uid_next = *value;
                None
            }
            Some(ResponseCode::Capabilities(list)) => {
                self.note_capabilities(list);
                None
            }
            _ => odd_uid_validity(words_of(outcome)),
        };
        match (self.folder.uid_validity, uid_validity) {
            (Some(old), Some(new)) if old != new => {
                return Err(Error::Broken("the folder was made anew".to_owned()));
            }
            (old, new) => self.folder.uid_validity = new.or(old),
        }
        Ok(())
    }

    fn note_capabilities(&mut self, list: &[Capability<'_>]) {
        let names = list.iter().filter_map(|capability| match capability {
            Capability::Imap4rev1 => None,
            Capability::Auth(name) => Some(format!("AUTH={name}")),
            Capability::Atom(name) => Some(name.to_string()),
        });
        self.capabilities = Some(names.map(|name| name.to_ascii_uppercase()).collect());
    }
}

impl Folder {
    /// A server may repeat the count at any time.
    fn note_count(&mut self, count: u32) {
        self.has_news |= count != self.emails;
        self.unlisted = self.unlisted.saturating_add(count.saturating_sub(self.emails));
        self.emails = count;
    }
}

fn words_of<'a>(outcome: &'a Outcome<'_>) -> &'a str {
    outcome.information.as_deref().unwrap_or("no reason given")
}

/// One with spare spaces, or past the standard's 32 bits. Only whether it changes matters.
fn odd_uid_validity(words: &str) -> Option<u64> {
    let (code, _) = words.strip_prefix('[')?.split_once(']')?;
    let (name, digits) = code.trim().split_once(' ')?;
    let add = |value: u64, digit: char| {
        Some(value.wrapping_mul(10).wrapping_add(digit.to_digit(10)?.into()))
    };
    digits.chars().try_fold(0, add).filter(|_| name.eq_ignore_ascii_case("UIDVALIDITY"))
}
