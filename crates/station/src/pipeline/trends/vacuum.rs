//! A vacuum that falls by more than noise, warmer water and the seasons explain.

use chrono::{DateTime, Utc};

use super::Finding;
use super::episode::{Episode, runs_away};
use super::series::{Reading, days, level, noise, readings};
use crate::config::Trend;
use crate::format::duration;
use crate::pipeline::vitals::{DiveVitals, median};

const LEAST_FALL_INHG: f64 = 0.5;
const NOISE_TIMES: f64 = 5.0;
/// The air in a hull is at about 20 inHg and 290 K.
const INHG_PER_DEGC: f64 = 0.07;
const MOST_WARMING_DEGC: f64 = 15.0;
/// It also wanders slowly, with time and from one water mass to the next.
const DRIFT_INHG_PER_DAY: f64 = 0.01;
const DRIFT_INHG_PER_LEVEL: f64 = 0.04;
const MOST_DRIFT_INHG: f64 = 0.3;
/// A leak never mends, so a vacuum that has risen by some amount may fall by as much.
const SWING_TIMES: f64 = 1.25;
const MOST_SWING_INHG: f64 = 1.0;
/// The dives that make one level, once the mission has enough of them.
const LEVEL_DIVES: usize = 7;
/// A fall from the launch on is at least so fast, and its first step is like the others to within
/// so much and half a step.
const LAUNCH_STEP_INHG: f64 = 0.1;

/// What the vacuum was over a few dives.
#[derive(Clone, Copy)]
struct Level {
    inhg: f64,
    warmest_degc: Option<f64>,
    time: DateTime<Utc>,
}

impl Level {
    fn of(readings: &[Reading<'_>]) -> Self {
        Self {
            inhg: level(readings),
            warmest_degc: median(readings.iter().filter_map(|it| it.dive.vitals.warmest_degc)),
            time: readings[readings.len() / 2].dive.time,
        }
    }

    /// How much less the vacuum may be at `later`, for the water being warmer.
    fn warming_inhg(&self, later: &Self) -> f64 {
        let warming = later.warmest_degc.zip(self.warmest_degc).map(|(now, then)| now - then);
        warming.unwrap_or(0.0).clamp(0.0, MOST_WARMING_DEGC) * INHG_PER_DEGC
    }
}

/// How far a reading lies below an earlier level.
struct Fall {
    from_inhg: f64,
    score: f64,
}

pub(super) fn judge(dives: &[DiveVitals]) -> Option<Finding> {
    let readings = readings(dives, |vitals| vitals.vacuum_inhg);
    let levels = levels(&readings, LEVEL_DIVES);
    let fall = |place: usize| fall_at(&readings[..=place], &levels);
    let score = |place| fall(place).map_or(0.0, |it| it.score);
    let episode = Episode::among_or_when(readings.len(), score, runs_away)?;

    let (from_inhg, latest) = (fall(episode.latest)?.from_inhg, readings[episode.latest]);
    let scatter_inhg = (2.0 * noise(&readings)).min(LEAST_FALL_INHG / 3.0);
    let is_sound = |it: &&Reading<'_>| it.value >= from_inhg - scatter_inhg;
    let last_sound = readings[..episode.first].iter().rfind(is_sound).or(readings.first())?;
    let span = latest.dive.time - last_sound.dive.time;
    let evidence = format!(
        "has a falling vacuum: from {from_inhg:.1} to {:.1} inHg in {}",
        latest.value,
        duration(span)
    );
    Some(Finding::new(Trend::Vacuum, "", latest.dive, evidence))
}

fn levels(readings: &[Reading<'_>], dives: usize) -> Vec<Level> {
    readings.chunks_exact(dives).map(Level::of).collect()
}

/// The plainest fall to the last of the `readings`. `all_levels` are those of the whole mission.
fn fall_at(readings: &[Reading<'_>], all_levels: &[Level]) -> Option<Fall> {
    let (latest, earlier) = readings.split_last()?;
    let mut levels = if earlier.len() < 2 * LEVEL_DIVES {
        levels(earlier, if earlier.len() < LEVEL_DIVES { 3 } else { 5 })
    } else {
        all_levels[..earlier.len() / LEVEL_DIVES].to_vec()
    };
    if falls_from_launch(readings) {
        levels.splice(..levels.len().min(1), [Level::of(&readings[..1])]);
    }
    let water = Level::of(&readings[readings.len().saturating_sub(3)..]);
    let least_inhg = LEAST_FALL_INHG.max(NOISE_TIMES * noise(readings)).max(swing_inhg(&levels));
    let fall = |(level, levels_since): (&Level, u32)| {
        let drift_inhg = days(latest.dive.time - level.time) * DRIFT_INHG_PER_DAY
            + f64::from(levels_since) * DRIFT_INHG_PER_LEVEL;
        let unexplained_inhg = level.inhg - latest.value - level.warming_inhg(&water);
        let score = unexplained_inhg / (least_inhg + drift_inhg.min(MOST_DRIFT_INHG));
        Fall { from_inhg: level.inhg, score }
    };
    levels.iter().rev().zip(0..).map(fall).max_by(|one, other| one.score.total_cmp(&other.score))
}

/// Whether the first readings fall step by step. Then only the very first is of a sound hull.
fn falls_from_launch(readings: &[Reading<'_>]) -> bool {
    let first = &readings[..readings.len().min(LEVEL_DIVES)];
    let steps = || first.windows(2).map(|pair| pair[0].value - pair[1].value);
    steps().next().zip(median(steps())).is_some_and(|(first_inhg, usual_inhg)| {
        let is_alike = (first_inhg - usual_inhg).abs() <= usual_inhg / 2.0 + LAUNCH_STEP_INHG;
        usual_inhg >= LAUNCH_STEP_INHG && is_alike
    })
}

/// How far the vacuum may swing, by its greatest rise that cooler water does not explain.
fn swing_inhg(levels: &[Level]) -> f64 {
    let Some(mut lowest) = levels.first() else { return 0.0 };
    let mut greatest_inhg: f64 = 0.0;
    for level in levels {
        greatest_inhg = greatest_inhg.max(level.inhg - lowest.inhg - level.warming_inhg(lowest));
        if level.inhg < lowest.inhg {
            lowest = level;
        }
    }
    (SWING_TIMES * greatest_inhg).min(MOST_SWING_INHG)
}
