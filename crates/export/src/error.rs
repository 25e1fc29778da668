use crate::MissingMetadata;
use crate::netcdf::classic;

/// Why there is no export.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it has no line of an archive")]
    NoArchive,
    #[error("its line {line} is longer than the limit of {} MiB", crate::upgrade::MAX_LINE_BYTES >> 20)]
    LongLine { line: usize },
    #[error("it is no archive and no Turo drop file, and as PD0: {0}")]
    Unrecognised(sbdshore_decode::Error),
    #[error(transparent)]
    Netcdf(#[from] classic::Error),
    #[error("it is netCDF but no Turo drop file: its variable {variable} {fault}")]
    NoDropFile { variable: &'static str, fault: String },
    #[error("there is no {wanted}; {}", others(tables))]
    Nothing { wanted: String, tables: Vec<String> },
    #[error("{0}")]
    Lacks(&'static str),
    #[error("{0}")]
    Metadata(MissingMetadata),
    #[error(
        "the wmo_id of {vehicle}, {wmo_id}, is not a float's, whose second of seven digits is 9"
    )]
    NoFloatId { vehicle: String, wmo_id: String },
    #[error(
        "two vehicles would have the file {0}; give each its own wmo_id and platform_name, or export them to different folders"
    )]
    SameName(String),
    #[error("there is nothing to write: the format is for {0}")]
    NoFile(&'static str),
    #[error("its {field}, {value}, does not fit a JJVV message")]
    BeyondJjvv { field: &'static str, value: String },
    #[error("{rows} by {columns} values are too many for one netCDF variable")]
    TooLarge { rows: usize, columns: usize },
    #[error("the netCDF library refused: {0}")]
    NetcdfWriter(String),
    #[error(transparent)]
    Archive(#[from] sbdshore_observations::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

fn others(tables: &[String]) -> String {
    match tables {
        [] => "nothing here is decoded data".to_owned(),
        _ => format!("the CSV tables here are {}", tables.join(", ")),
    }
}
