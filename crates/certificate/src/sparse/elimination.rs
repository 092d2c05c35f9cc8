//! Proofs of definiteness, and of indefiniteness, for a Laplacian whose weights have any range and either sign.
//!
//! A Cholesky factorisation subtracts from the diagonal, and so loses a light cut around heavy edges. This supernodal
//! elimination keeps only the weights between vertices, and takes each pivot as their sum (Grassmann, Taksar and
//! Heyman, 1985). Eliminating a vertex with the weights `a` adds `aᵢaⱼ/Σa` between its neighbours. Each such term is
//! off by a few `γ` of itself, and their clique is at most `κ = Σ|a|/Σa` times the star of `|a|`. So changing the star
//! first covers all that rounding: its weights are lowered by `8γκ` of themselves to prove definiteness, and raised by
//! as much to refute it. That bound is ours.

use std::iter::repeat_n;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par};
use signwalk_numerics::laplacian::Topology;

use super::cholesky::Pattern;
use crate::exact::{SMALLEST, gamma};

/// 2³⁰⁰, by which all weights are multiplied, so that every double is far from underflow.
const SCALE: f64 = f64::from_bits((1023 + 300) << 52);
/// More than underflow can take from a weight, while the pivots stay between the next two constants.
const UNDERFLOW: f64 = 1e-262;
/// A pivot that is nearer to zero than this decides nothing.
const LEAST_PIVOT: f64 = 1e-240;
/// A vertex whose weights' sizes add up to this much decides nothing.
const MAX_PIVOT: f64 = 1e120;
/// The number of columns that are updated in one matrix product.
const PANEL: usize = 192;
/// The largest share of a pivot by which the allowance for rounding may change it. Beyond that the error analysis does
/// not hold.
const MAX_PIVOT_CHANGE: f64 = 0.01;

/// The direction in which all rounding is made to err.
#[derive(Clone, Copy)]
enum Bias {
    Down = -1,
    Up = 1,
}

/// Why an elimination ended early.
#[derive(PartialEq)]
enum Breakdown {
    NegativePivot,
    Undecided,
}

/// The matrix `shift·L − L_c`, which is the Laplacian of each weight times `shift` less its coefficient. The weights
/// and the coefficients may each have been rounded once.
pub(super) struct ShiftedLaplacian<'a> {
    pub pattern: &'a Pattern,
    pub topology: &'a Topology,
    /// The edges' weights, each at most 2.
    pub weights: &'a [f64],
    pub coefficients: &'a [f64],
    pub shift: f64,
}

/// Vertices that are eliminated one after another and share their later neighbours, with a column of weights for each.
struct Supernode {
    /// The vertices themselves, and then their later neighbours, by their positions in the order of elimination.
    rows: Vec<usize>,
    weights: Mat<f64>,
}

impl Supernode {
    fn row(&self, position: usize) -> Result<usize, Breakdown> {
        self.rows.binary_search(&position).map_err(|_| Breakdown::Undecided)
    }
}

