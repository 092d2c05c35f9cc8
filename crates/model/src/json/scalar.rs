//! A JSON value that is neither a list nor an object.

use std::fmt;

use crate::error::{Code, InputError, excerpt};
use crate::validate::MAX_DECLARED;

#[derive(Clone, Copy)]
pub(super) enum Scalar<'a> {
    Null,
    Bool(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text(&'a str),
}

/// Below this, a whole number written as a float is the number that was meant.
const EXACT_FLOATS: f64 = (1_u64 << 53) as f64;

impl Scalar<'_> {
    pub fn number(self) -> Result<f64, InputError> {
        match self {
            Self::Float(value) => Ok(value),
            Self::Unsigned(value) => Ok(value as f64),
            Self::Signed(value) => Ok(value as f64),
            _ => Err(self.refused_as("a number")),
        }
    }

    /// A whole number, which may be written as `3.0`.
    pub fn integer(self, expected: &str) -> Result<i128, InputError> {
        match self {
            Self::Unsigned(value) => Ok(value.into()),
            Self::Signed(value) => Ok(value.into()),
            Self::Float(value) if value.abs() >= EXACT_FLOATS => {
                Err(InputError::new(Code::TooLarge, format!("is too large to be read exactly: it is {self}")))
            }
            Self::Float(value) if value.fract() == 0.0 => Ok(value as i128),
            _ => Err(self.refused_as(expected)),
        }
    }

    pub fn index(self) -> Result<u32, InputError> {
        u32::try_from(self.integer("a whole number")?).map_err(|_| {
            let cause = format!("is out of range: it is {self}, and indices run from 0 to below {MAX_DECLARED}");
            InputError::new(Code::IndexOutOfRange, cause)
        })
    }

    pub fn size(self) -> Result<usize, InputError> {
        match self.integer("a whole number")? {
            ..0 => Err(wrong_type("a size, at least 0", self)),
            size => Ok(usize::try_from(size).unwrap_or(usize::MAX)),
        }
    }

    /// Builds the error for a value that is not the `expected` one. JavaScript and pandas write NaN as `null`, and R
    /// and others write it as a string, so those are refused as not finite.
    fn refused_as(self, expected: &str) -> InputError {
        match self {
            Self::Null => InputError::new(Code::NotFinite, "is not finite: it is null"),
            Self::Text(text) if text.parse::<f64>().is_ok_and(|value| !value.is_finite()) => {
                InputError::new(Code::NotFinite, format!("is not finite: it is {self}"))
            }
            _ => wrong_type(expected, self),
        }
    }
}

impl fmt::Display for Scalar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Unsigned(value) => write!(f, "{value}"),
            Self::Signed(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Text(text) => write!(f, "the string {:?}", excerpt(text, 40)),
        }
    }
}

#[cold]
pub(super) fn wrong_type(expected: &str, found: impl fmt::Display) -> InputError {
    InputError::new(Code::WrongType, format!("must be {expected}, but is {found}"))
}
