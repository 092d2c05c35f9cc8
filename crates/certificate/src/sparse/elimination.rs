//! Proofs of definiteness, and of its failure, for weights of any range.
//!
//! A Cholesky factorisation subtracts from the diagonal, and so loses a light cut around heavy edges. This one keeps
//! only the weights between vertices, and takes each pivot as their sum (Grassmann, Taksar and Heyman, 1985). Removing
//! a vertex with the weights `a` adds `aᵢaⱼ/Σa` between its neighbours. Each such term is off by a few `γ` of itself,
//! and their clique is at most `κ = Σ|a|/Σa` times the star of `|a|`. So the star pays for all that rounding in
//! advance: to prove, its weights are lowered by `8γκ` of themselves, and to refute they are raised.

use std::iter::repeat_n;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, Par};
use signwalk_numerics::laplacian::Topology;

use super::cholesky::Pattern;
use crate::exact::{SMALLEST, gamma};

/// 2³⁰⁰, by which all weights are multiplied, so that every double is far from underflow.
const LIFT: f64 = f64::from_bits((1023 + 300) << 52);
/// More than underflow takes from a weight, while the pivots stay between the next two.
const DUST: f64 = 1e-262;
const LEAST_PIVOT: f64 = 1e-240;
const MOST_PIVOT: f64 = 1e120;
/// The columns that are updated in one product.
const PANEL: usize = 192;

/// Which way all rounding is made to err.
#[derive(Clone, Copy)]
enum Lean {
    Down = -1,
    Up = 1,
}

/// Why an elimination ended early.
#[derive(PartialEq)]
enum Halt {
    NegativePivot,
    Undecided,
}

/// The Laplacian of the weights, each times `level` less its coefficient. Both may have been rounded once.
pub(super) struct Slack<'a> {
    pub pattern: &'a Pattern,
    pub topology: &'a Topology,
    /// At most 2.
    pub weights: &'a [f64],
    pub coefficients: &'a [f64],
    pub level: f64,
}

/// Vertices that are removed one after another, with a column of weights for each.
struct Front {
    /// The vertices themselves, and then their later neighbours, by their places in the order.
    rows: Vec<usize>,
    weights: Mat<f64>,
}

impl Front {
    fn row(&self, place: usize) -> Result<usize, Halt> {
        self.rows.binary_search(&place).map_err(|_| Halt::Undecided)
    }
}

impl Slack<'_> {
    pub fn is_definite(&self) -> bool {
        self.eliminate(Lean::Down).is_ok()
    }

    pub fn is_indefinite(&self) -> bool {
        self.eliminate(Lean::Up) == Err(Halt::NegativePivot)
    }

    fn eliminate(&self, lean: Lean) -> Result<(), Halt> {
        let (places, fronts) = self.pattern.places().zip(self.pattern.supernodes()).ok_or(Halt::Undecided)?;
        let owners: Vec<usize> = (0..).zip(&fronts).flat_map(|(index, &(_, width))| repeat_n(index, width)).collect();
        let empty = |(rows, width): (Vec<usize>, usize)| Front { weights: Mat::zeros(rows.len(), width), rows };
        let mut fronts: Vec<Front> = fronts.into_iter().map(empty).collect();
        let (lean, rounding) = (f64::from(lean as i8), gamma(self.topology.vertices + self.longest_bundle() + 8));
        for ((ends, weight), coefficient) in self.topology.ends.iter().zip(self.weights).zip(self.coefficients) {
            let ([u, v], weight) = (ends.map(|end| places[end as usize]), LIFT * weight);
            let error_bound = (self.level + coefficient.abs()) * (weight * rounding + LIFT * SMALLEST) + DUST;
            let front = &mut fronts[owners[u.min(v)]];
            let entry = (front.row(u.max(v))?, front.row(u.min(v))?);
            front.weights[entry] += (self.level - coefficient) * weight + lean * error_bound;
        }
        for index in 0..fronts.len() {
            let mut front = std::mem::replace(&mut fronts[index], empty((Vec::new(), 0)));
            remove(front.weights.as_mut(), lean, rounding)?;
            pass_on(&front, &mut fronts, &owners)?;
        }
        Ok(())
    }

    /// Of parallel edges.
    fn longest_bundle(&self) -> usize {
        self.topology.ends.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0)
    }
}

