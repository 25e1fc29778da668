//! Whether a dive's packets have all come.

use std::collections::BTreeSet;

use sbdshore_decode::solo2::{Content, Message};

use crate::Progress;

const DUMP_PARTS: usize = 4;

pub(super) fn of(packets: &[Message]) -> Progress {
    let have: BTreeSet<usize> = packets.iter().map(|message| message.packet.into()).collect();
    let seen = have.last().map_or(0, |last| last + 1);
    let stated =
        packets.iter().filter_map(|message| message.packets_in_dive).max().map(usize::from);
    let count = seen.max(stated.unwrap_or(0));
    let missing: Vec<usize> = (0..count).filter(|packet| !have.contains(packet)).collect();
    let blocks = || packets.iter().flat_map(|message| &message.blocks);
    let dump_parts = blocks().filter(|block| matches!(block, Content::Dump(_))).count();
    let is_alamo = |block: &Content| matches!(block, Content::Mission(f0) if f0.starts.is_some());

    let dive = packets.first().map_or(0, |message| message.dive);
    let lacks = |what: String| Progress::Lacks(format!("dive {dive} lacks {what}"));
    match (stated, missing.is_empty()) {
        (Some(_), false) => lacks(format!("{} of {count}", in_words(&missing))),
        (None, false) => lacks(format!("{}, and any after {}", in_words(&missing), seen - 1)),
        // A dump answers a command, and so may come on top of the packets that were counted.
        (Some(stated), true) if seen > stated && (1..DUMP_PARTS).contains(&dump_parts) => {
            Progress::Uncounted
        }
        (Some(_), true) => Progress::Whole,
        (None, true) if blocks().any(is_alamo) || dump_parts >= packets.len() => {
            Progress::Uncounted
        }
        (None, true) => lacks("the engineering block that counts its packets".to_owned()),
    }
}

/// Such as `packets 0, 3-5`.
pub(crate) fn in_words(packets: &[usize]) -> String {
    let runs = packets.chunk_by(|packet, next| packet + 1 == *next).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    let noun = if packets.len() == 1 { "packet" } else { "packets" };
    format!("{noun} {}", runs.collect::<Vec<_>>().join(", "))
}
