//! The email that Exchange writes in place of one that it cannot serve yet.

use crate::email::Origin;
use crate::{Receipt, printable};

/// If `receipt` is a stand-in, the subject of the email that it stands for, or else its own.
///
/// Its wording follows the mailbox's language. Any email from outside has a `Received` stamp, so
/// nobody can pass one off as a stand-in.
pub(super) fn stands_for(receipt: &Receipt) -> Option<String> {
    if !receipt.sessions.is_empty() {
        return None;
    }
    let Origin { from, is_stamped, text } = Origin::of(&receipt.raw);
    let is_the_servers = from.contains("Exchange Server") || receipt.subject.contains("IMAP4");
    if is_stamped || !is_the_servers {
        return None;
    }
    // Its body quotes the subject first.
    let quoted = text.split('"').nth(1);
    Some(quoted.map_or_else(|| receipt.subject.clone(), printable))
}
