//! `where`.

use anyhow::{Context, Result};
use sbdshore_archive::Position;
use sbdshore_observations::geo::Drift;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::format::{age, degrees_and_minutes};

use super::Which;

pub(crate) fn run(config: &Config, which: &Which) -> Result<()> {
    let path = which.find(config)?.file().map(|file| config.path_of(&file));
    let status = Inspector::open_or_empty(config)?.status()?;
    let vehicle = status
        .vehicles
        .iter()
        .find(|vehicle| Some(&vehicle.file) == path.as_ref())
        .context("the vehicle has no status")?;
    let place = |fix: &Position| {
        let (time, ago) = (fix.time.format("%Y-%m-%d %H:%MZ"), age(status.time - fix.time));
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
    for (index, fix) in vehicle.fixes.iter().enumerate().rev() {
        let drift = vehicle.fixes[..index].last().and_then(|before| Drift::between(before, fix));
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
    let is_news = |estimate: &Position| {
        vehicle.last_fix.is_none_or(|fix| (estimate.time - fix.time).num_minutes() > 30)
    };
    if let Some(estimate) = vehicle.last_estimate.filter(is_news) {
        say!("The network's estimate, which may be many km off:\n{}", place(&estimate));
    }
    Ok(())
}
