//! Witnesses that a few rows of an incidence matrix give.

use std::collections::VecDeque;

use signwalk_certificate::{IncidenceCheck, Witness};
use signwalk_model::Sparse;
use signwalk_numerics::Components;

pub(super) fn witnesses(check: &IncidenceCheck) -> impl Iterator<Item = Witness> {
    let rows = check.rows;
    let sizes = |row: usize| rows.entries(row).map(|(item, value)| (item, value.abs()));

    // A row's common divisor is at most its smallest entry, so most rows need no look.
    let mut parity = (0.0, None);
    for row in 0..rows.lines() {
        if sizes(row).all(|(_, size)| size > parity.0) {
            let bound = check.parity_bound(row).unwrap_or(0.0);
            parity = if bound > parity.0 { (bound, Some(Witness::RowParity { row })) } else { parity };
        }
    }

    let excess = |row: usize| {
        let (item, size) = sizes(row).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((2.0 * size - sizes(row).map(|(_, size)| size).sum::<f64>(), Witness::HeavyEntry { row, label: item }))
    };
    let heavy = (0..rows.lines()).filter_map(excess).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, witness)| witness);
    [parity.1, heavy, odd_cycle(rows)].into_iter().flatten()
}

pub(super) fn hardest_to_share(check: &IncidenceCheck, shares: &[f64]) -> Option<Witness> {
    let bounds = (0..check.rows.lines()).map(|row| (check.rounding_bound(row, shares).unwrap_or(0.0), row));
    bounds.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, row)| Witness::RowRounding { row })
}

/// Takes the rows of two entries, the largest first, as constraints on their items until they contradict each other.
/// Node `2i` stands for `xᵢ = 1` and node `2i + 1` for `xᵢ = −1`.
fn odd_cycle(rows: &Sparse) -> Option<Witness> {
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

    let mut links = vec![Vec::new(); 2 * rows.width];
    for &(row, _, [u, v]) in &pairs[..=last] {
        [(u, v), (v, u), (u ^ 1, v ^ 1), (v ^ 1, u ^ 1)].into_iter().for_each(|(from, to)| links[from].push((to, row)));
    }
    let start = pairs[last].2[0];
    let (mut reached_by, mut queue) = (vec![None; links.len()], VecDeque::from([start]));
    while let Some(from) = queue.pop_front() {
        for &(to, row) in &links[from] {
            if to != start && reached_by[to].is_none() {
                reached_by[to] = Some((from, row));
                queue.push_back(to);
            }
        }
    }
    let path = std::iter::successors(reached_by[start ^ 1], |&(from, _)| reached_by[from]);
    Some(Witness::OddCycle { rows: path.map(|(_, row)| row).collect() })
}
