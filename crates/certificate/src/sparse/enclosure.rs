//! One weighting's value, between a Rayleigh quotient and a bound that has been proved or tested.

use std::sync::Arc;

use signwalk_numerics::laplacian::{Double, Lanes, Laplacian, RayleighAscent, random_signs};

use super::cholesky::{Factor, Pattern};
use super::elimination::Slack;
use super::testing::{Verdict, test};
use super::{Layout, Sheet, TestSeed};

/// How far above the quotient a bound is tried, as a share of it; and again, where a factorisation is cheap.
const MARGIN: f64 = 8e-4;
const FINE_MARGIN: f64 = 3e-7;
const CHEAP_ENTRIES: usize = 10_000_000;
const CHEAP_BISECTION_ENTRIES: usize = 1_000_000;
/// For a value that cancellation may leave at zero, and for a tree's, which only underflow can.
const LEAST_MARGIN: f64 = 3e-11;
const LEAST_TREE_MARGIN: f64 = 1e-282;

const TRIES: u64 = 12;
const MOST_STEPS: usize = 1500;
const MOST_BISECTIONS: usize = 64;

pub(crate) struct Enclosure {
    pub below: f64,
    pub above: f64,
    /// Whether `above` rests on no random test.
    pub is_rigorous: bool,
    layout: Arc<Layout>,
    sheet: usize,
    /// The input's index for that sheet, which picks its random vectors.
    weighting: usize,
    coefficients: Arc<[f64]>,
    senses: &'static [f64],
    test_seed: TestSeed,
    /// The work of one factorisation over which the random test comes first.
    factor_work: f64,
}

/// The pencil in one sense.
struct Side<'a> {
    layout: &'a Layout,
    sheet: &'a Sheet,
    laplacian: &'a Laplacian<Double>,
    /// Times the sense.
    coefficients: Vec<f64>,
    /// Those of `s·L_c`.
    weights: Vec<f64>,
    /// The largest coefficient, which is a bound with no more proof.
    cap: f64,
    least_margin: f64,
    /// Each side of each weighting has random vectors of its own.
    stream: u64,
    test_seed: TestSeed,
    factor_work: f64,
}

impl Enclosure {
    /// A stated value is confirmed to within this share of itself.
    pub const PRECISION: f64 = 2.5 * MARGIN;

    pub(super) fn new(
        layout: Arc<Layout>,
        [sheet, weighting]: [usize; 2],
        coefficients: Arc<[f64]>,
        senses: &'static [f64],
        test_seed: TestSeed,
        factor_work: f64,
    ) -> Self {
        let mut enclosure = Self {
            below: 0.0,
            above: 0.0,
            is_rigorous: true,
            layout,
            sheet,
            weighting,
            coefficients,
            senses,
            test_seed,
            factor_work,
        };
        for &sense in senses {
            let (below, above, is_rigorous) = enclosure.side(sense).enclose();
            enclosure.below = enclosure.below.max(below);
            enclosure.above = enclosure.above.max(above);
            enclosure.is_rigorous &= is_rigorous;
        }
        enclosure
    }

    fn side(&self, sense: f64) -> Side<'_> {
        let sheet = &self.layout.sheets[self.sheet];
        let coefficients: Vec<f64> = self.coefficients.iter().map(|c| sense * c).collect();
        let (largest, is_tree) = (coefficients.iter().copied().fold(0.0, f64::max), self.senses.len() == 1);
        Side {
            layout: &self.layout,
            sheet,
            laplacian: &sheet.laplacian,
            weights: products(&sheet.laplacian.weights, &coefficients),
            coefficients,
            // A coefficient may have been rounded once, unless it is 0 or 1.
            cap: if largest == 0.0 || is_tree { largest } else { largest.next_up() },
            least_margin: if is_tree { LEAST_TREE_MARGIN } else { LEAST_MARGIN },
            stream: 2 * self.weighting as u64 + u64::from(sense < 0.0),
            test_seed: self.test_seed,
            factor_work: self.factor_work,
        }
    }

    /// With room to spare for a verifier whose rounding, or whose random vectors, differ.
    pub fn stated_bound(&self) -> f64 {
        let cap = self.senses.iter().map(|&sense| self.side(sense).cap).fold(0.0, f64::max);
        (self.above + 0.5 * (self.above - self.below)).min(cap)
    }

    /// Rigorously, unless it `may_test` on random vectors.
    pub fn is_at_most(&self, bound: f64, may_test: bool) -> bool {
        let holds = |side: Side| {
            side.cap <= bound
                || (may_test && matches!(side.test(bound, self.test_seed, TRIES), Verdict::Definite))
                || side.proof(bound).is_some()
                || side.eliminating(bound).is_some_and(|slack| slack.is_definite())
        };
        let is_enclosed = self.above <= bound && (self.is_rigorous || may_test);
        is_enclosed || (self.below <= bound && self.senses.iter().all(|&sense| holds(self.side(sense))))
    }
}

