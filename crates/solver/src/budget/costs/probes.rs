//! Work on sixteen probes at once.

/// How much dearer an entry is where neighbours are far apart in memory, as on an expander of this many vertices.
pub fn scatter(is_expander: bool, vertices: usize) -> f64 {
    1.0 + (vertices as f64 / 50_000.0).min(1.0) * if is_expander { 3.5 } else { 0.5 }
}

/// A Laplacian's product and its preconditioning, which read this many entries.
pub fn step(entries: f64, vertices: usize) -> f64 {
    2000.0 + 2.0 * entries + 20.0 * vertices as f64
}

/// `edges` counts each once in every weighting.
pub fn graph_sweep(step: f64, solve_steps: usize, edges: usize) -> f64 {
    (solve_steps as f64 + 0.6) * step + 10.0 * edges as f64
}

pub fn vector_sweep(columns: usize, order: usize) -> f64 {
    5000.0 + columns as f64 * (30.0 + 1.2 * order as f64)
}

/// A step towards the end of a spectrum.
pub fn ascent(step: f64) -> f64 {
    1.6 * step
}

/// Giving every vertex of a tree a new parent.
pub fn rehanging(weightings: usize, vertices: usize, edges: usize, scatter: f64) -> f64 {
    500.0 + 80.0 * vertices as f64 + (7.0 + 3.0 * weightings as f64) * edges as f64 * scatter
}

pub fn tolls(weightings: usize, edges: usize) -> f64 {
    (4.0 + 4.0 * weightings as f64) * edges as f64
}

/// About what a sweep costs for each edge of a graph with one weighting.
pub const SWEEP_PER_EDGE: f64 = 50.0;

/// Growing a region, whose vertices have this many arcs.
pub fn region(arcs: usize) -> f64 {
    40.0 * arcs as f64
}

pub const REGION_INVERSE: f64 = 4e5;

/// A patch's steps, the edges that they price, the swaps that they make, and hanging its stem anew.
pub fn patch(weightings: usize, steps: usize, offers: usize, swaps: usize, stem: usize) -> f64 {
    let each = 100.0 * steps as f64 + 4.0 * offers as f64 + 3000.0 * swaps as f64;
    weightings as f64 * each + 400.0 * steps as f64 + 4.0 * offers as f64 + 40.0 * stem as f64
}
