//! The layout `table`: an ordinary table of items, to be split so that every part looks like the whole.

mod balance;
mod kinds;
mod roles;

use std::collections::HashSet;

pub(crate) use balance::balance_text;

use self::kinds::{Kind, typed};
use self::roles::Roles;
use super::draft::{Data, Draft};
use super::reading::Decimal;
use super::text::{Sheet, is_missing};
use super::{Context, Result, groups, unreadable};
use crate::model::{Cells, Column, ColumnRequest, ItemTable, excerpt};

pub(super) fn read(sheet: Sheet, context: &mut Context) -> Result<Draft> {
    let header = sheet.column_names();
    let groups = groups::read(&sheet, context)?;
    let roles = Roles::read(&header, &groups, context)?;
    let maybe_numbers: Vec<usize> = roles.used().into_iter().filter(|&column| !roles.is_text(column)).collect();
    let decimal = sheet.decimal(&maybe_numbers, context)?;
    let mut kinds = Vec::new();
    for column in roles.used() {
        kinds.push((column, roles.kind(&sheet, column, decimal, context)?));
    }
    let read_as =
        |wanted: Kind| kinds.iter().filter(|(_, kind)| *kind == wanted).map(|&(column, _)| column).collect::<Vec<_>>();
    let (numeric, categorical, tags) = (read_as(Kind::Numeric), read_as(Kind::Categorical), read_as(Kind::Tags));

    let names = distinct(&header);
    let (mut columns, mut left_out) = (Vec::new(), Vec::new());
    for &(column, kind) in &kinds {
        if let Kind::LeftOut(why) = kind {
            left_out.push(format!("{} ({why})", header[column]));
        } else {
            let typed = typed(names[column].clone(), sheet.column(column), kind, decimal);
            columns.push(ColumnRequest { weight: roles.weight(column), ..typed });
        }
    }
    if columns.is_empty() {
        return Err(unreadable(format!(
            "has no column to balance; left out were {}",
            excerpt(&left_out.join(", "), 300)
        )));
    }

    let describe = |columns: &[usize]| {
        let described = |&column: &usize| match sheet.column(column).filter(|cell| is_missing(cell)).count() {
            0 => header[column].clone(),
            missing => format!("{} ({missing} missing)", header[column]),
        };
        columns.iter().map(described).collect::<Vec<_>>()
    };
    for (what, names) in [
        ("balanced as numbers", describe(&numeric)),
        ("balanced by category", describe(&categorical)),
        ("balanced tag by tag", describe(&tags)),
        ("stratified by", describe(&roles.strata)),
        ("sized by", describe(roles.size_by.as_slice())),
        ("kept together by", describe(&groups)),
        ("not balanced", left_out),
    ] {
        context.remarks.extend(names.chunks(12).take(8).map(|names| format!("{what}: {}", names.join(", "))));
    }
    for &column in &categorical {
        sheet.remark_on_lookalikes(&[column], context);
    }

    let split = context.split.get_or_insert_default();
    if !roles.strata.is_empty() {
        split.stratify = Some(roles.strata.iter().map(|&column| names[column].clone()).collect());
    }
    if let Some(column) = roles.size_by {
        split.size_by = Some(names[column].clone());
    }
    let mut rows = Cells::default();
    for row in 0..sheet.height() {
        rows.push_row((0..sheet.width()).map(|column| sheet.cell(row, column)));
    }
    let (delimiter, decimal_comma) = (sheet.delimiter.letter(), decimal == Decimal::Comma);
    context.table = Some(ItemTable { header, rows, numeric, categorical, delimiter, decimal_comma });
    Ok(Draft { data: Data::Table(columns), names: None })
}

/// The header, with a column's number after a name that is taken.
fn distinct(header: &[String]) -> Vec<String> {
    let mut taken = HashSet::new();
    let name = |(column, name): (usize, &String)| {
        let mut name = name.clone();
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
        typed(table.header[column].clone(), cells, kind, decimal).validate().ok()
    };
    kinds.filter_map(column).collect()
}
