//! What RockBLOCK posts: a form, or JSON with a token that repeats and signs its fields.

use chrono::{DateTime, NaiveDateTime, Utc};
use serde_json::Value;

use super::Content;
use super::signature::{SignatureFault, Token, VendorKey};
use crate::email::FieldError;
use crate::lingo::field;
use crate::{Estimate, Session, printable};

const STATUS: &str = "iridium_session_status";
const TIME: &str = "transmit_time";
const POSITION: [&str; 3] = ["iridium_latitude", "iridium_longitude", "iridium_cep"];

/// The portal's test button sends one of these under a real IMEI, and with no status.
const TEST_PAYLOADS: [&[u8]; 4] = [
    b"Abcdefghijklmnopqrstuvwxyz1234567890",
    b"Hello! This is a test message from RockBLOCK!",
    b"One small step for a man one giant leap for mankind",
    b"There are 10 types of people who understand binary",
];

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("it is not whole JSON ({0})")]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Signature(#[from] SignatureFault),
    #[error(transparent)]
    Field(#[from] FieldError),
}

/// Of JSON it reads only the token. Who has signed that is for [`check_signature`] to say.
pub(super) fn read(body: &str) -> Result<Content, Fault> {
    let fields = if body.starts_with('{') {
        token_of(&serde_json::from_str(body)?)?.claims
    } else {
        form_urlencoded::parse(body.as_bytes()).collect()
    };
    let session = session(&fields)?;
    if fields.get(STATUS).is_none() && TEST_PAYLOADS.contains(&&session.payload[..]) {
        return Ok(Content::Test(format!("RockBLOCK's test message for {}", session.imei)));
    }
    Ok(Content::Session(session))
}

/// A form has no signature, and broken JSON gives no session, so both pass.
pub(super) fn check_signature(body: &str, keys: &[VendorKey]) -> Result<(), SignatureFault> {
    match serde_json::from_str(body) {
        Ok(message @ Value::Object(_)) => token_of(&message)?.verify(keys),
        _ => Ok(()),
    }
}

/// The token, unless the body beside it tells of another session.
fn token_of(message: &Value) -> Result<Token<'_>, SignatureFault> {
    let token = Token::parse(message["JWT"].as_str().ok_or(SignatureFault::Missing)?)?;
    let differs = |&name: &&'static str| {
        let [given, signed] = [message, &token.claims].map(|it| field::<String>(it, name).ok());
        given.zip(signed).is_some_and(|(given, signed)| {
            // The body has numbers where the token has text, so 4 may stand beside "4.0".
            let [one, other] = [&given, &signed].map(|text| text.parse::<f64>().ok());
            let is_same_number = name != "data" && one.is_some() && one == other;
            given != signed && !is_same_number
        })
    };
    match ["imei", "momsn", "data", TIME, STATUS].into_iter().chain(POSITION).find(differs) {
        Some(name) => Err(SignatureFault::Changed(name)),
        None => Ok(token),
    }
}

fn session(fields: &Value) -> Result<Session, FieldError> {
    let digits: String = field(fields, "data").unwrap_or_default();
    let (payload, damage) = match hex::decode(digits) {
        Ok(payload) => (payload, None),
        Err(error) => (Vec::new(), Some(format!("its data is not whole hex ({error})"))),
    };
    let [latitude, longitude, radius] = POSITION.map(|name| field(fields, name).ok());
    Ok(Session {
        imei: field(fields, "imei")?,
        momsn: field(fields, "momsn")?,
        mtmsn: 0,
        time: time(fields)?,
        status: if fields.get(STATUS).is_some() { field(fields, STATUS)? } else { 0 },
        estimate: latitude
            .zip(longitude)
            .and_then(|(latitude, longitude)| Estimate::if_possible(latitude, longitude, radius)),
        payload,
        damage,
    })
}

fn time(fields: &Value) -> Result<DateTime<Utc>, FieldError> {
    let text: String = field(fields, TIME)?;
    let usual = NaiveDateTime::parse_from_str(&text, "%y-%m-%d %H:%M:%S").map(|it| it.and_utc());
    let time = usual.or_else(|_| DateTime::parse_from_rfc3339(&text).map(|it| it.to_utc()));
    time.map_err(|_| FieldError::Unreadable(TIME, printable(&text)))
}
