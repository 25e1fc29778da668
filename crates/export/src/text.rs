//! Keeps users' text from being taken for anything else.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use chrono::{DateTime, SecondsFormat, Utc};

pub(crate) fn iso(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

/// With each control character as `\xNN`, as in an archive. XML can hold none of them, nor U+FFFF.
pub(crate) fn on_one_line(text: &str) -> String {
    let shown = |character: char| match character {
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.to_string(),
        _ if character.is_control() => format!("\\x{:02x}", u32::from(character)),
        _ => character.to_string(),
    };
    text.chars().map(shown).collect()
}

/// With an apostrophe before whatever a spreadsheet would run as a formula. Where the decimal mark
/// is a comma, a spreadsheet starts a new cell at each semicolon, so those count as starts too.
pub fn for_spreadsheet(text: &str) -> String {
    let defuse = |cell: &str| {
        let start = cell.trim_start_matches(|first: char| first.is_whitespace() || first == '"');
        format!("{}{cell}", if start.starts_with(['=', '+', '-', '@']) { "'" } else { "" })
    };
    on_one_line(text).split(';').map(defuse).collect::<Vec<_>>().join(";")
}

pub(crate) fn for_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Stands for a file's name, where there may be too many to keep them all.
pub(crate) fn digest(name: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(name)
}
