//! Polish by a quadratic model, which lowers `‖H‖` for the signed sum `H`.
//!
//! Each round expands the smooth surrogate `Tr cosh(κH)` to second order around the current signs, runs a [`tabu`]
//! search on the expansion over a few hundred promising items, and measures the true norm of the best solutions that it
//! finds. The best of those becomes the current signing if it is better, or if it is within a threshold of the best so
//! far, as in record-to-record travel. The threshold grows while the best stands.
//!
//! The model is accurate near its centre and for small `κ`, but only a large `κ` makes the surrogate follow the norm.
//! No setting suits every input, so each round draws its own near the last one that succeeded.

use super::expansion::{Expansion, Pack};
use super::moves::Moves;
use super::tabu;
use crate::budget::costs::quadratic as costs;
use crate::budget::{Budget, Goal};
use crate::family::Part;
use crate::linalg::{add_scaled, dot, max_abs};
use crate::random::Random;
use crate::run::Reporter;
use crate::walk::Signing;

/// The constants of the search.
struct Tuning {
    /// The fewest items in a model, whatever the budget.
    fewest_items: usize,
    /// The most items in a model. More give the tabu search more choice, at a cost that grows as their square.
    most_items: f64,
    /// The most numbers that the moves' effects may take up, which limits the memory.
    most_numbers: f64,
    /// The setting near which the first round draws its own.
    first_setting: Setting,
    /// The range of a setting's sharpness.
    sharpness_limits: [f64; 2],
    /// The range of a setting's depth.
    depth_limits: [f64; 2],
    /// The most by which a round changes the logarithm of the sharpness, usually and in a long jump.
    mutations: [f64; 2],
    /// One round in this many makes a long jump. Fewer explore more settings, and use the good ones less.
    rounds_per_jump: usize,
    /// The logarithm of the depth changes by up to this many times as much.
    depth_mutation: f64,
    /// What each round with no new best adds to the acceptance threshold, as a share of the best value. More lets the
    /// search stray sooner.
    threshold_per_round: f64,
    /// At full depth, the tabu search gets this multiple of the work that building its model took.
    tabu_work: f64,
    /// At full depth it also gets at least this many steps for each move.
    steps_per_move: f64,
    /// The steps that it gets at any depth.
    extra_steps: usize,
    /// Measuring candidates gets this multiple of the model's work. More makes up for a poorer model.
    trial_work: f64,
    /// The fewest and the most candidates that are measured.
    candidate_limits: [f64; 2],
    /// The least value and the width of the random factor on an item's second-order term when items are ranked. A wider
    /// one varies the items more from round to round.
    ranking_noise: [f64; 2],
    /// Differencing leaves at least this many moves for each entry of a packed matrix. Fewer give shorter moves, but
    /// less choice.
    moves_per_dimension: f64,
    /// Each round raises that number by a random multiple of itself, up to this.
    moves_spread: f64,
    /// Differencing leaves this many moves besides.
    spare_moves: f64,
    /// Differencing stops after a level that leaves more than this many tenths of the moves.
    most_tenths_left: usize,
}

const TUNING: Tuning = Tuning {
    fewest_items: 8,
    most_items: 1024.0,
    most_numbers: 2e7,
    first_setting: Setting { sharpness: 2.0, depth: 0.3 },
    sharpness_limits: [0.7, 300.0],
    depth_limits: [1e-3, 1.0],
    mutations: [0.7, 3.0],
    rounds_per_jump: 4,
    depth_mutation: 1.5,
    threshold_per_round: 0.012,
    tabu_work: 3.0,
    steps_per_move: 20.0,
    extra_steps: 4,
    trial_work: 0.8,
    candidate_limits: [4.0, 32.0],
    ranking_noise: [0.7, 0.6],
    moves_per_dimension: 3.0,
    moves_spread: 3.0,
    spare_moves: 16.0,
    most_tenths_left: 9,
};

/// A round must lower the current value by this share for its setting to count as a success.
const SUCCESS: f64 = 1e-9;
/// A gain on the best value of less than this share is rounding.
const ROUNDING: f64 = 1e-12;

