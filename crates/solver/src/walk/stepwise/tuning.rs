//! The constants of the stepwise walk. They are ours, and the paper's proof does not cover them.

/// The settings of the stepwise walk, for a family scaled to `‖ΣAᵢ‖ ≤ 1`.
pub(super) struct Tuning {
    /// The reserve scale `a` of the first epoch. A smaller one gives a better answer after more epochs.
    pub first_scale: f64,
    /// The weight of the root term, relative to the typical eigenvalue of a random signed sum. A larger one makes the
    /// potential smoother, and further from the norm that it stands for.
    pub smoothing: f64,
    /// The paper's `ρ`: a coefficient this near a face is rounded to it. A larger one saves steps and adds error.
    pub rounding_distance: f64,
    /// The paper's `2ζ/a`: a reserve with no more than this left of `R − s` is spent at once.
    pub least_reserve: f64,
    /// An epoch counts as stalled after this many moves for each of its items, and for `extra_items` more, which give a
    /// small epoch room. More moves let an epoch go on longer at a low `a`.
    pub moves_per_item: usize,
    pub extra_items: usize,
    /// The relative accuracy of the potential when it judges a move. A tighter one costs more iterations.
    pub value_tolerance: f64,
    /// The relative duality gap that an epoch's closing report aims for. It does not affect the walk.
    pub report_gap: f64,
    /// The most Lanczos steps for one direction. More find a lower curvature, at one product each.
    pub lanczos_steps: usize,
    /// How often the line search may divide a curvature step by two. A step that must be shorter still is left to the
    /// next epoch, whose larger `a` allows a longer one.
    pub backtracks: i32,
    /// The share by which a curvature step must lower the potential. It should not be under `value_tolerance`.
    pub curvature_decrease: f64,
    /// The share by which a preparation must lower the potential. Smaller gains would only put off the end of an epoch
    /// that has stalled.
    pub preparation_decrease: f64,
    /// The share of Newton's step that a preparation tries when the whole step fails.
    pub preparation_backtrack: f64,
}

pub(super) const TUNING: Tuning = Tuning {
    first_scale: 0.01,
    smoothing: 0.01,
    rounding_distance: 0.01,
    least_reserve: 1e-3,
    moves_per_item: 8,
    extra_items: 4,
    value_tolerance: 1e-7,
    report_gap: 1e-6,
    lanczos_steps: 24,
    backtracks: 4,
    curvature_decrease: 1e-7,
    preparation_decrease: 1e-3,
    preparation_backtrack: 0.3,
};
