//! From the packets of NKE's floats to their lines.
//!
//! A report and its fix print as they come. All else needs the cycle's other packets to be dated
//! and to be known whole, and prints when the cycle is assembled.

mod assembly;
mod commands;
mod engineering;
mod facts;
mod gathered;
mod reading;
mod samples;
mod times;
mod vitals;

use std::ops::Range;

use chrono::TimeDelta;
use sbdshore_decode::Error;
use sbdshore_decode::arvor::{self as wire, Layout, Leg, Packet, SettingsKind};
use sbdshore_decode::join::{Length, Measure};

use self::gathered::Gathered;
use self::reading::Reading;
use super::command::{Command, CommandError};
use super::decoder::CycleDecoder;
use super::{
    Context, Cycle, CycleState, Dating, Decoded, Decoder, Identity, Limits, PacketPlace,
    Registration,
};
use crate::lines::Calibration;
use crate::lines::Note;
use crate::lines::arvor::{ArvorRecord, pressure_calibration};
use crate::{Fact, Record, Settings};

pub(super) const REGISTRATION: Registration = Registration {
    name: "arvor",
    display_name: "Arvor",
    dives: true,
    sends_x_frames: false,
    takes_calibration: false,
    models: &["arvor", "provor", "deep"],
    decoder: &Arvor,
};

/// The packets that later cycles are read by.
#[derive(Clone, Copy)]
enum Topic {
    /// It gives the mission's day 0.
    DiveReport,
    OtherReport,
    ForeignReport,
    MissionSettings,
}

struct Arvor;

fn layout_of(settings: &Settings) -> Layout {
    if settings.model.is_some_and(|model| model.name() == "deep") {
        Layout::Deep
    } else {
        Layout::Arvor
    }
}

impl Measure for Arvor {
    fn length(&self, prefix: &[u8]) -> Length {
        Length::Exactly(prefix.len())
    }
}

impl Decoder for Arvor {
    fn measure(&self) -> &dyn Measure {
        self
    }

    fn write_command(&self, text: &str, _settings: &Settings) -> Result<Vec<u8>, CommandError> {
        commands::write(text)
    }

    fn read_command(&self, bytes: &[u8], _settings: &Settings) -> Command {
        commands::read(bytes)
    }

    fn identify(&self, _message: &[u8]) -> Option<Identity> {
        Some(Identity::default())
    }

    fn decode(&self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error> {
        let mut decoded = Decoded::default();
        for bytes in wire::packets(message)? {
            decode_packet(&message[bytes], context.settings, &mut decoded)?;
        }
        Ok(decoded)
    }

    fn is_float(&self) -> bool {
        true
    }

    fn flags(&self, record: &Record) -> Vec<String> {
        facts::flags(record)
    }

    /// A sound hull's pressure varies too much for a share of its best vacuum to be a limit. These
    /// are 750 mbar in an Arvor and 900 in a Deep.
    fn usual_limits(&self, settings: &Settings) -> Limits {
        let min_vacuum_inhg = if layout_of(settings) == Layout::Deep { 3.3 } else { 7.7 };
        Limits { silence: Some(TimeDelta::days(12)), min_vacuum_inhg: Some(min_vacuum_inhg) }
    }

    fn cycles(&self) -> Option<&dyn CycleDecoder> {
        Some(self)
    }

    fn header(&self, _settings: &Settings) -> Vec<Record> {
        vec![
            Record::PressureCalibration(pressure_calibration()),
            Record::TemperatureCalibration(Calibration::default()),
            Record::SalinityCalibration(Calibration::default()),
        ]
    }
}

fn decode_packet(packet: &[u8], settings: &Settings, decoded: &mut Decoded) -> Result<(), Error> {
    let refusal = match Reading::of(packet, layout_of(settings), None)? {
        Reading::Foreign(foreign) => {
            decoded.facts.push(Fact::Unreadable(Some(foreign.cause.clone())));
            foreign.cause
        }
        Reading::Own(Packet::Unknown(number)) => format!("packet type {number} is not known"),
        Reading::Own(Packet::Report(report)) => {
            let line = engineering::report(&report);
            let mut facts = facts::of_report(&line);
            // A later session gives the voltage at rest, which would hide that under the pump's load.
            if report.is_later_session == Some(true) && !report.is_end_of_life {
                facts.retain(|fact| !matches!(fact, Fact::BatteryV(_)));
            }
            decoded.vitals.push(vitals::of_report(&report, &facts));
            decoded.facts.extend(facts);
            decoded.records.push(ArvorRecord::ArvorReport(line).into());
            decoded.records.push(engineering::fix(&report, settings.dialect));
            return Ok(());
        }
        Reading::Own(Packet::Summary(summary)) => {
            let facts = facts::of_summary(&summary);
            decoded.vitals.push(vitals::of_summary(&summary, &facts));
            decoded.facts.extend(facts);
            return Ok(());
        }
        Reading::Own(Packet::Samples(samples)) => {
            decoded.vitals.extend(vitals::of_samples(&samples));
            return Ok(());
        }
        Reading::Own(Packet::Settings(settings)) => {
            decoded.vitals.extend(vitals::of_settings(&settings));
            return Ok(());
        }
        Reading::Own(_) => return Ok(()),
    };
    decoded
        .records
        .extend([Record::note(format!("{}{refusal}", Note::NOT_DECODED)), Record::raw(packet)]);
    decoded.refusal = Some(refusal);
    Ok(())
}

impl CycleDecoder for Arvor {
    fn packets(&self, message: &[u8]) -> Result<Vec<Range<usize>>, Error> {
        wire::packets(message)
    }

