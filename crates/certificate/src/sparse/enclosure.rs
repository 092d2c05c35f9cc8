//! One weighting's value, enclosed between a Rayleigh quotient and a bound that has been proved or tested.
//!
//! The value is the greatest eigenvalue of `(s·L_c, L)` over the signs `s`. Rayleigh-quotient ascent gives a lower
//! bound, and a shift `u` just above that is an upper bound if `u·L − s·L_c ⪰ 0`. Three ways to show that are tried in
//! turn: a sparse Cholesky factorisation where it is affordable, the test on random vectors, and bisection by an
//! elimination that never subtracts. A test that fails yields a higher vector, from which the ascent goes on.

use std::sync::Arc;

use signwalk_numerics::laplacian::{Double, Lanes, Laplacian, RayleighAscent, random_signs};

use super::cholesky::{Factor, Pattern};
use super::elimination::ShiftedLaplacian;
use super::random_test::{Verdict, test};
use super::{OrderedGraph, TestSeed, Weighting};

/// How far above the quotient a bound is tried, as a share of it. A lower margin is sharper, but takes more steps and
/// fails more often. It also sets [`Enclosure::PRECISION`].
const MARGIN: f64 = 8e-4;
/// The margin that is tried afterwards, where a factorisation is cheap.
const FINE_MARGIN: f64 = 3e-7;
/// A factor with at most this many entries is cheap enough to compute once more, for the fine margin.
const CHEAP_ENTRIES: usize = 10_000_000;
/// A factor with at most this many entries is cheap enough to bisect down to the fine margin.
const CHEAP_BISECTION_ENTRIES: usize = 1_000_000;
/// The least absolute margin for a value that cancellation may leave at zero.
const LEAST_MARGIN: f64 = 3e-11;
/// The least absolute margin for a tree's value, which only underflow can leave at zero.
const LEAST_TREE_MARGIN: f64 = 1e-282;

/// The most rounds of ascent and test for one sign. The stated failure probability leaves room for them all.
const MAX_ATTEMPTS: u64 = 12;
/// The most steps in one ascent with the Laplacian's own preconditioner.
const MAX_STEPS: usize = 1500;
/// The most eliminations in one bisection.
const MAX_BISECTIONS: usize = 64;
/// The factor by which the margin grows after a test that decides nothing.
const MARGIN_GROWTH: f64 = 4.0;
/// The tests are given up once one decides nothing at a margin over this.
const WIDEST_MARGIN: f64 = 16.0 * MARGIN;
/// The margin to which a bisection narrows where eliminations are not cheap.
const COARSE_MARGIN: f64 = 0.8 * MARGIN;
/// A bisection ends once its bracket is within this many margins. It is over 1, so that a first guess that holds ends
/// it.
const BISECTION_TOLERANCE: f64 = 1.01;
/// The factor by which a bisection's steps away from its guess grow, until the value is bracketed.
const STEP_GROWTH: f64 = 16.0;
/// How many shifts, from the bracket's lower end down, are tried for a refutation.
const RETREATS: i32 = 3;
/// The distance between those shifts, as a share of the bracket.
const RETREAT_STEP: f64 = 0.4;
/// The steps between two checks of progress, in an ascent that is preconditioned by a Cholesky factor.
const FACTORED_ROUND_STEPS: usize = 2;
/// An ascent with a Cholesky factor ends once a round gains no more than this share of the quotient.
const FACTORED_LEAST_GAIN: f64 = 1e-10;
/// The most rounds in an ascent with a Cholesky factor.
const FACTORED_ROUNDS: usize = 20;
/// The steps between two checks of progress in an ascent with no factor.
const ROUND_STEPS: usize = 16;
/// An ascent with no factor ends once a round gains no more than this share. A higher one ends it sooner, and more
/// proofs then fail.
const LEAST_GAIN: f64 = 0.05 * MARGIN;
/// More than underflow can take from an energy.
const UNDERFLOW: f64 = 1e-280;