/// Leaves `a/√Σa` under each column's diagonal. What stands on or over the diagonal is never read.
fn remove(mut weights: MatMut<f64>, lean: f64, rounding: f64) -> Result<(), Halt> {
    let (rows, width) = weights.shape();
    if width == 1 {
        let star = weights.col_mut(0).subrows_mut(1, rows - 1).try_as_col_major_mut().ok_or(Halt::Undecided)?;
        return remove_one(star.as_slice_mut(), lean, rounding);
    }
    let half = width / 2;
    remove(weights.as_mut().subcols_mut(0, half), lean, rounding)?;
    let (done, mut rest) = weights.subrows_mut(half, rows - half).split_at_col_mut(half);
    for first in (0..width - half).step_by(PANEL) {
        let (count, below) = (PANEL.min(width - half - first), done.as_ref().get(first.., ..));
        let panel = rest.as_mut().get_mut(first.., first..first + count);
        matmul(panel, Accum::Add, below, below.subrows(0, count).transpose(), 1.0, Par::Seq);
    }
    remove(rest, lean, rounding)
}

fn remove_one(star: &mut [f64], lean: f64, rounding: f64) -> Result<(), Halt> {
    let (sum, size) = star.iter().fold((0.0, 0.0), |(sum, size), weight| (sum + weight, size + weight.abs()));
    if sum < -2.0 * rounding * size - LEAST_PIVOT {
        return Err(Halt::NegativePivot);
    }
    let share = 8.0 * rounding * size / sum;
    if !(sum > LEAST_PIVOT && size < MOST_PIVOT && share * size < 0.01 * sum) {
        return Err(Halt::Undecided);
    }
    star.iter_mut().for_each(|weight| *weight += lean * (share * weight.abs() + DUST));
    let scale = star.iter().sum::<f64>().sqrt().recip();
    star.iter_mut().for_each(|weight| *weight *= scale);
    Ok(())
}

/// Adds the cliques of a front's vertices to the later fronts.
fn pass_on(front: &Front, fronts: &mut [Front], owners: &[usize]) -> Result<(), Halt> {
    let (mut first, mut cliques, mut rows) = (front.weights.ncols(), Mat::new(), Vec::new());
    // The last row is the vertex that is never removed.
    while let [later @ .., _] = &front.rows[first..]
        && let Some(owner) = later.first().map(|&place| owners[place])
    {
        let count = later.iter().take(PANEL).take_while(|&&place| owners[place] == owner).count();
        let (below, target) = (front.weights.get(first.., ..), &mut fronts[owner]);
        cliques.resize_with(below.nrows(), count, |_, _| 0.0);
        matmul(&mut cliques, Accum::Replace, below, below.subrows(0, count).transpose(), 1.0, Par::Seq);
        rows.clear();
        front.rows[first..].iter().try_for_each(|&place| target.row(place).map(|row| rows.push(row)))?;
        for column in 0..count {
            let (from, to) = (cliques.col_as_slice(column), target.weights.col_as_slice_mut(rows[column]));
            rows.iter().zip(from).skip(column + 1).for_each(|(&row, weight)| to[row] += weight);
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

    fn is_exactly_definite(slack: &Slack) -> bool {
        let (exact, order) = (|x: f64| BigRational::from_float(x).unwrap(), slack.topology.vertices);
        let mut matrix = vec![vec![exact(0.0); order]; order];
        for (edge, ends) in slack.topology.ends.iter().enumerate() {
            let weight = exact(slack.weights[edge]) * (exact(slack.level) - exact(slack.coefficients[edge]));
            for [u, v] in [*ends, [ends[1], ends[0]]].map(|ends| ends.map(|end| end as usize)) {
                matrix[u][u] += &weight;
                matrix[u][v] -= &weight;
            }
        }
        (1..order).rev().all(|last| {
            let pivots = matrix.pop().unwrap();
            for row in matrix.iter_mut().filter(|_| pivots[last] > exact(0.0)) {
                let share = &row[last] / &pivots[last];
                row.iter_mut().zip(&pivots).for_each(|(entry, pivot)| *entry -= &share * pivot);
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
            let at = |level| Slack {
                pattern: &pattern,
                topology: &topology,
                weights: &weights,
                coefficients: &coefficients,
                level,
            };
            let border = |is_high: &dyn Fn(Slack) -> bool| {
                (0..80).fold([1e-200, 2.0], |[low, high]: [f64; 2], _| {
                    let middle = low.sqrt() * high.sqrt();
                    if is_high(at(middle)) { [low, middle] } else { [middle, high] }
                })
            };
            let (proved, refuted) =
                (border(&|slack| slack.is_definite())[1], border(&|slack| !slack.is_indefinite())[0]);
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
