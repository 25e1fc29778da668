//! From a Spray's messages to its lines.

mod commands;
mod engineering;
mod facts;
mod vitals;

use chrono::TimeDelta;
use sbdshore_decode::Error;
use sbdshore_decode::join::{Measure, XFrames};
use sbdshore_decode::spray;

use super::command::{Command, CommandError, echo_fact};
use super::{Context, Decoded, Decoder, Identity, Limits, Registration, undecoded_note};
use crate::lines::*;
use crate::{Dialect, Record, Settings};

pub(super) const REGISTRATION: Registration = Registration {
    name: "spray",
    display_name: "Spray",
    dives: true,
    sends_x_frames: true,
    takes_calibration: true,
    models: &[],
    decoder: &Spray,
};

struct Spray;

impl Decoder for Spray {
    fn measure(&self) -> &dyn Measure {
        &XFrames
    }

    fn flags(&self, record: &Record) -> Vec<String> {
        facts::flags(record)
    }

    fn usual_limits(&self, _settings: &Settings) -> Limits {
        Limits { silence: Some(TimeDelta::hours(12)), ..Limits::default() }
    }

    fn write_command(&self, text: &str, settings: &Settings) -> Result<Vec<u8>, CommandError> {
        commands::write(text, settings)
    }

    fn read_command(&self, bytes: &[u8], settings: &Settings) -> Command {
        commands::read(bytes, settings)
    }

    fn identify(&self, message: &[u8]) -> Option<Identity> {
        Identity::of_x_frame(message)
    }

