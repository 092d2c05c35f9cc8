//! What a job will need, from its sizes alone.

use super::effort;
use crate::certificate::Witness;
use crate::model::{Column, Data, Marks, Matrices, Method, Options, Problem, Terms};
use crate::solver::budget::costs::walk as costs;

/// Rough figures for scheduling. They err on the high side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// The most memory that solving takes, the parsed problem and a checkpoint included.
    pub bytes: u64,
    /// Seconds of one core.
    pub seconds: f64,
}

/// The bytes that any job takes.
const OVERHEAD: f64 = 4e6;
/// Clarabel's memory grows as the fourth power of an order that is limited to keep it under this.
const CLARABEL_BYTES: f64 = 1e9;

impl Estimate {
    pub fn of(problem: &Problem, options: &Options) -> Self {
        let (labels, sweep) = (problem.labels(), sweep_cost(problem));
        let mut work = effort::passes(options.effort)
            * match &problem.data {
                Data::Table(table) => effort::for_table(labels, table.columns.len(), options.effort),
                _ => effort::for_signs(labels, sweep, options.effort),
            };
        work += match options.method {
            Method::Auto => 0.0,
            Method::Stepwise => costs::stepwise_walk(labels, sweep),
            Method::Reference => costs::reference_walk(labels),
        };
        let mut bytes = OVERHEAD + 8.0 * (numbers_held(problem) + Witness::Exhaustive.numbers_held(problem));
        if options.audit || options.method == Method::Reference {
            work += costs::CLARABEL;
            bytes += CLARABEL_BYTES;
        }
        let longest = options.time_limit_s.map_or(f64::MAX, |limit| 2.0 * limit + 1.0);
        Self { bytes: bytes as u64, seconds: (1e-9 * work).min(longest) }
    }

    /// What verifying a result with this witness takes. The memory of solving stands in for that of measuring.
    pub fn of_verifying(problem: &Problem, witness: &Witness) -> Self {
        let bytes = OVERHEAD + 8.0 * (numbers_held(problem) + witness.numbers_held(problem));
        Self { bytes: bytes as u64, seconds: Self::seconds_to_stop(problem) + 1e-9 * witness.most_work() }
    }

    /// How long a job may go on after a cancel or its time limit, in steps that cannot be cut short.
    pub fn seconds_to_stop(problem: &Problem) -> f64 {
        let parts = problem.split.as_ref().map_or(1, |split| split.parts());
        1e-9 * parts as f64 * effort::certifying(problem, 1)
    }
}

fn entries(matrices: &Matrices) -> f64 {
    match &matrices.terms {
        Terms::Factors { columns, .. } => columns.len() as f64,
        Terms::Dense(terms) => terms.len() as f64 * terms[0].len() as f64,
    }
}

fn sweep_cost(problem: &Problem) -> f64 {
    match &problem.data {
        Data::Matrices(matrices) => costs::rough_dense_sweep(entries(matrices), matrices.order()),
        Data::Incidence(incidence) => costs::rough_diagonal_sweep(incidence.rows.values.len(), incidence.labels()),
        Data::Graph(graph) => costs::rough_graph_sweep(graph.weightings.len(), graph.vertices),
        Data::Table(table) => costs::rough_diagonal_sweep(0, table.rows.min(1000)),
    }
}

/// The most doubles that are held at once.
fn numbers_held(problem: &Problem) -> f64 {
    let labels = problem.labels() as f64;
    let square = (problem.order() as f64).powi(2);
    let in_model = labels.min(1024.0);
    // A split keeps a deviation, and for incidence its weights in two lanes, for each part.
    let (search, per_part) = match &problem.data {
        Data::Matrices(matrices) => {
            let model = (in_model * (square + in_model)).min(2e7);
            (7.0 * entries(matrices) + 120.0 * square + 80.0 * labels + 6.0 * model, 3.0 * square)
        }
        Data::Incidence(incidence) => {
            let (entries, rows) = (incidence.rows.values.len() as f64, incidence.rows.lines() as f64);
            (11.0 * entries + 50.0 * rows + 70.0 * labels + 5.0 * in_model * in_model, 8.0 * rows)
        }
        Data::Table(table) => {
            let marks = table.columns.iter().filter_map(Column::marks).map(Marks::total).sum::<usize>() as f64;
            let cells = labels * table.columns.len() as f64;
            let strata = problem.split.iter().flat_map(|split| &split.strata).map(|strata| strata.count).sum::<usize>();
            let blocks = 2.0 * labels.min(2048.0) * (labels.min(2048.0) + 2000.0);
            (
                14.0 * (cells + marks) + 50.0 * labels + blocks + 20.0 * square,
                3.0 * square + 16.0 * (table.categories() + strata) as f64 + 1e4,
            )
        }
        Data::Graph(graph) => (graph.weightings.len() as f64 * (50.0 * square + 20.0 * labels) + 50.0 * labels, 0.0),
    };
    problem
        .split
        .as_ref()
        .map_or(search, |split| 1.5 * search + split.parts() as f64 * per_part + 3.0 * in_model * in_model)
}
