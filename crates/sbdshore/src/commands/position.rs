//! `where`.

use anyhow::{Context, Result};
use clap::error::ErrorKind;
use sbdshore_archive::Position;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::format::{age, degrees_and_minutes, distance};
use sbdshore_station::piloting::{Basis, Leg, Movement, Place, RangeAndBearing, Whereabouts};
use sbdshore_station::status::VehicleStatus;
use serde_json::{Value, json};

use super::{Json, Which};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    vehicle: Which,
    /// Add the range and bearing from a boat here, such as 32.8,-117.4 or "32 48.0N 117 24.0W"
    #[arg(long, value_name = "LAT,LON", allow_hyphen_values = true)]
    from: Option<String>,
    /// The shell splits a position that has blanks and no quotes.
    #[arg(hide = true, requires = "from", allow_negative_numbers = true)]
    rest_of_from: Vec<String>,
    #[command(flatten)]
    json: Json,
}

impl Args {
    fn boat(&self) -> Result<Option<Place>, clap::Error> {
        let Some(start) = &self.from else { return Ok(None) };
        let text = self.rest_of_from.iter().fold(start.clone(), |text, word| text + " " + word);
        text.parse().map(Some).map_err(|fault| {
            let advice = "Write it as 32.8,-117.4 or as \"32 48.0N 117 24.0W\".";
            let message = format!("--from {text:?} is not a position: {fault}.\n{advice}\n");
            clap::Error::raw(ErrorKind::ValueValidation, message)
        })
    }
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    let boat = args.boat().unwrap_or_else(|usage| usage.exit());
    let path = args.vehicle.find(config)?.file().map(|file| config.path_of(&file));
    let inspector = Inspector::open_or_empty(config)?;
    let status = inspector.status()?;
    let vehicle = status
        .vehicles
        .iter()
        .find(|vehicle| Some(&vehicle.file) == path.as_ref())
        .context("the vehicle has no status")?;
    let found = inspector.whereabouts(vehicle, status.time)?;
    let boat = boat.map(|boat| boat.at(status.time));
    args.json.print_or(|| Ok(as_json(vehicle, &found, boat)), || describe(vehicle, &found, boat))
}

fn as_json(vehicle: &VehicleStatus, found: &Whereabouts, boat: Option<Position>) -> Value {
    let place = |place: &Position, step: Option<(Leg, Movement)>| {
        let drift = step.map(|(_, Movement { distance_km, toward_deg, speed_knots, .. })| {
            json!({ "distance_km": distance_km, "toward_deg": toward_deg, "speed_knots": speed_knots })
        });
        json!({
            "time": place.time,
            "age_s": (found.time - place.time).num_seconds(),
            "latitude_deg": place.latitude_deg,
            "longitude_deg": place.longitude_deg,
            "drift": drift,
            "leg": step.map(|(leg, _)| leg),
        })
    };
    let expected = found.expected.as_ref();
    let from = boat.map(|boat| {
        let to = |target: Position| RangeAndBearing::between(&boat, &target);
        json!({
            "latitude_deg": boat.latitude_deg,
            "longitude_deg": boat.longitude_deg,
            "to_expected": expected.ok().map(|it| to(it.place)),
            "to_fix": vehicle.last_fix.map(to),
            "to_estimate": found.estimates.first().copied().map(to),
        })
    });
    json!({
        "serial": vehicle.serial,
        "mission": vehicle.mission,
        "flags": vehicle.flags,
        "fixes": Vec::from_iter(found.fixes.iter().map(|it| place(&it.fix, it.step))),
        "estimate": vehicle.estimate_past_fix().map(|estimate| place(&estimate, None)),
        "estimates": Vec::from_iter(found.estimates.iter().map(|it| place(it, None))),
        "activity": found.activity,
        "surface_drift": found.surface_drift,
        "dive_travel": found.dive_travel,
        "expected": expected.ok(),
        "no_expected_reason": expected.err(),
        "from": from,
    })
}

fn both_ways(place: &Position) -> String {
    let Position { latitude_deg, longitude_deg, .. } = place;
    format!("{:<21} {latitude_deg:9.4} {longitude_deg:9.4}", degrees_and_minutes(place))
}

fn describe(vehicle: &VehicleStatus, found: &Whereabouts, boat: Option<Position>) -> Result<()> {
    let dated = |place: &Position| {
        let (time, ago) = (place.time.format("%Y-%m-%d %H:%MZ"), age(found.time - place.time));
        format!("{time} {ago:>7} ago  {}", both_ways(place))
    };
    let flags: String = vehicle.flags.iter().map(|flag| format!("; {flag}")).collect();
    say!("{:04} on {}{flags}", vehicle.serial, vehicle.mission);
    for tracked in &found.fixes {
        let step = tracked.step.map(|(leg, Movement { distance_km, toward_deg, speed_knots, .. })| {
            let leg = if leg == Leg::Dive { "dive" } else { "surface" };
            format!("  {leg:7} {distance_km:5.2} km toward {toward_deg:03.0} true at {speed_knots:.2} kn")
        });
        say!("{}{}", dated(&tracked.fix), step.unwrap_or_default());
    }
    if found.fixes.is_empty() {
        say!("It has sent no valid fix.");
    }
    say!("\n{}", conclusions(found, boat).join("\n"));
    // Their errors are greater than most steps between them, so they are given no drift.
    if !found.estimates.is_empty() {
        say!("\nThe network's estimate, which may be many km off:");
    }
    for estimate in &found.estimates {
        say!("{}", dated(estimate));
    }
    Ok(())
}

fn conclusions(found: &Whereabouts, boat: Option<Position>) -> Vec<String> {
    let mut lines = Vec::new();
    let mut add = |label: &str, text: String| lines.push(format!("{label:15} {text}"));
    let dated = |it: Movement| format!("{it}, {} ago", age(found.time - it.to));
    if !found.fixes.is_empty() {
        let unknown = || "not known; it takes two fixes of one surfacing".to_owned();
        add("Surface drift:", found.surface_drift.map_or_else(unknown, dated));
    }
    if let Some(travel) = found.dive_travel {
        add("Travel in dive:", dated(travel));
    }
    match &found.expected {
        Ok(expected) => {
            let (place, radius) = (both_ways(&expected.place), distance(expected.radius_km));
            add("Expected now:", format!("{place}  within {radius}, 19 times in 20"));
            add("", found.grounds(expected));
        }
        Err(reason) => add("Expected now:", format!("not known. {reason}")),
    }
    if let Some(boat) = boat {
        let expected = found.expected.iter().map(|it| ("expected position", it.place));
        let fix = found.fixes.first().map(|it| (Basis::Fix.words(), it.fix));
        let estimate = found.estimates.first().map(|&it| (Basis::Estimate.words(), it));
        add("From the boat:", both_ways(&boat));
        for (name, target) in expected.chain(fix).chain(estimate) {
            add("", format!("{} to the {name}", RangeAndBearing::between(&boat, &target)));
        }
    }
    lines
}
