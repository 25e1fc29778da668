//! The email of the reseller RockBLOCK, which has the payload as hex in its body.

use std::ops::Range;

use chrono::NaiveDateTime;

use super::Findings;
use super::report::{FieldError, Report};
use crate::Session;

const TIME: &str = "transmit time";

/// Adds the session of each report in `text`, and returns the text that is in none of them.
pub(super) fn take_reports(text: Report, findings: &mut Findings) -> Report {
    if !text.has(TIME) {
        return text;
    }
    let mut rest = Report::default();
    let mut from = 0;
    while let Some(span) = next_report(&text, from) {
        rest.append(&text.part(from..span.start));
        let session = session(&text.part(span.clone()));
        let echo_end = session.as_ref().map_or(Some(span.end), |it| end_of_echo(&text, &span, it));
        findings.add(session);
        let Some(end) = echo_end else {
            findings
                .faults
                .push("a text payload cannot be told from the reports after it".to_owned());
            return rest;
        };
        from = end;
    }
    rest.append(&text.part(from..text.text().len()));
    rest
}

/// A report ends where the next one begins, be that RockBLOCK's or the gateway's.
fn next_report(text: &Report, from: usize) -> Option<Range<usize>> {
    let text_end = text.text().len();
    let time = text.fields(TIME, from..text_end).next()?;
    let after = time + TIME.len();
    let next = text.fields(TIME, after..text_end).next();
    let mut end = next.map_or(text_end, |next| start_of_report(text, after..next));
    if let Some(gateways) = text.fields("time of session (utc)", after..end).next() {
        let momsn = text.fields("momsn", after..gateways).last().unwrap_or(gateways);
        // An inline forward quotes its subject, which names the modem, before its report.
        end = text.fields("from unit", after..momsn).last().unwrap_or(momsn);
    }
    Some(start_of_report(text, from..time)..end)
}

/// The IMEI and the MOMSN stand just before the time, at which `before` ends.
fn start_of_report(text: &Report, before: Range<usize>) -> usize {
    let labels = ["imei", "momsn"].map(|label| text.fields(label, before.clone()).last());
    labels.into_iter().flatten().min().unwrap_or(before.end)
}

/// A text payload is repeated after its report, and must not be taken for another one. Returns
/// where to read on, or `None` if a repeat that could mislead is not found.
fn end_of_echo(text: &Report, span: &Range<usize>, session: &Session) -> Option<usize> {
    let echo = Report::new(&String::from_utf8_lossy(&session.payload));
    if !echo.has(TIME) && !echo.has("time of session") || span.end == text.text().len() {
        return Some(span.end);
    }
    let echo = echo.text().trim();
    let start = span.start + text.text()[span.start..].find(echo)?;
    Some(span.end.max(start + echo.len()))
}

fn session(report: &Report) -> Result<Session, FieldError> {
    let time = report.parse(TIME, |rest| {
        let parse = |format| NaiveDateTime::parse_and_remainder(rest, format).ok();
        parse("%Y-%m-%dt%H:%M:%S")
            .or_else(|| parse("%y-%m-%d %H:%M:%S"))
            .map(|(time, _)| time.and_utc())
    })?;
    let (payload, damage) = payload(report);
    let status = match report.number("session status") {
        Err(FieldError::Missing(_)) => 0,
        status => status?,
    };
    Ok(Session {
        imei: report.number("imei")?,
        momsn: report.number("momsn")?,
        mtmsn: 0,
        time,
        status,
        estimate: report.estimate(["iridium latitude", "iridium longitude", "iridium cep"]),
        payload,
        damage,
    })
}

/// The payload after the time, and its damage. A footer may speak of data too, so the first mention counts.
fn payload(report: &Report) -> (Vec<u8>, Option<String>) {
    let lines = report.part(report.place_of(TIME).unwrap_or(0)..report.text().len());
    let data = lines.fields("data", 0..lines.text().len()).next();
    let no_data = lines.place_of("no data").filter(|&place| data.is_none_or(|data| place < data));
    match (lines.after("data"), no_data) {
        (_, Some(_)) => (Vec::new(), None),
        (Ok(rest), None) => from_hex(rest),
        (Err(_), None) => (Vec::new(), Some("the Data line is missing".to_owned())),
    }
}

fn from_hex(rest: &str) -> (Vec<u8>, Option<String>) {
    /// A mail client wraps a line no shorter than this.
    const WRAPPED_DIGITS: usize = 60;
    let mut digits = String::new();
    for word in rest.lines().next().unwrap_or_default().split_whitespace() {
        if digits.is_empty() || word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            digits.push_str(word);
            if word.len() >= WRAPPED_DIGITS {
                continue;
            }
        }
        break;
    }
    match hex::decode(&digits) {
        Ok(bytes) => (bytes, None),
        Err(error) => (Vec::new(), Some(format!("the Data line is not whole hex ({error})"))),
    }
}