    fn decode(&self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error> {
        let mut hints = spray::Context::new(context.session_time);
        hints.near = context.near.map(|near| spray::Waypoint {
            latitude_deg: near.latitude_deg,
            longitude_deg: near.longitude_deg,
        });
        hints.engineering_series = context.settings.engineering_series;
        let message = spray::decode(message, &hints)?;
        let mut decoded = Decoded::default();
        for dive in message.dives {
            let earlier = decoded.facts.len();
            facts::collect(&dive, &mut decoded.facts);
            let own_facts = &decoded.facts[earlier..];
            decoded.vitals.push(vitals::of(&dive, message.packet, own_facts, context.settings));
            decoded.facts.extend(dive.echoes.iter().map(|echo| echo_fact(echo)));
            write_dive(dive, message.packet, context.settings, &mut decoded.records);
        }
        Ok(decoded)
    }

    fn header(&self, settings: &Settings) -> Vec<Record> {
        let rule = |text: &str| Record::Note(Note { text: text.into() });
        let Settings { serial, firmware, optical, .. } = settings;
        let sensors = if optical.is_some() { 4 } else { 3 };
        let mut records = vec![
            rule("----start calibration coefficients -----"),
            Record::Vehicle(Vehicle { serial: *serial, sensors, ctd_type: 2, firmware: *firmware }),
        ];
        records.extend(optical.iter().map(|optical| {
            Record::OpticalSensor(OpticalSensor { sensor: optical.sensor.as_str().into() })
        }));
        records.extend(settings.argos_id.map(|argos_id| Record::Argos(Argos { argos_id })));
        records.push(Record::PressureCalibration(settings.pressure));
        records.push(Record::TemperatureCalibration(settings.temperature));
        records.push(Record::SalinityCalibration(settings.salinity));
        records.extend(
            optical.iter().map(|optical| Record::OpticalCalibration(optical.calibration.clone())),
        );
        records.extend(settings.backscatter.clone().map(Record::BackscatterCalibration));
        records.push(rule("----end calibration coefficients -----"));
        records
    }
}

fn write_dive(blocks: spray::Dive, packet: u8, settings: &Settings, out: &mut Vec<Record>) {
    let dive = i32::from(blocks.number);
    out.extend(blocks.fixes.iter().map(|each| Record::Fix(fix(dive, each, settings.dialect))));
    // Before the profile, though after it on the wire: Scripps' reader needs the surface pressure.
    out.extend(blocks.engineering.iter().flat_map(engineering::records));
    out.extend(blocks.profiles.iter().map(|counts| {
        let sensors = [
            &counts.pressure_counts,
            &counts.temperature_counts,
            &counts.salinity_counts,
            &counts.optical_counts,
        ];
        Record::Profile(Profile::of_counts(dive, packet, sensors.map(Vec::as_slice)))
    }));
    if let Some(doppler) = settings.doppler.as_ref().filter(|_| !blocks.doppler.is_empty()) {
        out.push(Record::note("B1 comes from the mission file, not from the glider"));
        out.push(Record::DopplerSettings(DopplerSettings { dive, ..doppler.clone() }));
    }
    out.extend(blocks.doppler.into_iter().map(|each| Record::Doppler(series(dive, packet, each))));
    out.extend(
        blocks
            .engineering_series
            .into_iter()
            .map(|each| Record::EngineeringSeries(series(dive, packet, each))),
    );
    out.extend(blocks.waypoints.iter().map(|list| Record::Waypoints(waypoints(dive, list))));
    out.extend(blocks.routes.iter().map(|each| Record::Route(route(dive, each))));
    out.extend(blocks.parameters.iter().map(|dump| {
        let entries = dump
            .entries
            .iter()
            .map(|entry| Parameter { address: entry.address, value: entry.value.into() });
        Record::Parameters(Parameters {
            dive,
            version: dump.version,
            parameters: entries.collect(),
        })
    }));
    out.extend(blocks.echoes.into_iter().map(|mut echo| {
        echo.truncate(
            echo.iter().rposition(|byte| !b"\0\r\n".contains(byte)).map_or(0, |last| last + 1),
        );
        Record::CommandEcho(CommandEcho { dive, commands: echo.into() })
    }));
    out.extend(blocks.test_patterns.iter().map(|pattern| {
        let spray::TestPattern { number, bytes, wrong_bytes, .. } = pattern;
        Record::note(match wrong_bytes {
            0 => format!("test pattern {number} is intact ({bytes} bytes)"),
            _ => format!(
                "test pattern {number} is damaged: {wrong_bytes} of {bytes} bytes are wrong"
            ),
        })
    }));
    out.extend(blocks.undecoded.iter().map(undecoded_note));
}

fn fix(dive: i32, fix: &spray::Fix, dialect: Dialect) -> Fix {
    let longitude_deg = dialect.longitude_deg(fix.longitude.decimal_degrees(), fix.valid);
    let [signal_min, signal_mean, signal_max] = fix.signal;
    Fix {
        phase: fix.phase,
        valid: fix.valid,
        time_to_fix_s: fix.time_to_fix_s,
        satellites: fix.satellites,
        signal_min,
        signal_mean,
        signal_max,
        hdop: f64::from(fix.hdop_tenths) / 10.0,
        health: fix.health,
        wing: fix.wing,
        ..Fix::at(dive, fix.time, fix.latitude.decimal_degrees(), longitude_deg)
    }
}

fn series<const KIND: char>(dive: i32, packet: u8, series: spray::Series) -> Series<KIND> {
    Series { sensor: series.sensor, dive, packet, counts: series.counts }
}

fn waypoints(dive: i32, list: &[spray::Waypoint]) -> Waypoints {
    let row = |(index, &spray::Waypoint { latitude_deg, longitude_deg })| Waypoint {
        index,
        latitude_deg,
        longitude_deg,
    };
    Waypoints { dive, waypoints: list.iter().enumerate().map(row).collect() }
}

fn route(dive: i32, route: &spray::Route) -> Route {
    let row = |&spray::RouteEntry {
                   waypoint, detect_mode, watch_radius_km, approach_deg, ..
               }| RouteEntry { waypoint, detect_mode, watch_radius_km, approach_deg };
    Route {
        dive,
        entries: route.entries.iter().map(row).collect(),
        current_entry: route.current_entry,
        end_action: route.end_action,
        direction: route.direction,
        current_bucking: route.current_bucking,
        crossing_angle_deg: route.crossing_angle_deg,
        crossing_until_dive: route.crossing_until_dive,
        manual_heading_deg: route.manual_heading_deg,
        manual_until_dive: route.manual_until_dive,
        steering_point_km: route.steering_point_km,
        steering_until_dive: route.steering_until_dive,
        min_correction_deg: route.min_correction_deg,
        max_correction_deg: route.max_correction_deg,
    }
}
