//! Every route. All are GET, and none changes anything.

mod vehicle;

use std::sync::Arc;

use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use maud::Markup;
use sbdshore_station::status::Level;
use serde::Deserialize;

use crate::error::Failure;
use crate::fleet::{Filter, markers};
use crate::site::Site;
use crate::{assets, download, error, guard, metrics, pages};

type Shared = State<Arc<Site>>;
type Answer = Result<Response, Failure>;

pub(crate) fn all(site: Arc<Site>, on_loopback: bool) -> Router {
    Router::new()
        .route("/", get(fleet_page))
        .route("/report", get(report_page))
        .route("/vehicle/{mission}/{serial}", get(vehicle::page))
        .route("/vehicle/{mission}/{serial}/recovery", get(vehicle::recovery_page))
        .route("/vehicle/{mission}/{serial}/dive", get(vehicle::find_dive))
        .route("/vehicle/{mission}/{serial}/dive/{*address}", get(vehicle::dive_page))
        .route("/vehicle/{mission}/{serial}/{format}", get(download::serve))
        .route("/api/status", get(status))
        .route("/api/report", get(report))
        .route("/api/fleet", get(map))
        .route("/api/vehicle/{mission}/{serial}", get(vehicle::plots))
        .route("/api/vehicle/{mission}/{serial}/dive/{*address}", get(vehicle::dive_plots))
        .route("/metrics", get(scrape))
        .route("/healthz", get(health))
        .route("/assets/{*path}", get(assets::serve))
        .fallback(async || Failure::NotFound)
        .layer(middleware::from_fn(error::explain_to_people))
        .layer(middleware::from_fn_with_state(on_loopback, guard::check))
        .with_state(site)
}

fn html(page: Markup) -> Answer {
    Ok(Html(page.into_string()).into_response())
}

async fn fleet_page(State(site): Shared, Query(filter): Query<Filter>) -> Answer {
    html(pages::fleet::page(&*site.status().await?, &filter))
}

async fn map(State(site): Shared, Query(filter): Query<Filter>) -> Answer {
    let status = site.status().await?;
    Ok(Json(markers(&filter.apply(&status))).into_response())
}

#[derive(Deserialize)]
struct Period {
    since: Option<String>,
}

impl Period {
    fn since(&self) -> &str {
        self.since.as_deref().unwrap_or("24h")
    }
}

async fn report_page(State(site): Shared, Query(period): Query<Period>) -> Answer {
    let report = site.report(period.since().parse()?).await?;
    html(pages::report::page(&*site.status().await?, &report, period.since()))
}

async fn report(State(site): Shared, Query(period): Query<Period>) -> Answer {
    Ok(Json(&*site.report(period.since().parse()?).await?).into_response())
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
