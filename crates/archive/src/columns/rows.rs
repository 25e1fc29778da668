//! The rows under a line.

use super::Int;
use crate::line::{Column, Fields, Misread, Row};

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
    mut read: impl FnMut(Fields<'a>) -> Result<T, Misread>,
) -> Result<Vec<T>, Misread> {
    let mut rows = Vec::with_capacity(fields.rows.len());
    for (line, row) in fields.rows.iter().zip(1..) {
        rows.push(read(Fields::of_row(line)).map_err(|misread| Misread { row, ..misread })?);
    }
    Ok(rows)
}
