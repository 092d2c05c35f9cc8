//! The discrepancy walk: coefficients move from the middle of the cube to a corner while the potential stays low.

mod curvature;
pub(super) mod damper;
mod epoch;
mod log;
mod motion;
mod preparation;
pub(crate) mod probing;
mod reference;
mod stepwise;
mod stiffness;
mod sweeps;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use log::Log;
pub(crate) use reference::printed_delta;
use serde::{Deserialize, Serialize};
use signwalk_model::Constants;

use self::tuning::Tuning;
use crate::budget::{Budget, costs};
use crate::family::{Family, Part, Shape};
use crate::linalg::add_scaled;
use crate::potential::density_cost;
use crate::random::Seed;
use crate::watch::{Audit, EndReason, Epoch, Moves};

/// Signs, each ±1, and the norm of their sum.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Signing {
    pub signs: Vec<f64>,
    pub value: f64,
}

impl Signing {
    pub fn random<F: Family>(family: &F, seed: Seed) -> Self {
        let mut random = seed.random();
        let signs: Vec<f64> = (0..family.items()).map(|_| random.signed().signum()).collect();
        Self { value: family.discrepancy(&signs), signs }
    }

    pub fn keep_better(&mut self, other: Self) {
        if other.value < self.value {
            *self = other;
        }
    }
}

/// What a split changes in a walk: it starts around `origin`, and keeps `base + Σ xᵢAᵢ` small.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Bias {
    pub origin: f64,
    /// Empty for none.
    pub base: Vec<f64>,
}

impl Bias {
    fn centre<F: Family>(&self, family: &F, x: &[f64]) -> Vec<f64> {
        let mut centre = family.summed(Part::Signed, x);
        add_scaled(&mut centre, 1.0, &self.base);
        centre
    }

    fn value<F: Family>(&self, family: &F, x: &[f64]) -> f64 {
        family.shape().norm(&self.centre(family, x))
    }
}

/// Where a walk stands between two epochs.
#[derive(Serialize, Deserialize)]
struct Position {
    bias: Bias,
    x: Vec<f64>,
    /// The paper's `a`.
    reserve_scale: f64,
    /// The best rounding of any point so far.
    best: Signing,
}

/// What an epoch has to say of itself.
struct Closing {
    potential_start: f64,
    potential_end: f64,
    potential_gap: Option<f64>,
    moves: Moves,
    end: EndReason,
    audit: Option<Audit>,
}

impl Position {
    fn start<F: Family>(family: &F, bias: Bias, seed: Seed, amplitude: f64, reserve_scale: f64) -> Self {
        let mut random = seed.random();
        let noise: Vec<f64> = (0..family.items()).map(|_| random.signed()).collect();
        let x = noise.iter().map(|noise| bias.origin + (1.0 - bias.origin.abs()) * amplitude * noise).collect();
        let signs: Vec<f64> = noise.iter().map(|noise| (bias.origin + noise).signum()).collect();
        Self { x, reserve_scale, best: Signing { value: bias.value(family, &signs), signs }, bias }
    }

    fn unfinished(&self) -> Vec<usize> {
        (0..self.x.len()).filter(|&item| self.x[item].abs() < 1.0).collect()
    }

    fn try_rounding<F: Family>(&mut self, family: &F) {
        let signs = rounded(&self.x);
        self.best.keep_better(Signing { value: self.bias.value(family, &signs), signs });
    }

    /// Reports the epoch that has brought the walk here.
    fn close_epoch<F: Family>(&mut self, family: &F, log: Log, closing: Closing) {
        let Closing { potential_start, potential_end, potential_gap, moves, end, audit } = closing;
        self.try_rounding(family);
        let open: Vec<f64> = self.x.iter().map(|x| f64::from(x.abs() < 1.0)).collect();
        let unfinished_labels = open.iter().sum::<f64>() as usize;
        log.close_epoch(Epoch {
            index: 0,
            reserve_scale: self.reserve_scale,
            potential_start,
            potential_end,
            potential_gap,
            unfinished_labels,
            unfinished_mass: family.shape().norm(&family.summed(Part::Mass, &open)),
            moves,
            end_reason: if unfinished_labels == 0 && end != EndReason::RoundedRest { EndReason::Finished } else { end },
            best_value: self.best.value,
            halving_round: None,
            audit,
        });
    }
}

fn rounded(x: &[f64]) -> Vec<f64> {
    x.iter().map(|&x| if x < 0.0 { -1.0 } else { 1.0 }).collect()
}

fn gathered<T: Copy>(values: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| values[index]).collect()
}

/// The weight of the root term. It adds up to `4θ√D` to the potential, so it is set against the root mean
/// square of the eigenvalues of a random signed sum.
fn theta(shape: Shape, squares: &[f64], softness: f64) -> f64 {
    softness * squares.iter().sum::<f64>().sqrt() / shape.dimension() as f64
}

/// Which walk runs.
#[derive(Clone, Copy)]
pub(crate) enum Walk<'a> {
    /// Sweeps, finished by as many curvature steps as the budget allows.
    Sweeps,
    /// Curvature steps and preparation alone. It takes the steps that it needs, whatever the budget.
    Stepwise,
    /// The paper's Algorithm 1, which knows no bias.
    Reference(Option<&'a Constants>),
}

impl Walk<'_> {
    pub fn sign<F: Family>(self, family: &F, bias: Bias, budget: Budget, log: Log) -> Signing {
        log.journal.remembered("walk", budget.seed, || match self {
            Self::Sweeps => {
                let mut position = sweeps::run(family, bias, budget.share(0.0..0.95), log);
                stepwise::run(family, &mut position, budget.share(0.95..1.0), log);
                position.best
            }
            Self::Stepwise => {
                let mut position = Position::start(family, bias, budget.seed, 0.0, stepwise::FIRST_RESERVE_SCALE);
                stepwise::run(family, &mut position, budget.with_work(f64::INFINITY), log);
                position.best
            }
            Self::Reference(constants) => reference::run(family, constants, budget, log),
        })
    }
}

/// Nominal nanoseconds for one sweep of a long walk.
pub(crate) fn sweep_cost<F: Family>(family: &F) -> f64 {
    tuned_cost(family, &Tuning::new(F::FORM, f64::INFINITY))
}

fn tuned_cost<F: Family>(family: &F, tuning: &Tuning) -> f64 {
    let passes = costs::walk::passes_in_sweep(tuning.source_period, tuning.stiffness_period);
    costs::walk::sweep(passes * family.cost(), density_cost(family.shape()), family.items())
}
