//! The NMEA messages that WinRiver adds: as text in blocks 0x2100 to 0x2104, and as text or
//! packed fields in block 0x2022.

use chrono::NaiveTime;
use serde::Serialize;

use super::block::Block;

/// One message. In each, `delta_s` is the signed time between it and its ensemble.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Nmea {
    /// A sentence of any kind, as text.
    Sentence(Sentence),
    /// A GPS fix.
    Gga(Gga),
    /// Course and speed over ground.
    Vtg(Vtg),
    /// An echo sounder's depth.
    Dbt(Dbt),
    /// A compass heading.
    Hdt(Hdt),
}

/// A sentence as it was received.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Sentence {
    pub delta_s: Option<f64>,
    /// Without the blanks and NULs around it.
    pub text: String,
}

/// A GPS fix.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Gga {
    pub delta_s: Option<f64>,
    pub time_utc: Option<NaiveTime>,
    pub lat_lon_deg: Option<[f64; 2]>,
    /// 0 is no fix.
    pub quality: u8,
    pub satellites: u8,
    pub hdop: Option<f32>,
    pub altitude_m: Option<f32>,
}

/// Course and speed over ground.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Vtg {
    pub delta_s: Option<f64>,
    pub true_course_deg: Option<f32>,
    pub magnetic_course_deg: Option<f32>,
    pub speed_km_h: Option<f32>,
}

/// The depth below an echo sounder.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Dbt {
    pub delta_s: Option<f64>,
    pub depth_m: Option<f32>,
}

/// A true heading.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Hdt {
    pub delta_s: Option<f64>,
    pub heading_deg: Option<f64>,
}

impl Nmea {
    /// `None` for an unknown kind, or one that does not fit its block.
    pub(super) fn decode(block: &Block<'_>) -> Option<Self> {
        let body = |length_at, at| {
            block.bytes.get(at..)?.get(..usize::from(block.optional::<u16>(length_at)?))
        };
        if block.id != 0x2022 {
            return Some(sentence(None, body(2, 4)?));
        }
        let body = body(4, 14)?;
        let single = |at: usize| Some(block.get::<f32>(14 + at)).filter(|value| value.is_finite());
        let double = |at: usize| Some(block.get::<f64>(at)).filter(|value| value.is_finite());
        let delta_s = double(6);
        Some(match (block.get::<u16>(2), body.len()) {
            (4 | 5, _) => sentence(delta_s, body),
            (104, 57..) => Self::Gga(Gga {
                delta_s,
                time_utc: str::from_utf8(&body[7..17]).ok().and_then(time_of_day),
                lat_lon_deg: place([(double(14 + 17), body[25]), (double(14 + 26), body[34])]),
                quality: body[35],
                satellites: body[36],
                hdop: single(37),
                altitude_m: single(41),
            }),
            // Mode N marks the values as void.
            (105, 28..) => {
                let single = |at| single(at).filter(|_| body[27] != b'N');
                Self::Vtg(Vtg {
                    delta_s,
                    true_course_deg: single(7),
                    magnetic_course_deg: single(12),
                    speed_km_h: single(22),
                })
            }
            (106, 22..) => Self::Dbt(Dbt { delta_s, depth_m: single(12) }),
            (107, 16..) => Self::Hdt(Hdt { delta_s, heading_deg: double(14 + 7) }),
            _ => return None,
        })
    }

    /// The UTC time of day and the place of a valid fix.
    pub(super) fn fix(&self) -> Option<(NaiveTime, [f64; 2])> {
        match self {
            Self::Gga(gga) if gga.quality > 0 => gga.time_utc.zip(gga.lat_lon_deg),
            Self::Sentence(sentence) => fix_in(&sentence.text),
            _ => None,
        }
    }
}

fn sentence(delta_s: Option<f64>, text: &[u8]) -> Nmea {
    let blank = |letter: char| letter == '\0' || letter.is_ascii_whitespace();
    Nmea::Sentence(Sentence {
        delta_s,
        text: String::from_utf8_lossy(text).trim_matches(blank).into(),
    })
}

fn fix_in(sentence: &str) -> Option<(NaiveTime, [f64; 2])> {
    let text = sentence.strip_prefix('$')?;
    let (text, checksum) =
        text.split_once('*').map_or((text, None), |(text, sum)| (text, Some(sum)));
    let sum = text.bytes().fold(0, |sum, byte| sum ^ byte);
    let is_sound = checksum.is_none_or(|digits| u8::from_str_radix(digits, 16) == Ok(sum));
    let fields: Vec<_> = text.split(',').take(7).collect();
    let [tag, time, north, north_side, east, east_side, quality] = fields[..] else { return None };
    let angle = |digits: &str, side: &str| {
        let degrees = digits.parse::<f64>().ok().filter(|value| value % 100.0 < 60.0);
        let degrees = degrees.map(|value| (value / 100.0).trunc() + value % 100.0 / 60.0);
        (degrees, side.bytes().next().unwrap_or_default())
    };
    let is_fix = is_sound && tag.ends_with("GGA") && quality.parse::<u8>().ok()? > 0;
    time_of_day(time)
        .zip(place([angle(north, north_side), angle(east, east_side)]))
        .filter(|_| is_fix)
}

/// From unsigned degrees and the letters of their hemispheres.
fn place([north, east]: [(Option<f64>, u8); 2]) -> Option<[f64; 2]> {
    let signed = |(degrees, side): (Option<f64>, u8), sides: &[u8; 2], greatest: f64| {
        let degrees = degrees.filter(|degrees| (0.0..=greatest).contains(degrees))?;
        sides.contains(&side).then_some(if side == sides[0] { degrees } else { -degrees })
    };
    Some([signed(north, b"NS", 90.0)?, signed(east, b"EW", 180.0)?])
}

/// `hhmmss`, with any decimals.
fn time_of_day(text: &str) -> Option<NaiveTime> {
    let text = text.split('\0').next()?;
    let (hour, minute) = (text.get(..2)?.parse().ok()?, text.get(2..4)?.parse().ok()?);
    let seconds = text.get(4..)?.parse().ok().filter(|seconds| (0.0..60.0).contains(seconds));
    let ms = seconds.map(|seconds: f64| (seconds * 1000.0).round() as u32)?;
    NaiveTime::from_hms_milli_opt(hour, minute, ms / 1000, ms % 1000)
}
