//! The search for witnesses among the rows of an incidence matrix.
//!
//! Parity and heavy entries take one pass over the rows. An odd cycle is found by union-find on the double cover of the
//! signed graph whose edges are the rows of two entries, and then by a breadth-first search for its rows.

use std::collections::VecDeque;

use signwalk_certificate::{IncidenceCheck, Witness};
use signwalk_model::Sparse;
use signwalk_numerics::Components;

/// Returns the best row by parity, the best by a heavy entry, and the best odd cycle, where there are such.
pub(super) fn witnesses(check: &IncidenceCheck) -> impl Iterator<Item = Witness> {
    let rows = check.rows;
    let sizes = |row: usize| rows.entries(row).map(|(item, value)| (item, value.abs()));

    // A row's common divisor is at most its smallest entry, so most rows can be skipped.
    let mut parity_bound = 0.0;
    let mut parity = None;
    for row in 0..rows.lines() {
        if sizes(row).all(|(_, size)| size > parity_bound) {
            let bound = check.parity_bound(row).unwrap_or(0.0);
            if bound > parity_bound {
                parity_bound = bound;
                parity = Some(Witness::RowParity { row });
            }
        }
    }

    let excess = |row: usize| {
        let (item, size) = sizes(row).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((2.0 * size - sizes(row).map(|(_, size)| size).sum::<f64>(), Witness::HeavyEntry { row, label: item }))
    };
    let heavy = (0..rows.lines()).filter_map(excess).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, witness)| witness);
    [parity, heavy, odd_cycle(rows)].into_iter().flatten()
}

/// Returns the row whose total is furthest from being divisible by the shares.
pub(super) fn hardest_to_share(check: &IncidenceCheck, shares: &[f64]) -> Option<Witness> {
    let bounds = (0..check.rows.lines()).map(|row| (check.rounding_bound(row, shares).unwrap_or(0.0), row));
    bounds.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, row)| Witness::RowRounding { row })
}

/// Takes the rows of two entries, the largest first, as constraints on their items until they contradict each other.
/// Node `2i` stands for `xᵢ = 1` and node `2i + 1` for `xᵢ = −1`.
fn odd_cycle(rows: &Sparse) -> Option<Witness> {
    // Each such row, the size of its sum if it fails to cancel, and the two nodes that its cancelling makes equal.
    let mut pairs: Vec<(usize, f64, [usize; 2])> = Vec::new();
    for row in 0..rows.lines() {
        if let (&[i, j], &[a, b]) = rows.line(row) {
            pairs.push((
                row,
                a.abs() + b.abs(),
                [2 * i as usize, 2 * j as usize + usize::from((a > 0.0) == (b > 0.0))],
            ));
        }
    }
    if pairs.len() < 2 {
        return None;
    }
    pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut components = Components::new(2 * rows.width);
    let last = pairs.iter().position(|&(_, _, [u, v])| {
        components.join(u, v);
        components.join(u ^ 1, v ^ 1);
        components.find(u) == components.find(u ^ 1)
    })?;

    let mut neighbours = vec![Vec::new(); 2 * rows.width];
    for &(row, _, [u, v]) in &pairs[..=last] {
        for (from, to) in [(u, v), (v, u), (u ^ 1, v ^ 1), (v ^ 1, u ^ 1)] {
            neighbours[from].push((to, row));
        }
    }
    let start = pairs[last].2[0];
    let (mut reached_by, mut queue) = (vec![None; neighbours.len()], VecDeque::from([start]));
    while let Some(from) = queue.pop_front() {
        for &(to, row) in &neighbours[from] {
            if to != start && reached_by[to].is_none() {
                reached_by[to] = Some((from, row));
                queue.push_back(to);
            }
        }
    }
    let path = std::iter::successors(reached_by[start ^ 1], |&(from, _)| reached_by[from]);
    Some(Witness::OddCycle { rows: path.map(|(_, row)| row).collect() })
}
