//! Annealing one block.
//!
//! A step offers a unit every partner, and a move alone. It draws one of these exchanges, or none, with the Boltzmann
//! weight of its exact effect.
//!
//! At the heat that suits most units, a large one cannot move, as it takes many small ones to make up for it. So where
//! sizes differ, the block is first melted and cooled several times over, and the best of these is annealed.

use super::block::Block;
use super::heat::{Heat, Thermostat};
use super::penalty::Penalty;
use super::state::State;
use crate::budget::Budget;
use crate::budget::costs::evening as costs;
use crate::linalg::vectorised;
use crate::random::Random;
use crate::split::bands::{Exchange, Tally};

/// Gumbel draws that are made in advance, beyond one for each unit.
const SPARE_DRAWS: usize = 1024;
/// Offers that are screened together.
const GLANCE: usize = 16;
/// A change of less than this share of a typical one is rounding.
const NEGLIGIBLE: f64 = 1e-6;
/// The share of the work that goes to melts, where there are any.
const MELTING: f64 = 0.7;

/// A limit that is too costly to price for every offer, and so has a veto on the one that is drawn.
pub(crate) trait Cap {
    /// Whether the exchange keeps to it, and the work that it took to tell.
    fn admits(&mut self, exchange: &Exchange) -> (bool, f64);

    fn shift(&mut self, unit: usize, from: usize, to: usize);
}

impl Cap for () {
    fn admits(&mut self, _: &Exchange) -> (bool, f64) {
        (true, 0.0)
    }

    fn shift(&mut self, _: usize, _: usize, _: usize) {}
}

/// What lasts from one block to the next.
pub(crate) struct Annealer<'a, C> {
    pub parts: Vec<usize>,
    /// Its bands hold before and after every block.
    pub tally: Tally,
    pub cap: C,
    /// `wₚ`.
    pub weights: &'a [f64],
    /// Whether a unit may move with no partner.
    pub moves_alone: bool,
}

impl<C: Cap> Annealer<'_, C> {
    /// Lowers the sum of squares by exchanges within a block. Returns each unit that has moved, from where and to where.
    pub fn anneal(&mut self, block: Block, is_hot: bool, budget: Budget) -> Vec<(usize, usize, usize)> {
        let (units, mut random) = (block.units, budget.seed.random());
        let before: Vec<usize> = units.iter().map(|&unit| self.parts[unit]).collect();
        let steps = budget.work / costs::step(units.len(), block.parts) / units.len() as f64;
        let heat = if is_hot { Heat::for_steps(steps) } else { Heat::NONE };
        let sizes: Vec<f64> = units.iter().map(|&unit| self.tally.size_of(unit)).collect();
        let melts = if is_hot && sizes.iter().any(|&size| size != sizes[0]) { Heat::melts(MELTING * steps) } else { 0 };
        let mut search = Search {
            state: State::new(block, self.weights, before.clone()),
            sizes,
            rises: vec![0.0; units.len()],
            least: vec![0.0; units.len()],
            draws: (0..units.len() + SPARE_DRAWS).map(|_| -(-(random.unit() + 1e-300).ln()).ln()).collect(),
            annealer: self,
            random,
            spent: 0.0,
        };
        vectorised(
            #[inline(always)]
            || search.run(heat, melts, budget),
        );
        let moves = units.iter().zip(before).map(|(&unit, from)| (unit, from, self.parts[unit]));
        moves.filter(|(_, from, to)| from != to).collect()
    }
}

struct Search<'a, 'b, C> {
    annealer: &'a mut Annealer<'b, C>,
    state: State<'a>,
    sizes: Vec<f64>,
    /// For each partner, the rise, and the least that its score can be.
    rises: Vec<f64>,
    least: Vec<f64>,
    draws: Vec<f64>,
    random: Random,
    spent: f64,
}

/// The best of a step's offers so far.
struct Choice {
    /// Of places in the block. `None` is to stand still.
    exchange: Option<Exchange>,
    /// Its rise in the sum of squares and in the price of the bands.
    cost: f64,
    /// That, less its luck in the draw.
    score: f64,
}

impl<C: Cap> Search<'_, '_, C> {
    #[inline(always)]
    fn run(&mut self, heat: Heat, melts: usize, budget: Budget) {
        let scale = self.state.typical_rise(&mut self.random);
        let (mut best, molten) = ((self.state.parts.clone(), 0.0), self.state.largest_rise());
        for turn in 0..=melts {
            let (thermostat, budget) = match melts {
                0 => (Thermostat::new(heat, scale), budget),
                _ if turn == melts => (Thermostat::new(heat, scale), budget.share(MELTING..1.0)),
                _ => (Thermostat::melting(molten, scale), budget.share(0.0..MELTING).turn(turn, melts)),
            };
            self.cool(thermostat, scale, &mut best, budget);
        }
    }

