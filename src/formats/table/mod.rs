//! The layout `table`: an ordinary table of items, to be split so that every part looks like the whole.

mod balance;
mod kinds;
mod preview;
mod quantities;
mod roles;

use std::collections::HashSet;

pub(crate) use balance::{balance_lines, balance_text};
pub(crate) use preview::Preview;

use self::kinds::{Kind, typed};
use self::roles::Roles;
use super::draft::{Data, Draft};
use super::reading::Decimal;
use super::text::Sheet;
use super::{Context, Result, groups, unreadable};
use crate::model::{Cells, Column, ColumnRequest, ItemTable, Worksheet, excerpt};

/// How the remarks start that only say how columns were used.
const ROUTINE: [&str; 7] = [
    "balanced as numbers",
    "balanced by category",
    "balanced tag by tag",
    "stratified by",
    "sized by",
    "kept together by",
    "not balanced",
];

pub(crate) fn is_routine(remark: &str) -> bool {
    remark.split_once(": ").is_some_and(|(start, _)| ROUTINE.contains(&start))
}

pub(super) fn read(sheet: Sheet, context: &mut Context) -> Result<Draft> {
    let header = sheet.column_names();
    let groups = groups::read(&sheet, context)?;
    let roles = Roles::read(&header, &groups, context)?;
    let decimal = roles.decimal(&sheet, context)?;
    let mut kinds = Vec::new();
    for column in roles.used() {
        kinds.push((column, roles.kind(&sheet, column, decimal, context)?));
    }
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
            left_out.push(format!("{} ({why})", names[column]));
        } else {
            let typed =
                typed(names[column].clone(), sheet.column(column), kind, decimal, context.reading.as_first_release);
            columns.push(ColumnRequest { weight: roles.weight(column), ..typed });
        }
    }
    if columns.is_empty() {
        return Err(unreadable(format!(
            "has no column to balance; left out were {}",
            excerpt(&left_out.join(", "), 300)
        )));
    }

    let describe = |columns: &[usize], kind: Kind| {
        let described = |&column: &usize| match sheet.column(column).filter(|cell| kind.is_missing(cell)).count() {
            0 => names[column].clone(),
            missing => format!("{} ({missing} missing)", names[column]),
        };
        columns.iter().map(described).collect::<Vec<_>>()
    };
    for (what, names) in ROUTINE.into_iter().zip([
        describe(&numeric, Kind::Numeric),
        describe(&categorical, Kind::Categorical),
        describe(&tags, Kind::Tags),
        describe(&roles.strata, Kind::Categorical),
        describe(roles.size_by.as_slice(), Kind::Numeric),
        describe(&groups, Kind::Numeric),
        left_out,
    ]) {
        context.remarks.extend(names.chunks(12).take(8).map(|names| format!("{what}: {}", names.join(", "))));
    }
    for &column in &categorical {
        sheet.remark_on_lookalikes(&[column], context);
    }
    for column in roles.chosen.iter().filter(|column| groups.is_empty() && !roles.strata.contains(column)) {
        sheet.remark_on_repeated_ids(*column, context);
    }
    for &column in &roles.strata {
        sheet.remark_on_merged_cells(column, context);
    }

    let split = context.split.get_or_insert_default();
    if !roles.strata.is_empty() {
        split.stratify = Some(roles.strata.iter().map(|&column| names[column].clone()).collect());
    }
    if let Some(column) = roles.size_by {
        split.size_by = Some(names[column].clone());
    }
    context.table = Some(ItemTable {
        header,
        rows: cells_of(&sheet),
        numeric,
        categorical,
        groups,
        delimiter: sheet.delimiter.letter(),
        decimal_comma: decimal == Decimal::Comma,
        encoding: context
            .encoding
            .filter(|&encoding| encoding != encoding_rs::UTF_8)
            .map(|encoding| encoding.name().to_owned()),
        byte_order_mark: context.has_mark,
        worksheet: sheet.worksheet.as_ref().map(|source| Worksheet {
            name: source.name.clone(),
            text_columns: (0..sheet.width())
                .filter(|&column| source.text_columns.binary_search(&sheet.place(column)).is_ok())
                .collect(),
        }),
    });
    Ok(Draft { data: Data::Table(columns), names: None })
}

fn cells_of(sheet: &Sheet) -> Cells {
    let mut rows = Cells::default();
    for row in 0..sheet.height() {
        rows.push_row((0..sheet.width()).map(|column| sheet.cell_as_written(row, column)));
    }
    rows
}

/// The header, with a column's number for a name that is empty, or after one that is taken.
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
    let decimal = if table.decimal_comma { Decimal::Comma } else { Decimal::Point };
    let numeric = table.numeric.iter().map(|&column| (column, Kind::Numeric));
    let kinds = numeric.chain(table.categorical.iter().map(|&column| (column, Kind::Categorical)));
    let column = |(column, kind): (usize, Kind)| {
        let cells = table.rows.rows().filter_map(|mut cells| cells.nth(column));
        typed(table.header[column].clone(), cells, kind, decimal, true).validate().ok()
    };
    kinds.filter_map(column).collect()
}
