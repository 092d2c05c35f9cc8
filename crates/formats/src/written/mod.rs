//! Checks a table that `signwalk split` wrote, from its column of parts.
//!
//! The table reader says which rows of the original are items, and reads the columns for the balance. Cells and groups
//! are checked independently of it and of the writers, on the cells as the files hold them.

mod cells;
mod comparison;
mod groups;
mod table;

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;
use signwalk_certificate::{Balance, check_constraints, check_shares, uneven_column};
use signwalk_model::{Code, InputError, Problem, Remark, Split, SplitRequest, counted, excerpt};

use self::cells::Cells;
use self::comparison::Original;
use self::groups::{check_groups, group_violation};
use self::table::WrittenTable;
use super::answer::columns_for;
use super::reading::Decimal;
use super::table::balance_text;
use super::text::DataFrame;
use super::{Context, File, Layout, Reading, Result};
use crate::Form;

/// The report on a written table that passed its checks.
pub struct Checked {
    /// A sentence for each thing that was found to hold.
    pub findings: Vec<String>,
    /// The reader's remarks, and one for each uneven column.
    pub remarks: Vec<Remark>,
    /// The balance table, as plain text.
    pub balance: String,
}

fn violation(cause: String) -> InputError {
    InputError::new(Code::ImpossibleSplit, cause)
}

/// Checks a written table's sizes, groups and strata, and with an `original`, that no cell has changed.
///
/// `reading` has the flags that `split` was given. If there is an `original`, the flags for reading files describe that
/// file.
pub fn check_written(original: Option<File>, written: File, reading: &Reading, limit: usize) -> Result<Checked> {
    let name = written.name.clone();
    check(original, written, reading, limit).map_err(|error| match error.place() {
        Some(_) => error,
        None => error.in_file(&name),
    })
}

fn check(original: Option<File>, file: File, reading: &Reading, limit: usize) -> Result<Checked> {
    let reading = Reading { layout: Some(Layout::Table), ..reading.clone() }.with_usual_tolerance()?;
    let written = WrittenTable::open(&file, &reading, limit)?;
    let parts = written.parts();
    if let Some(row) = parts.iter().position(String::is_empty) {
        return Err(violation(format!("at row {} has no part", written.lines[row])));
    }
    if parts.iter().all(|part| *part == parts[0]) {
        return Err(violation("is not split: it has fewer than two parts".into()));
    }
    let asked = reading.split_request()?.unwrap_or_default();
    let has_shares = asked.parts.is_some() || asked.shares.is_some();
    let asked = if has_shares {
        SplitRequest { exact_sizes: asked.exact_sizes.or(Some(true)), ..asked }
    } else {
        as_found(&parts, asked)
    };

    let mut findings = Vec::new();
    let (problem, original) = match original {
        Some(original) => {
            let name = original.name.clone();
            let (problem, original) =
                read_original(original, &reading, asked, limit).map_err(|error| error.in_file(&name))?;
            findings.push(original.compare(&written, problem.table.as_ref().map_or(Decimal::Point, Decimal::of))?);
            (problem, Some(original))
        }
        None => (read_written(file, &written, asked, limit)?, None),
    };
    let (Some(split), Some(table)) = (problem.question.split(), &problem.table) else {
        return Err(violation("is no table of items".into()));
    };
    let assignment = assignment(split, &parts, &written.lines)?;
    if let Some(columns) = &split.grouped_by {
        let keys = super::groups::keys(&table.header, &reading)?;
        let rows: Box<dyn Iterator<Item = _>> = match &original {
            Some(original) => Box::new(original.rows()),
            None => Box::new(written.lines.iter().map(|&line| Ok(written.row(line)))),
        };
        let rows = rows.zip(&written.lines).zip(&assignment).map(|((cells, &line), &part)| Ok((cells?, line, part)));
        findings.push(match check_groups(rows, &keys, &table.missing)? {
            ungrouped if ungrouped == 0 || keys.is_empty() => format!("every group by {columns} is whole"),
            ungrouped => {
                format!(
                    "every group by {columns} is whole, and {} in no group",
                    counted(ungrouped, "row is", "rows are")
                )
            }
        });
    }
    check_split(&problem, split, &assignment, has_shares, findings)
}

/// The split to check against when no `parts` or `shares` are given: the table's own parts, with their own sizes.
fn as_found(parts: &[String], asked: SplitRequest) -> SplitRequest {
    let mut sizes = BTreeMap::new();
    for name in parts {
        *sizes.entry((name.parse::<usize>().ok(), name)).or_insert(0.0) += 1.0;
    }
    let names = sizes.keys().map(|(_, name)| (*name).clone()).collect();
    SplitRequest { names: Some(names), shares: Some(sizes.into_values().collect()), exact_sizes: Some(false), ..asked }
}

