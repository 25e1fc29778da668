//! The columns that follow from a profile's pressure, temperature, salinity and latitude.
//!
//! Each value has the worst flag of its inputs, and is missing where one of them is.

use crate::seawater::{self, Sample};
use crate::variable::{
    CONDUCTIVITY, CONSERVATIVE_TEMPERATURE, DENSITY, DEPTH, PRESSURE, SALINITY, SIGMA0, TEMPERATURE,
};
use crate::{Column, Dive, Flag, Place, Table, Variable, round, tidy};

impl Dive {
    pub(crate) fn with_derived(mut self) -> Self {
        self.add_derived();
        self
    }

    /// Gives its profiles depth, and the other values that follow from a CTD's.
    pub fn add_derived(&mut self) {
        for table in &mut self.profiles {
            let place = table.at.unwrap_or(self.at).place;
            let derived =
                depth(table, place).into_iter().chain(of_ctd(table).into_iter().flatten());
            for column in derived {
                // What an instrument sends itself counts for more.
                if table.column(&column.variable).is_none() {
                    table.columns.push(column);
                }
            }
        }
    }
}

fn depth(table: &Table, place: Option<Place>) -> Option<Column> {
    let pressure = table.column(&PRESSURE)?;
    let depth_m = |dbar: &Option<f64>| seawater::depth_m((*dbar)?, place?.latitude_deg);
    let values = pressure.values.iter().map(|dbar| depth_m(dbar).map(rounded));
    let flags = pressure.flags.iter().map(|flag| table.quality.position.max(*flag));
    Some(column(&Variable { is_derived: true, ..DEPTH.clone() }, values, flags))
}

fn of_ctd(table: &Table) -> Option<[Column; 4]> {
    let ctd = Ctd::of(table)?;
    let samples: Vec<_> = (0..table.rows()).map(|row| ctd.sample(row)).collect();
    let waters: Vec<_> = samples.iter().map(|&sample| sample?.water()).collect();
    let flags: Vec<_> = (0..table.rows()).map(|row| ctd.worst_flag(row)).collect();
    let flags = || flags.iter().copied();

    let conductivities = samples.iter().map(|&sample| sample?.conductivity_s_m().map(tidy));
    let densities = samples
        .iter()
        .zip(&waters)
        .map(|(&sample, &water)| water?.density_kg_m3(sample?.pressure_dbar).map(rounded));
    let sigmas = waters.iter().map(|&water| water?.sigma0_kg_m3().map(rounded));
    let temperatures = waters.iter().map(|&it| Some(rounded(it?.conservative_temperature_degc)));
    Some([
        column(&CONDUCTIVITY, conductivities, flags()),
        column(&DENSITY, densities, flags()),
        column(&SIGMA0, sigmas, flags()),
        column(&CONSERVATIVE_TEMPERATURE, temperatures, flags()),
    ])
}

fn column(
    variable: &Variable,
    values: impl Iterator<Item = Option<f64>>,
    flags: impl Iterator<Item = Flag>,
) -> Column {
    let mut column = Column::new(variable.clone(), values);
    let flag = |(value, flag): (&Option<f64>, Flag)| value.map_or(Flag::Missing, |_| flag);
    column.flags = column.values.iter().zip(flags).map(flag).collect();
    column
}

/// A tenth of what a CTD resolves.
fn rounded(value: f64) -> f64 {
    round(value * 1e4) / 1e4
}

/// A table's pressure, temperature and salinity.
pub(crate) struct Ctd<'a> {
    pressure: &'a Column,
    temperature: &'a Column,
    salinity: &'a Column,
}

impl<'a> Ctd<'a> {
    pub(crate) fn of(table: &'a Table) -> Option<Self> {
        Some(Self {
            pressure: table.column(&PRESSURE)?,
            temperature: table.column(&TEMPERATURE)?,
            salinity: table.column(&SALINITY)?,
        })
    }

    pub(crate) fn sample(&self, row: usize) -> Option<Sample> {
        Some(Sample {
            pressure_dbar: self.pressure.value(row)?,
            temperature_degc: self.temperature.value(row)?,
            salinity_psu: self.salinity.value(row)?,
        })
    }

    pub(crate) fn worst_flag(&self, row: usize) -> Flag {
        self.pressure.flag(row).max(self.temperature.flag(row)).max(self.salinity.flag(row))
    }
}
