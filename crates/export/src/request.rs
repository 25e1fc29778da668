//! Chooses the writer for a source and a format.

use std::io::Write;

use chrono::{DateTime, Utc};

use crate::source::read_pd0;
use crate::table::{self, ENSEMBLES, PROFILES, adcp};
use crate::xbt::Cast;
use crate::{Deployment, Error, Format, Source, netcdf, track};

/// What is to be written. Its methods add to `notes` whatever the user should know of the result.
#[derive(Debug, Clone)]
pub struct Request {
    pub format: Format,
    /// For CSV and netCDF. The default is the source's main one.
    pub table: Option<String>,
    /// For the sound speeds of CALC.
    pub salinity_psu: Option<f64>,
    /// For the JJVV of a drop that has none.
    pub call_sign: Option<String>,
    /// The drop file's path, which Sage names.
    pub path: String,
    /// netCDF and CALC files say when they were made.
    pub now: DateTime<Utc>,
}

/// One drop in one of Turo's formats.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DropText {
    /// Made of numbers alone, and unlike that of any other drop of the source.
    pub file_name: String,
    pub text: String,
}

impl Request {
    pub fn new(format: Format, now: DateTime<Utc>) -> Self {
        Self { format, table: None, salinity_psu: None, call_sign: None, path: String::new(), now }
    }

    /// Writes the source as one file. After an error, what was written is to be thrown away.
    pub fn write(
        &self,
        source: Source,
        out: &mut dyn Write,
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        let table = self.table.as_deref();
        match (self.format, source) {
            (Format::Csv, Source::DropFile(file)) if table.is_none() => {
                Ok(out.write_all(file.csv()?.as_bytes())?)
            }
            (Format::Csv, Source::Pd0(input)) => {
                stream_pd0(input, table.unwrap_or(ENSEMBLES), out, notes)
            }
            (Format::Csv | Format::Netcdf, source) => {
                self.write_table(&source.into_deployments(notes)?, out, notes)
            }
            (Format::Geojson, source) => {
                track::write_geojson(&source.into_deployments(notes)?, out)
            }
            (Format::Kml, source) => track::write_kml(&source.into_deployments(notes)?, out),
            (format, source) => match self.each_drop(source, notes)? {
                drops if format.holds_one_drop() && drops.len() > 1 => {
                    Err(Error::Lacks("a file of this format holds only one drop"))
                }
                drops => {
                    Ok(drops.iter().try_for_each(|drop| out.write_all(drop.text.as_bytes()))?)
                }
            },
        }
    }

    fn write_table(
        &self,
        deployments: &[Deployment],
        out: &mut dyn Write,
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        let tables = table::available(deployments);
        let usual = if tables.first() == Some(&ENSEMBLES) { ENSEMBLES } else { PROFILES };
        let name = self.table.as_deref().unwrap_or(usual);
        match (self.format, name) {
            (Format::Csv, _) => table::write(deployments, name, out)?,
            (_, PROFILES) => netcdf::write_profiles(deployments, self.now, out)?,
            (_, ENSEMBLES) => netcdf::write_ensembles(deployments, self.now, out)?,
            _ => {
                return Err(Error::Lacks(
                    "netCDF is written only of the tables profiles and ensembles",
                ));
            }
        }
        let absent = deployments
            .iter()
            .filter(|it| !table::available(std::slice::from_ref(it)).contains(&name));
        notes.extend(
            absent.map(|it| format!("{} has nothing for the table {name}", it.vehicle_name())),
        );
        Ok(())
    }

