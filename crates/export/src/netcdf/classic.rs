//! Reads a netCDF-3 file that may be damaged.
//!
//! The `netcdf3` crate reserves memory by the counts in a header before it checks them, so that one
//! wrong byte aborts the program. Here nothing is kept that the file has no bytes for.

const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const DIMENSION_LIST: usize = 10;
const VARIABLE_LIST: usize = 11;
const ATTRIBUTE_LIST: usize = 12;

/// Why a netCDF file cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("it is {0}, and only netCDF-3 is read; convert it with `nccopy -k classic`")]
    Version(&'static str),
    #[error("it is truncated: {what} at byte {offset} runs past its end at byte {length}")]
    Truncated { what: String, offset: usize, length: usize },
    #[error("its netCDF header is damaged: the {field} at byte {offset} is {value}")]
    Damaged { field: &'static str, offset: usize, value: usize },
}

/// Whether a file that starts so is netCDF of any version.
pub(crate) fn is_netcdf(head: &[u8]) -> bool {
    matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..]) || head.starts_with(HDF5_SIGNATURE)
}

/// Refuses, by name, the versions that are not read.
pub(crate) fn check_version(head: &[u8]) -> Result<(), Error> {
    match head {
        [b'C', b'D', b'F', 5, ..] => Err(Error::Version("netCDF with 64-bit data (CDF-5)")),
        _ if head.starts_with(HDF5_SIGNATURE) => Err(Error::Version("netCDF-4 (HDF5)")),
        _ => Ok(()),
    }
}

pub(crate) struct File<'a> {
    bytes: &'a [u8],
    attributes: Vec<Attribute<'a>>,
    variables: Vec<Variable<'a>>,
    records: usize,
}

struct Attribute<'a> {
    name: &'a [u8],
    kind: Kind,
    bytes: &'a [u8],
}

struct Variable<'a> {
    name: &'a [u8],
    kind: Kind,
    attributes: Vec<Attribute<'a>>,
    by_record: bool,
    /// Of the whole variable, or of one record of it.
    length: usize,
    offset: usize,
}

impl Variable<'_> {
    /// The stored numbers that stand for no value. Writers give them as any type, even as text.
    fn gap_marks(&self) -> Vec<f64> {
        let is_mark = |it: &&Attribute<'_>| matches!(it.name, b"_FillValue" | b"missing_value");
        let mut marks = Vec::from_iter(self.kind.default_fill());
        for Attribute { kind, bytes, .. } in self.attributes.iter().filter(is_mark) {
            if *kind == Kind::Char {
                let text = String::from_utf8_lossy(bytes);
                marks.extend(text.trim_end_matches('\0').trim().parse::<f64>());
            } else {
                marks.extend(kind.numbers(bytes));
            }
        }
        if self.kind == Kind::Float {
            marks.iter_mut().for_each(|mark| *mark = f64::from(*mark as f32));
        }
        marks
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Byte,
    Char,
    Short,
    Int,
    Float,
    Double,
}

impl Kind {
    fn size(self) -> usize {
        match self {
            Self::Byte | Self::Char => 1,
            Self::Short => 2,
            Self::Int | Self::Float => 4,
            Self::Double => 8,
        }
    }

    /// What a writer leaves in a value that it never set. A byte may be anything.
    fn default_fill(self) -> Option<f64> {
        match self {
            Self::Byte | Self::Char => None,
            Self::Short => Some(-32_767.0),
            Self::Int => Some(-2_147_483_647.0),
            Self::Float | Self::Double => Some(9.969_209_968_386_869e36),
        }
    }

    fn numbers(self, bytes: &[u8]) -> Vec<f64> {
        fn each<const N: usize, T: Into<f64>>(bytes: &[u8], read: fn([u8; N]) -> T) -> Vec<f64> {
            bytes.as_chunks().0.iter().map(|&chunk| read(chunk).into()).collect()
        }
        match self {
            Self::Byte | Self::Char => each(bytes, i8::from_be_bytes),
            Self::Short => each(bytes, i16::from_be_bytes),
            Self::Int => each(bytes, i32::from_be_bytes),
            Self::Float => each(bytes, f32::from_be_bytes),
            Self::Double => each(bytes, f64::from_be_bytes),
        }
    }
}

