//! Edge swaps on the barrier.

/// Diagonalising a tree, and making its barriers anew.
pub fn rebuild(weightings: usize, vertices: usize) -> f64 {
    let vertices = vertices as f64;
    weightings as f64 * (5000.0 + vertices * vertices * (100.0 + 0.45 * vertices))
}

/// Applying one swap, a rank-two update of each weighting's matrices. Past 700 vertices they outgrow the caches.
pub fn swap(weightings: usize, vertices: usize) -> f64 {
    let vertices = vertices as f64;
    weightings as f64 * vertices * (10.0 + vertices * if vertices > 700.0 { 1.3 } else { 0.9 })
}

/// Scoring every edge, and selecting each vertex's candidate list.
pub fn shortlist(edges: usize) -> f64 {
    60.0 * edges as f64
}

/// Exploring a cut's smaller side, and the arcs that leave its vertices.
pub fn cut(vertices: usize, arcs: usize) -> f64 {
    8.0 * vertices as f64 + 3.5 * arcs as f64
}

/// What each edge across a cut would add to the barrier.
pub fn pricing(weightings: usize, across: usize, vertices: usize) -> f64 {
    200.0 + weightings as f64 * (4.5 * across as f64 + 2.0 * vertices as f64)
}

/// The exponential and the random number for one edge that has a chance in the draw.
pub const BOLTZMANN_WEIGHT: f64 = 15.0;
