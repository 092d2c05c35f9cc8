//! Polish by a model: expand `Tr cosh(κH)` to second order, run a tabu search on the expansion over a few hundred
//! promising items, and let the true norm judge what it finds.
//!
//! The model is good near its centre and for soft `κ`; the norm wants sharp `κ`. No setting suits every input, so each
//! round draws its own near the last one that succeeded.

use super::expansion::{Expansion, Flatten};
use super::moves::Moves;
use super::tabu;
use crate::budget::costs::model as costs;
use crate::budget::{Budget, Goal};
use crate::family::Part;
use crate::linalg::{add_scaled, dot, max_abs};
use crate::random::Random;
use crate::run::Reporter;
use crate::walk::Signing;

const MOST_ITEMS: f64 = 1024.0;
/// The most numbers that the moves' effects may take up.
const MOST_NUMBERS: f64 = 2e7;

#[derive(Clone, Copy)]
struct Setting {
    /// `κ‖H‖`.
    sharpness: f64,
    /// Tabu steps, as a share of as many as the model's cost warrants.
    depth: f64,
}

impl Setting {
    fn nearby(self, random: &mut Random) -> Self {
        let reach = if random.below(4) == 0 { 3.0 } else { 0.7 };
        Self {
            sharpness: (self.sharpness * (reach * random.signed()).exp()).clamp(0.7, 300.0),
            depth: (self.depth * (1.5 * reach * random.signed()).exp()).clamp(1e-3, 1.0),
        }
    }
}

/// What a split adds to a signing problem.
#[derive(Clone, Copy, Default)]
pub(crate) struct Setup<'a> {
    /// An operator that is added to the signed sum; empty for none.
    pub base: &'a [f64],
    /// If given, an item may be flipped only together with one of the same size and the other sign.
    pub sizes: Option<&'a [usize]>,
}

struct Search<'a, F: Flatten> {
    family: &'a F,
    setup: Setup<'a>,
    work: F::Work,
    expansion: Expansion,
    moves: Moves,
    operator: Vec<f64>,
    slopes: Vec<f64>,
    squares: Vec<f64>,
    random: Random,
    /// Items in one model.
    width: usize,
    spent: f64,
}

pub(crate) fn search<F: Flatten>(
    family: &F,
    setup: Setup,
    start: Signing,
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> Signing {
    let expansion = Expansion::new(family.shape());
    let length = expansion.centre.len();
    let width = costs::affordable_moves(budget.work, length).min(MOST_NUMBERS / length as f64).min(MOST_ITEMS);
    let mut search = Search {
        family,
        setup,
        work: family.work(),
        expansion,
        moves: Moves::default(),
        operator: family.shape().zero(),
        slopes: vec![0.0; family.items()],
        squares: family.squares(),
        random: budget.seed.random(),
        width: (width as usize).max(8).min(family.items()),
        spent: 0.0,
    };

    let (mut current, mut best) = (start.clone(), start);
    let mut trusted = Setting { sharpness: 2.0, depth: 0.3 };
    let mut stalled = 0;
    while !goal.is_met(best.value) && !budget.is_spent(search.spent) {
        let setting = trusted.nearby(&mut search.random);
        let Some(next) = search.round(&current.signs, setting) else { continue };
        stalled += 1;
        if next.value < current.value * (1.0 - 1e-9) {
            trusted = setting;
        }
        // The longer the best has stood, the further the search may stray from it.
        if next.value < current.value.max(best.value * (1.0 + 0.012 * f64::from(stalled))) {
            current = next;
        }
        if current.value < best.value * (1.0 - 1e-12) {
            best = current.clone();
            stalled = 0;
            reporter.found(best.value);
        }
    }
    best
}

impl<F: Flatten> Search<'_, F> {
    /// The best signing that one model leads to.
    fn round(&mut self, signs: &[f64], setting: Setting) -> Option<Signing> {
        let (family, before) = (self.family, self.spent);
        family.sum(Part::Signed, signs, &mut self.operator, &mut self.work);
        add_scaled(&mut self.operator, 1.0, self.setup.base);
        let norm = self.expansion.move_to(&self.operator, setting.sharpness);
        self.spent += costs::expansion(family.cost(), self.expansion.spectrum_cost());
        if norm.is_nan() || norm <= 0.0 {
            return None;
        }
        let items = self.promising_items(signs);
        self.moves.flip_each(family, &items, signs, &self.expansion);
        self.spent += items.len() as f64 * family.flatten_cost() + self.model_cost();
        if let Some(sizes) = self.setup.sizes {
            let may_swap =
                |i: usize, j: usize| signs[items[i]] != signs[items[j]] && sizes[items[i]] == sizes[items[j]];
            self.moves.join_swaps(&self.expansion, may_swap, &mut self.random);
            self.spent += costs::matching_swaps(items.len()) + self.model_cost();
        }
        if self.moves.members.is_empty() {
            return None;
        }
        self.refine();

        let step_cost = costs::tabu_step(self.moves.len());
        let warranted = (3.0 * (self.spent - before) / step_cost).max(20.0 * self.moves.len() as f64);
        let steps = (setting.depth * warranted) as usize + 4;
        let count = (0.8 * (self.spent - before) / self.expansion.spectrum_cost()).clamp(4.0, 32.0) as usize;
        self.spent += steps as f64 * step_cost;

        let mut best: Option<(f64, Vec<usize>)> = None;
        let mut flat = self.expansion.centre.clone();
        for candidate in tabu::search(&self.moves, steps, count, &mut self.random) {
            flat.copy_from_slice(&self.expansion.centre);
            candidate.taken.iter().for_each(|&taken| add_scaled(&mut flat, 1.0, self.moves.effect(taken)));
            self.spent += costs::trial(self.expansion.spectrum_cost(), candidate.taken.len(), flat.len());
            let spectrum = self.expansion.spectrum(&flat);
            if !spectrum[0].is_nan() && best.as_ref().is_none_or(|best| max_abs(spectrum) < best.0) {
                best = Some((max_abs(spectrum), candidate.taken));
            }
        }
        let (value, taken) = best?;
        let mut signs = signs.to_vec();
        taken.iter().flat_map(|&taken| &self.moves.members[taken]).for_each(|&item| signs[item] = -signs[item]);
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
        let score =
            |i: usize| -signs[i] * self.slopes[i] + curvature * self.squares[i] * (0.7 + 0.6 * self.random.unit());
        let mut scores: Vec<(f64, usize)> = (0..signs.len()).map(score).zip(0..).collect();
        scores.select_nth_unstable_by(self.width, |a, b| a.0.total_cmp(&b.0));
        scores[..self.width].iter().map(|&(_, item)| item).collect()
    }

    /// Joins moves while they are long beside the error, and enough of them remain to steer in every dimension.
    fn refine(&mut self) {
        let Expansion { centre, slopes, .. } = &self.expansion;
        let (error, fewest) =
            (dot(slopes, centre), 3.0 * centre.len() as f64 * (1.0 + 3.0 * self.random.unit()) + 16.0);
        while self.moves.len() as f64 > 2.0 * fewest && self.moves.typical_square() > error {
            let before = self.moves.len();
            self.moves.join_pairs(&self.expansion);
            self.spent += costs::matching_pairs(before) + self.model_cost();
            if 10 * self.moves.len() > 9 * before {
                break;
            }
        }
    }
}