    /// Ends at `best`: the parts with the least value so far among those that keep to the bands, and that value.
    #[inline(always)]
    fn cool(&mut self, mut thermostat: Thermostat, scale: f64, best: &mut (Vec<usize>, f64), budget: Budget) {
        let (size, mut penalty, (best, best_value)) = (self.sizes.len(), Penalty::new(scale), best);
        self.spent = 0.0;
        // Where the search last was within its bands, if it is outside them now.
        let mut last_inside = Vec::new();
        let (mut next_look, mut idle_steps) = (0.0, 0);
        for step in 0.. {
            if self.spent >= next_look {
                next_look = self.spent + costs::BETWEEN_LOOKS.min(0.02 * budget.work);
                let done = budget.advance(self.spent / budget.work);
                thermostat.reach(done);
                if done >= 1.0 {
                    break;
                }
            }
            if thermostat.is_off() && idle_steps > 2 * size && self.annealer.tally.holds() {
                break;
            }
            if thermostat.is_melting() {
                penalty.relax(thermostat.temperature());
            }
            let choice = self.draw(step % size, thermostat.temperature(), penalty.price, NEGLIGIBLE * scale);
            let exchange = choice.exchange.filter(|exchange| self.is_admitted(exchange));
            thermostat.note_step(exchange.is_some() && choice.cost > NEGLIGIBLE * scale);
            idle_steps += 1;
            if let Some(exchange) = exchange {
                if self.annealer.tally.holds() {
                    last_inside.clone_from(&self.state.parts);
                }
                for (place, _, to) in exchange.moves() {
                    self.shift(place, to);
                }
                if self.annealer.tally.holds() && self.state.value < *best_value - NEGLIGIBLE * scale {
                    best.copy_from_slice(&self.state.parts);
                    *best_value = self.state.value;
                }
                idle_steps = 0;
            }
            if penalty.is_lost(self.annealer.tally.holds()) {
                self.go_to(&last_inside);
            }
        }
        self.go_to(best);
    }

    /// A unit's offers compete with standing still, each with its cost less the temperature times a Gumbel draw.
    #[inline(always)]
    fn draw(&mut self, turn: usize, temperature: f64, price: f64, negligible: f64) -> Choice {
        let (size, count) = (self.sizes.len(), self.state.block.parts);
        let i = self.unit_for(turn);
        let from = self.state.parts[i];
        self.state.rises_of_swaps(i, &mut self.rises);
        self.spent += costs::step(size, count);

        let first_draw = self.random.below(SPARE_DRAWS);
        let mut choice =
            Choice { exchange: None, cost: 0.0, score: -temperature * self.draws[first_draw + i] - negligible };
        // No exchange can gain more from the bands than all of their excess. That rules out most offers at a glance.
        let hope = price * self.annealer.tally.excess();
        let (own_size, own_cell) = (self.sizes[i], self.annealer.tally.size_cell(from));
        let luck = &self.draws[first_draw..][..size];
        for (((least, rise), draw), size) in self.least.iter_mut().zip(&self.rises).zip(luck).zip(&self.sizes) {
            *least = rise - temperature * draw + price * own_cell.excess(size - own_size) - hope;
        }
        let mut next = 0;
        while let Some(j) = first_below(&self.least, next, choice.score) {
            let (to, luck) = (self.state.parts[j], temperature * self.draws[first_draw + j]);
            self.spent += costs::CLOSER_LOOK;
            if self.least[j] + price * self.annealer.tally.size_cell(to).excess(own_size - self.sizes[j]) < choice.score
            {
                self.consider(
                    &mut choice,
                    Exchange { unit: i, partner: Some(j), from, to },
                    self.rises[j],
                    luck,
                    price,
                );
            }
            next = j + 1;
        }
        if self.annealer.moves_alone {
            for to in (0..count).filter(|&to| to != from) {
                let (rise, luck) = (
                    self.state.rise_of_move(i, to),
                    temperature * self.draws[(first_draw + size + to) % self.draws.len()],
                );
                if rise - luck - hope + price * own_cell.excess(-own_size) < choice.score {
                    self.consider(&mut choice, Exchange { unit: i, partner: None, from, to }, rise, luck, price);
                }
            }
        }
        choice
    }

    fn consider(&mut self, choice: &mut Choice, exchange: Exchange, rise: f64, luck: f64, price: f64) {
        let (tally, of_units) = (&self.annealer.tally, self.state.block.of_units(&exchange));
        let cost = rise + price * tally.change(&of_units);
        self.spent += costs::band_check(tally.entries_in(&of_units));
        if cost - luck < choice.score {
            *choice = Choice { exchange: Some(exchange), cost, score: cost - luck };
        }
    }

    /// Units take turns, and some of a large part's go to a unit of a smaller part, which has more partners.
    #[inline(always)]
    fn unit_for(&mut self, turn: usize) -> usize {
        let weight = |place: usize| self.annealer.weights[self.state.parts[place]];
        let mut unit = turn;
        for _ in 0..2 {
            let other = self.random.below(self.sizes.len());
            unit = if weight(other) > 2.0 * weight(unit) { other } else { unit };
        }
        unit
    }

    fn is_admitted(&mut self, exchange: &Exchange) -> bool {
        let (is_admitted, work) = self.annealer.cap.admits(&self.state.block.of_units(exchange));
        self.spent += work;
        is_admitted
    }

    fn go_to(&mut self, parts: &[usize]) {
        for (place, &to) in parts.iter().enumerate() {
            if self.state.parts[place] != to {
                self.shift(place, to);
            }
        }
    }

    #[inline(always)]
    fn shift(&mut self, place: usize, to: usize) {
        let (unit, from) = (self.state.block.units[place], self.state.parts[place]);
        self.state.shift(place, to);
        self.annealer.tally.shift(unit, from, to, |_, _| {});
        self.annealer.cap.shift(unit, from, to);
        self.annealer.parts[unit] = to;
        self.spent += costs::shift(self.sizes.len());
    }
}

/// The first of `values` from `start` on that is below `limit`.
#[inline(always)]
fn first_below(values: &[f64], start: usize, limit: f64) -> Option<usize> {
    let chunks = values[start..].as_chunks::<GLANCE>().0;
    let passed =
        chunks.iter().take_while(|chunk| !chunk.iter().fold(false, |any, &value| any | (value < limit))).count();
    (start + GLANCE * passed..values.len()).find(|&index| values[index] < limit)
}
