//! Leaves out those parts of a glider's archive that can tell nothing of its latest dives.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::thread;

use super::sketch::{Sketch, message_start};

const PART_BYTES: u64 = 64 << 10;
/// How far past a part's end the start of the next message is looked for.
const LONGEST_MESSAGE_BYTES: u64 = 256 << 10;
/// The tests need a few dives before those that are wanted, and some of those may lack fixes.
const SPARE_PARTS: usize = 8;
/// A session may be dated a day after its mail, and a month's end may hide three more.
const LATE_SESSION_MINUTES: i64 = 4 * 24 * 60;

pub(super) struct Abridged {
    pub(super) parts: Vec<Range<u64>>,
    /// No dive that starts from this byte of the file on has lost a line, or stands before a lost one.
    pub(super) whole_from: u64,
}

/// Some whole messages.
struct Part {
    bytes: Range<u64>,
    sketch: Sketch,
}

/// `None` if too little can be left out.
pub(super) fn abridge(
    archive: &File,
    length: u64,
    dives_wanted: usize,
) -> io::Result<Option<Abridged>> {
    let end_parts = dives_wanted.saturating_add(SPARE_PARTS);
    if length / PART_BYTES / 2 < end_parts as u64 {
        return Ok(None);
    }
    let Some(parts) = skim(archive, length)? else { return Ok(None) };
    let mut is_needed = needed(&parts);
    is_needed[parts.len().saturating_sub(end_parts)..].fill(true);
    let needed_count = is_needed.iter().filter(|&&is_needed| is_needed).count();
    let last_gap = is_needed.iter().rposition(|is_needed| !is_needed);
    let Some(last_gap) = last_gap.filter(|_| needed_count <= parts.len() / 2) else {
        return Ok(None);
    };
    let whole_from = parts[last_gap + 1].bytes.end;
    let needed = parts.into_iter().zip(is_needed).filter(|&(_, is_needed)| is_needed);
    Ok(Some(Abridged { parts: needed.map(|(part, _)| part.bytes).collect(), whole_from }))
}

/// A part is not needed if it and its neighbours are regular, and no dive or fix of another part
/// can be sorted in among its own. It then neither holds nor hides a restart.
fn needed(parts: &[Part]) -> Vec<bool> {
    let sketches = || parts.iter().map(|part| &part.sketch);
    let mut is_regular = vec![false];
    is_regular.extend(sketches().zip(sketches().skip(1)).map(|(last, own)| own.goes_on_from(last)));

    let mut is_needed = vec![true; parts.len()];
    let mut latest_before = i64::MIN;
    for (place, sketch) in sketches().enumerate() {
        let neighbours = is_regular.get(place.saturating_sub(1)..place + 2);
        is_needed[place] = neighbours != Some(&[true; 3]) || sketch.earliest_fix < latest_before;
        latest_before = latest_before.max(sketch.latest_fix);
    }
    let (mut earliest_after, mut earliest_irregular) = (i64::MAX, i64::MAX);
    for (place, sketch) in sketches().enumerate().rev() {
        // A message with no fix belongs to the run in which it was sent.
        let may_join_a_later_run = sketch.latest_mail + LATE_SESSION_MINUTES >= earliest_irregular;
        is_needed[place] |= sketch.latest_fix > earliest_after || may_join_a_later_run;
        earliest_after = earliest_after.min(sketch.earliest_fix);
        if !is_regular[place] {
            earliest_irregular = earliest_after;
        }
    }
    is_needed
}

/// Each half on a thread of its own. `None` if the file cannot be cut between messages.
fn skim(archive: &File, length: u64) -> io::Result<Option<Vec<Part>>> {
    let Some(middle) = read_part(archive, length / 2, length, &mut Vec::new())? else {
        return Ok(None);
    };
    let (first, second) = thread::scope(|scope| {
        let second = scope.spawn(|| skim_range(archive, middle.end..length));
        (skim_range(archive, 0..middle.end), second.join())
    });
    let second = second.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    Ok(first?.zip(second?).map(|(first, second)| first.into_iter().chain(second).collect()))
}

fn skim_range(
    archive: &File,
    Range { mut start, end }: Range<u64>,
) -> io::Result<Option<Vec<Part>>> {
    let (mut parts, mut text) = (Vec::new(), Vec::new());
    while start < end {
        let Some(bytes) = read_part(archive, start, end, &mut text)? else { return Ok(None) };
        let sketch = Sketch::of(&text[..(bytes.end - start) as usize]);
        start = bytes.end;
        parts.push(Part { bytes, sketch });
    }
    Ok(Some(parts))
}

/// Reads from `start` into `text`, and returns the range up to the last message that starts there.
fn read_part(
    archive: &File,
    start: u64,
    end: u64,
    text: &mut Vec<u8>,
) -> io::Result<Option<Range<u64>>> {
    for size in [PART_BYTES, PART_BYTES + LONGEST_MESSAGE_BYTES] {
        let size = size.min(end - start);
        text.resize(size as usize, 0);
        archive.read_exact_at(text, start)?;
        if start + size == end {
            return Ok(Some(start..end));
        }
        if let Some(cut) = message_start(text) {
            return Ok(Some(start..start + cut as u64));
        }
    }
    Ok(None)
}
