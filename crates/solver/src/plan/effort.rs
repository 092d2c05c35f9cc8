//! How much work each effort allows, in nominal nanoseconds of one core.
//!
//! A budget depends on the problem's sizes alone. Small problems get less because more would be wasted, and large
//! ones get enough for a walk of useful length.

use signwalk_model::{Column, Data, Effort, Graph, Options, Problem, Split, Terms};

use crate::budget::costs;

/// The default budget of a problem of middling size: three to four seconds on two cores.
pub(super) const USUAL: f64 = 5e9;
/// A small problem gets this much for each pair of its items.
const PER_PAIR: f64 = 1.2e5;
/// A large one gets this many sweeps, but no more than [`MAX_PER_ITEM`] for each item.
const SWEEPS: f64 = 1500.0;
/// Fast effort takes its share of a larger number, as its few sweeps still gain in proportion.
const SWEEPS_BEFORE_FAST: f64 = 1800.0;
const MAX_PER_ITEM: f64 = 8e6;
/// A swap's cost grows as the square of the vertices, so the largest graphs get fewer for each.
const SWAPS_PER_VERTEX: f64 = 180.0;
const MAX_SWAPS: f64 = 1.5e5;
/// Past the largest dense graph, its work falls as this power of the vertices, until a sparse graph's own is more.
const TAPER: f64 = 1.5;

/// The default work for a tree with no dense matrix, in a graph of [`USUAL_EDGES`].
const SPARSE_TREE: f64 = 4.5e9;
/// The same for a sparsifier.
const SPARSIFIER: f64 = 3e9;
/// The same for a split of edges.
const EDGE_SPLIT: f64 = 3e9;
/// A graph with fewer edges gets less in proportion.
const USUAL_EDGES: f64 = 2e4;
/// A graph with more gets this power of the ratio.
const GROWTH_ON_PROBES: f64 = 0.7;
/// In that count, an edge of a tree's graph counts the first figure, and the second for each weighting that it is in.
const EDGE_SHARES: [f64; 2] = [0.6, 0.4];
/// Fast effort's share of the work on probes.
const FAST_ON_PROBES: f64 = 0.25;
/// The sweeps of a walk on probes for signs, and the most for a split of edges or a large sparsifier.
const PROBE_SWEEPS: f64 = 3000.0;
/// Those sweeps at fast effort, and the fewest for a sparsifier.
const FAST_PROBE_SWEEPS: f64 = 450.0;
/// Between those limits, a sparsifier gets no more sweeps than this for each item.
const SWEEPS_PER_ITEM: f64 = 20.0;
/// The sweeps that a small sparsifier may go up to.
const SPARSIFIER_SWEEPS: f64 = 12_000.0;
/// A sparsifier whose search takes less work than this repeats it, up to [`MAX_TRIES`] times.
const LEAST_SPARSIFIER: f64 = 6e8;
const MAX_TRIES: usize = 16;

/// The most work for a table of up to [`SHORT_TABLE_UNITS`].
const TABLE: f64 = 9e8;
const SHORT_TABLE_UNITS: f64 = 1000.0;
/// A longer table's work grows as this power of its units, up to [`MIDDLING_TABLE`].
const TABLE_GROWTH: f64 = 0.4;
const MIDDLING_TABLE: f64 = 2.9e9;
/// The least work for any table.
const SHORTEST_TABLE: f64 = 2e7;
/// A long table gets this much for each unit, or [`PER_CELL`] for each of its columns up to [`MAX_PER_ROW`].
const PER_ROW: f64 = 1e4;
const PER_CELL: f64 = 2e3;
const MAX_PER_ROW: f64 = 1e5;

/// As multiples of the default search: fast effort, what thorough effort adds, and the lower bounds.
const FAST: f64 = 0.07;
pub(super) const THOROUGH_EXTRA: f64 = 6.0;
const BOUNDS: f64 = 0.06;

/// The share by which a time limit may be overrun.
const GRACE: f64 = 0.1;
/// The seconds by which even a short one may be.
const LEAST_GRACE: f64 = 1.0;

