//! The only module that knows mail-parser.
//!
//! The crate reads headers, character sets and HTML. Parts are cut here, from the raw bytes: the
//! crate alters an attachment that is labelled as text, shortens bad base64 without a word, and
//! has no bound on nesting.

use std::borrow::Cow;
use std::sync::LazyLock;

use chrono::{DateTime, Utc};
use mail_parser::decoders::charsets::map::charset_decoder;
use mail_parser::decoders::html::html_to_text;
use mail_parser::decoders::quoted_printable::quoted_printable_decode;
use mail_parser::{HeaderName, Message, MessageParser, MimeHeaders};

use super::base64::{self, Content};

pub(super) const MAX_HEADER_BYTES: usize = 256 << 10;

static PARSER: LazyLock<MessageParser> = LazyLock::new(|| {
    MessageParser::new()
        .with_mime_headers()
        .header_address(HeaderName::From)
        .header_text(HeaderName::Subject)
        .default_header_ignore()
});

/// An email or one of its parts.
pub(super) struct Entity<'a> {
    head: &'a [u8],
    headers: Option<Message<'a>>,
    body: &'a [u8],
}

/// Drops what a file may have before the first header.
pub(super) fn without_postmark(raw: &[u8]) -> &[u8] {
    let raw = raw.strip_prefix("\u{feff}".as_bytes()).unwrap_or(raw).trim_ascii_start();
    match memchr::memchr(b'\n', raw) {
        Some(end) if raw.starts_with(b"From ") => &raw[end + 1..],
        _ => raw,
    }
}

/// Each line with its end, and where it starts.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', bytes).map(|end| end + 1).chain([bytes.len()]).map(move |end| {
        let line_start = std::mem::replace(&mut start, end);
        (line_start, &bytes[line_start..end])
    })
}

impl<'a> Entity<'a> {
    pub(super) fn parse(raw: &'a [u8]) -> Self {
        let blank = lines(raw).find(|(_, line)| matches!(line, [b'\n'] | [b'\r', b'\n']));
        let (head, body) =
            raw.split_at(blank.map_or(raw.len(), |(start, line)| start + line.len()));
        Self {
            head,
            headers: PARSER.parse_headers(&head[..head.len().min(MAX_HEADER_BYTES)]),
            body,
        }
    }

    pub(super) fn sender(&self) -> &str {
        self.headers
            .as_ref()
            .and_then(|headers| headers.from()?.first()?.address())
            .unwrap_or_default()
    }

    pub(super) fn subject(&self) -> &str {
        self.headers.as_ref().and_then(Message::subject).unwrap_or_default()
    }

    /// The values of a header as they were sent, from the top down.
    pub(super) fn raw_headers(&self, name: &'static str) -> impl Iterator<Item = Cow<'_, str>> {
        let headers = self.headers.iter().flat_map(|headers| headers.headers());
        let named = headers.filter(move |header| header.name().eq_ignore_ascii_case(name));
        named
            .filter_map(|header| {
                self.head.get(header.offset_start as usize..header.offset_end as usize)
            })
            .map(String::from_utf8_lossy)
    }

    pub(super) fn authentication_results(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.raw_headers("Authentication-Results")
    }

    pub(super) fn received(&self) -> Option<DateTime<Utc>> {
        let stamp =
            self.raw_headers("Received").next().and_then(|value| date(value.rsplit_once(';')?.1));
        stamp.or_else(|| date(&self.raw_headers("Date").next()?))
    }

    pub(super) fn header_bytes(&self) -> usize {
        self.head.len()
    }

    /// Its file's name, or nothing.
    pub(super) fn name(&self) -> &str {
        self.headers.as_ref().and_then(MimeHeaders::attachment_name).unwrap_or_default().trim()
    }

    /// Such as `("text", "html")`.
    pub(super) fn media_type(&self) -> Option<(&str, &str)> {
        let content_type = self.headers.as_ref()?.content_type()?;
        Some((content_type.ctype(), content_type.subtype().unwrap_or_default()))
    }

    /// An attribute of its Content-Type.
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.headers.as_ref()?.content_type()?.attribute(name)
    }

    pub(super) fn encoding(&self) -> Option<&str> {
        Some(self.headers.as_ref()?.content_transfer_encoding()?.trim())
    }

    pub(super) fn content(&self) -> Content<'a> {
        let encoding = self.encoding().unwrap_or_default();
        if encoding.eq_ignore_ascii_case("base64") {
            base64::decode(self.body)
        } else if encoding.eq_ignore_ascii_case("quoted-printable") {
            let broken = || Content { bytes: self.body.into(), ends: Vec::new() };
            quoted_printable_decode(self.body).map_or_else(broken, Content::whole)
        } else {
            Content::whole(self.body)
        }
    }

    /// The parts between the boundary lines. The last may lack its closing one.
    pub(super) fn parts(&self, boundary: &str) -> impl Iterator<Item = &'a [u8]> {
        let body = self.body;
        let closes = move |line: &[u8]| match line
            .strip_prefix(b"--")?
            .strip_prefix(boundary.as_bytes())?
            .trim_ascii()
        {
            b"" => Some(false),
            b"--" => Some(true),
            _ => None,
        };
        let marks = lines(body)
            .filter_map(move |(start, line)| Some((start, start + line.len(), closes(line)?)));
        let mut open = None;
        marks.chain([(body.len(), body.len(), true)]).filter_map(move |(start, end, closes)| {
            let part = &body[std::mem::replace(&mut open, (!closes).then_some(end))?..start];
            // The line end before a boundary belongs to the boundary.
            let line_end: &[u8] = if body[..end].ends_with(b"\r\n") || !body[..end].ends_with(b"\n")
            {
                b"\r\n"
            } else {
                b"\n"
            };
            Some(part.strip_suffix(line_end).or(part.strip_suffix(b"\n")).unwrap_or(part))
        })
    }
}

fn date(text: &str) -> Option<DateTime<Utc>> {
    DateTime::parse_from_rfc2822(text.trim()).map(|time| time.to_utc()).ok().or_else(|| {
        let lenient = mail_parser::DateTime::parse_rfc822(&format!("{text}\n"))
            .filter(mail_parser::DateTime::is_valid)?;
        DateTime::from_timestamp(lenient.to_timestamp(), 0)
    })
}

pub(crate) fn is_utf16(bytes: &[u8]) -> bool {
    matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
}

/// A byte order mark counts for more than the label, as in a file that Notepad has saved.
pub(crate) fn in_charset(bytes: &[u8], label: Option<&str>) -> String {
    let label = if is_utf16(bytes) { Some("utf-16") } else { label };
    let is_plain = bytes.is_ascii() && !bytes.contains(&0);
    match label.filter(|_| !is_plain).and_then(|label| charset_decoder(label.as_bytes())) {
        Some(decode) => decode(bytes),
        None => String::from_utf8_lossy(bytes).into_owned(),
    }
}

pub(super) fn html_as_text(html: &str) -> String {
    // Without the space, the text of neighbouring cells and blocks would run together.
    html_to_text(&html.replace("><", "> <"))
}
