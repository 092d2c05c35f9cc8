//! A two-dimensional array of numbers, as any reader delivers it.

use signwalk_model::{Code, InputError};

use crate::{Context, Result};

/// A complex number. Real data have `im` 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Number {
    pub re: f64,
    pub im: f64,
}

impl Number {
    pub fn real(re: f64) -> Self {
        Self { re, im: 0.0 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cells {
    /// Row after row.
    Dense(Vec<Number>),
    /// `(row, column, number)` in any order. Numbers at one position add up.
    Sparse(Vec<(usize, usize, Number)>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Grid {
    pub rows: usize,
    pub columns: usize,
    pub cells: Cells,
    pub row_names: Option<Vec<String>>,
    pub column_names: Option<Vec<String>>,
}

/// An error about one cell. Rows and columns are shown from 1.
pub(super) fn at_cell(code: Code, row: usize, column: usize, cause: impl std::fmt::Display) -> InputError {
    InputError::new(code, format!("at row {}, column {} {cause}", row + 1, column + 1))
}

impl Grid {
    pub fn new(rows: usize, columns: usize, cells: Cells) -> Self {
        Self { rows, columns, cells, row_names: None, column_names: None }
    }

    /// Every stored cell.
    pub fn entries(&self) -> Box<dyn Iterator<Item = (usize, usize, Number)> + '_> {
        match &self.cells {
            Cells::Dense(numbers) => {
                Box::new(numbers.iter().enumerate().map(|(at, &number)| (at / self.columns, at % self.columns, number)))
            }
            Cells::Sparse(entries) => Box::new(entries.iter().copied()),
        }
    }

    pub fn check_finite(&self) -> Result<()> {
        match self.entries().find(|(_, _, number)| !(number.re.is_finite() && number.im.is_finite())) {
            Some((row, column, number)) => Err(at_cell(
                Code::NotFinite,
                row,
                column,
                format_args!("is not finite: it is {}", number.re + number.im),
            )),
            None => Ok(()),
        }
    }

    /// The nonzero cells, which must be real.
    pub fn real_entries(&self) -> Result<Vec<(usize, usize, f64)>> {
        let real = |(row, column, Number { re, im })| {
            if im == 0.0 {
                Ok((row, column, re))
            } else {
                Err(at_cell(Code::WrongType, row, column, "is complex, and this layout takes real numbers"))
            }
        };
        self.entries().filter(|entry| entry.2 != Number::default()).map(real).collect()
    }

    pub fn transposed(self) -> Self {
        let cells = match self.cells {
            Cells::Dense(numbers) => Cells::Dense(
                (0..numbers.len()).map(|at| numbers[at % self.rows * self.columns + at / self.rows]).collect(),
            ),
            Cells::Sparse(entries) => {
                Cells::Sparse(entries.into_iter().map(|(row, column, number)| (column, row, number)).collect())
            }
        };
        Self {
            rows: self.columns,
            columns: self.rows,
            cells,
            row_names: self.column_names,
            column_names: self.row_names,
        }
    }

    /// Keeps only the `chosen` columns, which must be distinct, in that order.
    pub fn with_columns(self, chosen: &[usize]) -> Self {
        let cells = match &self.cells {
            Cells::Dense(numbers) => Cells::Dense(
                numbers.chunks(self.columns).flat_map(|row| chosen.iter().map(|&column| row[column])).collect(),
            ),
            Cells::Sparse(entries) => {
                let places: std::collections::HashMap<usize, usize> = chosen.iter().copied().zip(0..).collect();
                Cells::Sparse(
                    entries
                        .iter()
                        .filter_map(|&(row, column, number)| Some((row, *places.get(&column)?, number)))
                        .collect(),
                )
            }
        };
        Self { columns: chosen.len(), cells, ..self }
    }

    /// All the numbers, row after row.
    pub fn into_dense(self, context: &Context) -> Result<Vec<Number>> {
        match self.cells {
            Cells::Dense(numbers) => Ok(numbers),
            Cells::Sparse(entries) => {
                context.check_size(2.0 * self.rows as f64 * self.columns as f64)?;
                let mut numbers = vec![Number::default(); self.rows * self.columns];
                for (row, column, number) in entries {
                    let cell = &mut numbers[row * self.columns + column];
                    *cell = Number { re: cell.re + number.re, im: cell.im + number.im };
                }
                Ok(numbers)
            }
        }
    }
}

/// Checks that a matrix is square and of the same order as the first.
pub(super) fn check_square(name: &str, grid: &Grid, first: (&str, &Grid)) -> Result<()> {
    let (rows, columns) = (grid.rows, grid.columns);
    if rows != columns {
        return Err(InputError::new(Code::NotSquare, format!("is {rows}×{columns}, and must be square")).in_file(name));
    }
    if rows != first.1.rows {
        return Err(InputError::new(
            Code::Ragged,
            format!("has order {rows}, but {} has order {}", first.0, first.1.rows),
        )
        .in_file(name));
    }
    Ok(())
}