fn problem_of(frame: DataFrame, asked: SplitRequest, context: &mut Context) -> Result<Problem> {
    context.split = Some(asked);
    let parsed = super::table::read(frame, context)?;
    Ok(Form::Packed.read(&parsed.packed(None, &Value::Null, context))?.problem)
}

fn read_original(file: File, reading: &Reading, asked: SplitRequest, limit: usize) -> Result<(Problem, Original)> {
    let mut context = Context::new(reading, limit)?;
    let frame = file.clone().frame(&mut context)?;
    let cells = Cells::of_original(file, frame.delimiter, &mut Context::new(reading, limit)?)?;
    let original = Original::new(cells, &frame);
    Ok((problem_of(frame, asked, &mut context)?, original))
}

/// The problem of a written table that stands alone.
fn read_written(file: File, written: &WrittenTable, asked: SplitRequest, limit: usize) -> Result<Problem> {
    let mut context = Context::new(&written.reading, limit)?;
    let mut frame = file.frame(&mut context)?;
    let lost = written.lines.iter().enumerate().find(|&(row, &line)| row >= frame.height() || frame.line(row) != line);
    if let Some((_, line)) = lost {
        return Err(violation(format!("at row {line} cannot be read as an item")));
    }
    if let Some(column) = (0..frame.width()).find(|&column| frame.file_column(column) == written.part_column) {
        frame.remove_column(column);
    }
    problem_of(frame, asked, &mut context)
}

/// Checks the split's constraints and sizes, and measures its balance.
fn check_split(
    problem: &Problem,
    split: &Split,
    assignment: &[usize],
    has_shares: bool,
    mut findings: Vec<String>,
) -> Result<Checked> {
    let sizes = split.sizes(assignment);
    let listed = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    check_constraints(split, assignment)
        .and_then(|()| check_shares(split, assignment))
        .map_err(|cause| violation(format!("has parts of {listed} rows: {cause}")))?;
    if let Some(part) = sizes.iter().position(|&size| size == 0) {
        return Err(violation(format!("has no row in {}", split.part_heading(part))));
    }
    findings.insert(0, format!("{} rows are in parts of {listed}", assignment.len()));
    let deviation = split.size_deviation(&sizes);
    findings.push(match &split.size_by {
        _ if !has_shares => "the sizes were not checked, for lack of `parts` or `shares`".into(),
        _ if !split.exact_sizes => {
            format!("the sizes, which were not to be exact, are within {deviation:.1} rows of their shares")
        }
        Some(size_by) => format!("the totals of {} are as near their shares as is required", size_by.column),
        None if deviation < 1.0 || !split.has_groups() => "the sizes are those asked for".into(),
        None => {
            format!("the sizes are within {deviation:.1} rows of their shares, which the groups or the tolerance allow")
        }
    });
    let balance = Balance::of(&columns_for(problem).unwrap_or_default(), split, assignment);
    findings.extend(balance.strata.as_ref().map(|strata| {
        format!(
            "each stratum of {} is within {:.1} rows of its shares",
            strata.columns.join(" × "),
            strata.count_deviation
        )
    }));
    let uneven = balance.columns.iter().filter(|column| column.weight > 0.0 && column.is_uneven());
    let uneven = uneven.map(|column| uneven_column(&column.name, column.smd));
    let remarks = problem.remarks().iter().cloned().chain(uneven).collect();
    Ok(Checked { findings, remarks, balance: balance_text(&balance, split, &sizes) })
}

/// Converts the column of parts to indices. Errors name the file's rows.
fn assignment(split: &Split, cells: &[String], lines: &[usize]) -> Result<Vec<usize>> {
    let parts: HashMap<String, usize> = (0..split.parts()).map(|part| (split.part_name(part), part)).collect();
    let (mut assignment, mut first_of_group) = (Vec::new(), HashMap::new());
    for (row, (cell, group)) in cells.iter().zip(&split.units).enumerate() {
        // In CSV, a name such as -ve has an apostrophe before it.
        let Some(&part) = parts.get(cell).or_else(|| parts.get(cell.strip_prefix('\'')?)) else {
            let (line, cell) = (lines[row], excerpt(cell, 40));
            return Err(violation(format!("at row {line} has {cell:?} for its part, which is none of the parts")));
        };
        assignment.push(part);
        let first = *first_of_group.entry(group).or_insert(row);
        if assignment[first] != part {
            return Err(group_violation(lines[first], lines[row]));
        }
    }
    Ok(assignment)
}
