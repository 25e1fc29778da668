//! Whether a dive's packets have all come.
//!
//! The float sends more packets than it counts, so the count alone proves nothing. A dive is whole
//! when no packet number is skipped, the count is reached, and each series has its own length.

use sbdshore_decode::bgc_solo::Content;
use sbdshore_decode::solo2::{self, Channel, Sampling, Sensor};

use super::dive::Dive;
use super::{sensors, shared};
use crate::Progress;
use crate::platform::solo2::dive::set_name;
use crate::platform::solo2::progress::in_words;

const PACKET_NUMBERS: usize = 256;

pub(super) fn of(dive: &Dive<'_>) -> Progress {
    match (lacking(dive), queued_packets(dive)) {
        (Some(lacking), _) => Progress::Lacks(format!("dive {} lacks {lacking}", dive.number)),
        (None, Some(_)) => Progress::Whole,
        (None, None) => Progress::Uncounted,
    }
}

/// What is known to be missing, in words.
pub(super) fn lacking(dive: &Dive<'_>) -> Option<String> {
    let mut lacks = Vec::new();
    let missing = missing_packets(dive);
    if !missing.is_empty() {
        lacks.push(in_words(&missing));
    }
    let ctd = ctd_parts(dive);
    // A start-up or a beacon sends neither series nor these two blocks.
    if !ctd.is_empty() || !dive.series.is_empty() {
        if !dive.blocks().any(Content::is_engineering) {
            lacks.push("its engineering block".to_owned());
        }
        if !dive.blocks().any(Content::is_mission) {
            lacks.push("its mission block".to_owned());
        }
    }
    let samplings = [Sampling::Binned, Sampling::HighResolution, Sampling::Drift].into_iter();
    let broken_ctd = samplings.filter(|&sampling| !is_ctd_whole(&ctd, sampling));
    let mut broken: Vec<_> = broken_ctd.map(|it| format!("{} CTD", set_name(it))).collect();
    broken.extend(dive.series.iter().filter(|series| !series.is_whole).map(sensors::name));
    if !broken.is_empty() {
        lacks.push(format!("values of the {} series", broken.join(", ")));
    }
    (!lacks.is_empty()).then(|| lacks.join(", and "))
}

fn queued_packets(dive: &Dive<'_>) -> Option<usize> {
    let counts = dive.blocks().filter_map(|block| match block {
        Content::Engineering(report) => Some(usize::from(report.queued_packets)),
        _ => None,
    });
    counts.max()
}

fn missing_packets(dive: &Dive<'_>) -> Vec<usize> {
    let have: Vec<usize> = dive.packets.iter().map(|message| message.packet.into()).collect();
    let seen = have.last().map_or(0, |last| last + 1);
    let count = seen.max(queued_packets(dive).unwrap_or(0)).min(PACKET_NUMBERS);
    (0..count).filter(|packet| !have.contains(packet)).collect()
}

fn ctd_parts<'a>(dive: &Dive<'a>) -> Vec<&'a solo2::Part> {
    let parts = dive.blocks().filter_map(shared).filter_map(|block| match block {
        solo2::Content::Part(part) => Some(part),
        _ => None,
    });
    parts.collect()
}

/// The CTD states no length, so its three channels have only one another to go by.
fn is_ctd_whole(parts: &[&solo2::Part], sampling: Sampling) -> bool {
    let channels = [Sensor::Pressure, Sensor::Temperature, Sensor::Salinity]
        .map(|sensor| Channel::join(parts, sampling, sensor));
    channels.iter().all(|channel| {
        channel.unplaced.is_empty()
            && channel.counts.len() == channels[0].counts.len()
            && channel.counts.iter().all(Option::is_some)
    })
}
