//! TxData: a header of bit fields, most significant bit first, and three bytes a point.

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime, TimeDelta, Utc};

use crate::Error;
use crate::bytes::Cursor;
use crate::length::Length;

const COUNTS_PER_DEGREE: i32 = 2900;
const POINT_BYTES: usize = 3;
/// How far a drop may seem to lie after its session before it is put 16 years earlier.
const CLOCK_SLACK: TimeDelta = TimeDelta::days(1);

/// The layout of a message, and how the ship chose its points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// BOM, a fixed number of points.
    B2,
    /// BOM, points to a fixed tolerance.
    B3,
    /// CSIRO, a fixed number of points.
    C2,
    /// CSIRO, points to a fixed tolerance.
    C3,
}

impl Format {
    fn of(id: [u8; 2]) -> Option<Self> {
        match &id {
            b"B2" => Some(Self::B2),
            b"B3" => Some(Self::B3),
            b"C2" => Some(Self::C2),
            b"C3" => Some(Self::C3),
            _ => None,
        }
    }

    fn is_csiro(self) -> bool {
        matches!(self, Self::C2 | Self::C3)
    }

    fn header_bytes(self) -> usize {
        if self.is_csiro() { 24 } else { 14 }
    }
}

/// One drop, as thinned for transmission.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TxData {
    /// The message's ID.
    pub format: Format,
    /// The ship's count of drops, modulo 256.
    pub drop_number: u8,
    /// The launch, to the minute.
    pub time: DateTime<Utc>,
    /// North is positive. The step is 1/2900 degree.
    pub latitude_deg: f64,
    /// East is positive, from -180 to 180. The step is 1/2900 degree.
    pub longitude_deg: f64,
    /// Whether the ship asks for the drop to be sent on to the GTS.
    pub gts: bool,
    /// The recorder, by WMO table 4770.
    pub recorder_code: u8,
    /// The probe and its fall rate, by WMO table 1770.
    pub probe_code: u16,
    /// The call sign without its padding, not checked to be ASCII. The BOM formats have none.
    pub call_sign: Vec<u8>,
    /// The profile, in the order sent.
    pub points: Vec<Point>,
}

/// One point of a profile.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// 0 to 1023.5, in steps of 0.5.
    pub depth_m: f64,
    /// -3 to 37.955, in steps of 0.005.
    pub temperature_degc: f64,
}

impl TxData {
    pub(super) fn decode(message: &[u8], session_time: DateTime<Utc>) -> Result<Self, Error> {
        let header = Header::parse(message)?;
        let east = match header.longitude {
            counts if counts > 180 * COUNTS_PER_DEGREE => counts - 360 * COUNTS_PER_DEGREE,
            counts => counts,
        };
        let degrees = |counts: i32| f64::from(counts) / f64::from(COUNTS_PER_DEGREE);
        Ok(Self {
            format: header.format,
            drop_number: header.drop_number,
            time: header.time(session_time)?,
            latitude_deg: degrees(header.latitude - 90 * COUNTS_PER_DEGREE),
            longitude_deg: degrees(east),
            gts: header.gts,
            recorder_code: header.recorder_code,
            probe_code: header.probe_code,
            call_sign: header.call_sign.to_vec(),
            points: header.points(message)?,
        })
    }
}

/// The length that the first bytes state. The date is not judged here, so that a drop with an
/// impossible one is still joined, and then refused by name.
pub(super) fn stated_length(prefix: &[u8]) -> Length {
    let format = match *prefix {
        [] | [b'B' | b'C'] => return Length::NeedsMore,
        [letter, digit, ..] => Format::of([letter, digit]),
        _ => None,
    };
    match format {
        None => Length::NotAStart,
        Some(format) if prefix.len() < format.header_bytes() => Length::NeedsMore,
        Some(format) => {
            Length::Exactly(format.header_bytes() + POINT_BYTES * point_count(format, prefix))
        }
    }
}

fn point_count(format: Format, header: &[u8]) -> usize {
    let high = usize::from(header[11] >> 1 & 63);
    if format.is_csiro() { high << 8 | usize::from(header[14]) } else { high }
}

