//! XBT messages from files of Argos packets.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use chrono::{DateTime, Utc};
use sbdshore_decode::xbt::argos::{Joiner, PACKET_BYTES};

use super::{Args, Payload};

/// What the packets of all the files gave.
#[derive(Debug, Default)]
pub(super) struct Joined {
    pub(super) messages: Vec<Payload>,
    pub(super) failures: usize,
}

/// A bad packet is no failure by itself, since each is sent many times.
pub(super) fn join(args: &Args) -> Result<Joined> {
    let (mut joiner, mut joined) = (Joiner::default(), Joined::default());
    for path in &args.files {
        let Payload { bytes, time } = packets_in(path, args.time())
            .with_context(|| format!("cannot read {}", path.display()))?;
        for (packet, number) in bytes.as_chunks().0.iter().zip(1..) {
            match joiner.push(packet) {
                Ok(message) => joined.messages.extend(message.map(|bytes| Payload { bytes, time })),
                Err(cause) => {
                    tracing::warn!("{}: packet {number} is left out: {cause}", path.display());
                }
            }
        }
    }
    for unfinished in joiner.finish() {
        tracing::warn!("incomplete message: {unfinished}");
        joined.failures += 1;
    }
    joined.failures += usize::from(joined.messages.is_empty());
    Ok(joined)
}

fn packets_in(path: &Path, time: Option<DateTime<Utc>>) -> Result<Payload> {
    let mut payload = Payload::read(path, time)?;
    let letters = payload.bytes.iter().copied().filter(|letter| !letter.is_ascii_whitespace());
    let digits: Vec<u8> = letters.collect();
    if digits.iter().all(u8::is_ascii_hexdigit) {
        let (count, each) = (digits.len(), 2 * PACKET_BYTES);
        ensure!(
            count > 0 && count % each == 0,
            "it has {count} hex digits, and an Argos packet has {each}"
        );
        payload.bytes = hex::decode(digits)?;
    }
    let count = payload.bytes.len();
    ensure!(
        count % PACKET_BYTES == 0,
        "it has {count} bytes, and an Argos packet has {PACKET_BYTES}"
    );
    Ok(payload)
}
