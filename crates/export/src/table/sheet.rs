use std::fmt::{Display, Write as _};
use std::io::Write;

use crate::Error;

/// A CSV file, written a cell at a time.
pub(super) struct Sheet<'w> {
    writer: csv::Writer<&'w mut dyn Write>,
    buffer: String,
}

impl<'w> Sheet<'w> {
    pub(super) fn new<'c>(
        out: &'w mut dyn Write,
        columns: impl IntoIterator<Item = &'c str>,
    ) -> Result<Self, Error> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(columns)?;
        Ok(Self { writer, buffer: String::new() })
    }

    pub(super) fn cell(&mut self, value: impl Display) -> Result<(), Error> {
        self.cells([Some(value)])
    }

    /// No value is an empty cell.
    pub(super) fn cells<T: Display>(
        &mut self,
        values: impl IntoIterator<Item = Option<T>>,
    ) -> Result<(), Error> {
        for value in values {
            self.buffer.clear();
            if let Some(value) = value {
                write!(self.buffer, "{value}").map_err(std::io::Error::other)?;
            }
            self.writer.write_field(&self.buffer)?;
        }
        Ok(())
    }

    pub(super) fn end_row(&mut self) -> Result<(), Error> {
        Ok(self.writer.write_record(None::<&[u8]>)?)
    }

    pub(super) fn finish(mut self) -> Result<(), Error> {
        Ok(self.writer.flush()?)
    }
}
