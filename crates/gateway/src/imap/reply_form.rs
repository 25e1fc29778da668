//! Puts a server's reply in the one form that async-imap parses, which ends the connection at the
//! first spare space or unknown word.
//!
//! Only what reading needs is kept. Any other reply becomes an untagged NO, which is chatter.

use std::io::{self, Write};

use crate::{MAX_EMAIL_BYTES, printable};

const MAX_TEXT_BYTES: usize = 32 << 20;
const MAX_UIDS: usize = 4 << 20;
/// async-imap parses a long reply anew for every 4 kB of it.
const UIDS_PER_LINE: usize = 300;

/// One reply as it comes in: its lines, and the email among its literals.
#[derive(Default)]
pub(super) struct RawReply {
    text: Vec<u8>,
    email: Vec<u8>,
    literal_bytes_left: usize,
    literal_is_email: bool,
    is_whole: bool,
}

impl RawReply {
    pub(super) fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Takes some of `bytes`, from the first on, and returns how many.
    pub(super) fn take_from(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.literal_bytes_left > 0 {
            let count = self.literal_bytes_left.min(bytes.len());
            self.literal_bytes_left -= count;
            if self.literal_is_email {
                // A server may send all of an email when it is asked for a part.
                let room = (MAX_EMAIL_BYTES + 1).saturating_sub(self.email.len());
                self.email.extend_from_slice(&bytes[..count.min(room)]);
            }
            return Ok(count);
        }
        let line_end = memchr::memchr(b'\n', bytes);
        self.text.extend_from_slice(&bytes[..line_end.unwrap_or(bytes.len())]);
        if self.text.len() > MAX_TEXT_BYTES {
            let limit_mib = MAX_TEXT_BYTES >> 20;
            return Err(io::Error::other(format!("a reply is over the limit of {limit_mib} MiB")));
        }
        let Some(line_end) = line_end else { return Ok(bytes.len()) };
        self.end_line();
        Ok(line_end + 1)
    }

    fn end_line(&mut self) {
        let Some((start, length)) = announced_literal(&self.text) else {
            self.is_whole = true;
            return;
        };
        self.text.truncate(start);
        let before = self.text.trim_ascii_end();
        let label = before.rsplit(|byte| b" (".contains(byte)).next().unwrap_or_default();
        // `~` marks a binary literal, and `<0>` may stand apart from its `BODY[]`.
        self.literal_is_email =
            label.ends_with(b"~") || label.starts_with(b"<") || names_email(label);
        self.literal_bytes_left = length;
        self.text.push(b' ');
    }

    /// Writes the whole reply in the standard's form, and makes ready for the next.
    pub(super) fn drain_into(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        let written = write_standard(&String::from_utf8_lossy(&self.text), &self.email, out);
        self.text.clear();
        self.email.clear();
        self.is_whole = false;
        written
    }
}

fn names_email(label: &[u8]) -> bool {
    let label = label.to_ascii_uppercase();
    label.starts_with(b"BODY") || label == b"RFC822"
}

fn is_status(word: &str) -> bool {
    ["OK", "NO", "BAD", "BYE", "PREAUTH"].iter().any(|status| word.eq_ignore_ascii_case(status))
}

/// Where the `{n}` that ends `text` starts, and its number. In a status it is only words.
fn announced_literal(text: &[u8]) -> Option<(usize, usize)> {
    let unclosed = text.trim_ascii_end().strip_suffix(b"}")?;
    let start = memchr::memrchr(b'{', unclosed)?;
    let length = str::from_utf8(&unclosed[start + 1..]).ok()?.trim_end_matches('+').parse().ok()?;
    let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let is_data = words.next()? == b"*" && !str::from_utf8(words.next()?).is_ok_and(is_status);
    is_data.then_some((start, length))
}

fn write_standard(text: &str, email: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    let is_gap = |character: char| character <= ' ';
    let words: Vec<&str> = text.split(is_gap).filter(|word| !word.is_empty()).collect();
    let is = |word: &str, name: &str| word.eq_ignore_ascii_case(name);
    let starts = |word: &str, name: &str| word.get(..name.len()).is_some_and(|it| is(it, name));
    match words[..] {
        [first, ..] if first.starts_with('+') => out.write_all(b"+ \r\n"),
        [tag, status, ref rest @ ..] if is_tag(tag) && is_status(status) => {
            // async-imap takes the character after a code for a space.
            let words = rest.join(" ").replacen("] ", "]", 1).replacen(']', "] ", 1);
            write!(out, "{tag} {status} {}\r\n", words.trim_end())
        }
        ["*", _, kind, ..] if starts(kind, "FETCH") => write_fetch(text, email, out),
        ["*", number, kind, ..]
            if (is(kind, "EXISTS") || is(kind, "EXPUNGE")) && number.parse::<u32>().is_ok() =>
        {
            write!(out, "* {} {kind}\r\n", number.trim_start_matches('+'))
        }
        ["*", kind, ref names @ ..] if is(kind, "CAPABILITY") => {
            let mut names = names.iter().filter(|name| is_capability(name));
            // async-imap refuses a list that lacks IMAP4rev1.
            write!(out, "* CAPABILITY IMAP4rev1")?;
            names.try_for_each(|name| write!(out, " {name}"))?;
            out.write_all(b"\r\n")
        }
        ["*", kind, ref rest @ ..] if is(kind, "SEARCH") => {
            // A `(MODSEQ n)` may follow the UIDs.
            let uids = rest.iter().take_while(|word| !word.starts_with('('));
            write_search(uids.map(|word| word.parse().ok()).collect(), text, out)
        }
        ["*", kind, ref rest @ ..] if is(kind, "ESEARCH") => {
            let set = rest.iter().skip_while(|word| !is(word, "ALL")).nth(1);
            write_search(set.map_or(Some(Vec::new()), |set| uids_of_set(set)), text, out)
        }
        [] | ["*", ..] => out.write_all(b"* NO\r\n"),
        _ => write!(out, "* BAD it does not speak IMAP: {}\r\n", words.join(" ")),
    }
}

