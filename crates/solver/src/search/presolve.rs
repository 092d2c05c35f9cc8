//! What can be settled before any search: zero labels are dropped, labels that share no coordinate are searched apart,
//! and identical labels are paired up. The paper's walks are shown on the whole input, with the paper's exponent.

use std::collections::HashMap;

use signwalk_model::{Incidence, Matrices, Sparse};
use signwalk_numerics::Components;

use crate::family::{DenseFamily, DiagonalFamily, Factors};
use crate::linalg::max_abs;
use crate::random::fingerprint;

/// More independent parts than this share blocks, so that a search is not set up for each of thousands.
const MOST_BLOCKS: usize = 8;
/// A block has at least this many labels, unless it is the only one.
const FEWEST_LABELS: usize = 12;

/// Labels that can be signed without regard to the others.
pub(super) struct Block<F> {
    pub family: F,
    /// Their places in the input.
    pub labels: Vec<usize>,
    /// One of the family's units, in the input's.
    pub unit: f64,
    /// Equal for identical labels. A chance collision only costs one walk its good start.
    fingerprints: Vec<u64>,
}

impl<F> Block<F> {
    /// Opposite signs for each pair of identical labels, and zero for the labels left over.
    pub fn cancelling_signs(&self) -> Vec<f64> {
        let mut signs = vec![0.0; self.labels.len()];
        let mut waiting = HashMap::new();
        for (label, &fingerprint) in self.fingerprints.iter().enumerate() {
            if let Some(twin) = waiting.insert(fingerprint, label) {
                (signs[twin], signs[label]) = (1.0, -1.0);
                waiting.remove(&fingerprint);
            }
        }
        signs
    }
}

/// Groups the nonzero labels so that no two groups touch the same coordinate, the largest group first. With
/// `whole` they all form one group.
fn groups<I: Iterator<Item = usize>>(
    labels: usize,
    coordinates: usize,
    whole: bool,
    support: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    let mut components = Components::new(coordinates);
    let mut anchors = Vec::new();
    for label in 0..labels {
        let mut support = support(label);
        let Some(anchor) = support.next() else { continue };
        support.for_each(|coordinate| _ = components.join(anchor, coordinate));
        anchors.push((label, anchor));
    }
    let mut parts = vec![Vec::new(); coordinates];
    anchors.into_iter().for_each(|(label, anchor)| parts[if whole { 0 } else { components.find(anchor) }].push(label));
    parts.retain(|part| !part.is_empty());
    parts.sort_by_key(|part| std::cmp::Reverse(part.len()));

    let mut groups: Vec<Vec<usize>> = Vec::new();
    for part in parts {
        let count = groups.len();
        match groups.iter_mut().min_by_key(|group| group.len()) {
            Some(smallest) if count == MOST_BLOCKS || smallest.len() < FEWEST_LABELS => smallest.extend(part),
            _ => groups.push(part),
        }
    }
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups
}

pub(super) fn matrices(matrices: &Matrices, kept: Option<Vec<usize>>, as_in_paper: bool) -> Vec<Block<DenseFamily>> {
    let (factors, unit) = Factors::of(matrices, kept);
    let entries = |label: usize| factors.label(label).iter().enumerate().map(|(index, &value)| (index, value));
    let support = |label: usize| entries(label).filter(|entry| entry.1 != 0.0).map(|entry| entry.0 % factors.order);
    let block = |labels: Vec<usize>| {
        let (normalised, norm) = factors.restricted(&labels).normalised(matrices.whiten);
        let nonzero: Vec<usize> = (0..labels.len()).filter(|&index| normalised.rank(index) > 0).collect();
        let family =
            DenseFamily::new(if nonzero.len() < labels.len() { normalised.restricted(&nonzero) } else { normalised });
        let labels: Vec<usize> = nonzero.iter().map(|&index| labels[index]).collect();
        // A vector and its negative are one matrix.
        let way = |label: usize| entries(label).find(|entry| entry.1 != 0.0).map_or(1.0, |entry| entry.1.signum());
        let fingerprints = labels
            .iter()
            .map(|&label| (label, way(label)))
            .map(|(label, way)| fingerprint(entries(label).map(|(index, value)| (index, way * value))));
        Block {
            family,
            unit: if matrices.whiten { 1.0 } else { unit * norm },
            fingerprints: fingerprints.collect(),
            labels,
        }
    };
    groups(factors.labels(), factors.order, as_in_paper, support)
        .into_iter()
        .map(block)
        .filter(|block| !block.labels.is_empty())
        .collect()
}

/// Every row sum is a multiple of `step`, unless that is zero.
pub(super) fn incidence(incidence: &Incidence, step: f64, as_in_paper: bool) -> Vec<Block<DiagonalFamily>> {
    let (columns, negligible) = (incidence.rows.transposed(), 1e-100 * max_abs(&incidence.rows.values));
    let entries = |label: usize| columns.entries(label).filter(move |entry| entry.1.abs() > negligible);
    let block = |labels: Vec<usize>| {
        let mut sizes = vec![0.0; columns.width];
        labels.iter().flat_map(|&label| entries(label)).for_each(|(row, value)| sizes[row] += value.abs());
        let (unit, mut rows) = (max_abs(&sizes), 0);
        let places: Vec<usize> = sizes.iter().map(|&size| (rows, rows += usize::from(size > 0.0)).0).collect();
        let scaled = labels.iter().map(|&label| entries(label).map(|(row, value)| (places[row], value / unit)));
        let family = DiagonalFamily::new(Sparse::from_lines(rows, scaled), !as_in_paper).with_step(step / unit);
        Block { family, unit, fingerprints: labels.iter().map(|&label| fingerprint(entries(label))).collect(), labels }
    };
    groups(columns.lines(), columns.width, as_in_paper, |label| entries(label).map(|entry| entry.0))
        .into_iter()
        .map(block)
        .collect()
}
