//! One definition for each line, from which both its writing and its reading follow.

pub(crate) const LINE_END: &str = "\r\n";

/// A kind of line, with the rows that belong to it.
pub(crate) trait Line: Sized {
    /// The first word of the rows that follow it, if it has any.
    const ROW_TAG: Option<&'static str> = None;

    /// Whether a line whose first word is `tag` is of this kind.
    fn has_tag(tag: &str) -> bool;
    fn write(&self, out: &mut String);
    fn read(fields: &mut Fields<'_>) -> Result<Self, Misread>;
}

/// A line that can also be a row under another.
pub(crate) trait Row: Line {
    const TAG: &'static str;
}

/// The form of one field.
pub(crate) trait Column<T> {
    const ROW_TAG: Option<&'static str> = None;

    /// Writes the field, with the space before it.
    fn write(&self, value: &T, out: &mut String);
    /// Writes what follows the line's end.
    fn write_rows(&self, _value: &T, _out: &mut String) {}
    fn read(&self, name: &'static str, fields: &mut Fields<'_>) -> Result<T, Misread>;
}

/// A field that is absent or unreadable.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Misread {
    /// 0 for the line itself, 1 for its first row.
    pub(crate) row: usize,
    pub(crate) field: &'static str,
    pub(crate) found: String,
}

impl Misread {
    pub(crate) fn new(field: &'static str, found: impl Into<String>) -> Self {
        Self { row: 0, field, found: found.into() }
    }
}

/// The words of a line that is being read, and the rows under it.
#[derive(Debug, Clone)]
pub(crate) struct Fields<'a> {
    pub(crate) tag: &'a str,
    pub(crate) rows: &'a [&'a [u8]],
    rest: &'a [u8],
}

