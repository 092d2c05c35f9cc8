//! What can be settled before any search: zero items are dropped, items that share no coordinate are searched apart,
//! and identical items are paired up. The paper's walks are shown on the whole input, with the paper's exponent.

use std::collections::HashMap;

use signwalk_model::{Incidence, Matrices, Sparse};
use signwalk_numerics::Components;

use crate::family::{DenseFamily, DiagonalFamily, Factors};
use crate::linalg::max_abs;
use crate::random::fingerprint;

/// Further connected components join the smallest subproblem, so that a search is not set up for each of thousands.
const MAX_SUBPROBLEMS: usize = 8;
/// A subproblem has at least this many items, unless it is the only one.
const FEWEST_ITEMS: usize = 12;

/// Items that can be signed without regard to the others.
pub(super) struct Subproblem<F> {
    pub family: F,
    /// Their places in the input.
    pub items: Vec<usize>,
    /// A value of 1 in `family` is this much in the input.
    pub scale: f64,
    /// Equal for identical items. A chance collision only costs one walk its good start.
    fingerprints: Vec<u64>,
}

impl<F> Subproblem<F> {
    /// Opposite signs for each pair of identical items, and zero for the items left over.
    pub fn cancelling_signs(&self) -> Vec<f64> {
        let mut signs = vec![0.0; self.items.len()];
        let mut waiting = HashMap::new();
        for (item, &fingerprint) in self.fingerprints.iter().enumerate() {
            if let Some(twin) = waiting.insert(fingerprint, item) {
                (signs[twin], signs[item]) = (1.0, -1.0);
                waiting.remove(&fingerprint);
            }
        }
        signs
    }
}

/// Groups the nonzero items so that no two groups touch the same coordinate, the largest group first. With
/// `whole` they all form one group.
fn groups<I: Iterator<Item = usize>>(
    items: usize,
    coordinates: usize,
    whole: bool,
    support: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    let mut components = Components::new(coordinates);
    let mut anchors = Vec::new();
    for item in 0..items {
        let mut support = support(item);
        let Some(anchor) = support.next() else { continue };
        for coordinate in support {
            components.join(anchor, coordinate);
        }
        anchors.push((item, anchor));
    }
    let mut connected = vec![Vec::new(); coordinates];
    for (item, anchor) in anchors {
        connected[if whole { 0 } else { components.find(anchor) }].push(item);
    }
    connected.retain(|component| !component.is_empty());
    connected.sort_by_key(|component| std::cmp::Reverse(component.len()));

    let mut groups: Vec<Vec<usize>> = Vec::new();
    for component in connected {
        let count = groups.len();
        match groups.iter_mut().min_by_key(|group| group.len()) {
            Some(smallest) if count == MAX_SUBPROBLEMS || smallest.len() < FEWEST_ITEMS => smallest.extend(component),
            _ => groups.push(component),
        }
    }
    for group in &mut groups {
        group.sort_unstable();
    }
    groups
}

pub(super) fn matrices(
    matrices: &Matrices,
    kept: Option<Vec<usize>>,
    as_in_paper: bool,
) -> Vec<Subproblem<DenseFamily>> {
    let (factors, scale) = Factors::of(matrices, kept);
    let entries = |item: usize| factors.item(item).iter().enumerate().map(|(index, &value)| (index, value));
    let support = |item: usize| entries(item).filter(|entry| entry.1 != 0.0).map(|entry| entry.0 % factors.order);
    let subproblem = |items: Vec<usize>| {
        let (normalised, norm) = factors.restricted(&items).normalised(matrices.whiten);
        let nonzero: Vec<usize> = (0..items.len()).filter(|&index| normalised.rank(index) > 0).collect();
        let family =
            DenseFamily::new(if nonzero.len() < items.len() { normalised.restricted(&nonzero) } else { normalised });
        let items: Vec<usize> = nonzero.iter().map(|&index| items[index]).collect();
        // A vector and its negative are one matrix.
        let orientation =
            |item: usize| entries(item).find(|entry| entry.1 != 0.0).map_or(1.0, |entry| entry.1.signum());
        let fingerprints = items
            .iter()
            .map(|&item| (item, orientation(item)))
            .map(|(item, orientation)| fingerprint(entries(item).map(|(index, value)| (index, orientation * value))));
        Subproblem {
            family,
            scale: if matrices.whiten { 1.0 } else { scale * norm },
            fingerprints: fingerprints.collect(),
            items,
        }
    };
    groups(factors.items(), factors.order, as_in_paper, support)
        .into_iter()
        .map(subproblem)
        .filter(|subproblem| !subproblem.items.is_empty())
        .collect()
}

/// Every row sum is a multiple of `step`, unless that is zero.
pub(super) fn incidence(incidence: &Incidence, step: f64, as_in_paper: bool) -> Vec<Subproblem<DiagonalFamily>> {
    let columns = incidence.rows.transposed();
    let negligible = 1e-100 * max_abs(&incidence.rows.values);
    let entries = |item: usize| columns.entries(item).filter(move |entry| entry.1.abs() > negligible);
    let subproblem = |items: Vec<usize>| {
        let mut sizes = vec![0.0; columns.width];
        for (row, value) in items.iter().flat_map(|&item| entries(item)) {
            sizes[row] += value.abs();
        }
        let scale = max_abs(&sizes);
        // The rows that these items touch are numbered anew.
        let mut places = Vec::with_capacity(sizes.len());
        let mut rows = 0;
        for &size in &sizes {
            places.push(rows);
            rows += usize::from(size > 0.0);
        }
        let scaled = items.iter().map(|&item| entries(item).map(|(row, value)| (places[row], value / scale)));
        let family = DiagonalFamily::new(Sparse::from_lines(rows, scaled), !as_in_paper).with_step(step / scale);
        Subproblem {
            family,
            scale,
            fingerprints: items.iter().map(|&item| fingerprint(entries(item))).collect(),
            items,
        }
    };
    groups(columns.lines(), columns.width, as_in_paper, |item| entries(item).map(|entry| entry.0))
        .into_iter()
        .map(subproblem)
        .collect()
}
