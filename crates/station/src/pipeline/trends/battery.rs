//! A battery that, at the rate of its fall, will be low too soon.
//!
//! A fall is measured over three equal stretches of dives, and must show between each and the next.
//! So a single step, as when the load changes, is none.

use chrono::{DateTime, TimeDelta, Utc};

use super::Finding;
use super::episode::Episode;
use super::series::{Reading, days, level, noise, readings};
use crate::config::{Trend, Vehicle};
use crate::format::duration;
use crate::pipeline::health::BATTERY_SHARE;
use crate::pipeline::vitals::{DiveVitals, median, slope_per_day};

/// The lengths of a stretch that are tried.
const STRETCHES: [usize; 8] = [2, 3, 5, 9, 15, 27, 49, 89];
const LEAST_FALL_V: f64 = 0.3;
/// A voltage that has risen, as in warmer water, may fall by as much and some more.
const SWING_TIMES: f64 = 1.5;
const MOST_SWING_V: f64 = 0.8;
const SWING_LEVEL_DIVES: usize = 7;
const LEAST_NOISE_V: f64 = 0.02;
/// A fresh battery's voltage drops for some dives, ever more slowly. It has settled after these.
const SETTLED_AFTER: usize = 48;
/// That drop is no greater than this.
const MOST_SETTLING_V: f64 = 1.0;
/// However far it has gone, it slows to this share of its pace from one half of it to the next.
const SLOWED_SHARE: f64 = 0.55;
const SETTLING_DOUBT_TIMES: f64 = 2.5;
/// With no end to the mission, so much notice is given: the longer of these.
const NOTICE_DAYS: f64 = 30.0;
const NOTICE_DIVES: f64 = 10.0;
/// A fall is trusted to go on for this many times as long as it has been seen.
const TRUSTED_TIMES: f64 = 10.0;

#[derive(Clone, Copy)]
struct Fall {
    /// The levels of the three stretches, and the days between them.
    volts: [f64; 3],
    days: [f64; 2],
    /// The time of the last level.
    time: DateTime<Utc>,
}

