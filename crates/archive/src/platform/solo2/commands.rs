//! A SOLO's commands, whose letters differ by model, and the echo that later models send.

use sbdshore_decode::solo2::Content;

use crate::platform::command::{Command, echo_fact, instructions};
use crate::platform::x_command;
use crate::{Fact, Settings};

const ECHO_BLOCK: u8 = 0xde;

/// V1.6 has no echo, so none is due.
pub(in crate::platform) fn read(bytes: &[u8], settings: &Settings) -> Command {
    let mut command = x_command::read(bytes, settings.serial);
    let meaning = |instruction: &String| match instruction.as_str() {
        "P" => "`P` asks for the mission's EEPROM".to_owned(),
        other => format!("`{other}` is passed on unchecked"),
    };
    let text = command.text.as_deref().unwrap_or_default();
    command.meaning = instructions(text).iter().map(meaning).collect();
    command
        .cautions
        .push("A SOLO's letters differ by model, and its abort is not recognised.".to_owned());
    command
}

/// An ALAMO puts some binary bytes before or after the text.
pub(super) fn echo(block: &Content) -> Option<Fact> {
    let Content::Undecoded(block) = block else { return None };
    let [ECHO_BLOCK, _, _, content @ .., b';'] = &block.bytes[..] else { return None };
    let runs = content.split(|byte| !matches!(byte, b' '..=b'~'));
    let text = runs.max_by_key(|run| run.len()).filter(|run| !run.is_empty())?;
    Some(echo_fact(text))
}
