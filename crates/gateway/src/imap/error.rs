//! Why a mailbox cannot be read, and whether that will pass.

use std::time::Duration;

use crate::tls::BadCaFile;
use crate::{SecretError, oauth};

/// Why a mailbox cannot be read, and what to do about it. No variant holds a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(
        "cannot connect to the server ({0}); check `host` and `port`, the network, and that the server is up"
    )]
    Unreachable(String),
    #[error(
        "the server's certificate is not trusted ({0}); check `host`, or name that certificate or the authority that signed it in `ca_file`"
    )]
    Certificate(String),
    #[error(
        "TLS could not be set up ({0}); check that `security` and `port` agree with the server"
    )]
    Tls(String),
    #[error("the login was refused ({0}); check `user` and the password or OAuth2 settings")]
    LoginRefused(String),
    #[error(
        "the server takes the login, but gives no mailbox ({0}); the account lacks the mailbox's permission, or IMAP is off for it"
    )]
    NoMailbox(String),
    #[error("{0}")]
    Credential(String),
    #[error("the folder cannot be opened ({0}); check `folder`")]
    Folder(String),
    #[error("the server was silent for {} s {}; if this goes on, check the network, `security` and `port`", .0.as_secs_f32(), .1)]
    Silent(Duration, &'static str),
    #[error("the link to the server broke ({0})")]
    Broken(String),
    #[error("the server is busy or out of order ({0}); this usually passes")]
    Busy(String),
    #[error("the server asks for a pause ({words})")]
    Throttled { words: String, wait: Duration },
    #[error("the server refused to {0} ({1})")]
    Refused(&'static str, String),
    #[error("{0}")]
    Withheld(String),
}

/// RFC 5530's codes for a fault of the account, whatever words come with them.
const LASTING_CODES: [&str; 5] = [
    "[authenticationfailed]",
    "[authorizationfailed]",
    "[expired]",
    "[nonexistent]",
    "[privacyrequired]",
];
const THROTTLED_WORDS: [&str; 4] = ["throttl", "backoff", "bandwidth", "rate limit"];
const BUSY_WORDS: [&str; 12] = [
    "[serverbug]",
    "[limit]",
    "[inuse]",
    "unavailable",
    "too many",
    "maximum number of connections",
    "temporar",
    "try again",
    "try later",
    "busy",
    "internal",
    "system error",
];

impl Error {
    /// What a server means by `words`, if they mean the same after any command. `shown` is their
    /// printable form.
    pub(super) fn of_any_refusal(words: &str, shown: &str) -> Option<Self> {
        let words = words.to_ascii_lowercase();
        let has_any = |list: &[&str]| list.iter().any(|word| words.contains(word));
        let shown = shown.to_owned();
        if words.contains("authenticated but not connected") {
            Some(Self::NoMailbox(shown))
        } else if has_any(&THROTTLED_WORDS) {
            Some(Self::Throttled { words: shown, wait: suggested_wait(&words).unwrap_or_default() })
        } else if has_any(&BUSY_WORDS) && !has_any(&LASTING_CODES) {
            Some(Self::Busy(shown))
        } else {
            None
        }
    }

    /// Whether trying again soon is of no use, and might lock the account.
    pub(super) fn is_login(&self) -> bool {
        matches!(self, Self::LoginRefused(_) | Self::NoMailbox(_) | Self::Credential(_))
    }

    /// Whether servers do this as a matter of routine.
    pub(super) fn is_passing(&self) -> bool {
        matches!(
            self,
            Self::Broken(_)
                | Self::Refused(..)
                | Self::Silent(..)
                | Self::Busy(_)
                | Self::Throttled { .. }
        )
    }
}

/// From Exchange's "suggested backoff time: 299961 milliseconds".
fn suggested_wait(words: &str) -> Option<Duration> {
    let (_, rest) = words.split_once("backoff")?;
    let rest = rest.trim_start_matches(|character: char| !character.is_ascii_digit());
    let unit = rest.trim_start_matches(|character: char| character.is_ascii_digit());
    let number = rest[..rest.len() - unit.len()].parse().ok()?;
    let is_seconds = unit.trim_start().starts_with('s');
    Some(if is_seconds { Duration::from_secs(number) } else { Duration::from_millis(number) })
}

impl From<SecretError> for Error {
    fn from(error: SecretError) -> Self {
        Self::Credential(error.to_string())
    }
}

impl From<BadCaFile> for Error {
    fn from(error: BadCaFile) -> Self {
        Self::Credential(error.to_string())
    }
}

impl From<oauth::Error> for Error {
    fn from(error: oauth::Error) -> Self {
        let words = error.to_string();
        match error {
            oauth::Error::Local(_) => Self::Credential(words),
            oauth::Error::Refused { .. } => Self::LoginRefused(words),
            oauth::Error::Passing { wait: Some(wait), .. } => Self::Throttled { words, wait },
            oauth::Error::Passing { wait: None, .. } => Self::Busy(words),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_is_known_by_its_words() {
        let meaning = |words| Error::of_any_refusal(words, "");
        let throttled = |wait| Some(Error::Throttled { words: String::new(), wait });
        assert_eq!(
            meaning("Request is throttled. Suggested Backoff Time: 299961 milliseconds"),
            throttled(Duration::from_millis(299_961))
        );
        assert_eq!(meaning("Throttled; backoff 3 seconds"), throttled(Duration::from_secs(3)));
        assert_eq!(meaning("[THROTTLED] slow down"), throttled(Duration::ZERO));
        assert_eq!(meaning("[UNAVAILABLE] no backend"), Some(Error::Busy(String::new())));
        assert_eq!(meaning("[AUTHENTICATIONFAILED] Wrong password, try again"), None);
        assert_eq!(meaning("LOGIN failed."), None);
    }
}
