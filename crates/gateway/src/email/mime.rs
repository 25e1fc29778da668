//! The only module that knows mail-parser.
//!
//! The crate reads headers, character sets and HTML. Parts are cut here, from the raw bytes: the
//! crate alters an attachment that is labelled as text, shortens bad base64 without a word, and
//! has no bound on nesting.

use std::borrow::Cow;
use std::sync::LazyLock;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use chrono::{DateTime, Utc};
use mail_parser::decoders::charsets::map::charset_decoder;
use mail_parser::decoders::html::html_to_text;
use mail_parser::decoders::quoted_printable::quoted_printable_decode;
use mail_parser::{HeaderName, Message, MessageParser, MimeHeaders};

const MAX_NESTING: usize = 32;
const MAX_PARTS: usize = 4096;
const MAX_HEADER_BYTES: usize = 256 << 10;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

static PARSER: LazyLock<MessageParser> = LazyLock::new(|| {
    MessageParser::new()
        .with_mime_headers()
        .header_address(HeaderName::From)
        .header_text(HeaderName::Subject)
        .default_header_ignore()
});

#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(super) enum Limit {
    #[error("it is over the size limit of {} MiB", super::MAX_EMAIL_BYTES >> 20)]
    Size,
    #[error("its parts are over the nesting limit of {MAX_NESTING}")]
    Nesting,
    #[error("it is over the limit of {MAX_PARTS} parts")]
    Parts,
    #[error("it is over the limit of {} sessions", super::MAX_SESSIONS)]
    Sessions,
    #[error("its headers are over the size limit of {} KiB", MAX_HEADER_BYTES >> 10)]
    Headers,
}

/// An email without the emails that are attached to it.
#[derive(Debug, Default)]
pub(super) struct Letter {
    pub(super) subject: String,
    pub(super) plain: String,
    html: String,
    /// Only those whose name ends in `.sbd`.
    pub(super) attachments: Vec<Attachment>,
}

impl Letter {
    /// At least as many as the sessions that it reports.
    pub(super) fn mentions_of_momsn(&self) -> usize {
        let count = |text: &String| {
            memchr::memmem::find_iter(&text.as_bytes().to_ascii_lowercase(), b"momsn").count()
        };
        count(&self.plain).max(count(&self.html))
    }

    pub(super) fn html_as_text(&self) -> String {
        // Without the space, the text of neighbouring cells and blocks would run together.
        html_to_text(&self.html.replace("><", "> <"))
    }
}

#[derive(Debug)]
pub(super) struct Attachment {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
    /// False if its transfer encoding is broken. `bytes` then holds what precedes the break.
    pub(super) intact: bool,
}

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

    /// This email and every email within it, outermost first.
    pub(super) fn letters(&self) -> Result<Vec<Letter>, Limit> {
        let mut walk = Walk::default();
        walk.letter(self, 0)?;
        let sessions: usize = walk.letters.iter().map(Letter::mentions_of_momsn).sum();
        if sessions > super::MAX_SESSIONS { Err(Limit::Sessions) } else { Ok(walk.letters) }
    }

    /// The body with its transfer encoding undone, and whether that went without fault.
    pub(super) fn content(&self) -> (Cow<'a, [u8]>, bool) {
        let encoding = self
            .headers
            .as_ref()
            .and_then(MimeHeaders::content_transfer_encoding)
            .unwrap_or_default()
            .trim();
        if encoding.eq_ignore_ascii_case("base64") {
            let mut digits: Vec<u8> =
                self.body.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
            if let Ok(bytes) = BASE64.decode(&digits) {
                return (bytes.into(), true);
            }
            let sound = digits
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte))
                .count();
            digits.truncate(sound / 4 * 4);
            (BASE64.decode(&digits).unwrap_or_default().into(), false)
        } else if encoding.eq_ignore_ascii_case("quoted-printable") {
            quoted_printable_decode(self.body)
                .map_or((self.body.into(), false), |bytes| (bytes.into(), true))
        } else {
            (self.body.into(), true)
        }
    }

    /// The parts between the boundary lines. The last may lack its closing one.
    fn parts(&self, boundary: &str) -> impl Iterator<Item = &'a [u8]> {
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

#[derive(Default)]
struct Walk {
    letters: Vec<Letter>,
    parts: usize,
}

impl Walk {
    fn letter(&mut self, entity: &Entity<'_>, depth: usize) -> Result<(), Limit> {
        self.letters.push(Letter { subject: entity.subject().to_owned(), ..Letter::default() });
        self.part(entity, self.letters.len() - 1, depth, "text")
    }

    fn part(
        &mut self,
        entity: &Entity<'_>,
        letter: usize,
        depth: usize,
        default_type: &str,
    ) -> Result<(), Limit> {
        self.parts += 1;
        match () {
            () if depth > MAX_NESTING => return Err(Limit::Nesting),
            () if self.parts > MAX_PARTS => return Err(Limit::Parts),
            () if entity.head.len() > MAX_HEADER_BYTES => return Err(Limit::Headers),
            () => {}
        }
        let content_type = entity.headers.as_ref().and_then(MimeHeaders::content_type);
        let attribute = |name| content_type.and_then(|content_type| content_type.attribute(name));
        let kind = content_type.map_or(default_type, |content_type| content_type.ctype());
        let subtype = content_type.and_then(|content_type| content_type.subtype());
        let name = entity
            .headers
            .as_ref()
            .and_then(MimeHeaders::attachment_name)
            .unwrap_or_default()
            .trim();
        let has_extension = |wanted| {
            name.rsplit_once('.')
                .is_some_and(|(_, extension)| extension.eq_ignore_ascii_case(wanted))
        };

        if let ("multipart", Some(boundary)) = (kind, attribute("boundary")) {
            let default_type = if subtype == Some("digest") { "message" } else { "text" };
            return entity.parts(boundary).try_for_each(|part| {
                self.part(&Entity::parse(part), letter, depth + 1, default_type)
            });
        }
        if has_extension("sbd") {
            let (bytes, intact) = entity.content();
            self.letters[letter].attachments.push(Attachment {
                name: name.to_owned(),
                bytes: bytes.into_owned(),
                intact,
            });
        } else if kind == "message" || has_extension("eml") {
            self.letter(&Entity::parse(without_postmark(&entity.content().0)), depth + 1)?;
        } else if kind == "text" {
            let bytes = entity.content().0;
            let letter = &mut self.letters[letter];
            let text = if subtype == Some("html") { &mut letter.html } else { &mut letter.plain };
            let is_plain = bytes.is_ascii() && !bytes.contains(&0);
            match attribute("charset")
                .filter(|_| !is_plain)
                .and_then(|charset| charset_decoder(charset.as_bytes()))
            {
                Some(decode) => text.push_str(&decode(&bytes)),
                None => text.push_str(&String::from_utf8_lossy(&bytes)),
            }
            text.push_str("\n\n");
        }
        Ok(())
    }
}
