//! Sinks for the fields that hold real or complex numbers.

use super::nested::Sink;
use super::scalar::Scalar;
use crate::error::{Code, InputError, counted};
use crate::{Numbers, Sparse};

/// What a message says is expected in place of an entry.
const ENTRY: &str = "a number or a pair [re, im]";

/// Reads the field `vectors`.
#[derive(Default)]
pub(super) struct Vectors {
    pub table: Numbers,
    /// The complex entry that is being read.
    pair: [f64; 2],
}

impl Sink for Vectors {
    const EXPECTED_AT_DEPTH: &[&str] = &["a list of vectors", "a list of numbers", ENTRY];
    const ALLOWS_PAIRS: bool = true;

    fn scalar(&mut self, depth: usize, index: usize, value: Scalar<'_>) -> Result<(), InputError> {
        let value = value.number()?;
        if depth == 2 {
            self.table.push(value, 0.0);
        } else if let Some(part) = self.pair.get_mut(index) {
            *part = value;
        }
        Ok(())
    }

    fn close(&mut self, depth: usize, length: usize) -> Result<(), InputError> {
        match depth {
            1 => {
                set_width(&mut self.table.width, self.table.lines, length)?;
                self.table.lines += 1;
            }
            2 => {
                check_length(length, 2, "a complex entry is [re, im]")?;
                self.table.push(self.pair[0], self.pair[1]);
            }
            _ => {}
        }
        Ok(())
    }
}

/// Reads the field `factors` or `matrices`, which has a list of vectors for each item.
pub(super) struct VectorLists {
    pub vectors: Vectors,
    pub starts: Vec<usize>,
}

impl Default for VectorLists {
    fn default() -> Self {
        Self { vectors: Vectors::default(), starts: vec![0] }
    }
}

impl Sink for VectorLists {
    const EXPECTED_AT_DEPTH: &[&str] =
        &["a list with an entry for each item", "a list of lists", "a list of numbers", ENTRY];
    const ALLOWS_PAIRS: bool = true;

    fn scalar(&mut self, depth: usize, index: usize, value: Scalar<'_>) -> Result<(), InputError> {
        self.vectors.scalar(depth - 1, index, value)
    }

    fn close(&mut self, depth: usize, length: usize) -> Result<(), InputError> {
        match depth {
            0 => {}
            1 => self.starts.push(self.vectors.table.lines),
            _ => self.vectors.close(depth - 1, length)?,
        }
        Ok(())
    }
}

/// Reads the field `rows`, and drops its zeros.
pub(super) struct Rows(pub Sparse);

impl Default for Rows {
    fn default() -> Self {
        Self(Sparse { width: 0, starts: vec![0], indices: Vec::new(), values: Vec::new() })
    }
}

impl Sink for Rows {
    const EXPECTED_AT_DEPTH: &[&str] = &["a list of rows", "a list of numbers", "a real number"];

    fn scalar(&mut self, _: usize, column: usize, value: Scalar<'_>) -> Result<(), InputError> {
        let value = value.number()?;
        if value != 0.0 {
            self.0.indices.push(column as u32);
            self.0.values.push(value);
        }
        Ok(())
    }

    fn close(&mut self, depth: usize, length: usize) -> Result<(), InputError> {
        if depth == 1 {
            let before = self.0.lines();
            set_width(&mut self.0.width, before, length)?;
            self.0.starts.push(self.0.values.len());
        }
        Ok(())
    }
}

/// Reads the field `weightings`.
#[derive(Default)]
pub(super) struct Weightings {
    pub lists: Vec<Vec<f64>>,
    /// The weighting that is being read.
    open: Vec<f64>,
}

impl Sink for Weightings {
    const EXPECTED_AT_DEPTH: &[&str] = &["a list of weightings", "a list with a weight for each edge", "a number"];

    fn scalar(&mut self, _: usize, _: usize, value: Scalar<'_>) -> Result<(), InputError> {
        self.open.push(value.number()?);
        Ok(())
    }

    fn close(&mut self, depth: usize, _: usize) -> Result<(), InputError> {
        if depth == 1 {
            self.lists.push(self.open.clone());
            self.open.clear();
        }
        Ok(())
    }
}

/// The first line sets the width, and the others must keep to it.
fn set_width(width: &mut usize, lines_before: usize, length: usize) -> Result<(), InputError> {
    if lines_before > 0 && length != *width {
        let cause = format!("has {}, but those before it have {width}", counted(length, "entry", "entries"));
        return Err(InputError::new(Code::Ragged, cause));
    }
    *width = length;
    Ok(())
}

pub(super) fn check_length(length: usize, needed: usize, form: &str) -> Result<(), InputError> {
    if length != needed {
        return Err(InputError::new(Code::Ragged, format!("has {}, but {form}", counted(length, "item", "items"))));
    }
    Ok(())
}
