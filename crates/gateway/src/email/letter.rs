//! Finds every email within an email, and what each holds, however it was packed.

use memchr::memmem;

use super::base64::Content;
use super::mime::{self, Entity, MAX_HEADER_BYTES};
use super::{FieldError, tnef};
use crate::{Session, lingo, printable};

const MAX_NESTING: usize = 32;
const MAX_PARTS: usize = 4096;
const MAX_SESSIONS: usize = 1000;
/// One message in Lingo has about 1 kB, and up to 135 kB of base64.
const MAX_JSON_BYTES: usize = 256 << 10;

#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(super) enum Limit {
    #[error("it is over the size limit of {} MiB", super::MAX_EMAIL_BYTES >> 20)]
    Size,
    #[error("its parts are over the nesting limit of {MAX_NESTING}")]
    Nesting,
    #[error("it is over the limit of {MAX_PARTS} parts")]
    Parts,
    #[error("it is over the limit of {MAX_SESSIONS} sessions")]
    Sessions,
    #[error("its headers are over the size limit of {} KiB", MAX_HEADER_BYTES >> 10)]
    Headers,
}

/// An email without the emails that are attached to it.
#[derive(Debug, Default)]
pub(super) struct Letter {
    pub(super) subject: String,
    pub(super) plain: String,
    pub(super) html: String,
    /// The body in `winmail.dat`, which is often a copy of the plain one.
    pub(super) packed_text: String,
    /// Only those whose name ends in `.sbd`.
    pub(super) attachments: Vec<Attachment>,
    /// What its attachments in Cloudloop's JSON say.
    pub(super) lingo: Vec<Result<Session, FieldError>>,
    /// Why some attachments that may hold a report are not read.
    pub(super) faults: Vec<String>,
}

#[derive(Debug)]
pub(super) struct Attachment {
    pub(super) name: String,
    pub(super) content: Content<'static>,
}

impl Letter {
    /// At least as many as the sessions that it reports.
    fn mentions_of_reports(&self) -> usize {
        let count = |text: &String| {
            let text = text.as_bytes().to_ascii_lowercase();
            memmem::find_iter(&text, b"momsn").count()
        };
        count(&self.plain)
            .max(count(&self.html))
            .max(count(&self.packed_text))
            .max(self.lingo.len())
    }
}

/// `email` and every email within it, outermost first.
pub(super) fn letters(email: &Entity<'_>) -> Result<Vec<Letter>, Limit> {
    let mut walk = Walk::default();
    walk.letter(email, 0)?;
    let sessions: usize = walk.letters.iter().map(Letter::mentions_of_reports).sum();
    if sessions > MAX_SESSIONS { Err(Limit::Sessions) } else { Ok(walk.letters) }
}

#[derive(Default)]
struct Walk {
    letters: Vec<Letter>,
    parts: usize,
}

/// Where a part lies: in which letter, and how deep in the outermost one.
#[derive(Clone, Copy)]
struct Place {
    letter: usize,
    depth: usize,
}

impl Place {
    fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
}

/// A part that holds no other parts by MIME's rules.
struct File<'a> {
    name: &'a str,
    media_type: (&'a str, &'a str),
    charset: Option<&'a str>,
    content: Content<'a>,
}

const PLAIN_TEXT: (&str, &str) = ("text", "plain");

impl Walk {
    fn begin_letter(&mut self, subject: &str, depth: usize) -> Place {
        self.letters.push(Letter { subject: subject.to_owned(), ..Letter::default() });
        Place { letter: self.letters.len() - 1, depth }
    }

    fn letter(&mut self, entity: &Entity<'_>, depth: usize) -> Result<(), Limit> {
        let place = self.begin_letter(entity.subject(), depth);
        self.part(entity, place, PLAIN_TEXT)
    }

    fn count_part(&mut self, place: Place) -> Result<(), Limit> {
        self.parts += 1;
        match () {
            () if place.depth > MAX_NESTING => Err(Limit::Nesting),
            () if self.parts > MAX_PARTS => Err(Limit::Parts),
            () => Ok(()),
        }
    }

    fn part(
        &mut self,
        entity: &Entity<'_>,
        place: Place,
        usual_type: (&str, &str),
    ) -> Result<(), Limit> {
        self.count_part(place)?;
        if entity.header_bytes() > MAX_HEADER_BYTES {
            return Err(Limit::Headers);
        }
        let media_type = entity.media_type().unwrap_or(usual_type);
        if let (("multipart", subtype), Some(boundary)) = (media_type, entity.attribute("boundary"))
        {
            let usual_type = if subtype == "digest" { ("message", "rfc822") } else { PLAIN_TEXT };
            let mut parts = entity.parts(boundary);
            return parts
                .try_for_each(|part| self.part(&Entity::parse(part), place.deeper(), usual_type));
        }
        let charset = entity.attribute("charset");
        self.file(
            File { name: entity.name(), media_type, charset, content: entity.content() },
            place,
        )
    }

