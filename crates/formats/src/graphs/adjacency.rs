//! Graphs from adjacency matrices and Laplacians.
//!
//! The edges of a symmetric matrix are its nonzero cells above the diagonal, row by row. In any other, each nonzero
//! cell off the diagonal is an arc. A diagonally dominant matrix with nothing positive off its diagonal is the
//! Laplacian of a graph, plus perhaps a diagonal, and is read as that graph.

use std::collections::{BTreeMap, HashSet};

use signwalk_model::{Code, InputError};

use super::list::{EdgeList, check_vertex_count};
use crate::grid::{Grid, at_cell, check_square};
use crate::text::DataFrame;
use crate::text::number::is_number;
use crate::vertex::Vertex;
use crate::{Context, Layout, Result, remarks};

/// Two mirror cells count as equal if they differ by at most this fraction of the larger, which allows for single
/// precision. Raising it reads more matrices as undirected.
const SYMMETRY_TOLERANCE: f64 = 1e-6;
/// Differences and negative cells up to this fraction of the largest cell are rounding errors. Raising it ignores more.
const ROUNDING_TOLERANCE: f64 = 1e-14;
/// A Laplacian's diagonal may fall short of its row's sum by this fraction, as when it is printed with few digits.
/// Raising it accepts more matrices as Laplacians.
const DIAGONAL_TOLERANCE: f64 = 1e-3;

/// For each pair of a smaller and a larger index, the cell above the diagonal and the one below.
type Mirrors = BTreeMap<(usize, usize), [f64; 2]>;

/// The edges of a matrix, as pairs of row indices with a weight for each.
#[derive(Default)]
pub(super) struct Edges {
    pub pairs: Vec<[usize; 2]>,
    pub weights: Vec<f64>,
    pub is_directed: bool,
}

/// A list of edges for each matrix. A matrix without vertex names borrows those of the first that has some; if none
/// has, the vertices are numbered from 0.
pub(super) fn lists(matrices: &[(&str, &Grid)], context: &mut Context) -> Result<Vec<EdgeList>> {
    let first_named = matrices.iter().find(|(_, grid)| names_of(grid).is_some()).or(matrices.first());
    let (mut lists, mut size) = (Vec::new(), 0.0);
    for own in matrices {
        let (file, grid) = *own;
        let (named_file, named) = *first_named.filter(|_| names_of(grid).is_none()).unwrap_or(own);
        check_square(file, grid, (named_file, named))?;
        check_square(named_file, named, (named_file, named))?;
        let list = list(file, grid, names_of(named), context).map_err(|error| error.in_file(file))?;
        size += list.size();
        context.check_size(size).map_err(|error| error.in_file(file))?;
        lists.push(list);
    }
    Ok(lists)
}

fn names_of(grid: &Grid) -> Option<&[String]> {
    grid.row_names.as_deref().or(grid.column_names.as_deref())
}

fn list(file: &str, grid: &Grid, names: Option<&[String]>, context: &mut Context) -> Result<EdgeList> {
    check_vertex_count(grid.rows, context)?;
    let mut seen = HashSet::new();
    if let Some(name) = names.into_iter().flatten().find(|name| !seen.insert(*name)) {
        return Err(InputError::new(Code::ConflictingFields, format!("names two vertices {name:?}")));
    }
    let edges = edges(file, grid, context)?;
    if let Some(headings) =
        grid.column_names.as_deref().filter(|&headings| edges.is_directed && Some(headings) != names)
        && headings.iter().all(|heading| seen.contains(heading))
    {
        return Err(InputError::new(Code::ConflictingFields, "has its columns in another order than its rows"));
    }
    let vertices: Vec<Vertex> = match names {
        None => (0..grid.rows).map(Vertex::from).collect(),
        // The name "7" must become the same vertex as the number 7 in a list of edges that is read with it.
        Some(names) if context.reading.layout == Some(Layout::Edges) => {
            names.iter().map(|name| Vertex::named(name)).collect()
        }
        Some(names) => names.iter().map(|name| Vertex::Name(name.as_str().into())).collect(),
    };
    Ok(EdgeList {
        is_directed: edges.is_directed,
        ..EdgeList::from_indices(&vertices, &edges.pairs, vec![edges.weights], file)
    })
}

