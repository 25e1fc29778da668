//! The messages that are sent straight to a station: by DirectIP, or to a webhook.

mod cloudloop;
pub(crate) mod directip;
mod rockblock;
mod signature;

use std::fmt;
use std::path::Path;

use chrono::{DateTime, NaiveDateTime, Utc};
use memchr::memmem;
pub use signature::{BadKey, SignatureFault, VendorKey};

use crate::email::{in_charset, is_utf16};
use crate::{Problem, ProblemKind, Receipt, ReceiptKind, Session};

/// A Certus message has up to 100 kB, which is 135 kB of base64.
pub(crate) const MAX_BODY_BYTES: usize = 256 << 10;

const TIME_IN_FILE_NAME: &str = "%Y%m%dT%H%M%SZ";

/// A way other than mail by which a message comes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Route {
    DirectIp,
    RockBlock,
    Cloudloop,
}

/// What a message turns out to be.
enum Content {
    Session(Session),
    /// From the test button of a vendor's portal, with what it says of itself.
    Test(String),
    /// A Certus message, which only Cloudloop's ID tells from another.
    Certus {
        session: Session,
        id: String,
    },
}

impl Route {
    pub const ALL: [Self; 3] = [Self::DirectIp, Self::RockBlock, Self::Cloudloop];

    /// In the configuration and in the store.
    pub fn name(self) -> &'static str {
        match self {
            Self::DirectIp => "directip",
            Self::RockBlock => "rockblock",
            Self::Cloudloop => "cloudloop",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|route| route.name().eq_ignore_ascii_case(name))
    }

    /// A name that tells `import` the route of a message, and when it came.
    pub fn file_name(self, number: i64, received: DateTime<Utc>) -> String {
        format!("{number:09}-{}.{self}", received.format(TIME_IN_FILE_NAME))
    }

    /// What a file holds, by a name from [`Self::file_name`] or else by its first bytes.
    pub(crate) fn kind_of_file(path: &Path, head: &[u8]) -> Option<ReceiptKind> {
        let by_name = || {
            let route = Self::named(path.extension()?.to_str()?)?;
            let (_, time) = path.file_stem()?.to_str()?.rsplit_once('-')?;
            let time = NaiveDateTime::parse_from_str(time, TIME_IN_FILE_NAME).ok()?;
            Some(ReceiptKind::Direct { route, received: Some(time.and_utc()) })
        };
        let by_content = || Some(ReceiptKind::Direct { route: Self::of(head)?, received: None });
        by_name().or_else(by_content)
    }

    fn of(head: &[u8]) -> Option<Self> {
        if directip::starts_a_message(head) {
            return Some(Self::DirectIp);
        }
        let text = text_of(head);
        let has = |word: &str| memmem::find(text.as_bytes(), word.as_bytes()).is_some();
        if !text.starts_with('{') {
            let is_form = !text.contains('\n') && has("imei=") && has("transmit_time=");
            return is_form.then_some(Self::RockBlock);
        }
        if has("\"JWT\"") {
            return Some(Self::RockBlock);
        }
        (has("\"receivedAt\"") || has("\"cmid\"")).then_some(Self::Cloudloop)
    }

    /// Nothing is an error: what cannot be read is in the receipt's `problem`.
    pub(crate) fn read(self, received: Option<DateTime<Utc>>, raw: Vec<u8>) -> Receipt {
        let content = match self {
            _ if raw.len() > MAX_BODY_BYTES => {
                Err(format!("it is over the size limit of {} KiB", MAX_BODY_BYTES >> 10))
            }
            Self::DirectIp => {
                directip::session(&raw).map(Content::Session).map_err(|fault| fault.to_string())
            }
            Self::RockBlock => rockblock::read(&text_of(&raw)).map_err(|fault| fault.to_string()),
            Self::Cloudloop => cloudloop::read(&text_of(&raw)).map_err(|fault| fault.to_string()),
        };
        let mut receipt = Receipt {
            kind: ReceiptKind::Direct { route: self, received },
            sender: self.name().to_owned(),
            subject: format!("a message of {} bytes", raw.len()),
            raw,
            ..Receipt::default()
        };
        match content {
            Ok(Content::Session(session)) => receipt.sessions.push(session),
            Ok(Content::Certus { session, id }) => {
                receipt.sessions.push(session);
                receipt.subject = format!("the Certus message {id}");
                receipt.certus_id = Some(id);
            }
            Ok(Content::Test(reason)) => {
                receipt.problem = Some(Problem { kind: ProblemKind::Test, reason });
            }
            Err(reason) => {
                receipt.problem = Some(Problem { kind: ProblemKind::Unrecognised, reason });
            }
        }
        receipt.received = received.or(receipt.sessions.first().map(|session| session.time));
        receipt
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Receipt {
    /// Requires of RockBLOCK's JSON that one of `keys` has signed it. Nothing else has a signature.
    pub fn check_signature(&self, keys: &[VendorKey]) -> Result<(), SignatureFault> {
        match self.kind.route() {
            Some(Route::RockBlock) => rockblock::check_signature(&text_of(&self.raw), keys),
            _ => Ok(()),
        }
    }
}

/// A body, also as an editor has saved it.
fn text_of(raw: &[u8]) -> String {
    let text =
        if is_utf16(raw) { in_charset(raw, None) } else { String::from_utf8_lossy(raw).into() };
    text.trim_start_matches('\u{feff}').trim().to_owned()
}
