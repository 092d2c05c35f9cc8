//! A graph from adjacency matrices. Its edges are the nonzero cells above the diagonal, row by row.

use std::collections::BTreeMap;

use serde_json::Value;

use super::draft::{Data, Draft};
use super::grid::{Grid, at_cell, check_square};
use super::{Context, Result};
use crate::model::{Code, InputError};

/// Two mirror cells may differ by this share of their size, as after single precision, or by rounding beside the
/// largest cell.
const ASYMMETRY: f64 = 1e-6;
const ROUNDING: f64 = 1e-14;

type Weights = BTreeMap<(usize, usize), f64>;

pub(super) fn graph(grids: Vec<(String, Grid)>, context: &mut Context) -> Result<Draft> {
    let Some(first) = grids.first() else { return Err(InputError::new(Code::Empty, "holds no matrix")) };
    let names_of = |grid: &Grid| grid.row_names.clone().or_else(|| grid.column_names.clone());
    let names = grids.iter().find_map(|(_, grid)| names_of(grid));
    let vertex =
        |index: usize| names.as_ref().map_or_else(|| Value::from(index), |names| Value::from(names[index].as_str()));

    let mut weightings: Vec<Weights> = Vec::new();
    for (name, grid) in &grids {
        check_square(name, grid, first)?;
        let refuse = |code: Code, cause: String| Err(InputError::new(code, cause).in_file(name));
        if names_of(grid).is_some_and(|own| Some(own) != names) {
            return refuse(
                Code::ConflictingFields,
                "names other vertices than the files before it, or the same in another order".into(),
            );
        }
        let weights = weights(name, grid, context).map_err(|error| error.in_file(name))?;
        let expected = weightings.first().unwrap_or(&weights);
        if let Some(&(u, v)) =
            weights.keys().chain(expected.keys()).find(|edge| weights.contains_key(edge) != expected.contains_key(edge))
        {
            let cause = format!(
                "and {} have different edges: only one joins {} and {}. One tree must serve every weighting, so keep only \
                 the common edges, or give the missing ones a small positive weight",
                first.0,
                vertex(u),
                vertex(v)
            );
            return refuse(Code::WeightNotPositive, cause);
        }
        weightings.push(weights);
    }

    check_vertices(&weightings[0], first.1.rows, names.as_deref()).map_err(|error| error.in_file(&first.0))?;
    let edges = weightings[0].keys().map(|&(u, v)| [vertex(u), vertex(v)]).collect();
    let weightings = weightings.into_iter().map(|weights| weights.into_values().collect()).collect();
    let weighting_names = (grids.len() > 1).then(|| grids.iter().map(|(name, _)| name.clone()).collect());
    Ok(Draft { data: Data::Graph { edges, weightings, weighting_names }, names: None })
}

/// A list of edges could show neither a vertex without edges nor two with one name.
fn check_vertices(weights: &Weights, count: usize, names: Option<&[String]>) -> Result<()> {
    let mut joined = vec![false; count];
    weights.keys().for_each(|&(u, v)| (joined[u], joined[v]) = (true, true));
    if let Some(alone) = joined.iter().position(|&joined| !joined) {
        let cause =
            format!("has no edge in row {}, so the graph is not connected; remove that row and column", alone + 1);
        return Err(InputError::new(Code::DisconnectedGraph, cause));
    }
    let mut seen = std::collections::HashSet::new();
    match names.into_iter().flatten().find(|name| !seen.insert(*name)) {
        Some(name) => Err(InputError::new(Code::ConflictingFields, format!("names two vertices {name:?}"))),
        None => Ok(()),
    }
}

fn weights(name: &str, grid: &Grid, context: &mut Context) -> Result<Weights> {
    let mut pairs: BTreeMap<(usize, usize), [f64; 2]> = BTreeMap::new();
    for (row, column, value) in grid.real_entries()?.into_iter().filter(|entry| entry.0 != entry.1) {
        pairs.entry((row.min(column), row.max(column))).or_default()[usize::from(row > column)] += value;
    }
    let largest = pairs.values().flatten().fold(0.0, |top, value| value.abs().max(top));
    let negative = |pair: &[f64; 2]| pair[0].min(pair[1]) < -ROUNDING * largest;
    if let Some((&(u, v), pair)) = pairs.iter().find(|(_, pair)| negative(pair)) {
        if pairs.values().flatten().all(|&value| value <= ROUNDING * largest) {
            let cause = "looks like a Laplacian: nothing off its diagonal is positive. Negate it to get the adjacency matrix; the diagonal is ignored";
            return Err(InputError::new(Code::WeightNotPositive, cause));
        }
        let count = pairs.values().filter(|pair| negative(pair)).count();
        let cause = format!(
            "has the negative weight {}, one of {count} such edges. Take absolute values, or set them to zero to drop those edges",
            pair[0].min(pair[1])
        );
        return Err(at_cell(Code::WeightNotPositive, u, v, cause));
    }

    let is_empty = |side: usize| pairs.values().all(|pair| pair[side] == 0.0);
    if is_empty(0) != is_empty(1) {
        context.remarks.push(format!("{name} fills only one triangle, which was taken for the whole undirected graph"));
    } else if let Some((&(u, v), [above, below])) = pairs
        .iter()
        .find(|(_, [above, below])| (above - below).abs() > ASYMMETRY * above.max(*below) + ROUNDING * largest)
    {
        let cause = format!(
            "is {above}, but its mirror image is {below}. The graph must be undirected: average the matrix with its transpose"
        );
        return Err(at_cell(Code::NotHermitian, u, v, cause));
    }
    let side = usize::from(is_empty(0));
    Ok(pairs.into_iter().map(|(edge, pair)| (edge, pair[side])).filter(|&(_, weight)| weight > 0.0).collect())
}
