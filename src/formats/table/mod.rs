//! The layout `table`: an ordinary table of items, to be split so that every part looks like the whole.

mod balance;
mod encoding;

use std::collections::HashSet;

pub(crate) use balance::balance_table;
use serde_json::Value;

use super::draft::Draft;
use super::reading::Decimal;
use super::text::{Sheet, is_missing, number};
use super::{Context, Result, columns, unreadable};
use crate::model::{Code, ItemTable, excerpt};

/// What a column is taken for.
enum Kind {
    Numeric,
    Categorical,
    LeftOut(&'static str),
}

pub(super) fn read(sheet: Sheet, context: &mut Context) -> Result<Draft> {
    let header =
        sheet.header.clone().unwrap_or_else(|| (1..=sheet.width()).map(|column| format!("column {column}")).collect());
    let named = |choices: &[String]| columns::chosen(choices, sheet.width(), Some(&header));
    let (group, forced) = (named(context.reading.group.as_slice())?, named(&context.reading.categorical)?);
    let chosen = if context.reading.columns.is_empty() {
        (0..sheet.width()).collect()
    } else {
        named(&context.reading.columns)?
    };
    let decimal = sheet
        .decimal(&chosen.iter().copied().filter(|column| !forced.contains(column)).collect::<Vec<_>>(), context)?;

    let rows =
        (0..sheet.height()).map(|row| (0..sheet.width()).map(|column| sheet.cell(row, column).to_owned()).collect());
    let (delimiter, decimal_comma) = (sheet.delimiter.letter(), decimal == Decimal::Comma);
    let mut table = ItemTable {
        header: header.clone(),
        rows: rows.collect(),
        numeric: Vec::new(),
        categorical: Vec::new(),
        delimiter,
        decimal_comma,
    };
    let mut left_out = Vec::new();
    for &column in chosen.iter().filter(|column| !group.contains(column)) {
        match if forced.contains(&column) { Kind::Categorical } else { kind_of(&sheet, column, decimal, context)? } {
            Kind::Numeric => table.numeric.push(column),
            Kind::Categorical => table.categorical.push(column),
            Kind::LeftOut(why) => left_out.push(format!("{} ({why})", header[column])),
        }
    }
    if table.numeric.is_empty() && table.categorical.is_empty() {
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
        ("balanced as numbers", describe(&table.numeric)),
        ("balanced by category", describe(&table.categorical)),
        ("kept together by", describe(&group)),
        ("not balanced", left_out),
    ] {
        context.remarks.extend(names.chunks(12).take(8).map(|names| format!("{what}: {}", names.join(", "))));
    }

    table.categorical.iter().chain(&group).for_each(|&column| sheet.remark_on_lookalikes(&[column], context));

    let data = encoding::problem(&table, context)?;
    let split = context.split.get_or_insert_default();
    split.parts = split.parts.or(split.shares.is_none().then_some(2));
    split.exact_sizes = split.exact_sizes.or(Some(true));
    split.weigh_rows = split.weigh_rows.or(Some(true)).filter(|_| matches!(data, super::draft::Data::Entries { .. }));
    if !group.is_empty() {
        let id = |row: &Vec<String>| {
            let cells: Vec<&str> = group.iter().map(|&column| row[column].as_str()).collect();
            if cells.iter().all(|cell| is_missing(cell)) { Value::Null } else { cells.join("\t").into() }
        };
        split.groups = Some(table.rows.iter().map(id).collect());
    }
    context.table = Some(table);
    Ok(Draft { data, names: None })
}

fn kind_of(sheet: &Sheet, column: usize, decimal: Decimal, context: &Context) -> Result<Kind> {
    let present = || sheet.column(column).filter(|cell| !is_missing(cell));
    let (count, distinct) = (present().count(), present().collect::<HashSet<_>>().len());
    let is_numeric = |cell: &str| real(cell, decimal).is_some();
    let numbers = present().filter(|cell| is_numeric(cell)).count();
    let is_named = !context.reading.columns.is_empty();
    if distinct + usize::from(count < sheet.height()) < 2 {
        return Ok(Kind::LeftOut("the same in every row"));
    }
    // Such a column would make a category of almost every row, which balances nothing.
    let is_figure = |cell: &&str| {
        cell.starts_with(['$', '€', '£', '<', '>'])
            || (cell.starts_with(|letter: char| letter.is_ascii_digit()) && !is_numeric(cell))
    };
    if distinct > 10 && 2 * distinct > count && 2 * present().filter(is_figure).count() > count {
        return Ok(Kind::LeftOut("money, dates or units; make them plain numbers to balance them"));
    }
    if !is_named && distinct == sheet.height() && (numbers < count.div_ceil(2) || sheet.looks_like_index(column)) {
        return Ok(Kind::LeftOut("different in every row, like a name or an id"));
    }
    if numbers == count && distinct > 1 {
        return Ok(Kind::Numeric);
    }
    // Hundreds of numbers taken for categories because of one slip would be balanced badly.
    let slip =
        (0..sheet.height()).find(|&row| !is_missing(sheet.cell(row, column)) && !is_numeric(sheet.cell(row, column)));
    if let Some(row) = slip.filter(|_| 2 * numbers > count && distinct > 10) {
        let cause = format!(
            "is {:?}, in a column of numbers; correct it, or name the column in `categorical`",
            excerpt(sheet.cell(row, column), 40)
        );
        return Err(sheet.at_cell(Code::AmbiguousText, row, column, &cause));
    }
    Ok(if !is_named && distinct > 20 && 2 * distinct > count {
        Kind::LeftOut("hardly ever the same, like free text")
    } else {
        Kind::Categorical
    })
}

/// A finite real number, small enough to square. Truth values are categories.
fn real(cell: &str, decimal: Decimal) -> Option<f64> {
    let number = number::parse(cell, decimal).filter(|_| cell.contains(|letter: char| letter.is_ascii_digit()))?;
    (number.im == 0.0 && number.re.abs() < 1e140).then_some(number.re)
}

impl ItemTable {
    /// A column's numbers, with `None` where one is missing.
    fn numbers(&self, column: usize) -> Vec<Option<f64>> {
        let decimal = if self.decimal_comma { Decimal::Comma } else { Decimal::Point };
        self.rows.iter().map(|row| real(&row[column], decimal)).collect()
    }

    /// A column's categories, the most common first, and the one of each row. Missing values are one category.
    fn categories(&self, column: usize) -> (Vec<&str>, Vec<usize>) {
        let cells = self.rows.iter().map(|row| if is_missing(&row[column]) { MISSING } else { &row[column] });
        let mut counts = std::collections::BTreeMap::new();
        cells.clone().for_each(|cell| *counts.entry(cell).or_insert(0) += 1);
        let mut names: Vec<&str> = counts.keys().copied().collect();
        names.sort_by_key(|name| std::cmp::Reverse(counts[name]));
        names.iter().enumerate().for_each(|(rank, name)| _ = counts.insert(name, rank));
        (names, cells.map(|cell| counts[cell]).collect())
    }
}

const MISSING: &str = "(missing)";

/// The mean and the standard deviation; zeros where there are too few values.
fn moments(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count.max(1.0);
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0)).sqrt())
}