/// All that comes before the points, checked as far as it can be without the session's time.
pub(super) struct Header<'a> {
    format: Format,
    pub(super) drop_number: u8,
    /// The date in the one year from 2000 to 2015 that fits, which is a leap year if the true one is.
    date: NaiveDate,
    time_of_day: NaiveTime,
    longitude: i32,
    latitude: i32,
    gts: bool,
    recorder_code: u8,
    probe_code: u16,
    call_sign: &'a [u8],
    point_count: usize,
}

impl<'a> Header<'a> {
    pub(super) fn parse(message: &'a [u8]) -> Result<Self, Error> {
        let id = Cursor::new(message, 0).array("TxData ID")?;
        let unknown = "a drop starts with the letters B2, B3, C2 or C3";
        let format = Format::of(id)
            .ok_or_else(|| Error::invalid("TxData ID", 0, u16::from_be_bytes(id), unknown))?;
        let bytes = Cursor::new(message, 0).take("drop header", format.header_bytes())?;
        let stream = bytes[..14].iter().fold(0u128, |stream, &byte| stream << 8 | u128::from(byte));
        let bits = |first: usize, width: usize| {
            (stream >> (112 - first - width)) as u32 & ((1 << width) - 1)
        };
        let within = |field, first: usize, width, greatest: i32| {
            Error::unless_within(field, first / 8, bits(first, width), 0..=greatest as u32)
        };
        let (month, day) = (within("month (from 0)", 28, 4, 11)? + 1, bits(32, 5));
        let date = NaiveDate::from_ymd_opt(2000 + bits(24, 4) as i32, month, day)
            .ok_or_else(|| Error::invalid("day", 4, day, "that month has no such date"))?;
        let minutes = within("hour", 37, 5, 23)? * 60 + within("minute", 42, 6, 59)?;
        let padded = bytes.get(15..).unwrap_or_default();
        Ok(Self {
            format,
            drop_number: bytes[2],
            date,
            time_of_day: NaiveTime::MIN + TimeDelta::minutes(minutes.into()),
            longitude: within("longitude", 48, 20, 360 * COUNTS_PER_DEGREE)? as i32,
            latitude: within("latitude", 68, 20, 180 * COUNTS_PER_DEGREE)? as i32,
            gts: bits(88, 1) == 1,
            recorder_code: bits(95, 7) as u8,
            probe_code: bits(102, 10) as u16,
            call_sign: padded.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii(),
            point_count: point_count(format, bytes),
        })
    }

    pub(super) fn length(&self) -> usize {
        self.format.header_bytes() + POINT_BYTES * self.point_count
    }

    fn time(&self, session_time: DateTime<Utc>) -> Result<DateTime<Utc>, Error> {
        let latest = session_time.checked_add_signed(CLOCK_SLACK).unwrap_or(session_time);
        let year = latest.year() - (latest.year() - self.date.year()).rem_euclid(16);
        let launch = |year| Some(self.date.with_year(year)?.and_time(self.time_of_day).and_utc());
        let rule = "near the session's time that year has no such date";
        launch(year)
            .and_then(|time| if time <= latest { Some(time) } else { launch(year - 16) })
            .ok_or_else(|| Error::invalid("year (modulo 16)", 3, self.date.year() % 16, rule))
    }

    pub(super) fn points(&self, message: &[u8]) -> Result<Vec<Point>, Error> {
        let mut data = Cursor::new(message, 0);
        data.take("drop header", self.format.header_bytes())?;
        let points = data.take("the drop's profile", POINT_BYTES * self.point_count)?;
        if let Some(place) = data.rest().iter().position(|&byte| byte != 0) {
            let rule = "only zeros may follow a drop's last point";
            return Err(Error::invalid("padding", data.offset() + place, data.rest()[place], rule));
        }
        let point = |&[high, middle, low]: &[u8; POINT_BYTES]| {
            let bits = i32::from_be_bytes([0, high, middle, low]);
            Point {
                depth_m: f64::from(bits & 0x7ff) / 2.0,
                temperature_degc: f64::from((bits >> 11) - 600) / 200.0,
            }
        };
        Ok(points.as_chunks().0.iter().map(point).collect())
    }
}
