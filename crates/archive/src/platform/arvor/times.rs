//! Puts days to the minutes that a report gives.

use chrono::{DateTime, DurationRound, TimeDelta, Utc};
use sbdshore_decode::arvor::{Day, PhaseMinutes, Report};

use super::gathered::Gathered;
use crate::lines::arvor::{Phase, PhaseTime, Times};

const MINUTES_PER_DAY: u16 = 1440;
const DAY: TimeDelta = TimeDelta::days(1);
/// The clock is set between the start of the session and the report.
const CLOCK_STEP: TimeDelta = TimeDelta::minutes(10);
/// The float waits this long at the surface before it pumps.
const WAIT_AT_SURFACE: TimeDelta = TimeDelta::minutes(10);
/// A report later than this in the end of life no longer tells the day of the last ascent.
const SAME_SURFACING: TimeDelta = TimeDelta::hours(12);

/// The first phases follow from the cycle's date, and the last from the report's clock.
pub(super) fn of_phases(report: &Report, gathered: &Gathered<'_>) -> Option<Times> {
    let midnight = report.start_midnight()?;
    let PhaseMinutes { start, descent, stable, park, .. } = report.minutes;
    let mut down = vec![(Phase::Start, start), (Phase::Descent, descent)];
    down.extend(stable.map(|minute| (Phase::Stable, minute)));
    down.push((Phase::Park, park));

    let mut phases = Vec::new();
    let mut time = midnight;
    for (phase, minute) in reached(down) {
        time = at_or_after(time, minute)?;
        phases.push(PhaseTime { phase, time });
    }
    let began = phases.first().map_or(midnight, |first| first.time);
    let is_stale = report.end_of_life_start.is_some_and(|at| report.clock - at > SAME_SURFACING);
    if !is_stale {
        phases.extend(way_up(report, gathered)?.into_iter().rev());
    }
    phases.retain(|phase| (began..=report.clock + CLOCK_STEP).contains(&phase.time));
    Some(Times { dive: report.cycle.into(), reported: report.clock, phases })
}

/// Latest first.
fn way_up(report: &Report, gathered: &Gathered<'_>) -> Option<Vec<PhaseTime>> {
    let PhaseMinutes { deep_descent, deep_park, ascent, transmit, .. } = report.minutes;
    let up = vec![
        (Phase::Transmit, transmit),
        (Phase::Ascent, ascent),
        (Phase::DeepPark, deep_park),
        (Phase::DeepDescent, deep_descent),
    ];
    let mut phases = Vec::new();
    let mut time = report.clock + CLOCK_STEP;
    for (phase, minute) in reached(up) {
        time = at_or_before(time, minute)?;
        phases.push(PhaseTime { phase, time });
        if phase == Phase::Transmit
            && let Some(at_surface) = time_at_surface(report.cycle, gathered)
        {
            phases.push(PhaseTime { phase: Phase::AscentEnd, time: time - at_surface });
        }
    }
    Some(phases)
}

/// A phase that was never reached has minute 0. One zero alone is midnight.
fn reached(mut phases: Vec<(Phase, u16)>) -> Vec<(Phase, u16)> {
    let zeros = phases.iter().filter(|&&(_, minute)| minute == 0).count();
    phases.retain(|&(_, minute)| minute < MINUTES_PER_DAY && (minute != 0 || zeros == 1));
    phases
}

/// From the end of the ascent to the start of the session.
fn time_at_surface(cycle: u16, gathered: &Gathered<'_>) -> Option<TimeDelta> {
    let setting = |name| gathered.setting(name).map(|value| value as i64);
    let in_air_every = setting("in_air_every_cycles")?;
    let samples_in_air = in_air_every != 0 && i64::from(cycle) % in_air_every == 0;
    let busy = if samples_in_air {
        let sampling = TimeDelta::minutes(2 * setting("in_air_duration_min")?);
        sampling + TimeDelta::seconds(setting("in_air_pump_time_s")?)
    } else {
        TimeDelta::seconds(setting("surface_pump_time_s")?)
    };
    Some(WAIT_AT_SURFACE + busy)
}

/// `None` if it would fall outside its cycle.
pub(super) fn of_incident(report: &Report, day: Day, minute: u16) -> Option<DateTime<Utc>> {
    let days_into_cycle = match day {
        Day::OfCycle(days) => days,
        Day::OfMission(days) => days.wrapping_sub(report.start_day as u8),
    };
    let midnight = report.start_midnight()? + TimeDelta::days(days_into_cycle.into());
    let time = midnight + TimeDelta::minutes(minute.into());
    (minute < MINUTES_PER_DAY && time <= report.clock).then_some(time)
}

fn on_day_of(time: DateTime<Utc>, minute: u16) -> Option<DateTime<Utc>> {
    Some(time.duration_trunc(DAY).ok()? + TimeDelta::minutes(minute.into()))
}

fn at_or_after(time: DateTime<Utc>, minute: u16) -> Option<DateTime<Utc>> {
    on_day_of(time, minute).map(|same_day| if same_day < time { same_day + DAY } else { same_day })
}

fn at_or_before(time: DateTime<Utc>, minute: u16) -> Option<DateTime<Utc>> {
    on_day_of(time, minute).map(|same_day| if same_day > time { same_day - DAY } else { same_day })
}
