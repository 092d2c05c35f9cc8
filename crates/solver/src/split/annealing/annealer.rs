//! Annealing one batch.
//!
//! A step takes one unit and prices its swap with every unit of another part, and its move alone to every other part.
//! An exchange's cost is its exact delta in the sum of squares, plus a [`Penalty`] on the change in the violation of
//! the range constraints. The step draws one of these exchanges, or none, by the heat-bath rule, with the Gumbel-max
//! trick of [`boltzmann`]. The batch ends in the best feasible state that was visited.
//!
//! At the temperature that suits most units a large one cannot move, as it takes many small ones to make up for it. So
//! where sizes differ, the batch is first reheated and cooled several times, and the best outcome is then annealed.

use super::batch::Batch;
use super::objective::SumOfSquares;
use super::penalty::Penalty;
use super::temperature::{Thermostat, UphillRates, affordable_reheats};
use crate::budget::Budget;
use crate::budget::costs::{POLL_INTERVAL, annealing as costs};
use crate::linalg::vectorised;
use crate::local_search::boltzmann;
use crate::random::Random;
use crate::split::ranges::{Exchange, RangeSums};

/// The constants of the search in a batch.
struct Tuning {
    /// The share of the work that goes to reheats, where there are any. More places the large units better, and leaves
    /// less for the small ones.
    reheating: f64,
    /// The schedule is moved on at least this often, as a share of the work.
    poll_share: f64,
    /// A quench ends after this many passes over the units with no exchange.
    idle_passes: usize,
    /// The random units that may take the turn of a unit in a larger part. More give the small parts more steps.
    challengers: usize,
    /// One of them takes the turn if its part's weight is more than this many times as high.
    challenger_weight: f64,
}

const TUNING: Tuning =
    Tuning { reheating: 0.7, poll_share: 0.02, idle_passes: 2, challengers: 2, challenger_weight: 2.0 };

/// The Gumbel variates that are drawn in advance, beyond one for each unit.
const SPARE_VARIATES: usize = 1024;
/// The swaps that are screened together, with no branch.
const CHUNK: usize = 16;
/// A delta of less than this share of a typical one is rounding.
const NEGLIGIBLE: f64 = 1e-6;

/// A limit that is too costly to price for every candidate, and so can only veto the exchange that is drawn.
pub(crate) trait Cap {
    /// Whether the exchange keeps to it, and the work that it took to tell.
    fn admits(&mut self, exchange: &Exchange) -> (bool, f64);

    fn transfer(&mut self, unit: usize, from: usize, to: usize);
}

impl Cap for () {
    fn admits(&mut self, _: &Exchange) -> (bool, f64) {
        (true, 0.0)
    }

    fn transfer(&mut self, _: usize, _: usize, _: usize) {}
}

/// The state that lasts from one batch to the next.
pub(crate) struct Annealer<'a, C> {
    pub parts: Vec<usize>,
    /// These constraints hold before and after every batch.
    pub ranges: RangeSums,
    pub cap: C,
    /// `wₚ`.
    pub weights: &'a [f64],
    /// Whether a unit may move with no partner.
    pub moves_alone: bool,
}

impl<C: Cap> Annealer<'_, C> {
    /// Lowers the sum of squares by exchanges within a batch, by plain descent unless it `is_hot`. Returns each unit
    /// that has moved, with the part that it left and the one that it joined.
    pub fn anneal(&mut self, batch: Batch, is_hot: bool, budget: Budget) -> Vec<(usize, usize, usize)> {
        let units = batch.units;
        let before: Vec<usize> = units.iter().map(|&unit| self.parts[unit]).collect();
        let sizes: Vec<f64> = units.iter().map(|&unit| self.ranges.size_of(unit)).collect();
        let steps_per_unit = budget.work / costs::step(units.len(), batch.parts) / units.len() as f64;
        let rates = if is_hot { UphillRates::for_steps(steps_per_unit) } else { UphillRates::ZERO };
        let needs_reheats = is_hot && sizes.iter().any(|&size| size != sizes[0]);
        let reheats = if needs_reheats { affordable_reheats(TUNING.reheating * steps_per_unit) } else { 0 };

        let mut random = budget.seed.random();
        let variates = (0..units.len() + SPARE_VARIATES).map(|_| boltzmann::gumbel(&mut random)).collect();
        let objective = SumOfSquares::new(batch, self.weights, before.clone());
        let mut search = BatchSearch {
            typical_delta: objective.typical_delta(&mut random),
            objective,
            sizes,
            best_parts: before.clone(),
            best_value: 0.0,
            deltas: vec![0.0; units.len()],
            score_bounds: vec![0.0; units.len()],
            variates,
            annealer: self,
            random,
            spent: 0.0,
        };
        vectorised(
            #[inline(always)]
            || search.run(rates, reheats, budget),
        );
        let moves = units.iter().zip(before).map(|(&unit, from)| (unit, from, self.parts[unit]));
        moves.filter(|(_, from, to)| from != to).collect()
    }
}

