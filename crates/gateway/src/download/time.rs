//! A row's time, as the site writes it and as spreadsheets write it again.

use chrono::{DateTime, NaiveDate, NaiveTime, SubsecRound, TimeDelta, Utc};

use super::Error;
use super::table::Row;

/// How to read a date such as 03/05/2022.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    /// The one order that fits every row. A day over 12 anywhere in the table settles it.
    pub(super) fn of(rows: &[Row]) -> Result<Self, Error> {
        let fits = |order| rows.iter().filter(|row| parse(&row.time, order).is_some()).count();
        let (day_first, month_first) = (fits(Self::DayFirst), fits(Self::MonthFirst));
        let differs =
            |row: &&Row| parse(&row.time, Self::DayFirst) != parse(&row.time, Self::MonthFirst);
        match rows.iter().find(differs) {
            Some(row) if day_first == month_first => {
                let fault = "may have its day or its month first; import the file as it was \
                             downloaded, or save its dates as in 2022-05-03 08:14:52";
                Err(row.error("the time", &row.time, fault))
            }
            _ if month_first > day_first => Ok(Self::MonthFirst),
            _ => Ok(Self::DayFirst),
        }
    }
}

pub(super) fn of(row: &Row, order: DateOrder) -> Result<DateTime<Utc>, Error> {
    let fault = "is not a date and a time, such as 03/May/2022 08:14:52";
    parse(&row.time, order).ok_or_else(|| row.error("the time", &row.time, fault))
}

fn parse(text: &str, order: DateOrder) -> Option<DateTime<Utc>> {
    if let Ok(time) = DateTime::parse_from_rfc3339(text) {
        return Some(time.to_utc().trunc_subsecs(0));
    }
    let Some(colon) = text.find(':') else { return of_day_number(text) };
    let date = text[..colon].trim_end_matches(|it: char| it.is_ascii_digit());
    let clock = text[date.len()..].trim_end_matches("UTC").trim_end_matches(['Z', ' ']);
    let mut clocks = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"].iter();
    let clock = clocks.find_map(|format| NaiveTime::parse_from_str(clock, format).ok())?;
    let date = parse_date(date.trim_end_matches(['T', ' ', ',']), order)?;
    Some(date.and_time(clock).and_utc().trunc_subsecs(0))
}

fn parse_date(text: &str, order: DateOrder) -> Option<NaiveDate> {
    let parts: Vec<&str> =
        text.split(['/', '-', '.', ',', ' ']).filter(|it| !it.is_empty()).collect();
    let [first, second, last] = parts[..] else { return None };
    let is_name = |part: &str| part.starts_with(char::is_alphabetic);
    let [year, month, day] = match () {
        () if first.len() == 4 && !is_name(first) => [first, second, last],
        () if is_name(first) => [last, first, second],
        () if is_name(second) || text.contains('.') || order == DateOrder::DayFirst => {
            [last, second, first]
        }
        () => [last, first, second],
    };
    let year = match year.len() {
        2 => format!("20{year}"),
        4 => year.to_owned(),
        _ => return None,
    };
    let format = if is_name(month) { "%Y %B %d" } else { "%Y %m %d" };
    NaiveDate::parse_from_str(&format!("{year} {month} {day}"), format).ok()
}

/// A spreadsheet's own count of days, if it has the decimals to give the second.
fn of_day_number(text: &str) -> Option<DateTime<Utc>> {
    const UNIX_EPOCH_DAY: f64 = 25_569.0;
    let (days, decimals) = text.split_once(['.', ','])?;
    let is_exact = days.len() == 5 && decimals.len() >= 5;
    let days: f64 = format!("{days}.{decimals}").parse().ok().filter(|_| is_exact)?;
    let since_epoch = TimeDelta::try_seconds(((days - UNIX_EPOCH_DAY) * 86_400.0).round() as i64)?;
    DateTime::UNIX_EPOCH.checked_add_signed(since_epoch)
}