    fn file(&mut self, file: File<'_>, place: Place) -> Result<(), Limit> {
        let File { name, media_type: (kind, subtype), charset, content } = file;
        let letter = &mut self.letters[place.letter];
        if let Some(name) = payload_name(name) {
            letter
                .attachments
                .push(Attachment { name: name.to_owned(), content: content.into_owned() });
            return Ok(());
        }
        let bytes = &content.bytes;
        if tnef::recognises(bytes) {
            return self.winmail(bytes, place.deeper());
        }
        if kind == "message" || has_extension(name, "eml") {
            return self.letter(&Entity::parse(mime::without_postmark(bytes)), place.depth + 1);
        }
        if let Some(session) = lingo_in(bytes) {
            letter.lingo.push(session);
            return Ok(());
        }
        let recoded = mime::is_utf16(bytes).then(|| mime::in_charset(bytes, None));
        let source = recoded.as_ref().map_or(&bytes[..], String::as_bytes);
        if is_source_of_email(source, !name.is_empty()) {
            return self.saved_emails(source, place.depth + 1);
        }
        if kind == "text" || has_extension(name, "txt") {
            let body = if subtype == "html" { &mut letter.html } else { &mut letter.plain };
            body.push_str(&mime::in_charset(bytes, charset));
            body.push_str("\n\n");
        } else if speaks_of_sbd(bytes) {
            let name = printable(name);
            letter.faults.push(format!(
                "the attachment \"{name}\" holds SBD mail in a form that is not read"
            ));
        }
        Ok(())
    }

    /// One email, or an mbox of them.
    fn saved_emails(&mut self, source: &[u8], depth: usize) -> Result<(), Limit> {
        for span in crate::files::mbox_spans(source).unwrap_or_default() {
            let email = mime::without_postmark(&source[span.start as usize..span.end as usize]);
            self.letter(&Entity::parse(email), depth)?;
        }
        Ok(())
    }

    fn winmail(&mut self, bytes: &[u8], place: Place) -> Result<(), Limit> {
        self.count_part(place)?;
        let unpacked = tnef::unpack(bytes);
        let letter = &mut self.letters[place.letter];
        if letter.subject.is_empty() {
            letter.subject = unpacked.subject;
        }
        let has_plain = !unpacked.plain.trim().is_empty();
        letter.packed_text +=
            &if has_plain { unpacked.plain } else { mime::html_as_text(&unpacked.html) };
        if unpacked.is_broken {
            letter.faults.push("its winmail.dat is cut short or damaged".to_owned());
        }
        for tnef::File { name, bytes } in unpacked.files {
            self.count_part(place)?;
            let is_email = tnef::recognises(bytes);
            let place = if is_email { self.begin_letter("", place.depth) } else { place };
            let content = Content::whole(bytes);
            self.file(File { name: &name, media_type: ("", ""), charset: None, content }, place)?;
        }
        Ok(())
    }
}

fn has_extension(name: &str, wanted: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case(wanted))
}

/// The name up to its `.sbd`, after which a mail filter may have put an extension of its own.
fn payload_name(name: &str) -> Option<&str> {
    let is_renamed = ["txt", "bin", "dat"].iter().any(|added| has_extension(name, added));
    let name = name.rsplit_once('.').filter(|_| is_renamed).map_or(name, |(stem, _)| stem);
    has_extension(name, "sbd").then_some(name)
}

fn lingo_in(bytes: &[u8]) -> Option<Result<Session, FieldError>> {
    let is_object = bytes.trim_ascii_start().starts_with(b"{") && bytes.len() <= MAX_JSON_BYTES;
    let message = is_object.then(|| serde_json::from_slice(bytes).ok())??;
    lingo::recognises(&message).then(|| lingo::session(&message))
}

/// Whether `text` is an email with its MIME headers. An inline forward also starts with headers,
/// but has none of those.
fn is_source_of_email(text: &[u8], is_attached: bool) -> bool {
    // Nearly every body ends here, without being parsed.
    if !is_attached && memmem::find(text, b"oundary=").is_none() {
        return false;
    }
    let entity = Entity::parse(mime::without_postmark(text));
    entity.attribute("boundary").is_some() || is_attached && entity.encoding().is_some()
}

/// As Outlook's `.msg` does in UTF-16, or a zip file in its list of names.
fn speaks_of_sbd(bytes: &[u8]) -> bool {
    let signs: [&[u8]; 2] =
        if bytes.starts_with(b"PK") { [b".sbd", b".eml"] } else { [b"MOMSN:", b"M\0O\0M\0S\0N\0"] };
    signs.iter().any(|sign| memmem::find(bytes, sign).is_some())
}