fn is_tag(word: &str) -> bool {
    word == "*" || word.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// async-imap also stumbles over a name that only begins with `IMAP4rev1`.
fn is_capability(name: &str) -> bool {
    let is_atom = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"=+-_.".contains(&byte));
    is_atom && !name.to_ascii_uppercase().starts_with("IMAP4REV1")
}

fn write_fetch(text: &str, literal: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    let mut words = text.split([' ', '\t', '\r', '(', ')']).filter(|word| !word.is_empty());
    let label = words.find(|word| word.eq_ignore_ascii_case("UID"));
    let uid = label.and_then(|_| words.next()?.parse::<u32>().ok());
    let email = if literal.is_empty() { quoted_email(text) } else { literal };
    // A flag change has no email, and one that was just expunged is empty.
    let Some(uid) = uid.filter(|_| !email.is_empty()) else { return out.write_all(b"* NO\r\n") };
    write!(out, "* 1 FETCH (UID {uid} BODY[] {{{}}}\r\n", email.len())?;
    out.write_all(email)?;
    out.write_all(b")\r\n")
}

/// An email of a single line may come in quotes.
fn quoted_email(text: &str) -> &[u8] {
    let quoted = text.split_once("[]").and_then(|(_, rest)| {
        let rest = rest.trim_start_matches("<0>").trim_start().strip_prefix('"')?;
        Some(rest.rsplit_once('"')?.0)
    });
    quoted.unwrap_or_default().as_bytes()
}

/// IMAP4rev2 answers a search with a set, such as `1:4,7`.
fn uids_of_set(set: &str) -> Option<Vec<u32>> {
    let mut uids = Vec::new();
    for range in set.split(',') {
        let (one, other) = range.split_once(':').unwrap_or((range, range));
        let (one, other): (u32, u32) = (one.parse().ok()?, other.parse().ok()?);
        if uids.len() + one.abs_diff(other) as usize > MAX_UIDS {
            return None;
        }
        uids.extend(one.min(other)..=one.max(other));
    }
    Some(uids)
}

/// A search that cannot be read must not pass for one that found nothing.
fn write_search(uids: Option<Vec<u32>>, text: &str, out: &mut Vec<u8>) -> io::Result<()> {
    let unreadable = || io::Error::other(format!("cannot read the reply {}", printable(text)));
    let uids = uids.ok_or_else(unreadable)?;
    if uids.is_empty() {
        return out.write_all(b"* SEARCH\r\n");
    }
    for line in uids.chunks(UIDS_PER_LINE) {
        out.write_all(b"* SEARCH")?;
        line.iter().try_for_each(|uid| write!(out, " {uid}"))?;
        out.write_all(b"\r\n")?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use async_imap::imap_proto::Response;

    use super::*;

    fn standard(mut bytes: &[u8], step: usize) -> io::Result<Vec<u8>> {
        let (mut reply, mut out) = (RawReply::default(), Vec::new());
        while !bytes.is_empty() {
            bytes = &bytes[reply.take_from(&bytes[..step.min(bytes.len())])?..];
            if reply.is_whole() {
                reply.drain_into(&mut out)?;
            }
        }
        Ok(out)
    }

    #[test]
    fn every_form_of_a_fetch_gives_its_email_untouched() {
        for reply in [
            "* 2 FETCH (UID 7 BODY[]<0> {8}\r\na  {1}\r\n)\r\n",
            "*  2  fetch( uid  7  body[] <0>{8+} \na  {1}\r\n ) \n",
            "* 2 FETCH (X-LABEL {5}\r\nUID 9 FLAGS ([odd]) BODY[] {8}\r\na  {1}\r\nUID 7)\r\n",
        ] {
            for step in [1, 1000] {
                let got = String::from_utf8(standard(reply.as_bytes(), step).unwrap()).unwrap();
                assert_eq!(got, "* 1 FETCH (UID 7 BODY[] {8}\r\na  {1}\r\n)\r\n", "{reply}");
            }
        }
    }

    #[test]
    fn whatever_comes_in_async_imap_can_parse_what_goes_out() {
        let words = "* * * A1 + OK no BYE 7 FETCH EXISTS CAPABILITY SEARCH ESEARCH ALL 1:3 UID ( ) BODY[] \
                     {2} \" [ALERT] [UIDNEXT 1] [CAPABILITY AUTH= ] é \0 \r \t \n \r\n";
        let words: Vec<&str> = words.split(' ').collect();
        let mut random = fastrand::Rng::with_seed(3501);
        for _ in 0..20_000 {
            let mut word = || {
                words[random.usize(..words.len())].to_owned()
                    + ["", " ", " ", " "][random.usize(..4)]
            };
            let reply = (0..7).map(|_| word()).collect::<String>() + "\r\n";
            let Ok(out) = standard(reply.as_bytes(), 1000) else { continue };
            let mut rest = &out[..];
            while !rest.is_empty() {
                rest = Response::parse(rest).unwrap_or_else(|_| panic!("{reply:?}")).0;
            }
        }
    }
}
