//! An ADCP's ensembles and Waves pings as CSV, a row for each cell.

use std::io::Write;

use chrono::NaiveDateTime;
use sbdshore_decode::pd0::Ensemble;

use super::{ENSEMBLES, Sheet, WAVES};
use crate::model::adcp::{self, SENSORS};
use crate::text::for_spreadsheet;
use crate::{Deployment, Error, Ping};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Ensembles,
    Waves,
}

impl Kind {
    pub(crate) fn named(table: &str) -> Option<Self> {
        match table {
            ENSEMBLES => Some(Self::Ensembles),
            WAVES => Some(Self::Waves),
            _ => None,
        }
    }

    /// A name with `#` stands for four columns.
    fn columns(self) -> Vec<String> {
        let names = match self {
            Self::Ensembles => format!(
                "ensemble time latitude longitude cell range_m coordinate_system velocity_#_m_s \
                 correlation_#_counts echo_#_counts percent_good_# facing {} \
                 bottom_velocity_#_m_s bottom_range_#_m serial mission",
                SENSORS.map(|sensor| sensor.column).join(" ")
            ),
            Self::Waves => "burst time ping chosen_cell coordinate_system velocity_#_m_s \
                            pressure_dbar surface_range_#_m serial mission"
                .to_owned(),
        };
        let expand = |name: &str| -> Vec<String> {
            let count = if name.contains('#') { 4 } else { 1 };
            (1..=count).map(|number| name.replace('#', &number.to_string())).collect()
        };
        names.split_whitespace().flat_map(expand).collect()
    }
}

/// A table that takes its readings a part at a time, so that a file of any size can stream.
pub(crate) struct Rows<'w> {
    kind: Kind,
    sheet: Sheet<'w>,
}

impl<'w> Rows<'w> {
    pub(crate) fn new(kind: Kind, out: &'w mut dyn Write) -> Result<Self, Error> {
        Ok(Self { kind, sheet: Sheet::new(out, kind.columns().iter().map(String::as_str))? })
    }

    pub(crate) fn add(&mut self, deployment: &Deployment) -> Result<(), Error> {
        let mission = for_spreadsheet(deployment.mission_name());
        let end = |sheet: &mut Sheet<'_>| {
            sheet.cells([deployment.serial])?;
            sheet.cell(&mission)?;
            sheet.end_row()
        };
        let (sheet, adcp) = (&mut self.sheet, &deployment.adcp);
        match self.kind {
            Kind::Ensembles => adcp.ensembles.iter().try_for_each(|it| ensemble(sheet, it, end)),
            Kind::Waves => adcp.pings.iter().try_for_each(|it| ping(sheet, it, end)),
        }
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        self.sheet.finish()
    }
}

/// The instrument's clock names no zone.
fn clock(time: NaiveDateTime) -> String {
    time.format("%FT%T%.3f").to_string()
}

fn four<T>(value: impl Fn(usize) -> Option<T>) -> [Option<T>; 4] {
    std::array::from_fn(value)
}

fn ensemble(
    sheet: &mut Sheet<'_>,
    ensemble: &Ensemble,
    end: impl Fn(&mut Sheet<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let (time, fix) = (clock(ensemble.variable.time), adcp::fix_of(ensemble));
    // Even with no cell it has a row, for its sensors and its bottom track.
    for cell in 0..adcp::cells_of(ensemble).max(1) {
        let range_m = adcp::range_m(ensemble, cell);
        sheet.cell(ensemble.variable.number)?;
        sheet.cell(&time)?;
        sheet.cells([fix.map(|at| at.latitude_deg), fix.map(|at| at.longitude_deg)])?;
        sheet.cells([range_m.map(|_| cell + 1)])?;
        sheet.cells([range_m])?;
        sheet.cell(ensemble.fixed.coordinate_system.name())?;
        sheet.cells(four(|at| adcp::speed_m_s(ensemble.velocity_mm_s.get(cell)?[at])))?;
        for counts in [&ensemble.correlation, &ensemble.echo, &ensemble.percent_good] {
            sheet.cells(four(|at| Some(counts.get(cell)?[at])))?;
        }
        sheet.cell(if ensemble.fixed.facing_up { "up" } else { "down" })?;
        sheet.cells(SENSORS.map(|sensor| (sensor.value)(ensemble)))?;
        sheet.cells(four(|at| adcp::bottom_speed_m_s(ensemble, at)))?;
        sheet.cells(four(|at| adcp::bottom_range_m(ensemble, at)))?;
        end(sheet)?;
    }
    Ok(())
}

fn ping(
    sheet: &mut Sheet<'_>,
    Ping { burst, time, sample }: &Ping,
    end: impl Fn(&mut Sheet<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    for cell in 0..sample.velocity_mm_s.len().max(1) {
        let velocities = sample.velocity_mm_s.get(cell);
        sheet.cells([*burst])?;
        sheet.cells([time.map(clock)])?;
        sheet.cell(sample.ping)?;
        sheet.cells([velocities.map(|_| cell + 1)])?;
        sheet.cell("beam")?;
        sheet.cells(four(|beam| adcp::speed_m_s(velocities?[beam])))?;
        sheet.cell(f64::from(sample.pressure_dapa) / 1000.0)?;
        sheet.cells(sample.surface_mm.map(|mm| (mm >= 0).then(|| f64::from(mm) / 1000.0)))?;
        end(sheet)?;
    }
    Ok(())
}
