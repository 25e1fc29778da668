//! From a SOLO float's messages to its lines.
//!
//! Fixes, engineering and mission data print as they come. Whatever needs the dive's gains or its
//! other packets prints when the dive is assembled.

pub(super) mod commands;
pub(super) mod dive;
pub(super) mod engineering;
pub(super) mod facts;
pub(super) mod progress;
mod series;
pub(super) mod vitals;

use chrono::TimeDelta;
use sbdshore_decode::Error;
use sbdshore_decode::join::{Measure, XFrames};
use sbdshore_decode::solo2::{self as wire, Content};

use super::command::{Command, CommandError};
use super::{
    Context, Decoded, Decoder, Identity, Limits, Membership, Platform, Progress, Registration,
    Role, undecoded_note,
};
use crate::lines::Fix;
use crate::lines::solo2::{Mission, PhaseStarts, Solo2Record, TestPattern};
use crate::{Dialect, Record, Settings};

/// Floats send their newest packets first, and have finished a dive 20 days late.
const OPEN_FOR: TimeDelta = TimeDelta::days(60);

pub(super) const REGISTRATION: Registration = Registration {
    name: "solo2",
    display_name: "SOLO",
    dives: true,
    sends_x_frames: true,
    takes_calibration: false,
    models: &[],
    decoder: &Solo2,
};

struct Solo2;

impl Decoder for Solo2 {
    fn measure(&self) -> &dyn Measure {
        &XFrames
    }

    fn is_float(&self) -> bool {
        true
    }

    fn flags(&self, record: &Record) -> Vec<String> {
        facts::flags(record)
    }

    fn usual_limits(&self, _settings: &Settings) -> Limits {
        usual_limits()
    }

    fn write_command(&self, text: &str, settings: &Settings) -> Result<Vec<u8>, CommandError> {
        super::x_command::frame(text, settings.serial)
    }

    fn read_command(&self, bytes: &[u8], settings: &Settings) -> Command {
        commands::read(bytes, settings)
    }

    fn identify(&self, message: &[u8]) -> Option<Identity> {
        Identity::of_x_frame(message)
    }

    fn decode(&self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error> {
        let message = wire::decode(message)?;
        let lines = |block| records(message.dive.into(), block, context.settings.dialect);
        let records = message.blocks.iter().flat_map(lines).collect();
        let mut facts = facts::of(&message.blocks);
        facts.extend(message.blocks.iter().filter_map(commands::echo));
        let mut vitals = vitals::of(message.dive, message.packet, &message.blocks, &facts);
        vitals.parts_in_dive = message.packets_in_dive.map(usize::from);
        Ok(Decoded { records, facts, refusal: None, vitals: vec![vitals] })
    }

    fn role(&self, message: &[u8]) -> Role {
        if let Some(serial) = wire::bgc_serial(message) {
            return Role::Foreign { serial: serial.into(), kind: Platform::BgcSolo.display_name() };
        }
        role_of(self.identify(message))
    }

    fn progress(&self, group: &[&[u8]]) -> Progress {
        progress::of(&packets(group))
    }

    fn assemble(&self, group: &[&[u8]], printed: usize) -> Vec<Record> {
        dive::records(&packets(group), &packets(group.get(..printed).unwrap_or(group)))
    }
}

pub(super) fn usual_limits() -> Limits {
    Limits { silence: Some(TimeDelta::days(12)), ..Limits::default() }
}

/// A sound frame is one of its dive's packets.
pub(super) fn role_of(identity: Option<Identity>) -> Role {
    match identity {
        Some(Identity { serial: Some(serial), dive, packet }) => Role::Member(Membership {
            serial,
            dive,
            slot: packet,
            starts_up: dive <= 0,
            open_for: OPEN_FOR,
        }),
        _ => Role::Alone,
    }
}

/// The lines that a block gives as it comes.
pub(super) fn records(dive: i32, block: &Content, dialect: Dialect) -> Vec<Record> {
    match block {
        Content::Fix(each) => vec![fix(dive, each, dialect)],
        Content::Mission(each) => mission(dive, each).map(Record::from).collect(),
        Content::TestPattern(bytes) => {
            vec![Solo2Record::FloatTestPattern(TestPattern { dive, bytes: bytes.clone() }).into()]
        }
        Content::Undecoded(block) => vec![undecoded_note(block)],
        _ => engineering::records(dive, block).into_iter().map(Record::from).collect(),
    }
}

fn packets(group: &[&[u8]]) -> Vec<wire::Message> {
    group.iter().filter_map(|message| wire::decode(message).ok()).collect()
}

pub(super) fn hundredths(value: u16) -> f64 {
    f64::from(value) / 100.0
}

fn fix(dive: i32, fix: &wire::Fix, dialect: Dialect) -> Record {
    let longitude_deg = dialect.longitude_deg(fix.longitude_deg(), fix.valid);
    let [signal_min, signal_mean, signal_max] = fix.signal;
    Record::Fix(Fix {
        phase: fix.phase,
        valid: fix.valid,
        time_to_fix_s: fix.time_to_fix_s,
        satellites: fix.satellites,
        signal_min,
        signal_mean,
        signal_max,
        hdop: f64::from(fix.hdop_tenths) / 10.0,
        ..Fix::at(dive, fix.time, fix.latitude_deg(), longitude_deg)
    })
}

fn mission(dive: i32, block: &wire::Mission) -> impl Iterator<Item = Solo2Record> {
    let mission = Solo2Record::FloatMission(Mission {
        dive,
        float_type: block.float_type,
        major_version: block.major_version,
        minor_version: block.minor_version,
        profile_dbar: block.profile_dbar,
        park_dbar: block.park_dbar,
        rise_limit_min: block.rise_limit_min,
        fall_limit_min: block.fall_limit_min,
        descent_limit: block.descent_limit,
        drift_min: block.drift_min,
        ascent_cm_s: block.ascent_cm_s,
        seeks: block.seeks,
        surface_time: block.surface_time,
        seek_interval_min: block.seek_interval_min,
    });
    let starts = block.starts.zip(block.phase).map(|(starts, mission_phase)| {
        let wire::PhaseStarts { descent, drift, ascent, surface, .. } = starts;
        let line = PhaseStarts { dive, mission_phase, descent, drift, ascent, surface };
        Solo2Record::FloatPhaseStarts(line)
    });
    std::iter::once(mission).chain(starts)
}
