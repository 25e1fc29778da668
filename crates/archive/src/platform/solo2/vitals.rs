//! How a float's dive went.

use sbdshore_decode::solo2::{self as wire, Content, Cycle, Gains, Part, Sampling, Spot};

use crate::vitals::{FixAttempt, Order, Sensor, Vitals};
use crate::{Fact, Position};

/// What one packet tells, with these `blocks` and the `facts` that follow from them.
pub(crate) fn of<'a>(
    dive: i16,
    packet: u8,
    blocks: impl IntoIterator<Item = &'a Content>,
    facts: &[Fact],
) -> Vitals {
    let mut vitals = Vitals::of_dive(dive.into(), facts);
    vitals.parts.insert(packet.into());
    for block in blocks {
        match block {
            Content::Fix(fix) => {
                let (latitude_deg, longitude_deg) = (fix.latitude_deg(), fix.longitude_deg());
                let place = Position { time: fix.time, latitude_deg, longitude_deg };
                let took_s = Some(fix.time_to_fix_s);
                vitals.fixes.push(FixAttempt::new(fix.phase, place, fix.valid, took_s));
            }
            Content::Part(part) if part.sampling == Sampling::Binned => add_part(part, &mut vitals),
            Content::NormalDive(cycle, _) => add_cycle(cycle, &mut vitals),
            Content::Mission(mission) => {
                let scale = mission.gains.unwrap_or(Gains::USUAL).pressure;
                vitals.depth_counts.scale = Some((scale.gain(), scale.offset()));
                vitals.commanded_depth_dbar = Some(mission.profile_dbar.into());
            }
            _ => {}
        }
    }
    // Its letters differ by model, so any command may have changed its cycle.
    if facts.iter().any(|fact| matches!(fact, Fact::CommandEcho(_))) {
        vitals.orders.push(Order::PeriodHours(None));
    }
    vitals
}

fn add_part(part: &Part, vitals: &mut Vitals) {
    let counts = part.counts.iter().copied();
    match part.sensor {
        wire::Sensor::Pressure => {
            let deepest = vitals.add_samples(Sensor::Pressure, counts);
            vitals.depth_counts.profile = vitals.depth_counts.profile.max(deepest);
        }
        wire::Sensor::Temperature => {
            let warmest = vitals.add_samples(Sensor::Temperature, counts);
            vitals.add_temperature(warmest.map(|counts| Gains::USUAL.temperature.value(counts)));
        }
        wire::Sensor::Salinity => {
            vitals.add_samples(Sensor::Salinity, counts);
        }
        _ => {}
    }
}

pub(crate) fn add_cycle(cycle: &Cycle, vitals: &mut Vitals) {
    let start = cycle.samples.iter().find(|sample| sample.spot == Spot::AscentStart);
    vitals.depth_counts.ascent_start = start.map(|it| it.pressure_counts).filter(|&it| it > 0);
    vitals.pump_current_a = Some(f64::from(cycle.mean_current_ma) / 1000.0);
    vitals.pump_time_s = Some(f64::from(cycle.ascent_pump_s) + f64::from(cycle.surface_pump_s));
}
