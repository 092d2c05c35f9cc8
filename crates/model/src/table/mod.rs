//! A table of items with typed columns, to be split so that every part looks like the whole.

mod column;
mod family;
mod whitening;

pub use column::{Column, ColumnRequest, DATE, MISSING, Memberships, Values, mean_and_deviation};
pub use family::{Moments, Structure, TableFamily};

use self::family::{SMALL_ORDER, Shortcuts};
use super::error::{Code, InputError, counted, excerpt};

/// The largest order of the dense matrix that whitening takes. That order is the number of numeric columns, or of rows
/// if they are fewer.
const MAX_WHITENED: usize = 10_000;

/// A validated table, with at least one row and one column.
#[derive(Clone, Debug)]
pub struct Table {
    /// The number of rows, which are the items.
    pub rows: usize,
    /// The columns, each with a cell for every row.
    pub columns: Vec<Column>,
    /// What `deviation` is measured on.
    pub family: TableFamily,
}

impl Table {
    /// Validates the columns and builds their family. An error's place starts inside `columns`.
    pub fn new(requests: Vec<ColumnRequest>) -> Result<Self, InputError> {
        let mut columns: Vec<Column> = Vec::new();
        let mut names = std::collections::HashSet::new();
        for (at, request) in requests.into_iter().enumerate() {
            let place = format!("[{at}]");
            let column = request.validate().map_err(|error| error.at(&place))?;
            if !names.insert(column.name.clone()) {
                let cause = format!("has the name {:?}, as an earlier column does", excerpt(&column.name, 60));
                return Err(InputError::new(Code::ConflictingFields, cause).at(place));
            }
            if let Some(first) = columns.first().filter(|first| first.rows() != column.rows()) {
                let cause =
                    format!("has {}, but the first has {}", counted(column.rows(), "row", "rows"), first.rows());
                return Err(InputError::new(Code::Ragged, cause).at(place));
            }
            columns.push(column);
        }
        let Some(rows) = columns.first().map(Column::rows).filter(|&rows| rows > 0) else {
            return Err(InputError::new(Code::Empty, "is empty: there is nothing to split"));
        };
        let numeric = columns.iter().filter_map(Column::numbers).count();
        if numeric.min(rows) > MAX_WHITENED {
            let cause = format!(
                "has {numeric} columns of numbers and {rows} rows, and only one of these may be over {MAX_WHITENED}"
            );
            return Err(InputError::new(Code::TooLarge, cause));
        }
        Ok(Self { rows, family: TableFamily::of(&columns, rows, Shortcuts::Allowed)?, columns })
    }

    /// Whether its columns are many, and more than its rows.
    pub fn is_wide(&self) -> bool {
        self.columns.len() > self.rows.max(SMALL_ORDER)
    }

    /// Returns the same table with its family as earlier releases computed it, which may cost the cube of its columns.
    /// Returns `None` if they refused it.
    pub fn as_released(&self) -> Option<Self> {
        if self.columns.iter().filter_map(Column::numbers).count() > MAX_WHITENED {
            return None;
        }
        let family = TableFamily::of(&self.columns, self.rows, Shortcuts::Forbidden).ok()?;
        Some(Self { rows: self.rows, columns: self.columns.clone(), family })
    }

    /// Finds a column by its name, or says that there is none.
    pub fn column(&self, name: &str) -> Result<&Column, InputError> {
        let unknown =
            || InputError::new(Code::InvalidOption, format!("names no column: it is {:?}", excerpt(name, 60)));
        self.columns.iter().find(|column| column.name == name).ok_or_else(unknown)
    }

    /// Counts the categories and tags of all columns.
    pub fn categories(&self) -> usize {
        self.columns.iter().filter_map(Column::memberships).map(|marks| marks.names.len()).sum()
    }
}