/// The first pass's work, where `needed` is what the default search of a large problem needs.
fn scaled(items: usize, needed: f64, effort: Effort) -> f64 {
    let items = items as f64;
    let default = (PER_PAIR * items * items).min(USUAL).max(needed);
    if effort == Effort::Fast { FAST * default } else { default }
}

/// The work of all passes, over that of the first.
pub(super) fn passes(effort: Effort) -> f64 {
    if effort == Effort::Thorough { 1.0 + THOROUGH_EXTRA } else { 1.0 }
}

pub(super) fn for_signs(items: usize, sweep_cost: f64, effort: Effort) -> f64 {
    let sweeps = if effort == Effort::Fast { SWEEPS_BEFORE_FAST } else { SWEEPS };
    scaled(items, (sweeps * sweep_cost).min(MAX_PER_ITEM * items as f64), effort)
}

/// The work for a tree, which is continuous in the sizes whichever search runs. `weightings` is how many of them the
/// average edge is in.
pub(super) fn for_tree(edges: usize, vertices: usize, weightings: f64, effort: Effort) -> f64 {
    let dense = vertices.min(Graph::DENSE_VERTICES);
    let swapping = swapping(dense, weightings) * (dense as f64 / vertices as f64).powf(TAPER);
    scaled(edges, swapping, effort).max(on_probes(
        SPARSE_TREE,
        edges as f64 * (EDGE_SHARES[0] + EDGE_SHARES[1] * weightings),
        effort,
    ))
}

/// The same where only the dense search may run.
pub(super) fn for_dense_tree(edges: usize, vertices: usize, weightings: f64, effort: Effort) -> f64 {
    scaled(edges, swapping(vertices, weightings), effort)
}

/// The work of as many dense swaps as a graph of this size needs.
fn swapping(vertices: usize, weightings: f64) -> f64 {
    (SWAPS_PER_VERTEX * vertices as f64).min(MAX_SWAPS) * weightings * costs::tree::swap(1, vertices)
}

pub(super) fn for_sparsifier(items: usize, sweep_cost: f64, effort: Effort) -> f64 {
    let work = walking(SPARSIFIER, items, sweep_cost, effort);
    if effort == Effort::Fast {
        return work;
    }
    // The descent keeps gaining, so a small problem gets the usual work too, as far as it can use it.
    work.max(SPARSIFIER.min((SWEEPS_PER_ITEM * items as f64).min(SPARSIFIER_SWEEPS) * sweep_cost))
}

pub(super) fn for_edge_split(edges: usize, sweep_cost: f64, effort: Effort) -> f64 {
    walking(EDGE_SPLIT, edges, sweep_cost, effort)
}

/// The work of a search that is mostly sweeps, which is `usual` for a graph of the usual size.
fn walking(usual: f64, items: usize, sweep_cost: f64, effort: Effort) -> f64 {
    let sweeps = (SWEEPS_PER_ITEM * items as f64).clamp(FAST_PROBE_SWEEPS, PROBE_SWEEPS);
    let most = sweeps * sweep_cost * if effort == Effort::Fast { FAST_ON_PROBES } else { 1.0 };
    on_probes(usual, sweep_cost / costs::probes::SWEEP_PER_EDGE, effort).min(most)
}

/// How often a sparsifier's search is tried, where one try takes `work`. Short ones differ much by their seeds.
pub(super) fn sparsifier_tries(work: f64, effort: Effort) -> usize {
    let least = LEAST_SPARSIFIER * if effort == Effort::Fast { FAST_ON_PROBES } else { 1.0 };
    ((least / work) as usize).clamp(1, MAX_TRIES)
}

/// `usual` for a graph of the usual size. A smaller one gets less in proportion, and a larger less for each edge.
fn on_probes(usual: f64, edges: f64, effort: Effort) -> f64 {
    let size = edges / USUAL_EDGES;
    usual * size.min(size.powf(GROWTH_ON_PROBES)) * if effort == Effort::Fast { FAST_ON_PROBES } else { 1.0 }
}

