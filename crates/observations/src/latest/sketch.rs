//! What a quick look tells of some messages of a glider's archive.
//!
//! Rows are passed over unread. Of the other lines only the tag, the dive and a time are read, and
//! only as the station writes them. Any other line makes its part irregular.

use memchr::{memchr2, memrchr_iter, memrchr2};

use crate::dive::START_OF_MISSION;

/// Its times are minutes on a scale with 31 days in each month, which keeps their order.
#[derive(Debug)]
pub(super) struct Sketch {
    pub(super) earliest_fix: i64,
    pub(super) latest_fix: i64,
    pub(super) latest_mail: i64,
    /// The first and the last dive that has a line.
    dives: Option<[i64; 2]>,
    /// The dive and phase of the first and the last valid fix.
    fixes: Option<[(i64, i64); 2]>,
    has_profile: bool,
    /// Whether it has a line that may be a header or a restart, or lines out of order.
    is_odd: bool,
}

/// Where the last message starts, unless that is the start of `text`.
pub(super) fn message_start(text: &[u8]) -> Option<usize> {
    let start_of = |tag: &[u8]| {
        let starts_line = |&at: &usize| text[..at].ends_with(b"\n") && text[at..].starts_with(tag);
        memrchr_iter(tag[0], text).find(starts_line)
    };
    start_of(b"!dive ").or_else(|| start_of(b"G "))
}

impl Sketch {
    pub(super) fn of(mut text: &[u8]) -> Self {
        let mut sketch = Self {
            earliest_fix: i64::MAX,
            latest_fix: i64::MIN,
            latest_mail: i64::MIN,
            dives: None,
            fixes: None,
            has_profile: false,
            is_odd: false,
        };
        while let Some(line) = next_line_that_is_no_row(&mut text) {
            sketch.is_odd |= sketch.take(line).is_none();
        }
        sketch
    }

    /// Whether it is an ordinary stretch of dives, which comes after those of `last`.
    pub(super) fn goes_on_from(&self, last: &Self) -> bool {
        let follows = || {
            let ([first_dive, _], [_, dive_before]) = self.dives.zip(last.dives)?;
            let ([first_fix, _], [_, fix_before]) = self.fixes.zip(last.fixes)?;
            Some(dive_before <= first_dive && fix_before <= first_fix)
        };
        !self.is_odd && self.has_profile && follows() == Some(true)
    }

    /// `None` if the line is odd.
    fn take(&mut self, line: &[u8]) -> Option<()> {
        let mut words = Words(line);
        match words.next() {
            [b'#', ..] | b"SBD" | b"RAW" => Some(()),
            b"!dive" => self.take_mail(words),
            b"G" => self.take_fix(words),
            b"D" => {
                self.take_dive(words.number()?)?;
                self.has_profile |= words.number()? > 0;
                Some(())
            }
            b"EC01"
            | b"EF01"
            | b"EN01"
            | b"EP01"
            | b"B1"
            | b"W"
            | b"R"
            | b"X"
            | b"S"
            | b"E"
            | [b'A' | b'E', b'T', _, _] => self.take_dive(words.number()?),
            _ => None,
        }
    }

    /// The first dives after a restart may be all that shows it.
    fn take_dive(&mut self, dive: i64) -> Option<()> {
        let [first, last] = self.dives.unwrap_or([dive; 2]);
        self.dives = Some([first, dive]);
        (dive >= last && dive.abs() > 1).then_some(())
    }

    fn take_mail(&mut self, mut words: Words<'_>) -> Option<()> {
        let [_dive, _label, date, clock] = std::array::from_fn(|_| words.next());
        let (day, rest) = date.split_at_checked(2)?;
        let (month, year) = rest.split_at_checked(3)?;
        self.latest_mail = self.latest_mail.max(minutes([day, month, year, clock.get(..5)?])?);
        Some(())
    }

    fn take_fix(&mut self, mut words: Words<'_>) -> Option<()> {
        let (dive, phase) = (words.number(), words.number());
        let time = minutes(std::array::from_fn(|_| words.next()));
        let is_valid = words.next() != b"0";
        let (Some(dive), Some(phase), Some(time)) = (dive, phase, time) else {
            // It might be sorted in anywhere.
            (self.earliest_fix, self.latest_fix) = (i64::MIN, i64::MAX);
            return None;
        };
        let mut is_in_order = phase != i64::from(START_OF_MISSION);
        if is_valid {
            is_in_order &= time >= self.latest_fix;
            is_in_order &= self.fixes.is_none_or(|[_, last]| last <= (dive, phase));
            self.fixes =
                Some([self.fixes.map_or((dive, phase), |[first, _]| first), (dive, phase)]);
            self.earliest_fix = self.earliest_fix.min(time);
            self.latest_fix = self.latest_fix.max(time);
        }
        self.take_dive(dive).filter(|()| is_in_order)
    }
}

/// Every other line has a capital or a `!`, and a row has neither.
fn next_line_that_is_no_row<'a>(text: &mut &'a [u8]) -> Option<&'a [u8]> {
    const STEP: usize = 64;
    let is_mark = |byte: &u8| byte.is_ascii_uppercase() | (*byte == b'!');
    // With no early exit, the compiler looks at many bytes at once.
    let has_mark = |bytes: &[u8; STEP]| bytes.iter().fold(false, |has, byte| has | is_mark(byte));

    *text = text.trim_ascii_start();
    if !is_mark(text.first()?) {
        let steps = text.as_chunks().0;
        let passed = STEP * steps.iter().position(has_mark).unwrap_or(steps.len());
        let mark = passed + text[passed..].iter().position(is_mark)?;
        *text = &text[memrchr2(b'\r', b'\n', &text[..mark]).map_or(0, |end| end + 1)..];
    }
    let (line, rest) = text.split_at(memchr2(b'\r', b'\n', text).unwrap_or(text.len()));
    *text = rest;
    Some(line)
}

struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    /// Empty at the line's end.
    fn next(&mut self) -> &'a [u8] {
        let text = self.0.trim_ascii_start();
        let (word, rest) =
            text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
        self.0 = rest;
        word
    }

    fn number(&mut self) -> Option<i64> {
        match self.next() {
            [b'-', digits @ ..] => number(digits).map(|size| -size),
            digits => number(digits),
        }
    }
}

fn number(digits: &[u8]) -> Option<i64> {
    if !(1..=9).contains(&digits.len()) {
        return None;
    }
    digits
        .iter()
        .try_fold(0, |sum, &digit| Some(10 * sum + i64::from(char::from(digit).to_digit(10)?)))
}

fn minutes([day, month, year, clock]: [&[u8]; 4]) -> Option<i64> {
    const MONTHS: &[u8] = b"JanFebMarAprMayJunJulAugSepOctNovDec";
    let month = <[u8; 3]>::try_from(month).ok()?;
    let month = MONTHS.as_chunks().0.iter().position(|&name| name == month)? as i64;
    let days = (number(year)? * 12 + month) * 31 + number(day)?;
    let (hour, minute) = clock.split_at_checked(2)?;
    Some((days * 24 + number(hour)?) * 60 + number(minute.strip_prefix(b":")?)?)
}
