//! The ways to and from the outside: emails, mail in files, an IMAP mailbox, listeners, SMTP and OAuth2.
//!
//! This crate is a part of the `sbdshore` program. Its interface may change in any release.

mod authentication;
mod credential;
mod delivery;
pub mod download;
mod email;
mod emlx;
mod file_name;
pub mod files;
pub mod imap;
mod lingo;
pub mod listen;
mod notice;
pub mod oauth;
pub mod ownership;
pub mod packed;
mod receipt;
mod route;
mod secret;
pub mod send;
mod session;
pub mod smtp;
mod tls;

pub use credential::Credential;
pub use delivery::{Checkpoint, Delivery, Mode, Reply, Shortfall, SourceEvent, Trouble};
pub use email::MAX_EMAIL_BYTES;
pub use notice::{Notice, Verdict};
pub use receipt::{Problem, ProblemKind, Receipt, ReceiptKind};
pub use route::{BadKey, Route, SignatureFault, VendorKey};
pub use secret::{Secret, SecretError, SecretFile, SecretSource};
pub use session::{BadImei, Estimate, Imei, Session};
pub use tls::{Security, install_crypto, is_loopback};

/// Foreign text made fit for one line of a log, a status or a terminal.
pub fn printable(text: &str) -> String {
    const MAX_CHARS: usize = 300;
    let mut clean = String::new();
    for (count, character) in text.trim().chars().enumerate() {
        match character {
            _ if count == MAX_CHARS => return clean + "...",
            '"' | '\'' | '\\' => clean.push(character),
            _ => clean.extend(character.escape_debug()),
        }
    }
    clean
}

#[cfg(test)]
mod tests {
    use super::printable;

    #[test]
    fn foreign_text_cannot_start_a_line_or_steer_a_terminal() {
        assert_eq!(
            printable("Línea \"9\"\r\nERROR \x1b[2J\u{202e}"),
            r#"Línea "9"\r\nERROR \u{1b}[2J\u{202e}"#
        );
        assert_eq!(printable(&"x".repeat(1000)).len(), 303);
    }
}
