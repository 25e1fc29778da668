//! Gives a netCDF-4 file variables that are too long for memory.
//!
//! The library writes a file only from memory. So it writes one with a single row, and the long
//! values are put after that. Each variable's header is then given their number and their place.
//! The offsets here are those of HDF5's superblock and object headers of version 2.

use std::io;

use hdf5_core::jenkins_lookup3;
use sbdshore_observations::scratch::Spool;

use super::outline::Kind;
use crate::Error;

const SUPERBLOCK_BYTES: usize = 48;
const FILE_LENGTH_OFFSET: usize = 28;
const CHECKSUM_BYTES: usize = 4;
const DATASPACE_MESSAGE: u8 = 1;
const LAYOUT_MESSAGE: u8 = 8;
/// How a dataspace of one fixed dimension starts, and a layout whose values stand together.
const ONE_DIMENSION: [u8; 4] = [2, 1, 0, 1];
const CONTIGUOUS: [u8; 2] = [3, 1];
const NO_ADDRESS: u64 = u64::MAX;
/// The dataset that stands for a dimension has 32-bit integers, though none is stored.
const DIMENSION_VALUE_BYTES: u64 = 4;

pub(super) struct LongVariable {
    /// Among the file's variables.
    place: usize,
    kind: Kind,
    fill: f64,
    values: Spool,
}

impl LongVariable {
    pub(super) fn new(place: usize, kind: Kind, fill: f64) -> Self {
        Self { place, kind, fill, values: Spool::default() }
    }

    pub(super) fn push(&mut self, value: Option<f64>) -> io::Result<()> {
        let value = value.unwrap_or(self.fill);
        match self.kind {
            Kind::Byte => self.values.append(&(value as i8).to_le_bytes()),
            Kind::Int => self.values.append(&(value as i32).to_le_bytes()),
            Kind::Float => self.values.append(&(value as f32).to_le_bytes()),
            _ => self.values.append(&value.to_le_bytes()),
        }
    }
}

pub(super) fn lengthen(
    mut file: Vec<u8>,
    mut variables: Vec<LongVariable>,
    rows: u64,
) -> Result<Spool, Error> {
    variables.sort_by_key(|variable| variable.place);
    let mut extents = vec![Extent { address: NO_ADDRESS, bytes: rows * DIMENSION_VALUE_BYTES }];
    let mut length = file.len() as u64;
    for variable in &variables {
        extents.push(Extent { address: length, bytes: variable.values.len() });
        length += variable.values.len();
    }
    let unexpected = || Error::NetcdfWriter("its netCDF-4 headers are not as expected".to_owned());
    point_headers(&mut file, &extents, rows, length).ok_or_else(unexpected)?;
    let mut whole = Spool::of(&file)?;
    variables.into_iter().try_for_each(|variable| variable.values.write_to(&mut whole))?;
    Ok(whole)
}

/// Where a dataset's values are.
struct Extent {
    address: u64,
    bytes: u64,
}

/// The headers follow the superblock: the root's, the dimension's, and then each variable's.
fn point_headers(file: &mut [u8], extents: &[Extent], rows: u64, length: u64) -> Option<()> {
    let (superblock, mut rest) = file.split_at_mut_checked(SUPERBLOCK_BYTES)?;
    put(superblock, FILE_LENGTH_OFFSET, length)?;
    seal(superblock);

    let mut extents = extents.iter();
    while let [b'O', b'H', b'D', b'R', 2, width_code @ 0..=3, ..] = *rest {
        let start = 6 + (1 << width_code);
        let end = start + number(rest.get(6..start)?) as usize;
        let padded = (end + CHECKSUM_BYTES).next_multiple_of(8);
        let (header, after) = rest.split_at_mut_checked(padded)?;
        let messages = &mut header[start..end];
        let dataspace = message(messages, DATASPACE_MESSAGE);
        if let Some(dataspace) = dataspace.filter(|it| it.starts_with(&ONE_DIMENSION)) {
            put(dataspace, ONE_DIMENSION.len(), rows)?;
            point_layout(message(messages, LAYOUT_MESSAGE)?, extents.next()?, rows)?;
            seal(&mut header[..end + CHECKSUM_BYTES]);
        }
        rest = after;
    }
    extents.next().is_none().then_some(())
}

fn point_layout(layout: &mut [u8], extent: &Extent, rows: u64) -> Option<()> {
    let fields = layout.starts_with(&CONTIGUOUS).then(|| &mut layout[CONTIGUOUS.len()..])?;
    let bytes_of_one_row = number(fields.get(8..16)?);
    put(fields, 0, extent.address)?;
    put(fields, 8, extent.bytes)?;
    (bytes_of_one_row * rows == extent.bytes).then_some(())
}

/// The content of the first message of this kind.
fn message(mut messages: &mut [u8], wanted: u8) -> Option<&mut [u8]> {
    loop {
        let (&mut [kind, low, high, _flags], rest) = messages.split_first_chunk_mut()?;
        let (content, after) = rest.split_at_mut_checked(u16::from_le_bytes([low, high]).into())?;
        if kind == wanted {
            return Some(content);
        }
        messages = after;
    }
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

fn put(bytes: &mut [u8], offset: usize, value: u64) -> Option<()> {
    *bytes.get_mut(offset..)?.first_chunk_mut()? = value.to_le_bytes();
    Some(())
}

/// Makes the checksum at the end right again.
fn seal(bytes: &mut [u8]) {
    let (content, checksum) = bytes.split_at_mut(bytes.len() - CHECKSUM_BYTES);
    checksum.copy_from_slice(&jenkins_lookup3(content).to_le_bytes());
}
