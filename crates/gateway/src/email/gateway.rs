//! The email of Iridium's commercial gateway and of the US Department of Defense's.

use chrono::NaiveDateTime;

use super::mime::{Attachment, Letter};
use super::report::{FieldError, Report};
use crate::session::parse_file_name;
use crate::{Imei, Session, printable};

const TIME: &str = "time of session (utc)";

/// Adds the sessions of one letter: several, if several emails were forwarded inline.
pub(super) fn sessions(
    letter: &Letter,
    text: &Report,
    sessions: &mut Vec<Session>,
    faults: &mut Vec<String>,
) {
    let mut unclaimed: Vec<&Attachment> = letter.attachments.iter().collect();
    let cuts: Vec<Report> = text.cut_before("momsn").collect();
    let is_report =
        |cut: &Report| cut.after("momsn").is_ok() && (cut.has("session") || cut.has("size"));
    let alone = cuts.iter().filter(|cut| is_report(cut)).count() == 1 && unclaimed.len() == 1;
    let in_subject = unit(&Report::new(&letter.subject));
    let mut quoted = None;
    for cut in &cuts {
        if is_report(cut) {
            match session(cut, quoted.or(in_subject), &mut unclaimed, alone) {
                Ok(session) => sessions.push(session),
                Err(fault) => faults.push(fault.to_string()),
            }
        }
        // An inline forward quotes its subject before its report.
        quoted = unit(cut).or(quoted);
    }
    faults.extend(
        unclaimed.iter().map(|attachment| {
            format!("no session is reported for {}", printable(&attachment.name))
        }),
    );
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
    let time = report.parse(TIME, |rest| {
        let (_weekday, rest) = rest.split_once(' ')?;
        NaiveDateTime::parse_and_remainder(rest, "%b %d %H:%M:%S %Y")
            .ok()
            .map(|(time, _)| time.and_utc())
    })?;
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
    let damage = match attachment {
        None if size > 0 => Some(format!("the attachment of {size} bytes is missing")),
        Some(Attachment { bytes, .. }) if bytes.len() != size => {
            Some(format!("the attachment has {} bytes, but the stated size is {size}", bytes.len()))
        }
        Some(Attachment { intact: false, .. }) => {
            Some("the attachment's encoding is broken".to_owned())
        }
        _ => None,
    };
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
        payload: attachment.map(|attachment| attachment.bytes.clone()).unwrap_or_default(),
        damage,
    })
}