/// Units are known here by their places in the batch.
struct BatchSearch<'a, 'b, C> {
    annealer: &'a mut Annealer<'b, C>,
    objective: SumOfSquares<'a>,
    /// The scale of temperatures and penalties.
    typical_delta: f64,
    sizes: Vec<f64>,
    /// The best feasible state so far.
    best_parts: Vec<usize>,
    best_value: f64,
    /// For each partner in the current step, the swap's delta, and a lower bound on its score.
    deltas: Vec<f64>,
    score_bounds: Vec<f64>,
    /// Gumbel variates, which each step reads from a random offset.
    variates: Vec<f64>,
    random: Random,
    spent: f64,
}

/// The candidate with the least score so far in a step.
struct Choice {
    /// `None` is to make no exchange.
    exchange: Option<Exchange>,
    /// Its delta, plus the change in the penalty.
    cost: f64,
    /// Its cost less its *noise*, which is the temperature times a Gumbel variate.
    score: f64,
}

impl<C: Cap> BatchSearch<'_, '_, C> {
    #[inline(always)]
    fn run(&mut self, rates: UphillRates, reheats: usize, budget: Budget) {
        let largest_delta = self.objective.largest_delta();
        // One loop serves the reheats and the last cooling, so that the inner loop is inlined only once.
        for turn in 0..=reheats {
            let (thermostat, budget) = if turn < reheats {
                let budget = budget.share(0.0..TUNING.reheating).turn(turn, reheats);
                (Thermostat::reheating(largest_delta, self.typical_delta), budget)
            } else {
                let budget = if reheats > 0 { budget.share(TUNING.reheating..1.0) } else { budget };
                (Thermostat::new(rates, self.typical_delta), budget)
            };
            self.cool(thermostat, budget);
            self.restore(&self.best_parts.clone());
        }
    }

    /// Follows one cooling schedule to its end.
    #[inline(always)]
    fn cool(&mut self, mut thermostat: Thermostat, budget: Budget) {
        let size = self.sizes.len();
        let negligible = NEGLIGIBLE * self.typical_delta;
        let mut penalty = Penalty::new(self.typical_delta);
        let mut last_feasible = Vec::new();
        let mut next_poll = 0.0;
        let mut idle_steps = 0;
        self.spent = 0.0;
        for step in 0.. {
            if self.spent >= next_poll {
                next_poll = self.spent + POLL_INTERVAL.min(TUNING.poll_share * budget.work);
                let done = budget.advance(self.spent / budget.work);
                thermostat.advance(done);
                if done >= 1.0 {
                    break;
                }
            }
            if thermostat.is_quenching() && idle_steps > TUNING.idle_passes * size && self.is_feasible() {
                break;
            }
            if thermostat.is_reheating() {
                penalty.relax(thermostat.temperature());
            }
            let choice = self.draw(step % size, thermostat.temperature(), penalty.weight, negligible);
            let exchange = choice.exchange.filter(|exchange| self.is_admitted(exchange));
            thermostat.note_step(exchange.is_some() && choice.cost > negligible);
            idle_steps += 1;
            if let Some(exchange) = exchange {
                if self.is_feasible() {
                    last_feasible.clone_from(&self.objective.parts);
                }
                for (place, _, to) in exchange.moves() {
                    self.transfer(place, to);
                }
                if self.is_feasible() && self.objective.value < self.best_value - negligible {
                    self.best_parts.copy_from_slice(&self.objective.parts);
                    self.best_value = self.objective.value;
                }
                idle_steps = 0;
            }
            let must_return = penalty.note_step(self.is_feasible());
            if must_return {
                self.restore(&last_feasible);
            }
        }
    }

    #[inline(always)]
    fn is_feasible(&self) -> bool {
        self.annealer.ranges.is_feasible()
    }

