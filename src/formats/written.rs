//! Checking a table that `split` wrote, from its column of parts.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use super::answer::{as_text, columns_for};
use super::reading::{Choice, DateOrder, Decimal};
use super::table::{self, balance_text};
use super::text::{Sheet, dates, number};
use super::{Context, File, Job, Layout, Reading, Result, packed_job};
use crate::certificate::{Balance, check_constraints};
use crate::model::{Code, InputError, ItemTable, Problem, Split, excerpt};

/// A table that keeps its constraints.
pub(crate) struct Checked {
    /// What was seen to hold.
    pub findings: Vec<String>,
    pub notes: Vec<String>,
    pub balance: String,
}

fn broken(cause: String) -> InputError {
    InputError::new(Code::ImpossibleSplit, cause)
}

/// `reading` has the flags that `split` was given. With an `original`, those for reading files are about that.
pub(crate) fn check_written(original: Option<File>, written: File, reading: &Reading, limit: usize) -> Result<Checked> {
    let name = written.name.clone();
    check(original, written, reading, limit).map_err(|error| match error.place() {
        Some(_) => error,
        None => error.in_file(&name),
    })
}

fn check(original: Option<File>, written: File, reading: &Reading, limit: usize) -> Result<Checked> {
    let reading = Reading { layout: Some(Layout::Table), ..reading.clone() };
    let as_written = Reading { header: Some(Choice::Yes), footer: Some(0), skip: None, sheet: None, ..reading.clone() };
    let mut context = Context::new(&as_written, limit)?;
    let mut sheet = written.sheet(&mut context)?;
    let header = sheet.column_names();
    let column = header.iter().rposition(|name| name.trim_start_matches("new_") == "part");
    let column = column.ok_or_else(|| broken("is not a result in JSON, nor a table with a column \"part\"".into()))?;
    let cells = sheet.take_column(column);
    let lines: Vec<usize> = (0..sheet.height()).map(|row| sheet.line(row)).collect();

    let asked = context.split.get_or_insert_default();
    let has_shares = asked.parts.is_some() || asked.shares.is_some();
    if !has_shares {
        let mut names: Vec<&String> =
            cells.iter().filter(|cell| !cell.is_empty()).collect::<BTreeSet<_>>().into_iter().collect();
        names.sort_by_key(|name| name.parse::<usize>().ok());
        asked.parts = Some(names.len());
        asked.names = Some(names.into_iter().cloned().collect());
    }
    asked.exact_sizes = asked.exact_sizes.or(Some(has_shares));
    let mut findings = Vec::new();
    let problem = match original {
        Some(original) => {
            let split = serde_json::to_string(&context.split).ok();
            let problem = Job::from_packed(&packed_job(
                vec![original],
                &Reading { split, ..reading.clone() },
                None,
                &Value::Null,
                limit,
            )?)?
            .problem;
            problem.table.iter().try_for_each(|table| compare(table, &sheet))?;
            findings.push("every cell is the original's".to_owned());
            problem
        }
        None => Job::from_packed(&table::read(sheet, &mut context)?.packed(None, &Value::Null, &context))?.problem,
    };
    examine(&problem, &cells, &lines, has_shares, findings)
}

fn compare(original: &ItemTable, written: &Sheet) -> Result<()> {
    let (height, width) = (original.rows.rows().len(), original.header.len());
    if (written.height(), written.width()) != (height, width) {
        let (rows, columns) = (written.height(), written.width());
        return Err(broken(format!(
            "has {rows} rows and {columns} columns beside its parts, and the original {height} and {width}"
        )));
    }
    // A workbook holds 1,50 as the number 1.5.
    let decimal = if original.decimal_comma { Decimal::Comma } else { Decimal::Point };
    let value = |cell: &str, decimal: Decimal| {
        let number =
            number::parse(cell, decimal).map(|number| number.re).or_else(|| dates::days(cell, DateOrder::DayFirst));
        number.filter(|_| written.worksheet.is_some())
    };
    for (row, cells) in original.rows.rows().enumerate() {
        for (column, cell) in cells.enumerate() {
            let found = written.cell(row, column);
            let values = value(cell.trim(), decimal).zip(value(found, Decimal::Point));
            if found != cell.trim()
                && found != as_text(cell).trim()
                && !values.is_some_and(|(a, b)| (a - b).abs() <= 1e-14 * a.abs())
            {
                let cause = format!("is {:?}, but the original has {:?}", excerpt(found, 40), excerpt(cell, 40));
                return Err(written.at_cell(Code::ImpossibleSplit, row, column, &cause));
            }
        }
    }
    Ok(())
}

fn examine(
    problem: &Problem,
    cells: &[String],
    lines: &[usize],
    has_shares: bool,
    mut findings: Vec<String>,
) -> Result<Checked> {
    let (Some(split), Some(columns)) = (&problem.split, columns_for(problem)) else {
        return Err(broken("is no table of items".into()));
    };
    let assignment = assignment(split, cells, lines)?;
    let sizes = split.sizes(&assignment);
    let listed = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    check_constraints(split, &assignment).map_err(|cause| broken(format!("has parts of {listed} rows: {cause}")))?;
    if let Some(part) = sizes.iter().position(|&size| size == 0) {
        return Err(broken(format!("has no row in {}", split.part_heading(part))));
    }
    findings.insert(0, format!("{} rows are in parts of {listed}", cells.len()));
    findings.extend(split.grouped_by.as_ref().map(|column| format!("every group by {column} is whole")));
    findings.push(match split.allowed_size_deviation(0) {
        _ if !has_shares => "the sizes were not checked, for lack of `parts` or `shares`".into(),
        Some(_) => "the sizes are those asked for".into(),
        None if split.size_by.is_some() => "the totals are in the balance".into(),
        None => format!("the sizes are within {:.1} rows of their shares", split.size_deviation(&sizes)),
    });
    let mut balance = Balance::of(&columns, split, &assignment);
    balance.strata = balance.strata.filter(|_| has_shares);
    let uneven = balance.columns.iter().filter(|column| column.weight > 0.0 && column.is_uneven());
    let uneven =
        uneven.map(|column| format!("{} is uneven, with an SMD of {:.2}", excerpt(&column.name, 60), column.smd));
    let notes = problem.warnings().iter().cloned().chain(uneven).collect();
    Ok(Checked { findings, notes, balance: balance_text(&balance, split, &sizes) })
}

/// Its faults are told by the file's rows.
fn assignment(split: &Split, cells: &[String], lines: &[usize]) -> Result<Vec<usize>> {
    let names = (0..split.parts()).map(|part| (split.part_name(part), part));
    let parts: HashMap<String, usize> =
        names.flat_map(|(name, part)| [(as_text(&name).into_owned(), part), (name, part)]).collect();
    let (mut assignment, mut first_of_group) = (Vec::new(), HashMap::new());
    for (row, (cell, group)) in cells.iter().zip(&split.units).enumerate() {
        let unknown = || {
            broken(format!(
                "at row {} has {:?} for its part, which is none of the parts",
                lines[row],
                excerpt(cell, 40)
            ))
        };
        assignment.push(*parts.get(cell).ok_or_else(unknown)?);
        let first = *first_of_group.entry(group).or_insert(row);
        if assignment[first] != assignment[row] {
            return Err(broken(format!(
                "breaks up a group: rows {} and {} are in different parts",
                lines[first], lines[row]
            )));
        }
    }
    Ok(assignment)
}