impl ShiftedLaplacian<'_> {
    /// Whether it is proved positive definite once grounded.
    pub fn is_definite(&self) -> bool {
        self.eliminate(Bias::Down).is_ok()
    }

    /// Whether it is proved to have a negative eigenvalue.
    pub fn is_indefinite(&self) -> bool {
        self.eliminate(Bias::Up) == Err(Breakdown::NegativePivot)
    }

    /// Eliminates every vertex but the ground, and succeeds if every pivot is positive.
    fn eliminate(&self, bias: Bias) -> Result<(), Breakdown> {
        let (positions, supernodes) =
            self.pattern.positions().zip(self.pattern.supernodes()).ok_or(Breakdown::Undecided)?;
        let owners: Vec<usize> =
            (0..).zip(&supernodes).flat_map(|(index, &(_, width))| repeat_n(index, width)).collect();
        let empty = |(rows, width): (Vec<usize>, usize)| Supernode { weights: Mat::zeros(rows.len(), width), rows };
        let mut supernodes: Vec<Supernode> = supernodes.into_iter().map(empty).collect();
        let bias = f64::from(bias as i8);
        let rounding = gamma(self.topology.vertices + self.largest_multiplicity() + 8);
        for ((ends, weight), coefficient) in self.topology.ends.iter().zip(self.weights).zip(self.coefficients) {
            let [u, v] = ends.map(|end| positions[end as usize]);
            let weight = SCALE * weight;
            let error_bound = (self.shift + coefficient.abs()) * (weight * rounding + SCALE * SMALLEST) + UNDERFLOW;
            let supernode = &mut supernodes[owners[u.min(v)]];
            let entry = (supernode.row(u.max(v))?, supernode.row(u.min(v))?);
            supernode.weights[entry] += (self.shift - coefficient) * weight + bias * error_bound;
        }
        for index in 0..supernodes.len() {
            let mut supernode = std::mem::replace(&mut supernodes[index], empty((Vec::new(), 0)));
            eliminate_columns(supernode.weights.as_mut(), bias, rounding)?;
            update_later_supernodes(&supernode, &mut supernodes, &owners)?;
        }
        Ok(())
    }

    /// The largest number of parallel edges between two vertices.
    fn largest_multiplicity(&self) -> usize {
        self.topology.ends.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0)
    }
}

/// Eliminates a supernode's vertices by recursion on its columns, and leaves `a/√Σa` under each column's diagonal.
/// Entries on or above the diagonal are never read.
fn eliminate_columns(mut weights: MatMut<f64>, bias: f64, rounding: f64) -> Result<(), Breakdown> {
    let (rows, width) = weights.shape();
    if width == 1 {
        let star = weights.col_mut(0).subrows_mut(1, rows - 1).try_as_col_major_mut().ok_or(Breakdown::Undecided)?;
        return eliminate_vertex(star.as_slice_mut(), bias, rounding);
    }
    let half = width / 2;
    eliminate_columns(weights.as_mut().subcols_mut(0, half), bias, rounding)?;
    let (done, mut rest) = weights.subrows_mut(half, rows - half).split_at_col_mut(half);
    for first in (0..width - half).step_by(PANEL) {
        let (count, below) = (PANEL.min(width - half - first), done.as_ref().get(first.., ..));
        let panel = rest.as_mut().get_mut(first.., first..first + count);
        matmul(panel, Accum::Add, below, below.subrows(0, count).transpose(), 1.0, Par::Seq);
    }
    eliminate_columns(rest, bias, rounding)
}

/// Eliminates one vertex, whose weights to the later vertices are `star`.
fn eliminate_vertex(star: &mut [f64], bias: f64, rounding: f64) -> Result<(), Breakdown> {
    let (sum, size) = star.iter().fold((0.0, 0.0), |(sum, size), weight| (sum + weight, size + weight.abs()));
    if sum < -2.0 * rounding * size - LEAST_PIVOT {
        return Err(Breakdown::NegativePivot);
    }
    let share = 8.0 * rounding * size / sum;
    if !(sum > LEAST_PIVOT && size < MAX_PIVOT && share * size < MAX_PIVOT_CHANGE * sum) {
        return Err(Breakdown::Undecided);
    }
    for weight in star.iter_mut() {
        *weight += bias * (share * weight.abs() + UNDERFLOW);
    }
    let scale = star.iter().sum::<f64>().sqrt().recip();
    for weight in star.iter_mut() {
        *weight *= scale;
    }
    Ok(())
}

