//! A Spray's commands. Scripps lists their letters; only a waypoint's arguments are public.

use crate::Settings;
use crate::platform::command::{Command, CommandError, Confirmation, instructions, is_decimal};
use crate::platform::x_command;

const FIRST_FIRMWARE_WITH_ECHO: u16 = 608;
const ABORT: char = '1';
const WAYPOINT: char = '3';

const LETTERS: [(char, &str); 27] = [
    ('R', "asks for a dive again"),
    ('@', "asks for the route and the waypoints"),
    ('!', "asks for the EEPROM"),
    ('0', "is a RESET"),
    (ABORT, "ABORTS the mission"),
    ('p', "sets the exceptions' severities"),
    ('8', "sets the depth and the averaging"),
    ('B', "sets the most dives"),
    ('G', "sets the pitch"),
    (WAYPOINT, "sets a waypoint"),
    ('7', "sets an entry of the route"),
    ('W', "changes the route's settings"),
    ('D', "sets how it steers in currents"),
    ('E', "sets a heading"),
    ('T', "sets a steering point"),
    ('A', "sets the optical sensor"),
    ('H', "sets the engineering series"),
    ('F', "sets the Doppler profiler"),
    ('V', "sets the compass"),
    ('Z', "sets the altimeter"),
    ('C', "sets the pump's current limit"),
    ('9', "sets the cycle's timing"),
    ('K', "sets how it reports"),
    ('L', "sets the timing of Argos"),
    ('M', "sets the timing of GPS"),
    ('S', "sets the timing of the wing"),
    ('U', "sets the timeouts of SBD"),
];

pub(super) fn write(text: &str, settings: &Settings) -> Result<Vec<u8>, CommandError> {
    let bytes = x_command::frame(text, settings.serial)?;
    let is_bad = |it: &String| it.starts_with(WAYPOINT) && waypoint(it).is_none();
    match instructions(text).into_iter().find(is_bad) {
        Some(instruction) => Err(CommandError::Invalid {
            instruction,
            rule: "a waypoint is `3 INDEX LATITUDE LONGITUDE`, in decimal degrees within 90 and 180",
        }),
        None => Ok(bytes),
    }
}

pub(super) fn read(bytes: &[u8], settings: &Settings) -> Command {
    let mut command = x_command::read(bytes, settings.serial);
    let instructions = instructions(command.text.as_deref().unwrap_or_default());
    command.aborts = instructions.iter().any(|instruction| instruction.starts_with(ABORT));
    command.meaning = instructions.iter().map(|it| format!("`{it}` {}", meaning(it))).collect();
    let is_echoed = command.text.is_some() && settings.firmware >= FIRST_FIRMWARE_WITH_ECHO;
    command.confirmation = is_echoed.then_some(Confirmation::Echo);
    command
}

fn meaning(instruction: &str) -> String {
    let by_letter = || {
        let known = LETTERS.iter().find(|(letter, _)| instruction.starts_with(*letter));
        known.map_or("is NOT a known command", |(_, meaning)| meaning).to_owned()
    };
    waypoint(instruction).unwrap_or_else(by_letter)
}

/// The meaning of a sound waypoint. It spells the hemispheres out, since a lost sign is the usual slip.
fn waypoint(instruction: &str) -> Option<String> {
    let words: Vec<&str> = instruction.strip_prefix(WAYPOINT)?.split_whitespace().collect();
    let [index, latitude, longitude] = words[..] else { return None };
    let angle = |word: &str, most_deg: f64, [positive, negative]: [&str; 2]| {
        let degrees: f64 = word.parse().ok().filter(|_| is_decimal(word))?;
        let side = if degrees < 0.0 { negative } else { positive };
        (degrees.abs() <= most_deg).then(|| format!("{} degrees {side}", degrees.abs()))
    };
    Some(format!(
        "sets waypoint {} to {}, {}",
        index.parse::<u8>().ok()?,
        angle(latitude, 90.0, ["north", "south"])?,
        angle(longitude, 180.0, ["east", "west"])?
    ))
}
