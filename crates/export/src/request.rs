use std::io::Write;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use sbdshore_observations::metadata::Metadata;
use sbdshore_observations::{PROFILES, Selection, Wanted};

use crate::exporter::Writer;
use crate::xbt::drops::{self, DropText};
use crate::{Error, Exporter, NamedFile, Notes, Source};

/// What is to be written.
#[derive(Debug, Clone)]
pub struct Request {
    pub exporter: &'static Exporter,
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
    /// For a data centre's files of a source that has none of its own, such as a drop file.
    pub metadata: Arc<Metadata>,
}

impl Request {
    pub fn new(exporter: &'static Exporter, now: DateTime<Utc>) -> Self {
        Self {
            exporter,
            table: None,
            salinity_psu: None,
            call_sign: None,
            path: String::new(),
            metadata: Arc::default(),
            now,
        }
    }

    /// What a source must be opened with, to be written so.
    pub fn wanted(&self, selection: Selection) -> Wanted {
        let is_main_table = self.table.as_deref().is_none_or(|table| table == PROFILES);
        Wanted { selection, only_main_profiles: is_main_table && self.exporter.name == "csv" }
    }

    /// Writes the source as one file. After an error, what was written is to be thrown away.
    pub fn write(
        &self,
        source: Source,
        out: &mut dyn Write,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        match self.exporter.writer {
            Writer::Dives(write) => write(&mut source.into_dives(self, notes)?, self, out, notes),
            Writer::Source(write) => write(source, self, out, notes),
            Writer::Centre(_) => {
                let mut only = None;
                self.each_file(source, notes, &mut |file| {
                    let earlier = only.replace(file.content);
                    earlier.map_or(Ok(()), |_| {
                        Err(Error::Lacks("it makes several files, so name a folder"))
                    })
                })?;
                Ok(only.unwrap_or_default().write_to(out)?)
            }
            Writer::AllDrops(_) => {
                self.each_drop(source, notes, &mut |drop| Ok(out.write_all(drop.text.as_bytes())?))
            }
            Writer::EachDrop(_) => {
                let mut only = None;
                self.each_drop(source, notes, &mut |drop| {
                    let earlier = only.replace(drop.text);
                    earlier.map_or(Ok(()), |_| {
                        Err(Error::Lacks("a file of this format holds only one drop"))
                    })
                })?;
                Ok(out.write_all(only.unwrap_or_default().as_bytes())?)
            }
        }
    }

    /// Hands `take` each file of a format that [names its files](Exporter::names_its_files).
    ///
    /// The same archive and settings give the same names and bytes, whenever they are written and
    /// whichever other dives are selected. A vehicle or a dive that the format cannot take is left
    /// out with a note. It fails with [`Error::Metadata`] before the first file if a key is lacking,
    /// and with [`Error::NoFile`] if there is no file.
    pub fn each_file(
        &self,
        source: Source,
        notes: &mut Notes,
        take: &mut dyn FnMut(NamedFile) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Writer::Centre(format) = self.exporter.writer else {
            return Err(Error::Lacks("the format does not name its files"));
        };
        format.write_all(source.into_dives(self, notes)?, self, notes, take)
    }

    /// Hands `take` each drop of the source. One that the format cannot take is left out with a
    /// note, so that it does not hold up the others; it is an error only if all are.
    pub fn each_drop(
        &self,
        source: Source,
        notes: &mut Notes,
        take: &mut dyn FnMut(DropText) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match self.exporter.writer {
            Writer::AllDrops(write) | Writer::EachDrop(write) => {
                drops::write_each(source, write, self, notes, take)
            }
            _ => Err(Error::Lacks("the format is not one of single drops")),
        }
    }
}
