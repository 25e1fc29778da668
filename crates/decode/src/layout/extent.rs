//! The room that steps of fixed size take, which depends on where in a byte they start.

use super::checksum::Checksum;
use super::cursor::{ByteOrder, Place};
use super::plan::{Action, Count, Repeat, Step, Type};

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extent {
    /// The byte order of the leading bits.
    first_order: Option<ByteOrder>,
    /// The bits before the first step that starts at a whole byte.
    leading_bits: u64,
    /// The bits from there on, if there is such a step.
    aligned_bits: Option<u64>,
    last_order: Option<ByteOrder>,
}

/// Beyond any payload, and low enough for sums not to overflow.
const MOST_BITS: u64 = 1 << 60;

impl Extent {
    /// `None` unless each step has a fixed size.
    pub(super) fn of(steps: &[Step]) -> Option<Self> {
        steps.iter().try_fold(Self::default(), |sum, step| Some(sum.then(Self::of_step(step)?)))
    }

    fn of_step(step: &Step) -> Option<Self> {
        match &step.action {
            Action::Read(field) => match field.field_type {
                Type::Binary(binary, order) => Some(Self {
                    first_order: Some(order),
                    leading_bits: binary.bits().into(),
                    aligned_bits: None,
                    last_order: Some(order),
                }),
                Type::Text(bytes) | Type::Number(bytes) => bytes.map(Self::of_bytes),
                Type::Nmea => None,
            },
            Action::Literal(bytes) => Some(Self::of_bytes(bytes.len() as u64)),
            Action::Skip(bytes) => Some(Self::of_bytes(*bytes)),
            Action::Check(checksum) => Some(Self::of_bytes(Checksum::bytes(*checksum))),
            Action::Repeat(Repeat { count: Count::Fixed(passes), steps, .. }) => {
                Some(Self::of(steps)?.times(*passes))
            }
            Action::Repeat(_) | Action::SkipRest(_) | Action::Time(_) => None,
        }
    }

    fn of_bytes(bytes: u64) -> Self {
        Self { aligned_bits: Some(bytes.saturating_mul(8).min(MOST_BITS)), ..Self::default() }
    }

    /// Where the steps end if they start at `start`.
    pub(super) fn end(self, start: Place) -> Place {
        let start_bit = self.first_order.map_or(start.bit, |order| start.start_in(order));
        let leading_end = start_bit + self.leading_bits;
        let bit =
            self.aligned_bits.map_or(leading_end, |bits| leading_end.next_multiple_of(8) + bits);
        Place { bit: bit.min(MOST_BITS), order: self.last_order.or(start.order) }
    }

    /// The bytes that the steps take from the start of one.
    pub(super) fn bytes(self) -> u64 {
        self.end(Place::default()).bit.div_ceil(8)
    }

    fn then(self, next: Self) -> Self {
        let last_order = next.last_order.or(self.last_order);
        let next_from = |bit| next.end(Place { bit, order: self.last_order }).bit;
        match self.aligned_bits {
            Some(bits) => Self { aligned_bits: Some(next_from(bits)), last_order, ..self },
            None if self.leading_bits == 0 => next,
            None if next.first_order.is_some_and(|order| Some(order) != self.last_order) => {
                Self { aligned_bits: Some(next_from(0)), last_order, ..self }
            }
            None => Self {
                leading_bits: (self.leading_bits + next.leading_bits).min(MOST_BITS),
                aligned_bits: next.aligned_bits,
                last_order,
                ..self
            },
        }
    }

    fn times(self, passes: u64) -> Self {
        if passes == 0 {
            return Self::default();
        }
        let half = self.times(passes / 2);
        let even = half.then(half);
        if passes.is_multiple_of(2) { even } else { even.then(self) }
    }
}
