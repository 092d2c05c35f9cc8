//! Remarks on the shape of delimited text or a sheet: its delimiter, its title, its header and its index.

use signwalk_model::{Remark, excerpt};

use super::overridden_by;

pub fn rival_delimiter(taken: char, other: char) -> Remark {
    let message = format!("{taken:?} was taken to separate the cells, but {other:?} fits too");
    overridden_by("delimiter", Remark::warning("delimiter_guessed", message))
}

pub fn comma_may_be_decimal() -> Remark {
    let message =
        "the comma was taken to separate two columns; for one column with decimal commas, set `delimiter` to semicolon";
    Remark::warning("delimiter_guessed", message).with_option("delimiter")
}

/// The title starts in `row`, and the table in `next_row`.
pub fn title_skipped(title: &str, row: usize, next_row: usize) -> Remark {
    let message = format!("what is above row {next_row}, starting {:?}, was skipped as a title", excerpt(title, 60));
    overridden_by("skip", Remark::warning("title_skipped", message).with_rows([row]))
}

/// Why it is uncertain whether the first row is a header.
pub enum FirstRow {
    CouldBeData,
    HasYears,
    HasNumbers,
    LikeTheItems,
    NamesNotMetAgain,
    CountsColumns { is_header: bool },
    CountsColumnsOfEdges { is_header: bool },
}

pub fn header_guessed(first_row: FirstRow) -> Remark {
    let message = match first_row {
        FirstRow::CouldBeData => "the first row could be data, but was taken for a header".into(),
        FirstRow::HasYears => "the first row has years, and was taken for a header".into(),
        FirstRow::HasNumbers => "the first row has numbers, but was taken for a header".into(),
        FirstRow::LikeTheItems => "the first row is like the others, and was taken for an item".into(),
        FirstRow::NamesNotMetAgain => "the first row's names are not met again, but it was taken for an edge".into(),
        FirstRow::CountsColumns { is_header } => {
            format!("the first row counts 0, 1, 2, … and was taken for {}", if is_header { "a header" } else { "data" })
        }
        FirstRow::CountsColumnsOfEdges { is_header } => {
            format!("the first row counts 0, 1, … and was taken for {}", if is_header { "a header" } else { "an edge" })
        }
    };
    overridden_by("header", Remark::warning("header_guessed", message))
}

/// Why it is uncertain whether the first column names the rows.
pub enum FirstColumn {
    HeadedLikeAnIndex,
    CountsTheRows { is_index: bool },
    HeadedLikeAnIndexOfEdges { is_index: bool },
}

pub fn index_guessed(first_column: FirstColumn, name: &str) -> Remark {
    let (reason, taken) = match first_column {
        FirstColumn::HeadedLikeAnIndex => ("is headed like an index", "the rows' names"),
        FirstColumn::CountsTheRows { is_index } => {
            ("counts the rows", if is_index { "the rows' names" } else { "data" })
        }
        FirstColumn::HeadedLikeAnIndexOfEdges { is_index } => {
            ("is headed like an index", if is_index { "the edges' names" } else { "vertices" })
        }
    };
    let message = format!("the first column {reason}, and was taken for {taken}");
    overridden_by("index", Remark::warning("index_guessed", message).with_columns([name]))
}

pub fn comment_like_data(row: usize) -> Remark {
    let message = format!("row {row} looks like data, but was skipped as a comment; quote its first cell to keep it");
    Remark::warning("comments_skipped", message).with_rows([row])
}

/// `word` is the row's first cell.
pub fn last_row_like_a_total(row: usize, word: &str) -> Remark {
    let message =
        format!("row {row} starts with {word:?}, but was taken for data; if it sums up the others, set `footer` to 1");
    Remark::warning("possible_summary", message).with_rows([row]).with_option("footer")
}
