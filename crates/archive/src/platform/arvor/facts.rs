//! What a float's reports say of its health.

use sbdshore_decode::arvor as wire;

use super::engineering;
use super::gathered::is_counting;
use crate::lines::arvor::{ArvorRecord, Incident, IncidentKind, Report, Values};
use crate::{Fact, Position, Record};

const END_OF_LIFE: &str = "it is in its end of life, and dives no more";

/// A named value that tells of a fault.
struct Exception {
    value: &'static str,
    holds: fn(f64) -> bool,
    words: &'static str,
}

const EXCEPTIONS: [Exception; 8] = [
    Exception { value: "clock_fault", holds: |it| it != 0.0, words: "clock fault" },
    Exception { value: "optode_status", holds: |it| it == 1.0, words: "optode fault" },
    Exception { value: "antenna", holds: |it| it >= 2.0, words: "GPS antenna fault" },
    Exception { value: "grounded_at_surface", holds: |it| it == 1.0, words: "could not sink" },
    Exception { value: "ctd_status", holds: |it| it != 0.0, words: "CTD not answering" },
    Exception { value: "parameters_intact", holds: |it| it == 0.0, words: "damaged parameters" },
    Exception { value: "ballast_sensor", holds: |it| it == 1.0, words: "ballast sensor fault" },
    Exception { value: "ice", holds: |it| it != 0.0, words: "ice" },
];

pub(super) fn of_report(report: &Report) -> Vec<Fact> {
    let mut facts = vec![Fact::Unreadable(None)];
    if let Some((latitude_deg, longitude_deg)) = report.latitude_deg.zip(report.longitude_deg) {
        facts.push(Fact::Position(Position { time: report.time, latitude_deg, longitude_deg }));
    }
    facts.extend(report.battery_v.map(Fact::BatteryV));
    facts.extend(report.vacuum_inhg().map(Fact::VacuumInHg));
    facts.extend(exceptions(&report.values));
    facts.extend(verdict(&report.values));
    facts.push(if report.end_of_life {
        Fact::Aborted(END_OF_LIFE.to_owned())
    } else {
        Fact::Diving
    });
    facts
}

pub(super) fn of_summary(summary: &wire::Summary) -> Vec<Fact> {
    let values = engineering::summary(summary).values;
    let mut facts = Vec::from_iter(verdict(&values));
    // The zeros of a later session must not clear what the first has told.
    if is_counting(summary) {
        let incidents = engineering::incidents(summary, None);
        let first = |kind| incidents.iter().find(|it| it.incident == kind).map(place);
        facts.push(Fact::Grounded(first(IncidentKind::Grounding)));
        facts.push(Fact::EmergencyAscent(first(IncidentKind::EmergencyAscent)));
        facts.extend(exceptions(&values));
    }
    facts
}

fn exceptions(values: &Values) -> impl Iterator<Item = Fact> {
    EXCEPTIONS.iter().filter_map(|exception| {
        let holds = (exception.holds)(values.get(exception.value)?);
        Some(Fact::Exception { name: exception.words, holds })
    })
}

/// With no command from shore, the last verdict stands.
fn verdict(values: &Values) -> Option<Fact> {
    let count = |name| values.get(name).unwrap_or_default();
    let refused = count("commands_refused").max(count("command_files_refused"));
    if refused > 0.0 {
        return Some(Fact::CommandRejected(format!("the float counts {refused} as refused")));
    }
    (count("commands_accepted") > 0.0).then_some(Fact::CommandAccepted)
}

fn place(incident: &Incident) -> String {
    format!("at {} dbar in cycle {}", incident.pressure_dbar, incident.dive)
}

pub(super) fn flags(record: &Record) -> Vec<String> {
    let (values, mut flags) = match record {
        Record::Arvor(ArvorRecord::ArvorReport(line)) => {
            (&line.values, Vec::from_iter(line.end_of_life.then(|| "end of life".to_owned())))
        }
        Record::Arvor(ArvorRecord::ArvorSummary(line)) => (&line.values, Vec::new()),
        Record::Arvor(ArvorRecord::ArvorIncident(line)) => {
            let what = match line.incident {
                IncidentKind::Grounding => "grounded",
                IncidentKind::EmergencyAscent => "emergency ascent",
            };
            return vec![format!("{what} at {} dbar", line.pressure_dbar)];
        }
        _ => return Vec::new(),
    };
    for fact in exceptions(values).chain(verdict(values)) {
        match fact {
            Fact::Exception { name, holds: true } => flags.push(name.to_owned()),
            Fact::CommandRejected(_) => flags.push("shore command rejected".to_owned()),
            _ => {}
        }
    }
    flags
}
