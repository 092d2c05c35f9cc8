//! The cells of the file that a problem was made from. The solver never reads them; they are kept to be written back with the answer.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::cells::Cells;
use super::error::{Code, InputError};

/// The table of items that the layout `table` read.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ItemTable {
    pub header: Vec<String>,
    /// The cells of each label.
    #[schema(value_type = Vec<Vec<String>>)]
    pub rows: Cells,
    /// The columns that are balanced as numbers, and those that are balanced by category.
    pub numeric: Vec<usize>,
    pub categorical: Vec<usize>,
    pub delimiter: char,
    pub decimal_comma: bool,
}

impl ItemTable {
    pub fn check(&self, labels: usize) -> Result<(), InputError> {
        let width = self.header.len();
        let is_whole = self.rows.rows().len() == labels && self.rows.rows().all(|row| row.len() == width);
        if is_whole
            && self.delimiter.is_ascii()
            && self.numeric.iter().chain(&self.categorical).all(|&column| column < width)
        {
            return Ok(());
        }
        Err(InputError::new(
            Code::Ragged,
            format!("must have {labels} rows as wide as its header, and columns within that"),
        ))
    }
}
