use std::io;

use axum::Extension;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::ACCEPT;
use axum::middleware::Next;
use axum::response::{Html, IntoResponse, Response};
use sbdshore_station::FileKey;
use sbdshore_station::piloting::SinceError;

use crate::pages;

/// Why one request has no answer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("there is no such page")]
    NotFound,
    #[error("the station's configuration has no vehicle {serial:04} on the mission {mission}")]
    NoVehicle { mission: String, serial: u32 },
    #[error("{0}")]
    NoDive(String),
    #[error("`since` names no period: {0}")]
    Period(#[from] SinceError),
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

impl Failure {
    pub(crate) fn no_vehicle(file: &FileKey, serial: u32) -> Self {
        Self::NoVehicle { mission: file.folder().to_owned(), serial }
    }
}

/// The words of a failure, which travel with its answer.
#[derive(Clone)]
struct Reason(String);

/// Gives a browser a failure as a page, with a way back. Programs get its words alone.
pub(crate) async fn explain_to_people(request: Request, next: Next) -> Response {
    let accepted = request.headers().get(ACCEPT).and_then(|value| value.to_str().ok());
    let wants_page = accepted.is_some_and(|types| types.contains("text/html"));
    let response = next.run(request).await;
    match response.extensions().get() {
        Some(Reason(reason)) if wants_page => {
            (response.status(), Html(pages::failure(reason).into_string())).into_response()
        }
        _ => response,
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = match &self {
            Self::NotFound
            | Self::NoVehicle { .. }
            | Self::NoDive(_)
            | Self::NothingToExport(_) => StatusCode::NOT_FOUND,
            Self::Archive(error) if error.kind() == io::ErrorKind::NotFound => {
                StatusCode::NOT_FOUND
            }
            Self::Period(_) => StatusCode::BAD_REQUEST,
            Self::ForeignHost => StatusCode::FORBIDDEN,
            Self::Archive(_) | Self::Dives(_) | Self::Scratch(_) | Self::Store(_) => {
                StatusCode::SERVICE_UNAVAILABLE
            }
            Self::Fault => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (status, Extension(Reason(self.to_string())), format!("{self}\n")).into_response()
    }
}
