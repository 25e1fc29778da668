//! A float's reports and settings as lines.

use chrono::Timelike;
use sbdshore_decode::arvor::{self as wire, Count, Leg, SettingsKind};

use super::times;
use crate::columns::as_printed;
use crate::lines::Fix;
use crate::lines::arvor::{
    Incident, IncidentKind, ParameterSet, Parameters, Report, Summary, Values,
};
use crate::{Dialect, Record};

/// The phases of a `G` line.
const START_OF_MISSION: u8 = 0;
const END_OF_DIVE: u8 = 2;
const ABORT: u8 = 3;

/// The session, where the float tells it, and then `named`.
fn values(is_later_session: Option<bool>, named: &[wire::Value]) -> Values {
    let mut values = Values::default();
    if let Some(is_later) = is_later_session {
        values.push("later_session", is_later);
    }
    named.iter().for_each(|named| values.push(named.name, named.value));
    values
}

pub(super) fn report(report: &wire::Report) -> Report {
    let place = report.place.filter(|_| report.is_fix_valid);
    Report {
        dive: report.cycle.into(),
        time: report.clock,
        latitude_deg: place.map(|place| as_printed(place.latitude_deg, 6)),
        longitude_deg: place.map(|place| as_printed(place.longitude_deg, 6)),
        battery_v: report.battery_v,
        internal_pressure_mbar: report.internal_pressure_mbar,
        end_of_life: report.is_end_of_life,
        firmware: report.firmware.map(wire::Firmware::name).unwrap_or_default().into(),
        values: values(report.is_later_session, &report.values),
    }
}

pub(super) fn fix(report: &wire::Report, dialect: Dialect) -> Record {
    let phase = match report.cycle {
        _ if report.is_end_of_life => ABORT,
        0 => START_OF_MISSION,
        _ => END_OF_DIVE,
    };
    let place = report.place.unwrap_or(wire::Place { latitude_deg: 0.0, longitude_deg: 0.0 });
    let longitude_deg = dialect.longitude_deg(place.longitude_deg, report.is_fix_valid);
    let minute = report.clock.with_second(0).unwrap_or(report.clock);
    Record::Fix(Fix {
        phase,
        valid: report.is_fix_valid,
        time_to_fix_s: report.fix_time_s,
        ..Fix::at(report.cycle.into(), minute, place.latitude_deg, longitude_deg)
    })
}

pub(super) fn summary(summary: &wire::Summary) -> Summary {
    let mut values = values(summary.is_later_session, &[]);
    for (leg, count) in summary.counts {
        // The other counts are among the named values.
        match (leg, count) {
            (Leg::Descent, Count::Packets(number)) => values.push("descent_packets", number),
            (Leg::Drift, Count::Packets(number)) => values.push("drift_packets", number),
            (Leg::Ascent, Count::Packets(number)) => values.push("ascent_packets", number),
            _ => {}
        }
    }
    summary.values.iter().for_each(|named| values.push(named.name, named.value));
    if let Some(sample) = summary.last_pumped {
        values.push("last_pumped_pressure_dbar", sample.pressure_dbar);
        values.push("last_pumped_temperature_degc", sample.temperature_degc);
        values.push("last_pumped_salinity_psu", sample.salinity_psu);
    }
    if let Some(optode) = summary.last_pumped.and_then(|sample| sample.optode) {
        values.push("last_pumped_c1_phase_deg", optode.c1_phase_deg);
        values.push("last_pumped_c2_phase_deg", optode.c2_phase_deg);
        values.push("last_pumped_optode_temperature_degc", optode.temperature_degc);
    }
    Summary { dive: summary.cycle.into(), last_reset: summary.last_reset, values }
}

/// They have times only with the `report` of their dive.
pub(super) fn incidents(summary: &wire::Summary, report: Option<&wire::Report>) -> Vec<Incident> {
    let dive = summary.cycle.into();
    let time = |day, minute| times::of_incident(report?, day, minute);
    let groundings = summary.groundings.iter().map(|grounding| Incident {
        dive,
        incident: IncidentKind::Grounding,
        time: grounding.day.and_then(|day| time(day, grounding.minute_of_day)),
        pressure_dbar: grounding.pressure_dbar,
        phase: Some(grounding.phase),
        actions: grounding.valve_actions,
    });
    let emergency = summary.emergency_ascent.map(|ascent| Incident {
        dive,
        incident: IncidentKind::EmergencyAscent,
        time: time(ascent.day, ascent.minute_of_day),
        pressure_dbar: ascent.pressure_dbar,
        phase: None,
        actions: ascent.pump_actions,
    });
    groundings.chain(emergency).collect()
}

/// `None` if they cannot be read.
pub(super) fn parameters(settings: &wire::Settings) -> Option<Parameters> {
    let set = match settings.kind {
        SettingsKind::Mission => ParameterSet::Mission,
        SettingsKind::Ice => ParameterSet::Ice,
    };
    let values = values(None, settings.values.as_ref()?);
    Some(Parameters { dive: settings.cycle.into(), time: settings.clock, set, values })
}
