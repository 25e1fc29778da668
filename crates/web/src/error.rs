use std::io;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};

/// Why one request has no answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("there is no such page")]
    NotFound,
    #[error("this page answers only as localhost or 127.0.0.1")]
    ForeignHost,
    #[error("there is nothing to download: {0}")]
    NothingToExport(sbdshore_export::Error),
    #[error("the export cannot be written to a temporary file: {0}")]
    Scratch(io::Error),
    #[error("the archive cannot be read: {0}")]
    Archive(#[from] io::Error),
    #[error("the archive cannot be read: {0}")]
    Dives(#[from] sbdshore_observations::Error),
    #[error("the store cannot be read: {0}")]
    Store(#[from] sbdshore_station::Error),
    #[error("the page failed, which is a fault in sbdshore")]
    Fault,
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = match &self {
            Self::NotFound | Self::NothingToExport(_) => StatusCode::NOT_FOUND,
            Self::Archive(error) if error.kind() == io::ErrorKind::NotFound => {
                StatusCode::NOT_FOUND
            }
            Self::ForeignHost => StatusCode::FORBIDDEN,
            Self::Archive(_) | Self::Dives(_) | Self::Scratch(_) | Self::Store(_) => {
                StatusCode::SERVICE_UNAVAILABLE
            }
            Self::Fault => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (status, format!("{self}\n")).into_response()
    }
}
