//! Families of positive semidefinite matrices.

use nalgebra::DMatrix;
use signwalk_numerics::Spectrum;

use super::{check_sum, not_finite};
use crate::error::{Code, InputError, counted};
use crate::{Data, Matrices, Numbers, Problem, Terms};

/// The asymmetry and the negative eigenvalue allowed, relative to a matrix's Frobenius norm.
/// Rounding to 32-bit floats moves an eigenvalue by at most a sixteenth of this.
const TOLERANCE: f64 = 1e-6;

/// If every entry of every vector is below this, the answer, a sum of their squares, is lost to underflow.
const MIN_LARGEST_ENTRY: f64 = 1e-150;

/// Validates a family with one vector, and so one item, in each line.
pub(crate) fn vectors(table: Numbers, whiten: bool) -> Result<Problem, InputError> {
    check_entries(&table, table.lines, |line| format!("[{line}]")).map_err(|error| error.at("vectors"))?;
    let starts = (0..=table.lines).collect();
    factored(table, starts, whiten).map_err(|error| error.at("vectors"))
}

/// Validates a family in which item `i` has the vectors in the lines `starts[i]..starts[i + 1]`.
pub(crate) fn factors(table: Numbers, starts: Vec<usize>, whiten: bool) -> Result<Problem, InputError> {
    check_entries(&table, starts.len() - 1, |line| place_of_line(&starts, line))
        .map_err(|error| error.at("factors"))?;
    factored(table, starts, whiten).map_err(|error| error.at("factors"))
}

/// Validates a family in which the rows of matrix `i` are the lines `starts[i]..starts[i + 1]`.
pub(crate) fn matrices(table: &Numbers, starts: &[usize], whiten: bool) -> Result<Problem, InputError> {
    let checked = || -> Result<_, InputError> {
        check_entries(table, starts.len() - 1, |line| place_of_line(starts, line))?;
        check_sum(table.parts().map(|(_, part)| part.abs()).sum(), "absolute entries")?;
        let term = |item: usize| psd_matrix(table, starts[item], starts[item + 1] - starts[item]);
        (0..starts.len() - 1).map(|item| term(item).map_err(|error| error.at(format_args!("[{item}]")))).collect()
    };
    let terms = Terms::Dense(checked().map_err(|error| error.at("matrices"))?);
    Ok(problem(Matrices { terms, complex: table.is_complex(), whiten }))
}

fn problem(matrices: Matrices) -> Problem {
    Problem::new(Data::Matrices(matrices), Vec::new())
}

/// Returns a line's place as `[item][line within the item]`.
fn place_of_line(starts: &[usize], line: usize) -> String {
    let item = starts.partition_point(|&start| start <= line) - 1;
    format!("[{item}][{}]", line - starts[item])
}

fn check_entries(table: &Numbers, items: usize, place: impl Fn(usize) -> String) -> Result<(), InputError> {
    if items == 0 {
        return Err(InputError::new(Code::Empty, "is empty: there is nothing to sign"));
    }
    if table.real.is_empty() {
        return Err(InputError::new(Code::Empty, "holds no number: the dimension must be at least 1"));
    }
    match table.parts().find(|(_, part)| !part.is_finite()) {
        Some((at, part)) => Err(not_finite(part).at(format_args!("{}[{}]", place(at / table.width), at % table.width))),
        None => Ok(()),
    }
}

fn factored(mut table: Numbers, mut starts: Vec<usize>, whiten: bool) -> Result<Problem, InputError> {
    let (squares, largest) =
        table.parts().fold((0.0, 0.0), |(sum, largest), (_, part)| (sum + part * part, part.abs().max(largest)));
    check_sum(squares, "squared entries")?;
    if largest > 0.0 && largest < MIN_LARGEST_ENTRY {
        let cause = format!("is too small for 64-bit floats: no entry reaches {MIN_LARGEST_ENTRY:e}; scale it up");
        return Err(InputError::new(Code::Underflow, cause));
    }
    let (complex, dimension) = (table.is_complex(), table.width);
    let columns = if complex {
        for start in &mut starts {
            *start *= 2;
        }
        DMatrix::from_fn(2 * dimension, 2 * table.lines, |row, column| {
            realified(table.get(column / 2, row % dimension), row / dimension, column % 2)
        })
    } else {
        table.real.shrink_to_fit();
        DMatrix::from_vec(dimension, table.lines, table.real)
    };
    Ok(problem(Matrices { terms: Terms::Factors { columns, starts }, complex, whiten }))
}

