//! Block 0x2000, which VmDas adds.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use serde::Serialize;

use super::block::Block;

/// The ship's motion during an ensemble. What VmDas does not mark as valid is `None`. It
/// serialises with `nav_` before each name.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Navigation {
    #[serde(rename = "nav_last_fix_time")]
    pub last_fix_time: Option<DateTime<Utc>>,
    /// To seven decimals, which is as fine as they are stored.
    #[serde(rename = "nav_last_lat_lon_deg")]
    pub last_lat_lon_deg: Option<[f64; 2]>,
    #[serde(rename = "nav_first_lat_lon_deg")]
    pub first_lat_lon_deg: Option<[f64; 2]>,
    #[serde(rename = "nav_speed_mm_s")]
    pub speed_mm_s: Option<i16>,
    #[serde(rename = "nav_true_track_cdeg")]
    pub true_track_cdeg: Option<i32>,
    #[serde(rename = "nav_speed_made_good_mm_s")]
    pub speed_made_good_mm_s: Option<i16>,
    #[serde(rename = "nav_direction_made_good_cdeg")]
    pub direction_made_good_cdeg: Option<i32>,
    #[serde(rename = "nav_heading_cdeg")]
    pub heading_cdeg: Option<i32>,
    #[serde(rename = "nav_pitch_cdeg")]
    pub pitch_cdeg: Option<i32>,
    #[serde(rename = "nav_roll_cdeg")]
    pub roll_cdeg: Option<i32>,
    /// The computer's clock, which dates the ensemble, minus UTC.
    #[serde(rename = "nav_clock_offset_ms")]
    pub clock_offset_ms: Option<i32>,
}

impl Navigation {
    /// `None` for the shorter block that vehicles send under the same ID.
    pub(super) fn decode(block: &Block<'_>) -> Option<Self> {
        block.require("navigation", 78).ok()?;
        let valid = |bit: u8| (block.get::<u16>(46) >> bit & 1 == 1).then_some(());
        let place = |at| {
            let turns: [i32; 2] = block.get(at);
            let degrees =
                turns.map(|angle| (f64::from(angle) * 180.0 / 2f64.powi(31) * 1e7).round() / 1e7);
            (degrees[0].abs() <= 90.0).then_some(degrees)
        };
        let cdeg = |angle: f64| (angle * 36_000.0 / 65_536.0).round() as i32;
        let bearing = |at| cdeg(block.get::<u16>(at).into());
        let tilt = |at| cdeg(block.get::<i16>(at).into());
        Some(Self {
            last_fix_time: valid(5).and_then(|()| last_fix_time(block)),
            last_lat_lon_deg: valid(1).and(place(26)),
            first_lat_lon_deg: valid(1).and(place(14)),
            speed_mm_s: valid(2).map(|()| block.get(34)),
            true_track_cdeg: valid(4).map(|()| bearing(36)),
            speed_made_good_mm_s: valid(6).map(|()| block.get(40)),
            direction_made_good_cdeg: valid(6).map(|()| bearing(42)),
            heading_cdeg: valid(8).map(|()| bearing(66)),
            pitch_cdeg: valid(7).map(|()| tilt(62)),
            roll_cdeg: valid(7).map(|()| tilt(64)),
            clock_offset_ms: valid(10).map(|()| block.get(10)),
        })
    }

    /// How far the computer's clock is ahead of UTC.
    pub fn clock_offset(&self) -> Option<TimeDelta> {
        let offset = TimeDelta::milliseconds(self.clock_offset_ms?.into());
        // No zone is this far out, so it is a difference of two times of day, taken over midnight.
        let days_out = match offset.num_minutes() {
            870..1440 => 1,
            -1439..-750 => -1,
            _ => 0,
        };
        Some(offset - TimeDelta::days(days_out))
    }

    /// The time of the last fix. VmDas may give it the date of the computer's `clock`, or of the
    /// first fix, so it moves by a day if that brings it to the ensemble.
    pub(super) fn fix_time_near(&self, clock: NaiveDateTime) -> Option<DateTime<Utc>> {
        let stated = self.last_fix_time?;
        let ensemble =
            clock.and_utc().checked_sub_signed(self.clock_offset().unwrap_or_default())?;
        let mut moved =
            [-1, 1].into_iter().filter_map(|days| stated.checked_add_signed(TimeDelta::days(days)));
        Some(moved.find(|&time| (time - ensemble).abs() < TimeDelta::hours(1)).unwrap_or(stated))
    }
}

fn last_fix_time(block: &Block<'_>) -> Option<DateTime<Utc>> {
    let ([day, month], year): ([u8; 2], u16) = (block.get(2), block.get(4));
    let date = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?;
    let of_day = TimeDelta::microseconds(i64::from(block.get::<u32>(22)) * 100);
    ((1980..2100).contains(&year) && of_day < TimeDelta::days(1))
        .then(|| (date.and_time(NaiveTime::MIN) + of_day).and_utc())
}
