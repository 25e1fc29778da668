//! `where`.

use anyhow::{Context, Result};
use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_observations::geo::Drift;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::format::{age, degrees_and_minutes};
use sbdshore_station::status::VehicleStatus;
use serde_json::{Value, json};

use super::{Json, Which};

/// As many as there are fixes.
const MOST_ESTIMATES: u32 = 8;

pub(crate) fn run(config: &Config, which: &Which, json: Json) -> Result<()> {
    let configured = which.find(config)?;
    let path = configured.file().map(|file| config.path_of(&file));
    let inspector = Inspector::open_or_empty(config)?;
    let status = inspector.status()?;
    let vehicle = status
        .vehicles
        .iter()
        .find(|vehicle| Some(&vehicle.file) == path.as_ref())
        .context("the vehicle has no status")?;
    let mut estimates = inspector.latest_estimates(configured, MOST_ESTIMATES)?;
    estimates
        .retain(|estimate| vehicle.last_fix.is_none_or(|fix| estimate.is_later_than_fix(&fix)));
    json.print_or(
        || Ok(as_json(vehicle, &estimates, status.time)),
        || describe(vehicle, &estimates, status.time),
    )
}

/// The latest fix first, each with the drift that led to it.
fn fixes(vehicle: &VehicleStatus) -> impl Iterator<Item = (&Position, Option<Drift>)> {
    vehicle.fixes.iter().enumerate().rev().map(|(index, fix)| {
        (fix, vehicle.fixes[..index].last().and_then(|before| Drift::between(before, fix)))
    })
}

fn as_json(vehicle: &VehicleStatus, estimates: &[Position], now: DateTime<Utc>) -> Value {
    let place = |place: &Position, drift: Option<Drift>| {
        let drift = drift.map(|Drift { distance_km, toward_deg, speed_knots }| {
            json!({ "distance_km": distance_km, "toward_deg": toward_deg, "speed_knots": speed_knots })
        });
        json!({
            "time": place.time,
            "age_s": (now - place.time).num_seconds(),
            "latitude_deg": place.latitude_deg,
            "longitude_deg": place.longitude_deg,
            "drift": drift,
        })
    };
    json!({
        "serial": vehicle.serial,
        "mission": vehicle.mission,
        "flags": vehicle.flags,
        "fixes": fixes(vehicle).map(|(fix, drift)| place(fix, drift)).collect::<Vec<_>>(),
        "estimate": vehicle.estimate_past_fix().map(|estimate| place(&estimate, None)),
        "estimates": estimates.iter().map(|estimate| place(estimate, None)).collect::<Vec<_>>(),
    })
}

fn describe(vehicle: &VehicleStatus, estimates: &[Position], now: DateTime<Utc>) -> Result<()> {
    let place = |fix: &Position| {
        let (time, ago) = (fix.time.format("%Y-%m-%d %H:%MZ"), age(now - fix.time));
        format!(
            "{time} {ago:>7} ago  {:<21} {:9.4} {:9.4}",
            degrees_and_minutes(fix),
            fix.latitude_deg,
            fix.longitude_deg
        )
    };
    say!(
        "{:04} on {}{}",
        vehicle.serial,
        vehicle.mission,
        vehicle.flags.iter().map(|flag| format!("; {flag}")).collect::<String>()
    );
    for (fix, drift) in fixes(vehicle) {
        let drift = drift.map(|drift| {
            format!(
                "  {:5.2} km toward {:03.0} true at {:.2} kn",
                drift.distance_km, drift.toward_deg, drift.speed_knots
            )
        });
        say!("{}{}", place(fix), drift.unwrap_or_default());
    }
    if vehicle.fixes.is_empty() {
        say!("It has sent no valid fix.");
    }
    // Their errors are greater than most steps between them, so they are given no drift.
    if !estimates.is_empty() {
        say!("The network's estimate, which may be many km off:");
    }
    for estimate in estimates {
        say!("{}", place(estimate));
    }
    Ok(())
}
