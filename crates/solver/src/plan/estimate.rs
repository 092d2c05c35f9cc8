//! What a job will need, from its sizes and, for a graph, from the shape of its factor.
//!
//! In the formulas for memory, each coefficient is a generous count of the doubles that are held for one of the things
//! that its term counts: an entry of the input, an entry of a matrix of the problem's order, an item or a row.

use signwalk_certificate::{Solution, SparseCheck, Witness};
use signwalk_model::{Column, Data, Graph, Memberships, Method, Options, Problem, Question, Size, Split, Terms};

use super::memory::{numbers_for_parts, numbers_for_sparsifier};
use super::trees::weightings_per_edge;
use super::{Planner, effort};
use crate::budget::costs::{probes, walk as costs};

/// Rough figures for scheduling. They err on the high side.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The most memory that solving takes, the parsed problem and a checkpoint included.
    pub bytes: u64,
    /// Seconds of one core.
    pub seconds: f64,
}

/// The bytes that any job takes.
const OVERHEAD: f64 = 4e6;
/// Clarabel's memory grows as the fourth power of an order that is limited to keep it under this.
const CLARABEL_BYTES: f64 = 1e9;
/// The most items in polish's quadratic model.
const MODEL_ITEMS: f64 = 1024.0;
/// The most numbers in one of that model's arrays.
const MODEL_NUMBERS: f64 = 2e7;
/// The most units in a batch of a table's annealing.
const TABLE_BATCH: f64 = 2048.0;
/// The work for a sparsifier of a given error, over that for one of a given count.
const ERROR_SEARCHES: f64 = 3.0;
/// The most rows of a table that the walk takes.
const WALKED_ROWS: usize = 1000;

impl Estimate {
    /// What solving a problem with these options takes.
    pub fn of(problem: &Problem, options: &Options) -> Self {
        let (planner, items, sweep) = (Planner::new(options), problem.items(), sweep_cost(problem));
        let on_probes = match &problem.question {
            Question::Signs => matches!(&problem.data, Data::Matrices(matrices) if planner.probes(matrices)),
            Question::Tree => matches!(&problem.data, Data::Graph(graph) if !planner.is_dense(graph, graph.vertices)),
            Question::Split(_) => false,
            Question::Sparsifier(_) | Question::EdgeSplit(_) => true,
        };
        let is_sparsifier = matches!(problem.question, Question::Sparsifier(_));
        let searches =
            if matches!(problem.question, Question::Sparsifier(Size::Error(_))) { ERROR_SEARCHES } else { 1.0 };
        let edge_parts = problem.sparse_graph().and(problem.question.split()).map(Split::parts);
        let mut work = effort::passes(options.effort)
            * match &problem.data {
                Data::Table(table) => effort::for_table(items, table.columns.len(), options.effort),
                _ if is_sparsifier => {
                    searches * effort::for_sparsifier(items, probed_sweep_cost(problem), options.effort)
                }
                Data::Graph(_) if edge_parts.is_some() => {
                    effort::for_edge_split(items, probed_sweep_cost(problem), options.effort)
                }
                Data::Graph(graph) => planner.tree_work(items, graph.vertices, weightings_per_edge(&graph.weightings)),
                _ if on_probes => effort::for_probed_signs(probed_sweep_cost(problem), options.effort),
                _ => effort::for_signs(items, sweep, options.effort),
            };
        work += match options.method {
            Method::Stepwise => costs::stepwise_walk(items, sweep),
            Method::Reference => costs::reference_walk(items),
            _ => 0.0,
        };
        let numbers = match &problem.data {
            Data::Graph(graph) if is_sparsifier || edge_parts.is_some() => {
                numbers_for_sparsifier(graph) + edge_parts.map_or(0.0, |parts| numbers_for_parts(graph, parts))
            }
            Data::Graph(graph) if on_probes => planner.numbers_for_tree(graph),
            _ if !on_probes => numbers_held(problem).max(checking_numbers(problem)),
            // Only its spectrum will tell whether it keeps to the probes.
            Data::Matrices(matrices) if !matrices.whiten => probed_numbers(problem).max(numbers_held(problem)),
            _ => probed_numbers(problem).max(checking_numbers(problem)),
        };
        let mut bytes = OVERHEAD + 8.0 * (numbers + Witness::Exhaustive.numbers_held(problem));
        if options.audit || options.method == Method::Reference {
            work += costs::CLARABEL;
            bytes += CLARABEL_BYTES;
        }
        if on_probes {
            work += effort::certifying(problem, 1);
        }
        let longest = options.time_limit_s.map_or(f64::MAX, |limit| 2.0 * limit + 1.0);
        Self { bytes: bytes as u64, seconds: (1e-9 * work).min(longest) }
    }

    /// What verifying a result takes.
    pub fn of_verifying(problem: &Problem, result: &Solution) -> Self {
        let (witness, dense) = (&result.certificate.witness, result.may_be_dense(problem));
        let numbers = checking_numbers(problem).max(dense.map_or(0.0, dense_checking_numbers));
        let work = witness.most_work()
            + dense.map_or(0.0, effort::certifying_densely)
            + effort::certifying_as_released(problem);
        Self {
            bytes: (OVERHEAD + 8.0 * (numbers + witness.numbers_held(problem))) as u64,
            seconds: Self::seconds_to_stop(problem) + 1e-9 * work,
        }
    }

