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
    let (payload, damage) = payload(message);
    Ok(Session {
        imei: field(message, "sbd.imei").or_else(|_| field(message, "identity.hardware.imei"))?,
        momsn,
        mtmsn: field(message, "sbd.mtmsn").unwrap_or(0),
        time: time(message, "sbd.sessionAt")?,
        status: 0,
        estimate: estimate(message),
        payload,
        damage,
    })
}

/// A Certus (IMT) message. It has no MOMSN, and no time but that at which Cloudloop got it.
pub(crate) fn certus_session(message: &Value) -> Result<Session, FieldError> {
    let imei = field(message, "identity.hardware.imei")?;
    let (payload, damage) = payload(message);
    let failed_check =
        field(message, "imt.crcError").unwrap_or(false).then(|| "its CRC is wrong".to_owned());
    Ok(Session {
        damage: damage.or(failed_check),
        ..Session::bare(imei, 0, time(message, "receivedAt")?, payload)
    })
}

/// The payload, and its damage.
fn payload(message: &Value) -> (Vec<u8>, Option<String>) {
    let digits = message.get("message").and_then(Value::as_str).unwrap_or_default();
    match base64::engine::general_purpose::STANDARD.decode(digits) {
        Ok(payload) => (payload, None),
        Err(_) => (Vec::new(), Some("the message is not whole base64".to_owned())),
    }
}

fn value_at<'a>(message: &'a Value, path: &'static str) -> Result<&'a Value, FieldError> {
    let value = path.split('.').try_fold(message, |value, key| value.get(key));
    value.ok_or(FieldError::Missing(path))
}

/// The value at a dotted `path`, whether it is written as a number or as text.
pub(crate) fn field<T: FromStr>(message: &Value, path: &'static str) -> Result<T, FieldError> {
    let value = value_at(message, path)?;
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    text.parse().map_err(|_| FieldError::Unreadable(path, printable(&text)))
}

fn time(message: &Value, path: &'static str) -> Result<DateTime<Utc>, FieldError> {
    let parts = value_at(message, path)?;
    let read = || {
        let part = |name| field::<u16>(parts, name).ok();
        let number = |name| part(name).map(u32::from);
        let day = NaiveDate::from_ymd_opt(part("year")?.into(), number("month")?, number("day")?)?;
        day.and_hms_opt(number("hour")?, number("minute")?, number("second")?)
    };
    let impossible = || FieldError::Unreadable(path, "there is no such time".to_owned());
    Ok(read().ok_or_else(impossible)?.and_utc())
}

fn estimate(message: &Value) -> Option<Estimate> {
    let number = |path| field(message, path).ok();
    Estimate::if_possible(
        number("sbd.location.latitude")?,
        number("sbd.location.longitude")?,
        number("sbd.location.cep"),
    )
}
