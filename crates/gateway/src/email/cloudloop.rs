//! The email of the reseller platform Cloudloop: Lingo as an attachment, or as `path = value` lines.

use serde_json::Value;

use super::letter::Letter;
use super::{FieldError, Findings};
use crate::{Session, lingo};

/// A mail client wraps a line no shorter than this.
const WRAPPED_LENGTH: usize = 60;
const MAX_PATH_PARTS: usize = 3;
/// Enough for as many sessions as an email may have.
const MAX_LINES: usize = 25_000;

/// Adds each session once, though the body and the attachments usually say the same.
pub(super) fn take_reports(letter: &mut Letter, text: &str, findings: &mut Findings) {
    let has_lines = memchr::memmem::find(text.as_bytes(), b"sbd.momsn").is_some();
    let pairs = if has_lines { pairs(text) } else { Vec::new() };
    if pairs.len() == MAX_LINES {
        findings
            .faults
            .push(format!("Cloudloop's lines past the limit of {MAX_LINES} are not read"));
    }
    let written = written_sessions(pairs);
    let first = findings.sessions.len();
    for found in std::mem::take(&mut letter.lingo).into_iter().chain(written) {
        if let Ok(session) = &found {
            let key = |session: &Session| (session.imei, session.momsn, session.time);
            if findings.sessions[first..].iter().any(|known| key(known) == key(session)) {
                continue;
            }
            letter.attachments.retain(|attachment| attachment.content.bytes != session.payload);
        }
        findings.add(found);
    }
}

/// An account can change its emails' wording, so a body without a payload may have lost it.
fn written_session(message: &Value) -> Option<Result<Session, FieldError>> {
    let missing =
        message.get("message").is_none().then(|| "the message line is missing".to_owned());
    let found = lingo::recognises(message).then(|| lingo::session(message))?;
    Some(found.map(|session| Session { damage: missing.or(session.damage), ..session }))
}

/// A path that comes again starts the next message.
fn written_sessions(pairs: Vec<(&str, String)>) -> Vec<Result<Session, FieldError>> {
    let mut sessions = Vec::new();
    let mut message = Value::Null;
    for (path, value) in pairs {
        let pointer = format!("/{}", path.replace('.', "/"));
        if message.pointer(&pointer).is_some() {
            sessions.extend(written_session(&message.take()));
        }
        if let Some(place) = place_at(&mut message, path) {
            *place = value.into();
        }
    }
    sessions.extend(written_session(&message));
    sessions
}

fn place_at<'a>(message: &'a mut Value, path: &str) -> Option<&'a mut Value> {
    path.split('.').try_fold(message, |parent, key| (!parent.is_string()).then(|| &mut parent[key]))
}

/// The lines that say something of a session, without quote marks, and with wrapping undone.
fn pairs(text: &str) -> Vec<(&str, String)> {
    let is_margin = |character: char| character == '>' || character.is_whitespace();
    let mut lines =
        text.lines().map(|line| line.trim_start_matches(is_margin).trim_end()).peekable();
    let mut pairs = Vec::new();
    while let Some(line) = lines.next().filter(|_| pairs.len() < MAX_LINES) {
        let Some((path, value)) = line.split_once('=') else { continue };
        let (path, mut value) = (path.trim(), value.trim().to_owned());
        let is_wanted =
            ["sbd.", "receivedAt.", "identity."].iter().any(|start| path.starts_with(start));
        if path == "message" {
            let mut may_go_on = value.is_empty() || line.len() >= WRAPPED_LENGTH;
            while let Some(next) = lines.next_if(|next| may_go_on && goes_on(&value, next)) {
                value.push_str(next);
                may_go_on = next.len() >= WRAPPED_LENGTH;
            }
        } else if !is_wanted || path.split('.').count() > MAX_PATH_PARTS {
            continue;
        }
        pairs.push((path, value));
    }
    pairs
}

fn goes_on(digits: &str, line: &str) -> bool {
    !digits.ends_with("==") && !line.is_empty() && super::base64::is_all_digits(line.as_bytes())
}
