//! The formats. The command line and the page both read this list.

use std::io::Write;

use sbdshore_observations::DiveStream;

use crate::centres::{self, CentreFormat};
use crate::xbt::{Cast, drops};
use crate::{Error, Notes, Request, Source, netcdf, table, track};

const NETCDF: &str = "application/x-netcdf";
const TEXT: &str = "text/plain; charset=utf-8";

/// A kind of file that can be written.
#[derive(Debug)]
pub struct Exporter {
    /// Its name for `--format`.
    pub name: &'static str,
    /// The usual ending of a file's name, without the dot.
    pub extension: &'static str,
    pub media_type: &'static str,
    /// Its name among the page's downloads, if it is one.
    pub download_label: Option<&'static str>,
    /// Those that have an effect on it.
    pub flags: &'static [ExportFlag],
    pub(crate) writer: Writer,
}

/// A flag of `export` that only some formats take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExportFlag {
    Table,
    Salinity,
    CallSign,
}

type WriteDives = fn(&mut [DiveStream], &Request, &mut dyn Write, &mut Notes) -> Result<(), Error>;
type WriteSource = fn(Source, &Request, &mut dyn Write, &mut Notes) -> Result<(), Error>;
pub(crate) type WriteDrop = fn(&Cast<'_>, &Request, &mut Notes) -> Result<String, Error>;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Writer {
    /// One file for any number of vehicles. Most formats are of this kind.
    Dives(WriteDives),
    /// The same, for a format that treats drop files or PD0 files in a way of their own.
    Source(WriteSource),
    /// One file, with the text of each XBT drop in turn.
    AllDrops(WriteDrop),
    /// A file for each XBT drop.
    EachDrop(WriteDrop),
    /// Files under the names that a data centre expects.
    Centre(&'static CentreFormat),
}

pub static EXPORTERS: &[Exporter] = &[
    Exporter {
        name: "csv",
        extension: "csv",
        media_type: "text/csv; charset=utf-8",
        download_label: Some("CSV"),
        flags: &[ExportFlag::Table],
        writer: Writer::Source(table::write),
    },
    Exporter {
        name: "netcdf",
        extension: "nc",
        media_type: NETCDF,
        download_label: Some("netCDF"),
        flags: &[ExportFlag::Table],
        writer: Writer::Dives(netcdf::write),
    },
    Exporter {
        name: "geojson",
        extension: "geojson",
        media_type: "application/geo+json",
        download_label: Some("GeoJSON"),
        flags: &[],
        writer: Writer::Dives(|vehicles, _, out, notes| track::write_geojson(vehicles, out, notes)),
    },
    Exporter {
        name: "kml",
        extension: "kml",
        media_type: "application/vnd.google-earth.kml+xml",
        download_label: Some("KML"),
        flags: &[],
        writer: Writer::Dives(|vehicles, _, out, notes| track::write_kml(vehicles, out, notes)),
    },
    Exporter::of_netcdf("ioos-dac", &centres::GLIDER_DAC),
    Exporter::of_netcdf("og1", &centres::OG1),
    Exporter::of_netcdf("argo", &centres::ARGO),
    Exporter {
        media_type: "application/octet-stream",
        flags: &[ExportFlag::CallSign],
        ..Exporter::of_text("bufr", "bufr", Writer::Centre(&centres::BUFR))
    },
    Exporter {
        flags: &[ExportFlag::CallSign],
        ..Exporter::of_text("jjvv", "jjv", Writer::AllDrops(drops::jjvv))
    },
    Exporter::of_text("csiro", "asc", Writer::EachDrop(|cast, _, _| cast.csiro())),
    Exporter::of_text("meta", "met", Writer::EachDrop(|cast, _, _| Ok(cast.meta()))),
    Exporter::of_text("sage", "xbt", Writer::EachDrop(drops::sage)),
    Exporter {
        flags: &[ExportFlag::Salinity],
        ..Exporter::of_text("calc", "svp", Writer::EachDrop(drops::calc))
    },
];

impl Exporter {
    const fn of_text(name: &'static str, extension: &'static str, writer: Writer) -> Self {
        Self { name, extension, media_type: TEXT, download_label: None, flags: &[], writer }
    }

    const fn of_netcdf(name: &'static str, format: &'static CentreFormat) -> Self {
        Self { media_type: NETCDF, ..Self::of_text(name, "nc", Writer::Centre(format)) }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        EXPORTERS.iter().find(|exporter| exporter.name.eq_ignore_ascii_case(name))
    }

    /// The format that files with this ending have.
    pub fn with_extension(extension: &str) -> Option<&'static Self> {
        EXPORTERS.iter().find(|exporter| exporter.extension.eq_ignore_ascii_case(extension))
    }

    /// Whether it is a data centre's, whose files come from [`Request::each_file`].
    pub fn names_its_files(&self) -> bool {
        matches!(self.writer, Writer::Centre(_))
    }

    /// Whether a file can hold only one XBT drop.
    pub fn holds_one_drop(&self) -> bool {
        matches!(self.writer, Writer::EachDrop(_))
    }
}
