//! A reading that has risen above what it was early in the mission.

use super::episode::Episode;
use super::series::{Reading, level, noise};

/// The usual value is the median of the first sound readings: at least and at most so many.
const FEWEST_USUAL: usize = 3;
const MOST_USUAL: usize = 15;
const NOISE_TIMES: f64 = 4.5;

/// What counts as a rise: the greater of a share of the usual value and an amount.
#[derive(Clone, Copy)]
pub(super) struct Margin {
    pub(super) share: f64,
    pub(super) least: f64,
    /// Whether two readings can be compared.
    pub(super) are_alike: fn(&Reading<'_>, &Reading<'_>) -> bool,
}

pub(super) struct Rise<'a> {
    pub(super) episode: Episode,
    pub(super) latest: Reading<'a>,
    pub(super) usual: f64,
}

impl Margin {
    pub(super) fn rise_in<'a>(self, readings: &[Reading<'a>]) -> Option<Rise<'a>> {
        let compare = |place: usize| self.compare(&readings[..=place]);
        let score = |place| compare(place).map_or(0.0, |(_, score)| score);
        let episode = Episode::among(readings.len(), score)?;
        let (usual, _) = compare(episode.latest)?;
        Some(Rise { episode, latest: readings[episode.latest], usual })
    }

    /// The usual value for the last of the `readings`, and its score.
    fn compare(self, readings: &[Reading<'_>]) -> Option<(f64, f64)> {
        let (latest, earlier) = readings.split_last()?;
        let scatter = NOISE_TIMES * noise(readings);
        // One stray reading among a few would pass for their noise.
        let most_share = if earlier.len() < MOST_USUAL { 1.5 * self.share } else { f64::INFINITY };
        let score = |value: f64, sound: &[Reading<'_>]| {
            let usual = level(sound);
            // The fewer there are, the less sure their median is.
            let doubt = 1.0 + 1.0 / sound.len() as f64;
            let least = scatter.min(most_share * usual).max(self.share * usual).max(self.least);
            (value - usual) / (doubt * least)
        };
        let mut sound = Vec::new();
        for reading in earlier.iter().filter(|reading| (self.are_alike)(reading, latest)) {
            if sound.len() < FEWEST_USUAL || score(reading.value, &sound) < 0.75 {
                sound.push(*reading);
            }
            if sound.len() == MOST_USUAL {
                break;
            }
        }
        (sound.len() >= FEWEST_USUAL).then(|| (level(&sound), score(latest.value, &sound)))
    }
}
