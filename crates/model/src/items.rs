//! The cells of the file that a problem was made from. The solver never reads them; they are kept to be written back
//! with the answer.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::cells::Cells;
use crate::error::{Code, InputError};

/// The table of items that the layout `table` read.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ItemTable {
    /// The names of the columns.
    pub header: Vec<String>,
    /// The header with the spaces around its names, if there were any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub header_as_written: Option<Vec<String>>,
    /// The cells of each item.
    #[schema(value_type = Vec<Vec<String>>)]
    pub rows: Cells,
    /// The columns that are balanced as numbers, as indices into `header`.
    pub numeric: Vec<usize>,
    /// The columns that are balanced by category.
    pub categorical: Vec<usize>,
    /// The character between the file's cells.
    pub delimiter: char,
    /// Whether the file's numbers have a decimal comma.
    pub decimal_comma: bool,
    /// The columns that keep rows together.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<usize>,
    /// The user's own words for a missing value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    /// The columns in which different spellings of one category were merged.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub merged: Vec<usize>,
    /// The file's encoding, unless it was UTF-8.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// Whether the file began with a byte order mark.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub byte_order_mark: bool,
    /// The sheet that the table came from, if the file was a workbook.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worksheet: Option<Worksheet>,
}

/// The sheet of a workbook that a table was read from.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Worksheet {
    /// The sheet's name.
    pub name: String,
    /// The columns whose cells were all text, even if they look like numbers.
    pub text_columns: Vec<usize>,
    /// For the header and then each row, a letter for each cell: `t` for text or nothing, `d` for a duration, and `v`
    /// for a number, a truth value, a date or a time of day.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cell_types: Vec<String>,
}

impl ItemTable {
    /// Checks that there is a row for each of so many `items`, and that the rows and the column indices fit the header.
    pub fn check(&self, items: usize) -> Result<(), InputError> {
        let width = self.header.len();
        let is_rectangular = self.rows.rows().len() == items && self.rows.rows().all(|row| row.len() == width);
        if is_rectangular
            && self.header_as_written.as_ref().is_none_or(|header| header.len() == width)
            && self.delimiter.is_ascii()
            && self.numeric.iter().chain(&self.categorical).chain(&self.groups).all(|&column| column < width)
        {
            return Ok(());
        }
        Err(InputError::new(
            Code::Ragged,
            format!("must have {items} rows as wide as its header, and columns within that"),
        ))
    }
}
