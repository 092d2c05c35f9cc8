//! The diagonal for the Gram bound: the largest `Σdᵢ` with `Γ − diag d ⪰ 0`.
//!
//! This is the dual of the semidefinite relaxation of `min xᵀΓx`. Damped Newton steps follow the central path of
//! `Σdᵢ + μ·log det(Γ − diag d)`, so every iterate is a valid witness.

use faer::linalg::solvers::{DenseSolveCore, Solve};
use faer::{Col, Mat, Side};
use signwalk_certificate::{Checker, Witness};

use crate::budget::Budget;
use crate::budget::costs::proof as costs;
use crate::linalg::{extreme_eigenvalues, square};

const MOST_STEPS: usize = 30;

pub(super) fn witness(checker: &Checker, budget: Budget) -> Option<Witness> {
    let (items, freedom, forming) = match checker {
        Checker::Matrices(check) => {
            let freedom = check.order() * (check.order() + 1) / 2;
            (check.items(), freedom, costs::dense_gram(check.items(), freedom))
        }
        Checker::Incidence(check) => {
            let forming = check.rows.starts.windows(2).map(|span| costs::row_gram(span[1] - span[0])).sum();
            (check.items(), check.rows.lines(), forming)
        }
        _ => return None,
    };
    let step_cost = costs::gram_step(items);
    let spare = budget.work - forming - costs::gram_check(items);
    // With many more items than dimensions, the relaxation reaches zero and proves nothing.
    if 2 * items > 3 * freedom || spare < 0.0 || budget.clock().has_stopped() {
        return None;
    }

    let (gram, unit) = checker.gram()?.matrix();
    let n = gram.nrows();
    let mean = gram.trace() / items as f64;
    let lowest = extreme_eigenvalues(gram.as_slice(), n).0;
    let margin = 1e-12 * gram.trace() * items as f64;
    let slack =
        |d: &Col<f64>| Mat::from_fn(n, n, |i, j| square(gram.as_slice(), n)[(i, j)] - if i == j { d[i] } else { 0.0 });

    let mut best = Col::from_fn(n, |_| lowest);
    let (mut d, mut mu) = (Col::from_fn(n, |_| lowest - 0.1 * mean), 0.2 * mean);
    let mut factor = slack(&d).llt(Side::Lower).ok();
    for _ in 0..MOST_STEPS.min((spare / step_cost) as usize) {
        let Some(inverse) = factor.take().filter(|_| !budget.clock().has_stopped()).map(|factor| factor.inverse())
        else {
            break;
        };
        let Ok(hessian) = Mat::from_fn(n, n, |i, j| inverse[(i, j)].powi(2)).llt(Side::Lower) else { break };
        let step = hessian.solve(Col::from_fn(n, |i| mu.recip() - inverse[(i, i)]));
        let feasible = |length: f64| slack(&(&d + &step * (1.25 * length))).llt(Side::Lower).is_ok();
        let Some(length) = (0..12).map(|halvings| 0.5f64.powi(halvings)).find(|&length| feasible(length)) else {
            break;
        };
        d += &step * length;
        factor = slack(&d).llt(Side::Lower).ok();
        if factor.is_some() && d.sum() > best.sum() {
            best = d.clone();
        }
        mu *= if length == 1.0 { 0.4 } else { 0.8 };
    }
    (best.sum() > 0.0).then(|| Witness::Gram { unit, diagonal: best.iter().map(|d| d - margin).collect() })
}