    fn place(&self, packet: &[u8], settings: &Settings) -> Option<PacketPlace> {
        let layout = layout_of(settings);
        let place = |cycle: u16, dating, topic: Option<Topic>| PacketPlace {
            cycle: cycle.into(),
            dating,
            is_counted: false,
            topic: topic.map(|topic| topic as u8),
        };
        // Day 0 starts at the midnight before the mission does.
        let age = |since_day_zero: TimeDelta| {
            Dating::Age((since_day_zero - TimeDelta::days(1)).max(TimeDelta::zero()))
        };
        let packet = match Reading::of(packet, layout, None).ok()? {
            Reading::Own(packet) => packet,
            Reading::Foreign(foreign) => {
                let dating = age(TimeDelta::zero());
                return Some(place(foreign.cycle, dating, Some(Topic::ForeignReport)));
            }
        };
        Some(match packet {
            Packet::Report(report) => {
                let has_dived = report.start_date.is_some();
                let topic = if has_dived { Topic::DiveReport } else { Topic::OtherReport };
                place(report.cycle, Dating::Clock(report.clock), Some(topic))
            }
            Packet::Summary(it) => place(it.cycle, Dating::Reset(it.last_reset), None),
            Packet::Settings(it) => {
                let topic = (it.kind == SettingsKind::Mission).then_some(Topic::MissionSettings);
                place(it.cycle, Dating::Clock(it.clock), topic)
            }
            Packet::Hydraulics(it) => place(it.cycle, age(it.since_day_zero), None),
            Packet::Samples(it) => PacketPlace {
                // Older Deeps do not count what they sample at the surface.
                is_counted: layout == Layout::Arvor || it.leg <= Leg::Ascent,
                ..place(it.cycle, age(it.since_day_zero), None)
            },
            _ => return None,
        })
    }

    fn admits(&self, cycle: &Cycle<'_>, packet: &[u8], settings: &Settings) -> bool {
        let layout = layout_of(settings);
        match wire::decode(packet, layout, None) {
            Ok(Packet::Samples(samples)) => Gathered::of(cycle, layout).admits(&samples),
            _ => true,
        }
    }

    fn state(&self, cycle: &Cycle<'_>, settings: &Settings) -> CycleState {
        Gathered::of(cycle, layout_of(settings)).state()
    }

    fn assemble(&self, cycle: &Cycle<'_>, settings: &Settings) -> Vec<Record> {
        assembly::records(cycle, &Gathered::of(cycle, layout_of(settings)))
    }
}
