//! An answer's value, in a form from which bounds on it can be proved.
//!
//! Every kind of problem ends in a [`Measure`], which gives an estimate, a bound on that estimate's error, and a proof
//! that the value is at most a given number. Issuing a certificate and verifying one ask only for those.

use std::sync::Arc;

use crate::Proof;
use crate::ball::{Ball, Matrix};
use crate::sparse::{Enclosure, GraphValue};

/// A stated value is confirmed only if it is proved right to within this share of itself.
const PRECISION: f64 = 1e-4;
/// A value that cancellation has left near zero is confirmed to within this share of the mass that cancelled.
const PRECISION_NEAR_ZERO: f64 = 1e-10;
/// A measure whose error bound may be a larger share of it than this is taken again, with more care.
const MAX_RELATIVE_ERROR: f64 = 1e-6;
/// Any value is confirmed to within this, since further down underflow takes the digits.
const UNDERFLOW: f64 = 1e-280;
/// The least error bound of an enclosure, as a share of its value, which allows for the rounding of its Rayleigh
/// quotient.
const QUOTIENT_ROUNDING: f64 = 1e-9;
/// Two checkers' estimates may differ by this many error bounds.
const DISAGREEMENT_FACTOR: f64 = 4.0;
/// How many margins over the estimate are tried for an upper bound.
const MARGIN_ATTEMPTS: i32 = 20;
/// The first margin, in error bounds. A lower one gives a sharper bound, but fails more often.
const FIRST_MARGIN: f64 = 1.5;
/// The factor from one margin to the next.
const MARGIN_GROWTH: f64 = 8.0;
/// The stated margin over the proved one, which leaves room for a verifier whose rounding differs.
const STATED_MARGIN_FACTOR: f64 = 1.25;

/// One answer's value, or a tree's value in one weighting.
pub(super) enum Measure {
    /// The value was summed exactly. `nearest` estimates it as closely as a double can, and `above` is an upper bound.
    Exact { nearest: f64, above: f64 },
    /// The value is the norm of a matrix in the ball, once a distortion of its coordinates is undone. It is known
    /// to be at most `cap`.
    Norm { ball: Ball, distortion: f64, cap: f64 },
    /// An ill-conditioned value, as plain arithmetic gives it and as more care does.
    Refined { rough: Box<Measure>, fine: Box<Measure> },
    /// A value of a graph that is checked with no dense matrix.
    Enclosed(Enclosure),
    /// A graph's value that follows from which edges there are. A solver may still have computed it as an enclosure.
    Known(f64),
    /// The largest of a part's values in a graph's weightings.
    Largest(Arc<[Measure]>),
}

/// Coordinates in which a well-conditioned matrix `W` is near the identity, and a proved bound on how near.
pub(super) struct Whitener {
    basis: Matrix,
    distortion: f64,
}

impl Whitener {
    pub fn new(whole: &Ball) -> Self {
        let basis = whole.whitener();
        Self { distortion: whole.congruence(&basis).distortion(), basis }
    }

    /// Measures the least `u` with `−u·W ⪯ part ⪯ u·W`, which is known to be at most `cap`.
    pub fn measure(&self, part: &Ball, cap: f64) -> Measure {
        Measure::Norm { ball: part.congruence(&self.basis), distortion: self.distortion, cap }
    }
}

impl From<GraphValue> for Measure {
    fn from(value: GraphValue) -> Self {
        match value {
            GraphValue::Known(value) => Self::Known(value),
            GraphValue::Enclosed(enclosure) => Self::Enclosed(enclosure),
        }
    }
}

/// The largest of a figure over some measures. It is NaN if any is.
fn largest(measures: &[Measure], figure: impl Fn(&Measure) -> f64) -> f64 {
    measures.iter().map(figure).fold(0.0, |most, figure| if figure > most || figure.is_nan() { figure } else { most })
}

impl Measure {
    /// If this measure is rough, takes it again by `careful`, and keeps that too if its error bound is smaller.
    pub fn refined_by(self, careful: impl FnOnce() -> Option<Self>) -> Self {
        let Self::Norm { ball, distortion, .. } = &self else { return self };
        let is_rough = *distortion > MAX_RELATIVE_ERROR || ball.is_wider_than(MAX_RELATIVE_ERROR);
        let is_better = |fine: &Self| fine.error_bound(fine.estimate()) < self.error_bound(self.estimate());
        match is_rough.then(careful).flatten().filter(is_better) {
            Some(fine) => Self::Refined { rough: Box::new(self), fine: Box::new(fine) },
            None => self,
        }
    }

    /// Estimates the value. The estimate is not finite if the value overflows.
    pub fn estimate(&self) -> f64 {
        match self {
            Self::Exact { nearest, .. } => *nearest,
            Self::Norm { distortion, cap, .. } if *distortion >= 1.0 => *cap,
            Self::Norm { ball, cap, .. } => Some(ball.estimate()).filter(|value| value <= cap).unwrap_or(*cap),
            Self::Refined { fine, .. } => fine.estimate(),
            Self::Enclosed(enclosure) => enclosure.below,
            Self::Known(value) => *value,
            Self::Largest(measures) => largest(measures, Self::estimate),
        }
    }

