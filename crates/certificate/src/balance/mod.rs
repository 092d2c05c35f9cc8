//! How alike a table's parts are, column by column.

mod figures;
mod measuring;
mod notes;

pub use figures::{Balance, ColumnBalance, Counts, Reading};
