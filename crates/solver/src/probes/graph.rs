//! A graph's edges. Probes are potentials, one weighting after another, and `H·Z` is `L⁺L_c Z`.

use std::sync::Arc;

use rayon::prelude::*;
use signwalk_numerics::laplacian::{
    Lanes, Laplacian, Order, RayleighAscent, Single, Topology, compress_range, dots, hidden_leverages, random_signs,
    vectorised,
};

use super::{Probed, Response, pull};
use crate::budget::costs::probes as costs;
use crate::family::Network;
use crate::random::Seed;

/// The range of levels that differences of potentials can hold in single precision.
const RANGE: f64 = 1e6;
/// The most blocks of solves, of sixteen vectors each, that go into the estimates of the leverages.
const MOST_BLOCKS: usize = 16;
/// A sweep needs no accuracy.
const SOLVE_STEPS: usize = 3;
/// The edges whose lanes are summed in one go. A sum for each alone would cost more than fetching its ends.
const RUN: usize = 128;
/// The edges that are worth a thread.
const PIECE: usize = 512 * RUN;

pub(crate) struct GraphProbes {
    pub topology: Arc<Topology>,
    pub sheets: Vec<Sheet>,
    squares: Vec<f32>,
}

/// One weighting.
pub(crate) struct Sheet {
    /// The whole, connected where the weighting is not.
    pub laplacian: Arc<Laplacian<Single>>,
    /// Those of the edges' own matrices.
    pub weights: Vec<f32>,
    leverages: Vec<f32>,
}

/// An eigenvalue, and potentials that are near its vector in some lane.
#[derive(Default)]
pub(crate) struct Top {
    pub value: f64,
    pub potentials: Vec<Single>,
}

impl GraphProbes {
    /// The network's edges must be in ascending order. Leverages come from `blocks` of solves.
    pub fn new(network: &Network, blocks: usize) -> Self {
        let ends = network.ends.iter().map(|ends| ends.map(|end| end as u32)).collect();
        let topology = Arc::new(Topology::new(network.vertices, ends));
        let sheet = |weights: &Vec<f64>| {
            let weights = compress_range(topology.vertices, &topology.ends, weights, RANGE);
            let laplacian = Arc::new(Laplacian::new(topology.clone(), &network.connecting(&weights), Order::Dissected));
            let own = |(leverage, &weight): (f32, &f64)| if weight > 0.0 { leverage } else { 0.0 };
            let leverages = laplacian.leverages(blocks).into_iter().zip(&weights).map(own).collect();
            Sheet { laplacian, weights: weights.iter().map(|&weight| weight as f32).collect(), leverages }
        };
        let sheets = network.weightings.par_iter().map(sheet).collect();
        Self::of_sheets(topology, sheets)
    }

    /// A small graph gets more solves for its leverages: as many blocks as visit about `edges` edges in all.
    pub fn reading(network: &Network, edges: usize) -> Self {
        Self::new(network, (edges / (network.weightings.len() * network.ends.len())).clamp(1, MOST_BLOCKS))
    }

    fn of_sheets(topology: Arc<Topology>, sheets: Vec<Sheet>) -> Self {
        let square = |edge: usize| sheets.iter().map(|sheet| sheet.leverages[edge].powi(2)).sum();
        Self { squares: (0..topology.ends.len()).map(square).collect(), topology, sheets }
    }

    /// The same whole, with each edge's matrix multiplied by its factor.
    pub fn scaled(&self, factors: &[f32]) -> Self {
        let sheet = |sheet: &Sheet| Sheet {
            laplacian: sheet.laplacian.clone(),
            weights: sheet.weighted(factors),
            leverages: sheet.leverages.iter().zip(factors).map(|(leverage, factor)| leverage * factor).collect(),
        };
        Self::of_sheets(self.topology.clone(), self.sheets.iter().map(sheet).collect())
    }

    /// With no leverage far under the one that the edge has in `weightings`, from which the network's were compressed.
    pub fn heeding(self, weightings: impl Iterator<Item = Vec<f64>>) -> Self {
        let Self { topology, mut sheets, .. } = self;
        for (sheet, weights) in sheets.iter_mut().zip(weightings) {
            let hidden = hidden_leverages(topology.vertices, &topology.ends, &weights, RANGE);
            sheet
                .leverages
                .iter_mut()
                .zip(hidden)
                .for_each(|(leverage, hidden)| *leverage = leverage.max(hidden as f32));
        }
        Self::of_sheets(topology, sheets)
    }

    /// The cost of a product and a preconditioning in every weighting.
    pub fn step_cost(&self) -> f64 {
        let entries = |sheet: &Sheet| self.scatter() * sheet.laplacian.entries() as f64;
        self.sheets.iter().map(|sheet| costs::step(entries(sheet), self.topology.vertices)).sum()
    }

    /// The product, the solve and the noise of a sweep, and nothing else.
    pub fn bare_sweep(&self, probes: &[Single]) {
        for (Sheet { laplacian, .. }, z) in self.sheets.iter().zip(probes.chunks(self.topology.vertices)) {
            let mut currents = vec![Single::default(); z.len()];
            self.topology.product(&laplacian.weights, z, &mut currents);
            laplacian.to_potentials(&mut laplacian.solve(currents, SOLVE_STEPS, 0.0));
        }
    }