/// A lower and an upper bound on one weighting's value, with what it takes to prove other upper bounds.
pub(crate) struct Enclosure {
    pub below: f64,
    pub above: f64,
    /// Whether `above` rests on no random test.
    pub is_rigorous: bool,
    graph: Arc<OrderedGraph>,
    /// The weighting's index in `graph`.
    index: usize,
    /// The input's index for that weighting, which picks its random vectors.
    input_index: usize,
    coefficients: Arc<[f64]>,
    /// The signs `s`: 1 for a tree, and both 1 and −1 for a sparsifier.
    signs: &'static [f64],
    test_seed: TestSeed,
    /// If one factorisation takes more work than this, the random test comes first.
    factor_work: f64,
}

/// The pencil `(s·L_c, L)` for one sign `s`.
struct Pencil<'a> {
    graph: &'a OrderedGraph,
    weighting: &'a Weighting,
    laplacian: &'a Laplacian<Double>,
    /// The edges' coefficients, times `s`.
    coefficients: Vec<f64>,
    /// The weights of `s·L_c`.
    weights: Vec<f64>,
    /// The largest coefficient, which is a bound with no more proof.
    cap: f64,
    least_margin: f64,
    /// Gives each sign of each weighting random vectors of its own.
    stream: u64,
    test_seed: TestSeed,
    factor_work: f64,
}

impl Enclosure {
    /// A stated value is confirmed to within this share of itself.
    pub const PRECISION: f64 = 2.5 * MARGIN;

    pub(super) fn new(
        graph: Arc<OrderedGraph>,
        [index, input_index]: [usize; 2],
        coefficients: Arc<[f64]>,
        signs: &'static [f64],
        test_seed: TestSeed,
        factor_work: f64,
    ) -> Self {
        let mut enclosure = Self {
            below: 0.0,
            above: 0.0,
            is_rigorous: true,
            graph,
            index,
            input_index,
            coefficients,
            signs,
            test_seed,
            factor_work,
        };
        for &sign in signs {
            let (below, above, is_rigorous) = enclosure.pencil(sign).enclose();
            enclosure.below = enclosure.below.max(below);
            enclosure.above = enclosure.above.max(above);
            enclosure.is_rigorous &= is_rigorous;
        }
        enclosure
    }

    fn pencil(&self, sign: f64) -> Pencil<'_> {
        let weighting = &self.graph.weightings[self.index];
        let coefficients: Vec<f64> = self.coefficients.iter().map(|c| sign * c).collect();
        let largest = coefficients.iter().copied().fold(0.0, f64::max);
        let is_tree = self.signs.len() == 1;
        Pencil {
            graph: &self.graph,
            weighting,
            laplacian: &weighting.laplacian,
            weights: products(&weighting.laplacian.weights, &coefficients),
            coefficients,
            // A coefficient may have been rounded once, unless it is 0 or 1.
            cap: if largest == 0.0 || is_tree { largest } else { largest.next_up() },
            least_margin: if is_tree { LEAST_TREE_MARGIN } else { LEAST_MARGIN },
            stream: 2 * self.input_index as u64 + u64::from(sign < 0.0),
            test_seed: self.test_seed,
            factor_work: self.factor_work,
        }
    }

    /// The upper bound to state, with a margin for a verifier whose rounding, or whose random vectors, differ.
    pub fn stated_bound(&self) -> f64 {
        let cap = self.signs.iter().map(|&sign| self.pencil(sign).cap).fold(0.0, f64::max);
        (self.above + 0.5 * (self.above - self.below)).min(cap)
    }

    /// Whether the value is shown to be at most `bound`. The proof is rigorous unless it `may_test` on random vectors.
    pub fn is_at_most(&self, bound: f64, may_test: bool) -> bool {
        let holds = |pencil: Pencil| {
            pencil.cap <= bound
                || (may_test && matches!(pencil.test(bound, self.test_seed, MAX_ATTEMPTS), Verdict::Definite))
                || pencil.cholesky_proof(bound).is_some()
                || pencil.shifted_laplacian(bound).is_some_and(|shifted| shifted.is_definite())
        };
        let is_enclosed = self.above <= bound && (self.is_rigorous || may_test);
        is_enclosed || (self.below <= bound && self.signs.iter().all(|&sign| holds(self.pencil(sign))))
    }
}

