//! What a Spray's dive says of its health.

use sbdshore_decode::spray::{Dive, Engineering};

use crate::fact::bit_names;
use crate::{Fact, Position};

const ABORT_PHASE: u8 = 3;
const DROP_WEIGHT: u16 = 0x0002;
/// Says which altimeter is fitted, and so is no exception.
const DOPPLER_ALTIMETER: u16 = 0x4000;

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
    let rejected = |cause: &str| Fact::CommandRejected(cause.to_owned());
    facts.push(match block.shore_command_status {
        // No command came, so the last verdict stands.
        0 => return,
        1 => Fact::CommandAccepted,
        2 => rejected("it arrived with an error"),
        3 => rejected("the glider asks for it again"),
        4 => rejected("wrong length or checksum"),
        5 => rejected("it does not start with X"),
        _ => rejected("a bad sub-command"),
    });
}
