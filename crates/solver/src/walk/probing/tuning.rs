//! The constants of the walk on probes.

/// The settings of the walk on probes. A pair goes geometrically from its first value to its last as the walk runs.
pub(super) struct Tuning {
    /// The fewest sweeps that a walk takes, whatever its budget.
    pub least_sweeps: f64,
    /// The reserve scale `a`. Higher values drive the coefficients to the faces sooner, with less time to balance.
    pub scales: [f64; 2],
    /// The length of a step. Long steps make progress, and short ones at the end average out the probes' noise.
    pub rates: [f64; 2],
    /// The share of its velocity that a coefficient keeps. More averages the gradient over more sweeps, and lags more.
    pub momentum: f32,
    /// The most that a coefficient moves in one sweep. A lower limit guards better against one noisy gradient.
    pub top_speed: f32,
    /// The size of the random start, as a share of the distance to the nearer face. A larger start breaks the symmetry
    /// sooner, and leaves more error to undo.
    pub amplitude: f32,
    /// The mean square at which `u` holds the images `Y/u`, against 1 for the fresh noise. A larger one brings `u`
    /// nearer to `‖H‖`, and so concentrates the density on the ends of the spectrum.
    pub image_variance: f64,
    /// The steps that estimate the norm of an epoch's rounding. The unfinished mass gets half as many. More steps
    /// compare the roundings more reliably.
    pub report_steps: usize,
    /// The same once the job has been stopped, when a prompt answer matters more.
    pub report_steps_when_stopped: usize,
    /// The share of an error in the trace that one sweep may correct. Above 1 the correction would overshoot.
    pub trace_gain: f32,
    /// Two successive gradients have reversed if the cosine between them is under this. A higher threshold cuts the
    /// gain more readily.
    pub reversal_cosine: f64,
    /// The factor on the gain after a reversal. A smaller one ends an oscillation sooner.
    pub gain_decrease: f32,
    /// The factor on the gain after any other sweep. A larger one returns to full steps sooner.
    pub gain_increase: f32,
    /// The gain stays above this, so that it can recover.
    pub least_gain: f32,
}

pub(super) const TUNING: Tuning = Tuning {
    least_sweeps: 24.0,
    scales: [0.5, 3.5],
    rates: [0.1, 0.02],
    momentum: 0.3,
    top_speed: 0.2,
    amplitude: 0.5,
    image_variance: 4.0,
    report_steps: 10,
    report_steps_when_stopped: 2,
    trace_gain: 0.5,
    reversal_cosine: -0.1,
    gain_decrease: 0.8,
    gain_increase: 1.03,
    least_gain: 1e-9,
};
