//! A vehicle's archive, as it is or exported.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek};
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use sbdshore_archive::Platform;
use sbdshore_export::{Deployment, Format, Request, Source};

use crate::error::Failure;
use crate::site::{Archive, Site, blocking};

const CHUNK_BYTES: u64 = 64 << 10;

pub(crate) struct Download {
    /// `None` for the archive itself.
    format: Option<Format>,
    pub(crate) label: &'static str,
    media_type: &'static str,
}

pub(crate) const DOWNLOADS: [Download; 5] = [
    Download { format: None, label: "Archive", media_type: "text/plain; charset=utf-8" },
    Download { format: Some(Format::Csv), label: "CSV", media_type: "text/csv; charset=utf-8" },
    Download { format: Some(Format::Netcdf), label: "netCDF", media_type: "application/x-netcdf" },
    Download {
        format: Some(Format::Geojson),
        label: "GeoJSON",
        media_type: "application/geo+json",
    },
    Download {
        format: Some(Format::Kml),
        label: "KML",
        media_type: "application/vnd.google-earth.kml+xml",
    },
];

impl Download {
    pub(crate) fn extension(&self) -> &'static str {
        self.format.map_or("txt", Format::extension)
    }

    /// Whether there can be anything in it.
    pub(crate) fn suits(&self, platform: Platform) -> bool {
        self.format.is_none() || platform != Platform::Raw
    }
}

pub(crate) async fn serve(
    State(site): State<Arc<Site>>,
    Path((mission, serial, extension)): Path<(String, String, String)>,
) -> Result<Response, Failure> {
    let download =
        DOWNLOADS.iter().find(|each| each.extension() == extension).ok_or(Failure::NotFound)?;
    let archive = site.archive(mission, &serial)?;
    let name = archive.path.with_extension(download.extension());
    let disposition =
        format!("attachment; filename=\"{}\"", name.file_name().unwrap_or_default().display());
    let file = match download.format {
        None => blocking(move || Ok(File::open(&archive.path)?)).await?,
        Some(format) => {
            let turn = site.exporting.clone().lock_owned().await;
            blocking(move || export(&archive, format).inspect(|_| drop(turn))).await?
        }
    };
    let length = file.metadata()?.len();
    let headers = [
        (CONTENT_TYPE, download.media_type.to_owned()),
        (CONTENT_DISPOSITION, disposition),
        (CONTENT_LENGTH, length.to_string()),
    ];
    Ok((headers, body(file.take(length))).into_response())
}

/// Into a file with no name, so that a slow reader holds no memory.
fn export(archive: &Archive, format: Format) -> Result<File, Failure> {
    let read = Deployment::read(&std::fs::read(&archive.path)?);
    let (serial, platform) = (Some(archive.serial), Some(archive.platform));
    let source = Source::Archives(vec![Deployment { serial, platform, ..read }]);
    let mut out = BufWriter::new(tempfile::tempfile().map_err(Failure::Scratch)?);
    match Request::new(format, sbdshore_station::now()).write(source, &mut out, &mut Vec::new()) {
        Err(sbdshore_export::Error::Io(error)) => return Err(Failure::Scratch(error)),
        written => written.map_err(Failure::NothingToExport)?,
    }
    let mut file = out.into_inner().map_err(|error| Failure::Scratch(error.into_error()))?;
    file.rewind()?;
    Ok(file)
}

fn body(mut file: impl Read + Send + 'static) -> Body {
    Body::from_stream(stream::iter(std::iter::from_fn(move || {
        let mut chunk = Vec::new();
        let read: io::Result<usize> = file.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk);
        read.map(|count| (count > 0).then_some(chunk)).transpose()
    })))
}
