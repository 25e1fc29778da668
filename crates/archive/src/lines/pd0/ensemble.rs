//! The `PE` line.

use sbdshore_decode::pd0::{Ensemble, VerticalBeam};

use super::rows::{self, Head};
use crate::columns::{Int, require_count};
use crate::line::{Column, Fields, LINE_END, Line, Misread};

const TAG: &str = "PE";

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
        let mut reader = rows::Reader::default();
        for (place, line) in fields.rows.iter().enumerate() {
            let mut row = Fields::new(line, &[]);
            reader
                .read(&mut ensemble, &mut row)
                .and_then(|()| match row.remainder() {
                    [] => Ok(()),
                    rest => Err(Misread::new("end of line", String::from_utf8_lossy(rest))),
                })
                .map_err(|misread| Misread { row: place + 1, ..misread })?;
        }
        if !reader.has_leaders() {
            return Err(Misread::new("setup or state", ""));
        }
        require_all_cells(&ensemble)?;
        ensemble.second_profile.as_deref().map_or(Ok(()), require_all_cells)?;
        Ok(ensemble)
    }
}

fn require_all_cells(ensemble: &Ensemble) -> Result<(), Misread> {
    let require = |lengths: [usize; 5], stated: usize| match lengths
        .into_iter()
        .find(|&cells| cells != 0 && cells != stated)
    {
        Some(cells) => Err(Misread::new("number of cells", format!("{cells}, not {stated}"))),
        None => Ok(()),
    };
    let Ensemble { velocity_mm_s, correlation, echo, percent_good, status, fixed, .. } = ensemble;
    let lengths =
        [velocity_mm_s.len(), correlation.len(), echo.len(), percent_good.len(), status.len()];
    require(lengths, fixed.cells.into())?;
    let Some(beam) = &ensemble.vertical_beam else { return Ok(()) };
    let VerticalBeam { velocity_mm_s, correlation, echo, percent_good, status, cells, .. } = beam;
    let lengths =
        [velocity_mm_s.len(), correlation.len(), echo.len(), percent_good.len(), status.len()];
    require(lengths, usize::from(*cells))
}
