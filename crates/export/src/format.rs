use std::fmt;

/// A kind of file that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Netcdf,
    Geojson,
    Kml,
    Jjvv,
    Csiro,
    Meta,
    Sage,
    Calc,
}

impl Format {
    pub const ALL: [Self; 9] = {
        use Format::*;
        [Csv, Netcdf, Geojson, Kml, Jjvv, Csiro, Meta, Sage, Calc]
    };

    fn name_and_extension(self) -> (&'static str, &'static str) {
        match self {
            Self::Csv => ("csv", "csv"),
            Self::Netcdf => ("netcdf", "nc"),
            Self::Geojson => ("geojson", "geojson"),
            Self::Kml => ("kml", "kml"),
            Self::Jjvv => ("jjvv", "jjv"),
            Self::Csiro => ("csiro", "asc"),
            Self::Meta => ("meta", "met"),
            Self::Sage => ("sage", "xbt"),
            Self::Calc => ("calc", "svp"),
        }
    }

    /// Its name for `--format`.
    pub fn name(self) -> &'static str {
        self.name_and_extension().0
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    /// The usual ending of a file's name, without the dot.
    pub fn extension(self) -> &'static str {
        self.name_and_extension().1
    }

    /// Whether a file can hold only one XBT drop.
    pub fn holds_one_drop(self) -> bool {
        matches!(self, Self::Csiro | Self::Meta | Self::Sage | Self::Calc)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