impl Fall {
    /// Over the latest three stretches of so many readings.
    fn over(readings: &[Reading<'_>], stretch: usize) -> Option<Self> {
        let latest =
            &readings[readings.len().checked_sub(3 * stretch).filter(|_| stretch > 0)?..];
        let stretches = [0, 1, 2].map(|place| &latest[place * stretch..][..stretch]);
        let [first, second, time] = stretches.map(|readings| {
            let (early, late) = (readings[(stretch - 1) / 2].dive, readings[stretch / 2].dive);
            early.time + (late.time - early.time) / 2
        });
        let days = [days(second - first), days(time - second)];
        // The voltage under load is less on a deeper dive.
        let [from_dbar, _, to_dbar] = stretches
            .map(|readings| median(readings.iter().filter_map(|it| it.dive.vitals.depth_dbar)));
        let deepens = from_dbar.zip(to_dbar).is_some_and(|(from, to)| to > 1.25 * from);
        (!deepens && days.iter().all(|&days| days > 0.0)).then(|| Self {
            volts: stretches.map(level),
            days,
            time,
        })
    }

    fn drops_v(&self) -> [f64; 2] {
        [self.volts[0] - self.volts[1], self.volts[1] - self.volts[2]]
    }

    fn rates_v_per_day(&self) -> [f64; 2] {
        [0, 1].map(|place| self.drops_v()[place] / self.days[place])
    }

    fn span_days(&self) -> f64 {
        self.days[0] + self.days[1]
    }

    /// Over the whole, or of late if it has slowed.
    fn v_per_day(&self) -> f64 {
        ((self.volts[0] - self.volts[2]) / self.span_days()).min(self.rates_v_per_day()[1])
    }

    fn volts_at(&self, time: DateTime<Utc>) -> f64 {
        self.volts[2] - self.v_per_day() * days(time - self.time)
    }
}

struct Forecast {
    fall: Fall,
    least_v: f64,
    days_left: f64,
    score: f64,
}

pub(super) fn judge(vehicle: &Vehicle, dives: &[DiveVitals]) -> Option<Finding> {
    let readings = if vehicle.platform.dives() {
        readings(dives, |vitals| vitals.battery_v)
    } else {
        daily(dives)
    };
    let best_v = best_so_far(&readings);
    let forecast = |place: usize| forecast(vehicle, &readings[..=place], best_v[place]);
    let score = |place| forecast(place).map_or(0.0, |it| it.score);
    let episode = Episode::among(readings.len(), score)?;

    let Forecast { fall, least_v, days_left, .. } = forecast(episode.latest)?;
    let latest = readings[episode.latest].dive;
    let left = TimeDelta::try_seconds((days_left * 86_400.0) as i64)?;
    let date = latest.time.checked_add_signed(left)?.date_naive();
    let end = vehicle.end.map(|end| format!(", and its mission ends on {}", end.date_naive()));
    let outlook = if days_left > 0.0 {
        format!("will reach {least_v:.2} V about {date}, in {}", duration(left))
    } else {
        format!("is under {least_v:.2} V on {date}")
    };
    let evidence = format!(
        "has a battery that will not last: at {:.2} V and falling {:.3} V a day, it {outlook}{}",
        fall.volts_at(latest.time),
        fall.v_per_day(),
        end.unwrap_or_default()
    );
    Some(Finding::new(Trend::Battery, "", latest, evidence))
}

/// Each day's median, for a device that may charge by day. The latest day may not be over.
fn daily(messages: &[DiveVitals]) -> Vec<Reading<'_>> {
    let days = messages.chunk_by(|one, next| one.time.date_naive() == next.time.date_naive());
    let mut days: Vec<_> = days.collect();
    days.pop();
    let medians = days.into_iter().filter_map(|day| {
        let volts = day.iter().filter_map(|it| it.vitals.battery_v).filter(|&volts| volts > 0.0);
        Some(Reading { dive: day.last()?, value: median(volts)? })
    });
    medians.collect()
}

