//! One ensemble, put together from its blocks.

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;

use super::block::{Block, Field, Frame};
use super::{BottomTrack, FixedLeader, Navigation, Nmea, VariableLeader};
use crate::Error;

/// A current profile and all that came with it. It serialises as one flat object.
///
/// Each profile has four values for each of the fixed leader's cells, or is empty if it was not
/// sent.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ensemble {
    /// Where its frame starts in the stream.
    pub byte_offset: u64,
    /// The clock and the sensors.
    #[serde(flatten)]
    pub variable: VariableLeader,
    /// The setup.
    #[serde(flatten)]
    pub fixed: FixedLeader,
    /// Of the water past the instrument, with [`BAD_VELOCITY`](super::BAD_VELOCITY) as sent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub velocity_mm_s: Vec<[i16; 4]>,
    /// For each beam, 0 to 255.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub correlation: Vec<[u8; 4]>,
    /// For each beam, in counts of about 0.45 dB.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub echo: Vec<[u8; 4]>,
    /// In beam coordinates, good pings of each beam. In the others: three-beam solutions, rejected
    /// ones, those with two bad beams or more, and four-beam solutions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub percent_good: Vec<[u8; 4]>,
    /// 0 good, 1 bad. It does not replace the velocity's own mark.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub status: Vec<[u8; 4]>,
    /// The bottom track.
    #[serde(flatten)]
    pub bottom_track: Option<BottomTrack>,
    /// What VmDas added.
    #[serde(flatten)]
    pub navigation: Option<Navigation>,
    /// What WinRiver added, in the frame's order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nmea: Vec<Nmea>,
    /// The IDs of blocks that are not decoded, each once.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_block_ids: Vec<u16>,
}

/// Where an ensemble was measured.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Fix {
    pub time: DateTime<Utc>,
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

impl Ensemble {
    pub(super) fn decode(frame: Frame<'_>) -> Result<Box<Self>, Error> {
        let mut this = Box::new(Self { byte_offset: frame.offset, ..Self::default() });
        // The leaders and the five profiles wait until the number of cells is known.
        let (mut fixed, mut variable, mut profiles) = (None, None, [None; 5]);
        for block in frame.blocks() {
            let is_known = match block.id {
                0x0000 => keep_first(&mut fixed, Some(block)),
                0x0080 => keep_first(&mut variable, Some(block)),
                0x0100 | 0x0200 | 0x0300 | 0x0400 | 0x0500 => {
                    keep_first(&mut profiles[usize::from(block.id >> 8) - 1], Some(block))
                }
                0x0600 => keep_first(&mut this.bottom_track, BottomTrack::decode(&block).ok()),
                0x2000 => keep_first(&mut this.navigation, Navigation::decode(&block)),
                0x2022 | 0x2100..=0x2104 => {
                    Nmea::decode(&block).map(|message| this.nmea.push(message)).is_some()
                }
                _ => false,
            };
            if !is_known && !this.other_block_ids.contains(&block.id) {
                this.other_block_ids.push(block.id);
            }
        }
        let (fixed, variable) =
            fixed.zip(variable).ok_or_else(|| frame.lacks("an ensemble needs both its leaders"))?;
        this.fixed = FixedLeader::decode(&fixed)?;
        this.variable = VariableLeader::decode(&variable)?;
        let [velocity, correlation, echo, percent_good, status] = profiles;
        this.velocity_mm_s = profile("velocity", velocity, &this.fixed)?;
        this.correlation = profile("correlation", correlation, &this.fixed)?;
        this.echo = profile("echo intensity", echo, &this.fixed)?;
        this.percent_good = profile("percent good", percent_good, &this.fixed)?;
        this.status = profile("status", status, &this.fixed)?;
        Ok(this)
    }

    /// Its last valid fix, from VmDas or else from a GGA message.
    ///
    /// GGA has no date, and gets the one that puts it within 12 hours of the ensemble's clock.
    pub fn fix(&self) -> Option<Fix> {
        let clock = self.variable.time.and_utc();
        let from_vmdas = self.navigation.as_ref().and_then(|navigation| {
            Some((navigation.last_fix_time.unwrap_or(clock), navigation.last_lat_lon_deg?))
        });
        let (time, [latitude_deg, longitude_deg]) = from_vmdas.or_else(|| {
            let (time_of_day, place) = self.nmea.iter().rev().find_map(Nmea::fix)?;
            let ahead = time_of_day - clock.time();
            let wrap = TimeDelta::days(ahead.num_hours() / 12);
            Some((clock.checked_add_signed(ahead - wrap)?, place))
        })?;
        Some(Fix { time, latitude_deg, longitude_deg })
    }
}

/// Whether `value` is now in `place`.
fn keep_first<T>(place: &mut Option<T>, value: Option<T>) -> bool {
    let keeps = place.is_none() && value.is_some();
    if keeps {
        *place = value;
    }
    keeps
}

fn profile<T: Field>(
    name: &'static str,
    block: Option<Block<'_>>,
    fixed: &FixedLeader,
) -> Result<Vec<[T; 4]>, Error> {
    let (Some(block), cells) = (block, usize::from(fixed.cells)) else { return Ok(Vec::new()) };
    let length = |values: usize| 2 + cells * values * size_of::<T>();
    block.require(name, length(4))?;
    // Read four at a time, the values of a wider block would land in the wrong cells.
    let reserved_bytes = 2;
    if fixed.beams > 4 && block.bytes.len() >= length(5).max(length(4) + reserved_bytes + 1) {
        let rule = "only cells of four values are known";
        return Err(Error::invalid("number of beams", block.place(0), fixed.beams, rule));
    }
    Ok(block.list(2, cells))
}
