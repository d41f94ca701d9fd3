//! Numbers. Integers and decimals are exact, up to [`limits::DIGITS`].

use super::types::Type;
use crate::error::{Error, Result};
use crate::limits;
use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use std::fmt::{self, Display, LowerExp};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Number {
    Integer(i64),
    /// An integer that is too large for the other.
    LongInteger(Arc<BigDecimal>),
    Decimal(Arc<BigDecimal>),
    Float(f32),
    Double(f64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    /// A half goes towards positive infinity.
    HalfUp,
    HalfEven,
}

fn within_limit(value: BigDecimal) -> Result<BigDecimal> {
    // A digit takes less than four bits.
    let (digits, scale) = value.as_bigint_and_scale();
    let may_be_long = digits.bits() as usize > limits::DIGITS * 3;
    if may_be_long && value.digits() as usize > limits::DIGITS || scale.unsigned_abs() as usize > 2 * limits::DIGITS {
        return Err(Error::dynamic("FOAR0002", format!("a number has more than {} digits", limits::DIGITS)));
    }
    Ok(value)
}

fn is_decimal(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    whole.len() + fraction.len() > 0 && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
}

impl Number {
    /// `value` has no fraction.
    pub fn integer(value: BigDecimal) -> Result<Self> {
        Ok(match value.to_i64() {
            Some(small) => Self::Integer(small),
            None => Self::LongInteger(within_limit(value)?.into()),
        })
    }

    pub fn decimal(value: BigDecimal) -> Result<Self> {
        Ok(Self::Decimal(within_limit(value)?.into()))
    }

    /// `None` if the text is not a number of this type.
    pub fn parse(text: &str, ty: Type) -> Option<Self> {
        let exact = || {
            let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
            let is_sound = is_decimal(text) && text.len() <= limits::DIGITS;
            let digits: BigInt = is_sound.then(|| format!("{whole}{fraction}").parse().ok())??;
            Some(BigDecimal::new(digits, fraction.len() as i64))
        };
        match ty {
            Type::Integer if text.contains('.') => None,
            Type::Integer => text.parse().ok().map(Self::Integer).or_else(|| Self::integer(exact()?).ok()),
            Type::Decimal => Self::decimal(exact()?).ok(),
            // Rust's own words for these are `inf` and `infinity`, in any case.
            _ if !matches!(text, "INF" | "+INF" | "-INF" | "NaN") && !is_decimal(text.split(['e', 'E']).next()?) => {
                None
            }
            Type::Float => text.parse().ok().map(Self::Float),
            _ => text.parse().ok().map(Self::Double),
        }
    }

    pub fn ty(&self) -> Type {
        match self {
            Self::Integer(_) | Self::LongInteger(_) => Type::Integer,
            Self::Decimal(_) => Type::Decimal,
            Self::Float(_) => Type::Float,
            Self::Double(_) => Type::Double,
        }
    }

    /// The type to which both are promoted.
    pub fn common_type(&self, other: &Self) -> Type {
        let types = [self.ty(), other.ty()];
        [Type::Double, Type::Float, Type::Decimal].into_iter().find(|ty| types.contains(ty)).unwrap_or(Type::Integer)
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Integer(value) => *value as f64,
            Self::LongInteger(value) | Self::Decimal(value) => nearest_double(value),
            Self::Float(value) => f64::from(*value),
            Self::Double(value) => *value,
        }
    }

    /// `None` for NaN and the infinities.
    pub fn to_exact(&self) -> Option<BigDecimal> {
        match self {
            Self::Integer(value) => Some((*value).into()),
            Self::LongInteger(value) | Self::Decimal(value) => Some((**value).clone()),
            _ => BigDecimal::try_from(self.to_f64()).ok(),
        }
    }

    pub fn cast(&self, ty: Type) -> Result<Self> {
        let exact = || self.to_exact().ok_or_else(|| Error::dynamic("FOCA0002", format!("{self} is no {}", ty.name())));
        match ty {
            _ if self.ty() == ty => Ok(self.clone()),
            Type::Integer => Self::integer(exact()?.with_scale_round(0, RoundingMode::Down)),
            Type::Decimal => Ok(Self::Decimal(exact()?.into())),
            Type::Float => Ok(Self::Float(self.to_f64() as f32)),
            _ => Ok(Self::Double(self.to_f64())),
        }
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Self::Float(_) | Self::Double(_)) && self.to_f64().is_nan()
    }

    /// How it compares with zero.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Self::LongInteger(value) | Self::Decimal(value) => Some((**value).cmp(&BigDecimal::zero())),
            _ => self.to_f64().partial_cmp(&0.0),
        }
    }

    pub fn is_true(&self) -> bool {
        self.sign().is_some_and(Ordering::is_ne)
    }

    /// `None` if either is NaN.
    #[inline]
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if let (Self::Integer(left), Self::Integer(right)) = (self, other) {
            return Some(left.cmp(right));
        }
        match self.common_type(other) {
            Type::Double => self.to_f64().partial_cmp(&other.to_f64()),
            Type::Float => (self.to_f64() as f32).partial_cmp(&(other.to_f64() as f32)),
            _ => self.to_exact().partial_cmp(&other.to_exact()),
        }
    }

    pub fn negated(&self) -> Result<Self> {
        match self {
            Self::Integer(value) => Self::integer(-BigDecimal::from(*value)),
            Self::LongInteger(value) => Self::integer(-&**value),
            Self::Decimal(value) => Self::decimal(-&**value),
            Self::Float(value) => Ok(Self::Float(-value)),
            Self::Double(value) => Ok(Self::Double(-value)),
        }
    }

    pub fn absolute(&self) -> Result<Self> {
        if self.to_f64().is_sign_negative() { self.negated() } else { Ok(self.clone()) }
    }

    /// To so many places after the point. The type stays.
    pub fn rounded(&self, rounding: Rounding, places: i64) -> Result<Self> {
        let places = places.clamp(-(limits::DIGITS as i64), limits::DIGITS as i64);
        match self {
            Self::Integer(_) | Self::LongInteger(_) if places >= 0 => return Ok(self.clone()),
            Self::Double(value) if places == 0 => return Ok(Self::Double(round_double(*value, rounding))),
            _ => {}
        }
        let Some(exact) = self.to_exact() else { return Ok(self.clone()) };
        let mode = match rounding {
            Rounding::Floor => RoundingMode::Floor,
            Rounding::Ceiling => RoundingMode::Ceiling,
            Rounding::HalfUp if exact.is_negative() => RoundingMode::HalfDown,
            Rounding::HalfUp => RoundingMode::HalfUp,
            Rounding::HalfEven => RoundingMode::HalfEven,
        };
        let rounded = exact.with_scale_round(places, mode);
        let signed = || nearest_double(&rounded).copysign(self.to_f64());
        match self.ty() {
            Type::Integer => Self::integer(rounded),
            Type::Decimal => Self::decimal(rounded),
            Type::Float => Ok(Self::Float(signed() as f32)),
            _ => Ok(Self::Double(signed())),
        }
    }
}

