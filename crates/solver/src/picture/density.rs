//! The distribution of a large graph's eigenvalues, by stochastic Lanczos quadrature.
//!
//! Lanczos steps on `L⁺L_c`, in the inner product of `L` and from random potentials, give a small tridiagonal matrix.
//! Its eigenvalues are the nodes of a Gaussian quadrature for the distribution, and the squares of its eigenvectors'
//! first entries are the weights.

use signwalk_numerics::laplacian::{Lanes, Single, dots, update};

use crate::linalg::Eigen;
use crate::probes::Weighting;
use crate::random::Seed;

/// The Lanczos steps. More give a finer curve, and reach its ends more nearly.
const STEPS: usize = 40;
/// The most steps of one solve, and the tolerance at which it ends.
const SOLVE_STEPS: usize = 12;
const SOLVE_TOLERANCE: f64 = 1e-3;
/// The steps end once a new vector has less than this share of the last one's energy.
const BREAKDOWN: f64 = 1e-10;
const QUANTILES: usize = 201;

/// Evenly spaced quantiles of the eigenvalues of `Σ cₑAₑ` in one weighting.
pub(super) fn quantiles(weighting: &Weighting, coefficients: &[f64]) -> Vec<f64> {
    let nodes = quadrature(weighting, coefficients);
    // Each node stands at the middle of its weight.
    let mut below = 0.0;
    let middle = |&(node, weight): &(f64, f64)| {
        below += weight;
        (below - 0.5 * weight, node)
    };
    let curve: Vec<(f64, f64)> = nodes.iter().map(middle).collect();
    let at = |share: f64| match curve.partition_point(|point| point.0 < share) {
        0 => curve[0].1,
        next if next == curve.len() => curve[next - 1].1,
        next => {
            let ((from, low), (to, high)) = (curve[next - 1], curve[next]);
            low + (high - low) * (share - from) / (to - from)
        }
    };
    if curve.is_empty() {
        Vec::new()
    } else {
        (0..QUANTILES).map(|rank| at(rank as f64 / (QUANTILES - 1) as f64)).collect()
    }
}

/// The nodes in ascending order, each with its weight. The sixteen probes count as one long vector.
fn quadrature(weighting: &Weighting, coefficients: &[f64]) -> Vec<(f64, f64)> {
    let laplacian = &weighting.laplacian;
    let weights = weighting.weighted(&coefficients.iter().map(|&c| c as f32).collect::<Vec<_>>());
    let mut vector = weighting.noise(Seed(0));
    let mut previous = vec![Single::default(); vector.len()];
    let (mut diagonal, mut norms) = (Vec::new(), Vec::new());
    for _ in 0..STEPS {
        let energy = laplacian.topology.energies(&laplacian.weights, &vector).sum();
        if !(BREAKDOWN..f64::INFINITY).contains(&energy) {
            break;
        }
        let norm = energy.sqrt() as f32;
        for row in &mut vector {
            *row = row.times(norm.recip());
        }
        let mut currents = vec![Single::default(); vector.len()];
        laplacian.topology.product(&weights, &vector, &mut currents);
        let quotient = dots(&vector, &currents).sum();
        let mut next = laplacian.solve(currents, SOLVE_STEPS, SOLVE_TOLERANCE);
        update(&mut next, &vector, |next, vector| next - vector.times(quotient as f32));
        update(&mut next, &previous, |next, previous| next - previous.times(norm));
        diagonal.push(quotient);
        norms.push(f64::from(norm));
        previous = std::mem::replace(&mut vector, next);
    }
    let order = diagonal.len();
    if order == 0 {
        return Vec::new();
    }
    let eigen = Eigen::of_tridiagonal(&diagonal, &norms[1..]);
    (0..order).map(|index| (eigen.values()[index], eigen.vector(index)[0].powi(2))).collect()
}
