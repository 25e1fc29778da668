//! CSV tables.

mod adcp;
mod cells;
mod dives;
mod formatter;
mod messages;
mod number;
mod profile;
mod qartod;
mod rows;
mod sessions;

use std::io::Write;

use sbdshore_observations::DiveStream;

use crate::catalogue::{self, ENSEMBLES};
use crate::{Error, Notes, Request, SESSIONS, Source};

pub(crate) fn write(
    source: Source,
    request: &Request,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    match source {
        Source::DropFile(file) if request.table.is_none() => {
            Ok(out.write_all(file.csv()?.as_bytes())?)
        }
        Source::Pd0(input) => {
            adcp::stream(input, request.table.as_deref().unwrap_or(ENSEMBLES), out, notes)
        }
        source => {
            let mut vehicles = source.into_dives(request, notes)?;
            let table = &catalogue::chosen(request, &vehicles, notes);
            write_table(&mut vehicles, table, out, notes)?;
            catalogue::note_absent(&vehicles, table, notes);
            Ok(())
        }
    }
}

fn write_table(
    vehicles: &mut [DiveStream],
    table: &str,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    if crate::messages::is_message(vehicles, table) {
        return messages::write(vehicles, table, out, notes);
    }
    if !catalogue::has_table(vehicles, table) {
        return Err(catalogue::nothing(row_for(table), vehicles));
    }
    match adcp::Kind::named(table) {
        Some(kind) => adcp::write(vehicles, kind, out, notes),
        None if table == SESSIONS => sessions::write(vehicles, out, notes),
        None => dives::write(vehicles, table, out),
    }
}

fn row_for(table: &str) -> String {
    format!("row for a table {table:?}")
}