/// The crate's own conversion may be off in the last place, which an invoice's totals would show.
fn nearest_double(value: &BigDecimal) -> f64 {
    let (digits, scale) = value.as_bigint_and_scale();
    format!("{digits}e{}", -scale).parse().unwrap_or(f64::NAN)
}

pub fn round_double(value: f64, rounding: Rounding) -> f64 {
    match rounding {
        Rounding::Floor => value.floor(),
        Rounding::Ceiling => value.ceil(),
        Rounding::HalfUp if value - value.floor() == 0.5 => value.ceil(),
        Rounding::HalfUp => value.round(),
        Rounding::HalfEven => value.round_ties_even(),
    }
}

fn write_floating(f: &mut fmt::Formatter, shortest: impl Display + LowerExp, value: f64) -> fmt::Result {
    if value.is_infinite() {
        return f.write_str(if value > 0.0 { "INF" } else { "-INF" });
    } else if value.is_nan() || value == 0.0 || (1e-6..1e6).contains(&value.abs()) {
        return write!(f, "{shortest}");
    }
    let scientific = format!("{shortest:e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    write!(f, "{mantissa}{}E{exponent}", if mantissa.contains('.') { "" } else { ".0" })
}

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::LongInteger(value) | Self::Decimal(value) => f.write_str(&value.normalized().to_plain_string()),
            Self::Float(value) => write_floating(f, value, f64::from(*value)),
            Self::Double(value) => write_floating(f, value, *value),
        }
    }
}
