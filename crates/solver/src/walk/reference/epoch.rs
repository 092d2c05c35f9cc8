//! One epoch of Algorithm 1, lines 7 to 24, on the state `(x, s, c)` of (2.3).

use signwalk_model::ChosenConstants;

use super::hessian::{finite_difference_hessian, lowest_direction};
use crate::budget::Budget;
use crate::family::Family;
use crate::linalg::dot;
use crate::potential::{H, K, Potential};
use crate::sdp::{Interrupted, ValueProgram};
use crate::walk::{RESERVE, gathered};
use crate::watch::{EndReason, Moves};

/// An epoch over the items that were unfinished when it opened.
pub(super) struct Epoch<'a, F: Family> {
    pub x: Vec<f64>,
    pub moves: Moves,
    /// The value of the last state that was evaluated in full.
    pub last_value: f64,
    /// Holds the centres and the reserves of the last query. Its fixed point is never run.
    pub potential: Potential<'a, F>,
    /// `x⁰`, from which both centres are measured.
    origin: Vec<f64>,
    spent: Vec<f64>,
    reserves: Vec<f64>,
    program: ValueProgram,
    constants: &'a ChosenConstants,
    budget: Budget<'a>,
}

impl<'a, F: Family> Epoch<'a, F> {
    /// Line 7: `x⁰ ← x`, `s ← 0` and `c ← aR`.
    pub fn open(family: &'a F, origin: Vec<f64>, constants: &'a ChosenConstants, budget: Budget<'a>) -> Self {
        Self {
            x: origin.clone(),
            moves: Moves::default(),
            last_value: f64::NAN,
            potential: Potential::new(family, 2, constants.theta),
            spent: vec![0.0; origin.len()],
            reserves: vec![constants.a * RESERVE; origin.len()],
            origin,
            program: ValueProgram::new(family),
            constants,
            budget,
        }
    }

    /// Lines 8 to 24: moves until no reserve is left. `all_items` counts the items of the whole walk, for its progress.
    pub fn run(&mut self, all_items: usize) -> Result<EndReason, Interrupted> {
        let end = loop {
            self.clean_up();
            self.budget.show(1.0 - (self.x.len() as f64 - dot(&self.x, &self.x)) / all_items as f64);
            let active: Vec<usize> = (0..self.x.len()).filter(|&item| self.reserves[item] > 0.0).collect();
            if active.is_empty() {
                break EndReason::ReservesSpent;
            }
            let value = self.current_value()?;
            if !self.prepare(&active, value)? && !self.curvature_step(&active, value)? {
                break EndReason::Stalled;
            }
        };
        self.current_value()?;
        Ok(end)
    }

    /// Line 14: the value `v₀` of the current state.
    pub fn current_value(&mut self) -> Result<f64, Interrupted> {
        self.last_value = self.value_after(&[])?;
        Ok(self.last_value)
    }

    /// Lines 9 and 10: rounds what is within `ρ` of a face, and spends the reserves below `2ζ`.
    fn clean_up(&mut self) {
        for item in 0..self.x.len() {
            let (x, reserve) = (self.x[item], self.reserves[item]);
            if x.abs() < 1.0 && 1.0 - x.abs() <= self.constants.rho() {
                self.x[item] = x.signum();
                self.reserves[item] = 0.0;
                self.moves.roundings += 1;
            } else if reserve < 2.0 * self.constants.zeta() {
                self.spent[item] += reserve / self.constants.a;
                self.reserves[item] = 0.0;
            }
        }
    }

    /// Lines 15 to 20: prepares the first item for which that lowers the value by `λp₀/4a`.
    fn prepare(&mut self, active: &[usize], value: f64) -> Result<bool, Interrupted> {
        let length = self.constants.lambda() / self.constants.a;
        for &item in active {
            let preparation = [Change { item, step: 0.0, spend: length }];
            if self.value_after(&preparation)? - value <= -0.25 * length * self.constants.p0 {
                self.apply(&preparation);
                self.moves.preparations += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lines 21 to 23: a step of length `h` along the lowest direction perpendicular to `x`, with the better sign.
    ///
    /// A single active item may have no such direction. The printed constants rule that out (Corollary 6.4), but ours
    /// do not, and the epoch then stalls.
    fn curvature_step(&mut self, active: &[usize], value: f64) -> Result<bool, Interrupted> {
        let hessian = finite_difference_hessian(active.len(), self.constants.t, value, |steps| {
            self.value_after(&steps.iter().map(|&(k, step)| Change::movement(active[k], step)).collect::<Vec<_>>())
        })?;
        let Some(direction) = lowest_direction(&hessian, &gathered(&self.x, active)) else { return Ok(false) };
        let [forward, backward] = [self.constants.h, -self.constants.h].map(|length| {
            active.iter().zip(&direction).map(|(&item, g)| Change::movement(item, length * g)).collect::<Vec<_>>()
        });
        let is_forward = self.value_after(&forward)? <= self.value_after(&backward)?;
        self.apply(if is_forward { &forward } else { &backward });
        self.moves.curvature_steps += 1;
        Ok(true)
    }

    fn apply(&mut self, changes: &[Change]) {
        [self.x, self.spent, self.reserves] = self.state_after(changes);
    }

    /// The `x`, `s` and `c` that `changes` would lead to.
    fn state_after(&self, changes: &[Change]) -> [Vec<f64>; 3] {
        let [mut x, mut spent, mut reserves] = [&self.x, &self.spent, &self.reserves].map(Vec::clone);
        for &Change { item, step, spend } in changes {
            // Rounding must not carry a coefficient onto a face, where the clean-up would leave its reserve.
            x[item] = (x[item] + step).clamp(f64::EPSILON - 1.0, 1.0 - f64::EPSILON);
            spent[item] += spend;
            reserves[item] = (reserves[item] - self.constants.a * spend).max(0.0);
        }
        [x, spent, reserves]
    }

    /// The paper's `VALUE(H, K, c)`, with the centres (2.4), at the state that `changes` would lead to.
    fn value_after(&mut self, changes: &[Change]) -> Result<f64, Interrupted> {
        let [x, spent, reserves] = self.state_after(changes);
        let moved: Vec<f64> = x.iter().zip(&self.origin).map(|(x, origin)| x - origin).collect();
        let budget: Vec<f64> = (0..x.len()).map(|i| self.origin[i].powi(2) - x[i].powi(2) + spent[i]).collect();
        self.potential.set_centre(H, None, &moved);
        self.potential.set_centre(K, None, &budget);
        self.potential.reserves = reserves;
        let Potential { centres, reserves, theta, .. } = &self.potential;
        self.program.value(centres, reserves, *theta, self.constants.nu, || self.budget.clock().has_stopped())
    }
}

/// `x ← x + step`, `s ← s + spend` and `c ← c − a·spend`, for one item.
struct Change {
    item: usize,
    step: f64,
    spend: f64,
}

impl Change {
    /// One item's part of the movement (2.10).
    fn movement(item: usize, step: f64) -> Self {
        Self { item, step, spend: step * step }
    }
}
