//! How a BGC-SOLO's dive went.

use sbdshore_decode::bgc_solo::{self as wire, Channel, Content, Message, Stage};

use crate::Fact;
use crate::platform::solo2;
use crate::vitals::{Sensor, Vitals};

pub(super) fn of(message: &Message, facts: &[Fact]) -> Vitals {
    let shared = message.blocks.iter().filter_map(super::shared);
    let mut vitals = solo2::vitals::of(message.dive, message.packet, shared, facts);
    for block in &message.blocks {
        match block {
            Content::Engineering(report) => {
                solo2::vitals::add_cycle(&report.cycle, &mut vitals);
                vitals.parts_in_dive = Some(report.queued_packets.into());
            }
            // Its first channel stands for the sensor.
            Content::Part(part)
                if part.stage == Stage::Profile && part.channel == Channel::Reading(1) =>
            {
                if let Some(sensor) = sensor(part.sensor) {
                    vitals.add_samples(sensor, part.counts.iter().flatten().copied());
                }
            }
            _ => {}
        }
    }
    vitals
}

fn sensor(sensor: wire::Sensor) -> Option<Sensor> {
    Some(match sensor {
        wire::Sensor::Oxygen => Sensor::Oxygen,
        wire::Sensor::Ph => Sensor::Ph,
        wire::Sensor::Optics => Sensor::Optical,
        wire::Sensor::Radiometer => Sensor::Radiometer,
        wire::Sensor::Nitrate => Sensor::Nitrate,
        _ => return None,
    })
}
