//! How a float's cycle went.

use sbdshore_decode::arvor::{self as wire, Count, Leg, SettingsKind};

use super::gathered::is_counting;
use crate::vitals::{FixAttempt, Order, Sensor, Vitals};
use crate::{Fact, Position};

const DEEPEST: [&str; 4] = [
    "descent_max_pressure_dbar",
    "park_max_pressure_dbar",
    "deep_descent_max_pressure_dbar",
    "deep_park_max_pressure_dbar",
];
const END_OF_DIVE: u8 = 2;
/// It sinks at about 25 mm/s, and rises at 90.
const DOWN_AND_UP_DBAR_PER_HOUR: f64 = 70.0;

pub(super) fn of_report(report: &wire::Report, facts: &[Fact]) -> Vitals {
    let mut vitals = Vitals::of_dive(report.cycle.into(), facts);
    let ends_dive =
        report.cycle > 0 && !report.is_end_of_life && report.is_later_session != Some(true);
    let [latitude_deg, longitude_deg] =
        report.place.map_or([0.0; 2], |place| [place.latitude_deg, place.longitude_deg]);
    let place = Position { time: report.clock, latitude_deg, longitude_deg };
    let phase = if ends_dive { END_OF_DIVE } else { 0 };
    vitals.fixes.push(FixAttempt::new(phase, place, report.is_fix_valid, Some(report.fix_time_s)));
    if ends_dive {
        let pressures = report.values.iter().filter(|named| DEEPEST.contains(&named.name));
        // A stage that it has skipped reads 0.
        let reached = pressures.map(|named| named.value).filter(|&dbar| dbar > 0.0);
        vitals.depth_dbar = reached.reduce(f64::max);
    }
    vitals
}

pub(super) fn of_summary(summary: &wire::Summary, facts: &[Fact]) -> Vitals {
    let mut vitals = Vitals::of_dive(summary.cycle.into(), facts);
    vitals.met_bottom = !summary.groundings.is_empty();
    if is_counting(summary) {
        vitals.parts_in_dive = summary.counts.iter().find_map(|count| match count {
            (Leg::Ascent, Count::Packets(packets)) => Some(usize::from(*packets)),
            _ => None,
        });
    }
    vitals
}

/// The parts of a cycle are the packets of its ascent.
pub(super) fn of_samples(packet: &wire::Samples) -> Option<Vitals> {
    if packet.leg != Leg::Ascent {
        return None;
    }
    let mut vitals = Vitals::of_dive(packet.cycle.into(), &[]);
    vitals.parts.insert(packet.since_day_zero.num_seconds().try_into().ok()?);
    let thousandths = |value: f64| (value * 1000.0).round() as i32;
    for sample in packet.samples() {
        vitals.add_samples(Sensor::Pressure, [thousandths(sample.pressure_dbar)]);
        vitals.add_samples(Sensor::Temperature, [thousandths(sample.temperature_degc)]);
        vitals.add_samples(Sensor::Salinity, [thousandths(sample.salinity_psu)]);
        vitals.add_samples(Sensor::Oxygen, sample.optode.map(|it| thousandths(it.c1_phase_deg)));
        vitals.add_temperature(Some(sample.temperature_degc));
    }
    Some(vitals)
}

/// Some floats send their settings only when they change, so these hold for every stage to come.
pub(super) fn of_settings(settings: &wire::Settings) -> Option<Vitals> {
    if settings.kind != SettingsKind::Mission {
        return None;
    }
    let value = |name| settings.value(name).filter(|&value| value > 0.0);
    let first_stage = settings.value("first_stage_cycles").unwrap_or(f64::INFINITY);
    let first = |name| value(name).filter(|_| f64::from(settings.cycle) < first_stage);
    let second = |name| value(name).filter(|_| value("cycles").is_none_or(|all| first_stage < all));
    let alternates = value("alternate_every_cycles").is_some_and(|every| every > 1.0);
    let depths = [
        first("profile_pressure_1_dbar"),
        second("profile_pressure_2_dbar"),
        value("alternate_pressure_dbar").filter(|_| alternates),
    ];
    let periods =
        [first("period_1_h"), second("period_2_h"), value("period_days").map(|days| days * 24.0)];
    let mut vitals = Vitals::of_dive(settings.cycle.into(), &[]);
    let period = periods.into_iter().flatten().reduce(f64::max);
    if let Some(dbar) = depths.into_iter().flatten().reduce(f64::min) {
        // In a cycle that is too short for its depth, it turns wherever its time runs out.
        let shortest = periods.into_iter().flatten().reduce(f64::min);
        let has_time = shortest.is_none_or(|hours| hours * DOWN_AND_UP_DBAR_PER_HOUR >= dbar);
        vitals.orders.push(Order::DepthDbar(has_time.then_some(dbar)));
    }
    vitals.orders.extend(period.map(|hours| Order::PeriodHours(Some(hours))));
    Some(vitals)
}
