//! Whole numbers and decimals.

use std::str::FromStr;

use super::put;
use crate::line::{Column, Fields, Misread};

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

impl<T: itoa::Integer + FromStr + TryFrom<i64>> Column<T> for Int {
    // Profile rows are nearly all of an archive, and `write!` takes four times as long on them.
    fn write(&self, value: &T, out: &mut String) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(*value);
        for _ in 0..=self.0.saturating_sub(digits.len()) {
            out.push(' ');
        }
        out.push_str(digits);
    }

    #[inline]
    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread> {
        match fields.plain_integer() {
            Some(value) => Ok(value),
            None => fields.parse(name, |word| word.parse().ok()),
        }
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
