//! A modem's sessions as CSV, whatever its vehicle is.

use std::io::Write;

use sbdshore_observations::DiveStream;

use super::cells::Cells;
use super::rows::owner_cells;
use crate::text::iso;
use crate::{Error, Notes};

const COLUMNS: &str = "time momsn status sound size_bytes hex \
                       estimated_latitude estimated_longitude cep_radius_km imei serial mission";

pub(super) fn write(
    vehicles: &mut [DiveStream],
    out: &mut dyn Write,
    notes: &mut Notes,
) -> Result<(), Error> {
    let mut row = Cells::default();
    row.add_all(COLUMNS.split(' '));
    row.write_as_row(out)?;
    let mut without_payload = 0;
    for dives in vehicles {
        let owner = owner_cells(dives.deployment());
        for session in dives.sessions() {
            let session = session?;
            without_payload += usize::from(session.payload.is_none() && session.bytes > 0);
            row.add(session.time.map(iso));
            row.add(session.momsn);
            row.add(session.status);
            row.add(u8::from(session.is_sound));
            row.add(session.bytes);
            row.add(session.payload.map(hex::encode));
            row.add(session.estimate.map(|estimate| estimate.place.latitude_deg));
            row.add(session.estimate.map(|estimate| estimate.place.longitude_deg));
            row.add(session.estimate.and_then(|estimate| estimate.cep_radius_km));
            row.add(session.imei.map(|imei| format!("{imei:015}")));
            row.append(&owner);
            row.write_as_row(out)?;
        }
    }
    if without_payload > 0 {
        notes.push(format!(
            "sessions with no hex, since an archive has only the payloads that were not decoded \
             and the rest are in their station's store: {without_payload}"
        ));
    }
    Ok(())
}
