//! A graph's edges as a family on probes.
//!
//! The probes are vertex potentials, one weighting after another, so no whitening is needed: `H·Z` is `L⁺L_c Z`, where
//! `L_c` is the Laplacian with each weight multiplied by its edge's coefficient. `L⁺` is applied roughly, by a few
//! steps of preconditioned conjugate gradients. Leverages are estimated from solves with random right-hand sides.

use std::sync::Arc;

use rayon::prelude::*;
use signwalk_numerics::laplacian::{
    Lanes, Laplacian, Order, RayleighAscent, Single, Topology, compress_range, dots, hidden_leverages, random_signs,
    vectorised,
};

use super::{Probed, Response};
use crate::budget::costs::probes as costs;
use crate::family::Network;
use crate::random::Seed;

/// The weights are compressed to this range, which differences of potentials can resolve in single precision.
const RANGE: f64 = 1e6;
/// The most batches of solves, of sixteen vectors each, that go into the estimates of the leverages.
const MAX_BATCHES: usize = 16;
/// A sweep's solve ends after this many steps, or at this tolerance. The probes are noisy, so a rough solve is enough.
const SOLVE_STEPS: usize = 3;
const SOLVE_TOLERANCE: f64 = 1e-3;
/// The steps of a closer solve on an expander. Its only preconditioner is its degrees, so a rough solve misses the few
/// slow modes, such as the cut between two communities, and those then decide the error.
const CLOSER_SOLVE_STEPS: usize = 6;
/// The number of edges whose lanes are summed together. A sum for each alone would cost more than fetching its ends.
const TILE: usize = 128;
/// The number of edges that makes a chunk worth a thread.
const CHUNK: usize = 512 * TILE;

pub(crate) struct GraphProbes {
    pub topology: Arc<Topology>,
    pub weightings: Vec<Weighting>,
    /// For each edge, whether an answer must hold it.
    pub must_keep: Arc<[bool]>,
    squares: Vec<f32>,
}

/// One weighting of the graph.
pub(crate) struct Weighting {
    /// The Laplacian of the whole graph, with bridges added where the weighting does not connect it.
    pub laplacian: Arc<Laplacian<Single>>,
    /// The weights in the edges' own matrices.
    pub weights: Vec<f32>,
    leverages: Vec<f32>,
    /// The most steps in the solve of a sweep.
    solve_steps: usize,
}

/// An estimate of the greatest eigenvalue, and potentials that are near its eigenvector in some lane.
#[derive(Default)]
pub(crate) struct TopEigenpair {
    pub value: f64,
    pub potentials: Vec<Single>,
}

impl GraphProbes {
    /// The network's edges must be in ascending order. The leverages come from this many `batches` of solves.
    pub fn new(network: &Network, batches: usize) -> Self {
        let ends = network.ends.iter().map(|ends| ends.map(|end| end as u32)).collect();
        let topology = Arc::new(Topology::new(network.vertices, ends));
        let weighting = |weights: &Vec<f64>| {
            let weights = compress_range(topology.vertices, &topology.ends, weights, RANGE);
            let laplacian = Arc::new(Laplacian::new(topology.clone(), &network.connecting(&weights), Order::Dissected));
            let own = |(leverage, &weight): (f32, &f64)| if weight > 0.0 { leverage } else { 0.0 };
            let leverages = laplacian.leverages(batches).into_iter().zip(&weights).map(own).collect();
            Weighting {
                laplacian,
                weights: weights.iter().map(|&weight| weight as f32).collect(),
                leverages,
                solve_steps: SOLVE_STEPS,
            }
        };
        let weightings = network.weightings.par_iter().map(weighting).collect();
        Self::of_weightings(topology, weightings, network.must_keep.as_slice().into())
    }

    /// Takes as many batches of solves as read about `edges` edges in all, so a small graph gets better leverages.
    pub fn with_leverage_budget(network: &Network, edges: usize) -> Self {
        Self::new(network, (edges / (network.weightings.len() * network.ends.len())).clamp(1, MAX_BATCHES))
    }

    fn of_weightings(topology: Arc<Topology>, weightings: Vec<Weighting>, must_keep: Arc<[bool]>) -> Self {
        let square = |edge: usize| weightings.iter().map(|weighting| weighting.leverages[edge].powi(2)).sum();
        Self { squares: (0..topology.ends.len()).map(square).collect(), topology, weightings, must_keep }
    }