pub(super) fn for_probed_signs(sweep_cost: f64, effort: Effort) -> f64 {
    sweep_cost * if effort == Effort::Fast { FAST_PROBE_SWEEPS } else { PROBE_SWEEPS }
}

pub(super) fn for_table(units: usize, columns: usize, effort: Effort) -> f64 {
    let units = units as f64;
    let middling = (TABLE * (units / SHORT_TABLE_UNITS).max(1.0).powf(TABLE_GROWTH)).min(MIDDLING_TABLE);
    let long = units * PER_ROW.max(PER_CELL * columns as f64).min(MAX_PER_ROW);
    let default = (PER_PAIR * units * units).max(SHORTEST_TABLE).min(middling).max(long);
    if effort == Effort::Fast { FAST * default } else { default }
}

pub(super) fn for_bounds(items: usize, effort: Effort) -> f64 {
    BOUNDS * scaled(items, 0.0, effort) * passes(effort)
}

/// The work of certifying an answer, which nothing interrupts.
pub(super) fn certifying(problem: &Problem, threads: usize) -> f64 {
    match &problem.data {
        Data::Matrices(matrices) => match &matrices.terms {
            Terms::Factors { columns, .. } => costs::proof::certifying_factors(columns.len(), matrices.order()),
            Terms::Dense(terms) => costs::proof::certifying_matrices(terms.len(), matrices.order()),
        },
        Data::Incidence(incidence) => costs::proof::certifying_rows(incidence.rows.values.len()),
        Data::Table(table) => costs::proof::certifying_table(table.rows, table.columns.len(), problem.order()),
        Data::Graph(graph) if problem.sparse_graph().is_some() => {
            // The second of two parts takes no work.
            let parts = problem.question.split().map(Split::parts).filter(|&parts| parts > 2).unwrap_or(1);
            (parts * graph.weightings.len().div_ceil(threads.min(2))) as f64
                * costs::proof::certifying_sparse(graph.edges.len())
        }
        Data::Graph(graph) => {
            graph.weightings.len().div_ceil(threads) as f64 * costs::proof::certifying_tree(graph.vertices)
        }
    }
}

pub(super) fn certifying_densely(graph: &Graph) -> f64 {
    graph.weightings.len() as f64 * costs::proof::certifying_tree(graph.vertices)
}

/// What verifying a wide table's result may take besides, if an earlier release made it.
pub(super) fn certifying_as_released(problem: &Problem) -> f64 {
    let (Data::Table(table), Some(split), Some(family)) =
        (&problem.data, problem.question.split(), problem.shortcut_family())
    else {
        return 0.0;
    };
    let numeric = table.columns.iter().filter_map(Column::numbers).count();
    costs::proof::certifying_table_as_released(numeric, family.order(), split.parts())
}

/// The seconds by which a time limit may be overrun.
fn grace(limit: f64) -> f64 {
    (GRACE * limit).max(LEAST_GRACE)
}

/// The work that the time limit and half of its grace leave, once so many `seconds` have passed. A job that is already
/// late still gets that half.
pub(crate) fn work_left(options: &Options, seconds: f64) -> f64 {
    options.time_limit_s.map_or(f64::INFINITY, |limit| 1e9 * ((limit - seconds).max(0.0) + 0.5 * grace(limit)))
}

pub(crate) fn has_time_for_profile(graph: &Graph, options: &Options, seconds: f64) -> bool {
    !graph.is_large() || costs::proof::profile(graph.weightings.len(), graph.edges.len()) <= work_left(options, seconds)
}

/// How long the search may run if the certified answer is due after `limit` seconds. Certifying may use half of the
/// grace.
pub(crate) fn search_seconds(problem: &Problem, limit: f64) -> f64 {
    let aside = (1e-9 * certifying(problem, rayon::current_num_threads()) - 0.5 * grace(limit)).max(0.0);
    // A sparse certificate is priced at its worst fill, and mostly takes far less.
    limit - if problem.sparse_graph().is_some() { aside.min(0.5 * limit) } else { aside }
}
