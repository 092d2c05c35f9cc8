//! The picture of a sparsifier: its multipliers, and its spectrum against the whole, beside that of sampling.

use serde::Serialize;
use signwalk_certificate::{Checker, MatrixCheck, Reweighting};
use signwalk_model::{Graph, Problem};
use utoipa::ToSchema;

use super::density::quantiles;
use super::{median_by, sample_count, spectrum, thinned};
use crate::family::{Family, GraphFamily, Part};
use crate::linalg::{Eigen, max_abs};
use crate::probes::{GraphProbes, Probed, VectorProbes};
use crate::random::Random;
use crate::sparsify::{Items, MEASURING_STEPS};
use crate::tree::Block;

/// The size, the multipliers and the spectrum of a sparsifier.
#[derive(Serialize, ToSchema)]
pub(super) struct SparsifierPicture {
    /// How many items, which are edges or matrices, there are in all.
    #[serde(rename = "labels")]
    items: usize,
    /// How many of them are kept.
    kept: usize,
    /// The multipliers in ascending order. Of more than 2,000, it has that many evenly spaced order statistics.
    multipliers: Vec<f64>,
    /// The sparsifier's eigenvalues against the whole, ascending, which would all be 1 if it had no error. A graph's
    /// are those of the weighting with the largest error.
    spectrum: Vec<f64>,
    /// The same for the sample whose error is `random_value`.
    random_spectrum: Vec<f64>,
    /// Whether the two are evenly spaced quantiles of an estimate, as for a large graph, and not the eigenvalues.
    is_estimated: bool,
}

impl SparsifierPicture {
    /// Returns the picture, and the median error of some samples by leverage that have as many items.
    pub fn of(problem: &Problem, answer: &Reweighting) -> Option<(Self, f64)> {
        let Checker::Sparsifier(family, _) = Checker::new(problem) else { return None };
        let mut dense = vec![0.0; problem.items()];
        for (&item, &multiplier) in answer.kept.iter().zip(&answer.multipliers) {
            dense[item] = multiplier;
        }
        let (kept, samples) = (answer.kept.len(), sample_count(problem));
        let ([spectrum, random_spectrum], random_value) = match &*family {
            Checker::Matrices(check) => of_matrices(check, &dense, kept, samples),
            other => of_graph(other.graph()?, &dense, kept, samples),
        };
        let mut multipliers = answer.multipliers.clone();
        multipliers.sort_by(f64::total_cmp);
        let picture = Self {
            items: family.graph().map_or(problem.items(), |graph| graph.proper_edges().count()),
            kept,
            multipliers: thinned(multipliers),
            spectrum: thinned(spectrum),
            random_spectrum: thinned(random_spectrum),
            is_estimated: family.graph().is_some_and(Graph::is_large),
        };
        Some((picture, random_value))
    }
}

/// The sample of the median error, with that error.
fn median_sample(items: &Items<impl Probed>, keep: usize, samples: usize) -> (f64, Vec<f64>) {
    let mut random = Random::new(0);
    let sample = |_| {
        let mut multipliers = items.sampled(keep, &mut random);
        (items.centre(&mut multipliers, MEASURING_STEPS), multipliers.into_iter().map(f64::from).collect())
    };
    median_by((0..samples).map(sample).collect())
}

fn of_matrices(check: &MatrixCheck, multipliers: &[f64], kept: usize, samples: usize) -> ([Vec<f64>; 2], f64) {
    let (error, sample) = median_sample(&Items::new(&VectorProbes::new(check.input, check), []), kept, samples);
    let of = |multipliers: &[f64]| match check.order() {
        0 => Vec::new(),
        _ => spectrum(check.sum(multipliers).mid, check.is_complex()),
    };
    ([of(multipliers), of(&sample)], error)
}

fn of_graph(graph: &Graph, multipliers: &[f64], kept: usize, samples: usize) -> ([Vec<f64>; 2], f64) {
    let Block { network, input_edges, .. } = Block::whole(graph);
    let probes = GraphProbes::new(&network, 2);
    let (error, sample) = median_sample(&Items::new(&probes, network.kept_edges()), kept, samples);
    let dense = (!graph.is_large()).then(|| GraphFamily::new(network));
    let of = |multipliers: &[f64]| {
        let excesses: Vec<f64> = multipliers.iter().map(|multiplier| multiplier - 1.0).collect();
        let spectra: Vec<Vec<f64>> = match &dense {
            Some(family) => {
                let order = family.network.order();
                let blocks = family.summed(Part::Mass, &excesses);
                blocks.chunks(order * order).map(|block| Eigen::new(order).spectrum(block, order).to_vec()).collect()
            }
            None => probes.weightings.iter().map(|weighting| quantiles(weighting, &excesses)).collect(),
        };
        let widest = spectra.into_iter().max_by(|a, b| max_abs(a).total_cmp(&max_abs(b))).unwrap_or_default();
        widest.into_iter().map(|excess| 1.0 + excess).collect()
    };
    let own: Vec<f64> = input_edges.iter().map(|&edge| multipliers[edge]).collect();
    ([of(&own), of(&sample)], error)
}
