//! The layout `table`: an ordinary table of items, to be split so that every part looks like the whole.
//!
//! [`read`] applies the options to the columns (`roles`), infers the kind of each (`kinds`), converts its cells
//! (`typing`), and records in remarks what each column was used for. The cells are also kept as they were written, so
//! that the table can be returned with one more column.

mod balance;
mod duplicates;
mod hints;
mod kinds;
mod numbers;
mod preview;
mod quantities;
mod roles;
mod tags;
mod typing;

use std::collections::HashSet;

pub(crate) use balance::{balance_lines, balance_text};
pub use preview::Preview;
use signwalk_model::{Cells, Column, ColumnRequest, ItemTable, Worksheet, excerpt};

use self::duplicates::Duplicates;
use self::kinds::Kind;
use self::roles::Roles;
use self::typing::typed;
use super::parsed::{Data, ParsedProblem};
use super::reading::{Decimal, Rules};
use super::remarks::table::{self as remarks, Purpose};
use super::text::number::{is_missing_category, names_no_group};
use super::text::{DataFrame, is_missing};
use super::values::CellType;
use super::{Context, Result, columns, groups, unreadable};

/// The most remarks on single columns that are shown. One more remark counts the rest.
const MAX_COLUMN_REMARKS: usize = 12;

pub(super) fn read(mut frame: DataFrame, context: &mut Context) -> Result<ParsedProblem> {
    let missing = frame.apply_synonyms(context)?;
    let header = frame.column_names();
    let groups = groups::read(&frame, context)?;
    let roles = Roles::read(&header, &groups, context)?;
    let decimal = roles.decimal(&frame, context)?;
    let (mut kinds, earlier_remarks) = (Vec::new(), context.remarks.len());
    for &column in &roles.used {
        kinds.push((column, roles.kind(&frame, column, decimal, context)?));
    }
    for &(column, _) in kinds.iter().filter(|(_, kind)| *kind == Kind::Categorical) {
        frame.remark_on_lookalikes(&[column], context);
    }
    shorten_remarks(&frame, earlier_remarks, context);
    let read_as = |wanted: fn(Kind) -> bool| {
        kinds.iter().filter(|(_, kind)| wanted(*kind)).map(|&(column, _)| column).collect::<Vec<_>>()
    };
    let numeric = read_as(Kind::is_numeric);
    let categorical = read_as(|kind| kind == Kind::Categorical);
    let tags = read_as(|kind| kind == Kind::Tags);

    let names = distinct(&header);
    let (mut columns, mut left_out) = (Vec::new(), Vec::new());
    for &(column, kind) in &kinds {
        if let Kind::LeftOut(why) = kind {
            left_out.push((names[column].as_str(), why));
        } else {
            let typed = typed(names[column].clone(), frame.column(column), kind, decimal, context.reading.rules);
            columns.push(ColumnRequest { weight: roles.of[column].weight(), ..typed });
        }
    }
    if roles.used.is_empty() {
        return Err(unreadable("has no column to balance: each is a group, or is named in `ignore`"));
    }
    if columns.is_empty() {
        let left_out = left_out.iter().map(remarks::with_reason).collect::<Vec<_>>().join(", ");
        return Err(unreadable(format!("has no column to balance; left out were {}", excerpt(&left_out, 300))));
    }

    let mut note = |purpose: Purpose, columns: &[usize], is_missing: fn(&str) -> bool| {
        let facts =
            |&column: &usize| (names[column].as_str(), frame.column(column).filter(|cell| is_missing(cell)).count());
        context.remarks.extend(remarks::columns_used(purpose, &columns.iter().map(facts).collect::<Vec<_>>()));
    };
    note(Purpose::Numbers, &numeric, |cell| Kind::Numeric.is_missing(cell));
    note(Purpose::Categories, &categorical, is_missing_category);
    note(Purpose::Tags, &tags, is_missing);
    note(Purpose::Strata, &roles.strata, is_missing_category);
    note(Purpose::Sizes, roles.size_by.as_slice(), is_missing);
    note(Purpose::Groups, &groups, names_no_group);
    context.remarks.extend(remarks::columns_left_out(&left_out));
    if context.reading.group_copies {
        Duplicates::find(&frame, &roles, &kinds).keep_together(context);
    }
    hints::remark_on_groups(&frame, &roles, &kinds, context);
    for &column in &roles.strata {
        frame.remark_on_merged_cells(column, context);
    }

    let split = context.split.get_or_insert_default();
    if !roles.strata.is_empty() {
        split.stratify = Some(roles.strata.iter().map(|&column| names[column].clone()).collect());
    }
    if let Some(column) = roles.size_by {
        split.size_by = Some(names[column].clone());
    }
    context.table = Some(ItemTable {
        header_as_written: header_as_written(&frame).filter(|as_written| *as_written != header),
        header,
        rows: cells_of(&frame),
        numeric,
        categorical,
        groups,
        missing,
        merged: columns::listed(&context.reading.merge_spellings, &frame.column_names())?,
        delimiter: frame.delimiter.letter(),
        decimal_comma: decimal == Decimal::Comma,
        encoding: context
            .encoding
            .filter(|&encoding| encoding != encoding_rs::UTF_8)
            .map(|encoding| encoding.name().to_owned()),
        byte_order_mark: context.has_byte_order_mark,
        worksheet: worksheet_of(&frame),
    });
    Ok(ParsedProblem { data: Data::Table(columns), names: None })
}

