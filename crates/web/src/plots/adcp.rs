//! The plots of an ADCP's ensembles: velocity by range from the transducer, and its own sensors.

use std::collections::BTreeSet;

use sbdshore_decode::pd0::{CoordinateSystem, Ensemble};
use sbdshore_observations::adcp::{Clock, SENSORS, profile_of, range_m, speed_m_s};
use sbdshore_observations::{Dives, Error, Reading};

use super::profile::{Profile, section_step};
use super::sampling::{evenly, last};
use super::sensor::{Sensor, sampling_note, section_columns};
use super::trends::Trends;
use super::{LATEST_PROFILES, Measured, Quantity, Stamp, TREND_POINTS};

const TRENDS: [&str; 5] =
    ["temperature_degc", "transducer_depth_m", "heading_deg", "pitch_deg", "roll_deg"];

/// One of the velocities that an ensemble may have for each cell.
#[derive(Clone, Copy)]
enum Velocity {
    /// `profile` is 1, or 2 for an Ocean Surveyor's second.
    Component {
        profile: u8,
        component: usize,
    },
    FifthBeam,
}

/// Velocities in two systems cannot share a plot, so only those in `system` are shown.
pub(super) fn measured(dives: &mut Dives, system: CoordinateSystem) -> Result<Measured, Error> {
    let systems = &dives.contents().ensembles;
    let count = systems.len();
    let alike: Vec<usize> = (0..count).filter(|&place| systems[place] == system).collect();
    let mut sensors = sensors(system);
    let columns = section_columns(sensors.iter().map(|(_, sensor)| sensor));
    let sampled: BTreeSet<usize> = evenly(columns, &alike).copied().collect();
    let latest = last(LATEST_PROFILES, &alike);
    let in_trends = count.saturating_sub(TREND_POINTS)..count;

    // The first offset to UTC also holds for the ensembles before it.
    let (mut ranges, mut first_clock) = (Vec::new(), None);
    for &place in &sampled {
        let ensemble = dives.ensemble(place)?;
        let cells = sensors.iter().filter_map(|(it, _)| it.cells(&ensemble, system)).flatten();
        ranges.extend(cells.map(|(range_m, _)| range_m).reduce(f64::max));
        let mut clock = Clock::default();
        first_clock = first_clock.or(clock.utc(&ensemble).map(|_| clock));
    }
    let section_step = section_step(ranges);

    let mut clock = first_clock.unwrap_or_default();
    let (mut readings, mut latest_stamp) = (Vec::new(), None);
    let wanted = sampled.iter().chain(latest).copied().chain(in_trends.clone());
    for place in BTreeSet::from_iter(wanted) {
        let ensemble = dives.ensemble(place)?;
        let time = clock.best_time(&ensemble).timestamp();
        let stamp = Stamp { dive: ensemble.variable.number.into(), time: Some(time) };
        for (velocity, sensor) in &mut sensors {
            let profile = || {
                let (levels, values) = velocity.cells(&ensemble, system)?.into_iter().unzip();
                Some(Profile { stamp, levels, values })
            };
            if sampled.contains(&place) {
                sensor.add_to_section(profile(), section_step);
            }
            if latest.contains(&place) {
                sensor.add_latest(profile());
                latest_stamp = Some(stamp);
            }
        }
        if in_trends.contains(&place) {
            readings.push((time, stamp.dive, TRENDS.map(|name| value_of(name, &ensemble))));
        }
    }

    readings.sort_by_key(|&(time, ..)| time);
    let mut trends = Trends::default();
    for (time, number, values) in readings {
        let reading = |(name, value): (&'static str, Option<f64>)| Some(Reading::new(name, value?));
        trends.add(
            number,
            time,
            &Vec::from_iter(TRENDS.into_iter().zip(values).filter_map(reading)),
        );
    }
    let times = match first_clock {
        Some(_) => "UTC, by the ship's GPS",
        None => "by the instrument's clock",
    };
    let mut notes = vec![format!("Levels are metres from the transducer, and times are {times}.")];
    notes.extend((sampled.len() < count).then(|| sampling_note("ensemble")));
    Ok(Measured {
        noun: "ensemble",
        level: Quantity::named("range_m"),
        section_step,
        latest: latest_stamp,
        sensors: sensors.into_iter().filter_map(|(_, sensor)| sensor.finish()).collect(),
        trends,
        notes,
        ..Measured::default()
    })
}

fn value_of(name: &str, ensemble: &Ensemble) -> Option<f64> {
    (SENSORS.iter().find(|sensor| sensor.column == name)?.value)(ensemble)
}

fn sensors(system: CoordinateSystem) -> Vec<(Velocity, Sensor)> {
    let names = match system {
        CoordinateSystem::Earth => &["east_m_s", "north_m_s", "up_m_s"][..],
        CoordinateSystem::Ship => &["starboard_m_s", "forward_m_s", "mast_m_s"],
        CoordinateSystem::Instrument => &["x_m_s", "y_m_s", "z_m_s"],
        _ => &["beam_1_m_s", "beam_2_m_s", "beam_3_m_s", "beam_4_m_s"],
    };
    let components = |profile| {
        names.iter().enumerate().map(move |(component, &name)| {
            let quantity = Quantity::named(name);
            let quantity = if profile == 1 { quantity } else { quantity.in_table("profile_2") };
            (Velocity::Component { profile, component }, quantity)
        })
    };
    let fifth = (Velocity::FifthBeam, Quantity::named("beam_5_m_s"));
    let all = components(1).chain([fifth]).chain(components(2));
    all.map(|(velocity, quantity)| (velocity, Sensor::new(quantity, false))).collect()
}

impl Velocity {
    /// The range in metres and the speed of each cell, if the ensemble has this velocity.
    fn cells(
        self,
        ensemble: &Ensemble,
        system: CoordinateSystem,
    ) -> Option<Vec<(f64, Option<f64>)>> {
        match self {
            Self::Component { profile, component } => {
                let profile = profile_of(ensemble, profile)?;
                let cell = |(cell, velocity): (usize, &[i16; 4])| {
                    Some((range_m(profile, cell)?, speed_m_s(velocity[component])))
                };
                let cells = profile.velocity_mm_s.iter().enumerate().filter_map(cell);
                (profile.fixed.coordinate_system == system).then(|| cells.collect())
            }
            Self::FifthBeam => {
                let beam = ensemble.vertical_beam.as_ref()?;
                let cell = |(cell, &mm_s)| (beam.range_cm(cell) as f64 / 100.0, speed_m_s(mm_s));
                Some(beam.velocity_mm_s.iter().enumerate().map(cell).collect())
            }
        }
    }
}
