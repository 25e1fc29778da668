//! The plots of an ADCP's ensembles: velocity by range from the transducer, and its own sensors.

use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};
use sbdshore_observations::adcp::{SENSORS, range_m, speed_m_s};
use sbdshore_observations::{Dives, Error};

use super::profile::{Profile, section_step};
use super::{LATEST_PROFILES, Measured, Quantity, Sensor, TREND_POINTS, Trend, columns, last};

const TRENDS: [&str; 5] =
    ["temperature_degc", "transducer_depth_m", "heading_deg", "pitch_deg", "roll_deg"];

/// Velocities in two systems cannot share a plot, so only those in `system` are shown.
pub(super) fn measured(dives: &mut Dives, system: CoordinateSystem) -> Result<Measured, Error> {
    let systems = &dives.contents().ensembles;
    let count = systems.len();
    let alike: Vec<usize> = (0..count).filter(|&place| systems[place] == system).collect();
    let mut read = |places: &[usize]| -> Result<Vec<Ensemble>, Error> {
        places.iter().map(|&place| dives.ensemble(place)).collect()
    };
    let latest = read(last(LATEST_PROFILES, &alike))?;
    let columns = read(&columns(&alike))?;
    let names = match system {
        CoordinateSystem::Earth => &["east_m_s", "north_m_s", "up_m_s"][..],
        CoordinateSystem::Ship => &["starboard_m_s", "forward_m_s", "mast_m_s"],
        CoordinateSystem::Instrument => &["x_m_s", "y_m_s", "z_m_s"],
        _ => &["beam_1_m_s", "beam_2_m_s", "beam_3_m_s", "beam_4_m_s"],
    };
    let ranges = columns.iter().filter_map(|each| profile(each, 0).levels.pop());
    let section_step = section_step(ranges.collect());
    let sensors = names.iter().enumerate().filter_map(|(component, &name)| {
        let latest = latest.iter().map(|each| profile(each, component));
        let columns = columns.iter().map(|each| profile(each, component));
        Sensor::of(Quantity::named(name), latest, columns, section_step)
    });
    let note = "Levels are metres from the transducer, and times are by the instrument's clock.";
    let mut measured = Measured {
        noun: "ensemble",
        level: Quantity::named("range_m"),
        section_step,
        depths: None,
        sensors: sensors.collect(),
        dives: Vec::new(),
        times: Vec::new(),
        trends: TRENDS
            .map(|name| Trend { quantity: Quantity::named(name), values: Vec::new() })
            .into(),
        notes: vec![note.to_owned()],
        sampled: columns.len() < count,
    };
    for place in count.saturating_sub(TREND_POINTS)..count {
        add_to_trends(&mut measured, &dives.ensemble(place)?);
    }
    Ok(measured)
}

fn add_to_trends(measured: &mut Measured, ensemble: &Ensemble) {
    measured.dives.push(ensemble.variable.number.into());
    measured.times.push(time_of(ensemble));
    for trend in &mut measured.trends {
        let sensor = SENSORS.iter().find(|sensor| sensor.column == trend.quantity.name);
        trend.values.push(sensor.and_then(|sensor| (sensor.value)(ensemble)));
    }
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