    /// The family with each edge's matrix multiplied by its factor. The Laplacians of the whole graph stay as they are.
    pub fn scaled(&self, factors: &[f32]) -> Self {
        let scaled = |weighting: &Weighting| Weighting {
            laplacian: weighting.laplacian.clone(),
            weights: weighting.weighted(factors),
            leverages: weighting.leverages.iter().zip(factors).map(|(leverage, factor)| leverage * factor).collect(),
            solve_steps: weighting.solve_steps,
        };
        Self::of_weightings(self.topology.clone(), self.weightings.iter().map(scaled).collect(), self.must_keep.clone())
    }

    /// Raises the leverages that compressing the range of the weights has made too low. `given` are the weights
    /// from before the compression.
    pub fn with_hidden_leverages(self, given: impl Iterator<Item = Vec<f64>>) -> Self {
        let Self { topology, mut weightings, must_keep, .. } = self;
        for (weighting, weights) in weightings.iter_mut().zip(given) {
            let hidden = hidden_leverages(topology.vertices, &topology.ends, &weights, RANGE);
            for (leverage, hidden) in weighting.leverages.iter_mut().zip(hidden) {
                *leverage = leverage.max(hidden as f32);
            }
        }
        Self::of_weightings(topology, weightings, must_keep)
    }

    /// Solves more closely on expanders, for a search whose answer is judged by both ends of the spectrum.
    pub fn with_closer_solves(mut self) -> Self {
        for weighting in self.weightings.iter_mut().filter(|weighting| weighting.laplacian.is_expander()) {
            weighting.solve_steps = CLOSER_SOLVE_STEPS;
        }
        self
    }

    /// The cost of a product and a preconditioning in every weighting.
    pub fn step_cost(&self) -> f64 {
        let entries = |weighting: &Weighting| self.scatter() * weighting.laplacian.entries() as f64;
        self.weightings.iter().map(|weighting| costs::step(entries(weighting), self.topology.vertices)).sum()
    }

    /// Runs only the product, the solve and the noise of a sweep, as a benchmark's baseline.
    pub fn bare_sweep(&self, probes: &[Single]) {
        for (Weighting { laplacian, .. }, z) in self.weightings.iter().zip(probes.chunks(self.topology.vertices)) {
            let mut currents = vec![Single::default(); z.len()];
            self.topology.product(&laplacian.weights, z, &mut currents);
            laplacian.to_potentials(&mut laplacian.solve(currents, SOLVE_STEPS, 0.0));
        }
    }

    /// Estimates the greatest eigenvalue of `Σ cₑAₑ` by `steps` of Rayleigh-quotient ascent.
    pub fn top_eigenpair(&self, coefficients: &[f32], steps: usize) -> TopEigenpair {
        let top = |weighting: &Weighting| {
            let weights = weighting.weighted(coefficients);
            let mut ascent =
                RayleighAscent::new(&weighting.laplacian, &weights, Single::signs(0), weighting.noise(Seed(0)));
            for _ in 0..steps {
                ascent.step();
            }
            TopEigenpair { value: ascent.extreme(1.0), potentials: ascent.into_point() }
        };
        let higher = |a: TopEigenpair, b: TopEigenpair| if b.value > a.value { b } else { a };
        self.weightings.par_iter().map(top).reduce_with(higher).unwrap_or_default()
    }

    pub fn is_expander(&self) -> bool {
        self.weightings.iter().all(|weighting| weighting.laplacian.is_expander())
    }

    /// The factor by which scattered reads of memory slow this graph's products.
    pub fn scatter(&self) -> f64 {
        costs::scatter(self.is_expander(), self.topology.vertices)
    }
}

impl Weighting {
    pub fn weighted(&self, coefficients: &[f32]) -> Vec<f32> {
        self.weights.iter().zip(coefficients).map(|(weight, c)| weight * c).collect()
    }

    pub fn noise(&self, seed: Seed) -> Vec<Single> {
        let mut noise = random_signs(self.laplacian.vertices(), seed.0);
        self.laplacian.to_potentials(&mut noise);
        noise
    }

    /// Returns the images `Y`, their energy `Tr YᵀLY`, and each edge's [`Self::forms`].
    fn respond(&self, coefficients: &[f32], z: &[Single]) -> (Vec<Single>, f64, Vec<[f32; 2]>) {
        let mut currents = vec![Single::default(); z.len()];
        self.laplacian.topology.product(&self.weighted(coefficients), z, &mut currents);
        let y = self.laplacian.solve(currents.clone(), self.solve_steps, SOLVE_TOLERANCE);
        let energy = dots(&y, &currents).sum();
        let forms = self.forms(&y, z);
        (y, energy, forms)
    }