/// The parameters that the search adapts from round to round.
#[derive(Clone, Copy)]
struct Setting {
    /// `κ‖H‖`.
    sharpness: f64,
    /// The length of the tabu search, as a share of the most that the model's cost warrants.
    depth: f64,
}

impl Setting {
    fn nearby(self, random: &mut Random) -> Self {
        let [usual, long] = TUNING.mutations;
        let mutation = if random.below(TUNING.rounds_per_jump) == 0 { long } else { usual };
        let sharpness = self.sharpness * (mutation * random.signed()).exp();
        let depth = self.depth * (TUNING.depth_mutation * mutation * random.signed()).exp();
        Self {
            sharpness: sharpness.clamp(TUNING.sharpness_limits[0], TUNING.sharpness_limits[1]),
            depth: depth.clamp(TUNING.depth_limits[0], TUNING.depth_limits[1]),
        }
    }
}

/// What a split adds to a signing problem.
#[derive(Clone, Copy, Default)]
pub(crate) struct SplitTerms<'a> {
    /// An operator that is added to the signed sum; empty for none.
    pub base: &'a [f64],
    /// If given, an item may be flipped only together with one of the same size and the other sign.
    pub sizes: Option<&'a [usize]>,
}

struct ModelSearch<'a, F: Pack> {
    family: &'a F,
    terms: SplitTerms<'a>,
    work: F::Work,
    expansion: Expansion,
    moves: Moves,
    /// Room for the signed sum, and then for the surrogate's gradient.
    operator: Vec<f64>,
    /// Each item's inner product with that gradient.
    slopes: Vec<f64>,
    /// Each item's `Tr Aᵢ²`.
    squares: Vec<f64>,
    random: Random,
    /// The number of items in one model.
    width: usize,
    spent: f64,
}