    /// The greatest eigenvalue of `Σ cₑAₑ`, as so many `steps` of Rayleigh-quotient ascent find it.
    pub fn top(&self, coefficients: &[f32], steps: usize) -> Top {
        let top = |sheet: &Sheet| {
            let weights = sheet.weighted(coefficients);
            let mut ascent = RayleighAscent::new(&sheet.laplacian, &weights, Single::signs(0), sheet.noise(Seed(0)));
            for _ in 0..steps {
                ascent.step();
            }
            Top { value: ascent.extreme(1.0), potentials: ascent.into_point() }
        };
        let higher = |a: Top, b: Top| if b.value > a.value { b } else { a };
        self.sheets.par_iter().map(top).reduce_with(higher).unwrap_or_default()
    }

    pub fn is_expander(&self) -> bool {
        self.sheets.iter().all(|sheet| sheet.laplacian.is_expander())
    }

    pub fn scatter(&self) -> f64 {
        costs::scatter(self.is_expander(), self.topology.vertices)
    }
}

impl Sheet {
    pub fn weighted(&self, coefficients: &[f32]) -> Vec<f32> {
        self.weights.iter().zip(coefficients).map(|(weight, c)| weight * c).collect()
    }

    pub fn noise(&self, seed: Seed) -> Vec<Single> {
        let mut noise = random_signs(self.laplacian.vertices(), seed.0);
        self.laplacian.to_potentials(&mut noise);
        noise
    }

    /// The images, their energy, and each edge's two forms.
    fn respond(&self, coefficients: &[f32], z: &[Single]) -> (Vec<Single>, f64, Vec<[f32; 2]>) {
        let mut currents = vec![Single::default(); z.len()];
        self.laplacian.topology.product(&self.weighted(coefficients), z, &mut currents);
        let y = self.laplacian.solve(currents.clone(), SOLVE_STEPS, 1e-3);
        let (energy, forms) = (dots(&y, &currents).sum(), self.forms(&y, z));
        (y, energy, forms)
    }

    /// For each edge, the mean of `yᵀAz`, and `ℓ·max(ℓ, mean of zᵀAz)`.
    fn forms(&self, y: &[Single], z: &[Single]) -> Vec<[f32; 2]> {
        let mut forms = vec![[0.0; 2]; self.weights.len()];
        forms.par_chunks_mut(PIECE).enumerate().for_each(|(piece, forms)| self.write_forms(piece * PIECE, y, z, forms));
        forms
    }

    /// The same for the edges from `first` on.
    fn write_forms(&self, first: usize, y: &[Single], z: &[Single], forms: &mut [[f32; 2]]) {
        let (ends, weights, leverages) =
            (&self.laplacian.topology.ends[first..], &self.weights[first..], &self.leverages[first..]);
        vectorised(
            #[inline(always)]
            || {
                let (mut eights, mut fours, mut twos) = ([[[0.0; 8]; 2]; RUN], [0.0; 8 * RUN], [0.0; 4 * RUN]);
                let edges = ends.chunks(RUN).zip(weights.chunks(RUN)).zip(leverages.chunks(RUN));
                for (forms, ((ends, weights), leverages)) in forms.chunks_mut(RUN).zip(edges) {
                    for (eights, &[u, v]) in eights.iter_mut().zip(ends) {
                        let across = z[u as usize] - z[v as usize];
                        *eights = [folded((y[u as usize] - y[v as usize]) * across), folded(across * across)];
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
fn folded(row: Single) -> [f32; 8] {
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
        let largest = |edge: usize| self.sheets.iter().map(|sheet| sheet.leverages[edge]).fold(0.0, f32::max);
        (0..self.squares.len()).map(largest).collect()
    }

    fn rows(&self) -> usize {
        self.sheets.len() * self.topology.vertices
    }

    fn sweep_cost(&self) -> f64 {
        costs::graph_sweep(self.step_cost(), SOLVE_STEPS, self.sheets.len() * self.squares.len())
    }

    fn noise(&self, seed: Seed) -> Vec<Single> {
        let sheets = self.sheets.iter().zip(0..);
        sheets.map(|(sheet, index)| sheet.noise(seed.derive(index))).collect::<Vec<_>>().concat()
    }

    fn respond(&self, coefficients: &[f32], probes: &[Single]) -> Response {
        let sheets = self.sheets.par_iter().zip(probes.par_chunks(self.topology.vertices));
        let mut responses: Vec<_> = sheets.map(|(sheet, z)| sheet.respond(coefficients, z)).collect();
        let (mut images, mut energy, mut forms) = responses.remove(0);
        for other in responses {
            images.extend(other.0);
            energy += other.1;
            forms.iter_mut().zip(other.2).for_each(|(sum, form)| *sum = [sum[0] + form[0], sum[1] + form[1]]);
        }
        let pulls = forms.iter().map(|&[cross, stiffness]| pull(cross, stiffness)).collect();
        Response { mean_square: energy / (Single::COUNT * images.len()) as f64, images, pulls }
    }

    fn range(&self, coefficients: &[f32], steps: usize) -> [f64; 2] {
        let range = |sheet: &Sheet| {
            let weights = sheet.weighted(coefficients);
            let mut ascent =
                RayleighAscent::new(&sheet.laplacian, &weights, Single::signs(0xff00), sheet.noise(Seed(0)));
            (0..steps).for_each(|_| ascent.step());
            [ascent.extreme(-1.0), ascent.extreme(1.0)]
        };
        let wider = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        self.sheets.par_iter().map(range).reduce_with(wider).unwrap_or_default()
    }
}