    /// How long a job may go on after a cancel or its time limit, in steps that cannot be cut short.
    pub fn seconds_to_stop(problem: &Problem) -> f64 {
        let parts = problem.question.split().filter(|_| problem.sparse_graph().is_none()).map_or(1, Split::parts);
        let densely = match &problem.data {
            Data::Graph(graph) if graph.vertices <= Problem::MAX_ORDER => effort::certifying_densely(graph),
            _ => 0.0,
        };
        1e-9 * (parts as f64 * effort::certifying(problem, 1)).max(densely)
    }
}

fn sweep_cost(problem: &Problem) -> f64 {
    match &problem.data {
        Data::Matrices(matrices) => costs::rough_dense_sweep(matrices.entries() as f64, matrices.order()),
        Data::Incidence(incidence) => costs::rough_diagonal_sweep(incidence.rows.values.len(), incidence.items()),
        Data::Graph(graph) => costs::rough_graph_sweep(graph.weightings.len(), graph.vertices),
        Data::Table(table) => costs::rough_diagonal_sweep(0, table.rows.min(WALKED_ROWS)),
    }
}

fn probed_sweep_cost(problem: &Problem) -> f64 {
    match &problem.data {
        Data::Matrices(matrices) => probes::vector_sweep(matrices.entries() / matrices.order(), matrices.order()),
        Data::Graph(graph) => probes::SWEEP_PER_EDGE * (graph.weightings.len() * graph.edges.len()) as f64,
        _ => 0.0,
    }
}

/// The most doubles that a search on probes holds at once.
fn probed_numbers(problem: &Problem) -> f64 {
    let (items, square) = (problem.items() as f64, (problem.order() as f64).powi(2));
    match &problem.data {
        Data::Matrices(matrices) => {
            let has_vectors =
                matches!(&matrices.terms, Terms::Factors { columns, .. } if columns.ncols() == matrices.items());
            let copies = if has_vectors && !matrices.complex { 1.7 + f64::from(matrices.whiten) } else { 7.0 };
            copies * matrices.entries() as f64 + 20.0 * square + 40.0 * items
        }
        _ => 0.0,
    }
}

/// The most doubles that measuring an answer holds, with the problem. Mostly the dense search's stand in for them.
fn checking_numbers(problem: &Problem) -> f64 {
    match &problem.data {
        Data::Graph(graph) if problem.sparse_graph().is_some() => {
            let of_parts = problem.question.split().map_or(0.0, |split| numbers_for_parts(graph, split.parts()));
            SparseCheck::numbers_held(graph, SparseCheck::factor_entries(graph)) + of_parts
        }
        Data::Matrices(_) if problem.question.split().is_none() => probed_numbers(problem),
        _ => numbers_held(problem),
    }
}

fn dense_checking_numbers(graph: &Graph) -> f64 {
    12.0 * (graph.weightings.len() * graph.vertices * graph.vertices) as f64
}

/// The most doubles that a dense search holds at once.
fn numbers_held(problem: &Problem) -> f64 {
    let items = problem.items() as f64;
    let square = (problem.order() as f64).powi(2);
    let in_model = items.min(MODEL_ITEMS);
    // A split keeps a deviation, and for incidence its weights in two replicas, for each part.
    let (search, per_part) = match &problem.data {
        Data::Matrices(matrices) => {
            let model = (in_model * (square + in_model)).min(MODEL_NUMBERS);
            (7.0 * matrices.entries() as f64 + 120.0 * square + 80.0 * items + 6.0 * model, 3.0 * square)
        }
        Data::Incidence(incidence) => {
            let (entries, rows) = (incidence.rows.values.len() as f64, incidence.rows.lines() as f64);
            (11.0 * entries + 50.0 * rows + 70.0 * items + 5.0 * in_model * in_model, 8.0 * rows)
        }
        Data::Table(table) => {
            let marks =
                table.columns.iter().filter_map(Column::memberships).map(Memberships::total).sum::<usize>() as f64;
            let cells = items * table.columns.len() as f64;
            let strata =
                problem.question.split().and_then(|split| split.strata.as_ref()).map_or(0, |strata| strata.count);
            let batches = 2.0 * items.min(TABLE_BATCH) * (items.min(TABLE_BATCH) + 2000.0);
            (
                14.0 * (cells + marks) + 50.0 * items + batches + 20.0 * square,
                3.0 * square + 16.0 * (table.categories() + strata) as f64 + 1e4,
            )
        }
        Data::Graph(graph) => {
            let square = (graph.vertices as f64).powi(2);
            (graph.weightings.len() as f64 * (50.0 * square + 20.0 * items) + 50.0 * items, 0.0)
        }
    };
    problem
        .question
        .split()
        .map_or(search, |split| 1.5 * search + split.parts() as f64 * per_part + 3.0 * in_model * in_model)
}
