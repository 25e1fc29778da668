//! A message in Lingo, the JSON of the reseller platform Cloudloop.

use std::str::FromStr;

use base64::Engine;
use chrono::{DateTime, NaiveDate, Utc};
use serde_json::Value;

use crate::email::FieldError;
use crate::{Estimate, Session, printable};

/// Whether `message` is Lingo, if only a test message with no session.
pub(crate) fn recognises(message: &Value) -> bool {
    message.get("receivedAt").is_some() || message.pointer("/sbd/momsn").is_some()
}

/// Its payload is empty if it has no `message`.
pub(crate) fn session(message: &Value) -> Result<Session, FieldError> {
    let momsn = field(message, "sbd.momsn")?;
    let status: String = field(message, "sbd.status")?;
    if status != "SESSION_STATUS_OK" {
        return Err(FieldError::Unreadable("sbd.status", printable(&status)));
    }
    let digits = message.get("message").and_then(Value::as_str).unwrap_or_default();
    let (payload, damage) = match base64::engine::general_purpose::STANDARD.decode(digits) {
        Ok(payload) => (payload, None),
        Err(_) => (Vec::new(), Some("the message is not whole base64".to_owned())),
    };
    Ok(Session {
        imei: field(message, "sbd.imei").or_else(|_| field(message, "identity.hardware.imei"))?,
        momsn,
        mtmsn: field(message, "sbd.mtmsn").unwrap_or(0),
        time: time(message)?,
        status: 0,
        estimate: estimate(message),
        payload,
        damage,
    })
}

/// The value at a dotted `path`, whether it is written as a number or as text.
fn field<T: FromStr>(message: &Value, path: &'static str) -> Result<T, FieldError> {
    let value = path.split('.').try_fold(message, |value, key| value.get(key));
    let value = value.ok_or(FieldError::Missing(path))?;
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    text.parse().map_err(|_| FieldError::Unreadable(path, printable(&text)))
}

fn time(message: &Value) -> Result<DateTime<Utc>, FieldError> {
    let day = NaiveDate::from_ymd_opt(
        field::<u16>(message, "sbd.sessionAt.year")?.into(),
        field(message, "sbd.sessionAt.month")?,
        field(message, "sbd.sessionAt.day")?,
    );
    let hour = field(message, "sbd.sessionAt.hour")?;
    let minute = field(message, "sbd.sessionAt.minute")?;
    let second = field(message, "sbd.sessionAt.second")?;
    let time = day.and_then(|day| day.and_hms_opt(hour, minute, second));
    let impossible = || FieldError::Unreadable("sbd.sessionAt", "there is no such time".to_owned());
    Ok(time.ok_or_else(impossible)?.and_utc())
}

fn estimate(message: &Value) -> Option<Estimate> {
    let number = |path| field(message, path).ok();
    Estimate::if_possible(
        number("sbd.location.latitude")?,
        number("sbd.location.longitude")?,
        number("sbd.location.cep"),
    )
}