/// The edges of a square matrix.
pub(super) fn edges(file: &str, grid: &Grid, context: &mut Context) -> Result<Edges> {
    let (mut mirrors, mut diagonal) = (Mirrors::new(), vec![0.0; grid.rows]);
    for (row, column, value) in grid.real_entries()? {
        if row == column {
            diagonal[row] += value;
        } else {
            mirrors.entry((row.min(column), row.max(column))).or_default()[usize::from(row > column)] += value;
        }
    }
    let noise = ROUNDING_TOLERANCE * mirrors.values().flatten().fold(0.0, |largest, value| value.abs().max(largest));
    let is_empty = |side: usize| mirrors.values().all(|cells| cells[side] == 0.0);
    let (is_triangular, side) = (is_empty(0) != is_empty(1), usize::from(is_empty(0)));
    if is_triangular {
        context.remarks.push(remarks::graph::triangular_matrix(file));
        for cells in mirrors.values_mut() {
            *cells = [cells[side]; 2];
        }
    }
    if is_negated(&mirrors, noise)? {
        for cell in mirrors.values_mut().flatten() {
            *cell = -*cell;
        }
        context.remarks.push(remarks::graph::laplacian(file, &surpluses(&mirrors, &diagonal)?));
    }

    let differ = |[above, below]: &[f64; 2]| (above - below).abs() > SYMMETRY_TOLERANCE * above.max(*below) + noise;
    let mut edges = Edges { is_directed: mirrors.values().any(differ), ..Edges::default() };
    for ((u, v), [above, below]) in mirrors {
        let arcs = [([u, v], above), ([v, u], if edges.is_directed { below } else { 0.0 })];
        for (pair, weight) in arcs.into_iter().filter(|&(_, weight)| weight > 0.0) {
            edges.pairs.push(pair);
            edges.weights.push(weight);
        }
    }
    Ok(edges)
}

/// Whether the cells are negative, as a Laplacian's are. A mixture of signs is refused.
fn is_negated(mirrors: &Mirrors, noise: f64) -> Result<bool> {
    let negative = || mirrors.iter().filter(|(_, cells)| cells[0].min(cells[1]) < -noise);
    let Some((&(u, v), cells)) = negative().next() else { return Ok(false) };
    if mirrors.values().flatten().all(|&value| value <= noise) {
        return Ok(true);
    }
    let cause = format!(
        "has the negative weight {}, one of {} such edges. Take absolute values, or set them to zero to drop \
         those edges",
        cells[0].min(cells[1]),
        negative().count()
    );
    Err(at_cell(Code::WeightNotPositive, u, v, cause))
}

/// Checks that the diagonal dominates the rows, or for a directed graph the columns, and returns each surplus.
fn surpluses(weights: &Mirrors, diagonal: &[f64]) -> Result<Vec<f64>> {
    let degrees_by = |side: usize| {
        let mut degrees = vec![0.0; diagonal.len()];
        for (&(u, v), cells) in weights {
            degrees[u] += cells[side];
            degrees[v] += cells[1 - side];
        }
        degrees
    };
    let short_row =
        |degrees: &[f64]| (0..degrees.len()).find(|&row| diagonal[row] < (1.0 - DIAGONAL_TOLERANCE) * degrees[row]);
    let Some(degrees) = [0, 1].into_iter().map(degrees_by).find(|degrees| short_row(degrees).is_none()) else {
        let cause = format!(
            "has nothing positive off its diagonal, but is no Laplacian: in row {} the diagonal is less than the other \
             cells add up to. If those are the weights, negate the matrix; its diagonal is then ignored",
            short_row(&degrees_by(0)).unwrap_or(0) + 1
        );
        return Err(InputError::new(Code::WeightNotPositive, cause));
    };
    let surpluses = diagonal.iter().zip(degrees).filter(|&(&cell, degree)| cell > (1.0 + SYMMETRY_TOLERANCE) * degree);
    Ok(surpluses.map(|(cell, degree)| cell - degree).collect())
}

/// Whether a file that was given as a list of edges is really an adjacency matrix.
///
/// It must be square and numeric, and have a zero diagonal, only zeros and ones, symmetry, or row names that repeat the
/// header. In the last case this sets the frame's `has_index`.
pub(super) fn is_a_matrix(frame: &mut DataFrame, context: &mut Context) -> bool {
    let (order, reading) = (frame.height(), context.reading);
    let has_names = frame.width() == order + 1
        && frame.header.as_ref().is_some_and(|names| frame.column(0).eq(names[1..].iter().map(String::as_str)));
    let is_ruled_out = reading.as_first_release() || !reading.columns.is_empty() || !reading.layer.is_empty();
    if is_ruled_out
        || order < 3
        || !(has_names || (frame.width() == order && !frame.has_index))
        || frame.named_ends().is_some()
    {
        return false;
    }
    let columns: Vec<usize> = (usize::from(has_names)..frame.width()).collect();
    let Ok(numbers) = frame.numbers(&columns, context) else { return false };
    let cell = |row: usize, column: usize| numbers[row * order + column].re;
    let cells = || (0..order).flat_map(|row| (0..order).map(move |column| (row, column)));
    let is_symmetric = cells()
        .all(|(u, v)| (cell(u, v) - cell(v, u)).abs() <= SYMMETRY_TOLERANCE * cell(u, v).abs() + ROUNDING_TOLERANCE);
    // The three rows of a weighted triangle can be symmetric by chance.
    let could_be_a_triangle = order == 3 && (0..order).all(|row| cell(row, 2) > 0.0 && cell(row, 0).fract() == 0.0);
    let is_matrix = (has_names && !is_number(frame.cell(0, 0)))
        || (0..order).all(|row| cell(row, row) == 0.0)
        || cells().all(|(u, v)| cell(u, v) == 0.0 || cell(u, v) == 1.0)
        || (is_symmetric && !could_be_a_triangle);
    frame.has_index |= is_matrix && has_names;
    is_matrix
}
