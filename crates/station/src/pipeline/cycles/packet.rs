//! Where the store has one packet.

use std::ops::Range;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::pipeline::{History, SessionId};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::pipeline) struct Packet {
    pub(in crate::pipeline) session: SessionId,
    /// Its place in the session's payload.
    pub(in crate::pipeline) bytes: Range<usize>,
    pub(in crate::pipeline) cycle: i32,
    /// The reset before it was no later than this. A packet with a topic was made at this time.
    #[serde(with = "chrono::serde::ts_seconds")]
    pub(in crate::pipeline) reset_by: DateTime<Utc>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(in crate::pipeline) topic: Option<u8>,
}

/// The bytes of each of `packets`.
pub(super) fn load(history: &dyn History, packets: &[Packet]) -> Result<Vec<Vec<u8>>> {
    let mut loaded = Vec::with_capacity(packets.len());
    for of_one_session in packets.chunk_by(|one, next| one.session == next.session) {
        let payload = history.session(of_one_session[0].session)?.session.payload;
        let bytes =
            |packet: &Packet| payload.get(packet.bytes.clone()).unwrap_or_default().to_vec();
        loaded.extend(of_one_session.iter().map(bytes));
    }
    Ok(loaded)
}
