//! How a Spray's dive went.

use sbdshore_decode::spray::{Dive, Engineering, Route};

use crate::platform::command::instructions;
use crate::vitals::{Course, FixAttempt, Order, Sensor, Vitals};
use crate::{Fact, Position, Settings};

const TURNED_BY_ALTIMETER: u16 = 0x0010;
/// The Doppler series of the eastward velocity.
const DOPPLER_EAST: u8 = 1;
const NO_MANUAL_HEADING: i16 = -1;

/// `facts` are those of this dive alone.
pub(super) fn of(dive: &Dive, packet: u8, facts: &[Fact], settings: &Settings) -> Vitals {
    let mut vitals = Vitals::of_dive(dive.number.into(), facts);
    for fix in &dive.fixes {
        let (latitude_deg, longitude_deg) =
            (fix.latitude.decimal_degrees(), fix.longitude.decimal_degrees());
        let place = Position { time: fix.time, latitude_deg, longitude_deg };
        vitals.fixes.push(FixAttempt::new(fix.phase, place, fix.valid, Some(fix.time_to_fix_s)));
    }
    for profile in &dive.profiles {
        let mut add = |sensor, counts: &[i32]| vitals.add_samples(sensor, counts.iter().copied());
        let deepest = add(Sensor::Pressure, &profile.pressure_counts);
        add(Sensor::Salinity, &profile.salinity_counts);
        add(Sensor::Optical, &profile.optical_counts);
        let warmest = add(Sensor::Temperature, &profile.temperature_counts);
        let scale = settings.pressure;
        // The engineering block, if it has come, knows better.
        let depth_dbar =
            deepest.map(|counts| (scale.offset + scale.gain * f64::from(counts)).round());
        vitals.depth_dbar = depth_dbar.or(vitals.depth_dbar);
        let scale = settings.temperature;
        vitals.add_temperature(warmest.map(|counts| scale.offset + scale.gain * f64::from(counts)));
    }
    for series in dive.doppler.iter().filter(|series| series.sensor == DOPPLER_EAST) {
        vitals.add_samples(Sensor::Doppler, series.counts.iter().copied());
    }
    if let Some(block) = &dive.engineering {
        add_engineering(block, &mut vitals);
        // The block ends its dive. With the pressures, which begin it, all is in this message.
        let is_alone = vitals.sensors.contains_key(&Sensor::Pressure);
        vitals.parts_in_dive = Some(if is_alone { 1 } else { usize::from(packet) + 1 });
    }
    if dive.echoes.is_empty() || dive.engineering.is_some() {
        vitals.parts.insert(packet.into());
    }
    for echo in &dive.echoes {
        let instructions = instructions(&String::from_utf8_lossy(echo));
        vitals.orders.extend(instructions.iter().filter_map(|instruction| order(instruction)));
    }
    vitals.orders.extend(dive.routes.iter().map(steering));
    vitals
}

fn add_engineering(block: &Engineering, vitals: &mut Vitals) {
    let pump_10s = u16::from(block.pump_to_neutral_10s) + u16::from(block.pump_after_neutral_10s);
    vitals.depth_dbar = Some(block.max_depth_dbar.into());
    vitals.met_bottom = block.exceptions & TURNED_BY_ALTIMETER != 0;
    vitals.pump_current_a = Some(f64::from(block.pump_current_ca) / 100.0);
    vitals.pump_time_s = Some(f64::from(pump_10s) * 10.0);
    vitals.course = Some(Course {
        waypoint_deg: [block.waypoint.latitude_deg, block.waypoint.longitude_deg],
        heading_deg: block.heading_deg,
    });
}

fn order(instruction: &str) -> Option<Order> {
    Some(match instruction.split_at_checked(1)? {
        ("8", arguments) => Order::DepthDbar(depth_among(arguments)),
        ("D" | "E", _) => Order::SteerByHandUntil(i32::MAX),
        ("A", _) => Order::Sensor(Sensor::Optical),
        ("F", _) => Order::Sensor(Sensor::Doppler),
        _ => return None,
    })
}

/// The order of the arguments is not public, so this takes the only one that can be a depth.
fn depth_among(arguments: &str) -> Option<f64> {
    let numbers = arguments.split_whitespace().filter_map(|word| word.parse().ok());
    let mut depths = numbers.filter(|dbar| (30.0..=1500.0).contains(dbar));
    let first = depths.next()?;
    depths.next().is_none().then_some(first)
}

fn steering(route: &Route) -> Order {
    let manual = (route.manual_heading_deg != NO_MANUAL_HEADING).then_some(route.manual_until_dive);
    let crossing = (route.crossing_angle_deg != 0).then_some(route.crossing_until_dive);
    manual
        .max(crossing)
        .map_or(Order::SteerForWaypoint, |dive| Order::SteerByHandUntil(dive.into()))
}
