//! The gateway's notice that it has queued a message for a modem, or has not.

use super::gateway::gateway_time;
use super::report::Report;
use crate::{Notice, Verdict, printable};

/// The guide hyphenates it, and real mail does not.
pub(super) fn is_subject(subject: &Report) -> bool {
    ["mobile terminated message", "mobile-terminated message"].iter().any(|it| subject.has(it))
}

/// Adds one for each attachment that the text tells of.
pub(super) fn read(subject: &Report, text: &Report, notices: &mut Vec<Notice>) {
    let in_subject = number_after(subject, "unit");
    for message in text.cut_before("the following mobile") {
        let is_refusal =
            message.has("not queued") || subject.has("not queued") && !message.has("was queued");
        for attachment in message.cut_before("attachment filename") {
            let Some(verdict) = verdict(&attachment, is_refusal) else { continue };
            let name = attachment.after("attachment filename").ok();
            notices.push(Notice {
                imei: message.number("imei").ok().or(in_subject),
                time: message.parse("time", gateway_time).ok(),
                file_name: name
                    .filter(|name| !name.starts_with("attachment size"))
                    .and_then(|name| name.split_whitespace().next())
                    .map(printable),
                verdict,
            });
        }
    }
}

fn verdict(text: &Report, is_refusal: bool) -> Option<Verdict> {
    if let Some(mtmsn) = number_after(text, "mtmsn is").filter(|_| !is_refusal) {
        return Some(Verdict::Queued { mtmsn, place: number_after(text, "is number") });
    }
    let reason = text.after("reason").ok().filter(|_| is_refusal)?;
    Some(Verdict::Refused { reason: printable(reason.lines().next().unwrap_or_default()) })
}

fn number_after<T: std::str::FromStr>(text: &Report, label: &str) -> Option<T> {
    let rest = text.text()[text.place_of(label)? + label.len()..].trim_start_matches([' ', ':']);
    rest.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()
}
