//! Lower bounds and certificates.

/// Trying one item as the heavy one, in a family with this many columns.
pub fn heavy_item(columns: usize, order: usize) -> f64 {
    let order = order as f64;
    order * order * (0.15 * columns as f64 + order)
}

/// Forming the Gram matrix of items with `freedom` entries each.
pub fn dense_gram(items: usize, freedom: usize) -> f64 {
    let items = items as f64;
    items * freedom as f64 * (20.0 + 0.06 * items)
}

/// One row's share of forming an incidence matrix's.
pub fn row_gram(entries: usize) -> f64 {
    let entries = entries as f64;
    0.5 * entries * entries
}

/// A Newton step for the Gram bound, which is cubic in the items.
pub fn gram_step(items: usize) -> f64 {
    let items = items as f64;
    items * items * (8.0 + 0.06 * items)
}

/// The first guess and the proofs around those steps.
pub fn gram_check(items: usize) -> f64 {
    5.0 * gram_step(items)
}

/// A Frank–Wolfe step: an eigendecomposition in each weighting, the edges' scores, and a minimum spanning tree.
pub fn density_step(weightings: usize, order: usize, rank: usize, edges: usize) -> f64 {
    let order = order as f64;
    let edges = edges as f64;
    weightings as f64 * (order * order * (120.0 + 0.4 * order) + 1.5 * (rank as f64 * edges)) + 80.0 * edges
}

/// Checking an answer for matrices that are given as factors: a signed sum, and its spectrum.
pub fn certifying_factors(entries: usize, order: usize) -> f64 {
    let order = order as f64;
    4.0 * order.powi(3) + entries as f64 * (20.0 + 0.3 * order)
}

/// The same for matrices that are given in full.
pub fn certifying_matrices(items: usize, order: usize) -> f64 {
    let order = order as f64;
    4.0 * order.powi(3) + 40.0 * items as f64 * order * order
}

/// The same for an incidence matrix, which needs only its row sums.
pub fn certifying_rows(entries: usize) -> f64 {
    40.0 * entries as f64
}

/// The same for a table: a spectrum, each cell's statistics, and the smaller of the two Gram matrices.
pub fn certifying_table(rows: usize, columns: usize, order: usize) -> f64 {
    let (rows, columns) = (rows as f64, columns as f64);
    4.0 * (order as f64).powi(3) + rows * columns * (200.0 + 2.0 * columns.min(rows))
}

/// Whitening a wide table and measuring its parts with no shortcut, as earlier releases did.
pub fn certifying_table_as_released(numeric_columns: usize, order: usize, parts: usize) -> f64 {
    4.0 * ((numeric_columns as f64).powi(3) + parts as f64 * (order as f64).powi(3))
}

/// Checking a tree with dense matrices, in one weighting.
pub fn certifying_tree(vertices: usize) -> f64 {
    2.5 * f64::powi(vertices as f64, 3)
}

/// Checking a tree or a sparsifier by sparse factorisation, in one weighting and at the worst fill.
pub fn certifying_sparse(edges: usize) -> f64 {
    15_000.0 * edges as f64
}

/// A minimum spanning tree under new heights.
pub fn star_step(weightings: usize, edges: usize) -> f64 {
    (100.0 + 10.0 * weightings as f64) * edges as f64
}

/// The solves for the leverages of a usual cut.
pub fn cut(weightings: usize, edges: usize) -> f64 {
    1000.0 * (weightings * edges) as f64
}

/// A large tree's thinness at each level of leverage.
pub fn profile(weightings: usize, edges: usize) -> f64 {
    4000.0 * (weightings * edges) as f64
}
