//! The discrepancy walks. Coefficients `x` move from the middle of the cube `[−1, 1]ᴺ` to a corner, and a potential
//! that bounds `‖Σ xᵢAᵢ‖` (Lemma 4.4) is kept low on the way. There are four walks, from the paper's outwards:
//!
//! | module | its potential | its move |
//! |---|---|---|
//! | `reference` | (2.8), by the semidefinite program | those of Algorithm 1, as printed |
//! | `stepwise` | (2.8), by the fixed point | the same two moves, with analytic derivatives and a line search |
//! | `sweeps` | (2.8) without `K`, tracked approximately | a gradient step in every coefficient at once |
//! | `probing` | a resolvent, sampled by sixteen vectors | a stochastic gradient step in every coefficient at once |
//!
//! The paper's proof covers only Algorithm 1 with the constants (3.1) and (3.2). An answer from any of these walks is
//! vouched for by its certificate. `docs/paper.md` cites the paper, whose numbers these are.

mod log;
pub(crate) mod probing;
mod reference;
mod stepwise;
mod sweeps;

pub(crate) use log::Log;
pub(crate) use reference::printed_delta;
use serde::{Deserialize, Serialize};
use signwalk_certificate::Answer;
use signwalk_model::Constants;
pub(crate) use sweeps::sweep_cost;

use crate::budget::Budget;
use crate::family::{Family, Part, Shape};
use crate::linalg::add_scaled;
use crate::random::Seed;
use crate::watch::{Audit, EndReason, Epoch, Moves};

/// The paper's `R` of (2.3): the most that an item can spend in one epoch.
const RESERVE: f64 = 4.0;
/// The share of a budget that goes to the sweeps. The rest is for the curvature steps that finish what they leave.
const SWEEPS_SHARE: f64 = 0.95;

/// The paper's reserve scale `a = 1024q` of (3.1), at which Section 9 proves that some move always lowers the
/// potential.
fn printed_reserve_scale(q: f64) -> f64 {
    1024.0 * q
}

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

    pub fn answer(&self) -> Answer {
        Answer::of_signs(self.signs.iter().copied())
    }

    pub fn keep_better(&mut self, other: Self) {
        if other.value < self.value {
            *self = other;
        }
    }
}

/// How a split into unequal parts changes a walk: the walk starts around `origin` and keeps `base + Σ xᵢAᵢ` small. The
/// paper's walk has neither.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Bias {
    pub origin: f64,
    /// An operator of the family, or empty for zero.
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

/// The state of a walk between two epochs.
#[derive(Serialize, Deserialize)]
struct Position {
    bias: Bias,
    x: Vec<f64>,
    /// The reserve scale `a`.
    reserve_scale: f64,
    /// The best rounding of any point so far.
    best: Signing,
}

/// The fields of an epoch's report that only the walk that ran it knows.
struct EpochSummary {
    potential_start: f64,
    potential_end: f64,
    potential_gap: Option<f64>,
    moves: Moves,
    end: EndReason,
    audit: Option<Audit>,
}

impl Position {
    /// A point around the bias's origin. `amplitude` is the size of its noise, as a share of the distance to a face.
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

    /// The norm of the unfinished mass `Σ Aᵢ` over the fractional items, the paper's `b`.
    fn unfinished_mass<F: Family>(&self, family: &F) -> f64 {
        let is_unfinished: Vec<f64> = self.x.iter().map(|x| f64::from(x.abs() < 1.0)).collect();
        family.shape().norm(&family.summed(Part::Mass, &is_unfinished))
    }

    /// Keeps the rounding of the current point if it is the best so far.
    fn try_rounding<F: Family>(&mut self, family: &F) {
        let signs = rounded(&self.x);
        self.best.keep_better(Signing { value: self.bias.value(family, &signs), signs });
    }

    /// Reports the epoch that has brought the walk here.
    fn close_epoch<F: Family>(&mut self, family: &F, log: Log, summary: EpochSummary) {
        let EpochSummary { potential_start, potential_end, potential_gap, moves, end, audit } = summary;
        self.try_rounding(family);
        let unfinished_items = self.unfinished().len();
        let epoch = Epoch {
            index: 0,
            reserve_scale: self.reserve_scale,
            potential_start,
            potential_end,
            potential_gap,
            unfinished_labels: unfinished_items,
            unfinished_mass: self.unfinished_mass(family),
            moves,
            end_reason: if unfinished_items == 0 && end != EndReason::RoundedRest { EndReason::Finished } else { end },
            best_value: self.best.value,
            halving_round: None,
            audit,
        };
        log.close_epoch(epoch, || self.best.answer());
    }
}

fn rounded(x: &[f64]) -> Vec<f64> {
    x.iter().map(|&x| if x < 0.0 { -1.0 } else { 1.0 }).collect()
}

fn gathered<T: Copy>(values: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| values[index]).collect()
}

/// The weight `θ` of the root term. The term adds up to `4θ√D` to the potential, by (2.9), so `θ√D` is set to
/// `smoothing` times the root mean square of the eigenvalues of a random signed sum. The paper's `θ` of (3.1) is far
/// smaller.
fn theta(shape: Shape, squares: &[f64], smoothing: f64) -> f64 {
    smoothing * squares.iter().sum::<f64>().sqrt() / shape.dimension() as f64
}

/// Which walk runs.
#[derive(Clone, Copy)]
pub(crate) enum Walk<'a> {
    /// Sweeps, finished by as many curvature steps as the budget allows.
    Sweeps,
    /// Curvature steps and preparation alone. It takes the steps that it needs, whatever the budget.
    Stepwise,
    /// The paper's Algorithm 1. It ignores any bias.
    Reference(Option<&'a Constants>),
}

impl Walk<'_> {
    pub fn sign<F: Family>(self, family: &F, bias: Bias, budget: Budget, log: Log) -> Signing {
        log.journal.remembered("walk", budget.seed, || match self {
            Self::Sweeps => {
                let mut position = sweeps::run(family, bias, budget.share(0.0..SWEEPS_SHARE), log);
                stepwise::run(family, &mut position, budget.share(SWEEPS_SHARE..1.0), log);
                position.best
            }
            Self::Stepwise => stepwise::from_middle(family, bias, budget, log),
            Self::Reference(constants) => reference::run(family, constants, budget, log),
        })
    }
}
