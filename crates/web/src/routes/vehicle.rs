//! The routes of one vehicle and of its dives.

use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Redirect};
use maud::{Markup, PreEscaped};
use sbdshore_observations::Dives;
use sbdshore_station::Inspector;
use sbdshore_station::status::{Status, VehicleStatus};
use serde::Deserialize;
use tokio::time::timeout;

use super::{Answer, Shared, html};
use crate::archive::Archive;
use crate::cache::Product;
use crate::dive_address::DiveAddress;
use crate::error::Failure;
use crate::excerpt;
use crate::pages::{self, downloads, url_of};
use crate::plots::Plots;
use crate::site::blocking;

/// News of a vehicle's state must not wait longer than this for a large archive to be read.
const ARCHIVE_WAIT: Duration = Duration::from_secs(1);

pub(super) async fn page(
    State(site): Shared,
    Path((mission, serial)): Path<(String, String)>,
) -> Answer {
    let (archive, status) = (site.archive(mission, &serial)?, site.status().await?);
    let url = url_of(status_of(&status, &archive)?);
    let unread = downloads::of_unread(&url);
    let make = move |dives: &mut Dives| Ok(downloads::of(&url, dives).into_string().into_bytes());
    let made = timeout(ARCHIVE_WAIT, site.reader.current(&archive, Product::Downloads, make)).await;
    let made = made.ok().and_then(Result::ok);
    let downloads = made.or_else(|| site.reader.last_made(&archive, Product::Downloads));
    let config = site.config();
    blocking(move || {
        let vehicle = status_of(&status, &archive)?;
        let mission = config.vehicle_of(&archive.key).and_then(|it| it.mission.as_deref());
        let parts = pages::vehicle::Parts {
            description: mission.map_or("", |mission| &mission.description),
            whereabouts: Inspector::open_or_empty(&config)?.whereabouts(vehicle, status.time)?,
            downloads: downloads.map_or(unread, markup),
            tail: excerpt::tail(&archive.path),
        };
        html(pages::vehicle::page(&status, vehicle, &archive, parts))
    })
    .await
}

#[derive(Deserialize)]
pub(super) struct Boat {
    #[serde(default)]
    from: String,
}

pub(super) async fn recovery_page(
    State(site): Shared,
    Path((mission, serial)): Path<(String, String)>,
    Query(Boat { from }): Query<Boat>,
) -> Answer {
    let (archive, status) = (site.archive(mission, &serial)?, site.status().await?);
    let config = site.config();
    blocking(move || {
        let vehicle = status_of(&status, &archive)?;
        let found = Inspector::open_or_empty(&config)?.whereabouts(vehicle, status.time)?;
        html(pages::recovery::page(&status, vehicle, &found, &from))
    })
    .await
}

pub(super) async fn plots(
    State(site): Shared,
    Path((mission, serial)): Path<(String, String)>,
) -> Answer {
    let archive = site.archive(mission, &serial)?;
    let make = |dives: &mut Dives| to_json(&Plots::of_mission(dives)?);
    json(site.reader.current(&archive, Product::Plots, make).await?)
}

#[derive(Deserialize)]
pub(super) struct WantedDive {
    number: Option<i32>,
    /// Unix seconds.
    near: Option<i64>,
}

/// Sends the browser on to a dive's own address.
pub(super) async fn find_dive(
    State(site): Shared,
    Path((mission, serial)): Path<(String, String)>,
    Query(WantedDive { number, near }): Query<WantedDive>,
) -> Answer {
    let (archive, status) = (site.archive(mission, &serial)?, site.status().await?);
    let url = url_of(status_of(&status, &archive)?);
    let address =
        site.reader.read(&archive, move |dives| DiveAddress::find(dives, number, near)).await?;
    Ok(Redirect::to(&format!("{url}/dive/{address}")).into_response())
}

pub(super) async fn dive_page(
    State(site): Shared,
    Path((mission, serial, address)): Path<(String, String, String)>,
) -> Answer {
    let (archive, status) = (site.archive(mission, &serial)?, site.status().await?);
    let (vehicle, address) = (status_of(&status, &archive)?, DiveAddress::parse(&address)?);
    let (url, product) = (url_of(vehicle), Product::DivePage(address));
    let make = move |dives: &mut Dives| {
        Ok(pages::dive::content(&url, dives, address)?.into_string().into_bytes())
    };
    let made = site.reader.current(&archive, product, make);
    let content = match site.reader.last_made(&archive, product) {
        Some(older) => timeout(ARCHIVE_WAIT, made).await.unwrap_or(Ok(older))?,
        None => made.await?,
    };
    html(pages::dive::page(&status, vehicle, &archive, address, markup(content)))
}

pub(super) async fn dive_plots(
    State(site): Shared,
    Path((mission, serial, address)): Path<(String, String, String)>,
) -> Answer {
    let (archive, address) = (site.archive(mission, &serial)?, DiveAddress::parse(&address)?);
    let make = move |dives: &mut Dives| {
        let place = address.place(dives)?;
        to_json(&Plots::of_dive(dives, place)?)
    };
    json(site.reader.current(&archive, Product::DivePlots(address), make).await?)
}

/// It fails if a reload has just removed the vehicle.
fn status_of<'a>(status: &'a Status, archive: &Archive) -> Result<&'a VehicleStatus, Failure> {
    let (mission, serial) = (archive.key.folder(), archive.serial());
    let found = status.vehicles.iter().find(|it| it.serial == serial && it.mission == mission);
    found.ok_or_else(|| Failure::no_vehicle(&archive.key, serial))
}

/// For what `maud` has written, and so has escaped already.
fn markup(bytes: Bytes) -> Markup {
    PreEscaped(String::from_utf8_lossy(&bytes).into_owned())
}

fn to_json(plots: &Plots) -> Result<Vec<u8>, Failure> {
    serde_json::to_vec(plots).or(Err(Failure::Fault))
}

fn json(bytes: Bytes) -> Answer {
    Ok(([(CONTENT_TYPE, "application/json")], bytes).into_response())
}
