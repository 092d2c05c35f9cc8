//! Delimited text as people save it.
//!
//! What the text settles is taken without a word. What is merely likely is taken with a remark, and what could go
//! either way is refused with the flag that would settle it.

mod cells;
mod frame;
mod guesses;
mod headings;
pub(super) mod number;

use cells::Row;
pub(super) use number::is_missing;

use super::grid::{Cells, Grid, Number};
use super::reading::{Decimal, Delimiter};
use super::{Context, Result, columns};
use crate::model::{Code, InputError, excerpt};

/// A rectangle of cells, without its title, comments and empty columns.
pub(super) struct Sheet {
    file: String,
    body: Vec<Row>,
    /// For each column, where it is in the file's rows.
    places: Vec<usize>,
    pub header: Option<Vec<String>>,
    /// Whether the first column names the rows.
    pub has_index: bool,
    pub delimiter: Delimiter,
}

impl Sheet {
    pub fn height(&self) -> usize {
        self.body.len()
    }

    pub fn width(&self) -> usize {
        self.places.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.body[row].cells.get(self.places[column]).unwrap_or_default()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.height()).map(move |row| self.cell(row, column))
    }

    /// A row's line in the file.
    pub fn line(&self, row: usize) -> usize {
        self.body[row].line
    }

    pub fn remark(&self, context: &mut Context, remark: &str) {
        context.remarks.push(format!("{}: {remark}", self.file));
    }

    pub fn at_cell(&self, code: Code, row: usize, column: usize, cause: &str) -> InputError {
        let name = self.header.as_ref().map(|names| &names[column]).filter(|name| !name.is_empty());
        let name = name.map(|name| format!(" ({:?})", excerpt(name, 40))).unwrap_or_default();
        InputError::new(code, format!("at row {}, column {}{name} {cause}", self.line(row), self.places[column] + 1))
    }

    /// The header, or names made up in its place.
    pub fn column_names(&self) -> Vec<String> {
        self.header.clone().unwrap_or_else(|| (1..=self.width()).map(|column| format!("column {column}")).collect())
    }

    pub fn row_names(&self) -> Option<Vec<String>> {
        self.has_index.then(|| self.column(0).map(str::to_owned).collect())
    }

    /// The columns that the user chose, or else all but the index.
    pub fn data_columns(&self, context: &Context) -> Result<Vec<usize>> {
        match &context.reading.columns[..] {
            [] => Ok((usize::from(self.has_index)..self.width()).collect()),
            choices => columns::chosen(choices, self.width(), self.header.as_deref()),
        }
    }

    /// The decimal mark of some columns: the one that a cell insists on.
    pub fn decimal(&self, columns: &[usize], context: &mut Context) -> Result<Decimal> {
        if let Some(decimal) = context.reading.decimal {
            return Ok(decimal);
        }
        let mut doubtful = None;
        for (row, &column) in (0..self.height()).flat_map(|row| columns.iter().map(move |column| (row, column))) {
            let cell = self.cell(row, column);
            if cell.contains(['.', ',']) {
                match (number::parse(cell, Decimal::Point), number::parse(cell, Decimal::Comma)) {
                    (Some(_), None) => return Ok(Decimal::Point),
                    (None, Some(_)) => return Ok(Decimal::Comma),
                    (Some(_), Some(_)) if cell.contains(',') => doubtful = doubtful.or(Some((row, column))),
                    _ => {}
                }
            }
        }
        let Some((row, column)) = doubtful else { return Ok(Decimal::Point) };
        let cause = format!(
            "is {:?}, where the comma may mark decimals or thousands; set `decimal` to comma or point",
            self.cell(row, column)
        );
        Err(self.at_cell(Code::AmbiguousText, row, column, &cause))
    }

    /// The numbers of some columns, row after row.
    pub fn numbers(&self, columns: &[usize], context: &mut Context) -> Result<Vec<Number>> {
        let decimal = self.decimal(columns, context)?;
        let number = |row: usize, column: usize| {
            let cell = self.cell(row, column);
            let (code, cause) = match number::parse(cell, decimal) {
                Some(number) if number.re.is_finite() && number.im.is_finite() => return Ok(number),
                Some(_) => (Code::NotFinite, format!("is not finite: it is {}", excerpt(cell, 40))),
                None if cell.is_empty() => (Code::NotFinite, "is empty; fill it in, or drop the row".to_owned()),
                None if is_missing(cell) => {
                    (Code::NotFinite, format!("is the missing value {cell:?}; fill it in, or drop the row"))
                }
                None if number::is_number(cell) => {
                    (Code::AmbiguousText, format!("is {cell:?}, but other cells use the other decimal mark"))
                }
                None => (
                    Code::WrongType,
                    format!("is {:?}, which is not a number; `columns` can leave that column out", excerpt(cell, 40)),
                ),
            };
            Err(self.at_cell(code, row, column, &cause))
        };
        (0..self.height()).flat_map(|row| columns.iter().map(move |&column| number(row, column))).collect()
    }

    /// The numbers of the data's columns, apart from those `set_aside`.
    pub fn into_grid(self, set_aside: &[usize], context: &mut Context) -> Result<Grid> {
        let mut columns = self.data_columns(context)?;
        columns.retain(|column| !set_aside.contains(column));
        if columns.is_empty() {
            return Err(InputError::new(Code::Empty, "has no column of numbers beside its groups"));
        }
        let cells = Cells::Dense(self.numbers(&columns, context)?);
        let column_names =
            self.header.as_ref().map(|names| columns.iter().map(|&column| names[column].clone()).collect());
        Ok(Grid { rows: self.height(), columns: columns.len(), cells, row_names: self.row_names(), column_names })
    }
}
