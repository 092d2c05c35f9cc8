//! A vertex as a file names it.

use std::rc::Rc;

use serde::{Serialize, Serializer};

/// A whole number that is written as a float must be below this to be a vertex's number. Much larger ones lose digits.
const MAX_EXACT_INTEGER: f64 = 1e15;

/// A vertex's id. A name is reference-counted, since every edge at the vertex holds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Vertex {
    Number(i64),
    Name(Rc<str>),
}

impl Vertex {
    /// An integer if that gives the same text back; anything else, `007` included, is a name.
    pub fn named(text: &str) -> Self {
        let is_canonical = text == "0" || !text.trim_start_matches('-').starts_with(['0', '+']);
        match text.parse() {
            Ok(number) if is_canonical => Self::Number(number),
            _ => Self::Name(text.into()),
        }
    }

    /// Like [`Self::named`], but also takes a whole number that is written as a float, such as NumPy's `3.0e+00`.
    pub fn in_cell(cell: &str) -> Self {
        if cell.contains(['.', ','])
            && let Ok(number) = cell.replace(',', ".").parse::<f64>()
            && number.fract() == 0.0
            && number.abs() < MAX_EXACT_INTEGER
        {
            return Self::Number(number as i64);
        }
        Self::named(cell)
    }

    /// The length of its name, which a job spells out at each of its edges.
    pub fn name_bytes(&self) -> usize {
        match self {
            Self::Number(_) => 0,
            Self::Name(name) => name.len(),
        }
    }
}

impl From<usize> for Vertex {
    fn from(number: usize) -> Self {
        Self::Number(number as i64)
    }
}

impl Serialize for Vertex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) => serializer.serialize_i64(*number),
            Self::Name(name) => serializer.serialize_str(name),
        }
    }
}
