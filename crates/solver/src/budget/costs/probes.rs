//! Work on sixteen probes at once.

/// How much dearer an entry is where neighbours are far apart in memory, as on an expander of this many vertices.
pub fn scatter(is_expander: bool, vertices: usize) -> f64 {
    1.0 + (vertices as f64 / 50_000.0).min(1.0) * if is_expander { 3.5 } else { 0.5 }
}

/// A Laplacian's product and its preconditioning, which read this many entries.
pub fn step(entries: f64, vertices: usize) -> f64 {
    2000.0 + 2.0 * entries + 20.0 * vertices as f64
}

/// A sweep of the walk on a graph: the steps of a solve, a product at 0.6 of a step, and the update of each edge.
/// `edges` counts each once in every weighting.
pub fn graph_sweep(step: f64, solve_steps: usize, edges: usize) -> f64 {
    (solve_steps as f64 + 0.6) * step + 10.0 * edges as f64
}

/// A sweep of the walk on vectors: two thin matrix products, and the update of each column.
pub fn vector_sweep(columns: usize, order: usize) -> f64 {
    5000.0 + columns as f64 * (30.0 + 1.2 * order as f64)
}

/// A step of Rayleigh-quotient ascent, relative to a [`step`] of a solve.
pub fn ascent(step: f64) -> f64 {
    1.6 * step
}

/// Rooting a tree, and pricing every edge as a vertex's link to its parent.
pub fn resampling_parents(weightings: usize, vertices: usize, edges: usize, scatter: f64) -> f64 {
    500.0 + 80.0 * vertices as f64 + (7.0 + 3.0 * weightings as f64) * edges as f64 * scatter
}

/// Working out every edge's energy in each weighting, and updating its penalty.
pub fn penalties(weightings: usize, edges: usize) -> f64 {
    (4.0 + 4.0 * weightings as f64) * edges as f64
}

/// About what a sweep costs for each edge of a graph with one weighting.
pub const SWEEP_PER_EDGE: f64 = 50.0;

/// Growing a region, whose vertices have this many arcs.
pub fn region(arcs: usize) -> f64 {
    40.0 * arcs as f64
}

/// Inverting one region's matrix, whose size is fixed.
pub const REGION_INVERSE: f64 = 4e5;

/// A patch's steps, the candidate edges that they price, the swaps that they make, and re-rooting the paths from its
/// core to the root.
pub fn patch(weightings: usize, steps: usize, candidates: usize, swaps: usize, path_vertices: usize) -> f64 {
    let each = 100.0 * steps as f64 + 4.0 * candidates as f64 + 3000.0 * swaps as f64;
    weightings as f64 * each + 400.0 * steps as f64 + 4.0 * candidates as f64 + 40.0 * path_vertices as f64
}
