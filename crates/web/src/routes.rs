//! Every route. All are GET, and none changes anything.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use sbdshore_station::status::Level;

use crate::error::Failure;
use crate::pages::{fleet, vehicle};
use crate::site::{Site, blocking};
use crate::{assets, download, excerpt, guard, metrics};

type Shared = State<Arc<Site>>;
type Answer = Result<Response, Failure>;

pub(crate) fn all(site: Arc<Site>, on_loopback: bool) -> Router {
    Router::new()
        .route("/", get(fleet_page))
        .route("/vehicle/{mission}/{serial}", get(vehicle_page))
        .route("/vehicle/{mission}/{serial}/{format}", get(download::serve))
        .route("/api/status", get(status))
        .route("/api/fleet", get(map))
        .route("/api/vehicle/{mission}/{serial}", get(plots))
        .route("/metrics", get(scrape))
        .route("/healthz", get(health))
        .route("/assets/{*path}", get(assets::serve))
        .fallback(async || Failure::NotFound)
        .layer(middleware::from_fn_with_state(on_loopback, guard::check))
        .with_state(site)
}

async fn fleet_page(State(site): Shared, Query(filter): Query<fleet::Filter>) -> Answer {
    let status = site.status().await?;
    Ok(Html(fleet::page(&status, &filter).into_string()).into_response())
}

async fn map(State(site): Shared, Query(filter): Query<fleet::Filter>) -> Answer {
    let status = site.status().await?;
    Ok(Json(fleet::markers(&filter.apply(&status))).into_response())
}

async fn vehicle_page(
    State(site): Shared,
    Path((mission, serial)): Path<(String, String)>,
) -> Answer {
    let (archive, status) = (site.archive(mission, &serial)?, site.status().await?);
    let config = site.config();
    blocking(move || {
        let settings = config.vehicle_of(&archive.key).ok_or(Failure::NotFound)?;
        let tail = excerpt::tail(&archive.path);
        let page = vehicle::page(&status, settings, &archive, tail).ok_or(Failure::NotFound)?;
        Ok(Html(page.into_string()).into_response())
    })
    .await
}

async fn plots(State(site): Shared, Path((mission, serial)): Path<(String, String)>) -> Answer {
    let json = site.plots(site.archive(mission, &serial)?).await?;
    Ok(([(CONTENT_TYPE, "application/json")], json).into_response())
}

async fn status(State(site): Shared) -> Answer {
    Ok(Json(&*site.status().await?).into_response())
}

async fn scrape(State(site): Shared) -> Answer {
    let text = metrics::text(&*site.status().await?).or(Err(Failure::Fault))?;
    Ok(([(CONTENT_TYPE, metrics::MEDIA_TYPE)], text).into_response())
}

/// Whether mail can get from the mailboxes to the files. A vehicle's troubles are not the station's.
async fn health(State(site): Shared) -> Answer {
    let status = site.status().await?;
    let faults: String = (status.concerns.iter())
        .filter(|concern| concern.level == Level::Critical && concern.serial.is_none())
        .map(|concern| format!("{}\n", concern.summary))
        .collect();
    Ok(if faults.is_empty() {
        "ok\n".into_response()
    } else {
        (StatusCode::SERVICE_UNAVAILABLE, faults).into_response()
    })
}
