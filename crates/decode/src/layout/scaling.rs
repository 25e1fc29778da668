//! `raw × scale ÷ divide + offset`, without the noise of binary fractions.

use super::Value;

/// `(raw × multiplier + addend) ÷ divisor + offset`.
///
/// Where the keys are short decimals, the first three are whole numbers and the last is 0. The only
/// rounding is then that of the division, so 1632 × 0.1 + 850 is 1013.2 and not its neighbour.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scaling {
    multiplier: f64,
    addend: f64,
    divisor: f64,
    offset: f64,
    /// Whether an integer stays one.
    is_whole: bool,
}

/// Up to here a float holds every whole number.
const EXACT_UP_TO: f64 = (1u64 << 53) as f64;

impl Scaling {
    /// `None` if it would change nothing.
    pub(super) fn new(scale: f64, divide: f64, offset: f64) -> Option<Self> {
        let plain =
            Self { multiplier: scale, addend: 0.0, divisor: divide, offset, is_whole: false };
        let changes = [scale, divide, offset] != [1.0, 1.0, 0.0];
        changes.then(|| Self::in_whole_numbers(scale, divide, offset).unwrap_or(plain))
    }

    fn in_whole_numbers(scale: f64, divide: f64, offset: f64) -> Option<Self> {
        let [scale, divide, offset] =
            [Decimal::of(scale)?, Decimal::of(divide)?, Decimal::of(offset)?];
        let multiplier = scale.digits * divide.power * offset.power;
        let addend = offset.digits * divide.digits * scale.power;
        let divisor = divide.digits * scale.power * offset.power;
        let is_exact = [multiplier, addend, divisor].iter().all(|it| it.abs() < EXACT_UP_TO);
        is_exact.then_some(Self {
            multiplier,
            addend,
            divisor,
            offset: 0.0,
            is_whole: divisor == 1.0,
        })
    }

    #[inline]
    pub(super) fn apply(&self, raw: &Value) -> Value {
        if self.is_whole
            && let Value::Integer(whole) = raw
            && let Some(scaled) = self.apply_whole(*whole)
        {
            return Value::Integer(scaled.into());
        }
        raw.number().map_or(Value::Missing, |raw| {
            Value::of_float((raw * self.multiplier + self.addend) / self.divisor + self.offset)
        })
    }

    fn apply_whole(&self, raw: i128) -> Option<i64> {
        let product = raw.checked_mul((self.multiplier as i64).into())?;
        product.checked_add((self.addend as i64).into())?.try_into().ok()
    }
}

/// `digits ÷ power`, where the power is one of ten.
struct Decimal {
    digits: f64,
    power: f64,
}

impl Decimal {
    fn of(number: f64) -> Option<Self> {
        (0..16)
            .map(|places| 10_u64.pow(places) as f64)
            .map(|power| Self { digits: (number * power).round(), power })
            .find(|decimal| decimal.digits / decimal.power == number)
    }
}
