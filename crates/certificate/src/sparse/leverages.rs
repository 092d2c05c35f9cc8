//! The leverages of a few edges of a large graph, and the lower bound that those of a cut give.
//!
//! For any potentials `z`, an edge's leverage is at least its share `w·(zᵤ − zᵥ)² / zᵀLz` of their energy, with
//! equality when `z` is driven by a current across that edge. So an inexact solve gives a bound, and need not be
//! trusted.

use rayon::prelude::*;
use signwalk_numerics::laplacian::{Double, Lanes};

use super::{OrderedGraph, SparseCheck, Weighting};
use crate::exact::gamma;
use crate::trees::pieces_cut_off;

/// The most steps of conjugate gradients in one solve. Fewer could weaken the bounds that released results state.
const SOLVE_STEPS: usize = 100;
/// A solve ends once its residual has shrunk by this factor. A leverage's error is of the second order in it.
const TOLERANCE: f64 = 1e-4;
/// An edge's energy under this may have been spoilt by underflow, and proves nothing.
const LEAST_ENERGY: f64 = 1e-100;

impl Weighting {
    /// Rough estimates of all the edges' leverages.
    fn estimates(&self) -> &[f32] {
        self.estimates.get_or_init(|| self.laplacian.leverages(1))
    }

    /// Returns lower bounds on the leverages of some edges under `weights`.
    fn leverages(&self, weights: &[f64], edges: &[usize]) -> Vec<f64> {
        let laplacian = &self.laplacian;
        let topology = &laplacian.topology;
        let ends = |edge: usize| topology.ends[edge].map(|end| end as usize);
        // Scaling may have rounded the lightest weights down, so the total energy is taken with these.
        let rounded_up: Vec<f64> = weights.iter().map(|weight| weight + f64::MIN_POSITIVE).collect();
        let of_batch = |edges: &[usize]| {
            let mut currents = vec![Double::default(); laplacian.vertices()];
            for (lane, &edge) in edges.iter().enumerate() {
                let ([u, v], size) = (ends(edge), laplacian.weights[edge].sqrt());
                (currents[u].0[lane], currents[v].0[lane]) = (size, -size);
            }
            let z = laplacian.solve(currents, SOLVE_STEPS, TOLERANCE);
            let energies = topology.energies(&rounded_up, &z);
            let share = |(lane, &edge): (usize, &usize)| {
                let ([u, v], weight) = (ends(edge), weights[edge]);
                let own = weight * (z[u].0[lane] - z[v].0[lane]).powi(2);
                let is_sound = weight.is_normal() && own > LEAST_ENERGY && (own + energies.0[lane]).is_finite();
                if is_sound { own / energies.0[lane] * (1.0 - 2.0 * gamma(rounded_up.len() + 12)) } else { 0.0 }
            };
            edges.iter().enumerate().map(share).collect::<Vec<f64>>()
        };
        edges.par_chunks(Double::COUNT).flat_map_iter(of_batch).collect()
    }
}

impl SparseCheck<'_> {
    /// Every weighting, with its support's graph.
    fn weightings(&self) -> Vec<(&OrderedGraph, &Weighting)> {
        let graphs = self.supports.iter().map(|check| &**check.ordered());
        graphs.flat_map(|ordered| ordered.weightings.iter().map(move |weighting| (ordered, weighting))).collect()
    }

    /// For each of the input's edges, about its largest leverage over the weightings.
    pub fn leverage_estimates(&self) -> Vec<f64> {
        let mut largest = vec![0.0f64; self.graph.edges.len()];
        let estimated: Vec<_> =
            self.weightings().into_par_iter().map(|(ordered, weighting)| (ordered, weighting.estimates())).collect();
        for (ordered, estimates) in estimated {
            for (&edge, &estimate) in ordered.edges.iter().zip(estimates) {
                largest[edge] = largest[edge].max(estimate.into());
            }
        }
        largest
    }

    /// The largest leverage among the edges whose estimates are highest.
    pub(crate) fn largest_leverage(&self) -> f64 {
        // As in `SupportCheck::ordered`, the work is not done inside `get_or_init`.
        let largest = self.largest_leverage.get().copied().unwrap_or_else(|| self.find_largest_leverage());
        *self.largest_leverage.get_or_init(|| largest)
    }

    fn find_largest_leverage(&self) -> f64 {
        if self.supports.iter().any(|check| !check.support.graph.bridges().is_empty()) {
            return 1.0;
        }
        let of_weighting = |(_, weighting): (&OrderedGraph, &Weighting)| {
            let estimates = weighting.estimates();
            let mut edges: Vec<usize> = (0..estimates.len()).collect();
            let place = Double::COUNT.min(edges.len()) - 1;
            edges.select_nth_unstable_by(place, |&a, &b| estimates[b].total_cmp(&estimates[a]).then(a.cmp(&b)));
            weighting.leverages(&weighting.laplacian.weights, &edges[..=place]).into_iter().fold(0.0, f64::max)
        };
        self.weightings().into_par_iter().map(of_weighting).reduce(|| 0.0, f64::max)
    }

    /// Returns the bound from a cut. Every spanning tree holds an edge of the cut, and is at least as thick as that
    /// edge's leverage in any weighting.
    pub(crate) fn cut_bound(&self, cut: &[usize]) -> Result<f64, String> {
        if pieces_cut_off(self.graph, cut)?.0 == 0 {
            return Err("the graph stays as connected as it was without those edges".into());
        }
        let mut is_cut = vec![false; self.graph.edges.len()];
        for &edge in cut {
            is_cut[edge] = true;
        }
        let mut largest = vec![0.0f64; is_cut.len()];
        for (ordered, weighting) in self.weightings() {
            let places: Vec<usize> = (0..ordered.edges.len()).filter(|&place| is_cut[ordered.edges[place]]).collect();
            let weights = weighting.weights();
            // Raising one side of the cut proves the same of a tree's edges in it, by their share of its weight.
            let total: f64 = places.iter().map(|&place| weights[place] + f64::MIN_POSITIVE).sum();
            for (&place, solved) in places.iter().zip(weighting.leverages(weights, &places)) {
                let share = (weights[place] - f64::MIN_POSITIVE) / total * (1.0 - gamma(2 * places.len()));
                let edge = ordered.edges[place];
                largest[edge] = largest[edge].max(solved).max(share);
            }
        }
        Ok(cut.iter().filter(|&&edge| self.graph.is_proper(edge)).map(|&edge| largest[edge]).fold(1.0, f64::min))
    }
}
