//! Dates and times.

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};

use super::{OrNan, put};
use crate::line::{Column, Fields, Misread};

/// A UTC time in a `strftime` format, which may span several words.
pub(crate) struct Time(pub(crate) &'static str);

impl Column<DateTime<Utc>> for Time {
    fn write(&self, value: &DateTime<Utc>, out: &mut String) {
        put(out, format_args!(" {}", value.format(self.0)));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<DateTime<Utc>, Misread> {
        if let Some(time) = fields.take_with(|text| read_as_written(self.0, text)) {
            return Ok(time);
        }
        let words =
            self.0.split(' ').map(|_| fields.word(name)).collect::<Result<Vec<_>, _>>()?.join(" ");
        NaiveDateTime::parse_from_str(&words, self.0)
            .map(|time| time.and_utc())
            .map_err(|_| Misread::new(name, words))
    }
}

/// The time that `text` starts with, and what follows it, if it stands just as `format` writes it.
/// This is several times quicker than `chrono`, which takes the other spellings.
fn read_as_written<'a>(format: &str, text: &'a [u8]) -> Option<(DateTime<Utc>, &'a [u8])> {
    const MONTHS: &[u8] = b"JanFebMarAprMayJunJulAugSepOctNovDec";
    let (mut format, mut text) = (format.as_bytes(), text.trim_ascii_start());
    let (mut year, mut month, mut day, mut hour, mut minute, mut second) = (0_u32, 0, 0, 0, 0, 0);
    while let [first, rest @ ..] = format {
        let [b'%', letter, after @ ..] = format else {
            (format, text) = (rest, text.strip_prefix(&[*first])?);
            continue;
        };
        let (part, width) = match letter {
            b'Y' => (&mut year, 4),
            b'b' => (&mut month, 3),
            b'm' => (&mut month, 2),
            b'd' => (&mut day, 2),
            b'H' => (&mut hour, 2),
            b'M' => (&mut minute, 2),
            b'S' => (&mut second, 2),
            _ => return None,
        };
        let (field, unread) = text.split_at_checked(width)?;
        let with_digit = |sum, &digit| Some(10 * sum + char::from(digit).to_digit(10)?);
        *part = match letter {
            b'b' => MONTHS.chunks(3).zip(1..).find(|(name, _)| *name == field)?.1,
            _ => field.iter().try_fold(0, with_digit)?,
        };
        (format, text) = (after, unread);
    }
    let date = NaiveDate::from_ymd_opt(year.cast_signed(), month, day)?;
    Some((date.and_hms_opt(hour, minute, second)?.and_utc(), text))
}

pub(crate) const ISO_TIME: Time = Time("%Y-%m-%dT%H:%M:%SZ");
/// A time that may be unknown.
pub(crate) const CLOCK: OrNan<Time> = OrNan(20, ISO_TIME);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_as_written_is_read_as_chrono_reads_it() {
        for format in ["%d %b %Y %H:%M", "%d%b%Y %H:%M:%S", ISO_TIME.0] {
            for step in 0..500 {
                let time = DateTime::from_timestamp(step * 7_654_321, 0).unwrap();
                let text = time.format(format).to_string();
                let expected = NaiveDateTime::parse_from_str(&text, format).unwrap().and_utc();
                assert_eq!(read_as_written(format, text.as_bytes()), Some((expected, &[][..])));
            }
        }
        let read = |line: &[u8]| Time("%d %b %Y %H:%M").read("time", &mut Fields::new(line, &[]));
        assert_eq!(read(b"G 1  sep 2006 7:05"), read(b"G 01 Sep 2006 07:05"));
        assert!(read(b"G 31 Sep 2006 07:05").is_err() && read(b"G 01 Sep 2006 07:055").is_err());
    }
}