impl<'a> Side<'a> {
    /// The two bounds, and whether the upper is rigorous.
    fn enclose(&self) -> (f64, f64, bool) {
        if self.cap == 0.0 {
            return (0.0, 0.0, true);
        }
        let mut point: Vec<Double> = random_signs(self.laplacian.vertices(), 2);
        self.laplacian.to_potentials(&mut point);
        let (mut below, mut margin) = (0.0, MARGIN);
        for attempt in 0..TRIES {
            let (quotient, pattern) = rayon::join(|| self.climb(&mut point, None), || self.affordable_pattern());
            below = quotient.max(below);
            let level = self.over(below, margin);
            if level >= self.cap || self.sheet.uncompressed.is_some() {
                break;
            }
            if let Some(factor) = pattern.and_then(|_| self.proof(level)) {
                return self.sharpened(factor, point, level);
            }
            // With a factor, the test only looks for a higher vector. A fixed seed lets the verifier find the solver's.
            match self.test(level, if pattern.is_some() { TestSeed(0) } else { self.test_seed }, attempt) {
                Verdict::Refuted(higher) => point = higher,
                _ if pattern.is_some() => break,
                Verdict::Definite => return (below, level, false),
                Verdict::Undecided if margin > 16.0 * MARGIN => break,
                Verdict::Undecided => margin *= 4.0,
            }
        }
        let truly = |weights: &[f64]| self.quotient(&products(weights, &self.coefficients), weights, &point);
        let sure = self.sheet.uncompressed.as_deref().map_or(below, truly);
        let [below, above] = self.bisected(sure.min(self.cap), below);
        (below, above, true)
    }

    fn affordable_pattern(&self) -> Option<&'a Pattern> {
        self.layout.pattern_within(self.factor_work)
    }

    /// Closer bounds than `sure` and the cap, by eliminations at levels that spread out from a guess.
    fn bisected(&self, sure: f64, guess: f64) -> [f64; 2] {
        let (mut low, mut high) = (sure, self.cap);
        let (mut level, mut step) = (self.over(guess, self.finest_margin()), self.finest_margin());
        for _ in 0..MOST_BISECTIONS {
            if high <= self.over(low, 1.01 * self.finest_margin()) {
                break;
            }
            if !(low < level && level < high) {
                (level, step) = (low.max(0.5 * self.least_margin).sqrt() * high.sqrt(), f64::INFINITY);
            }
            let Some(slack) = self.eliminating(level) else { break };
            if slack.is_definite() {
                (high, level) = (level, level / (1.0 + step));
            } else {
                (low, level) = (level, level * (1.0 + step));
            }
            step *= 16.0;
        }
        // A failure to prove is not yet a refutation.
        let mut lower =
            (0..3).map(|retreat| low - f64::from(retreat) * 0.4 * (high - low)).take_while(|&level| level > sure);
        let is_refuted = |&level: &f64| self.eliminating(level).is_some_and(|slack| slack.is_indefinite());
        [lower.find(is_refuted).unwrap_or(sure), high]
    }

    fn over(&self, value: f64, margin: f64) -> f64 {
        value + (margin * value).max(self.least_margin)
    }

    fn finest_margin(&self) -> f64 {
        let is_cheap = self.layout.pattern().is_some_and(|pattern| pattern.entries() <= CHEAP_BISECTION_ENTRIES);
        if is_cheap { FINE_MARGIN } else { 0.8 * MARGIN }
    }

    /// A factor just above the value is all but a solve for its vector.
    fn sharpened(&self, factor: Factor, mut point: Vec<Double>, level: f64) -> (f64, f64, bool) {
        let below = self.climb(&mut point, Some(&factor));
        drop(factor);
        let finer = self.over(below, FINE_MARGIN);
        let is_cheap = self.layout.pattern().is_some_and(|pattern| pattern.entries() <= CHEAP_ENTRIES);
        (below, if is_cheap && finer < level && self.proof(finer).is_some() { finer } else { level }, true)
    }

    /// Goes on while some steps gain a share of the margin, and returns the highest quotient.
    fn climb(&self, point: &mut Vec<Double>, factor: Option<&Factor>) -> f64 {
        let mut ascent = RayleighAscent::new(self.laplacian, &self.weights, Double::signs(0), std::mem::take(point));
        let (steps, least_gain) = if factor.is_some() { (2, 1e-10) } else { (16, 0.05 * MARGIN) };
        for _ in 0..if factor.is_some() { 20 } else { MOST_STEPS / steps } {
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

    /// The highest of the lanes'.
    fn quotient(&self, part: &[f64], whole: &[f64], point: &[Double]) -> f64 {
        let [part, whole] = [part, whole].map(|weights| self.laplacian.topology.energies(weights, point));
        // Underflow must not lower the whole by more than the part.
        part.over(Double::from_fn(|lane| whole.0[lane] + 1e-280)).0.into_iter().fold(0.0, f64::max)
    }

    /// The weights of `level·L − s·L_c`.
    fn slack(&self, level: f64) -> Vec<f64> {
        self.laplacian.weights.iter().zip(&self.weights).map(|(whole, part)| level * whole - part).collect()
    }

    fn proof(&self, level: f64) -> Option<Factor<'a>> {
        let pattern = self.layout.pattern().filter(|_| self.sheet.uncompressed.is_none())?;
        let sizes = self.laplacian.weights.iter().zip(&self.weights).map(|(whole, part)| level * whole + part.abs());
        pattern.prove(&self.laplacian.topology, &self.slack(level), &sizes.collect::<Vec<_>>())
    }

    fn eliminating(&self, level: f64) -> Option<Slack<'_>> {
        let (pattern, topology) = (self.layout.pattern()?, &self.laplacian.topology);
        Some(Slack { pattern, topology, weights: self.sheet.weights(), coefficients: &self.coefficients, level })
    }

    fn test(&self, level: f64, test_seed: TestSeed, attempt: u64) -> Verdict {
        if self.sheet.uncompressed.is_some() {
            return Verdict::Undecided;
        }
        let seed = test_seed.0.wrapping_add(self.stream).wrapping_mul(TRIES + 1).wrapping_add(attempt);
        test(self.laplacian, &self.slack(level), seed)
    }
}

fn products(weights: &[f64], coefficients: &[f64]) -> Vec<f64> {
    weights.iter().zip(coefficients).map(|(weight, c)| weight * c).collect()
}
