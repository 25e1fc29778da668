//! The email of the reseller RockBLOCK, which has the payload as hex in its body.

use chrono::NaiveDateTime;

use super::report::{FieldError, Report};
use crate::Session;

/// A text payload is repeated after the report, and must not be taken for another one.
pub(super) fn recognises(report: &Report) -> bool {
    let gateway = report.place_of("time of session").unwrap_or(usize::MAX);
    report.place_of("transmit time").is_some_and(|place| place < gateway)
}

pub(super) fn session(report: &Report) -> Result<Session, FieldError> {
    let time = report.parse("transmit time", |rest| {
        let parse = |format| NaiveDateTime::parse_and_remainder(rest, format).ok();
        parse("%Y-%m-%dt%H:%M:%S")
            .or_else(|| parse("%y-%m-%d %H:%M:%S"))
            .map(|(time, _)| time.and_utc())
    })?;
    let (payload, damage) = match report.after("data") {
        Ok(rest) => payload(rest),
        Err(_) => {
            (Vec::new(), (!report.has("no data")).then(|| "the Data line is missing".to_owned()))
        }
    };
    Ok(Session {
        imei: report.number("imei")?,
        momsn: report.number("momsn")?,
        mtmsn: 0,
        time,
        status: report.number("session status")?,
        estimate: report.estimate(["iridium latitude", "iridium longitude", "iridium cep"]),
        payload,
        damage,
    })
}

fn payload(rest: &str) -> (Vec<u8>, Option<String>) {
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
