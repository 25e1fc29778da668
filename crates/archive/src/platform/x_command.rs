//! The X frame around a command to a Spray or a SOLO.
//!
//! SOLO-II's specification says that the frame is the same both ways. That it goes up with the
//! serial number, dive 0, packet 0 and bare text is our inference.

use super::Identity;
use super::command::{Command, CommandError, instructions, require_ascii};

const HEADER_BYTES: usize = 8;
/// The serial number, the dive and the packet.
const COUNTED_HEADER_BYTES: usize = 5;

pub(super) fn frame(text: &str, serial: u32) -> Result<Vec<u8>, CommandError> {
    require_ascii(text, &[])?;
    if instructions(text).is_empty() {
        return Err(CommandError::Empty);
    }
    let text = text.trim();
    let text = if text.ends_with(';') { text.to_owned() } else { format!("{text};") };
    let count = u16::try_from(text.len() + COUNTED_HEADER_BYTES)
        .map_err(|_| CommandError::TooLong { length: text.len() })?;
    let serial = u16::try_from(serial).map_err(|_| CommandError::Invalid {
        instruction: text.clone(),
        rule: "the frame has no room for a serial number over 65535",
    })?;

    let mut bytes = vec![b'X'];
    bytes.extend(count.to_be_bytes());
    bytes.extend(serial.to_be_bytes());
    bytes.resize(HEADER_BYTES, 0);
    bytes.extend(text.as_bytes());
    let sum = bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
    bytes.extend([b'$', b'0' + (sum >> 4), b'0' + (sum & 0xf), b'>']);
    Ok(bytes)
}

/// Finds the text in `bytes`, with or without a frame, so that no abort goes unseen.
pub(super) fn read(bytes: &[u8], serial: u32) -> Command {
    let mut command = Command::opaque(bytes);
    command.has_inferred_form = true;
    match Identity::of_x_frame(bytes).and_then(|identity| identity.serial) {
        None => command.cautions.push("These bytes are no sound X frame.".to_owned()),
        Some(named) if named != serial => {
            command.cautions.push(format!("The frame names serial {named}, not {serial}."));
        }
        Some(_) => {}
    }
    let content = match bytes {
        // A BGC-SOLO's own frames start with `0`.
        [b'X' | b'0', _, _, _, _, _, _, _, content @ .., b'$', _, _, b'>'] => content,
        _ => bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes),
    };
    let text = std::str::from_utf8(content).ok().map(|text| text.trim_end_matches('\0').trim());
    let is_text =
        |text: &&str| !text.is_empty() && require_ascii(text, &['\r', '\n', '\t']).is_ok();
    command.text = text.filter(is_text).map(str::to_owned);
    if command.text.is_none() {
        command.cautions.push("They hold no plain text, so an abort would go unseen.".to_owned());
    }
    command
}
