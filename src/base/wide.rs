//! Numbers that neither underflow nor overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The exponent counts in steps of this many bits, so that most operations leave it alone.
const STEP_BITS: i32 = 512;
const STEP: f64 = f64::from_bits((1023 + STEP_BITS as u64) << 52);
const LARGEST: f64 = f64::from_bits((1023 + STEP_BITS as u64 / 2) << 52);
/// Zero has the least exponent, and so loses every addition.
const ZERO_STEPS: i32 = i32::MIN / 4;

/// A number with the digits of an `f64` and an exponent of practically any size.
///
/// `{}` and `{:.3e}` print it as they would an `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    digits: f64,
    steps: i32,
}

impl Wide {
    #[inline(always)]
    fn new(digits: f64, steps: i32) -> Self {
        if (1.0 / LARGEST..LARGEST).contains(&digits.abs()) {
            Self { digits, steps }
        } else if digits == 0.0 {
            Self::default()
        } else {
            Self::rescaled(digits, steps)
        }
    }

    #[cold]
    fn rescaled(digits: f64, steps: i32) -> Self {
        match digits.abs() {
            size if !size.is_finite() => Self { digits, steps: -ZERO_STEPS },
            ..1.0 => Self::new(digits * STEP, steps - 1),
            _ => Self::new(digits / STEP, steps + 1),
        }
    }

    /// The nearest `f64`, which may be 0 or infinite.
    pub fn to_f64(self) -> f64 {
        let factor = if self.steps < 0 { 1.0 / STEP } else { STEP };
        (0..self.steps.abs().min(4)).fold(self.digits, |value, _| value * factor)
    }

    /// The same, unless that would lose digits.
    pub fn as_f64(self) -> Option<f64> {
        Some(self.to_f64()).filter(|value| value.is_normal() || !self.digits.is_normal())
    }

    /// The binary logarithm.
    pub fn log2(self) -> f64 {
        self.digits.log2() + f64::from(self.steps) * f64::from(STEP_BITS)
    }

    /// The size, without the sign.
    #[must_use]
    pub fn abs(self) -> Self {
        Self { digits: self.digits.abs(), ..self }
    }

    /// A factor of about 1 to 10, and the power of ten.
    fn decimal(self) -> (f64, i64) {
        let power = (self.abs().log2() * std::f64::consts::LOG10_2).floor() as i64;
        let scale = (0..i64::BITS).rev().fold(Self::from(1.0), |scale, bit| {
            scale * scale * Self::from(if power.abs() >> bit & 1 == 1 { 10.0 } else { 1.0 })
        });
        (if power < 0 { self * scale } else { self / scale }.to_f64(), power)
    }
}

impl Default for Wide {
    fn default() -> Self {
        Self { digits: 0.0, steps: ZERO_STEPS }
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.steps >= other.steps { (self, other) } else { (other, self) };
        let scale = [1.0, 1.0 / STEP, 0.0][(large.steps - small.steps).min(2) as usize];
        Self::new(large.digits + small.digits * scale, large.steps)
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { digits: 0.0 - self.digits, ..self }
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.digits * other.digits, self.steps + other.steps)
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::new(self.digits / other.digits, self.steps - other.steps)
    }
}

impl PartialOrd for Wide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self == other {
            Some(Ordering::Equal)
        } else {
            (*self - *other).digits.partial_cmp(&0.0)
        }
    }
}

impl fmt::LowerExp for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(value) = self.as_f64() {
            return fmt::LowerExp::fmt(&value, f);
        }
        // Rounding may carry into the exponent. The last digits are lost to the power of ten.
        let (factor, power) = self.decimal();
        let text = format!("{factor:.*e}", f.precision().unwrap_or(11));
        let (digits, carry) = text.split_once('e').ok_or(fmt::Error)?;
        write!(f, "{digits}e{}", power + carry.parse::<i64>().map_err(|_| fmt::Error)?)
    }
}

impl fmt::Display for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_f64() {
            Some(value) => fmt::Debug::fmt(&value, f),
            None => fmt::LowerExp::fmt(self, f),
        }
    }
}

/// What the sweeps compute in: `f64` where that cannot underflow, and otherwise [`Wide`].
pub(crate) trait Number:
    Copy
    + Default
    + PartialOrd
    + From<f64>
    + Into<Wide>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    fn negated_if(self, negate: bool) -> Self;

    fn magnitude(self) -> Self {
        self.negated_if(self < Self::default())
    }

    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

impl Number for f64 {
    #[inline(always)]
    fn negated_if(self, negate: bool) -> Self {
        // A branch on a complement bit cannot be predicted.
        Self::from_bits(self.to_bits() ^ (u64::from(negate) << 63))
    }
}

impl Number for Wide {
    #[inline(always)]
    fn negated_if(self, negate: bool) -> Self {
        Self { digits: self.digits.negated_if(negate), ..self }
    }
}
