//! Sweeps: every coefficient moves at once.
//!
//! A curvature step finishes about one item, which is too slow past a few thousand. On the slice `s = x²`, `R = 1`
//! of the paper's states, `K` vanishes and `cᵢ = a(1 − xᵢ²)`, so the potential is a function of `x` alone with
//! gradient `Tr Aᵢ(S₁ − S₂) − 2a·xᵢτᵢ`. A sweep is one projected heavy-ball step down that gradient. As `a` rises the
//! middle of the cube turns unstable and the coefficients drift to the faces; an epoch ends once `a` has at least doubled.

use serde::{Deserialize, Serialize};

use super::motion::Motion;
use super::tuning::Tuning;
use super::{Bias, Closing, Log, Position, Signing, gathered, rounded, sweep_cost, theta, tuned_cost};
use crate::budget::Budget;
use crate::family::Family;
use crate::linalg::dot;
use crate::potential::{H, Potential};
use crate::random::Random;
use crate::sdp;
use crate::watch::{EndReason, Moves};

const LEAST_SWEEPS: f64 = 24.0;
/// The last items take some sweeps beyond the plan.
const OVERRUN: f64 = 1.1;
/// Sweeps end here at the latest.
const HIGHEST_SCALE: f64 = 4.0;
/// While the mean of `1 − x²` is above the first, nothing has begun to move and `a` hurries on. Below the second, the
/// roundings are worth looking at.
const ASLEEP: f64 = 0.97;
const NEARLY_DECIDED: f64 = 0.1;

/// What stays the same through a walk.
struct Schedule<'a, F> {
    family: &'a F,
    sweeps: f64,
    tuning: Tuning,
    budget: Budget<'a>,
    log: Log<'a>,
}

/// Everything that one epoch hands to the next.
#[derive(Serialize, Deserialize)]
struct Sweeper {
    position: Position,
    /// The items that are still in the products, and their motion.
    live: Vec<usize>,
    motion: Motion,
    density: Vec<f64>,
    sweeps_done: usize,
}

pub(super) fn run<F: Family>(family: &F, bias: Bias, budget: Budget, log: Log) -> Position {
    let (tuning, squares) = (Tuning::new(F::FORM, budget.work / sweep_cost(family)), family.squares());
    let sweeps = (budget.work / (OVERRUN * tuned_cost(family, &tuning))).max(LEAST_SWEEPS);
    let schedule = Schedule { family, sweeps, tuning, budget, log };
    let theta = theta(family.shape(), &squares, tuning.softness);
    let slot = log.journal.slot("sweeps", budget.seed);
    let mut sweeper = slot.resumed().unwrap_or_else(|| Sweeper {
        position: Position::start(family, bias.clone(), budget.seed, tuning.amplitude, tuning.first_scale),
        live: (0..family.items()).collect(),
        motion: Motion::at_rest(&squares, bias.origin, &tuning, &mut Random::new(!budget.seed.0)),
        density: Vec::new(),
        sweeps_done: 0,
    });
    while !sweeper.is_done() && !budget.clock().has_stopped() {
        if sweeper.live.len() == family.items() {
            sweeper.epoch(Potential::new(family, 1, theta), &schedule);
        } else {
            sweeper.epoch(Potential::new(&family.restricted(&sweeper.live), 1, theta), &schedule);
        }
        slot.save(&sweeper);
    }
    sweeper.position
}

impl<F> Schedule<'_, F> {
    /// `a` for the next sweep. The rest of its rise is spread evenly, in the logarithm, over the sweeps that are left.
    fn next_scale(&self, a: f64, sweeps_done: usize, undecided: f64) -> f64 {
        let done = self.budget.advance(sweeps_done as f64 / self.sweeps);
        // A time limit can make the walk shorter than it was planned.
        let sweeps = self.sweeps.min(sweeps_done as f64 / done);
        let pace = match (self.tuning.last_scale / a).ln() / ((1.0 - done) * sweeps).max(1.0) {
            _ if a >= self.tuning.last_scale => 16.0 / sweeps,
            even if undecided > ASLEEP => 2.0 * even,
            even => even.max(sweeps.recip()),
        };
        a * pace.min(2f64.ln()).exp()
    }
}