impl<'a> Pencil<'a> {
    /// Returns a lower and an upper bound on the greatest eigenvalue, and whether the upper is rigorous.
    fn enclose(&self) -> (f64, f64, bool) {
        if self.cap == 0.0 {
            return (0.0, 0.0, true);
        }
        let mut point: Vec<Double> = random_signs(self.laplacian.vertices(), 2);
        self.laplacian.to_potentials(&mut point);
        let mut below = 0.0;
        let mut margin = MARGIN;
        for attempt in 0..MAX_ATTEMPTS {
            let (quotient, pattern) = rayon::join(|| self.ascend(&mut point, None), || self.affordable_pattern());
            below = quotient.max(below);
            let shift = self.raised(below, margin);
            if shift >= self.cap || self.weighting.uncompressed.is_some() {
                break;
            }
            if let Some(factor) = pattern.and_then(|_| self.cholesky_proof(shift)) {
                return self.sharpened(factor, point, shift);
            }
            // With a factor, the test only looks for a higher vector. A fixed seed lets the verifier find the solver's.
            match self.test(shift, if pattern.is_some() { TestSeed(0) } else { self.test_seed }, attempt) {
                Verdict::Refuted(higher) => point = higher,
                _ if pattern.is_some() => break,
                Verdict::Definite => return (below, shift, false),
                Verdict::Undecided if margin > WIDEST_MARGIN => break,
                Verdict::Undecided => margin *= MARGIN_GROWTH,
            }
        }
        // A quotient under compressed weights is only a guess. The same vector under the true weights gives a bound.
        let true_quotient = |weights: &[f64]| self.quotient(&products(weights, &self.coefficients), weights, &point);
        let sure = self.weighting.uncompressed.as_deref().map_or(below, true_quotient);
        let [below, above] = self.bisected(sure.min(self.cap), below);
        (below, above, true)
    }