/// After each reading, the highest that two in a row have reached.
fn best_so_far(readings: &[Reading<'_>]) -> Vec<f64> {
    let (mut best_v, mut before_v, mut all) = (0.0_f64, 0.0, Vec::new());
    for reading in readings {
        best_v = best_v.max(reading.value.min(before_v));
        before_v = reading.value;
        all.push(best_v);
    }
    all
}

/// The worst that the falls up to the last of the `readings` foretell.
fn forecast(vehicle: &Vehicle, readings: &[Reading<'_>], best_v: f64) -> Option<Forecast> {
    let latest = readings.last()?;
    let least_v = vehicle.thresholds.min_battery_v.unwrap_or(best_v * BATTERY_SHARE);
    let noise_v = noise(readings).max(LEAST_NOISE_V);
    let of_stretch = |stretch: usize| {
        let fall = Fall::over(readings, stretch)?;
        let [first_v, second_v] = fall.drops_v();
        let is_plain = first_v + second_v >= LEAST_FALL_V
            && first_v.min(second_v)
                >= (4.0 * noise_v / (stretch as f64).sqrt()).max(second_v / 5.0);
        let goes_on = latest.value <= fall.volts_at(latest.dive.time) + 3.0 * noise_v;
        let is_swing = || first_v + second_v < swing_v(readings);
        if !is_plain || !goes_on || is_swing() || is_settling(readings, stretch, &fall, best_v) {
            return None;
        }
        let days_left = ((fall.volts_at(latest.dive.time) - least_v) / fall.v_per_day()).max(0.0);
        let notice_days = NOTICE_DAYS.max(NOTICE_DIVES * fall.span_days() / (2 * stretch) as f64);
        let needed_days = vehicle.end.map_or(notice_days, |end| {
            days(end - latest.dive.time).min(notice_days.max(TRUSTED_TIMES * fall.span_days()))
        });
        let score = (needed_days.max(0.0) / days_left.max(0.01)).powi(2);
        Some(Forecast { fall, least_v, days_left, score })
    };
    // In a young mission, the fall may need all of its dives to show.
    let of_all =
        (readings.len() < SETTLED_AFTER).then_some(readings.len() / 3).filter(|&it| it > 3);
    let forecasts = STRETCHES.into_iter().chain(of_all).filter_map(of_stretch);
    forecasts.max_by(|one, other| one.score.total_cmp(&other.score))
}

/// How far the voltage may swing, by its greatest rise.
fn swing_v(readings: &[Reading<'_>]) -> f64 {
    let (mut lowest_v, mut greatest_v) = (f64::INFINITY, 0.0_f64);
    for volts in readings.chunks_exact(SWING_LEVEL_DIVES).map(level) {
        lowest_v = lowest_v.min(volts);
        greatest_v = greatest_v.max(volts - lowest_v);
    }
    (SWING_TIMES * greatest_v).min(MOST_SWING_V)
}

/// Whether `fall` may be a fresh battery's drop. That neither speeds up nor keeps its pace.
fn is_settling(readings: &[Reading<'_>], stretch: usize, fall: &Fall, best_v: f64) -> bool {
    let before = &readings[..readings.len() - 3 * stretch];
    if before.len() >= SETTLED_AFTER || outruns_settling(readings) == Some(true) {
        return false;
    }
    let earlier = &before[before.len().saturating_sub(9)..];
    let earlier_v_per_day = (earlier.len() >= 4).then(|| {
        let (early, late) = earlier.split_at(earlier.len() / 2);
        let span = late[late.len() / 2].dive.time - early[early.len() / 2].dive.time;
        (level(early) - level(late)) / days(span)
    });
    // A drop that ends in the middle of the fall must not pass for one that has only begun.
    let since_launch_v = level(&readings[..3]) - fall.volts[0];
    let is_new = since_launch_v < fall.v_per_day() * days(fall.time - readings[1].dive.time) / 3.0;
    let speeds_up = is_new && earlier_v_per_day.is_some_and(|it| it < fall.v_per_day() / 2.0);

    let later = &readings[readings.len() / 5..];
    let keeps_pace = Fall::over(later, later.len() / 3).is_some_and(|whole| {
        let [first, second] = whole.rates_v_per_day();
        let doubt = 5.0 * noise(readings) / ((later.len() / 3) as f64).sqrt() / whole.days[1];
        second >= (0.8 * first).max(0.55 * first + doubt).max(fall.v_per_day() / 2.0)
    });
    let is_too_far = fall.volts[2] < 0.94 * best_v;
    !(speeds_up || keeps_pace && (readings.len() >= SETTLED_AFTER / 2 || is_too_far))
}

/// Whether the later half of the `readings` falls faster than a fresh battery would by then.
/// Its pace is in proportion to what is left of its drop.
fn outruns_settling(readings: &[Reading<'_>]) -> Option<bool> {
    let (early, late) = readings.split_at(readings.len() / 2);
    let [early_v_per_day, late_v_per_day] =
        [early, late].map(|half| slope_per_day(half.iter().map(|it| (it.dive.time, -it.value))));
    let (early_v_per_day, late_v_per_day) = (early_v_per_day?, late_v_per_day?);
    let half_days = days(late.first()?.dive.time - early.first()?.dive.time);
    let left_early_v = MOST_SETTLING_V - early_v_per_day * half_days / 2.0;
    let between_v = f64::midpoint(early_v_per_day, late_v_per_day) * half_days;
    let share = (1.0 - between_v / left_early_v.max(f64::EPSILON)).max(SLOWED_SHARE);
    // The standard error of the difference of two such slopes.
    let noise_v = noise(readings).max(LEAST_NOISE_V / 4.0);
    let doubt = noise_v * (24.0 / early.len() as f64).sqrt() / half_days;
    Some(late_v_per_day > share * early_v_per_day.max(0.0) + SETTLING_DOUBT_TIMES * doubt)
}