impl Sweeper {
    fn is_done(&self) -> bool {
        self.position.reserve_scale >= HIGHEST_SCALE || self.position.x.iter().all(|x| x.abs() >= 1.0)
    }

    /// `potential` is that of the live items.
    fn epoch<F: Family>(&mut self, mut potential: Potential<F>, schedule: &Schedule<F>) {
        let Schedule { family, tuning, budget, log, .. } = schedule;
        let mut random = budget.seed.derive(self.sweeps_done as u64).random();
        let (mut x, dropped) = (gathered(&self.position.x, &self.live), self.dropped_sum(*family));
        let mut has_moved = vec![false; x.len()];
        let (mut a, mut potential_start, mut moves) = (self.position.reserve_scale, f64::NAN, Moves::default());
        potential.density.restore(&self.density);

        loop {
            potential.set_centre(H, Some(&dropped), &x);
            if moves.sweeps.is_multiple_of(tuning.source_period) {
                potential.reserves.iter_mut().zip(&x).for_each(|(c, x)| *c = a * (1.0 + tuning.floor - x * x));
                (0..if self.sweeps_done == 0 { 3 } else { 1 }).for_each(|_| potential.track());
            } else {
                potential.coast();
            }
            potential_start = if moves.sweeps == 0 { potential.value } else { potential_start };
            self.motion.step(&mut potential, &mut x, a, self.sweeps_done, tuning, &mut random);
            (self.sweeps_done, moves.sweeps) = (self.sweeps_done + 1, moves.sweeps + 1);
            has_moved.iter_mut().zip(&x).for_each(|(moved, x)| *moved |= x.abs() < 1.0);

            let undecided =
                (x.len() as f64 - dot(&x, &x)) / (family.items() as f64 * (1.0 - self.position.bias.origin.powi(2)));
            if undecided < NEARLY_DECIDED && self.sweeps_done.is_multiple_of(4) {
                self.consider(&x, potential.norm_of(&dropped, &rounded(&x)));
            }
            a = schedule.next_scale(a, self.sweeps_done, undecided);
            if a >= 2.0 * self.position.reserve_scale || undecided == 0.0 || budget.clock().has_stopped() {
                break;
            }
        }

        let open_before = self.position.unfinished().len();
        self.scatter(&x);
        moves.roundings = open_before.saturating_sub(self.position.unfinished().len()) as u64;
        let end = if budget.clock().has_stopped() { EndReason::Stopped } else { EndReason::SweepsDone };
        let (potential_end, audit) = (potential.value, log.audit(|| sdp::audit(&potential, budget.clock())));
        self.position.close_epoch(
            *family,
            *log,
            Closing { potential_start, potential_end, potential_gap: None, moves, end, audit },
        );
        self.position.reserve_scale = a;
        self.density = potential.density.snapshot();
        self.drop_settled(&has_moved);
    }

    /// The signed sum of the items that have left the products, with any base.
    fn dropped_sum<F: Family>(&self, family: &F) -> Vec<f64> {
        let mut dropped = self.position.x.clone();
        self.live.iter().for_each(|&item| dropped[item] = 0.0);
        self.position.bias.centre(family, &dropped)
    }

    /// Keeps the rounding of `x`, which has this value, if it is the best so far.
    fn consider(&mut self, x: &[f64], value: f64) {
        if value < self.position.best.value {
            let mut signs = self.position.x.clone();
            self.live.iter().zip(rounded(x)).for_each(|(&item, sign)| signs[item] = sign);
            self.position.best = Signing { signs, value };
        }
    }

    fn scatter(&mut self, x: &[f64]) {
        self.live.iter().zip(x).for_each(|(&item, &x)| self.position.x[item] = x);
    }

    /// Takes out of the products the items that sat on a face for a whole epoch, once they are the majority.
    fn drop_settled(&mut self, has_moved: &[bool]) {
        let kept: Vec<usize> = (0..has_moved.len())
            .filter(|&index| has_moved[index] || self.position.x[self.live[index]].abs() < 1.0)
            .collect();
        if !kept.is_empty() && 2 * kept.len() < has_moved.len() {
            self.live = gathered(&self.live, &kept);
            self.motion = self.motion.restricted(&kept);
        }
    }
}
