//! DirectIP on the wire: one message, and its confirmation.

use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::connection::Connection;
use super::intake::Refusal;
use crate::route::directip::{PREFIX_BYTES, REVISION, confirmation};

/// Twice the longest message that the gateway sends.
const MAX_MESSAGE_BYTES: usize = 4096;
/// Bytes of an unknown revision state no length, so a pause ends them.
const PAUSE: Duration = Duration::from_secs(1);

enum Ending {
    Whole,
    CutShort,
    TooLong,
}

/// The gateway sends in order, so what is whole is confirmed even if it cannot be read: refusing
/// it would hold up all that follows. What is cut short is kept too, and is asked for again.
pub(super) async fn exchange(
    connection: &Connection,
    stream: &mut (impl AsyncRead + AsyncWrite + Unpin),
) {
    let mut raw = Vec::new();
    let is_stored = match read(stream, &mut raw).await {
        Ending::Whole => connection.store(connection.receipt(raw)).await,
        Ending::CutShort => {
            connection.store(connection.receipt(raw)).await;
            false
        }
        Ending::TooLong => {
            let cause = format!("its message is over the size limit of {MAX_MESSAGE_BYTES} bytes");
            connection.refuse(Refusal::OfSender(cause));
            false
        }
    };
    // A gateway that wants no confirmation has closed already.
    let _ = stream.write_all(&confirmation(is_stored)).await;
}

async fn read(stream: &mut (impl AsyncRead + Unpin), raw: &mut Vec<u8>) -> Ending {
    raw.reserve(MAX_MESSAGE_BYTES);
    loop {
        let length = match raw[..] {
            [REVISION, high, low, ..] => {
                PREFIX_BYTES + usize::from(u16::from_be_bytes([high, low]))
            }
            [REVISION, ..] | [] => PREFIX_BYTES,
            _ => return read_unknown(stream, raw).await,
        };
        if length > MAX_MESSAGE_BYTES {
            return Ending::TooLong;
        }
        // Bytes past the stated length are kept, and make the message one that is shown as unreadable.
        if raw.len() >= length {
            return Ending::Whole;
        }
        let Ok(1..) = stream.read_buf(raw).await else { return Ending::CutShort };
    }
}

async fn read_unknown(stream: &mut (impl AsyncRead + Unpin), raw: &mut Vec<u8>) -> Ending {
    while raw.len() <= MAX_MESSAGE_BYTES {
        let more = tokio::time::timeout(PAUSE, stream.read_buf(raw)).await;
        let Ok(Ok(1..)) = more else { return Ending::Whole };
    }
    Ending::TooLong
}
