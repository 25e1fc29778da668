//! What a float's message says of its health.

use sbdshore_decode::solo2::{Content, Cycle, Link, PumpRun, PumpVacuum};

use super::hundredths;
use crate::fact::bit_names;
use crate::lines::solo2::Solo2Record;
use crate::{Fact, Position, Record};

const ABORT_PHASE: u8 = 3;

const EXCEPTIONS: [(u16, &str); 9] = [
    (0x0001, "valve did not open"),
    (0x0002, "valve did not close"),
    (0x0004, "doubtful pressure"),
    (0x0008, "antenna toggled"),
    (0x0010, "antenna switch failed"),
    (0x0020, "GPS not answering"),
    (0x0080, "slow to leave the surface"),
    (0x1000, "valve fault while sinking"),
    (0x2000, "valve fault while ascending"),
];

pub(crate) fn of<'a>(blocks: impl IntoIterator<Item = &'a Content>) -> Vec<Fact> {
    let (mut facts, mut abort, mut diving) = (Vec::new(), None, false);
    for block in blocks {
        match block {
            Content::Fix(fix) => {
                let (latitude_deg, longitude_deg) = (fix.latitude_deg(), fix.longitude_deg());
                let position = Position { time: fix.time, latitude_deg, longitude_deg };
                facts.extend(fix.valid.then_some(Fact::Position(position)));
                diving |= fix.phase < ABORT_PHASE;
                if fix.phase == ABORT_PHASE {
                    abort.get_or_insert(0);
                }
            }
            Content::TestDive(cycle, test) => {
                facts.extend(of_cycle(cycle));
                abort = Some(test.abort_code).filter(|&code| code != 0).or(abort);
                diving = true;
            }
            Content::NormalDive(cycle, dive) => {
                facts.extend(of_cycle(cycle).into_iter().chain(verdict(&dive.link)));
                diving = true;
            }
            Content::Abort(report) => {
                facts.push(Fact::BatteryV(hundredths(report.pump_battery_cv)));
                facts.push(Fact::VacuumInHg(hundredths(report.vacuum_cinhg)));
                facts.extend(verdict(&report.link));
                abort = Some(report.code);
            }
            Content::SelfTest(test) => facts.extend([
                Fact::SelfTestFailed(test.failure.is_some()),
                Fact::BatteryV(hundredths(test.pump_battery_cv)),
            ]),
            // This form is an ALAMO's, whose engineering blocks are not public.
            Content::Pump(pump) => {
                if let Some(&PumpRun { battery_cv, vacuum: PumpVacuum::Cinhg(vacuum), .. }) =
                    pump.runs.last()
                {
                    facts.push(Fact::BatteryV(hundredths(battery_cv)));
                    facts.push(Fact::VacuumInHg(hundredths(vacuum)));
                }
            }
            _ => {}
        }
    }
    facts.extend(abort.map(|code| Fact::Aborted(reason(code))).or(diving.then_some(Fact::Diving)));
    facts
}

pub(crate) fn of_cycle(cycle: &Cycle) -> [Fact; 3] {
    let [_, before_filling, _] = cycle.case_vacuum_cinhg;
    [
        Fact::BatteryV(hundredths(cycle.pump_battery_cv)),
        Fact::VacuumInHg(hundredths(before_filling)),
        Fact::Exceptions(exception_names(cycle.exceptions)),
    ]
}

pub(crate) fn exception_names(bits: u16) -> Vec<String> {
    bit_names(bits, &EXCEPTIONS)
}

/// With no message from shore, the last verdict stands.
pub(crate) fn verdict(link: &Link) -> Option<Fact> {
    match link.reply_errors {
        0 => (link.replies > 0).then_some(Fact::CommandAccepted),
        bits => Some(Fact::CommandRejected(format!("the float reports error bits {bits:#04x}"))),
    }
}

fn reason(code: u16) -> String {
    match code {
        0 => "no cause given",
        1 => "its abort date has passed",
        2 => "it could not wake the OST",
        3 => "it could not pass on the dive number",
        4 => "commanded from shore",
        5 => "its last dive is done",
        6 => "the test dive failed",
        7 => "the pressure sensor failed",
        _ => return format!("undocumented code {code}"),
    }
    .to_owned()
}

pub(crate) fn flags(record: &Record) -> Vec<String> {
    let Record::Solo2(record) = record else { return Vec::new() };
    match record {
        Solo2Record::FloatEngineering(line) => exception_names(line.exceptions),
        Solo2Record::FloatAbort(line) => vec![format!("abort: {}", reason(line.code))],
        Solo2Record::FloatTestDive(line) if line.abort_code != 0 => {
            vec![format!("abort: {}", reason(line.abort_code))]
        }
        Solo2Record::FloatSelfTest(line) if !line.passed => vec!["self-test failed".to_owned()],
        Solo2Record::FloatCommunications(line) if line.reply_errors != 0 => {
            vec!["shore command rejected".to_owned()]
        }
        _ => Vec::new(),
    }
}