impl<'a> File<'a> {
    pub(crate) fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        check_version(bytes)?;
        let mut header = Header { bytes, offset: 0 };
        let wide_offsets = match header.take(4)? {
            b"CDF\x01" => false,
            b"CDF\x02" => true,
            other => {
                return Err(Error::Damaged { field: "signature", offset: 0, value: number(other) });
            }
        };
        let records = header.number()?;
        let dimensions =
            header.list(DIMENSION_LIST, |header| header.name().and(header.number()))?;
        let attributes = header.attributes()?;
        let variables =
            header.list(VARIABLE_LIST, |header| header.variable(&dimensions, wide_offsets))?;
        Ok(Self { bytes, attributes, variables, records })
    }

    /// The global attributes as text. Windows programs write Latin-1 as often as UTF-8.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = (String, String)> {
        let text = |bytes: &[u8]| match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => bytes.iter().copied().map(char::from).collect(),
        };
        self.attributes.iter().map(move |Attribute { name, kind, bytes }| {
            let value = match kind {
                Kind::Char => text(bytes),
                _ => kind.numbers(bytes).iter().map(f64::to_string).collect::<Vec<_>>().join(","),
            };
            (text(name), value)
        })
    }

    /// A variable's values, if the file has it. A fill value, a missing value or NaN is `None`.
    pub(crate) fn values(&self, name: &str) -> Result<Option<Vec<Option<f64>>>, Error> {
        let Some(variable) = self.variables.iter().find(|it| it.name == name.as_bytes()) else {
            return Ok(None);
        };
        let attribute = |name: &str| {
            let found = variable.attributes.iter().find(|it| it.name == name.as_bytes())?;
            found.kind.numbers(found.bytes).first().copied()
        };
        let gap_marks = variable.gap_marks();
        let (scale, offset) =
            (attribute("scale_factor").unwrap_or(1.0), attribute("add_offset").unwrap_or(0.0));
        let mut values = Vec::new();
        for record in 0..if variable.by_record { self.records } else { 1 } {
            let start = variable.offset.saturating_add(record.saturating_mul(self.record_length()));
            let bytes = slice(self.bytes, start, variable.length, name)?;
            values.extend(variable.kind.numbers(bytes).into_iter().map(|stored| {
                let is_gap = gap_marks.contains(&stored);
                Some(stored * scale + offset).filter(|value| !is_gap && value.is_finite())
            }));
        }
        Ok(Some(values))
    }

    /// The variables of a record are padded to four bytes, unless there is only one.
    fn record_length(&self) -> usize {
        let lengths = || self.variables.iter().filter(|it| it.by_record).map(|it| it.length);
        let padding = if lengths().count() == 1 { 1 } else { 4 };
        lengths().fold(0, |sum: usize, length| {
            sum.saturating_add(length.checked_next_multiple_of(padding).unwrap_or(length))
        })
    }
}

fn slice<'a>(bytes: &'a [u8], offset: usize, length: usize, what: &str) -> Result<&'a [u8], Error> {
    let found = bytes.get(offset..).and_then(|rest| rest.get(..length));
    found.ok_or_else(|| Error::Truncated { what: what.to_owned(), offset, length: bytes.len() })
}

fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |sum: usize, &byte| sum.saturating_mul(256).saturating_add(byte.into()))
}

struct Header<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Header<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8], Error> {
        let taken = slice(self.bytes, self.offset, length, "an entry of the netCDF header")?;
        self.offset += length.next_multiple_of(4);
        Ok(taken)
    }

    fn number(&mut self) -> Result<usize, Error> {
        self.take(4).map(number)
    }

    fn checked<T>(
        &mut self,
        field: &'static str,
        check: impl Fn(usize) -> Option<T>,
    ) -> Result<T, Error> {
        let (offset, value) = (self.offset, self.number()?);
        check(value).ok_or(Error::Damaged { field, offset, value })
    }

    fn name(&mut self) -> Result<&'a [u8], Error> {
        self.number().and_then(|length| self.take(length))
    }

    fn kind(&mut self) -> Result<Kind, Error> {
        use Kind::*;
        let kinds = [Byte, Char, Short, Int, Float, Double];
        self.checked("type", |code| kinds.get(code.checked_sub(1)?).copied())
    }

    /// Each item takes bytes, so a wrong count ends at the file's end.
    fn list<T>(
        &mut self,
        tag: usize,
        item: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        self.checked("list tag", |found| [0, tag].contains(&found).then_some(()))?;
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn attributes(&mut self) -> Result<Vec<Attribute<'a>>, Error> {
        self.list(ATTRIBUTE_LIST, |header| {
            let (name, kind, count) = (header.name()?, header.kind()?, header.number()?);
            Ok(Attribute { name, kind, bytes: header.take(count.saturating_mul(kind.size()))? })
        })
    }

    fn variable(
        &mut self,
        dimensions: &[usize],
        wide_offsets: bool,
    ) -> Result<Variable<'a>, Error> {
        let (name, mut count, mut by_record) = (self.name()?, 1_usize, false);
        for _ in 0..self.number()? {
            // The record dimension has the length 0.
            let length = self.checked("dimension", |id| dimensions.get(id).copied())?;
            (count, by_record) = (count.saturating_mul(length.max(1)), by_record || length == 0);
        }
        let (attributes, kind) = (self.attributes()?, self.kind()?);
        let length = count.saturating_mul(kind.size());
        // The size is stated twice, which catches a damaged type or dimension.
        self.checked("variable's size", |size| (size.checked_sub(length)? < 4).then_some(()))?;
        let offset = self.take(if wide_offsets { 8 } else { 4 }).map(number)?;
        Ok(Variable { name, kind, attributes, by_record, length, offset })
    }
}
