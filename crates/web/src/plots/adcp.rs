//! The plots of an ADCP's ensembles: velocity by range from the transducer, and its own sensors.

use sbdshore_decode::pd0::{BAD_VELOCITY, CoordinateSystem, Ensemble};

use super::profile::{Profile, section_step};
use super::{Measured, PROFILES, Quantity, Sensor, TREND_POINTS, Trend, columns, last};

type Read = fn(&Ensemble) -> f64;

const TRENDS: [(&str, Read); 5] = [
    ("temperature_degc", |each| f64::from(each.variable.temperature_cdegc) / 100.0),
    ("transducer_depth_m", |each| f64::from(each.variable.depth_dm) / 10.0),
    ("heading_deg", |each| f64::from(each.variable.heading_cdeg) / 100.0),
    ("pitch_deg", |each| f64::from(each.variable.pitch_cdeg) / 100.0),
    ("roll_deg", |each| f64::from(each.variable.roll_cdeg) / 100.0),
];

/// `None` if there are no ensembles.
pub(super) fn measured(ensembles: &[Ensemble]) -> Option<Measured> {
    let mut all: Vec<&Ensemble> = ensembles.iter().collect();
    all.sort_by_key(|each| each.variable.time);
    // Velocities in two systems cannot share a plot, so the latest system's are shown.
    let system = all.last()?.fixed.coordinate_system;
    let alike: Vec<&Ensemble> =
        all.iter().copied().filter(|each| each.fixed.coordinate_system == system).collect();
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
    let recent = last(TREND_POINTS, &all);
    let trends = TRENDS.map(|(name, read)| Trend {
        quantity: Quantity::of(name),
        values: recent.iter().map(|each| Some(read(each))).collect(),
    });
    let note = "Levels are metres from the transducer, and times are by the instrument's clock.";
    Some(Measured {
        noun: "ensemble",
        level: Quantity::of("range_m"),
        section_step,
        sensors: sensors.collect(),
        dives: recent.iter().map(|each| each.variable.number.into()).collect(),
        times: recent.iter().map(|each| time_of(each)).collect(),
        trends: trends.into(),
        notes: vec![note.to_owned()],
        sampled: columns.len() < all.len(),
    })
}

fn time_of(ensemble: &Ensemble) -> i64 {
    ensemble.variable.time.and_utc().timestamp()
}

fn profile(ensemble: &Ensemble, component: usize) -> Profile {
    let cells = ensemble.velocity_mm_s.iter().enumerate().map(|(cell, velocity)| {
        let mm_s = Some(velocity[component]).filter(|&mm_s| mm_s != BAD_VELOCITY);
        (ensemble.fixed.range_cm(cell) as f64 / 100.0, mm_s.map(|mm_s| f64::from(mm_s) / 1000.0))
    });
    let (levels, values) = cells.unzip();
    Profile { dive: ensemble.variable.number.into(), time: Some(time_of(ensemble)), levels, values }
}
