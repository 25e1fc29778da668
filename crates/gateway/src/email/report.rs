//! Labelled values in a body that mail clients may have quoted, wrapped and restyled.

use std::ops::Range;
use std::str::FromStr;

use memchr::memmem;

use crate::{Estimate, printable};

/// A value that is absent or unreadable.
#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum FieldError {
    #[error("its report has no \"{0}\"")]
    Missing(&'static str),
    #[error("its report has an unreadable \"{0}\": {1}")]
    Unreadable(&'static str, String),
}

/// The text in lower case, with one space between words and a line end for each blank line.
#[derive(Debug, Clone, Default)]
pub(super) struct Report(String);

impl Report {
    pub(super) fn new(body: &str) -> Self {
        let mut text = String::with_capacity(body.len());
        for line in body.lines() {
            let before = text.len();
            let line = line.trim_start_matches(|character: char| {
                character == '>' || character.is_whitespace()
            });
            for word in line
                .split(|character: char| character == '*' || character.is_whitespace())
                .filter(|word| !word.is_empty())
            {
                text.push_str(word);
                text.push(' ');
            }
            if text.len() == before {
                text.push('\n');
            }
        }
        text.make_ascii_lowercase();
        Self(text)
    }

    pub(super) fn has(&self, label: &str) -> bool {
        self.place_of(label).is_some()
    }

    pub(super) fn place_of(&self, label: &str) -> Option<usize> {
        memmem::find(self.0.as_bytes(), label.as_bytes())
    }

    /// What precedes the first `label`, and then a report from each one up to the next.
    pub(super) fn cut_before(&self, label: &str) -> impl Iterator<Item = Self> {
        let ends = memmem::find_iter(self.0.as_bytes(), label).chain([self.0.len()]);
        let mut start = 0;
        ends.map(move |end| Self(self.0[std::mem::replace(&mut start, end)..end].to_owned()))
    }

    pub(super) fn text(&self) -> &str {
        &self.0
    }

    pub(super) fn part(&self, range: Range<usize>) -> Self {
        Self(self.0[range].to_owned())
    }

    pub(super) fn append(&mut self, other: &Self) {
        self.0.push_str(&other.0);
    }

    /// Where `label` stands within `range` with a `:` or `=` after it.
    pub(super) fn fields(
        &self,
        label: &'static str,
        range: Range<usize>,
    ) -> impl Iterator<Item = usize> {
        let offset = range.start;
        let places =
            memmem::find_iter(&self.0.as_bytes()[range], label).map(move |place| offset + place);
        places
            .filter(move |place| self.0[place + label.len()..].trim_start().starts_with([':', '=']))
    }

    /// All that follows the first `label` that has a `:` or `=` after it.
    pub(super) fn after(&self, label: &'static str) -> Result<&str, FieldError> {
        let start = self.fields(label, 0..self.0.len()).next().ok_or(FieldError::Missing(label))?;
        Ok(self.0[start + label.len()..].trim_start()[1..].trim_start())
    }

    pub(super) fn parse<T>(
        &self,
        label: &'static str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, FieldError> {
        let rest = self.after(label)?;
        parse(rest).ok_or_else(|| {
            FieldError::Unreadable(label, printable(&rest.chars().take(32).collect::<String>()))
        })
    }

    pub(super) fn number<T: FromStr>(&self, label: &'static str) -> Result<T, FieldError> {
        self.parse(label, |rest| {
            let end = rest
                .find(|character: char| !character.is_ascii_digit() && !"+-.".contains(character));
            let (number, after) = rest.split_at(end.unwrap_or(rest.len()));
            // With a decimal comma, the digits before it would pass for the whole number.
            let goes_on = after
                .strip_prefix(',')
                .is_some_and(|after| after.starts_with(|next: char| next.is_ascii_digit()));
            number.parse().ok().filter(|_| !goes_on)
        })
    }

    /// The position, if the report has a possible one.
    pub(super) fn estimate(
        &self,
        [latitude, longitude, radius]: [&'static str; 3],
    ) -> Option<Estimate> {
        let number = |label| self.number(label).ok();
        Estimate::if_possible(number(latitude)?, number(longitude)?, number(radius))
    }
}
