//! CF-1.8 netCDF files with ACDD attributes.

pub(crate) mod classic;
mod coverage;
mod dataset;
mod engineering;
mod ensembles;
mod estimates;
mod grid;
mod messages;
mod profiles;
mod quality;
mod records;
mod udunits;
mod values;

use std::io::Write;

use sbdshore_observations::{DiveStream, PROFILES};

pub(crate) use self::dataset::refused;
use crate::catalogue::{self, ENGINEERING, ENSEMBLES};
use crate::{Error, Notes, Request};

pub(crate) fn write(
    vehicles: &mut [DiveStream],
    request: &Request,
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let table = &catalogue::chosen(request, vehicles, notes);
    match catalogue::profile_variables(vehicles, table) {
        _ if crate::messages::is_message(vehicles, table) => {
            messages::write(vehicles, table, request.now, out, notes)?
        }
        Some(variables) => profiles::write(vehicles, table, &variables, request.now, out)?,
        None if table == PROFILES => return Err(catalogue::nothing("profile", vehicles)),
        None if table == ENSEMBLES => ensembles::write(vehicles, request.now, out, notes)?,
        None if table == ENGINEERING => engineering::write(vehicles, request.now, out)?,
        None if !catalogue::has_table(vehicles, table)
            && crate::messages::main_table(vehicles).is_some() =>
        {
            return Err(catalogue::nothing(format!("message {table:?}"), vehicles));
        }
        None => {
            return Err(Error::Lacks(
                "netCDF is written only of the tables profiles, ensembles and engineering",
            ));
        }
    }
    catalogue::note_absent(vehicles, table, notes);
    Ok(())
}