/// Caps the remarks from index `first` on, which are about single columns. Thousands of columns may share one oddity.
fn shorten_remarks(frame: &DataFrame, first: usize, context: &mut Context) {
    let more = context.remarks.len().saturating_sub(first + MAX_COLUMN_REMARKS);
    if more > 1 {
        context.remarks.truncate(first + MAX_COLUMN_REMARKS);
        frame.remark(context, remarks::more_on_columns(more));
    }
}

fn header_as_written(frame: &DataFrame) -> Option<Vec<String>> {
    let row = frame.header_row.as_ref()?;
    (0..frame.width()).map(|column| row.cells.get(frame.raw_column(column)).map(str::to_owned)).collect()
}

fn worksheet_of(frame: &DataFrame) -> Option<Worksheet> {
    let name = frame.worksheet.as_ref()?.name.clone();
    let is_text = |&column: &usize| (0..frame.height()).all(|row| frame.cell_type(row, column) == CellType::Text);
    let of_heading =
        |column: usize| frame.header_row.as_ref().map_or(CellType::Text, |row| row.cell_type(frame.raw_column(column)));
    let of_header = (0..frame.width()).map(|column| of_heading(column).letter()).collect();
    let of_row = |row: usize| (0..frame.width()).map(|column| frame.cell_type(row, column).letter()).collect();
    Some(Worksheet {
        name,
        text_columns: (0..frame.width()).filter(is_text).collect(),
        cell_types: [of_header].into_iter().chain((0..frame.height()).map(of_row)).collect(),
    })
}

fn cells_of(frame: &DataFrame) -> Cells {
    let mut rows = Cells::default();
    for row in 0..frame.height() {
        rows.push_row((0..frame.width()).map(|column| frame.cell_as_written(row, column)));
    }
    rows
}

/// Makes the headings unique: an empty one becomes "column 3", and a repeated one "age (column 3)".
fn distinct(header: &[String]) -> Vec<String> {
    let mut taken = HashSet::new();
    let name = |(column, name): (usize, &String)| {
        let mut name = if name.is_empty() { format!("column {}", column + 1) } else { name.clone() };
        while !taken.insert(name.clone()) {
            name = format!("{name} (column {})", column + 1);
        }
        name
    };
    header.iter().enumerate().map(name).collect()
}

/// The typed columns of a job that has only the cells, as the first release stored a table.
pub(super) fn columns_of(table: &ItemTable) -> Vec<Column> {
    let decimal = Decimal::of(table);
    let numeric = table.numeric.iter().map(|&column| (column, Kind::Numeric));
    let kinds = numeric.chain(table.categorical.iter().map(|&column| (column, Kind::Categorical)));
    let column = |(column, kind): (usize, Kind)| {
        typed(table.header[column].clone(), table.rows.column(column), kind, decimal, Rules::FirstRelease)
            .validate()
            .ok()
    };
    kinds.filter_map(column).collect()
}