    /// Draws one of a unit's exchanges, or none, by finding the least score.
    ///
    /// An exact change in the violation is costly, so candidates are first screened by a lower bound on it: at best an
    /// exchange removes all the present violation, and leaves only that of the two parts' sizes.
    #[inline(always)]
    fn draw(&mut self, turn: usize, temperature: f64, penalty_weight: f64, negligible: f64) -> Choice {
        let (size, part_count) = (self.sizes.len(), self.objective.batch.parts);
        let unit = self.unit_for(turn);
        let from = self.objective.parts[unit];
        self.objective.deltas_of_swaps(unit, &mut self.deltas);
        self.spent += costs::step(size, part_count);

        let offset = self.random.below(SPARE_VARIATES);
        let score_of_staying = -temperature * self.variates[offset + unit] - negligible;
        let mut choice = Choice { exchange: None, cost: 0.0, score: score_of_staying };
        let present_penalty = penalty_weight * self.annealer.ranges.violation();
        let own_size = self.sizes[unit];
        let source = self.annealer.ranges.size_constraint(from);
        let partners = self.deltas.iter().zip(&self.variates[offset..][..size]).zip(&self.sizes);
        for (bound, ((delta, variate), size)) in self.score_bounds.iter_mut().zip(partners) {
            *bound =
                delta - temperature * variate + penalty_weight * source.violation(size - own_size) - present_penalty;
        }

        let mut next = 0;
        while let Some(partner) = first_below(&self.score_bounds, next, choice.score) {
            let to = self.objective.parts[partner];
            let at_destination = self.annealer.ranges.size_constraint(to).violation(own_size - self.sizes[partner]);
            self.spent += costs::SECOND_SCREENING;
            if self.score_bounds[partner] + penalty_weight * at_destination < choice.score {
                let swap = Exchange { unit, partner: Some(partner), from, to };
                let noise = temperature * self.variates[offset + partner];
                self.consider(&mut choice, swap, self.deltas[partner], noise, penalty_weight);
            }
            next = partner + 1;
        }

        if self.annealer.moves_alone {
            for to in (0..part_count).filter(|&to| to != from) {
                let delta = self.objective.delta_of_move(unit, to);
                let noise = temperature * self.variates[(offset + size + to) % self.variates.len()];
                if delta - noise - present_penalty + penalty_weight * source.violation(-own_size) < choice.score {
                    self.consider(
                        &mut choice,
                        Exchange { unit, partner: None, from, to },
                        delta,
                        noise,
                        penalty_weight,
                    );
                }
            }
        }
        choice
    }

    /// Works out an exchange's exact score, and makes it the choice if that is the least so far.
    fn consider(&mut self, choice: &mut Choice, exchange: Exchange, delta: f64, noise: f64, penalty_weight: f64) {
        let ranges = &self.annealer.ranges;
        let of_units = self.objective.batch.of_units(&exchange);
        let cost = delta + penalty_weight * ranges.change(&of_units);
        self.spent += costs::range_check(ranges.entries_in(&of_units));
        if cost - noise < choice.score {
            *choice = Choice { exchange: Some(exchange), cost, score: cost - noise };
        }
    }

    /// The unit for a step. Units take turns, but one in a large part may lose its turn to one in a much smaller part,
    /// which has more partners. A smaller part has a higher weight.
    #[inline(always)]
    fn unit_for(&mut self, turn: usize) -> usize {
        let weight = |place: usize| self.annealer.weights[self.objective.parts[place]];
        let mut unit = turn;
        for _ in 0..TUNING.challengers {
            let other = self.random.below(self.sizes.len());
            unit = if weight(other) > TUNING.challenger_weight * weight(unit) { other } else { unit };
        }
        unit
    }

    fn is_admitted(&mut self, exchange: &Exchange) -> bool {
        let (is_admitted, work) = self.annealer.cap.admits(&self.objective.batch.of_units(exchange));
        self.spent += work;
        is_admitted
    }

    fn restore(&mut self, parts: &[usize]) {
        for (place, &to) in parts.iter().enumerate() {
            if self.objective.parts[place] != to {
                self.transfer(place, to);
            }
        }
    }

    #[inline(always)]
    fn transfer(&mut self, place: usize, to: usize) {
        let unit = self.objective.batch.units[place];
        let from = self.objective.parts[place];
        self.objective.transfer(place, to);
        self.annealer.ranges.transfer(unit, from, to, |_, _| {});
        self.annealer.cap.transfer(unit, from, to);
        self.annealer.parts[unit] = to;
        self.spent += costs::transfer(self.sizes.len());
    }
}

/// The first of `values` from `start` on that is below `limit`.
#[inline(always)]
fn first_below(values: &[f64], start: usize, limit: f64) -> Option<usize> {
    let chunks = values[start..].as_chunks::<CHUNK>().0;
    let passed =
        chunks.iter().take_while(|chunk| !chunk.iter().fold(false, |any, &value| any | (value < limit))).count();
    (start + CHUNK * passed..values.len()).find(|&index| values[index] < limit)
}
