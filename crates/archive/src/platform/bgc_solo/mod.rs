//! From a BGC-SOLO's messages to its lines. What a SOLO-II sends too gets that float's lines.
//!
//! Fixes, engineering, mission data and echoes print as they come, and the series when the dive is
//! assembled.

mod dive;
mod engineering;
mod progress;
mod sensors;
mod vitals;

use sbdshore_decode::bgc_solo::{self as wire, Content};
use sbdshore_decode::join::Measure;
use sbdshore_decode::{Error, solo2 as solo2_wire};

use self::dive::Dive;
use super::command::{Command, Confirmation, echo_fact};
use super::solo2::{self, facts};
use super::{Context, Decoded, Decoder, Identity, Limits, Platform, Progress, Registration, Role};
use crate::lines::CommandEcho;
use crate::lines::bgc_solo::BgcRecord;
use crate::{Fact, Record, Settings};

pub(super) const REGISTRATION: Registration = Registration {
    name: "bgc-solo",
    display_name: "BGC-SOLO",
    dives: true,
    sends_x_frames: true,
    takes_calibration: false,
    models: &[],
    decoder: &BgcSolo,
};

struct BgcSolo;

impl Decoder for BgcSolo {
    fn measure(&self) -> &dyn Measure {
        &wire::Frames
    }

    fn is_float(&self) -> bool {
        true
    }

    fn flags(&self, record: &Record) -> Vec<String> {
        match record {
            Record::BgcSolo(BgcRecord::BgcEngineering(line)) => {
                facts::exception_names(line.exceptions)
            }
            _ => facts::flags(record),
        }
    }

    fn usual_limits(&self, _settings: &Settings) -> Limits {
        solo2::usual_limits()
    }

    fn read_command(&self, bytes: &[u8], settings: &Settings) -> Command {
        let mut command = solo2::commands::read(bytes, settings);
        command.confirmation = command.text.as_ref().map(|_| Confirmation::Echo);
        command
    }

    fn identify(&self, message: &[u8]) -> Option<Identity> {
        wire::parse_frame(message).ok().map(Identity::of_frame)
    }

    fn decode(&self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error> {
        let message = wire::decode(message)?;
        let dive = i32::from(message.dive);
        let lines = |block: &Content| match block {
            Content::Solo2(block) => solo2::records(dive, block, context.settings.dialect),
            Content::Engineering(block) => engineering::records(dive, block),
            Content::Echo(text) => vec![echo(dive, text)],
            _ => Vec::new(),
        };
        let records = message.blocks.iter().flat_map(lines).collect();
        let facts = facts_of(&message.blocks);
        let vitals = vec![vitals::of(&message, &facts)];
        Ok(Decoded { records, facts, refusal: None, vitals })
    }

    fn role(&self, message: &[u8]) -> Role {
        match solo2_serial(message) {
            Some(serial) => Role::Foreign { serial, kind: Platform::Solo2.display_name() },
            None => solo2::role_of(self.identify(message)),
        }
    }

    fn progress(&self, group: &[&[u8]]) -> Progress {
        progress::of(&Dive::of(&packets(group)))
    }

    fn assemble(&self, group: &[&[u8]], printed: usize) -> Vec<Record> {
        let (now, before) = (packets(group), packets(group.get(..printed).unwrap_or(group)));
        Dive::of(&now).records_beyond(&Dive::of(&before))
    }
}

/// In order, so that the order of arrival leaves no trace.
fn packets(group: &[&[u8]]) -> Vec<wire::Message> {
    let mut packets: Vec<_> = group.iter().filter_map(|bytes| wire::decode(bytes).ok()).collect();
    packets.sort_by_key(|message| message.packet);
    packets.dedup();
    packets
}

/// The serial number in `message`, if it has a block that only a SOLO-II sends.
fn solo2_serial(message: &[u8]) -> Option<u32> {
    use solo2_wire::Content::{Mission, NormalDive, TestDive};
    let message = solo2_wire::decode(message).ok()?;
    let is_proof = |block| matches!(block, &(Mission(_) | NormalDive(..) | TestDive(..)));
    message.blocks.iter().any(is_proof).then_some(message.serial.into())
}

fn shared(block: &Content) -> Option<&solo2_wire::Content> {
    match block {
        Content::Solo2(block) => Some(block),
        _ => None,
    }
}

fn facts_of(blocks: &[Content]) -> Vec<Fact> {
    let mut found = facts::of(blocks.iter().filter_map(shared));
    let has_state = found.iter().any(|fact| matches!(fact, Fact::Aborted(_) | Fact::Diving));
    for block in blocks {
        if let Content::Echo(text) = block {
            found.push(echo_fact(text));
        }
        if let Content::Engineering(report) = block {
            found.extend(facts::of_cycle(&report.cycle));
            found.extend(facts::verdict(&report.link));
            found.extend((!has_state).then_some(Fact::Diving));
        }
    }
    found
}

fn echo(dive: i32, text: &[u8]) -> Record {
    let end = text.iter().rposition(|byte| !b"\0\r\n ".contains(byte)).map_or(0, |last| last + 1);
    Record::CommandEcho(CommandEcho { dive, commands: text[..end].trim_ascii_start().into() })
}
