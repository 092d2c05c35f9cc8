//! An answer's value, in a form from which bounds on it can be proved.

use super::ball::Ball;

/// One answer's value, or a tree's value in one weighting.
pub(super) enum Measure {
    /// The value lies between these two neighbouring numbers, of which `nearest` is one.
    Exact { nearest: f64, above: f64 },
    /// The value is the norm of a matrix in the ball, once a distortion of its coordinates is undone. It is known
    /// to be at most `cap`.
    Norm { ball: Ball, distortion: f64, cap: f64 },
}

impl Measure {
    pub fn estimate(&self) -> f64 {
        match self {
            Self::Exact { nearest, .. } => *nearest,
            Self::Norm { distortion, cap, .. } if *distortion >= 1.0 => *cap,
            Self::Norm { ball, cap, .. } => Some(ball.estimate()).filter(|value| value <= cap).unwrap_or(*cap),
        }
    }

    /// How far rounding may have put the estimate from the value.
    pub fn doubt(&self, estimate: f64) -> f64 {
        match self {
            Self::Exact { nearest, above } => above - nearest,
            Self::Norm { ball, distortion, .. } => {
                (ball.doubt(estimate) + distortion.min(1.0) * estimate).min(f64::MAX)
            }
        }
    }

    pub fn is_at_most(&self, bound: f64) -> bool {
        match self {
            Self::Exact { above, .. } => *above <= bound,
            Self::Norm { ball, distortion, cap } => {
                let shrunk = if *distortion == 0.0 { bound } else { bound * (1.0 - distortion - 4.0 * f64::EPSILON) };
                *cap <= bound || (*distortion < 1.0 && ball.has_norm_at_most(shrunk))
            }
        }
    }

    /// A proved upper bound, with room to spare for a verifier whose rounding differs.
    pub fn upper_bound(&self, estimate: f64) -> f64 {
        match self {
            Self::Exact { above, .. } => *above,
            Self::Norm { cap, .. } => {
                let margins = (0..20).map(|attempt| self.doubt(estimate) * 1.5 * 8f64.powi(attempt));
                let proved = margins.into_iter().find(|margin| self.is_at_most(estimate + margin));
                proved.map_or(*cap, |margin| (estimate + 1.25 * margin).min(*cap))
            }
        }
    }
}
