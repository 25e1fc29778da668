//! The plots of an ADCP's ensembles: velocity by range from the transducer, and its own sensors.

use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};
use sbdshore_export::adcp::{SENSORS, range_m, speed_m_s};

use super::profile::{Profile, section_step};
use super::{Measured, PROFILES, Quantity, Sensor, TREND_POINTS, Trend, columns, last};

const TRENDS: [&str; 5] =
    ["temperature_degc", "transducer_depth_m", "heading_deg", "pitch_deg", "roll_deg"];

/// Takes the ensembles oldest first. `None` if there are none.
pub(super) fn measured(all: &[Ensemble]) -> Option<Measured> {
    // Velocities in two systems cannot share a plot, so the latest system's are shown.
    let system = all.last()?.fixed.coordinate_system;
    let alike: Vec<&Ensemble> =
        all.iter().filter(|each| each.fixed.coordinate_system == system).collect();
    let names = match system {
        CoordinateSystem::Earth => &["east_m_s", "north_m_s", "up_m_s"][..],
        CoordinateSystem::Ship => &["starboard_m_s", "forward_m_s", "mast_m_s"],
        CoordinateSystem::Instrument => &["x_m_s", "y_m_s", "z_m_s"],
        _ => &["beam_1_m_s", "beam_2_m_s", "beam_3_m_s", "beam_4_m_s"],
    };
    let columns = columns(&alike);
    let ranges = columns.iter().filter_map(|each| profile(each, 0).levels.pop());
    let section_step = section_step(ranges.collect());
    let sensors = names.iter().enumerate().filter_map(|(component, &name)| {
        let latest = last(PROFILES, &alike).iter().map(|each| profile(each, component));
        let columns = columns.iter().map(|each| profile(each, component));
        Sensor::of(Quantity::of(name), latest, columns, section_step)
    });
    let recent = last(TREND_POINTS, all);
    let trends = TRENDS.into_iter().filter_map(|name| {
        let sensor = SENSORS.iter().find(|sensor| sensor.column == name)?;
        Some(Trend {
            quantity: Quantity::of(name),
            values: recent.iter().map(sensor.value).collect(),
        })
    });
    let note = "Levels are metres from the transducer, and times are by the instrument's clock.";
    Some(Measured {
        noun: "ensemble",
        level: Quantity::of("range_m"),
        section_step,
        sensors: sensors.collect(),
        dives: recent.iter().map(|each| each.variable.number.into()).collect(),
        times: recent.iter().map(time_of).collect(),
        trends: trends.collect(),
        notes: vec![note.to_owned()],
        sampled: columns.len() < all.len(),
    })
}

fn time_of(ensemble: &Ensemble) -> i64 {
    ensemble.variable.time.and_utc().timestamp()
}

fn profile(ensemble: &Ensemble, component: usize) -> Profile {
    let cells = ensemble.velocity_mm_s.iter().enumerate().filter_map(|(cell, velocity)| {
        Some((range_m(ensemble, cell)?, speed_m_s(velocity[component])))
    });
    let (levels, values) = cells.unzip();
    Profile { dive: ensemble.variable.number.into(), time: Some(time_of(ensemble)), levels, values }
}
