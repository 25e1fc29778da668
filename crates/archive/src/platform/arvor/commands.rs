//! An Arvor's commands: bare lines of `!MC n value` and `!TC n value`.

use chrono::TimeDelta;

use crate::platform::command::{
    Command, CommandError, Confirmation, instructions, is_decimal, require_ascii,
};

const MOST_IN_A_MESSAGE: usize = 10;
/// A float usually counts a command within a minute, but a report that cannot be sent waits a cycle.
const COUNTED_WITHIN: TimeDelta = TimeDelta::days(12);
const SEPARATORS: [char; 2] = ['\r', '\n'];

pub(super) fn write(text: &str) -> Result<Vec<u8>, CommandError> {
    require_ascii(text, &SEPARATORS)?;
    let lines = instructions(text);
    if let Some(instruction) = lines.iter().find(|line| meaning(line).is_none()) {
        return Err(CommandError::Invalid {
            instruction: instruction.clone(),
            rule: "write `!MC NUMBER VALUE` or `!TC NUMBER VALUE`",
        });
    }
    match lines.len() {
        0 => Err(CommandError::Empty),
        count if count > MOST_IN_A_MESSAGE => {
            Err(CommandError::TooMany { count, most: MOST_IN_A_MESSAGE })
        }
        _ => Ok((lines.join("\r\n") + "\r\n").into_bytes()),
    }
}

pub(super) fn read(bytes: &[u8]) -> Command {
    let mut command = Command::opaque(bytes);
    command.confirmation = Some(Confirmation::Count { within: COUNTED_WITHIN });
    let text = std::str::from_utf8(bytes).ok();
    let text = text.filter(|text| require_ascii(text, &SEPARATORS).is_ok());
    let explain = |line: &String| {
        format!("`{line}` {}", meaning(line).as_deref().unwrap_or("is NOT a known command"))
    };
    command.meaning = instructions(text.unwrap_or_default()).iter().map(explain).collect();
    command.text = text.map(str::to_owned);
    if text.and_then(|text| write(text).ok()).as_deref() != Some(bytes) {
        let caution = "The float takes up to ten lines of ASCII, each ending in CR LF, and these bytes are not so.";
        command.cautions.push(caution.to_owned());
    }
    command
}

fn meaning(line: &str) -> Option<String> {
    let [kind, number, value] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
    let kind = match kind {
        "!MC" => "mission",
        "!TC" => "technical",
        _ => return None,
    };
    let number: u8 = number.parse().ok().filter(|_| is_decimal(number))?;
    is_decimal(value)
        .then(|| format!("sets {kind} parameter {number} to {value}, from the next cycle"))
}
