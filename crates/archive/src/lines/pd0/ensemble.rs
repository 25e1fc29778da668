//! The `PE` line.

use sbdshore_decode::pd0::Ensemble;

use super::columns::{Clock, Facing, Named, Scaled};
use super::rows;
use crate::columns::{Int, OrNan, require_count};
use crate::layout::{Column, Fields, LINE_END, Line, Misread};

const TAG: &str = "PE";

part!(Head of Ensemble {
    variable.number = Int(6),
    variable.time = Clock,
    variable.heading_cdeg = Scaled(6, 2),
    variable.pitch_cdeg = Scaled(6, 2),
    variable.roll_cdeg = Scaled(6, 2),
    variable.depth_dm = Scaled(6, 1),
    variable.pressure_dapa = OrNan(8, Scaled(8, 3)),
    variable.temperature_cdegc = Scaled(5, 2),
    fixed.coordinate_system = Named,
    fixed.facing_up = Facing,
});

impl Line for Box<Ensemble> {
    const ROW_TAG: Option<&'static str> = Some(rows::TAG);

    fn has_tag(tag: &str) -> bool {
        tag == TAG
    }

    fn write(&self, out: &mut String) {
        let mut rows = String::with_capacity(256 + 96 * usize::from(self.fixed.cells));
        let count = rows::write(self, &mut rows);
        out.push_str(TAG);
        Head::write(self, out);
        Int(3).write(&count, out);
        out.extend([LINE_END, &rows]);
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Misread> {
        let mut ensemble = Self::default();
        Head::fill(&mut ensemble, fields)?;
        let count: usize = Int(3).read("rows", fields)?;
        require_count(count, fields.rows.len())?;
        if count < 2 {
            return Err(Misread::new("setup or state", ""));
        }
        for (place, line) in fields.rows.iter().enumerate() {
            let mut row = Fields::new(line, &[]);
            rows::read(&mut ensemble, place, &mut row)
                .and_then(|()| match row.remainder() {
                    [] => Ok(()),
                    rest => Err(Misread::new("end of line", String::from_utf8_lossy(rest))),
                })
                .map_err(|misread| Misread { row: place + 1, ..misread })?;
        }
        let Ensemble { velocity_mm_s, correlation, echo, percent_good, status, fixed, .. } =
            &*ensemble;
        let lengths = [correlation, echo, percent_good, status].map(Vec::len);
        let mut lengths = lengths.into_iter().chain([velocity_mm_s.len()]);
        match lengths.find(|&cells| cells != 0 && cells != usize::from(fixed.cells)) {
            Some(cells) => {
                Err(Misread::new("number of cells", format!("{cells}, not {}", fixed.cells)))
            }
            None => Ok(ensemble),
        }
    }
}
