//! The forms that a field can take. Each matches a C `printf` conversion: a value too wide for
//! its column widens it, and the space before it stays.

use std::fmt::{Arguments, Write};
use std::str::FromStr;

use chrono::{DateTime, NaiveDateTime, Utc};

use crate::Text;
use crate::line::{Column, Fields, Misread, Row};

pub(crate) fn put(out: &mut String, text: Arguments<'_>) {
    // Writing to a String fails only if a Display does, and none here can.
    let _ = out.write_fmt(text);
}

/// The value that reading `value` back from a column with `places` decimals gives.
pub(crate) fn as_printed(value: f64, places: usize) -> f64 {
    match in_last_places(value, places) {
        Some((units, scale)) => (units as f64 / scale as f64).copysign(value),
        None => format!("{value:.places$}").parse().unwrap_or(value),
    }
}

/// The size of `value` in units of its last decimal, and how many of those make 1. `None` near a
/// tie, where only exact arithmetic rounds as `printf` does; that is many times slower.
fn in_last_places(value: f64, places: usize) -> Option<(u64, u64)> {
    let scale = 10u64.checked_pow(places.try_into().ok()?).filter(|_| (1..=9).contains(&places))?;
    let units = value.abs() * scale as f64;
    (units < 1e11 && (units.fract() - 0.5).abs() > 1e-3).then_some(((units + 0.5) as u64, scale))
}

fn read_decimal(name: &'static str, fields: &mut Fields<'_>) -> Result<f64, Misread> {
    fields.parse(name, |word| word.parse().ok().filter(|value: &f64| value.is_finite()))
}

/// `%Nd`
pub(crate) struct Int(pub(crate) usize);

impl<T: itoa::Integer + FromStr> Column<T> for Int {
    // Profile rows are nearly all of an archive, and `write!` takes four times as long on them.
    fn write(&self, value: &T, out: &mut String) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(*value);
        for _ in 0..=self.0.saturating_sub(digits.len()) {
            out.push(' ');
        }
        out.push_str(digits);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        fields.parse(name, |word| word.parse().ok())
    }
}

/// `%0Nd`
pub(crate) struct ZeroInt(pub(crate) usize);

impl<T: std::fmt::Display + FromStr> Column<T> for ZeroInt {
    fn write(&self, value: &T, out: &mut String) {
        put(out, format_args!(" {value:0width$}", width = self.0));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        fields.parse(name, |word| word.parse().ok())
    }
}

/// `%NX`, with at least the second number of digits.
pub(crate) struct Hex(pub(crate) usize, pub(crate) usize);

impl<T: std::fmt::UpperHex + TryFrom<u64>> Column<T> for Hex {
    fn write(&self, value: &T, out: &mut String) {
        put(
            out,
            format_args!(
                " {:>width$}",
                format!("{value:0digits$X}", digits = self.1),
                width = self.0
            ),
        );
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        fields.parse(name, |word| u64::from_str_radix(word, 16).ok()?.try_into().ok())
    }
}

/// `1` or `0`
pub(crate) struct Flag;

