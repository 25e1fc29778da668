//! The tables and values of a layout file, each with its line.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::layout::Value;

/// A breach of the language's rules.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {fault}; {fix}")]
#[non_exhaustive]
pub struct LayoutError {
    /// The line's number, from 1.
    pub line: usize,
    /// What is wrong there.
    pub fault: String,
    /// What will probably mend it.
    pub fix: String,
}

impl LayoutError {
    pub(super) fn new(line: usize, fault: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { line, fault: fault.into(), fix: fix.into() }
    }
}

pub(super) type Result<T> = std::result::Result<T, LayoutError>;

/// The offsets of a text's line ends.
pub(super) struct Lines(Vec<usize>);

impl Lines {
    pub(super) fn of(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).collect())
    }

    pub(super) fn number(&self, span: Range<usize>) -> usize {
        self.0.partition_point(|&end| end < span.start) + 1
    }
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) entries: &'a DeTable<'a>,
    pub(super) line: usize,
    pub(super) lines: &'a Lines,
}

impl<'a> Table<'a> {
    pub(super) fn get(&self, key: &'static str) -> Option<Given<'a>> {
        let (_, value) = self.entries.iter().find(|(own, _)| own.get_ref() == key)?;
        Some(Given::new(key, value, self.lines))
    }

    pub(super) fn error(&self, fault: impl Into<String>, fix: impl Into<String>) -> LayoutError {
        LayoutError::new(self.line, fault, fix)
    }

    /// The first key that is not among `keys`, with its line.
    fn stranger(&self, keys: &[&str]) -> Option<(&'a str, usize)> {
        let strangers = self.entries.keys().filter(|key| !keys.contains(&&**key.get_ref()));
        let first = strangers.min_by_key(|key| key.span().start)?;
        Some((first.get_ref(), self.lines.number(first.span())))
    }

    pub(super) fn require_known(&self, keys: &[&str]) -> Result<()> {
        self.stranger(keys).map_or(Ok(()), |(key, line)| {
            Err(LayoutError::new(line, format!("unknown key {}", shown(key)), nearest(key, keys)))
        })
    }

    /// `what` is the kind of entry that takes only these keys.
    pub(super) fn require_suited(&self, what: &str, keys: &[&str]) -> Result<()> {
        self.stranger(keys).map_or(Ok(()), |(key, line)| {
            let fix = format!("remove it, for this entry takes only `{}`", keys.join("`, `"));
            Err(LayoutError::new(line, format!("`{key}` does not suit {what}"), fix))
        })
    }
}

/// The value of a key.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub(super) key: &'static str,
    pub(super) value: &'a DeValue<'a>,
    pub(super) line: usize,
    lines: &'a Lines,
}

impl<'a> Given<'a> {
    fn new(key: &'static str, value: &'a Spanned<DeValue<'a>>, lines: &'a Lines) -> Self {
        Self { key, value: value.get_ref(), line: lines.number(value.span()), lines }
    }

    /// `fault` follows the key's name.
    pub(super) fn error(&self, fault: impl AsRef<str>, fix: impl Into<String>) -> LayoutError {
        LayoutError::new(self.line, format!("`{}` {}", self.key, fault.as_ref()), fix)
    }

    pub(super) fn text(&self) -> Option<&'a str> {
        if let DeValue::String(text) = self.value { Some(text) } else { None }
    }

    pub(super) fn require_text(&self, example: &str) -> Result<&'a str> {
        let fix = || format!("write it in quotes, as in {} = \"{example}\"", self.key);
        self.text().ok_or_else(|| self.error("is not text", fix()))
    }

    /// `None` unless it is a finite number.
    pub(super) fn number(&self) -> Option<Value> {
        number_of(self.value)
    }

    pub(super) fn require_number(&self) -> Result<f64> {
        let number = self.number().and_then(|number| number.number());
        number.ok_or_else(|| self.error("is not a number", "write one such as 0.1, without quotes"))
    }

    pub(super) fn require_size(&self, choices: &str) -> Result<u64> {
        match self.number() {
            Some(Value::Integer(size @ 1..)) => Ok(size.try_into().unwrap_or(u64::MAX)),
            Some(size) => Err(self.error(format!("is {size}"), format!("write {choices}"))),
            None => Err(self.error("is not a whole number", format!("write {choices}"))),
        }
    }

    /// The items of a list that is not empty, or `None` if it is no list.
    pub(super) fn items(&self, fix: &str) -> Result<Option<Vec<Self>>> {
        match self.value {
            DeValue::Array(items) if items.is_empty() => Err(self.error("is an empty list", fix)),
            DeValue::Array(items) => {
                Ok(Some(items.iter().map(|item| Self::new(self.key, item, self.lines)).collect()))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn require_tables(&self, fix: &str) -> Result<Vec<Table<'a>>> {
        let items = self.items(fix)?.ok_or_else(|| self.error("is not a list", fix))?;
        let table = |item: Self| match item.value {
            DeValue::Table(entries) => Ok(Table { entries, line: item.line, lines: self.lines }),
            _ => Err(item.error("holds something that is not a table", fix)),
        };
        items.into_iter().map(table).collect()
    }
}

pub(super) fn number_of(value: &DeValue<'_>) -> Option<Value> {
    match value {
        DeValue::Integer(whole) => {
            i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(Value::Integer)
        }
        DeValue::Float(float) => {
            let number = float.as_str().parse().ok().filter(|number: &f64| number.is_finite());
            number.map(Value::Number)
        }
        _ => None,
    }
}

/// The user's word, safe to print.
pub(super) fn shown(word: &str) -> String {
    format!("`{}`", word.chars().take(80).collect::<String>().escape_debug())
}

/// The fix for a word that is none of `known`.
pub(super) fn nearest(word: &str, known: &[&str]) -> String {
    let word: String = word.chars().take(80).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&word, &name.to_lowercase());
    match known.iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other))) {
        Some(name) if likeness(name) > 0.8 => format!("did you mean `{name}`?"),
        _ => format!("write one of `{}`", known.join("`, `")),
    }
}
