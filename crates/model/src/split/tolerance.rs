//! How far exact sizes may give way.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// How far a part's size may be from its share when exact sizes are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum SizeTolerance {
    /// A size may be off by up to this fraction of itself, wherever that helps.
    Fraction(f64),
    /// With groups, sizes give way as far as it takes for every category to reach every part, up to
    /// [`Self::MAX_AUTO`].
    Auto,
}

impl Default for SizeTolerance {
    fn default() -> Self {
        Self::Fraction(0.0)
    }
}

impl SizeTolerance {
    /// The largest fraction by which [`Self::Auto`] lets a size give way.
    pub const MAX_AUTO: f64 = 0.2;

    /// The fraction that the search may use freely.
    pub fn granted(self) -> f64 {
        if let Self::Fraction(fraction) = self { fraction } else { 0.0 }
    }
}

impl FromStr for SizeTolerance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let fraction = match text.trim().strip_suffix('%') {
            Some(percent) => percent.trim().parse::<f64>().map(|percent| percent / 100.0),
            None => text.trim().parse(),
        };
        match fraction {
            Ok(fraction) if (0.0..1.0).contains(&fraction) => Ok(Self::Fraction(fraction)),
            _ if text == "auto" => Ok(Self::Auto),
            _ => Err("it must be under 100%, as in 5% or 0.05, or 0, or auto".into()),
        }
    }
}

impl TryFrom<Value> for SizeTolerance {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        value.as_str().map_or_else(|| value.to_string().parse(), str::parse)
    }
}

impl From<SizeTolerance> for Value {
    fn from(tolerance: SizeTolerance) -> Self {
        match tolerance {
            SizeTolerance::Fraction(fraction) => fraction.into(),
            SizeTolerance::Auto => "auto".into(),
        }
    }
}
