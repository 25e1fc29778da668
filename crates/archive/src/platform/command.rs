//! What shore may send to a vehicle, and how the vehicle confirms it.

use chrono::TimeDelta;

use crate::Fact;

/// A message for a vehicle, as its platform reads it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Command {
    /// What goes to the modem.
    pub bytes: Vec<u8>,
    /// The text in it, which an echo would repeat.
    pub text: Option<String>,
    /// Each of its instructions, with what it does.
    pub meaning: Vec<String>,
    /// Whether it is known to end the mission.
    pub aborts: bool,
    /// Whether the vehicle's form for commands is our inference, and not its maker's word.
    pub has_inferred_form: bool,
    /// What its sender should know first.
    pub cautions: Vec<String>,
    /// How the vehicle will show that it has it, if it will.
    pub confirmation: Option<Confirmation>,
}

/// How a vehicle shows that it has read a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Confirmation {
    /// It repeats the text before it dives again.
    Echo,
    /// A later report counts the commands that it has accepted and refused.
    Count {
        /// How long after the delivery that report may come.
        within: TimeDelta,
    },
}

/// Why some text is no command.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum CommandError {
    #[error("the form of this platform's commands is not known")]
    NoForm,
    #[error("the text holds no command")]
    Empty,
    #[error("character {place} of the text, U+{:04X}, is not printable ASCII", u32::from(*character))]
    Character { place: usize, character: char },
    #[error("`{instruction}` is not valid: {rule}")]
    Invalid { instruction: String, rule: &'static str },
    #[error("the text holds {count} commands, and one message takes {most} at most")]
    TooMany { count: usize, most: usize },
    #[error("the text has {length} characters, which is more than any modem takes")]
    TooLong { length: usize },
}

impl Command {
    /// Bytes of which nothing is known.
    pub(super) fn opaque(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), ..Self::default() }
    }
}

pub(super) fn echo_fact(text: &[u8]) -> Fact {
    Fact::CommandEcho(String::from_utf8_lossy(text).into_owned())
}

/// Refuses all but printable ASCII and the `also_allowed`.
pub(super) fn require_ascii(text: &str, also_allowed: &[char]) -> Result<(), CommandError> {
    let is_allowed =
        |character| matches!(character, ' '..='~') || also_allowed.contains(&character);
    match text.chars().zip(1..).find(|&(character, _)| !is_allowed(character)) {
        Some((character, place)) => Err(CommandError::Character { place, character }),
        None => Ok(()),
    }
}

/// Whether it is digits, with perhaps a minus sign and a decimal point.
pub(super) fn is_decimal(word: &str) -> bool {
    let mut parts = word.strip_prefix('-').unwrap_or(word).splitn(2, '.');
    parts.all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The instructions in a command or its echo, each with single spaces and no end mark.
pub fn instructions(text: &str) -> Vec<String> {
    let parts = text.split([';', '\r', '\n', '\0']);
    let spaced = parts.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" "));
    spaced.filter(|instruction| !instruction.is_empty()).collect()
}