/// Adds the cliques of an eliminated supernode's vertices to the later supernodes. `owners` has each position's
/// supernode.
fn update_later_supernodes(
    supernode: &Supernode,
    supernodes: &mut [Supernode],
    owners: &[usize],
) -> Result<(), Breakdown> {
    let mut first = supernode.weights.ncols();
    let mut cliques = Mat::new();
    let mut rows = Vec::new();
    // The last row is the ground, which is never eliminated.
    while let [later @ .., _] = &supernode.rows[first..]
        && let Some(owner) = later.first().map(|&position| owners[position])
    {
        let count = later.iter().take(PANEL).take_while(|&&position| owners[position] == owner).count();
        let (below, target) = (supernode.weights.get(first.., ..), &mut supernodes[owner]);
        cliques.resize_with(below.nrows(), count, |_, _| 0.0);
        matmul(&mut cliques, Accum::Replace, below, below.subrows(0, count).transpose(), 1.0, Par::Seq);
        rows.clear();
        for &position in &supernode.rows[first..] {
            rows.push(target.row(position)?);
        }
        for column in 0..count {
            let (from, to) = (cliques.col_as_slice(column), target.weights.col_as_slice_mut(rows[column]));
            for (&row, weight) in rows.iter().zip(from).skip(column + 1) {
                to[row] += weight;
            }
        }
        first += count;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rand_xoshiro::rand_core::{Rng, SeedableRng};

    use super::*;

    fn is_exactly_definite(shifted: &ShiftedLaplacian) -> bool {
        let (exact, order) = (|x: f64| BigRational::from_float(x).unwrap(), shifted.topology.vertices);
        let mut matrix = vec![vec![exact(0.0); order]; order];
        for (edge, ends) in shifted.topology.ends.iter().enumerate() {
            let weight = exact(shifted.weights[edge]) * (exact(shifted.shift) - exact(shifted.coefficients[edge]));
            for [u, v] in [*ends, [ends[1], ends[0]]].map(|ends| ends.map(|end| end as usize)) {
                matrix[u][u] += &weight;
                matrix[u][v] -= &weight;
            }
        }
        (1..order).rev().all(|last| {
            let pivots = matrix.pop().unwrap();
            for row in matrix.iter_mut().filter(|_| pivots[last] > exact(0.0)) {
                let share = &row[last] / &pivots[last];
                for (entry, pivot) in row.iter_mut().zip(&pivots) {
                    *entry -= &share * pivot;
                }
            }
            pivots[last] > exact(0.0)
        })
    }

    #[test]
    fn the_closest_verdicts_are_true_in_exact_arithmetic_and_close_together() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut unit = || f64::from(random.next_u32()) / 2f64.powi(32);
        for decades in [1.0, 10.0, 30.0, 150.0].repeat(6) {
            let pairs = (0..6).flat_map(|u| (u + 1..6).map(move |v| [u, v]));
            let topology = Topology::new(6, pairs.filter(|[u, v]| u + 1 == *v || unit() < 0.6).collect());
            let weights: Vec<f64> = topology.ends.iter().map(|_| 10f64.powf(-decades * unit())).collect();
            let coefficient = |&[u, v]: &[u32; 2]| if u + 1 == v { 1.0 } else { -(3.0 * unit()).floor() };
            let coefficients: Vec<f64> = topology.ends.iter().map(coefficient).collect();
            let pattern = Pattern::new(&topology).unwrap();
            let at = |shift| ShiftedLaplacian {
                pattern: &pattern,
                topology: &topology,
                weights: &weights,
                coefficients: &coefficients,
                shift,
            };
            let border = |is_high: &dyn Fn(ShiftedLaplacian) -> bool| {
                (0..80).fold([1e-200, 2.0], |[low, high]: [f64; 2], _| {
                    let middle = low.sqrt() * high.sqrt();
                    if is_high(at(middle)) { [low, middle] } else { [middle, high] }
                })
            };
            let (proved, refuted) =
                (border(&|shifted| shifted.is_definite())[1], border(&|shifted| !shifted.is_indefinite())[0]);
            assert!(is_exactly_definite(&at(proved)), "{weights:?}");
            if refuted > 1e-200 {
                assert!(!is_exactly_definite(&at(refuted)), "{weights:?}");
                assert!(proved < refuted * (1.0 + 1e-5), "{refuted} to {proved}");
            } else {
                assert!(is_exactly_definite(&at(1e-199)), "{weights:?}");
            }
        }
    }
}
