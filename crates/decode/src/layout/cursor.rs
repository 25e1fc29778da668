//! Takes bits, bytes and columns from a payload.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Big,
    Little,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) bit: u64,
    /// That of the bits before it.
    pub(super) order: Option<ByteOrder>,
}

impl Place {
    /// Where bits in `order` would start. The two orders never share a byte.
    pub(super) fn start_in(self, order: ByteOrder) -> u64 {
        if self.order == Some(order) { self.bit } else { self.next_whole_byte() }
    }

    pub(super) fn next_whole_byte(self) -> u64 {
        self.bit.next_multiple_of(8)
    }
}

/// Each method gives `None`, and stays where it is, if the payload ends too early.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cursor<'p> {
    payload: &'p [u8],
    pub(super) place: Place,
    /// The offset past which no column reaches.
    pub(super) columns_end: usize,
    /// The offset after the latest separator, until a column has been read there.
    after_separator: Option<usize>,
}

impl<'p> Cursor<'p> {
    pub(super) fn new(payload: &'p [u8]) -> Self {
        Self { payload, place: Place::default(), columns_end: payload.len(), after_separator: None }
    }

    pub(super) fn payload(&self) -> &'p [u8] {
        self.payload
    }

    pub(super) fn total_bits(&self) -> u64 {
        self.payload.len() as u64 * 8
    }

    /// The offset of the next whole byte.
    pub(super) fn offset(&self) -> usize {
        self.place.bit.div_ceil(8) as usize
    }

    /// `count` is from 1 to 64.
    #[inline]
    pub(super) fn bits(&mut self, count: u32, order: ByteOrder) -> Option<u64> {
        let start = self.place.start_in(order);
        let end = start + u64::from(count);
        if end > self.total_bits() {
            return None;
        }
        self.place = Place { bit: end, order: Some(order) };
        let window = self.window((start / 8) as usize);
        Some(match order {
            ByteOrder::Big => (u128::from_be_bytes(window) << (start % 8) >> (128 - count)) as u64,
            ByteOrder::Little => {
                (u128::from_le_bytes(window) >> (start % 8)) as u64 & u64::MAX >> (64 - count)
            }
        })
    }

    /// The bytes from `offset` on, and zeros past the end. One load is quicker than a loop.
    #[inline]
    fn window(&self, offset: usize) -> [u8; 16] {
        let rest = &self.payload[offset..];
        rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 16];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        })
    }

    pub(super) fn bytes(&mut self, count: u64) -> Option<&'p [u8]> {
        let start = self.offset();
        let bytes = self.payload.get(start..)?.get(..usize::try_from(count).ok()?)?;
        self.move_to(start + bytes.len());
        Some(bytes)
    }

    /// A column without its ending.
    pub(super) fn column(&mut self, separator: u8) -> Option<&'p [u8]> {
        let start = self.offset();
        let rest = self.payload.get(start..self.columns_end)?;
        if rest.is_empty() && self.after_separator != Some(start) {
            return None;
        }
        let is_line_end = |byte: &u8| matches!(byte, b'\r' | b'\n' | 0);
        let length = rest.iter().position(|byte| *byte == separator || is_line_end(byte));
        let (column, after) = rest.split_at(length.unwrap_or(rest.len()));
        let is_separated = after.first() == Some(&separator);
        let ending =
            if is_separated { 1 } else { after.iter().take_while(|it| is_line_end(it)).count() };
        self.move_to(start + column.len() + ending);
        self.after_separator = is_separated.then(|| self.offset());
        Some(column)
    }

    /// Whether it stands at the payload's end, after a separator.
    pub(super) fn has_empty_column(&self) -> bool {
        self.after_separator == Some(self.payload.len())
    }

    /// Takes the byte before the cursor for a separator.
    pub(super) fn note_separator(&mut self) {
        self.after_separator = Some(self.offset());
    }

    fn move_to(&mut self, offset: usize) {
        self.place.bit = offset as u64 * 8;
    }
}
