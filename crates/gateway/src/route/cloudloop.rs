//! What Cloudloop posts: one message in Lingo.

use serde_json::Value;

use super::Content;
use crate::email::FieldError;
use crate::{lingo, printable};

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("it is not JSON ({0}); have Cloudloop send the format Lingo")]
    Json(#[from] serde_json::Error),
    #[error("it is not in Lingo; have Cloudloop send that format")]
    NotLingo,
    #[error(transparent)]
    Field(#[from] FieldError),
}

pub(super) fn read(body: &str) -> Result<Content, Fault> {
    let message: Value = serde_json::from_str(body)?;
    if message["sbd"].is_object() {
        Ok(Content::Session(lingo::session(&message)?))
    } else if message["imt"].is_object() {
        let id: String = lingo::field(&message, "id")?;
        Ok(Content::Certus { session: lingo::certus_session(&message)?, id: printable(&id) })
    } else if lingo::recognises(&message) {
        Ok(Content::Test("Cloudloop's test message".to_owned()))
    } else {
        Err(Fault::NotLingo)
    }
}
