//! The validation of a split against the problem that it divides.

use std::collections::BTreeMap;

use crate::{
    Code, Data, EdgeSplit, InputError, Problem, Question, SizeBy, Split, SplitRequest, Strata, Table, Values, excerpt,
};

/// The most categories times parts. The search and the result keep a count for each category in each part.
const MAX_CELLS: usize = 20_000_000;

/// Validates a request for a split of `problem`. An error's place starts inside `split`.
pub(crate) fn split(request: SplitRequest, problem: &Problem) -> Result<Question, InputError> {
    let only_for = |field: &str, kind: &str| {
        Err(InputError::new(Code::InvalidOption, format!("applies only to {kind}")).at(field))
    };
    match &problem.data {
        Data::Graph(graph) => EdgeSplit::new(request, graph).map(Question::EdgeSplit),
        _ if request.connected.is_some() => only_for("connected", "a graph"),
        Data::Table(table) => of_table(request, table).map(Question::Split),
        _ if request.stratify.is_some() => only_for("stratify", "a table"),
        _ if request.size_by.is_some() => only_for("size_by", "a table"),
        Data::Matrices(_) if request.weigh_rows == Some(true) => only_for("weigh_rows", "kind incidence"),
        _ => request.validate(problem.items()).map(Question::Split),
    }
}

/// A table is cut into two equal parts unless more is said, and its sizes are exact.
fn of_table(mut request: SplitRequest, table: &Table) -> Result<Split, InputError> {
    request.parts = request.parts.or(request.shares.is_none().then_some(2));
    request.exact_sizes = request.exact_sizes.or(Some(true));
    let mut split = request.validate(table.rows)?;
    if let Some(columns) = request.stratify.filter(|columns| !columns.is_empty()) {
        split.strata = Some(strata(columns, table).map_err(|error| error.at("stratify"))?);
    }
    if let Some(column) = request.size_by {
        split.size_by = Some(size_by(column, table).map_err(|error| error.at("size_by"))?);
    }
    let categories = table.categories() + split.strata.as_ref().map_or(0, |strata| strata.count);
    if categories * split.parts() > MAX_CELLS {
        let cause = format!(
            "has {categories} categories to count in each of {} parts, and the limit is {MAX_CELLS} counts; \
             leave out the column with the most",
            split.parts()
        );
        return Err(InputError::new(Code::TooLarge, cause));
    }
    Ok(split)
}

/// Crosses the categories of some columns, one column at a time.
fn strata(columns: Vec<String>, table: &Table) -> Result<Strata, InputError> {
    let (mut of_row, mut count) = (vec![0; table.rows], 1);
    for name in &columns {
        let Values::Categories(marks) = &table.column(name)?.values else {
            let cause = format!("needs columns of categories, and {:?} is not one", excerpt(name, 60));
            return Err(InputError::new(Code::InvalidOption, cause));
        };
        let pairs: Vec<(usize, Option<usize>)> =
            (0..table.rows).map(|row| (of_row[row], marks.of(row).next())).collect();
        // The strata are numbered in sorted order, which the order of the rows does not change.
        let mut numbers: BTreeMap<_, usize> = pairs.iter().map(|&pair| (pair, 0)).collect();
        for (number, entry) in numbers.values_mut().enumerate() {
            *entry = number;
        }
        of_row = pairs.iter().map(|pair| numbers[pair]).collect();
        count = numbers.len();
    }
    Ok(Strata { columns, of_row, count })
}

fn size_by(column: String, table: &Table) -> Result<SizeBy, InputError> {
    let refused =
        |why: String| Err(InputError::new(Code::InvalidOption, format!("is {:?}, which {why}", excerpt(&column, 60))));
    let Some(amounts) = table.column(&column)?.numbers() else { return refused("is not a column of numbers".into()) };
    if let Some(row) = amounts.iter().position(|amount| amount.is_nan() || *amount < 0.0) {
        return refused(format!("has a missing or negative number for item {row}, counted from 0"));
    }
    if amounts.iter().sum::<f64>() < f64::MIN_POSITIVE {
        return refused("adds up to 0".into());
    }
    Ok(SizeBy { amounts: amounts.to_vec(), column })
}
