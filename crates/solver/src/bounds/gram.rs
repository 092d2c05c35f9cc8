//! The search for a `gram` witness: the largest `Σdᵢ` with `Γ − diag d ⪰ 0`.
//!
//! This is the dual of the semidefinite relaxation of `min xᵀΓx`. Damped Newton steps follow the central path of the
//! barrier problem `Σdᵢ + μ·log det(Γ − diag d)`, so every iterate is a valid witness.

use faer::linalg::solvers::{DenseSolveCore, Solve};
use faer::{Col, Mat, Side};
use signwalk_certificate::{Checker, Witness};

use crate::budget::Budget;
use crate::budget::costs::proof as costs;
use crate::linalg::{extreme_eigenvalues, square};

/// The tuning of the barrier method.
struct Settings {
    /// The most Newton steps, however large the budget.
    most_steps: usize,
    /// How far below the least eigenvalue of `Γ` each `dᵢ` starts, relative to the mean of the diagonal of `Γ`.
    start_depth: f64,
    /// The first `μ`, relative to the same mean. A higher one starts further from the boundary.
    start_mu: f64,
    /// A step must stay feasible at this many times its length, which keeps the iterates off the boundary.
    overshoot: f64,
    /// How many lengths the line search tries, each half of the last.
    backtracks: i32,
    /// The factor on `μ` after a full step. A lower one needs fewer steps, but may lose the central path.
    mu_after_full_step: f64,
    /// The factor on `μ` after a shortened step.
    mu_after_short_step: f64,
    /// What is taken off each `dᵢ`, relative to `Tr Γ` times the number of items, so that the checker's proof succeeds.
    margin: f64,
}

const SETTINGS: Settings = Settings {
    most_steps: 30,
    start_depth: 0.1,
    start_mu: 0.2,
    overshoot: 1.25,
    backtracks: 12,
    mu_after_full_step: 0.4,
    mu_after_short_step: 0.8,
    margin: 1e-12,
};

/// Returns the best witness that the budget allows, if it proves anything.
pub(super) fn witness(checker: &Checker, budget: Budget) -> Option<Witness> {
    let (items, dimensions, forming_cost) = match checker {
        Checker::Matrices(check) => {
            let dimensions = check.order() * (check.order() + 1) / 2;
            (check.items(), dimensions, costs::dense_gram(check.items(), dimensions))
        }
        Checker::Incidence(check) => {
            let forming_cost = check.rows.starts.windows(2).map(|span| costs::row_gram(span[1] - span[0])).sum();
            (check.items(), check.rows.lines(), forming_cost)
        }
        _ => return None,
    };
    let step_cost = costs::gram_step(items);
    let work_left = budget.work - forming_cost - costs::gram_check(items);
    // With many more items than dimensions, the relaxation reaches zero and proves nothing.
    if 2 * items > 3 * dimensions || work_left < 0.0 || budget.clock().has_stopped() {
        return None;
    }

    let (gram, unit) = checker.gram()?.matrix();
    let n = gram.nrows();
    let mean = gram.trace() / items as f64;
    let lowest = extreme_eigenvalues(gram.as_slice(), n).0;
    let margin = SETTINGS.margin * gram.trace() * items as f64;
    let slack_matrix =
        |d: &Col<f64>| Mat::from_fn(n, n, |i, j| square(gram.as_slice(), n)[(i, j)] - if i == j { d[i] } else { 0.0 });

    let mut best = Col::from_fn(n, |_| lowest);
    let mut d = Col::from_fn(n, |_| lowest - SETTINGS.start_depth * mean);
    let mut mu = SETTINGS.start_mu * mean;
    let mut factor = slack_matrix(&d).llt(Side::Lower).ok();
    for _ in 0..SETTINGS.most_steps.min((work_left / step_cost) as usize) {
        let Some(inverse) = factor.take().filter(|_| !budget.clock().has_stopped()).map(|factor| factor.inverse())
        else {
            break;
        };
        let Ok(hessian) = Mat::from_fn(n, n, |i, j| inverse[(i, j)].powi(2)).llt(Side::Lower) else { break };
        let step = hessian.solve(Col::from_fn(n, |i| mu.recip() - inverse[(i, i)]));
        let feasible =
            |length: f64| slack_matrix(&(&d + &step * (SETTINGS.overshoot * length))).llt(Side::Lower).is_ok();
        let Some(length) =
            (0..SETTINGS.backtracks).map(|backtrack| 0.5f64.powi(backtrack)).find(|&length| feasible(length))
        else {
            break;
        };
        d += &step * length;
        factor = slack_matrix(&d).llt(Side::Lower).ok();
        if factor.is_some() && d.sum() > best.sum() {
            best = d.clone();
        }
        mu *= if length == 1.0 { SETTINGS.mu_after_full_step } else { SETTINGS.mu_after_short_step };
    }
    (best.sum() > 0.0).then(|| Witness::Gram { unit, diagonal: best.iter().map(|d| d - margin).collect() })
}
