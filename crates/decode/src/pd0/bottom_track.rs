//! Block 0x0600.

use serde::Serialize;

use super::block::Block;
use crate::Error;

/// The bottom as the four beams saw it. It serialises with `bt_` before each name.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct BottomTrack {
    /// 0 where the beam found no bottom.
    #[serde(rename = "bt_range_cm")]
    pub range_cm: [u32; 4],
    /// Of the bottom past the instrument, in the ensemble's coordinates. Take it from the water's
    /// velocity to get the current over ground.
    #[serde(rename = "bt_velocity_mm_s")]
    pub velocity_mm_s: [i16; 4],
    #[serde(rename = "bt_correlation")]
    pub correlation: [u8; 4],
    #[serde(rename = "bt_amplitude")]
    pub amplitude: [u8; 4],
    #[serde(rename = "bt_percent_good")]
    pub percent_good: [u8; 4],
    #[serde(rename = "bt_pings")]
    pub pings: u16,
    /// Of the layer of water that stands in for a bottom out of reach.
    #[serde(rename = "bt_reference_velocity_mm_s")]
    pub reference_velocity_mm_s: Option<[i16; 4]>,
}

impl BottomTrack {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        block.require("bottom track", 44)?;
        let (low, high): ([u16; 4], [u8; 4]) =
            (block.get(16), block.optional(77).unwrap_or_default());
        Ok(Self {
            range_cm: std::array::from_fn(|beam| {
                u32::from(low[beam]) | u32::from(high[beam]) << 16
            }),
            velocity_mm_s: block.get(24),
            correlation: block.get(32),
            amplitude: block.get(36),
            percent_good: block.get(40),
            pings: block.get(2),
            reference_velocity_mm_s: block.optional(50),
        })
    }
}