    fn affordable_pattern(&self) -> Option<&'a Pattern> {
        self.graph.pattern_within(self.factor_work)
    }

    /// Narrows the bracket from `sure`, a proved lower bound, to the cap. Eliminations are tried at shifts that spread
    /// out from a `guess`, and then at geometric means.
    fn bisected(&self, sure: f64, guess: f64) -> [f64; 2] {
        let (mut low, mut high) = (sure, self.cap);
        let (mut shift, mut step) = (self.raised(guess, self.finest_margin()), self.finest_margin());
        for _ in 0..MAX_BISECTIONS {
            if high <= self.raised(low, BISECTION_TOLERANCE * self.finest_margin()) {
                break;
            }
            if !(low < shift && shift < high) {
                (shift, step) = (low.max(0.5 * self.least_margin).sqrt() * high.sqrt(), f64::INFINITY);
            }
            let Some(shifted) = self.shifted_laplacian(shift) else { break };
            if shifted.is_definite() {
                (high, shift) = (shift, shift / (1.0 + step));
            } else {
                (low, shift) = (shift, shift * (1.0 + step));
            }
            step *= STEP_GROWTH;
        }
        // A failure to prove is not yet a refutation.
        let mut lower = (0..RETREATS)
            .map(|retreat| low - f64::from(retreat) * RETREAT_STEP * (high - low))
            .take_while(|&shift| shift > sure);
        let is_refuted = |&shift: &f64| self.shifted_laplacian(shift).is_some_and(|shifted| shifted.is_indefinite());
        [lower.find(is_refuted).unwrap_or(sure), high]
    }

    /// Returns `value` raised by a relative `margin`, and at least by the least absolute one.
    fn raised(&self, value: f64, margin: f64) -> f64 {
        value + (margin * value).max(self.least_margin)
    }

    fn finest_margin(&self) -> f64 {
        let is_cheap = self.graph.pattern().is_some_and(|pattern| pattern.entries() <= CHEAP_BISECTION_ENTRIES);
        if is_cheap { FINE_MARGIN } else { COARSE_MARGIN }
    }

    /// Sharpens both bounds with a factor that proves the bound `shift`. Solving with it is inverse iteration at a
    /// shift just above the eigenvalue, so the ascent converges in a few steps.
    fn sharpened(&self, factor: Factor, mut point: Vec<Double>, shift: f64) -> (f64, f64, bool) {
        let below = self.ascend(&mut point, Some(&factor));
        drop(factor);
        let finer = self.raised(below, FINE_MARGIN);
        let is_cheap = self.graph.pattern().is_some_and(|pattern| pattern.entries() <= CHEAP_ENTRIES);
        (below, if is_cheap && finer < shift && self.cholesky_proof(finer).is_some() { finer } else { shift }, true)
    }

    /// Runs Rayleigh-quotient ascent from `point` until it gains little, and returns the highest quotient. A `factor`
    /// takes the place of the Laplacian's preconditioner.
    fn ascend(&self, point: &mut Vec<Double>, factor: Option<&Factor>) -> f64 {
        let mut ascent = RayleighAscent::new(self.laplacian, &self.weights, Double::signs(0), std::mem::take(point));
        let (steps, least_gain) =
            if factor.is_some() { (FACTORED_ROUND_STEPS, FACTORED_LEAST_GAIN) } else { (ROUND_STEPS, LEAST_GAIN) };
        for _ in 0..if factor.is_some() { FACTORED_ROUNDS } else { MAX_STEPS / steps } {
            let before = ascent.extreme(1.0);
            for _ in 0..steps {
                match factor {
                    Some(factor) => ascent.step_with(|gradient| factor.solve(gradient)),
                    None => ascent.step(),
                }
            }
            if ascent.extreme(1.0) - before <= least_gain * before.abs() {
                break;
            }
        }
        *point = ascent.into_point();
        self.quotient(&self.weights, &self.laplacian.weights, point)
    }

    /// Returns the highest quotient over the lanes, of the energy under the weights `part` by that under `whole`.
    fn quotient(&self, part: &[f64], whole: &[f64], point: &[Double]) -> f64 {
        let [part, whole] = [part, whole].map(|weights| self.laplacian.topology.energies(weights, point));
        // The divisor is raised, so that underflow cannot raise the quotient.
        part.div_or_zero(Double::from_fn(|lane| whole.0[lane] + UNDERFLOW)).0.into_iter().fold(0.0, f64::max)
    }

    /// The weights of `shift·L − s·L_c`.
    fn shifted_weights(&self, shift: f64) -> Vec<f64> {
        self.laplacian.weights.iter().zip(&self.weights).map(|(whole, part)| shift * whole - part).collect()
    }

    /// Tries to prove the bound `shift` by a Cholesky factorisation, and returns the factor.
    fn cholesky_proof(&self, shift: f64) -> Option<Factor<'a>> {
        let pattern = self.graph.pattern().filter(|_| self.weighting.uncompressed.is_none())?;
        let sizes = self.laplacian.weights.iter().zip(&self.weights).map(|(whole, part)| shift * whole + part.abs());
        pattern.prove(&self.laplacian.topology, &self.shifted_weights(shift), &sizes.collect::<Vec<_>>())
    }

    /// Sets up the elimination that never subtracts, if its factor fits.
    fn shifted_laplacian(&self, shift: f64) -> Option<ShiftedLaplacian<'_>> {
        let (pattern, topology) = (self.graph.pattern()?, &self.laplacian.topology);
        Some(ShiftedLaplacian {
            pattern,
            topology,
            weights: self.weighting.weights(),
            coefficients: &self.coefficients,
            shift,
        })
    }

    /// Tests the bound `shift` on random vectors.
    fn test(&self, shift: f64, test_seed: TestSeed, attempt: u64) -> Verdict {
        if self.weighting.uncompressed.is_some() {
            return Verdict::Undecided;
        }
        let seed = test_seed.0.wrapping_add(self.stream).wrapping_mul(MAX_ATTEMPTS + 1).wrapping_add(attempt);
        test(self.laplacian, &self.shifted_weights(shift), seed)
    }
}

fn products(weights: &[f64], coefficients: &[f64]) -> Vec<f64> {
    weights.iter().zip(coefficients).map(|(weight, c)| weight * c).collect()
}
