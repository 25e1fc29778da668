//! Columns that add something to another column.

use super::put;
use crate::line::{Column, Fields, Misread};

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
