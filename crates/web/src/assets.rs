//! The scripts, styles and coastline. They are in the binary, so the page needs no internet.

use std::hash::{DefaultHasher, Hash, Hasher};

use axum::extract::Path;
use axum::http::header::{CONTENT_TYPE, ETAG, IF_NONE_MATCH};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::error::Failure;

macro_rules! embedded {
    ($($path:literal),* $(,)?) => {
        &[$(($path, include_bytes!(concat!("../assets/", $path)))),*]
    };
}

const FILES: &[(&str, &[u8])] = embedded![
    "banner.js",
    "data.js",
    "dom.js",
    "fleet.js",
    "icon.svg",
    "live.js",
    "map/chart.js",
    "map/currents.js",
    "map/fleet.js",
    "map/graticule.js",
    "map/land.js",
    "map/track.js",
    "page.css",
    "page.js",
    "plots/axes.js",
    "plots/figure.js",
    "plots/panel.js",
    "plots/profiles.js",
    "plots/section.js",
    "plots/trend.js",
    "plots/ts.js",
    "plots/words.js",
    "recovery.js",
    "request.js",
    "steady.js",
    "styles/fleet.css",
    "styles/map.css",
    "styles/plots.css",
    "styles/recovery.css",
    "styles/report.css",
    "styles/vehicle.css",
    "vehicle.js",
    "vendor/idiomorph/LICENSE",
    "vendor/idiomorph/idiomorph.min.js",
    "vendor/leaflet/LICENSE",
    "vendor/leaflet/leaflet.css",
    "vendor/leaflet/leaflet.js",
    "vendor/uplot/LICENSE",
    "vendor/uplot/uPlot.iife.min.js",
    "vendor/uplot/uPlot.min.css",
    "vendor/world-atlas/LICENSE",
    "vendor/world-atlas/land-50m.json",
];

pub(crate) async fn serve(
    Path(path): Path<String>,
    request: HeaderMap,
) -> Result<Response, Failure> {
    let &(_, bytes) = FILES.iter().find(|(name, _)| *name == path).ok_or(Failure::NotFound)?;
    let media_type = match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    };
    let tag = format!("\"{}\"", fingerprint(bytes));
    if request.get(IF_NONE_MATCH).is_some_and(|known| *known == tag) {
        return Ok(StatusCode::NOT_MODIFIED.into_response());
    }
    Ok(([(CONTENT_TYPE, media_type), (ETAG, &tag)], bytes).into_response())
}

/// A short text that changes when `value` does.
pub(crate) fn fingerprint(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:x}", hasher.finish())
}
