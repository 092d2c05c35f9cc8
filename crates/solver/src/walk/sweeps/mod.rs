//! Sweeps: a walk in which every coefficient moves at once. It is ours, and uses the paper's potential.
//!
//! A curvature step finishes about one item, which is too slow past a few thousand. Take the states (2.3) with
//! `s = x²`, and `R = 1` in place of 4. There `K` vanishes and `cᵢ = a(1 − xᵢ²)`, so the potential (2.8) is a function
//! of `x` alone, with the gradient
//!
//! ```text
//! ∂E/∂xᵢ = Tr Aᵢ(S₁ − S₂) − 2a·xᵢτᵢ
//! ```
//!
//! A sweep is one projected heavy-ball step down that gradient, with one cheap iteration of the density. The walk is a
//! continuation in `a`: as `a` rises, the middle of the cube turns unstable and the coefficients drift to the faces.
//!
//! An epoch here is only the interval between two reports, and resets no reserve. It ends at the first sweep after
//! which `a` has at least doubled, or earlier if every item is on a face or the job is stopped.

mod heavy_ball;
mod hessian;
mod tuning;

use serde::{Deserialize, Serialize};

use self::heavy_ball::HeavyBall;
use self::tuning::{CONTROL, Tuning};
use super::{Bias, EpochSummary, Log, Position, Signing, gathered, rounded, theta};
use crate::budget::{Budget, costs};
use crate::family::Family;
use crate::linalg::dot;
use crate::potential::{H, Potential, density_cost};
use crate::random::Random;
use crate::sdp;
use crate::watch::{EndReason, Moves};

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
struct SweepState {
    position: Position,
    /// The items that are still in the products. The others have settled on a face.
    live: Vec<usize>,
    heavy_ball: HeavyBall,
    /// A snapshot of the density.
    density: Vec<f64>,
    sweeps_done: usize,
}

/// Nominal nanoseconds for one sweep of a long walk.
pub(crate) fn sweep_cost<F: Family>(family: &F) -> f64 {
    tuned_cost(family, &Tuning::new(F::FORM, f64::INFINITY))
}

fn tuned_cost<F: Family>(family: &F, tuning: &Tuning) -> f64 {
    let passes = costs::walk::passes_in_sweep(tuning.source_period, tuning.hessian_period);
    costs::walk::sweep(passes * family.cost(), density_cost(family.shape()), family.items())
}

/// Sweeps from a random start, and returns the position reached. Some items may still be fractional there.
pub(super) fn run<F: Family>(family: &F, bias: Bias, budget: Budget, log: Log) -> Position {
    let tuning = Tuning::new(F::FORM, budget.work / sweep_cost(family));
    let squares = family.squares();
    let sweeps = (budget.work / (CONTROL.overrun * tuned_cost(family, &tuning))).max(CONTROL.least_sweeps);
    let schedule = Schedule { family, sweeps, tuning, budget, log };
    let theta = theta(family.shape(), &squares, tuning.smoothing);
    let save_point = log.journal.save_point("sweeps", budget.seed);
    let mut state = save_point.resumed().unwrap_or_else(|| SweepState {
        position: Position::start(family, bias.clone(), budget.seed, tuning.amplitude, tuning.first_scale),
        live: (0..family.items()).collect(),
        heavy_ball: HeavyBall::at_rest(&squares, bias.origin, &tuning, &mut Random::new(!budget.seed.0)),
        density: Vec::new(),
        sweeps_done: 0,
    });
    while !state.is_done() && !budget.clock().has_stopped() {
        if state.live.len() == family.items() {
            state.epoch(Potential::new(family, 1, theta), &schedule);
        } else {
            state.epoch(Potential::new(&family.restricted(&state.live), 1, theta), &schedule);
        }
        save_point.save(&state);
    }
    state.position
}

impl<F> Schedule<'_, F> {
    /// The `a` of the next sweep. The rest of its rise is spread evenly, in the logarithm, over the sweeps that are
    /// left. `undecided` is the mean of `1 − x²`, relative to its value at the origin.
    fn next_scale(&self, a: f64, sweeps_done: usize, undecided: f64) -> f64 {
        let done = self.budget.advance(sweeps_done as f64 / self.sweeps);
        // A time limit can make the walk shorter than it was planned.
        let sweeps = self.sweeps.min(sweeps_done as f64 / done);
        let even_pace = (self.tuning.last_scale / a).ln() / ((1.0 - done) * sweeps).max(1.0);
        let pace = if a >= self.tuning.last_scale {
            CONTROL.final_rise / sweeps
        } else if undecided > CONTROL.idle_above {
            CONTROL.idle_speedup * even_pace
        } else {
            even_pace.max(sweeps.recip())
        };
        // One sweep at most doubles a.
        a * pace.min(2f64.ln()).exp()
    }
}

