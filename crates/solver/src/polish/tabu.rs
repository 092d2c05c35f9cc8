//! One-flip tabu search (Glover) for unconstrained binary quadratic optimisation.
//!
//! The objective is the model's change `linearᵀs + ½ sᵀ·couplings·s`, where `s ∈ {0, 1}ⁿ` says which [`Moves`] are
//! taken. The search starts at `s = 0`. Each step flips the variable that lowers the objective most or raises it least,
//! of those that are not tabu, and makes it tabu for a random tenure. A step costs `O(n)`, because the effect of every
//! flip is kept current. The model only approximates the norm, so the search returns several of its best solutions.

use super::moves::Moves;
use crate::linalg::vectorised;
use crate::random::Random;

/// The tabu tenure, in steps. Longer tenures drive the search further from where it has been.
struct Tuning {
    /// The least tenure, which keeps a flip from being undone in the next step.
    shortest_tenure: usize,
    /// The number of tenures to draw from grows as this multiple of `√n`.
    tenures_per_root: f64,
    /// That number is at least this.
    fewest_tenures: usize,
}

const TUNING: Tuning = Tuning { shortest_tenure: 2, tenures_per_root: 1.6, fewest_tenures: 2 };

/// The SIMD lanes in the scan for the best flip.
const LANES: usize = 8;

/// A set of moves, and the model's change when they are taken.
pub(super) struct Candidate {
    pub change: f64,
    pub taken: Vec<usize>,
    hash: u64,
}

/// Returns the `count` best distinct solutions that `steps` steps visit, the best first. The start is not among them.
pub(super) fn search(moves: &Moves, steps: usize, count: usize, random: &mut Random) -> Vec<Candidate> {
    let n = moves.len();
    let mut solution = Solution::empty(moves, random);
    let mut elite = Elite { best: Vec::with_capacity(count + 1), count };
    // The step at which each variable's tenure ends. It is a float, so that the scan uses one type in all its vectors.
    let mut free_from = vec![0.0; n];
    let tenures = (TUNING.tenures_per_root * (n as f64).sqrt()) as usize + TUNING.fewest_tenures;
    vectorised(
        #[inline(always)]
        || {
            for step in 0..steps {
                let flipped =
                    best_allowed(&solution.deltas, &free_from, step as f64).unwrap_or_else(|| random.below(n));
                solution.flip(flipped, &moves.couplings[flipped * n..]);
                free_from[flipped] = (step + TUNING.shortest_tenure + random.below(tenures)) as f64;
                elite.consider(&solution);
            }
        },
    );
    elite.best
}

/// The current `s`, and the effect of flipping each of its variables.
struct Solution {
    objective: f64,
    /// What flipping each variable would add to the objective.
    deltas: Vec<f64>,
    /// What flipping each variable would add to it: 1 if its move is not taken, and −1 if it is.
    directions: Vec<f64>,
    /// A Zobrist hash: the exclusive or of the taken moves' random keys.
    hash: u64,
    keys: Vec<u64>,
}

impl Solution {
    fn empty(moves: &Moves, random: &mut Random) -> Self {
        let n = moves.len();
        Self {
            objective: 0.0,
            deltas: (0..n).map(|i| moves.linear[i] + 0.5 * moves.couplings[i * n + i]).collect(),
            directions: vec![1.0; n],
            hash: 0,
            keys: (0..n).map(|_| random.bits()).collect(),
        }
    }

    /// `couplings` starts with the variable's row of the Hessian.
    #[inline(always)]
    fn flip(&mut self, variable: usize, couplings: &[f64]) {
        let delta = self.deltas[variable];
        let direction = self.directions[variable];
        for ((other_delta, other_direction), coupling) in self.deltas.iter_mut().zip(&self.directions).zip(couplings) {
            *other_delta += direction * other_direction * coupling;
        }
        self.deltas[variable] = -delta;
        self.directions[variable] = -direction;
        self.objective += delta;
        self.hash ^= self.keys[variable];
    }
}

/// The best `count` distinct solutions so far, the best first.
struct Elite {
    best: Vec<Candidate>,
    count: usize,
}

impl Elite {
    #[inline(always)]
    fn consider(&mut self, solution: &Solution) {
        let &Solution { objective, hash, .. } = solution;
        let is_full = self.best.len() == self.count;
        let is_good = !is_full || objective < self.best[self.count - 1].change;
        if !is_good || hash == 0 || self.best.iter().any(|other| other.hash == hash) {
            return;
        }
        // The solution that drops out leaves its allocation to the new one.
        let dropped = self.best.pop_if(|_| is_full);
        let mut taken = dropped.map(|worst| worst.taken).unwrap_or_default();
        taken.clear();
        taken.extend((0..solution.directions.len()).filter(|&i| solution.directions[i] < 0.0));
        let rank = self.best.partition_point(|other| other.change <= objective);
        self.best.insert(rank, Candidate { change: objective, taken, hash });
    }
}

/// The variable with the least delta among those that are not tabu at this step, if there is one.
#[inline(always)]
fn best_allowed(deltas: &[f64], free_from: &[f64], step: f64) -> Option<usize> {
    let unless_tabu = |delta: f64, free_from: f64| if free_from <= step { delta } else { f64::INFINITY };
    let (delta_chunks, _) = deltas.as_chunks::<LANES>();
    let (free_chunks, _) = free_from.as_chunks::<LANES>();
    // Each lane keeps its least delta and the chunk that has it, with no branch.
    let mut least = [f64::INFINITY; LANES];
    let mut chunk_of_least = [0u64; LANES];
    for (chunk, (deltas, free_from)) in delta_chunks.iter().zip(free_chunks).enumerate() {
        for lane in 0..LANES {
            let delta = unless_tabu(deltas[lane], free_from[lane]);
            chunk_of_least[lane] = if delta < least[lane] { chunk as u64 } else { chunk_of_least[lane] };
            least[lane] = if delta < least[lane] { delta } else { least[lane] };
        }
    }
    let of_lanes = (0..LANES).map(|lane| (least[lane], LANES * chunk_of_least[lane] as usize + lane));
    let of_tail = (LANES * delta_chunks.len()..deltas.len()).map(|i| (unless_tabu(deltas[i], free_from[i]), i));
    let (delta, variable) =
        of_lanes.chain(of_tail).fold((f64::INFINITY, 0), |best, other| if other.0 < best.0 { other } else { best });
    delta.is_finite().then_some(variable)
}
