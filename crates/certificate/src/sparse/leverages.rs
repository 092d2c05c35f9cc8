//! The leverages of a few edges, and the lower bound that those of a cut give.

use rayon::prelude::*;
use signwalk_numerics::laplacian::{Double, Lanes};

use super::{Layout, Sheet, SparseCheck};
use crate::exact::gamma;
use crate::trees::pieces_cut_off;

const SOLVE_STEPS: usize = 100;
const TOLERANCE: f64 = 1e-4;

impl Sheet {
    fn estimates(&self) -> &[f32] {
        self.estimates.get_or_init(|| self.laplacian.leverages(1))
    }

    /// From below, for some of the layout's edges under `weights`. Any potentials prove that an edge's leverage is at
    /// least its share of their energy, so the solve is not trusted.
    fn leverages(&self, weights: &[f64], edges: &[usize]) -> Vec<f64> {
        let (laplacian, topology) = (&self.laplacian, &self.laplacian.topology);
        let ends = |edge: usize| topology.ends[edge].map(|end| end as usize);
        // Scaling may have rounded the lightest down.
        let ample: Vec<f64> = weights.iter().map(|weight| weight + f64::MIN_POSITIVE).collect();
        let of_block = |edges: &[usize]| {
            let mut currents = vec![Double::default(); laplacian.vertices()];
            for (lane, &edge) in edges.iter().enumerate() {
                let ([u, v], size) = (ends(edge), laplacian.weights[edge].sqrt());
                (currents[u].0[lane], currents[v].0[lane]) = (size, -size);
            }
            let z = laplacian.solve(currents, SOLVE_STEPS, TOLERANCE);
            let energies = topology.energies(&ample, &z);
            let share = |(lane, &edge): (usize, &usize)| {
                let ([u, v], weight) = (ends(edge), weights[edge]);
                let own = weight * (z[u].0[lane] - z[v].0[lane]).powi(2);
                let is_sound = weight.is_normal() && own > 1e-100 && (own + energies.0[lane]).is_finite();
                if is_sound { own / energies.0[lane] * (1.0 - 2.0 * gamma(ample.len() + 12)) } else { 0.0 }
            };
            edges.iter().enumerate().map(share).collect::<Vec<f64>>()
        };
        edges.par_chunks(Double::COUNT).flat_map_iter(of_block).collect()
    }
}

impl SparseCheck<'_> {
    fn sheets(&self) -> Vec<(&Layout, &Sheet)> {
        let layouts = self.parts.iter().map(|part| &**part.layout());
        layouts.flat_map(|layout| layout.sheets.iter().map(move |sheet| (layout, sheet))).collect()
    }

    /// For each of the input's edges, about its largest leverage over the weightings.
    pub fn leverage_estimates(&self) -> Vec<f64> {
        let mut largest = vec![0.0f64; self.graph.edges.len()];
        let estimated: Vec<_> =
            self.sheets().into_par_iter().map(|(layout, sheet)| (layout, sheet.estimates())).collect();
        for (layout, estimates) in estimated {
            for (&edge, &estimate) in layout.edges.iter().zip(estimates) {
                largest[edge] = largest[edge].max(estimate.into());
            }
        }
        largest
    }

    /// The largest leverage among the edges whose estimates are highest.
    pub(crate) fn largest_leverage(&self) -> f64 {
        // As for a layout, the work is not done inside `get_or_init`.
        let largest = self.largest_leverage.get().copied().unwrap_or_else(|| self.find_largest_leverage());
        *self.largest_leverage.get_or_init(|| largest)
    }

    fn find_largest_leverage(&self) -> f64 {
        if self.parts.iter().any(|part| !part.support.graph.bridges().is_empty()) {
            return 1.0;
        }
        let of_sheet = |(_, sheet): (&Layout, &Sheet)| {
            let estimates = sheet.estimates();
            let mut edges: Vec<usize> = (0..estimates.len()).collect();
            let place = Double::COUNT.min(edges.len()) - 1;
            edges.select_nth_unstable_by(place, |&a, &b| estimates[b].total_cmp(&estimates[a]).then(a.cmp(&b)));
            sheet.leverages(&sheet.laplacian.weights, &edges[..=place]).into_iter().fold(0.0, f64::max)
        };
        self.sheets().into_par_iter().map(of_sheet).reduce(|| 0.0, f64::max)
    }

    /// Every spanning tree holds an edge of the cut, and is at least as thick as that edge's leverage in any weighting.
    pub(crate) fn cut_bound(&self, cut: &[usize]) -> Result<f64, String> {
        if pieces_cut_off(self.graph, cut)?.0 == 0 {
            return Err("the graph stays as connected as it was without those edges".into());
        }
        let mut is_cut = vec![false; self.graph.edges.len()];
        for &edge in cut {
            is_cut[edge] = true;
        }
        let mut largest = vec![0.0f64; is_cut.len()];
        for (layout, sheet) in self.sheets() {
            let places: Vec<usize> = (0..layout.edges.len()).filter(|&place| is_cut[layout.edges[place]]).collect();
            let weights = sheet.weights();
            // Raising one side of the cut proves the same of a tree's edges in it, by their share of its weight.
            let total: f64 = places.iter().map(|&place| weights[place] + f64::MIN_POSITIVE).sum();
            for (&place, solved) in places.iter().zip(sheet.leverages(weights, &places)) {
                let share = (weights[place] - f64::MIN_POSITIVE) / total * (1.0 - gamma(2 * places.len()));
                let edge = layout.edges[place];
                largest[edge] = largest[edge].max(solved).max(share);
            }
        }
        Ok(cut.iter().filter(|&&edge| self.graph.is_proper(edge)).map(|&edge| largest[edge]).fold(1.0, f64::min))
    }
}
