//! The email of Iridium's commercial gateway and of the US Department of Defense's.

use chrono::{DateTime, NaiveDateTime, Utc};

use super::Findings;
use super::letter::{Attachment, Letter};
use super::report::{FieldError, Report};
use crate::file_name::parse_file_name;
use crate::{Imei, Session, printable};

const TIME: &str = "time of session (utc)";

/// Adds the sessions of one letter: several, if several emails were forwarded inline.
pub(super) fn sessions(letter: &Letter, text: &Report, findings: &mut Findings) {
    let mut unclaimed: Vec<&Attachment> = letter.attachments.iter().collect();
    let cuts: Vec<Report> = text.cut_before("momsn").collect();
    let is_report = |cut: &Report| {
        cut.after("momsn").is_ok()
            && (cut.has("session") || cut.has("size"))
            && !cut.has("sbd.sessionat")
    };
    let alone = cuts.iter().filter(|cut| is_report(cut)).count() == 1 && unclaimed.len() == 1;
    let in_subject = unit(&Report::new(&letter.subject));
    let mut quoted = None;
    for cut in &cuts {
        if is_report(cut) {
            findings.add(session(cut, quoted.or(in_subject), &mut unclaimed, alone));
        }
        // An inline forward quotes its subject before its report.
        quoted = unit(cut).or(quoted);
    }
    findings.faults.extend(
        unclaimed.iter().map(|attachment| {
            format!("no session is reported for {}", printable(&attachment.name))
        }),
    );
}

/// Such as `Thu Apr 29 12:00:13 2010`, at the start of `text`.
pub(super) fn gateway_time(text: &str) -> Option<DateTime<Utc>> {
    let (_weekday, rest) = text.split_once(' ')?;
    let (time, _) = NaiveDateTime::parse_and_remainder(rest, "%b %d %H:%M:%S %Y").ok()?;
    Some(time.and_utc())
}

fn unit(text: &Report) -> Option<Imei> {
    text.number("from unit").ok()
}

fn session(
    report: &Report,
    unit: Option<Imei>,
    unclaimed: &mut Vec<&Attachment>,
    alone: bool,
) -> Result<Session, FieldError> {
    let momsn = report.number("momsn")?;
    let time = report.parse(TIME, gateway_time)?;
    let status = report.number("session status")?;
    let size: usize = report.number("message size (bytes)")?;

    // A failed session shares its MOMSN with the good one after it, and has no attachment.
    let named = |attachment: &Attachment| {
        parse_file_name(&attachment.name).filter(|&(_, number)| number == momsn && size > 0)
    };
    let place = (unclaimed
        .iter()
        .position(|attachment| named(attachment).is_some_and(|(imei, _)| Some(imei) == unit)))
    .or_else(|| unclaimed.iter().position(|attachment| named(attachment).is_some()))
    .or(alone.then_some(0));
    let attachment = place.map(|place| unclaimed.remove(place));
    let in_name =
        attachment.and_then(|attachment| parse_file_name(&attachment.name)).map(|(imei, _)| imei);
    let (payload, damage) = payload(attachment, size);
    Ok(Session {
        imei: in_name.or(unit).ok_or(FieldError::Missing("IMEI"))?,
        momsn,
        mtmsn: report.number("mtmsn").unwrap_or(0),
        time,
        status,
        estimate: report
            .cut_before("unit location")
            .nth(1)
            .and_then(|place| place.estimate(["lat", "long", "cepradius"])),
        payload,
        damage,
    })
}

/// As much of the attachment as could be read, and its damage.
fn payload(attachment: Option<&Attachment>, size: usize) -> (Vec<u8>, Option<String>) {
    let Some(Attachment { content, .. }) = attachment else {
        return (
            Vec::new(),
            (size > 0).then(|| format!("the attachment of {size} bytes is missing")),
        );
    };
    let damage = match (content.of_size(size), content.bytes.len()) {
        (Some(confirmed), _) => return (confirmed.to_vec(), None),
        (None, length) if length == size => "the attachment's encoding is broken".to_owned(),
        (None, length) => {
            format!("the attachment has {length} bytes, but the stated size is {size}")
        }
    };
    (content.bytes.to_vec(), Some(damage))
}
