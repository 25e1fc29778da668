//! One ensemble, put together from its blocks.

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;

use super::block::{Block, Field, Frame};
use super::leaders::is_zero;
use super::{BottomTrack, FixedLeader, Navigation, Nmea, VariableLeader, VerticalBeam};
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
    /// A Sentinel V's fifth beam.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vertical_beam: Option<VerticalBeam>,
    /// What an Ocean Surveyor measured with its other kind of ping, with leaders of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub second_profile: Option<Box<Ensemble>>,
    /// True in such a profile, and in an ensemble that has no other.
    #[serde(skip_serializing_if = "is_zero")]
    pub is_second_profile: bool,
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
        let mut profiles = [ProfileBlocks::default(); 2];
        let mut others = Vec::new();
        for block in frame.blocks() {
            let is_known = match block.id {
                0x0600 => keep_first(&mut this.bottom_track, BottomTrack::decode(&block).ok()),
                0x2000 => keep_first(&mut this.navigation, Navigation::decode(&block)),
                0x2022 | 0x2100..=0x2104 => {
                    Nmea::decode(&block).map(|message| this.nmea.push(message)).is_some()
                }
                id => profiles[usize::from(id & 1)].take(block),
            };
            if !is_known {
                others.push(block);
            }
        }
        others.extend(this.add_profiles(profiles, frame)?);
        this.vertical_beam = VerticalBeam::take_from(&mut others);
        for block in others {
            if !this.other_block_ids.contains(&block.id) {
                this.other_block_ids.push(block.id);
            }
        }
        if let Some(navigation) = &mut this.navigation {
            navigation.last_fix_time = navigation.fix_time_near(this.variable.time);
        }
        Ok(this)
    }

    /// Returns the blocks that it could not use. A damaged second profile does not cost the first.
    fn add_profiles<'a>(
        &mut self,
        [first, second]: [ProfileBlocks<'a>; 2],
        frame: Frame<'_>,
    ) -> Result<Vec<Block<'a>>, Error> {
        let with_a_clock = ProfileBlocks { variable: second.variable.or(first.variable), ..second };
        if first.fixed.is_none() {
            with_a_clock.fill(self, frame)?;
            return Ok(first.lists.into_iter().flatten().collect());
        }
        first.fill(self, frame)?;
        if second.fixed.is_some() {
            let mut profile = Box::new(Self { byte_offset: frame.offset, ..Self::default() });
            let filled = with_a_clock.fill(&mut profile, frame);
            self.second_profile = filled.is_ok().then_some(profile);
        }
        Ok(second.blocks().filter(|_| self.second_profile.is_none()).collect())
    }

    /// Its last valid fix, from VmDas or else from a GGA message.
    ///
    /// GGA has no date, and gets the one that puts it within 12 hours of the ensemble's clock.
    pub fn fix(&self) -> Option<Fix> {
        let clock = self.variable.time.and_utc();
        let from_vmdas = self.navigation.as_ref().and_then(|navigation| {
            let time = navigation.fix_time_near(self.variable.time).unwrap_or(clock);
            Some((time, navigation.last_lat_lon_deg?))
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

/// The two leaders and five lists of one profile, which wait until the number of cells is known.
#[derive(Clone, Copy, Default)]
struct ProfileBlocks<'a> {
    fixed: Option<Block<'a>>,
    variable: Option<Block<'a>>,
    lists: [Option<Block<'a>>; 5],
}

impl<'a> ProfileBlocks<'a> {
    /// Whether it has taken the block. The second profile's IDs are the first's plus one.
    fn take(&mut self, block: Block<'a>) -> bool {
        let place = match block.id & !1 {
            0x0000 => &mut self.fixed,
            0x0080 => &mut self.variable,
            id @ (0x0100 | 0x0200 | 0x0300 | 0x0400 | 0x0500) => {
                &mut self.lists[usize::from(id >> 8) - 1]
            }
            _ => return false,
        };
        keep_first(place, Some(block))
    }

    fn blocks(self) -> impl Iterator<Item = Block<'a>> {
        [self.fixed, self.variable].into_iter().chain(self.lists).flatten()
    }

    fn fill(self, ensemble: &mut Ensemble, frame: Frame<'_>) -> Result<(), Error> {
        let leaders = self.fixed.zip(self.variable);
        let (fixed, variable) =
            leaders.ok_or_else(|| frame.lacks("an ensemble needs both its leaders"))?;
        ensemble.is_second_profile = fixed.id == 1;
        ensemble.fixed = FixedLeader::decode(&fixed)?;
        ensemble.variable = VariableLeader::decode(&variable)?;
        let [velocity, correlation, echo, percent_good, status] = self.lists;
        ensemble.velocity_mm_s = profile("velocity", velocity, &ensemble.fixed)?;
        ensemble.correlation = profile("correlation", correlation, &ensemble.fixed)?;
        ensemble.echo = profile("echo intensity", echo, &ensemble.fixed)?;
        ensemble.percent_good = profile("percent good", percent_good, &ensemble.fixed)?;
        ensemble.status = profile("status", status, &ensemble.fixed)?;
        Ok(())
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
