//! The state (2.3) of one epoch of the stepwise walk, and the evaluation of the moves that are proposed for it.

use super::tuning::TUNING;
use crate::family::{Family, Part};
use crate::linalg::add_scaled;
use crate::potential::{H, K, Potential};
use crate::run::Clock;
use crate::walk::RESERVE;
use crate::watch::Moves;

/// Coefficients `x` and spent reserves `s`. The reserves follow from them by (2.3): `c = a(R − s)` inside the cube, and
/// zero on a face.
#[derive(Clone)]
pub(super) struct State {
    pub x: Vec<f64>,
    pub spent: Vec<f64>,
}

impl State {
    /// Whether the item has a positive reserve, and so may move.
    pub fn is_active(&self, item: usize) -> bool {
        self.x[item].abs() < 1.0 && self.spent[item] < RESERVE
    }
}

/// An epoch over the items that were unfinished when it opened.
pub(super) struct Epoch<'a, F: Family> {
    pub potential: Potential<'a, F>,
    pub state: State,
    pub reserve_scale: f64,
    pub moves: Moves,
    /// The potential's slopes in `H` and in `K`, at the current state.
    pub slopes: [Vec<f64>; 2],
    /// The iterations of the fixed point and the products with the model Hessian so far, which measure the work.
    pub passes: usize,
    /// The coefficients at the start, from which `K` is measured.
    pub origin: Vec<f64>,
    /// The signed sum of the items that finished earlier. Unlike the paper's, our `H` carries it along.
    finished: Vec<f64>,
    clock: &'a Clock<'a>,
}

impl<'a, F: Family> Epoch<'a, F> {
    /// Opens an epoch at `x`, with full reserves. `total` is the signed sum of all items, finished or not.
    pub fn open(
        potential: Potential<'a, F>,
        x: Vec<f64>,
        total: Vec<f64>,
        reserve_scale: f64,
        clock: &'a Clock,
    ) -> Self {
        let mut finished = total;
        add_scaled(&mut finished, -1.0, &potential.family.summed(Part::Signed, &x));
        let zero = vec![0.0; x.len()];
        let state = State { x: x.clone(), spent: zero.clone() };
        let slopes = [zero.clone(), zero];
        let moves = Moves::default();
        let mut epoch = Self { potential, state, reserve_scale, moves, slopes, passes: 0, origin: x, finished, clock };
        epoch.evaluate(&epoch.state.clone());
        epoch.read_slopes();
        epoch
    }

    pub fn has_reserve(&self) -> bool {
        (0..self.origin.len()).any(|item| self.state.is_active(item))
    }

    /// The potential at `state`, with the `K` of (2.4).
    fn evaluate(&mut self, state: &State) -> f64 {
        let items = 0..state.x.len();
        let budget: Vec<f64> =
            items.clone().map(|i| self.origin[i].powi(2) - state.x[i].powi(2) + state.spent[i]).collect();
        self.potential.set_centre(H, Some(&self.finished), &state.x);
        self.potential.set_centre(K, None, &budget);
        for i in items {
            let left = if state.is_active(i) { RESERVE - state.spent[i] } else { 0.0 };
            self.potential.reserves[i] = self.reserve_scale * left;
        }
        self.potential.converge(TUNING.value_tolerance, || {
            self.passes += 1;
            self.clock.has_stopped()
        })
    }

    fn read_slopes(&mut self) {
        self.potential.slopes(H, &mut self.slopes[H]);
        self.potential.slopes(K, &mut self.slopes[K]);
    }

    /// Moves to the first candidate that lowers the potential by the given share of it, if any does.
    pub fn descend(&mut self, candidates: impl Iterator<Item = State>, share: f64) -> bool {
        let goal = self.potential.value * (1.0 - share);
        let density = self.potential.density.snapshot();
        for candidate in candidates {
            if self.evaluate(&candidate) < goal {
                self.state = candidate;
                self.read_slopes();
                return true;
            }
            self.potential.density.restore(&density);
        }
        self.evaluate(&self.state.clone());
        false
    }

    /// Lines 9 and 10 of Algorithm 1: rounds what is near a face, and spends the reserves that are nearly gone. This is
    /// the only move that may raise the potential, and Section 9.4 bounds the rise.
    pub fn clean_up(&mut self) {
        let mut state = self.state.clone();
        for (x, spent) in state.x.iter_mut().zip(&mut state.spent).filter(|(x, _)| x.abs() < 1.0) {
            if x.abs() >= 1.0 - TUNING.rounding_distance {
                *x = x.signum();
                self.moves.roundings += 1;
            } else if *spent > RESERVE - TUNING.least_reserve {
                *spent = RESERVE;
            }
        }
        if state.x != self.state.x || state.spent != self.state.spent {
            self.evaluate(&state);
            self.state = state;
            self.read_slopes();
        }
    }
}