impl<'a> Fields<'a> {
    pub(crate) fn new(line: &'a [u8], rows: &'a [&'a [u8]]) -> Self {
        let mut fields = Self { tag: "", rows, rest: line };
        fields.tag = fields.word("tag").unwrap_or_default();
        fields
    }

    /// For a row, whose tag is known already.
    pub(crate) fn of_row(line: &'a [u8]) -> Self {
        let tag_bytes = line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
        Self { tag: "", rows: &[], rest: &line[tag_bytes..] }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.rest.trim_ascii_start().is_empty()
    }

    /// Takes whole words with `read`, which returns their value and what follows them. If it gives
    /// nothing, nothing is taken.
    #[inline]
    pub(crate) fn take_with<T>(
        &mut self,
        read: impl FnOnce(&'a [u8]) -> Option<(T, &'a [u8])>,
    ) -> Option<T> {
        let (value, rest) = read(self.rest)?;
        if rest.first().is_some_and(|next| !next.is_ascii_whitespace()) {
            return None;
        }
        self.rest = rest;
        Some(value)
    }

    /// Takes the next word if it is a short number that fits. Nearly all of an archive's words
    /// are, and this reads them in one pass.
    #[inline]
    pub(crate) fn plain_integer<T: TryFrom<i64>>(&mut self) -> Option<T> {
        const MOST_DIGITS: usize = 18;
        self.take_with(|mut text| {
            while let [b' ', rest @ ..] = text {
                text = rest;
            }
            let (sign, digits) = match text {
                [b'-', b'1'..=b'9', ..] => (-1, &text[1..]),
                _ => (1, text),
            };
            let (mut size, mut rest) = (0_i64, digits);
            while let [digit @ b'0'..=b'9', after @ ..] = rest {
                size = size.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
                rest = after;
            }
            if !(1..=MOST_DIGITS).contains(&(digits.len() - rest.len())) {
                return None;
            }
            Some((T::try_from(sign * size).ok()?, rest))
        })
    }

    pub(crate) fn word(&mut self, name: &'static str) -> Result<&'a str, Misread> {
        let rest = self.rest.trim_ascii_start();
        let (word, rest) =
            rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
        self.rest = rest;
        str::from_utf8(word)
            .ok()
            .filter(|word| !word.is_empty())
            .ok_or_else(|| Misread::new(name, String::from_utf8_lossy(word)))
    }

    pub(crate) fn parse<T>(
        &mut self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, Misread> {
        let word = self.word(name)?;
        parse(word).ok_or_else(|| Misread::new(name, word))
    }

    pub(crate) fn remainder(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.rest).trim_ascii()
    }

    /// Reads a whole line. Words left over mean that two lines ran together, or that it is not
    /// the line that its tag suggests.
    #[inline]
    pub(crate) fn read_all<L: Line>(mut self) -> Result<L, Misread> {
        let line = L::read(&mut self)?;
        if self.is_done() {
            Ok(line)
        } else {
            Err(Misread::new("end of line", String::from_utf8_lossy(self.remainder())))
        }
    }
}

/// Defines a line's struct from its tag and its columns, in order.
macro_rules! line {
    ($(#[$meta:meta])* $name:ident = $tag:literal {
        $($(#[$field_meta:meta])* $field:ident: $type:ty = $column:expr,)*
    }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "field names carry their units")]
        pub struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        impl $crate::line::Row for $name {
            const TAG: &'static str = $tag;
        }

        impl $crate::line::Line for $name {
            const ROW_TAG: Option<&'static str> =
                $crate::line::first_tag(&[$($crate::line::row_tag::<$type, _>(&$column)),*]);

            fn has_tag(tag: &str) -> bool {
                tag == $tag
            }

            fn write(&self, out: &mut String) {
                out.push_str($tag);
                $($crate::line::Column::write(&$column, &self.$field, out);)*
                out.push_str($crate::line::LINE_END);
                $($crate::line::Column::write_rows(&$column, &self.$field, out);)*
            }

            #[inline]
            fn read(fields: &mut $crate::line::Fields<'_>) -> Result<Self, $crate::line::Misread> {
                Ok(Self { $($field: $crate::line::Column::read(&$column, stringify!($field), fields)?,)* })
            }
        }
    };
}

/// Defines an enum that is written as one word.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$word_meta:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "the names say it all")]
        pub enum $name {
            $($(#[$word_meta])* #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            /// The word that stands for it in a line.
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl $crate::line::Column<$name> for $crate::columns::Choice {
            fn write(&self, value: &$name, out: &mut String) {
                $crate::columns::put(out, format_args!(" {:<1$}", value.word(), self.0));
            }

            fn read(
                &self,
                name: &'static str,
                fields: &mut $crate::line::Fields<'_>,
            ) -> Result<$name, $crate::line::Misread> {
                fields.parse(name, |word| match word {
                    $($word => Some($name::$variant),)*
                    _ => None,
                })
            }
        }
    };
}

/// Lists kinds of line once, for their enum, the writer and the reader. After the braces come
/// other such enums that this one takes in.
macro_rules! records {
    ($(#[$meta:meta])* $name:ident { $($(#[$line_meta:meta])* $variant:ident($line:ty),)* }
     $($(#[$group_meta:meta])* $group:ident($inner:ty),)*) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        #[serde(tag = "kind", rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$line_meta])* $variant($line),)*
            $($(#[$group_meta])* #[serde(untagged)] $group($inner),)*
        }

        $(impl From<$inner> for $name {
            fn from(record: $inner) -> Self {
                Self::$group(record)
            }
        })*

        impl $name {
            pub(crate) fn write_lines(&self, out: &mut String) {
                match *self {
                    $(Self::$variant(ref line) => $crate::line::Line::write(line, out),)*
                    $(Self::$group(ref record) => record.write_lines(out),)*
                }
            }

            /// How to read a line whose first word is `tag`, if any kind has it.
            pub(crate) fn kind_of(tag: &str) -> Option<$crate::line::Kind> {
                $(if <$line as $crate::line::Line>::has_tag(tag) {
                    let read = |fields: $crate::line::Fields<'_>| Ok(Self::$variant(fields.read_all()?).into());
                    return Some($crate::line::Kind { row_tag: <$line as $crate::line::Line>::ROW_TAG, read });
                })*
                None$(.or_else(|| <$inner>::kind_of(tag)))*
            }

            /// Whether any kind of line has rows whose first word is `tag`.
            pub(crate) fn is_row_tag(tag: &str) -> bool {
                [$(<$line as $crate::line::Line>::ROW_TAG),*].contains(&Some(tag)) $(|| <$inner>::is_row_tag(tag))*
            }
        }
    };
}

/// How the reader takes one kind of line.
pub(crate) struct Kind {
    pub(crate) row_tag: Option<&'static str>,
    pub(crate) read: fn(Fields<'_>) -> Result<crate::Record, Misread>,
}

pub(crate) const fn row_tag<T, C: Column<T>>(_column: &C) -> Option<&'static str> {
    C::ROW_TAG
}

pub(crate) const fn first_tag(mut tags: &[Option<&'static str>]) -> Option<&'static str> {
    while let [None, rest @ ..] = tags {
        tags = rest;
    }
    if let [tag, ..] = tags { *tag } else { None }
}
