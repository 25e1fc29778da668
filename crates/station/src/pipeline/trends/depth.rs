//! Dives that are short of their commanded depth, or else of the vehicle's usual one.

use sbdshore_archive::vitals::Order;

use super::Finding;
use super::episode::Episode;
use super::series::{Reading, level, noise};
use crate::config::Trend;
use crate::pipeline::vitals::DiveVitals;

/// A dive is short by the greatest of these: a share of its depth, decibars, and the noise.
const LEAST_SHARE: f64 = 0.2;
const LEAST_DBAR: f64 = 15.0;
const NOISE_TIMES: f64 = 4.0;
const MOST_SHARE: f64 = 0.5;

/// What a dive should have reached.
#[derive(Clone, Copy)]
enum Aim {
    Commanded(f64),
    /// The most that three in a row have reached since the last order. It never lessens, so
    /// neither a long fault nor a slow one becomes the usual.
    Usual(f64),
}

pub(super) fn judge(dives: &[DiveVitals]) -> Option<Finding> {
    let (readings, aims) = with_aims(dives);
    let score = |place: usize| {
        let (Aim::Commanded(aim_dbar) | Aim::Usual(aim_dbar)) = aims[place];
        let noise_dbar = (NOISE_TIMES * noise(&readings[..=place])).min(MOST_SHARE * aim_dbar);
        let least_dbar = (LEAST_SHARE * aim_dbar).max(LEAST_DBAR).max(noise_dbar);
        // Over a shallow bottom, a short dive is the right one.
        let Reading { dive, value } = readings[place];
        if dive.vitals.met_bottom { 0.0 } else { (aim_dbar - value) / least_dbar }
    };
    let episode = Episode::among(readings.len(), score)?;

    let aim = match aims[episode.latest] {
        Aim::Commanded(dbar) => format!("commanded {dbar:.0}"),
        Aim::Usual(dbar) => {
            let mut full = readings[..episode.first].to_vec();
            full.retain(|reading| (reading.value - dbar).abs() <= LEAST_SHARE / 2.0 * dbar);
            format!("usual {:.0}", if full.is_empty() { dbar } else { level(&full) })
        }
    };
    let latest = readings[episode.latest];
    let evidence = format!(
        "has turned short {}: at {:.0} dbar, against its {aim} dbar",
        episode.extent(),
        latest.value
    );
    Some(Finding::new(Trend::Shallow, "", latest.dive, evidence))
}

fn with_aims(dives: &[DiveVitals]) -> (Vec<Reading<'_>>, Vec<Aim>) {
    let (mut readings, mut aims) = (Vec::<Reading<'_>>::new(), Vec::new());
    let (mut commanded_dbar, mut usual_dbar, mut last_order) = (None, 0.0_f64, 0);
    for dive in dives {
        commanded_dbar = dive.vitals.commanded_depth_dbar.or(commanded_dbar);
        if let Some(value) = dive.vitals.depth_dbar.filter(|_| dive.is_dive()) {
            let since_order = &readings[last_order..];
            // A short mission has only its first dives to go by.
            if let [.., one, other] = since_order {
                let third = since_order.iter().nth_back(2).unwrap_or(one);
                usual_dbar = usual_dbar.max(one.value.min(other.value).min(third.value));
            }
            aims.push(commanded_dbar.map_or(Aim::Usual(usual_dbar), Aim::Commanded));
            readings.push(Reading { dive, value });
        }
        for order in &dive.vitals.orders {
            if let Order::DepthDbar(dbar) = *order {
                (commanded_dbar, usual_dbar, last_order) = (dbar, 0.0, readings.len());
            }
        }
    }
    (readings, aims)
}
