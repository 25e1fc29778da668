//! A record's time.

use chrono::{DateTime, NaiveDate, Utc};

use super::Value;

/// The names of the fields that combine into a time. The first three are its date.
pub(super) const PARTS: [&str; 6] = ["year", "month", "day", "hour", "minute", "second"];
const DAY_S: i64 = 86_400;
const YEAR_2000_S: i64 = 946_684_800;

/// The slots that a record's time is in.
#[derive(Debug, Clone, Copy)]
pub(super) enum Clock {
    Absent,
    Seconds {
        slot: usize,
        epoch_s: i64,
    },
    /// In the order of [`PARTS`], with the whole date.
    Parts([Option<usize>; 6]),
}

impl Clock {
    /// `None` if the time is absent or missing. The error says why it cannot be right.
    pub(super) fn time(
        &self,
        slots: &[Value],
        session_time: DateTime<Utc>,
    ) -> Result<Option<DateTime<Utc>>, String> {
        let time = match *self {
            Self::Absent => return Ok(None),
            Self::Seconds { slot, epoch_s } => {
                let Some(seconds) = slots[slot].number() else { return Ok(None) };
                let time =
                    DateTime::from_timestamp((seconds.floor() as i64).saturating_add(epoch_s), 0);
                time.ok_or_else(|| format!("{} s is impossible", slots[slot]))?
            }
            Self::Parts(parts) => {
                let parts = parts.map(|slot| slot.map_or(Some(0.0), |slot| slots[slot].number()));
                if parts.contains(&None) {
                    return Ok(None);
                }
                let parts = parts.map(Option::unwrap_or_default);
                combine(parts).ok_or_else(|| {
                    let [year, month, day, hour, minute, second] = parts.map(Value::Number);
                    format!("{year}-{month}-{day} {hour}:{minute}:{second} is impossible")
                })?
            }
        };
        let fault = match () {
            () if time.timestamp() < YEAR_2000_S => "before 2000",
            () if time.timestamp() - session_time.timestamp() > DAY_S => {
                "over a day after the session"
            }
            () => return Ok(Some(time)),
        };
        Err(format!("{} is {fault}", time.format("%Y-%m-%dT%H:%M:%SZ")))
    }
}

fn combine([year, month, day, hour, minute, second]: [f64; 6]) -> Option<DateTime<Utc>> {
    let whole = |part: f64| (f64::from(part as u16) == part).then_some(u32::from(part as u16));
    let date = NaiveDate::from_ymd_opt(whole(year)?.cast_signed(), whole(month)?, whole(day)?)?;
    Some(date.and_hms_opt(whole(hour)?, whole(minute)?, whole(second.floor())?)?.and_utc())
}

/// How a column holds parts of the time.
#[derive(Debug)]
pub(super) struct TimeFormat(pub(super) Vec<Item>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Byte(u8),
    Digits {
        count: usize,
        added: i128,
        slot: usize,
    },
    /// The fraction that seconds may have, which is dropped.
    Fraction,
}

impl TimeFormat {
    /// Fills the slots of the parts. `None` if the column is unreadable.
    pub(super) fn read(&self, mut column: &[u8], slots: &mut [Value]) -> Option<()> {
        let is_empty = column.is_empty();
        for item in &self.0 {
            match *item {
                Item::Digits { slot, .. } if is_empty => slots[slot] = Value::Missing,
                _ if is_empty => {}
                Item::Byte(byte) => column = column.strip_prefix(&[byte])?,
                Item::Digits { count, added, slot } => {
                    let (digits, rest) = column.split_at_checked(count)?;
                    let append =
                        |sum: u32, &digit: &u8| Some(sum * 10 + char::from(digit).to_digit(10)?);
                    let part = digits.iter().try_fold(0, append)?;
                    slots[slot] = Value::Integer(i128::from(part) + added);
                    column = rest;
                }
                Item::Fraction => {
                    if let [b'.', rest @ ..] = column {
                        column = &rest[rest.iter().take_while(|it| it.is_ascii_digit()).count()..];
                    }
                }
            }
        }
        column.is_empty().then_some(())
    }
}