    /// Each drop of the source. One that the format cannot take is left out with a note, so that
    /// it does not hold up the others; it is an error only if all are.
    pub fn each_drop(
        &self,
        source: Source,
        notes: &mut Vec<String>,
    ) -> Result<Vec<DropText>, Error> {
        let (file, deployments) = match source {
            Source::DropFile(file) => (Some(file), Vec::new()),
            other => (None, other.into_deployments(notes)?),
        };
        let mailed = deployments.iter().flat_map(|deployment| {
            deployment.dives.iter().filter_map(Cast::of_dive).map(|cast| (deployment.serial, cast))
        });
        let (mut drops, mut refusals) = (Vec::<DropText>::new(), Vec::new());
        for (serial, cast) in mailed.chain(file.iter().map(|file| (None, Cast::of_file(file)))) {
            let time = cast.position.time;
            let title = format!("drop {} of {}", cast.number, time.format("%F %R"));
            match self.text_of(&cast, &title, notes) {
                Ok(text) => {
                    let serial = serial.map(|serial| format!("{serial:04}-")).unwrap_or_default();
                    let stem =
                        format!("{serial}{}-drop{:03}", time.format("%Y%m%dT%H%MZ"), cast.number);
                    let twin =
                        match drops.iter().filter(|it| it.file_name.starts_with(&stem)).count() {
                            0 => String::new(),
                            twins => format!("-{}", twins + 1),
                        };
                    drops.push(DropText {
                        file_name: format!("{stem}{twin}.{}", self.format.extension()),
                        text,
                    });
                }
                Err(cause) => refusals.push((title, cause)),
            }
        }
        if drops.is_empty() {
            let tables = table::available(&deployments);
            let no_drop = Error::Nothing {
                wanted: format!("XBT drop, which {} is for", self.format),
                tables,
            };
            return Err(refusals.into_iter().next().map_or(no_drop, |(_, cause)| cause));
        }
        notes.extend(refusals.iter().map(|(title, cause)| format!("{title} is left out: {cause}")));
        Ok(drops)
    }

    fn text_of(
        &self,
        cast: &Cast<'_>,
        title: &str,
        notes: &mut Vec<String>,
    ) -> Result<String, Error> {
        if cast.is_unchecked() && matches!(self.format, Format::Jjvv | Format::Sage | Format::Calc)
        {
            notes.push(format!("{title} had no quality control on the ship, so it may run on past the sea bed or a broken wire"));
        }
        match self.format {
            Format::Jjvv => {
                let message = cast.jjvv(self.call_sign.as_deref())?;
                if !cast.launch.gts || cast.launch.call_sign.eq_ignore_ascii_case("TEST") {
                    notes.push(format!(
                        "{title} is a test or not meant for the GTS, so do not forward it"
                    ));
                }
                Ok(message)
            }
            Format::Calc => {
                let text = cast.calc(self.salinity_psu, self.now)?;
                let note = match (cast.salinity_psu(self.salinity_psu), self.salinity_psu) {
                    (Some(_), Some(_)) => return Ok(text),
                    (Some(psu), None) => {
                        format!("sound speed assumes a salinity of {psu}; --salinity gives another")
                    }
                    (None, _) => {
                        "sound speed is as the XSV measured it, with no salinity".to_owned()
                    }
                };
                if !notes.contains(&note) {
                    notes.push(note);
                }
                Ok(text)
            }
            Format::Sage => cast.sage(&self.path),
            Format::Csiro => cast.csiro(),
            Format::Meta => Ok(cast.meta()),
            _ => Err(Error::Lacks("the format is not one of single drops")),
        }
    }
}

/// Memory does not grow with the file.
fn stream_pd0(
    input: Box<dyn std::io::Read>,
    name: &str,
    out: &mut dyn Write,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    // Nothing is written before the first row, since the file may be no PD0 at all.
    let (mut out, mut rows, mut tables) = (Some(out), None, Vec::new());
    read_pd0(input, notes, |deployment| {
        tables.extend(table::available(std::slice::from_ref(deployment)));
        tables.sort_unstable();
        tables.dedup();
        if let Some(kind) = adcp::Kind::named(name).filter(|_| tables.contains(&name))
            && let Some(out) = out.take()
        {
            rows = Some(adcp::Rows::new(kind, out)?);
        }
        rows.iter_mut().try_for_each(|rows| rows.add(deployment))?;
        deployment.adcp.ensembles.clear();
        deployment.adcp.pings.clear();
        Ok(())
    })?;
    rows.ok_or_else(|| Error::Nothing { wanted: format!("row for a table {name:?}"), tables })?
        .finish()
}
