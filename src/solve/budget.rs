//! How much work each effort allows, in nominal nanoseconds of one core.
//!
//! A budget depends on the problem's sizes alone. Small problems get less because more would be wasted, and large
//! ones get enough for a walk of useful length.

use crate::options::Effort;
use crate::problem::{Data, Problem, Terms};
use crate::task::Task;

/// The default budget of a problem of middling size: three to four seconds on two cores.
const USUAL: f64 = 5e9;
/// What thorough effort adds to the default search, as a multiple of it.
pub(super) const THOROUGH_EXTRA: f64 = 6.0;

fn scaled(labels: usize, needed: f64, effort: Effort) -> f64 {
    let labels = labels as f64;
    let default = (1.2e5 * labels * labels).min(USUAL).max(needed);
    if effort == Effort::Fast { 0.07 * default } else { default }
}

pub(super) fn for_signs(labels: usize, sweep_cost: f64, effort: Effort) -> f64 {
    scaled(labels, (1800.0 * sweep_cost).min(8e6 * labels as f64), effort)
}

/// `swap_cost` is that of one exchange of edges.
pub(super) fn for_tree(edges: usize, vertices: usize, swap_cost: f64, effort: Effort) -> f64 {
    // A swap's cost grows as the square of the vertices, so the largest graphs get fewer for each.
    scaled(edges, (220.0 * vertices as f64).min(1.5e5) * swap_cost, effort)
}

/// For lower bounds, once the search is over.
pub(super) fn for_bounds(labels: usize, effort: Effort) -> f64 {
    0.06 * scaled(labels, 0.0, effort) * if effort == Effort::Thorough { 1.0 + THOROUGH_EXTRA } else { 1.0 }
}

/// How long the search may run if the certified answer is due after `limit` seconds. Certifying may use half of the
/// grace that a time limit has, which is a tenth of it or one second.
pub(super) fn search_seconds(problem: &Problem, limit: f64) -> f64 {
    let cubed = (problem.order() as f64).powi(3);
    let nanoseconds = match &problem.data {
        Data::Matrices(matrices) => match &matrices.terms {
            Terms::Factors { columns, .. } => {
                4.0 * cubed + columns.len() as f64 * (20.0 + 0.3 * columns.nrows() as f64)
            }
            Terms::Dense(terms) => 4.0 * cubed + 40.0 * (terms.len() * terms[0].len()) as f64,
        },
        Data::Incidence(incidence) => 40.0 * incidence.rows.values.len() as f64,
        Data::Graph(graph) => 2.5 * cubed * graph.weightings.len().div_ceil(rayon::current_num_threads()) as f64,
    };
    limit - (1e-9 * nanoseconds - 0.5 * (0.1 * limit).max(1.0)).max(0.0)
}

/// The passes of a search with the budget `task`. Thorough effort repeats the default search exactly before it makes a
/// longer one, so it is never worse.
pub(super) fn passes<'a>(task: &'a Task<'a>, effort: Effort) -> impl Iterator<Item = Task<'a>> {
    let first = if effort == Effort::Thorough { (1.0 + THOROUGH_EXTRA).recip() } else { 1.0 };
    let pass = move |from: f64| {
        if from == 0.0 {
            task.part(0.0, first).with_work(task.work).with_seed(task.seed)
        } else {
            task.part(first, 1.0).with_work(THOROUGH_EXTRA * task.work)
        }
    };
    [0.0, first].into_iter().filter(|&from| from < 1.0).map(move |from| pass(from).within_time())
}
