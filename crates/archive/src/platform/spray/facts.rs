//! What a Spray's dive says of its health.

use sbdshore_decode::spray::{Dive, Engineering};

use crate::fact::bit_names;
use crate::lines::DOPPLER_ALTIMETER;
use crate::{Fact, Position, Record};

const ABORT_PHASE: u8 = 3;
const DROP_WEIGHT: u16 = 0x0002;

const EXCEPTIONS: [(u16, &str); 14] = [
    (0x0001, "pump recovery needed"),
    (DROP_WEIGHT, "drop weight released"),
    (0x0004, "over 20 m of pressure at the surface"),
    (0x0008, "deeper than 1500 m"),
    (0x0010, "turned by the altimeter"),
    (0x0020, "backed off the surface"),
    (0x0040, "extra pumping at the end of the ascent"),
    (0x0080, "over 700 s to leave the surface"),
    (0x0100, "flash card file not closed"),
    (0x0200, "high pump current at 50 m"),
    (0x0400, "pressure reads 0 at the surface"),
    (0x0800, "no message sent for 48 hours"),
    (0x1000, "cannot overcome the current"),
    (0x2000, "spurious reset"),
];

const GPS_HEALTH: [(u16, &str); 4] = [
    (1, "GPS almanac incomplete"),
    (2, "GPS backup battery bad"),
    (4, "poor satellite coverage"),
    (8, "GPS antenna fault"),
];

const ROLL_STATUS: [(u16, &str); 7] = [
    (0x02, "roll timed out"),
    (0x04, "roll failed in its last 2 s"),
    (0x08, "roll potentiometer out of bounds"),
    (0x10, "starboard wing out of position"),
    (0x20, "port wing out of position"),
    (0x40, "level wings out of position"),
    (0x80, "roll potentiometer intermittent"),
];

pub(super) fn collect(dive: &Dive, facts: &mut Vec<Fact>) {
    if let Some(block) = &dive.engineering {
        from_engineering(block, facts);
    }
    for fix in &dive.fixes {
        if fix.valid {
            let (latitude_deg, longitude_deg) =
                (fix.latitude.decimal_degrees(), fix.longitude.decimal_degrees());
            facts.push(Fact::Position(Position { time: fix.time, latitude_deg, longitude_deg }));
        }
        if fix.phase == ABORT_PHASE {
            let causes = bit_names(fix.health.into(), &EXCEPTIONS);
            facts.push(Fact::Aborted(if causes.is_empty() {
                "no cause given".to_owned()
            } else {
                causes.join(", ")
            }));
            facts.push(Fact::WeightDropped(u16::from(fix.health) & DROP_WEIGHT != 0));
        } else {
            facts.push(Fact::Diving);
        }
    }
}

fn from_engineering(block: &Engineering, facts: &mut Vec<Fact>) {
    facts.extend([
        Fact::BatteryV(f64::from(block.battery_cv) / 100.0),
        Fact::VacuumInHg(f64::from(-i32::from(block.vacuum_cinhg)) / 100.0),
        Fact::Exceptions(bit_names(
            block.exceptions & !(DOPPLER_ALTIMETER | DROP_WEIGHT),
            &EXCEPTIONS,
        )),
        Fact::WeightDropped(block.exceptions & DROP_WEIGHT != 0),
        Fact::MissionId(block.mission_id.to_string()),
    ]);
    // With status 0 no command came, so the last verdict stands.
    if block.shore_command_status != 0 {
        facts.push(
            rejection(block.shore_command_status)
                .map_or(Fact::CommandAccepted, Fact::CommandRejected),
        );
    }
}

fn rejection(shore_command_status: u8) -> Option<String> {
    let cause = match shore_command_status {
        0 | 1 => return None,
        2 => "it arrived with an error",
        3 => "the glider asks for it again",
        4 => "wrong length or checksum",
        5 => "it does not start with X",
        _ => "a bad sub-command",
    };
    Some(cause.to_owned())
}

pub(super) fn flags(record: &Record) -> Vec<String> {
    match record {
        Record::Flight(flight) => bit_names(flight.exceptions & !DOPPLER_ALTIMETER, &EXCEPTIONS),
        Record::Communications(line) => rejection(line.shore_command_status)
            .iter()
            .map(|cause| format!("shore command rejected: {cause}"))
            .collect(),
        Record::Fix(fix) if fix.phase == ABORT_PHASE => bit_names(fix.health.into(), &EXCEPTIONS),
        // The lowest bit only says which wing was up.
        Record::Fix(fix) => [
            bit_names(fix.health.into(), &GPS_HEALTH),
            bit_names(u16::from(fix.wing & !1), &ROLL_STATUS),
        ]
        .concat(),
        _ => Vec::new(),
    }
}
