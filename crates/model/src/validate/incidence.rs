//! Set systems and real matrices.

use super::{check_count, check_sum, not_finite};
use crate::error::{Code, InputError};
use crate::{Data, Incidence, Problem, Remark, Sparse, remarks};

/// The cap on `elements` and on each side of `shape`: sizes that cost memory without costing input.
pub(crate) const MAX_DECLARED: usize = 10_000_000;

/// One of `entries`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// Validates a set system. Set `j` lists `members[starts[j]..starts[j + 1]]`, in any order. A member that is listed
/// twice counts once.
pub(crate) fn sets(elements: usize, mut starts: Vec<usize>, mut members: Vec<u32>) -> Result<Problem, InputError> {
    check_columns(elements).map_err(|error| error.at("elements"))?;
    check_count(starts.len() - 1, "sets").map_err(|error| error.at("sets"))?;
    let (mut kept, mut first_repeat) = (0, None);
    for set in 0..starts.len() - 1 {
        let span = starts[set]..starts[set + 1];
        let listed = &mut members[span.clone()];
        if let Some(at) = listed.iter().position(|&member| member as usize >= elements) {
            return Err(out_of_range(listed[at], elements, "elements").at(format_args!("sets[{set}][{at}]")));
        }
        listed.sort_unstable();
        starts[set] = kept;
        for at in span {
            if kept > starts[set] && members[kept - 1] == members[at] {
                first_repeat.get_or_insert((set, members[at]));
            } else {
                members[kept] = members[at];
                kept += 1;
            }
        }
    }
    let warning = first_repeat.map(|(set, member)| remarks::repeated_members(set, member, members.len() - kept));
    starts.pop();
    starts.push(kept);
    members.truncate(kept);
    members.shrink_to_fit();
    Ok(problem(Sparse { width: elements, starts, indices: members, values: vec![1.0; kept] }, warning))
}

/// Validates a dense matrix, which is given as its nonzero entries in order.
pub(crate) fn rows(rows: Sparse) -> Result<Problem, InputError> {
    if rows.width == 0 {
        return Err(InputError::new(Code::Empty, "has no column: there is nothing to sign").at("rows"));
    }
    check_count(rows.width, "columns").and(check_count(rows.lines(), "rows")).map_err(|error| error.at("rows"))?;
    for row in 0..rows.lines() {
        if let Some((column, value)) = rows.entries(row).find(|(_, value)| !value.is_finite()) {
            return Err(not_finite(value).at(format_args!("rows[{row}][{column}]")));
        }
    }
    check_sum(rows.values.iter().map(|value| value.abs()).sum(), "absolute entries").map_err(|e| e.at("rows"))?;
    Ok(problem(rows, None))
}

/// Validates a sparse matrix whose entries come in any order. Those at one position are added, in the order given.
pub(crate) fn entries([height, width]: [usize; 2], mut entries: Vec<Entry>) -> Result<Problem, InputError> {
    check_declared(height).map_err(|error| error.at("shape[0]"))?;
    check_columns(width).map_err(|error| error.at("shape[1]"))?;
    for (at, entry) in entries.iter().enumerate() {
        check_entry(entry, height, width).map_err(|error| error.at(format_args!("entries[{at}]")))?;
    }
    check_sum(entries.iter().map(|entry| entry.value.abs()).sum(), "absolute values").map_err(|e| e.at("entries"))?;

    entries.sort_by_key(|entry| (entry.row, entry.column));
    let (given, mut first_repeat) = (entries.len(), None);
    entries.dedup_by(|next, kept| {
        let repeated = (next.row, next.column) == (kept.row, kept.column);
        if repeated {
            kept.value += next.value;
            first_repeat.get_or_insert((kept.row, kept.column));
        }
        repeated
    });
    let warning = first_repeat.map(|(row, column)| remarks::repeated_entries(row, column, given - entries.len()));

    let mut rest = entries.as_slice();
    let lines = (0..height).map(|row| {
        let line;
        (line, rest) = rest.split_at(rest.iter().take_while(|entry| entry.row as usize == row).count());
        line.iter().filter(|entry| entry.value != 0.0).map(|entry| (entry.column as usize, entry.value))
    });
    Ok(problem(Sparse::from_lines(width, lines), warning))
}

fn problem(rows: Sparse, warning: Option<Remark>) -> Problem {
    Problem::new(Data::Incidence(Incidence { rows }), warning.into_iter().collect())
}

fn check_entry(entry: &Entry, height: usize, width: usize) -> Result<(), InputError> {
    if entry.row as usize >= height {
        Err(out_of_range(entry.row, height, "rows").at("[0]"))
    } else if entry.column as usize >= width {
        Err(out_of_range(entry.column, width, "columns").at("[1]"))
    } else if !entry.value.is_finite() {
        Err(not_finite(entry.value).at("[2]"))
    } else {
        Ok(())
    }
}

fn check_columns(columns: usize) -> Result<(), InputError> {
    if columns == 0 {
        return Err(InputError::new(Code::Empty, "is 0: there is nothing to sign"));
    }
    check_declared(columns)
}

fn check_declared(size: usize) -> Result<(), InputError> {
    if size > MAX_DECLARED {
        return Err(InputError::new(Code::TooLarge, format!("is too large: the limit is {MAX_DECLARED}")));
    }
    Ok(())
}

fn out_of_range(index: u32, count: usize, things: &str) -> InputError {
    let cause = match count.checked_sub(1) {
        Some(last) => format!("is out of range: it is {index}, and the {things} are numbered 0 to {last}"),
        None => format!("is out of range: there are no {things}"),
    };
    InputError::new(Code::IndexOutOfRange, cause)
}
