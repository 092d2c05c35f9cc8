//! The walk. A *pass* is one lift or one compression of a whole family.

/// A pass over dense factors, which is one matrix product. `carriers` is the sum of [`carrier`] over the items.
pub fn dense_pass(columns: usize, order: usize, carriers: f64) -> f64 {
    let order = order as f64;
    200.0 + columns as f64 * (5.0 + order * (0.3 + 0.04 * order)) + carriers
}

/// An item's own matrix power, which rank one does not need.
pub fn carrier(rank: usize, order: usize) -> f64 {
    let rank = rank as f64;
    if rank > 1.0 { rank * rank * (15.0 + 0.03 * order as f64) } else { 0.0 }
}

/// A pass over an incidence matrix, which reads each entry once.
pub fn diagonal_pass(entries: usize, items: usize) -> f64 {
    100.0 + 0.5 * entries as f64 + 6.0 * items as f64
}

/// A pass over a graph: in each weighting, the edges are read and a Laplacian is whitened.
pub fn graph_pass(weightings: usize, order: usize, edges: usize) -> f64 {
    let order = order as f64;
    weightings as f64 * (300.0 + order * order * (2.0 + 0.07 * order) + 6.0 * edges as f64)
}

/// One iteration of the potential's density, apart from its passes.
pub fn diagonal_density(order: usize) -> f64 {
    500.0 + 35.0 * order as f64
}

/// The same for dense blocks.
pub fn block_density(blocks: usize, order: usize) -> f64 {
    let order = order as f64;
    blocks as f64 * (2000.0 + order * order * (130.0 + 0.75 * order))
}

/// On average, with the source and the stiffness updated once in so many sweeps.
pub fn passes_in_sweep(source_period: u64, hessian_period: usize) -> f64 {
    2.1 + 4.0 / source_period as f64 + 4.0 / hessian_period as f64
}

/// A sweep: its passes, its iteration of the density, and the update of each item. `passes` and `density` are costs.
pub fn sweep(passes: f64, density: f64, items: usize) -> f64 {
    passes + 1.3 * density + 25.0 * items as f64
}

/// An iteration of the stepwise walk's potential, or an application of its Hessian.
pub fn four_block_pass(sweep: f64) -> f64 {
    5.0 * sweep
}

/// A curvature step, priced as 50 such passes for its Lanczos iteration and its line search.
pub fn curvature_step(four_block_pass: f64) -> f64 {
    50.0 * four_block_pass
}

/// A sweep, erring high, before a family has been factored.
pub fn rough_dense_sweep(entries: f64, order: usize) -> f64 {
    let order = order as f64;
    0.2 * entries * order + order.powi(3)
}

/// The same for an incidence matrix.
pub fn rough_diagonal_sweep(entries: usize, items: usize) -> f64 {
    4.0 * entries as f64 + 60.0 * items as f64
}

/// The same for a graph.
pub fn rough_graph_sweep(weightings: usize, vertices: usize) -> f64 {
    weightings as f64 * f64::powi(vertices as f64, 3) * 0.15
}

/// A whole walk by curvature steps.
pub fn stepwise_walk(items: usize, sweep: f64) -> f64 {
    250.0 * items as f64 * sweep
}

/// A whole walk on Clarabel's values.
pub fn reference_walk(items: usize) -> f64 {
    let items = items as f64;
    1e9 * items * items
}

/// What the largest semidefinite programs that are let in add to a job.
pub const CLARABEL: f64 = 3e10;