impl Column<bool> for Flag {
    fn write(&self, value: &bool, out: &mut String) {
        out.push_str(if *value { " 1" } else { " 0" });
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<bool, Misread> {
        fields.parse(name, |word| matches!(word, "0" | "1").then_some(word == "1"))
    }
}

/// `%N.Mf`
pub(crate) struct Dec(pub(crate) usize, pub(crate) usize);

impl Column<f64> for Dec {
    fn write(&self, value: &f64, out: &mut String) {
        let Self(width, places) = *self;
        let Some((units, scale)) = in_last_places(*value, places) else {
            return put(out, format_args!(" {value:width$.places$}"));
        };
        let (mut whole, mut fraction) = (itoa::Buffer::new(), itoa::Buffer::new());
        // The added 1 keeps the fraction's leading zeros.
        let (whole, fraction) =
            (whole.format(units / scale), &fraction.format(scale + units % scale)[1..]);
        let sign = if value.is_sign_negative() { "-" } else { "" };
        out.extend(std::iter::repeat_n(
            ' ',
            1 + width.saturating_sub(sign.len() + whole.len() + 1 + places),
        ));
        out.extend([sign, whole, ".", fraction]);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<f64, Misread> {
        read_decimal(name, fields)
    }
}

/// `%+N.Mf`
pub(crate) struct SignedDec(pub(crate) usize, pub(crate) usize);

impl Column<f64> for SignedDec {
    fn write(&self, value: &f64, out: &mut String) {
        put(out, format_args!(" {value:+width$.places$}", width = self.0, places = self.1));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<f64, Misread> {
        read_decimal(name, fields)
    }
}

/// `%N.Mf`, with more decimals where the value needs them.
pub(crate) struct Exact(pub(crate) usize, pub(crate) usize);

impl Column<f64> for Exact {
    fn write(&self, value: &f64, out: &mut String) {
        let needed = value.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
        Dec(self.0, self.1.max(needed)).write(value, out);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<f64, Misread> {
        read_decimal(name, fields)
    }
}

/// A column that holds `NaN`, right-aligned to the given width, where there is no value.
pub(crate) struct OrNan<C>(pub(crate) usize, pub(crate) C);

impl<T, C: Column<T>> Column<Option<T>> for OrNan<C> {
    fn write(&self, value: &Option<T>, out: &mut String) {
        match value {
            Some(value) => self.1.write(value, out),
            None => put(out, format_args!(" {:>width$}", "NaN", width = self.0)),
        }
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Option<T>, Misread> {
        if fields.clone().word(name)?.eq_ignore_ascii_case("nan") {
            return fields.word(name).map(|_| None);
        }
        self.1.read(name, fields).map(Some)
    }
}

/// A last column that a line may lack.
pub(crate) struct Trailing<C>(pub(crate) C);

impl<T, C: Column<T>> Column<Option<T>> for Trailing<C> {
    fn write(&self, value: &Option<T>, out: &mut String) {
        value.iter().for_each(|value| self.0.write(value, out));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Option<T>, Misread> {
        if fields.is_done() { Ok(None) } else { self.0.read(name, fields).map(Some) }
    }
}

/// A column after this many more spaces.
pub(crate) struct Indent<C>(pub(crate) usize, pub(crate) C);

impl<T, C: Column<T>> Column<T> for Indent<C> {
    fn write(&self, value: &T, out: &mut String) {
        out.extend(std::iter::repeat_n(' ', self.0));
        self.1.write(value, out);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        self.1.read(name, fields)
    }
}

/// A column followed by fixed words, which a reader passes over.
pub(crate) struct Labelled<C>(pub(crate) C, pub(crate) &'static str);

impl<T, C: Column<T>> Column<T> for Labelled<C> {
    const ROW_TAG: Option<&'static str> = C::ROW_TAG;

    fn write(&self, value: &T, out: &mut String) {
        self.0.write(value, out);
        put(out, format_args!(" {}", self.1));
    }

    fn write_rows(&self, value: &T, out: &mut String) {
        self.0.write_rows(value, out);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        let value = self.0.read(name, fields)?;
        self.1.split_whitespace().for_each(|_| drop(fields.word(name)));
        Ok(value)
    }
}

/// `%Ns`, or `%-Ns` for a negative width. A space in the text is escaped; no text is `-`.
pub(crate) struct Word(pub(crate) isize);

impl Column<Text> for Word {
    fn write(&self, value: &Text, out: &mut String) {
        let word = match value.as_bytes() {
            b"" => "-".to_owned(),
            b"-" => r"\x2d".to_owned(),
            _ => value.to_string().replace(' ', r"\x20"),
        };
        match self.0.unsigned_abs() {
            width if self.0 < 0 => put(out, format_args!(" {word:<width$}")),
            width => put(out, format_args!(" {word:>width$}")),
        }
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Text, Misread> {
        fields
            .word(name)
            .map(|word| if word == "-" { Text::default() } else { Text::unescape(word.as_bytes()) })
    }
}

/// `%s` to the end of the line.
pub(crate) struct Rest;

impl Column<Text> for Rest {
    fn write(&self, value: &Text, out: &mut String) {
        put(out, format_args!(" {value}"));
    }

    fn read(&self, _name: &'static str, fields: &mut Fields<'_>) -> Result<Text, Misread> {
        Ok(Text::unescape(fields.remainder()))
    }
}

/// Bytes as lower-case hex, to the end of the line.
pub(crate) struct Bytes;

impl Column<Vec<u8>> for Bytes {
    fn write(&self, value: &Vec<u8>, out: &mut String) {
        out.push(' ');
        let mut digits = vec![0; 2 * value.len()];
        // The length is right, and the digits are ASCII.
        let _ = hex::encode_to_slice(value, &mut digits);
        out.push_str(str::from_utf8(&digits).unwrap_or_default());
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Vec<u8>, Misread> {
        let digits = fields.remainder();
        hex::decode(digits).map_err(|_| Misread::new(name, String::from_utf8_lossy(digits)))
    }
}

/// A UTC time in a `strftime` format, which may span several words.
pub(crate) struct Time(pub(crate) &'static str);

impl Column<DateTime<Utc>> for Time {
    fn write(&self, value: &DateTime<Utc>, out: &mut String) {
        put(out, format_args!(" {}", value.format(self.0)));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<DateTime<Utc>, Misread> {
        let words =
            self.0.split(' ').map(|_| fields.word(name)).collect::<Result<Vec<_>, _>>()?.join(" ");
        NaiveDateTime::parse_from_str(&words, self.0)
            .map(|time| time.and_utc())
            .map_err(|_| Misread::new(name, words))
    }
}

pub(crate) const ISO_TIME: Time = Time("%Y-%m-%dT%H:%M:%SZ");
/// A time that may be unknown.
pub(crate) const CLOCK: OrNan<Time> = OrNan(20, ISO_TIME);

/// An enum from `words!`, padded on the right to this width.
pub(crate) struct Choice(pub(crate) usize);

/// The count, as `%Nd`, of the rows that follow the line.
pub(crate) struct Rows(pub(crate) usize);

impl<R: Row> Column<Vec<R>> for Rows {
    const ROW_TAG: Option<&'static str> = Some(R::TAG);

    fn write(&self, rows: &Vec<R>, out: &mut String) {
        Int(self.0).write(&rows.len(), out);
    }

    fn write_rows(&self, rows: &Vec<R>, out: &mut String) {
        rows.iter().for_each(|row| row.write(out));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Vec<R>, Misread> {
        require_count(Int(0).read(name, fields)?, fields.rows.len())?;
        read_rows(fields, Fields::read_all)
    }
}

/// The name under which a header and its rows disagree.
pub(crate) const ROW_COUNT: &str = "row count";

pub(crate) fn require_count(stated: usize, found: usize) -> Result<(), Misread> {
    if stated == found {
        Ok(())
    } else {
        Err(Misread::new(ROW_COUNT, format!("{found} where {stated} are stated")))
    }
}

pub(crate) fn read_rows<'a, T>(
    fields: &Fields<'a>,
    read: impl Fn(Fields<'a>) -> Result<T, Misread>,
) -> Result<Vec<T>, Misread> {
    let numbered = fields.rows.iter().zip(1..);
    numbered
        .map(|(line, row)| {
            read(Fields::new(line, &[])).map_err(|misread| Misread { row, ..misread })
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_written_as_the_exact_formatter_writes_them() {
        let odd = [0.0, -0.0, -0.000_01, 0.125, 0.999_96, 99_999.999_95, 1e15, f64::NAN];
        for value in (-20_000..20_000).map(|step| f64::from(step) / 6400.0 * 7.0).chain(odd) {
            for places in 0..5 {
                let (mut written, exact) = (String::new(), format!("{value:7.places$}"));
                Dec(7, places).write(&value, &mut written);
                assert_eq!(written[1..], exact);
                assert_eq!(
                    as_printed(value, places).to_string(),
                    exact.trim().parse::<f64>().unwrap().to_string()
                );
            }
        }
    }
}