/// Returns a signing that is no worse than `start`.
pub(crate) fn search<F: Pack>(
    family: &F,
    terms: SplitTerms,
    start: Signing,
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> Signing {
    let expansion = Expansion::new(family.shape());
    let length = expansion.centre.len();
    let width =
        costs::affordable_moves(budget.work, length).min(TUNING.most_numbers / length as f64).min(TUNING.most_items);
    let mut search = ModelSearch {
        family,
        terms,
        work: family.work(),
        expansion,
        moves: Moves::default(),
        operator: family.shape().zero(),
        slopes: vec![0.0; family.items()],
        squares: family.squares(),
        random: budget.seed.random(),
        width: (width as usize).max(TUNING.fewest_items).min(family.items()),
        spent: 0.0,
    };

    let (mut current, mut best) = (start.clone(), start);
    let mut trusted = TUNING.first_setting;
    let mut stalled = 0;
    while !goal.is_met(best.value) && !budget.is_spent(search.spent) {
        let setting = trusted.nearby(&mut search.random);
        let Some(next) = search.round(&current.signs, setting) else { continue };
        stalled += 1;
        if next.value < current.value * (1.0 - SUCCESS) {
            trusted = setting;
        }
        if next.value < current.value.max(best.value * (1.0 + TUNING.threshold_per_round * f64::from(stalled))) {
            current = next;
        }
        if current.value < best.value * (1.0 - ROUNDING) {
            best = current.clone();
            stalled = 0;
            reporter.found(best.value, || best.answer());
        }
    }
    best
}

impl<F: Pack> ModelSearch<'_, F> {
    /// The best signing that one model leads to.
    fn round(&mut self, signs: &[f64], setting: Setting) -> Option<Signing> {
        let (family, before) = (self.family, self.spent);
        family.sum(Part::Signed, signs, &mut self.operator, &mut self.work);
        add_scaled(&mut self.operator, 1.0, self.terms.base);
        let norm = self.expansion.move_to(&self.operator, setting.sharpness);
        self.spent += costs::expansion(family.cost(), self.expansion.spectrum_cost());
        if norm.is_nan() || norm <= 0.0 {
            return None;
        }
        let items = self.promising_items(signs);
        self.moves.flip_each(family, &items, signs, &self.expansion);
        self.spent += items.len() as f64 * family.packing_cost() + self.model_cost();
        if let Some(sizes) = self.terms.sizes {
            let may_swap =
                |i: usize, j: usize| signs[items[i]] != signs[items[j]] && sizes[items[i]] == sizes[items[j]];
            self.moves.join_swaps(&self.expansion, may_swap, &mut self.random);
            self.spent += costs::matching_swaps(items.len()) + self.model_cost();
        }
        if self.moves.members.is_empty() {
            return None;
        }
        self.difference_moves();

        let step_cost = costs::tabu_step(self.moves.len());
        let building = self.spent - before;
        let warranted = (TUNING.tabu_work * building / step_cost).max(TUNING.steps_per_move * self.moves.len() as f64);
        let steps = (setting.depth * warranted) as usize + TUNING.extra_steps;
        let [fewest, most] = TUNING.candidate_limits;
        let count = (TUNING.trial_work * building / self.expansion.spectrum_cost()).clamp(fewest, most) as usize;
        self.spent += steps as f64 * step_cost;
        let candidates = tabu::search(&self.moves, steps, count, &mut self.random);
        self.best_by_norm(signs, candidates)
    }

    /// Of the signings that the candidates make of `signs`, the one with the least true norm.
    fn best_by_norm(&mut self, signs: &[f64], candidates: Vec<tabu::Candidate>) -> Option<Signing> {
        let mut best: Option<(f64, Vec<usize>)> = None;
        let mut packed = self.expansion.centre.clone();
        for candidate in candidates {
            packed.copy_from_slice(&self.expansion.centre);
            for &taken in &candidate.taken {
                add_scaled(&mut packed, 1.0, self.moves.effect(taken));
            }
            self.spent += costs::trial(self.expansion.spectrum_cost(), candidate.taken.len(), packed.len());
            let spectrum = self.expansion.spectrum(&packed);
            if !spectrum[0].is_nan() && best.as_ref().is_none_or(|best| max_abs(spectrum) < best.0) {
                best = Some((max_abs(spectrum), candidate.taken));
            }
        }
        let (value, taken) = best?;
        let mut signs = signs.to_vec();
        for &item in taken.iter().flat_map(|&taken| &self.moves.members[taken]) {
            signs[item] = -signs[item];
        }
        Some(Signing { signs, value })
    }

    fn model_cost(&self) -> f64 {
        costs::couplings(self.moves.len(), self.expansion.centre.len())
    }

    /// The items whose flips the model likes best, with enough noise that each round sees others.
    fn promising_items(&mut self, signs: &[f64]) -> Vec<usize> {
        if self.width == signs.len() {
            return (0..signs.len()).collect();
        }
        self.expansion.gradient(&mut self.operator);
        self.family.traces(Part::Signed, &self.operator, &mut self.slopes, &mut self.work);
        self.spent += costs::ranking(self.family.cost(), signs.len());
        let Expansion { curvatures, slopes, .. } = &self.expansion;
        let curvature = curvatures[..slopes.len()].iter().sum::<f64>() / slopes.len() as f64;
        // Where flips are long, their slopes say little, and all but the lightest items are as good as each other.
        let [least, width] = TUNING.ranking_noise;
        let score = |i: usize| {
            -signs[i] * self.slopes[i] + curvature * self.squares[i] * (least + width * self.random.uniform())
        };
        let mut scores: Vec<(f64, usize)> = (0..signs.len()).map(score).zip(0..).collect();
        scores.select_nth_unstable_by(self.width, |a, b| a.0.total_cmp(&b.0));
        scores[..self.width].iter().map(|&(_, item)| item).collect()
    }

    /// Joins moves while they are long beside the error, and enough of them remain to steer in every dimension.
    fn difference_moves(&mut self) {
        let Expansion { centre, slopes, .. } = &self.expansion;
        let error = dot(slopes, centre);
        let spread = 1.0 + TUNING.moves_spread * self.random.uniform();
        let fewest = TUNING.moves_per_dimension * centre.len() as f64 * spread + TUNING.spare_moves;
        while self.moves.len() as f64 > 2.0 * fewest && self.moves.typical_square() > error {
            let before = self.moves.len();
            self.moves.join_pairs(&self.expansion);
            self.spent += costs::matching_pairs(before) + self.model_cost();
            if 10 * self.moves.len() > TUNING.most_tenths_left * before {
                break;
            }
        }
    }
}