/// An entry of `[[re, -im], [im, re]]`.
fn realified((re, im): (f64, f64), row: usize, column: usize) -> f64 {
    match (row, column) {
        (0, 1) => -im,
        (1, 0) => im,
        _ => re,
    }
}

/// Returns the realified matrix whose rows start at line `first`, if it is Hermitian and positive semidefinite to
/// within [`TOLERANCE`].
fn psd_matrix(table: &Numbers, first: usize, rows: usize) -> Result<DMatrix<f64>, InputError> {
    let dimension = table.width;
    if rows != dimension {
        let (code, fault) = if first == 0 { (Code::NotSquare, "square") } else { (Code::Ragged, "the first's size") };
        let cause = format!("is not {fault}: it has {} where {dimension} are needed", counted(rows, "row", "rows"));
        return Err(InputError::new(code, cause));
    }
    let copies = if table.is_complex() { 2 } else { 1 };
    let given = DMatrix::from_fn(copies * dimension, copies * dimension, |row, column| {
        realified(table.get(first + row % dimension, column % dimension), row / dimension, column / dimension)
    });
    // Both tests run at unit scale, where no square overflows or vanishes.
    let scale = given.amax();
    if scale == 0.0 {
        return Ok(given);
    }
    let scaled = &given / scale;
    let allowance = TOLERANCE * scaled.norm() / (copies as f64).sqrt();
    let asymmetry = &scaled - scaled.transpose();
    if asymmetry.amax() > allowance {
        let (column, row) = asymmetry.iamax_full();
        return Err(not_hermitian(table, first, row % dimension, column % dimension));
    }
    if let Some(eigenvalue) = eigenvalue_below((&scaled + scaled.transpose()) * 0.5, -allowance) {
        let cause = format!("is not positive semidefinite: its smallest eigenvalue is {}", rounded(eigenvalue * scale));
        return Err(InputError::new(Code::NotPsd, cause));
    }
    Ok(given)
}

/// Returns the least eigenvalue, if it is below `floor`. A Cholesky factorisation, which costs far less, clears the
/// good matrices first.
fn eigenvalue_below(matrix: DMatrix<f64>, floor: f64) -> Option<f64> {
    let mut shifted = matrix.clone();
    shifted.set_diagonal(&matrix.diagonal().add_scalar(-floor));
    if shifted.cholesky().is_some() {
        return None;
    }
    Spectrum::of(&matrix).map(|spectrum| spectrum.least())
}

fn not_hermitian(table: &Numbers, first: usize, row: usize, column: usize) -> InputError {
    let entry = |row: usize, column: usize| match table.get(first + row, column) {
        (re, im) if table.is_complex() => format!("[{row}][{column}] is [{re:?}, {im:?}]"),
        (re, _) => format!("[{row}][{column}] is {re:?}"),
    };
    let property = if table.is_complex() { "Hermitian" } else { "symmetric (Hermitian)" };
    let cause = if row == column {
        format!("is not {property}: its diagonal entry {}, which is not real", entry(row, row))
    } else {
        format!("is not {property}: its entry {} but {}", entry(row, column), entry(column, row))
    };
    InputError::new(Code::NotHermitian, cause)
}

/// Writes a number with four significant digits and no trailing zeros.
fn rounded(value: f64) -> String {
    format!("{:?}", format!("{value:.3e}").parse().unwrap_or(value))
}
