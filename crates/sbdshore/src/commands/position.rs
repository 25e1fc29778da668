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

pub(crate) fn run(config: &Config, which: &Which, json: Json) -> Result<()> {
    let path = which.find(config)?.file().map(|file| config.path_of(&file));
    let status = Inspector::open_or_empty(config)?.status()?;
    let vehicle = status
        .vehicles
        .iter()
        .find(|vehicle| Some(&vehicle.file) == path.as_ref())
        .context("the vehicle has no status")?;
    json.print_or(|| Ok(as_json(vehicle, status.time)), || describe(vehicle, status.time))
}

/// The latest fix first, each with the drift that led to it.
fn fixes(vehicle: &VehicleStatus) -> impl Iterator<Item = (&Position, Option<Drift>)> {
    vehicle.fixes.iter().enumerate().rev().map(|(index, fix)| {
        (fix, vehicle.fixes[..index].last().and_then(|before| Drift::between(before, fix)))
    })
}

fn as_json(vehicle: &VehicleStatus, now: DateTime<Utc>) -> Value {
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
    })
}

fn describe(vehicle: &VehicleStatus, now: DateTime<Utc>) -> Result<()> {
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
    if let Some(estimate) = vehicle.estimate_past_fix() {
        say!("The network's estimate, which may be many km off:\n{}", place(&estimate));
    }
    Ok(())
}