    /// For each edge, its gradient and its curvature: the mean of `yᵀAz`, and `ℓ·max(ℓ, mean of zᵀAz)`.
    fn forms(&self, y: &[Single], z: &[Single]) -> Vec<[f32; 2]> {
        let mut forms = vec![[0.0; 2]; self.weights.len()];
        forms.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, forms)| self.write_forms(chunk * CHUNK, y, z, forms));
        forms
    }

    /// Writes the [`Self::forms`] of the edges from `first` on.
    fn write_forms(&self, first: usize, y: &[Single], z: &[Single], forms: &mut [[f32; 2]]) {
        let ends = &self.laplacian.topology.ends[first..];
        let weights = &self.weights[first..];
        let leverages = &self.leverages[first..];
        vectorised(
            #[inline(always)]
            || {
                // The sixteen lanes are added up pairwise, for a whole tile at each stage.
                let mut eights = [[[0.0; 8]; 2]; TILE];
                let mut fours = [0.0; 8 * TILE];
                let mut twos = [0.0; 4 * TILE];
                let edges = ends.chunks(TILE).zip(weights.chunks(TILE)).zip(leverages.chunks(TILE));
                for (forms, ((ends, weights), leverages)) in forms.chunks_mut(TILE).zip(edges) {
                    for (eights, &[u, v]) in eights.iter_mut().zip(ends) {
                        let across = z[u as usize] - z[v as usize];
                        *eights = [fold_lanes((y[u as usize] - y[v as usize]) * across), fold_lanes(across * across)];
                    }
                    add_pairs(eights.as_flattened().as_flattened(), &mut fours);
                    add_pairs(&fours, &mut twos);
                    add_pairs(&twos, forms.as_flattened_mut());
                    for (([cross, own], weight), &leverage) in forms.iter_mut().zip(weights).zip(leverages) {
                        let share = weight / Single::COUNT as f32;
                        *cross *= share;
                        *own = leverage * if share * *own > leverage { share * *own } else { leverage };
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn fold_lanes(row: Single) -> [f32; 8] {
    let mut sums = [0.0; 8];
    for (lane, sum) in sums.iter_mut().enumerate() {
        *sum = row.0[lane] + row.0[lane + 8];
    }
    sums
}

#[inline(always)]
fn add_pairs(terms: &[f32], sums: &mut [f32]) {
    for (sum, [first, second]) in sums.iter_mut().zip(terms.as_chunks().0) {
        *sum = first + second;
    }
}

impl Probed for GraphProbes {
    fn squares(&self) -> &[f32] {
        &self.squares
    }

    fn leverages(&self) -> Vec<f32> {
        let largest =
            |edge: usize| self.weightings.iter().map(|weighting| weighting.leverages[edge]).fold(0.0, f32::max);
        (0..self.squares.len()).map(largest).collect()
    }

    fn rows(&self) -> usize {
        self.weightings.len() * self.topology.vertices
    }

    fn sweep_cost(&self) -> f64 {
        let steps = self.weightings.iter().map(|weighting| weighting.solve_steps).max().unwrap_or(SOLVE_STEPS);
        costs::graph_sweep(self.step_cost(), steps, self.weightings.len() * self.squares.len())
    }

    fn noise(&self, seed: Seed) -> Vec<Single> {
        let weightings = self.weightings.iter().zip(0..);
        weightings.map(|(weighting, index)| weighting.noise(seed.derive(index))).collect::<Vec<_>>().concat()
    }

    fn respond(&self, coefficients: &[f32], probes: &[Single]) -> Response {
        let weightings = self.weightings.par_iter().zip(probes.par_chunks(self.topology.vertices));
        let mut responses: Vec<_> = weightings.map(|(weighting, z)| weighting.respond(coefficients, z)).collect();
        let (mut images, mut energy, mut forms) = responses.remove(0);
        for (other_images, other_energy, other_forms) in responses {
            images.extend(other_images);
            energy += other_energy;
            for (sum, form) in forms.iter_mut().zip(other_forms) {
                *sum = [sum[0] + form[0], sum[1] + form[1]];
            }
        }
        Response { mean_square: energy / (Single::COUNT * images.len()) as f64, images, forms }
    }

    fn range(&self, coefficients: &[f32], steps: usize) -> [f64; 2] {
        let range = |weighting: &Weighting| {
            let weights = weighting.weighted(coefficients);
            // Half of the lanes seek each end of the spectrum.
            let mut ascent =
                RayleighAscent::new(&weighting.laplacian, &weights, Single::signs(0xff00), weighting.noise(Seed(0)));
            for _ in 0..steps {
                ascent.step();
            }
            [ascent.extreme(-1.0), ascent.extreme(1.0)]
        };
        let wider = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        self.weightings.par_iter().map(range).reduce_with(wider).unwrap_or_default()
    }
}
