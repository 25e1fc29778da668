//! A vehicle's archive, as it is or exported.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek};
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use sbdshore_export::{EXPORTERS, Error, Exporter, Request, Source};
use sbdshore_observations::{Selection, scratch};
use serde::Deserialize;

use crate::archive::Archive;
use crate::error::Failure;
use crate::pages::encoded;
use crate::site::{Site, blocking};

const CHUNK_BYTES: u64 = 64 << 10;

pub(crate) struct Download {
    /// `None` for the archive itself.
    pub(crate) exporter: Option<&'static Exporter>,
    pub(crate) label: &'static str,
    pub(crate) extension: &'static str,
    media_type: &'static str,
}

const ARCHIVE: Download = Download {
    exporter: None,
    label: "Archive",
    extension: "txt",
    media_type: "text/plain; charset=utf-8",
};

impl Download {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let exports = EXPORTERS.iter().filter_map(|exporter| {
            let Exporter { extension, media_type, .. } = *exporter;
            let label = exporter.download_label?;
            Some(Self { exporter: Some(exporter), label, extension, media_type })
        });
        [ARCHIVE].into_iter().chain(exports)
    }
}

#[derive(Deserialize)]
pub(crate) struct Choice {
    /// As for `export --table`.
    table: Option<String>,
}

pub(crate) async fn serve(
    State(site): State<Arc<Site>>,
    Path((mission, serial, extension)): Path<(String, String, String)>,
    Query(Choice { table }): Query<Choice>,
) -> Result<Response, Failure> {
    let download =
        Download::all().find(|each| each.extension == extension).ok_or(Failure::NotFound)?;
    let archive = site.archive(mission, &serial)?;
    let suffix = table.as_ref().map(|table| format!("-{}", encoded(table))).unwrap_or_default();
    let disposition =
        format!("attachment; filename=\"{:04}{suffix}.{extension}\"", archive.serial());
    let file = match download.exporter {
        None => blocking(move || Ok(File::open(&archive.path)?)).await?,
        Some(exporter) => site.exporter.run(move |()| export(&archive, exporter, table)).await?,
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
fn export(
    archive: &Archive,
    exporter: &'static Exporter,
    table: Option<String>,
) -> Result<File, Failure> {
    let request = Request { table, ..Request::new(exporter, sbdshore_station::now()) };
    let source = Source::Archives(vec![archive.stream(&request.wanted(Selection::default()))?]);
    let mut out = BufWriter::new(scratch::unnamed_file().map_err(Failure::Scratch)?);
    match request.write(source, &mut out, &mut Vec::new()) {
        Err(Error::Io(error)) => return Err(Failure::Scratch(error)),
        Err(Error::Archive(error)) => return Err(error.into()),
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
