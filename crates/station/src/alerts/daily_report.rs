//! Mails the report once a day.
//!
//! The day is noted in the alerts' state, in the same write that queues its emails. So a restart
//! neither loses nor repeats it, and a mail server that is down is tried as for any alert.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use super::policy::{Event, Message, Unsent};
use crate::config::{Channel, Config};
use crate::error::Result;
use crate::inspect::Inspector;
use crate::status::{Level, Status};

const DAY: TimeDelta = TimeDelta::days(1);
/// After midnight, yesterday's report is still sent if it is no later than this.
const WORTH_SENDING_FOR: TimeDelta = TimeDelta::hours(6);
const LONGEST_PERIOD: TimeDelta = TimeDelta::days(7);
const DAYS_REMEMBERED: usize = 14;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Reported {
    /// In the order of their reports. The last day alone would not do: a clock that was once wrong
    /// by a year would stop the reports for a year.
    days: Vec<NaiveDate>,
    /// The period of the latest.
    since: Option<DateTime<Utc>>,
    until: Option<DateTime<Utc>>,
}

/// The latest time that is `at` on its day, and not after `now`.
fn last_due(at: NaiveTime, now: DateTime<Utc>) -> DateTime<Utc> {
    let today = now.date_naive().and_time(at).and_utc();
    if today <= now { today } else { today - DAY }
}

pub(super) fn next_due(config: &Config, now: DateTime<Utc>) -> Option<DateTime<Utc>> {
    config.alerts.report_at.map(|at| last_due(at, now) + DAY)
}

impl Reported {
    pub(super) fn is_empty(&self) -> bool {
        self.days.is_empty()
    }

    /// Queues the day's report, if it is due.
    pub(super) fn queue(
        &mut self,
        config: &Config,
        status: &Status,
        unsent: &mut Vec<Unsent>,
    ) -> Result<()> {
        let is_report = |unsent: &Unsent| unsent.message.event == Event::Report;
        let Some(at) = config.alerts.report_at else {
            unsent.retain(|it| !is_report(it));
            return Ok(());
        };
        let Some(day) = self.day_due(at, status.time) else { return Ok(()) };
        // One that still waits gives way to the new one, which then covers its period too.
        let since = self.start_of_period(status.time, unsent.iter().any(is_report));
        let emails = emails(config, status, since)?;
        unsent.retain(|it| !is_report(it));
        unsent.extend(emails);
        self.note(day, since, status.time);
        Ok(())
    }

    fn day_due(&self, at: NaiveTime, now: DateTime<Utc>) -> Option<NaiveDate> {
        let due = last_due(at, now);
        let day = due.date_naive();
        let is_timely =
            day == now.date_naive() || !self.is_empty() && now - due <= WORTH_SENDING_FOR;
        Some(day).filter(|day| is_timely && !self.days.contains(day))
    }

    fn start_of_period(&self, now: DateTime<Utc>, is_last_unsent: bool) -> DateTime<Utc> {
        let told_until = if is_last_unsent { self.since } else { self.until };
        told_until.unwrap_or(now).clamp(now - LONGEST_PERIOD, now - DAY)
    }

    fn note(&mut self, day: NaiveDate, since: DateTime<Utc>, until: DateTime<Utc>) {
        self.days.push(day);
        self.days.drain(..self.days.len().saturating_sub(DAYS_REMEMBERED));
        (self.since, self.until) = (Some(since), Some(until));
    }
}

/// The station's addresses get the whole report, and a mission's get that of their missions.
fn emails(config: &Config, status: &Status, since: DateTime<Utc>) -> Result<Vec<Unsent>> {
    let mut readers = BTreeMap::<Option<Vec<&str>>, Vec<&Channel>>::new();
    for channel in config.all_channels().into_iter().filter(|it| it.is_email()) {
        let missions = config.missions.iter().filter(|it| it.alerts.channels.contains(channel));
        let missions = missions.map(|mission| mission.key.as_str()).collect();
        let is_limited = !config.alerts.channels.contains(channel);
        readers.entry(is_limited.then_some(missions)).or_default().push(channel);
    }
    let (inspector, mut emails) = (Inspector::open(config)?, Vec::new());
    for (missions, channels) in readers {
        let own_status = missions.as_ref().map(|missions| of_missions(status, missions));
        let report = inspector.report(own_status.as_ref().unwrap_or(status), since)?;
        // Nobody wants to hear each day that a mission is over.
        if missions.is_some() && report.vehicles.is_empty() {
            continue;
        }
        let message = Message {
            event: Event::Report,
            level: report.level,
            key: "report".to_owned(),
            subject: format!("Report {}: {}", status.time.format("%d %b"), report.summary),
            body: format!("{report}\n"),
        };
        let email =
            |channel: &Channel| Unsent { channel: channel.clone(), message: message.clone() };
        emails.extend(channels.into_iter().map(email));
    }
    Ok(emails)
}

/// It keeps the station's own concerns, since those may be why a vehicle is not heard.
fn of_missions(status: &Status, missions: &[&str]) -> Status {
    let mut status = status.clone();
    status.vehicles.retain(|vehicle| missions.contains(&vehicle.mission.as_str()));
    status.concerns.retain(|it| it.mission.as_deref().is_none_or(|it| missions.contains(&it)));
    let open = status.concerns.iter().filter(|concern| concern.is_open());
    status.level = open.map(|concern| concern.level).max().unwrap_or(Level::Ok);
    status
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each review is its hour, and the hour of the day that is set then. Each report is its hour,
    /// and how many hours it covers.
    fn reports(reviews: impl IntoIterator<Item = (i64, u32)>) -> Vec<(i64, i64)> {
        let mut reported = Reported::default();
        let review = |(hour, at)| {
            let now = DateTime::UNIX_EPOCH + TimeDelta::hours(hour);
            let day = reported.day_due(NaiveTime::from_hms_opt(at, 0, 0)?, now)?;
            let since = reported.start_of_period(now, false);
            reported.note(day, since, now);
            Some((hour, (now - since).num_hours()))
        };
        reviews.into_iter().filter_map(review).collect()
    }

    fn at(hour_of_day: u32, hours: &[i64]) -> Vec<(i64, i64)> {
        reports(hours.iter().map(|&hour| (hour, hour_of_day)))
    }

    #[test]
    fn each_day_has_one_report_whatever_the_hour_is_changed_to() {
        assert_eq!(reports((0..72).map(|hour| (hour, 6))), [(6, 24), (30, 24), (54, 24)]);
        let changed = (0..50).map(|hour| (hour, if hour < 8 { 6 } else { 23 }));
        assert_eq!(reports(changed), [(6, 24), (47, 41)]);
    }

    #[test]
    fn a_late_report_covers_the_time_since_the_last_and_a_stale_one_is_skipped() {
        assert_eq!(at(6, &[6, 40, 41]), [(6, 24), (40, 34)]);
        assert_eq!(at(6, &[6, 53, 54]), [(6, 24), (54, 48)]);
        assert_eq!(at(23, &[0, 23, 48, 49]), [(23, 24), (48, 25)]);
        assert_eq!(at(6, &[6, 2406]), [(6, 24), (2406, 168)]);
    }

    #[test]
    fn a_clock_that_jumps_neither_repeats_a_day_nor_stops_the_reports() {
        assert_eq!(at(6, &[6, 30, 29, 30, 7, 31]), [(6, 24), (30, 24)]);
        assert_eq!(at(6, &[6, 87_606, 7, 30]), [(6, 24), (87_606, 168), (30, 24)]);
    }
}
