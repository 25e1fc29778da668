//! The fifth beam of a Sentinel V: blocks 0x0F01, and 0x0A00 to 0x0E00.

use serde::Serialize;

use super::block::{Block, Field};

/// A beam along the instrument's axis, with cells of its own. Each list has a value for each cell,
/// or is empty if it was not sent.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct VerticalBeam {
    pub cells: u16,
    pub pings: u16,
    pub cell_length_cm: u16,
    /// From the transducer to the middle of cell 1.
    pub first_cell_cm: u16,
    /// Along the beam, whatever the ensemble's coordinates, with
    /// [`BAD_VELOCITY`](super::BAD_VELOCITY) as sent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub velocity_mm_s: Vec<i16>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub correlation: Vec<u8>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub echo: Vec<u8>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub percent_good: Vec<u8>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub status: Vec<u8>,
}

impl VerticalBeam {
    /// Takes its blocks out of `blocks`. One that is too short for the cells stays there.
    pub(super) fn take_from(blocks: &mut Vec<Block<'_>>) -> Option<Self> {
        let leader = take(blocks, 0x0f01, 10)?;
        let cells: u16 = leader.get(2);
        Some(Self {
            cells,
            pings: leader.get(4),
            cell_length_cm: leader.get(6),
            first_cell_cm: leader.get(8),
            velocity_mm_s: values(blocks, 0x0a00, cells),
            correlation: values(blocks, 0x0b00, cells),
            echo: values(blocks, 0x0c00, cells),
            percent_good: values(blocks, 0x0d00, cells),
            status: values(blocks, 0x0e00, cells),
        })
    }

    /// From the transducer to the middle of the cell with this index, counted from 0.
    pub fn range_cm(&self, cell: usize) -> u64 {
        super::leaders::range_cm(self.first_cell_cm, self.cell_length_cm, cell)
    }

    /// How many cells have a value of any kind.
    pub fn cells_sent(&self) -> usize {
        let counts = [&self.correlation, &self.echo, &self.percent_good, &self.status];
        counts.map(Vec::len).into_iter().fold(self.velocity_mm_s.len(), usize::max)
    }
}

fn take<'a>(blocks: &mut Vec<Block<'a>>, id: u16, least_bytes: usize) -> Option<Block<'a>> {
    let place = blocks.iter().position(|it| it.id == id && it.bytes.len() >= least_bytes)?;
    Some(blocks.remove(place))
}

fn values<T: Field>(blocks: &mut Vec<Block<'_>>, id: u16, cells: u16) -> Vec<T> {
    let block = take(blocks, id, 2 + usize::from(cells) * size_of::<T>());
    block.map(|block| block.list(2, cells.into())).unwrap_or_default()
}