impl SweepState {
    fn is_done(&self) -> bool {
        self.position.reserve_scale >= CONTROL.highest_scale || self.position.x.iter().all(|x| x.abs() >= 1.0)
    }

    /// Runs and reports one epoch. `potential` is that of the live items.
    fn epoch<F: Family>(&mut self, mut potential: Potential<F>, schedule: &Schedule<F>) {
        let Schedule { family, tuning, budget, log, .. } = schedule;
        let mut random = budget.seed.derive(self.sweeps_done as u64).random();
        let mut x = gathered(&self.position.x, &self.live);
        let dropped = self.dropped_sum(*family);
        let mut has_moved = vec![false; x.len()];
        let mut a = self.position.reserve_scale;
        let mut potential_start = f64::NAN;
        let mut moves = Moves::default();
        potential.density.restore(&self.density);

        loop {
            potential.set_centre(H, Some(&dropped), &x);
            if moves.sweeps.is_multiple_of(tuning.source_period) {
                for (c, x) in potential.reserves.iter_mut().zip(&x) {
                    *c = a * (1.0 + tuning.reserve_floor - x * x);
                }
                let iterations = if self.sweeps_done == 0 { CONTROL.warm_up } else { 1 };
                for _ in 0..iterations {
                    potential.track();
                }
            } else {
                potential.advance_density();
            }
            if moves.sweeps == 0 {
                potential_start = potential.value;
            }
            self.heavy_ball.step(&mut potential, &mut x, a, self.sweeps_done, tuning, &mut random);
            self.sweeps_done += 1;
            moves.sweeps += 1;
            for (moved, x) in has_moved.iter_mut().zip(&x) {
                *moved |= x.abs() < 1.0;
            }

            let undecided =
                (x.len() as f64 - dot(&x, &x)) / (family.items() as f64 * (1.0 - self.position.bias.origin.powi(2)));
            if undecided < CONTROL.rounding_below && self.sweeps_done.is_multiple_of(CONTROL.rounding_period) {
                self.keep_rounding(&x, potential.norm_of(&dropped, &rounded(&x)));
            }
            a = schedule.next_scale(a, self.sweeps_done, undecided);
            if a >= 2.0 * self.position.reserve_scale || undecided == 0.0 || budget.clock().has_stopped() {
                break;
            }
        }

        let unfinished_before = self.position.unfinished().len();
        self.scatter(&x);
        moves.roundings = unfinished_before.saturating_sub(self.position.unfinished().len()) as u64;
        let end = if budget.clock().has_stopped() { EndReason::Stopped } else { EndReason::SweepsDone };
        let potential_end = potential.value;
        let audit = log.audit(|| sdp::audit(&potential, budget.clock()));
        self.position.close_epoch(
            *family,
            *log,
            EpochSummary { potential_start, potential_end, potential_gap: None, moves, end, audit },
        );
        self.position.reserve_scale = a;
        self.density = potential.density.snapshot();
        self.drop_settled(&has_moved);
    }

    /// The signed sum of the items that have left the products, plus the bias's base.
    fn dropped_sum<F: Family>(&self, family: &F) -> Vec<f64> {
        let mut dropped = self.position.x.clone();
        for &item in &self.live {
            dropped[item] = 0.0;
        }
        self.position.bias.centre(family, &dropped)
    }

    /// Keeps the rounding of `x`, which has this value, if it is the best so far.
    fn keep_rounding(&mut self, x: &[f64], value: f64) {
        if value < self.position.best.value {
            let mut signs = self.position.x.clone();
            for (&item, sign) in self.live.iter().zip(rounded(x)) {
                signs[item] = sign;
            }
            self.position.best = Signing { signs, value };
        }
    }

    /// Writes the live items' coefficients back into the position.
    fn scatter(&mut self, x: &[f64]) {
        for (&item, &x) in self.live.iter().zip(x) {
            self.position.x[item] = x;
        }
    }

    /// Takes out of the products the items that sat on a face for a whole epoch, once they are the majority.
    fn drop_settled(&mut self, has_moved: &[bool]) {
        let kept: Vec<usize> = (0..has_moved.len())
            .filter(|&index| has_moved[index] || self.position.x[self.live[index]].abs() < 1.0)
            .collect();
        if !kept.is_empty() && 2 * kept.len() < has_moved.len() {
            self.live = gathered(&self.live, &kept);
            self.heavy_ball = self.heavy_ball.restricted(&kept);
        }
    }
}