    /// How far rounding may have put the estimate from the value.
    pub fn error_bound(&self, estimate: f64) -> f64 {
        match self {
            Self::Exact { nearest, above } => above - nearest,
            Self::Norm { ball, distortion, .. } => {
                let stretched = distortion / (1.0 - distortion).max(0.0) * (estimate + ball.radius);
                (ball.error_bound(estimate) + stretched).min(f64::MAX)
            }
            Self::Refined { fine, .. } => fine.error_bound(estimate),
            Self::Enclosed(enclosure) => (enclosure.above - enclosure.below).max(QUOTIENT_ROUNDING * estimate),
            Self::Known(_) => 0.0,
            Self::Largest(measures) => {
                largest(measures, |each| each.error_bound(each.estimate()) - (estimate - each.estimate()))
            }
        }
    }

    /// How far from the estimate another checker's may be, if it works in plain arithmetic.
    pub fn allowed_disagreement(&self, estimate: f64) -> f64 {
        match self {
            Self::Refined { rough, .. } => rough.allowed_disagreement(estimate),
            Self::Known(value) => Enclosure::PRECISION * value,
            Self::Largest(measures) => largest(measures, |each| each.allowed_disagreement(each.estimate())),
            _ => DISAGREEMENT_FACTOR * self.error_bound(estimate),
        }
    }

    /// Whether the value is proved to be at most `bound`. An enclosure that rests on the random test may use it again.
    pub fn is_at_most(&self, bound: f64) -> bool {
        match self {
            Self::Exact { above, .. } => *above <= bound,
            Self::Norm { ball, distortion, cap } => {
                let shrunk = if *distortion == 0.0 {
                    bound
                } else {
                    // The last step is for subnormal bounds, which a product does not lower.
                    (bound * (1.0 - distortion - 4.0 * f64::EPSILON)).next_down().max(bound.min(0.0))
                };
                *cap <= bound || (*distortion < 1.0 && ball.has_norm_at_most(shrunk))
            }
            Self::Refined { rough, fine } => fine.is_at_most(bound) || rough.is_at_most(bound),
            Self::Enclosed(enclosure) => enclosure.is_at_most(bound, !enclosure.is_rigorous),
            Self::Known(value) => *value <= bound,
            Self::Largest(measures) => measures.iter().all(|each| each.is_at_most(bound)),
        }
    }

    /// Whether the value is shown to be at most `bound` by a `proof` of that kind or a stronger one.
    pub fn is_at_most_by(&self, bound: f64, proof: Proof) -> bool {
        match self {
            Self::Enclosed(enclosure) => enclosure.is_at_most(bound, proof == Proof::Randomised),
            Self::Largest(measures) => measures.iter().all(|each| each.is_at_most_by(bound, proof)),
            _ => self.is_at_most(bound),
        }
    }

    /// The estimate of a value in which nothing cancels, if it is proved right.
    pub fn confirmed_estimate(&self) -> Option<f64> {
        let estimate = self.estimate();
        (self.error_bound(estimate) <= self.widest_error(estimate, 0.0)).then_some(estimate)
    }

    /// A proved upper bound, with room to spare for a verifier whose rounding differs.
    pub fn upper_bound(&self, estimate: f64) -> f64 {
        match self {
            Self::Exact { above, .. } => *above,
            Self::Norm { cap, .. } => {
                let margins = (0..MARGIN_ATTEMPTS)
                    .map(|attempt| self.error_bound(estimate) * FIRST_MARGIN * MARGIN_GROWTH.powi(attempt));
                let proved = margins.into_iter().find(|margin| self.is_at_most(estimate + margin));
                proved.map_or(*cap, |margin| (estimate + STATED_MARGIN_FACTOR * margin).min(*cap))
            }
            Self::Refined { fine, .. } => fine.upper_bound(estimate),
            Self::Enclosed(enclosure) => enclosure.stated_bound(),
            Self::Known(value) => *value,
            Self::Largest(measures) => largest(measures, |each| each.upper_bound(each.estimate())),
        }
    }

    /// Whether the upper bound rests on no random test.
    pub fn is_rigorous(&self) -> bool {
        match self {
            Self::Enclosed(enclosure) => enclosure.is_rigorous,
            Self::Largest(measures) => measures.iter().all(Self::is_rigorous),
            _ => true,
        }
    }

    /// How far a confirmed value may be from the true one, in a problem of this mass.
    pub fn widest_error(&self, estimate: f64, mass: f64) -> f64 {
        let is_a_graphs = matches!(self, Self::Enclosed(_) | Self::Known(_) | Self::Largest(_));
        let precision = if is_a_graphs { Enclosure::PRECISION } else { PRECISION };
        (precision * estimate).max(PRECISION_NEAR_ZERO * mass).max(UNDERFLOW)
    }

    /// The measure of a matrix `unit` times as large, which is a power of two.
    pub fn times(self, unit: f64) -> Self {
        match self {
            Self::Norm { ball, distortion, cap } => Self::Norm {
                ball: Ball { mid: ball.mid * unit, radius: ball.radius * unit },
                distortion,
                cap: cap * unit,
            },
            Self::Refined { rough, fine } => {
                Self::Refined { rough: Box::new(rough.times(unit)), fine: Box::new(fine.times(unit)) }
            }
            other => other,
        }
    }
}
