//! The forms of field that only ADCP lines have.

use std::fmt::Display;
use std::str::FromStr;

use chrono::{NaiveDateTime, Timelike};
use sbdshore_decode::pd0::{BAD_VELOCITY, CoordinateSystem};

use crate::Text;
use crate::columns::{Int, OrNan, Rest, put};
use crate::line::{Column, Fields, Misread};

/// A stored integer in its everyday unit: a width, and how many of its digits are decimals.
pub(super) struct Scaled(pub(super) usize, pub(super) usize);

impl<T: Copy + Into<i128> + TryFrom<i128>> Column<T> for Scaled {
    fn write(&self, value: &T, out: &mut String) {
        let (value, width, places): (i128, _, _) = ((*value).into(), self.0, self.1);
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(value.unsigned_abs());
        let (whole, decimals) = digits.split_at(digits.len().saturating_sub(places));
        let length = usize::from(value < 0) + whole.len().max(1) + 1 + places;
        out.extend(std::iter::repeat_n(' ', 1 + width.saturating_sub(length)));
        out.extend([
            if value < 0 { "-" } else { "" },
            if whole.is_empty() { "0" } else { whole },
            ".",
        ]);
        out.extend(std::iter::repeat_n('0', places - decimals.len()));
        out.push_str(decimals);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        fields.parse(name, |word| {
            let (whole, decimals) = word.split_once('.').filter(|(_, it)| it.len() == self.1)?;
            [whole, decimals].concat().parse::<i128>().ok()?.try_into().ok()
        })
    }
}

/// Millimetres a second, or `NaN` for the mark of a bad value.
pub(super) struct Velocity;

impl Column<i16> for Velocity {
    fn write(&self, value: &i16, out: &mut String) {
        OrNan(5, Int(5)).write(&Some(*value).filter(|&value| value != BAD_VELOCITY), out);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<i16, Misread> {
        Ok(OrNan(5, Int(5)).read(name, fields)?.unwrap_or(BAD_VELOCITY))
    }
}

/// The same column for each value of an array.
pub(super) struct Each<C>(pub(super) C);

impl<T: Copy + Default, C: Column<T>, const N: usize> Column<[T; N]> for Each<C> {
    fn write(&self, values: &[T; N], out: &mut String) {
        values.iter().for_each(|value| self.0.write(value, out));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<[T; N], Misread> {
        let mut values = [T::default(); N];
        for value in &mut values {
            *value = self.0.read(name, fields)?;
        }
        Ok(values)
    }
}

/// A count, and then so many columns.
pub(super) struct Counted<C>(pub(super) C);

impl<T, C: Column<T>> Column<Vec<T>> for Counted<C> {
    fn write(&self, values: &Vec<T>, out: &mut String) {
        Int(1).write(&values.len(), out);
        values.iter().for_each(|value| self.0.write(value, out));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Vec<T>, Misread> {
        let count: usize = Int(1).read(name, fields)?;
        (0..count).map(|_| self.0.read(name, fields)).collect()
    }
}

/// Columns that one `-` replaces where they were not sent.
pub(super) struct OrDash<C>(pub(super) C);

impl<T, C: Column<T>> Column<Option<T>> for OrDash<C> {
    fn write(&self, value: &Option<T>, out: &mut String) {
        match value {
            Some(value) => self.0.write(value, out),
            None => out.push_str(" -"),
        }
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<Option<T>, Misread> {
        let mut ahead = fields.clone();
        if ahead.word(name)? != "-" {
            return self.0.read(name, fields).map(Some);
        }
        *fields = ahead;
        Ok(None)
    }
}

/// A value in its own shortest form, which must be one word and read back as the same.
pub(super) struct Plain;

impl<T: Display + FromStr> Column<T> for Plain {
    fn write(&self, value: &T, out: &mut String) {
        put(out, format_args!(" {value}"));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        fields.parse(name, |word| word.parse().ok())
    }
}

/// Text to the end of the line.
pub(super) struct Words;

impl Column<String> for Words {
    fn write(&self, value: &String, out: &mut String) {
        Rest.write(&Text::from(value.as_str()), out);
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<String, Misread> {
        Ok(String::from_utf8_lossy(Rest.read(name, fields)?.as_bytes()).into_owned())
    }
}

/// The instrument's clock, to a hundredth of a second.
pub(super) struct Clock;

impl Column<NaiveDateTime> for Clock {
    fn write(&self, time: &NaiveDateTime, out: &mut String) {
        put(out, format_args!(" {}.{:02}", time.format("%FT%T"), time.nanosecond() / 10_000_000));
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<NaiveDateTime, Misread> {
        Plain.read(name, fields)
    }
}

/// One of a few values, by its name.
pub(super) struct Named;

impl Column<CoordinateSystem> for Named {
    fn write(&self, value: &CoordinateSystem, out: &mut String) {
        put(out, format_args!(" {}", value.name()));
    }

    fn read(
        &self,
        name: &'static str,
        fields: &mut Fields<'_>,
    ) -> Result<CoordinateSystem, Misread> {
        fields
            .parse(name, |word| CoordinateSystem::ALL.iter().copied().find(|it| it.name() == word))
    }
}

/// `up` or `down`
pub(super) struct Facing;

impl Column<bool> for Facing {
    fn write(&self, up: &bool, out: &mut String) {
        out.push_str(if *up { " up" } else { " down" });
    }

    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<bool, Misread> {
        fields.parse(name, |word| matches!(word, "up" | "down").then_some(word == "up"))
    }
}
